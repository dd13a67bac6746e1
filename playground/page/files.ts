// The bar over the editor: the program's files, its calculus, and the formatter.
import type { Activity } from "./activity.ts";
import { button, byId, notify } from "./dom.ts";
import type { Editor } from "./editor/editor.ts";
import { type Engine, Unfinished } from "./engine/client.ts";
import { CALCULI } from "./engine/protocol.ts";
import { baseName, calculusOf, MOST_FILES, type Store } from "./session/session.ts";

function addFile(store: Store): void {
  const { files } = store.session;
  const main = files[0].name;
  if (files.length >= MOST_FILES) return notify(`A program here has at most ${MOST_FILES} files.`);
  const own = prompt("The name of the new file, for the program to import:", `library.${calculusOf(main)}`)?.trim();
  if (!own) return;
  const name = main.slice(0, -baseName(main).length) + own;
  if (own.includes("/") || !calculusOf(own))
    return notify("A file's name has no folder, and ends in .fg, .fgm, .slio or .cg.");
  if (files.some((file) => file.name === name)) return notify(`There is a file ${own} already.`);
  const text = `// To use this: import "${own}" as Library;\nexport def double x = x + x\n`;
  store.change({ files: [...files, { name, text }], open: files.length });
}

function removeOpenFile(store: Store): void {
  const { files, open } = store.session;
  if (confirm(`Remove ${baseName(files[open].name)}?`)) store.change({ files: files.toSpliced(open, 1), open: 0 });
}

function showFiles(store: Store): void {
  const [bar, { files, open }] = [byId("files"), store.session];
  const shown = JSON.stringify([open, files.map(({ name }) => name)]);
  if (bar.dataset.shown === shown) return;
  bar.dataset.shown = shown;
  const hadFocus = bar.contains(document.activeElement);
  const tabs = files.map(({ name }, index) =>
    button(baseName(name), () => store.change({ open: index }), {
      title: name,
      "aria-current": String(index === open),
    }),
  );
  bar.replaceChildren(...tabs);
  if (open > 0)
    tabs[open].after(button("×", () => removeOpenFile(store), { class: "remove", "aria-label": "Remove this file" }));
  if (hadFocus) tabs[open].focus();
}

export function setUpFiles(store: Store, editor: Editor, engine: Engine, activity: Activity): void {
  const calculus = byId<HTMLSelectElement>("calculus");
  calculus.append(...Object.entries(CALCULI).map(([extension, name]) => new Option(name, extension)));
  const show = () => {
    showFiles(store);
    calculus.value = calculusOf(store.session.files[0].name) ?? "";
  };
  store.watch(["files", "open"], show);
  show();

  calculus.addEventListener("change", () => {
    const { files } = store.session;
    const name = files[0].name.replace(/\w+$/, calculus.value);
    if (files.some((file) => file.name === name)) notify(`There is a file ${baseName(name)} already.`);
    else store.change({ files: files.with(0, { ...files[0], name }) });
    show();
  });
  byId("add-file").addEventListener("click", () => addFile(store));
  byId("format").addEventListener("click", async () => {
    const openFile = () => store.session.files[store.session.open];
    const file = openFile();
    try {
      const text = await activity.during("Formatting", engine, engine.format(file));
      if (text === null) notify("Only a file that parses can be formatted.");
      else if (text !== file.text && file === openFile()) editor.rewrite(text);
    } catch (error) {
      if (error instanceof Unfinished) notify(error.message);
    }
  });
}
