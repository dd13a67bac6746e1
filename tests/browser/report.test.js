// Drives Chromium over pages that the real command wrote.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";

import { flowgrain, launch, many, nested, programsIn, root, saved, scratch } from "./support.js";

/** @typedef {import("playwright-core").Page} Page */

const small = saved("small.fg", "input pin : int^H = 7;\nlet cell = new 0 in\ncell := pin + 1;\n(!cell, true)\n");
const leaking = join(root, "tests/cases/inferred/leak-through-three-calls.fg");
const awkward = readFileSync(join(root, "tests/views/programs/awkward-text.fg"), "utf8");

/** @type {import("playwright-core").Browser} */
let browser;

before(async () => {
  browser = await launch();
});
after(() => browser?.close());

/**
 * Opens the report on a program for `use`. The page must load nothing but itself, and raise no error.
 * @param {string} program
 * @param {(page: Page) => Promise<void>} use
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
async function withReport(program, use, options) {
  const file = join(scratch, "report.html");
  const written = flowgrain("report", program, "-o", file);
  assert.ok(written.status === 0 || written.status === 1, written.stderr);
  const page = await browser.newPage(options);
  /** @type {string[]} */
  const events = [];
  page.on("request", (request) => events.push(request.url()));
  page.on("pageerror", (error) => events.push(error.message));
  page.on("console", (message) => events.push(message.text()));
  await page.goto(pathToFileURL(file).href);
  await use(page);
  await page.close();
  assert.deepEqual(events, [pathToFileURL(file).href]);
}

/**
 * The text that is lit up in a part of the page.
 * @param {Page} page
 * @param {string} part
 */
const lit = async (page, part) => (await page.locator(`${part} :is(.pointed, .inside)`).allTextContents()).join("");

/**
 * @param {Page} page
 * @param {string} part
 * @param {string} text
 */
const token = (page, part, text) => page.locator(`${part} .listing`).getByText(text, { exact: true }).last();

/** @param {Page} page */
const pointed = async (page) => [await lit(page, "#source"), await page.textContent("#tip")];

test("pointing at a term shows its type", () =>
  withReport(small, async (page) => {
    await token(page, "#source", "+").hover();
    assert.deepEqual(await pointed(page), ["pin + 1", "int^H"]);
    assert.ok(await page.isVisible("#tip"));
    await token(page, "#source", "1").hover();
    assert.deepEqual(await pointed(page), ["1", "int"]);
    await page.hover("h1");
    assert.deepEqual(await pointed(page), ["", ""]);
  }));

test("the keyboard reaches every term", () =>
  withReport(small, async (page) => {
    await page.focus(".flows g:last-of-type");
    await page.keyboard.press("Tab");
    assert.deepEqual(await pointed(page), ["pin", "int^H"]);
    await page.keyboard.press("End");
    const seen = [];
    for (let step = 0; step < 4; step++) {
      seen.push(await pointed(page));
      await page.keyboard.press("ArrowLeft");
    }
    assert.deepEqual(seen.map(([text]) => text), ["true", "cell", "!cell", "(!cell, true)"]);
    assert.equal(seen[3][1], "int^H * bool");
    await page.keyboard.press("Escape");
    assert.deepEqual(await pointed(page), ["", ""]);
  }));

test("a term lights up what it became, and back", () =>
  withReport(small, async (page) => {
    const [source, translation] = [".compare > :first-child", "[data-translation]:not([hidden])"];
    await page.check("[value=plain]");
    await token(page, source, "true").hover();
    assert.equal(await lit(page, translation), "ret (Lb true)");
    await token(page, translation, "+").hover();
    assert.equal(await lit(page, source), "pin + 1");

    await page.focus("[name=target]:checked");
    await page.keyboard.press("ArrowLeft");
    await page.check("[value=simplified]");
    assert.equal(await page.getAttribute(translation, "data-translation"), "slio simplified");
    await page.keyboard.press("Tab");
    await page.keyboard.press("End");
    assert.match(await lit(page, translation), /true/);
  }));

test("the derivation folds, by pointer and by keyboard", () =>
  withReport(small, async (page) => {
    const shown = () => page.locator(".tree .rule:visible").count();
    await page.getByText("Unfold all").click();
    const total = await page.locator(".tree .rule").count();
    assert.ok(total > 10 && (await shown()) === total);
    await page.locator("summary").first().click();
    assert.equal(await shown(), 1);
    await page.keyboard.press("Enter");
    assert.equal(await shown(), total);
    await page.getByText("Fold all", { exact: true }).click();
    assert.equal(await shown(), 1);
  }));

test("a flow path is drawn over the source, and the runs stand side by side", () =>
  withReport(leaking, async (page) => {
    const steps = await page.locator(".path li").count();
    await page.waitForSelector(".arrows path", { state: "attached" });
    assert.ok(steps > 3);
    assert.equal(await page.locator(".stop").count(), steps);
    assert.equal(await page.locator(".arrows path").count(), steps - 1);
    await page.locator(".path li").nth(1).focus();
    assert.equal(await page.getAttribute(".arrows .current", "data-step"), "2");
    assert.match((await page.locator(".flow [data-on].current").allTextContents()).join(""), /pin/);
    const [first, second] = await page.locator(".runs .seen td").allTextContents();
    assert.notEqual(first, second);
  }));

