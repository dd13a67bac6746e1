// Work that never ends, or is too much for a browser.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { many, nested } from "../support.js";
import { link, panel, press, shown, Site, write } from "./support.js";

/** @type {Site} */
let site;
before(async () => {
  site = await Site.start();
});
after(() => site?.close());

test("an endless program can be stopped, with no network, and its outputs stay", () =>
  site.visit(
    link("output tick : int; def count n = (if n < 3 then tick n); count (n + 1)  def main = count 0; ()"),
    async (page) => {
      await page.context().setOffline(true);
      await page.click("#tab-run");
      await page.waitForFunction(() => document.querySelectorAll(".events tr").length === 3);
      await press(page, "Stop");
      assert.match(await shown(page), /tick 0 tick 1 tick 2 Stopped\./);
      await press(page, "Try again");
      await page.waitForSelector("#stop");
      await write(page, "6 * 7");
      assert.match(await shown(page), /result 42$/);
      assert.ok(await page.isHidden("#stop"));
    },
  ));

test("what is too deep or too large gets a message, and the page goes on", () =>
  site.visit("", async (page) => {
    const limit = 200;
    for (const text of [
      nested(limit),
      `${"[".repeat(limit)}1${"]".repeat(limit)}`,
      `${"match 1 with _ -> ".repeat(limit)}1${" end".repeat(limit)}`,
    ]) {
      await write(page, text);
      assert.match(await shown(page, "#verdict"), /^Accepted/);
    }
    await write(page, nested(1000));
    assert.match(await shown(page), new RegExp(`nested too deeply: it passes the limit of ${limit} levels`));
    assert.match(await shown(page, "#verdict"), /^No verdict/);

    // Each of these traps.
    for (const chain of [many(20_000, (n) => `let x${n} = 1 in\n`).join(""), "1 +\n".repeat(50_000)]) {
      await write(page, `${chain}1`);
      assert.match(await shown(page), /too deep for the browser's stack/);
      assert.match(await shown(page, "#verdict"), /^No verdict/);
      await write(page, "6 * 7");
      assert.match(await shown(page, "#verdict"), /^Accepted/);
    }

    await write(page, "def grow n = 1 + grow (n + 1)  def main = grow 0");
    assert.match(await panel(page, "run"), /needs more than its limit of \d+ bytes of memory/);
    await write(page, "output tick : int; def count n = if n < 5000 then (tick n; count (n + 1))  def main = count 0");
    assert.match(await shown(page), /tick 999 … 4000 more, which this page leaves out result \(\)$/);
  }));
