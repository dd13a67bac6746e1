// Makes the engine a tenth smaller when gzipped, with the few passes of `wasm-opt` that take only seconds.
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";

/** What Rust uses on this target. Allowing more would let `wasm-opt` write what some browsers cannot read. */
const FEATURES = ["bulk-memory", "multivalue", "nontrapping-float-to-int", "reference-types"];
/** Functions that are called equally often are ordered by name, which puts like beside like. So the names go last. */
const PASSES = [
  "--duplicate-function-elimination",
  "--remove-unused-module-elements",
  "--reorder-functions",
  "--strip-debug",
];

/**
 * @param {string} home The playground's folder.
 * @param {string} engine The module that cargo built. The result is kept beside it.
 */
export function shrunk(home, engine) {
  const result = engine.replace(/wasm$/, "small.wasm");
  if ((statSync(result, { throwIfNoEntry: false })?.mtimeMs ?? 0) <= statSync(engine).mtimeMs) {
    const flags = [...FEATURES.map((feature) => `--enable-${feature}`), ...PASSES];
    execFileSync(process.execPath, [join(home, "node_modules/binaryen/bin/wasm-opt"), ...flags, engine, "-o", result]);
  }
  return readFileSync(result);
}