test("a box in the picture of flows shows its own routes alone", () => {
  const declarations = "input a : int^H = 1; input b : int^H = 2; output x : int; output y : int;";
  const text = `${declarations} declassify r (n : int^H) : int = n def main = x (r a); y (r b)`;
  return withReport(saved("routes.fg", text), async (page) => {
    const shown = () => page.locator(".flows g:not(.dim) > text:not(.under)").allTextContents();
    await page.locator(".flows .input").first().hover();
    assert.deepEqual([await shown(), await page.locator(".flows path:not(.dim)").count()], [["a", "r", "x"], 2]);
    await page.hover("h1");
    assert.equal(await page.locator(".flows .dim").count(), 0);
    await page.locator(".flows .output").nth(1).focus();
    assert.deepEqual(await shown(), ["b", "r", "y"]);
  });
});

test("a user's text stays text", async () => {
  const name = `<img src=x onerror="window.injected = true">&amp;'.fg`;
  const leak = awkward.replace("let tex_1", "output : string * string;\nlet tex_1");
  for (const text of [awkward, leak, `${awkward}"</pre><b>\n`]) {
    await withReport(saved(name, text), async (page) => {
      assert.equal(await page.textContent("#source .listing"), text);
      assert.ok((await page.textContent("h1"))?.endsWith(name) && (await page.title()).endsWith(name));
      assert.equal(await page.locator("img, b, script").count(), 1);
      assert.equal(await page.evaluate("window.injected"), undefined);
    });
  }
});

test("the page's policy stops a request", async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests)));
  await new Promise((listening) => server.listen(0, "127.0.0.1", () => listening(undefined)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  flowgrain("report", small, "-o", "guarded.html");
  const counts = [];
  for (const file of [join(scratch, "guarded.html"), saved("unguarded.html", "<!DOCTYPE html>")]) {
    const page = await browser.newPage();
    await page.goto(pathToFileURL(file).href);
    await page.evaluate((url) => fetch(url, { mode: "no-cors" }).then(String, String), `http://127.0.0.1:${port}/`);
    await page.close();
    counts.push(requests);
  }
  server.close();
  assert.deepEqual(counts, [0, 1]);
});

test("deep programs do not make deep pages", async () => {
  const chain = `${many(600, (n) => `let x${n} = 0 in`).join("\n")} x0`;
  for (const text of [nested(600), chain]) {
    await withReport(saved("deep.fg", text), async (page) => {
      /** @type {(body: Element) => number} */
      const depth = (body) => {
        /** @type {(element: Element) => number} */
        const under = (element) => 1 + Math.max(0, ...Array.from(element.children, under));
        return under(body);
      };
      assert.ok((await page.locator("body").evaluate(depth)) < 200);
      assert.ok((await page.locator(".tree .rule").count()) > 1200);
    });
  }
});

const wide = saved(
  `${"wide".repeat(30)}.fg`,
  `lattice { ${many(30, (n) => `L < Department${n} < H`).join("; ")} }; let ${"x".repeat(300)} = 1 in ${nested(40)}`,
);
for (const program of [leaking, wide, saved("broken.fg", "let x = ("), ...programsIn("examples")]) {
  test(`the report on ${basename(program).slice(-40)} fits a narrow screen`, () =>
    withReport(
      program,
      async (page) => {
        await page.evaluate(() => document.querySelectorAll("details").forEach((step) => (step.open = true)));
        await page.locator("#source .listing").press("End");
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
      },
      { viewport: { width: 320, height: 640 } },
    ));
}

/** The least contrast between a visible text and what is behind it, as WCAG measures it. It runs in the page. */
function leastContrast() {
  /** @param {string} colour */
  const luminance = (colour) => {
    const channels = (colour.match(/[\d.]+/g) ?? []).map((channel) => Number(channel) / 255);
    const [r, g, b] = channels.map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4));
    return 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
  };
  /** @type {(element: Element) => string} */
  const behind = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return colour.startsWith("rgba") && element.parentElement ? behind(element.parentElement) : colour;
  };
  const elements = Array.from(document.querySelectorAll("body *:not(svg *)"));
  const texts = elements.filter((element) => element.textContent && element.checkVisibility());
  const ratios = texts.map((element) => luminance(getComputedStyle(element).color) / luminance(behind(element)));
  return Math.min(...ratios.map((ratio) => Math.max(ratio, 1 / ratio)));
}

test("light and dark differ, and both can be read", async () => {
  const backgrounds = new Set();
  for (const program of [small, leaking]) {
    await withReport(program, async (page) => {
      await page.locator("#source .listing").press("ArrowDown");
      for (const colorScheme of /** @type {const} */ (["light", "dark"])) {
        await page.emulateMedia({ colorScheme });
        backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
        const contrast = await page.evaluate(leastContrast);
        assert.ok(contrast >= 4.5, `${colorScheme}: ${contrast}`);
      }
    });
  }
  assert.equal(backgrounds.size, 2);
});
