// Serves what `playground/build` wrote, as a plain static host would and under a sub-path, and opens it in Chromium.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

import { launch, root } from "../support.js";

/** @typedef {import("playwright-core").Page} Page */

const dist = join(root, "playground/dist");
const FOLDER = "/course/week-3/";
/** Not that of WebAssembly, which many hosts do not know. */
const TYPES = new Map([
  [".html", "text/html"],
  [".js", "text/javascript"],
  [".css", "text/css"],
]);

export class Site {
  static async start() {
    assert.ok(existsSync(dist), "run `playground/build` first");
    const names = readdirSync(dist);
    const server = createServer((request, response) => {
      const name = request.url === FOLDER ? "index.html" : names.find((own) => request.url === FOLDER + own);
      if (!name) return void response.writeHead(404).end();
      response.writeHead(200, { "content-type": TYPES.get(extname(name)) ?? "application/octet-stream" });
      response.end(readFileSync(join(dist, name)));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    return new Site(server, await launch());
  }

  /**
   * @param {import("node:http").Server} server
   * @param {import("playwright-core").Browser} browser
   */
  constructor(server, browser) {
    [this.server, this.browser] = [server, browser];
    this.origin = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
    this.url = this.origin + FOLDER;
  }

  async close() {
    await this.browser.close();
    this.server.close();
  }

  /**
   * Opens the page for `use`, with nothing in storage. It must load only its own files, and raise no error.
   * @param {string} fragment
   * @param {(page: Page) => Promise<void>} use
   * @param {import("playwright-core").BrowserContextOptions} [options]
   */
  async visit(fragment, use, options) {
    const page = await this.browser.newPage(options);
    /** @type {string[]} */
    const faults = [];
    const isOwn = (/** @type {string} */ url) => [this.url, `blob:${this.origin}/`].some((own) => url.startsWith(own));
    page.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
    page.on("pageerror", (error) => faults.push(error.stack ?? error.message));
    page.on("console", (message) => faults.push(message.text()));
    try {
      await page.goto(this.url + fragment);
      await settled(page);
      await use(page);
    } finally {
      await page.close();
    }
    assert.deepEqual(faults, []);
  }
}

/**
 * The fragment for a program.
 * @param {string} text
 * @param {Record<string, string>} [more]
 */
export const link = (text, more = {}) =>
  `#${Object.entries({ text, ...more })
    .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
    .join("&")}`;

/** @param {Page} page */
export const settled = (page) => page.waitForSelector('#panel[aria-busy="false"]', { timeout: 120_000 });

/**
 * The words in a part of the page, once it is up to date.
 * @param {Page} page
 */
export async function shown(page, part = "#panel") {
  await settled(page);
  return (await page.innerText(part)).replace(/\s+/g, " ").trim();
}

/**
 * @param {Page} page
 * @param {string} name
 */
export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();

/**
 * Opens a panel, and gives its words.
 * @param {Page} page
 * @param {string} name
 */
export async function panel(page, name) {
  await page.click(`#tab-${name}`);
  return shown(page);
}

/**
 * Replaces the open file's text, as a paste does.
 * @param {Page} page
 * @param {string} text
 */
export async function write(page, text) {
  await page.focus(".cm-content");
  await page.keyboard.press("ControlOrMeta+A");
  await page.locator(".cm-content").evaluate((editor, pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", pasted);
    editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

/**
 * @param {Page} page
 * @param {string} name
 */
export async function openExample(page, name) {
  await page.selectOption("#examples", name);
  await page.waitForSelector(`#files [title="${name}"]`);
  await settled(page);
}

/**
 * The text of a short file.
 * @param {Page} page
 */
export const source = async (page) => (await page.locator(".cm-line").allTextContents()).join("\n");

/**
 * Moves the pointer to the first character of some words in a part of the page.
 * @param {Page} page
 * @param {string} part
 * @param {string} words
 */
export async function pointAt(page, part, words) {
  const { x, y } = await page.locator(part).evaluate((element, wanted) => {
    let at = element.textContent.indexOf(wanted);
    const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
    while (walker.nextNode() && at >= (walker.currentNode.textContent ?? "").length)
      at -= (walker.currentNode.textContent ?? "").length;
    const range = new Range();
    range.setStart(walker.currentNode, at);
    range.setEnd(walker.currentNode, at + 1);
    const box = range.getBoundingClientRect();
    return { x: box.left + box.width / 2, y: box.top + box.height / 2 };
  }, words);
  await page.mouse.move(x, y, { steps: 2 });
}
