// Writes `dist` from the page's sources and the engine. Cargo's JSON messages, on standard input, say where that is.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { extname, join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import { build } from "esbuild";

import { examplesIn } from "./examples.js";
import { licences } from "./licences.js";
import { shrunk } from "./shrink.js";

const MOST_GZIPPED = 2_000_000;

const home = fileURLToPath(new URL("..", import.meta.url));
const dist = join(home, "dist");

/** @type {Map<string, Uint8Array | string>} */
const files = new Map();

/**
 * Names a file by its content, so that no cache can pair an old part with a new page.
 * @param {string} name
 * @param {Uint8Array | string} content
 */
function add(name, content) {
  const hash = createHash("sha256").update(content).digest("hex").slice(0, 10);
  const hashed = name.replace(".", `-${hash}.`);
  files.set(hashed, content);
  return hashed;
}

/**
 * @param {string} entry
 * @param {Record<string, unknown>} [constants]
 */
async function bundle(entry, constants = {}) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: home,
    entryPoints: [entry],
    define: Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)])),
    bundle: true,
    metafile: true,
    minify: true,
    write: false,
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

/** @type {{reason: string, manifest_path: string, filenames: string[]}[]} */
const messages = (await text(process.stdin))
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));
const artifacts = messages.filter((message) => message.reason === "compiler-artifact");
const engine = artifacts.flatMap((artifact) => artifact.filenames).find((name) => extname(name) === ".wasm");
if (!engine) throw new Error("cargo built no WebAssembly module");

const script = await bundle("page/main.ts", {
  ENGINE_URL: add("flowgrain.wasm", shrunk(home, engine)),
  WORKER_CODE: (await bundle("page/engine/worker.ts")).code,
  EXAMPLES: examplesIn(join(home, "..")),
});
const style = await bundle("page/styles/main.css");
const page = readFileSync(join(home, "page/index.html"), "utf8");
files.set(
  "index.html",
  page.replace("main.js", add("main.js", script.code)).replace("main.css", add("main.css", style.code)),
);
const crates = artifacts.filter(({ filenames }) => filenames[0].includes("wasm32-unknown-unknown"));
files.set(
  "licences.txt",
  licences(
    home,
    script.inputs,
    crates.map((crate) => crate.manifest_path),
  ),
);

const gzipped = [...files.values()].reduce((sum, content) => sum + gzipSync(content).length, 0);
if (gzipped > MOST_GZIPPED) throw new Error(`the playground is ${gzipped} bytes gzipped, and may be ${MOST_GZIPPED}`);
rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);
for (const [name, content] of files) writeFileSync(join(dist, name), content);
console.log(`wrote playground/dist: ${files.size} files, ${(gzipped / 1e6).toFixed(2)} MB gzipped`);
