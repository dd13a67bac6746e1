// Links and reloads.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { deflateSync } from "node:zlib";

import { link, openExample, panel, press, shown, Site, source, write } from "./support.js";

/** @type {Site} */
let site;
before(async () => {
  site = await Site.start();
});
after(() => site?.close());

/** @param {unknown} session */
const packed = (session) => `#program=${deflateSync(JSON.stringify(session)).toString("base64url")}`;

test("a reload loses nothing, even at once, and a link carries the same to another browser", async () => {
  const text = "input pin : int^H = 7; input n : int = 1;\n(pin, n + 1) // größer & 100%";
  /** @param {import("./support.js").Page} page */
  const isAllThere = async (page) => {
    assert.match(await shown(page), /result \(_, 41\)$/);
    assert.equal(await source(page), text);
    assert.deepEqual(
      [await page.getByLabel("n : int", { exact: true }).inputValue(), await page.inputValue("#observer")],
      ["40", "L"],
    );
    await panel(page, "translate");
    assert.deepEqual(await page.locator(".choice label:has(:checked)").allTextContents(), ["SLIO*", "As in the paper"]);
    await panel(page, "run");
  };
  let copied = "";
  const share = async (/** @type {import("./support.js").Page} */ page) => {
    await write(page, text);
    await panel(page, "translate");
    await page.getByLabel("SLIO*", { exact: true }).check();
    await page.getByLabel("As in the paper").check();
    await panel(page, "run");
    await page.selectOption("#observer", "L");
    await page.getByLabel("n : int", { exact: true }).fill("40");
    await page.reload();
    await isAllThere(page);
    await press(page, "Copy link");
    await page.getByRole("button", { name: "Copied" }).waitFor();
    copied = await page.evaluate(() => navigator.clipboard.readText());
  };
  await site.visit("", share, { permissions: ["clipboard-read", "clipboard-write"] });
  assert.ok(copied.startsWith(`${site.url}#program=`));
  await site.visit(new URL(copied).hash, isAllThere);
});

test("Back returns from an example to one's own program", () =>
  site.visit("", async (page) => {
    await write(page, "6 * 7");
    await openExample(page, "examples/ledger.fg");
    await page.goBack();
    await page.waitForFunction(() => document.querySelector(".cm-content")?.textContent === "6 * 7");
    await page.goForward();
    await page.waitForSelector('#files [title="examples/ledger.fg"]');
  }));

test("markup in a link stays text", () => {
  const markup = "<img src=x><b>'&amp;</script>";
  const program = `import "${markup}.fg" as M; // ${markup}
input s : string^H = "${markup}"; output screen : string; output : string^H;`;
  const files = [
    { name: `a${markup}.fg`.replace("/", ""), text: `${program}\ndef main = screen M.m; assert (s != M.m); s` },
    { name: `${markup}.fg`, text: `export def m = "${markup}"` },
  ];
  return site.visit(
    packed({
      files,
      inputs: [
        ["s", markup],
        [markup, markup],
      ],
      observer: markup,
    }),
    async (page) => {
      const isAllText = async () => {
        for (const name of ["check", "translate", "leak", "prove", "audit", "derive", "run"]) {
          await panel(page, name);
          assert.equal(await page.locator("img:not(.cm-widgetBuffer), b, script").count(), 1, name);
        }
      };
      assert.match(await shown(page, "#verdict"), /^Accepted/);
      await isAllText();
      assert.ok((await shown(page)).includes(`${markup} is not a value`));
      await press(page, "Reset inputs");
      assert.ok((await shown(page)).includes(`the observer ${markup} is not`));
      await page.selectOption("#observer", "");
      assert.ok((await shown(page)).includes(`screen "${markup}"`));
      await write(page, `${program}\ndef main = screen (s ++ "${markup}"); s`);
      assert.match(await shown(page, "#verdict"), /^Rejected/);
      await isAllText();
    },
  );
});

test("a link that is no program says so, and parts that are amiss are left out", () =>
  site.visit("#program=eJwr", async (page) => {
    assert.match(await shown(page, "#notice"), /cut short, damaged or too large/);
    assert.match(await shown(page, "#verdict"), /^Rejected/);
    const file = { name: "a.fg", text: "1 +\r\n1" };
    for (const [fragment, why] of [
      [packed({ files: [{ ...file, text: " ".repeat(9 << 20) }] }), "too large"],
      [packed({ files: [null] }), "holds no program"],
      [packed({ files: [file, file] }), "one name"],
      [link("1", { name: "a.constructor" }), "holds no program"],
      ["#example=none.fg", "does not have"],
    ]) {
      await press(page, "Dismiss");
      await page.goto(site.url + fragment);
      await page.locator("#notice", { hasText: why }).waitFor();
    }
    await page.goto(
      site.url + packed({ files: [file], open: 7, panel: "toString", inputs: [3], observer: {}, target: "__proto__" }),
    );
    await page.waitForSelector("#verdict .accepted");
    assert.match(await panel(page, "run"), /result 2$/);
  }));
