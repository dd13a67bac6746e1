// What `derive --format latex` prints must compile, have every glyph, and stay on the page.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";

import { flowgrain, many, nested, programsIn, run, saved, scratch } from "./support.js";

const principals = many(60, (n) => `Principal_${n}`).join(", ");
// Every character up to the end of Cyrillic, in strings short enough to be shown whole.
const strings = many(0x500 / 4, (n) => JSON.stringify(String.fromCodePoint(...[0, 1, 2, 3].map((k) => 4 * n + k))));

const programs = [
  ...programsIn("tests/views/programs"),
  ...programsIn("examples"),
  saved("characters.fg", `[${strings.join(", ")}]`),
  saved("deep.fg", nested(300)),
  saved("doubling.fg", `let x = 0 in ${"let x = (x, x) in ".repeat(60)}x`),
  saved("long-names.fg", `let ${"long_".repeat(400)} = 1 in let ${"名".repeat(200)} = 2 in ${"名".repeat(200)}`),
  saved("long-labels.fg", `lattice powerset { ${principals} } * { L < H }; fun (x : int^top) -[top]-> new x`),
  saved("many-inputs.cg", `${many(300, (n) => `input x${n} : Labeled H int = 0;`).join("\n")} unlabel x0`),
];

for (const program of programs) {
  test(`the derivation of ${basename(program)} compiles and fits`, () => {
    const derived = flowgrain("derive", program, "--format", "latex");
    assert.equal(derived.status, 0, derived.stderr);
    saved("derivation.tex", derived.stdout);
    const compiled = run("pdflatex", ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "derivation"]);
    assert.equal(compiled.status, 0, compiled.stdout.slice(-2000));
    const log = readFileSync(join(scratch, "derivation.log"), "latin1");
    assert.deepEqual(log.match(/^(Overfull|Missing character|LaTeX (Font )?Warning).*/gm), null);
  });
}
