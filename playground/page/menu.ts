// The top of the page: the examples, the way to an example's twin, and the link.
import { byId, make, notify } from "./dom.ts";
import type { File } from "./engine/protocol.ts";
import type { Address } from "./session/address.ts";
import { baseName, sessionFrom } from "./session/session.ts";

const LONGEST_SUMMARY = 64;
const BLANK: File[] = [{ name: "main.fg", text: "input secret : int^H = 42;\noutput : int^L;\n\ndef main = 0\n" }];

const isLeak = ([main]: File[]): boolean => main.name.startsWith("leaks/");

/** The file's name, and the first sentence of its opening comment. */
function entry([{ name, text }]: File[]): HTMLOptionElement {
  const comment = (text.match(/^(\/\/.*\n)+/)?.[0] ?? "")
    .replace(/\s*\/\/\s*/g, " ")
    .replace(/ of `examples`|`/g, "")
    .trim();
  const sentence = comment.split(/[.:](?:\s|$)/)[0];
  const summary =
    sentence.length > LONGEST_SUMMARY ? `${sentence.slice(0, sentence.lastIndexOf(" ", LONGEST_SUMMARY))}…` : sentence;
  return new Option(summary ? `${baseName(name)}: ${summary}` : baseName(name), name);
}

/** A leak and an example are twins if their files have one name. */
function twinOf(name: string): File[] | undefined {
  const own = EXAMPLES.find(([main]) => main.name === name);
  return own && EXAMPLES.find((other) => isLeak(other) !== isLeak(own) && baseName(other[0].name) === baseName(name));
}

export function setUpMenu(address: Address): void {
  const { store } = address;
  const [menu, twin, share] = [byId<HTMLSelectElement>("examples"), byId("twin"), byId("share")];
  const open = (files: File[] | undefined) =>
    files && address.visit(sessionFrom({ files, panel: store.session.panel }));

  menu.append(
    make("option", { value: "", disabled: "" }, "Open an example…"),
    new Option("A new program", BLANK[0].name),
    make(
      "optgroup",
      { label: "Programs that keep their secrets" },
      ...EXAMPLES.filter((files) => !isLeak(files)).map(entry),
    ),
    make("optgroup", { label: "Programs that leak" }, ...EXAMPLES.filter(isLeak).map(entry)),
  );
  const choices = [BLANK, ...EXAMPLES];
  menu.addEventListener("change", () => open(choices.find(([main]) => main.name === menu.value)));
  twin.addEventListener("click", () => open(twinOf(store.session.files[0].name)));

  const show = () => {
    const { files } = store.session;
    // Once it is edited, an example can be chosen afresh.
    const isUntouched = (own: File[]) =>
      own.every(({ name, text }, n) => name === files[n]?.name && text === files[n].text);
    menu.value = choices.find(isUntouched)?.[0].name ?? "";
    const other = twinOf(files[0].name);
    twin.hidden = !other;
    twin.textContent = other && isLeak(other) ? "Its leaking twin" : "Its secure twin";
    document.title = `${baseName(files[0].name)} · flowgrain playground`;
  };
  store.watch(["files"], show);
  show();

  const label = share.textContent;
  share.addEventListener("click", async () => {
    await address.save();
    try {
      await navigator.clipboard.writeText(location.href);
      share.textContent = "Copied";
      setTimeout(() => (share.textContent = label), 1500);
    } catch {
      notify("The browser would not copy the link. It is in the address bar.");
    }
  });
}
