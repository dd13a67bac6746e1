// The engine in a worker, which is thrown away to stop it or after a trap.
import type { File, Message, Output, Questions, Request } from "./protocol.ts";

/** The work was called off, and whoever asked for it has nothing more to do. */
export class Cancelled extends Error {}

/** The work did not finish. The message is for the user. */
export class Unfinished extends Error {}

interface Job {
  request: Request;
  onOutput?: (output: Output) => void;
  resolve: (reply: unknown) => void;
  reject: (reason: Error) => void;
}

// From memory, so that a new worker needs no network.
const workerUrl = URL.createObjectURL(new Blob([WORKER_CODE], { type: "text/javascript" }));

export class Engine {
  private worker: Worker | undefined;
  /** The first is under way. */
  private jobs: Job[] = [];

  constructor(private readonly module: WebAssembly.Module) {}

  ask<Name extends keyof Questions>(
    files: File[],
    name: Name,
    details: Questions[Name][0],
    onOutput?: (output: Output) => void,
  ): Promise<Questions[Name][1]> {
    return this.send({ about: [files, { [name]: details }] }, onOutput) as Promise<Questions[Name][1]>;
  }

  /** Null if the text does not parse. */
  format(file: File): Promise<string | null> {
    return this.send({ format: file }) as Promise<string | null>;
  }

  /** Fails all that is asked and not yet answered. */
  stop(reason: Error = new Cancelled()): void {
    if (this.jobs.length === 0) return;
    this.worker?.terminate();
    this.worker = undefined;
    for (const job of this.jobs.splice(0)) job.reject(reason);
  }

  private send(request: Request, onOutput?: (output: Output) => void): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.jobs.push({ request, onOutput, resolve, reject }) === 1) this.startNext();
    });
  }

  private startNext(): void {
    if (this.jobs.length > 0) (this.worker ??= this.spawn()).postMessage(this.jobs[0].request);
  }

  private spawn(): Worker {
    const worker = new Worker(workerUrl);
    worker.onmessage = ({ data }: MessageEvent<Message>) => worker === this.worker && this.receive(data);
    worker.onerror = () => worker === this.worker && this.stop(new Unfinished("The browser could not start a worker."));
    worker.postMessage(this.module);
    return worker;
  }

  private receive(message: Message): void {
    if ("output" in message) return this.jobs[0].onOutput?.(message.output);
    if ("failure" in message) return this.stop(new Unfinished(message.failure));
    this.jobs.shift()?.resolve(message.reply);
    this.startNext();
  }
}
