// The licences of all that the page is made of, which must go wherever it does.
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";

/**
 * @param {string} home The playground's folder.
 * @param {string[]} scripts The bundled scripts, from `home`.
 * @param {string[]} manifests The `Cargo.toml` of each crate in the engine.
 */
export function licences(home, scripts, manifests) {
  const root = resolve(home, "..");
  const packages = scripts.flatMap((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  const crates = manifests.map(dirname).filter((folder) => !(folder + sep).startsWith(root + sep));
  /** @type {Map<string, string>} The name of what each folder holds. */
  const parts = new Map([[root, "flowgrain"]]);
  for (const folder of packages.sort()) parts.set(join(home, folder), folder.replace("node_modules/", ""));
  for (const folder of crates.sort()) parts.set(folder, basename(folder));

  /** @type {Map<string, string[]>} Who is under each licence. */
  const holders = new Map();
  for (const [folder, name] of parts) {
    for (const file of readdirSync(folder, { withFileTypes: true })) {
      if (!file.isFile() || !/^(licen[cs]e|copying|notice)/i.test(file.name)) continue;
      const licence = readFileSync(join(folder, file.name), "utf8").trim();
      holders.set(licence, [...(holders.get(licence) ?? []), name]);
    }
  }
  return [...holders].map(([licence, names]) => `==== ${names.join(", ")}\n\n${licence}\n`).join("\n");
}
