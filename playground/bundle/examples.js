// The menu: the programs of `examples` and `leaks`, each with the files that it imports.
import { readdirSync, readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";

/** @typedef {import("../page/engine/protocol.ts").File} File */

/**
 * A file, and then all that it imports.
 * @param {string} root
 * @param {string} main
 * @returns {File[]}
 */
function withImports(root, main) {
  const names = new Set([main]);
  /** @type {File[]} */
  const files = [];
  for (const name of names) {
    const text = readFileSync(join(root, name), "utf8").replaceAll("\r\n", "\n");
    files.push({ name, text });
    for (const [, path] of text.matchAll(/^import "([^"]+)"/gm)) names.add(posix.join(posix.dirname(name), path));
  }
  return files;
}

/**
 * A file that another imports is a library, and has no entry of its own.
 * @param {string} root
 * @returns {File[][]}
 */
export function examplesIn(root) {
  const names = ["examples", "leaks"].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => /\.(fgm?|slio|cg)$/.test(name))
      .map((name) => `${folder}/${name.replaceAll(sep, "/")}`)
      .sort(),
  );
  const programs = names.map((name) => withImports(root, name));
  const libraries = new Set(programs.flatMap((files) => files.slice(1).map((file) => file.name)));
  return programs.filter(([main]) => !libraries.has(main.name));
}
