// The worker. Its first message is the compiled module, and the others are requests.
import { type Instance, instantiate } from "./instance.ts";
import type { Request } from "./protocol.ts";

const COMMAND = "The flowgrain command has more room.";

/** Chromium and Safari throw a `RangeError` when their stack is full, and Firefox an `InternalError`. */
function inWords(trap: unknown): string {
  if (trap instanceof Error && /call stack|recursion/i.test(trap.message)) {
    return `This is too deep for the browser's stack: a very long chain of terms, or a value that nests as far. ${COMMAND}`;
  }
  return `The checker broke off, most likely for want of memory (${trap}). ${COMMAND}`;
}

let instance: Promise<Instance>;

self.onmessage = async ({ data }: MessageEvent<WebAssembly.Module | Request>) => {
  if (data instanceof WebAssembly.Module) {
    instance = instantiate(data);
    return;
  }
  try {
    (await instance)(data, (message) => {
      self.postMessage("failure" in message ? { failure: `This is a bug in flowgrain: ${message.failure}` } : message);
    });
  } catch (trap) {
    self.postMessage({ failure: inWords(trap) });
  }
};
