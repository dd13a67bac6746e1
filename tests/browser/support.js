// What the browser and LaTeX tests share: the command under test, the browser, and a folder to work in.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), "flowgrain-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

const binary = process.env.FLOWGRAIN ?? resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/flowgrain");

/**
 * Runs a program in the scratch folder.
 * @param {string} program
 * @param {string[]} args
 */
export function run(program, args) {
  const result = spawnSync(program, args, { cwd: scratch, encoding: "utf8", maxBuffer: 1 << 28, timeout: 300_000 });
  if (result.error) throw result.error;
  return result;
}

/** @param {string[]} args */
export const flowgrain = (...args) => run(binary, args);

/** `CHROMIUM` names the browser if it is not on `PATH`. */
export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error("install `chromium`, or set CHROMIUM to the browser's path");
  const quiet = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"];
  return chromium.launch({ executablePath, args: quiet, chromiumSandbox: process.getuid?.() !== 0 });
}

/**
 * Saves a file in the scratch folder, and returns its path.
 * @param {string} name
 * @param {string} text
 */
export function saved(name, text) {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

/**
 * The programs right inside a folder of the repository.
 * @param {string} folder
 */
export const programsIn = (folder) =>
  readdirSync(join(root, folder))
    .filter((name) => /\.(fgm?|slio|cg)$/.test(name))
    .map((name) => join(root, folder, name));

/** @param {number} depth */
export const nested = (depth) => `${"(1 + ".repeat(depth)}0${")".repeat(depth)}`;

/**
 * @param {number} count
 * @param {(n: number) => string} item
 */
export const many = (count, item) => Array.from({ length: count }, (_, n) => item(n));
