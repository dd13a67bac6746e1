// What `bundle/main.js` puts in.

declare const ENGINE_URL: string;
declare const WORKER_CODE: string;
/** The files of each example, with the program first. */
declare const EXAMPLES: import("./engine/protocol.ts").File[][];
