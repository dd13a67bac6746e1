// Loads the engine, and ties the parts of the page together.
import { Activity } from "./activity.ts";
import { Checker } from "./checker.ts";
import { all, byId, make } from "./dom.ts";
import { colours } from "./editor/colours.ts";
import { Editor } from "./editor/editor.ts";
import { types } from "./editor/types.ts";
import { Engine } from "./engine/client.ts";
import { instantiate } from "./engine/instance.ts";
import { drawn } from "./engine/protocol.ts";
import { setUpFiles } from "./files.ts";
import { setUpMenu } from "./menu.ts";
import { markProblems } from "./panels/check.ts";
import { Panels } from "./panels/panels.ts";
import { Address } from "./session/address.ts";

/** Not by streaming, which needs a host that knows the type of a `.wasm` file. */
async function compile(): Promise<WebAssembly.Module> {
  if (location.protocol === "file:") throw new Error("a browser loads it only from a web server, and not from a file");
  const response = await fetch(ENGINE_URL);
  if (!response.ok) throw new Error(`the server answered ${response.status} for ${ENGINE_URL}`);
  return WebAssembly.compile(await response.arrayBuffer());
}

function showVerdict(checker: Checker, editor: Editor): void {
  const [verdict, { outcome, checked }] = [byId("verdict"), checker];
  verdict.ariaBusy = String(outcome === undefined);
  if (outcome === undefined) return;
  verdict.replaceChildren(
    checked ? drawn(checked.report.summary) : make("strong", { class: "verdict undecided" }, "No verdict"),
  );
  markProblems(editor, checked);
}

async function start(): Promise<void> {
  const module = await compile();
  const [lexer, address] = await Promise.all([instantiate(module), Address.read()]);
  const [{ store }, activity] = [address, new Activity()];
  // Two workers, so that errors and types keep coming during a long run or proof.
  const [quick, slow] = [new Engine(module), new Engine(module)];
  const checker = new Checker(store, quick, activity);
  const editor = new Editor(byId("editor"), store, [colours(lexer), types(checker, byId("cursor-type"))]);
  checker.watch(() => showVerdict(checker, editor));
  new Panels({ store, address, editor }, checker, slow, activity);
  setUpMenu(address);
  setUpFiles(store, editor, quick, activity);
  window.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    store.change({ panel: "run", inputs: [...store.session.inputs] });
  });
  for (const part of all(document, "[inert]")) part.inert = false;
  await checker.check();
}

start().catch((error: Error) => {
  byId("verdict").textContent = "";
  byId("notice").textContent = `The playground could not start: ${error.message}.`;
});
