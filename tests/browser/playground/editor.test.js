// The editor, and the page by keyboard and on a phone.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { link, openExample, panel, pointAt, press, shown, Site, source, write } from "./support.js";

/** @type {Site} */
let site;
before(async () => {
  site = await Site.start();
});
after(() => site?.close());

test("errors follow the typing, at the right characters whatever their width in bytes", () =>
  site.visit(link('// größer 𝄞\nlet é = "𝄞𝄞" in 1'), async (page) => {
    assert.match(await shown(page, "#verdict"), /^Accepted in FG, with the type int/);
    assert.deepEqual(await page.locator(".cm-line .key").allTextContents(), ["let", "in"]);
    assert.deepEqual(await page.locator(".cm-line .lit").allTextContents(), ['"𝄞𝄞"', "1"]);
    await page.focus(".cm-content");
    await page.keyboard.press("ControlOrMeta+End");
    await page.keyboard.type(" + nobody");
    assert.match(await shown(page, "#verdict"), /^Rejected in FG, with 1 error/);
    assert.deepEqual(await page.locator(".cm-lintRange-error").allTextContents(), ["nobody"]);
    await write(page, "1+2");
    await press(page, "Format");
    await page.waitForFunction(() => document.querySelector(".cm-line")?.textContent === "1 + 2");
    assert.match(await shown(page, "#verdict"), /^Accepted/);
    assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
    await page.selectOption("#calculus", "cg");
    assert.match(await shown(page, "#verdict"), /in CG/);
  }));

test("a flow path is drawn on the source, and its steps lead there", () =>
  site.visit("#example=leaks/audit-log.fg", async (page) => {
    const stops = await page.locator("#editor .stop").evaluateAll((all) => all.map((stop) => stop.dataset.step));
    assert.deepEqual(stops, ["1", "6", "4", "3", "2", "5"]);
    await page.waitForFunction(() => document.querySelectorAll("#editor .arrows path").length === 5);
    const misses = await page.locator("#editor .arrows path").evaluateAll((arrows) =>
      arrows.map((arrow, n) => {
        const tip = arrow.getPointAtLength(arrow.getTotalLength()).matrixTransform(arrow.getScreenCTM());
        const stop = document.querySelector(`#editor .stop[data-step="${n + 2}"]`).getBoundingClientRect();
        return Math.hypot(tip.x - stop.x - stop.width / 2, tip.y - stop.y - stop.height / 2);
      }),
    );
    assert.ok(Math.max(...misses) < 16, `the arrows end ${misses} pixels from their stops`);
    await page.click('.path [data-step="4"]');
    await page.keyboard.type("/**/");
    assert.match(await source(page), /let record n = \/\*\*\/log := n/);
  }));

test("a type shows under the pointer, and at the cursor", () =>
  site.visit(
    link("input pin : int^H = 7; output screen : int;\nlet twice = pin * 2 in screen 1; twice"),
    async (page) => {
      for (const [words, type] of [
        ["twice", "twice : int^H"],
        ["* 2", "pin * 2 : int^H"],
        ["screen 1", "output screen : int"],
      ]) {
        await pointAt(page, ".cm-content", words);
        await page.waitForFunction((wanted) => document.querySelector(".type-tip")?.textContent === wanted, type);
      }
      await page.focus(".cm-content");
      await page.keyboard.press("ControlOrMeta+End");
      await page.waitForFunction(() => document.querySelector("#cursor-type")?.textContent === "twice : int^H");
    },
  ));

test("a half-typed program keeps its other errors and its types, and does not run", () =>
  site.visit(
    link("input pin : int^H = 7;\ndef half = (1 +\ndef next = pin + 1\ndef main = next + true"),
    async (page) => {
      assert.match(await shown(page, "#verdict"), /^Rejected in FG, with 2 errors/);
      await pointAt(page, ".cm-content", "next");
      await page.waitForFunction(() => document.querySelector(".type-tip")?.textContent === "next : int^H");
      for (const name of ["run", "leak", "prove", "audit"]) {
        assert.match(await panel(page, name), /if its only errors are flows/);
      }
    },
  ));

test("an imported file can be edited, and a new one added", () =>
  site.visit("#example=examples/election/election.fg", async (page) => {
    await press(page, "tally.fg");
    await page.focus(".cm-content");
    await page.keyboard.press("ControlOrMeta+End");
    await page.keyboard.type("def broken = nobody");
    assert.match(await shown(page), /nobody.* examples\/election\/tally\.fg:\d+:14/);
    assert.deepEqual(await page.locator(".cm-lintRange-error").allTextContents(), ["nobody"]);
    await press(page, "election.fg");
    assert.equal(await page.locator(".cm-lintRange-error").count(), 0);
    await page.click(".diagnostic h3 [data-at]");
    assert.equal(await page.innerText('#files [aria-current="true"]'), "tally.fg");

    await openExample(page, "main.fg");
    await write(page, 'import "library.fg" as Library; def main = Library.double 21');
    assert.match(await shown(page), /there is no file library\.fg/);
    page.on("dialog", (dialog) => dialog.accept(dialog.defaultValue()));
    await press(page, "Add a file");
    assert.match(await panel(page, "run"), /result 42$/);
    await press(page, "Remove this file");
    assert.match(await panel(page, "check"), /there is no file library\.fg/);
  }));

test("the keyboard reaches every part, and nothing holds it", () =>
  site.visit(link("input n : int = 1; n + 1"), async (page) => {
    const visited = [];
    for (let presses = 0; presses < 20 && visited.at(-1) !== "Licences"; presses++) {
      await page.keyboard.press("Tab");
      visited.push(
        await page.evaluate(
          () => document.activeElement.id || document.activeElement.ariaLabel || document.activeElement.textContent,
        ),
      );
    }
    const parts = [
      "examples",
      "share",
      "main.fg",
      "add-file",
      "calculus",
      "format",
      "The program's text",
      "tab-check",
      "panel",
    ];
    assert.deepEqual(visited, [...parts, "Translate", "Run", "Prove", "Audit", "Derive", "Licences"]);

    await page.focus("#tab-check");
    await page.keyboard.press("ArrowRight");
    assert.match(await shown(page), /unlabel n/);
    await page.focus(".compare .listing");
    await page.keyboard.press("End");
    assert.equal(await page.innerText(".lit-term"), "1");
    await page.focus(".cm-content");
    await page.keyboard.press("ControlOrMeta+Enter");
    assert.match(await shown(page), /result 2$/);
    assert.equal(await source(page), "input n : int = 1; n + 1");
  }));

test("every panel fits a phone, and the colours follow the system's", () =>
  site.visit(
    "",
    async (page) => {
      for (const example of ["examples/auction.fgm", "leaks/battleship.fg"]) {
        await panel(page, "check");
        await openExample(page, example);
        for (const name of ["translate", "run", "audit", "derive", "check"]) {
          await panel(page, name);
          assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, `${name} of ${example}`);
        }
      }
      const background = () => page.locator("#program").evaluate((part) => getComputedStyle(part).backgroundColor);
      assert.equal(await background(), "rgb(255, 255, 255)");
      await page.emulateMedia({ colorScheme: "dark" });
      assert.equal(await background(), "rgb(25, 31, 41)");
    },
    { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true },
  ));
