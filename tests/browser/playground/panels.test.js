// Each panel, held to what the command says where it can be.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { flowgrain, programsIn, root } from "../support.js";
import { link, openExample, panel, pointAt, press, settled, shown, Site, write } from "./support.js";

/** @type {Site} */
let site;
before(async () => {
  site = await Site.start();
});
after(() => site?.close());

/** @param {import("./support.js").Page} page */
const outputs = (page) =>
  page
    .locator(".events tr")
    .evaluateAll((rows) => rows.map((row) => [...row.children].map((cell) => cell.textContent)));

test("the menu has every example and leak, and each is judged and run as by the command", () =>
  site.visit("#panel=run", async (page) => {
    const names = await page
      .locator("#examples optgroup option")
      .evaluateAll((all) => all.map((option) => option.value));
    const expected = [
      ...programsIn("examples"),
      ...programsIn("leaks"),
      join(root, "examples/battleship/battleship.fg"),
    ];
    assert.deepEqual(
      expected.filter((path) => !names.some((name) => join(root, name) === path)),
      [],
    );
    assert.ok(!names.includes("examples/battleship/board.fg"));
    for (const name of names) {
      await openExample(page, name);
      assert.match(await shown(page, "#verdict"), name.startsWith("leaks/") ? /^Rejected/ : /^Accepted/, name);
      const run = JSON.parse(flowgrain("run", "--unchecked", "--json", join(root, name)).stdout);
      const events = run.outputs.map((/** @type {Record<string, string>} */ output) => [output.name, output.value]);
      assert.deepEqual(await outputs(page), [...events, ["result", run.value]], name);
    }
    await openExample(page, "leaks/battleship.fg");
    await press(page, "Its secure twin");
    await page.waitForSelector("#verdict .accepted");
    assert.equal(await page.inputValue("#examples"), "examples/battleship/battleship.fg");
  }));

test("a translation is the command's, and a term lights up on both sides", () =>
  site.visit("#example=examples/payroll.fg&panel=translate", async (page) => {
    const code = async () => (await shown(page), page.textContent(".compare .listing"));
    const byCommand = (/** @type {string[]} */ ...flags) =>
      flowgrain("translate", join(root, "examples/payroll.fg"), ...flags).stdout;
    const words = (/** @type {string | null} */ text) => text?.replace(/^\/\/.*/gm, "").trim();
    assert.equal(words(await code()), words(byCommand("--to", "cg", "--simplify")));
    await page.getByLabel("SLIO*", { exact: true }).check();
    await page.getByLabel("As in the paper").check();
    assert.equal(words(await code()), words(byCommand("--to", "slio")));
    await press(page, "Open in the editor");
    await page.getByText("in SLIO*, with the type").waitFor();

    await page.goto(site.url + link("input pin : int^H = 7;\n(pin + 1, 55)", { panel: "translate" }));
    await page.waitForSelector('#files [title="main.fg"]');
    await shown(page);
    await pointAt(page, ".cm-content", "+ 1");
    const lit = (await page.locator(".compare :is(.pointed, .inside)").allTextContents()).join("");
    assert.ok(lit.includes("unlabel pin") && !lit.includes("55"), lit);
    await pointAt(page, ".compare .listing", "55");
    assert.deepEqual(await page.locator(".lit-term").allTextContents(), ["55"]);
  }));

test("the longest translation of an example is shown", () =>
  site.visit("#example=examples/passwords.fg&panel=translate", async (page) => {
    await page.getByLabel("SLIO*", { exact: true }).check();
    await page.getByLabel("As in the paper").check();
    await settled(page);
    assert.ok(((await page.textContent(".compare .listing")) ?? "").length > 200_000);
  }));

test("a run takes inputs and an observer", () =>
  site.visit(
    link("input pin : int^H = 7; output log : int^H; output screen : int;\nlog pin; screen 1; (pin, 2)", {
      panel: "run",
    }),
    async (page) => {
      await page.getByLabel("pin : int^H").fill("40");
      await shown(page);
      assert.deepEqual(await outputs(page), [
        ["log", "40"],
        ["screen", "1"],
        ["result", "(40, 2)"],
      ]);
      await page.selectOption("#observer", "L");
      await shown(page);
      assert.deepEqual(await outputs(page), [
        ["screen", "1"],
        ["result", "(_, 2)"],
      ]);
      await page.getByLabel("pin : int^H").fill("true");
      assert.match(await shown(page), /true is not a value for the input pin/);
      await press(page, "Reset inputs");
      assert.equal(await page.getByLabel("pin : int^H").inputValue(), "7");
    },
  ));

test("a witness can be replayed, and the prover settles what the types cannot", () =>
  site.visit(link("input pin : int^H = 0; output : bool^L; pin == 48213", { panel: "leak" }), async (page) => {
    assert.match(await shown(page), /The leak is real.*48213/);
    const results = [];
    for (const run of ["first", "second"]) {
      await panel(page, "leak");
      await press(page, `Try the ${run} run`);
      results.push((await shown(page)).split(" ").at(-1));
    }
    assert.deepEqual(results.sort(), ["false", "true"]);
    assert.match(await panel(page, "prove"), /Flow: leak/);
    await page.getByRole("link", { name: "witness" }).click();
    assert.match(await shown(page), /The leak is real/);

    await write(page, "input pin : int^H = 7; output : int; assert (pin % 2 < 2); assert (pin != 5); pin - pin");
    assert.match(await shown(page), /There is no leak/);
    assert.match(await panel(page, "prove"), /Flow: proved.*fails: With pin = 5.*proved: Never/);
    assert.match(await panel(page, "translate"), /Only an accepted program/);
  }));

test("the audit has its picture, and the derivation unfolds", () =>
  site.visit("#example=examples/passwords.fg&panel=audit", async (page) => {
    assert.match(await shown(page), /directly, and through is_password/);
    await page.locator(".flows g", { hasText: "is_shared" }).hover();
    assert.ok((await page.locator(".flows g.dim").allTextContents()).some((text) => text.startsWith("terminal")));
    await panel(page, "derive");
    await openExample(page, "examples/ledger.fg");
    assert.ok((await page.locator(".tree details:not([open])").count()) > 0);
    await press(page, "Unfold all");
    assert.equal(await page.locator(".tree details:not([open])").count(), 0);
  }));
