// The WebAssembly module, running on the thread that calls it.
import type { Message, Request } from "./protocol.ts";

interface Exports {
  memory: WebAssembly.Memory;
  reserve(length: number): number;
  answer(): void;
}

/** Answers a request before it returns. It throws on a trap, and must not be called again. */
export type Instance = (request: Request, receive: (message: Message) => void) => void;

/** Half of a surrogate pair has no UTF-8. */
const wellFormed = (_: string, value: unknown): unknown => (typeof value === "string" ? value.toWellFormed() : value);

export async function instantiate(module: WebAssembly.Module): Promise<Instance> {
  let listener: (message: Message) => void;
  const bytesAt = (start: number, length: number) => new Uint8Array(engine.memory.buffer, start >>> 0, length);
  const receive = (start: number, length: number) =>
    listener(JSON.parse(new TextDecoder().decode(bytesAt(start, length))));
  const engine = (await WebAssembly.instantiate(module, { host: { receive } })).exports as unknown as Exports;
  return (request, receiver) => {
    listener = receiver;
    const bytes = new TextEncoder().encode(JSON.stringify(request, wellFormed));
    bytesAt(engine.reserve(bytes.length), bytes.length).set(bytes);
    engine.answer();
  };
}
