// The translation. Pointing at a term on either side lights it up on both.
import { followPointerAndKeys, Listing } from "../../../src/views/report/listing.js";
import { all, button, make } from "../dom.ts";
import { CALCULI, type Calculus, drawn, type Translation } from "../engine/protocol.ts";
import { baseName, calculusOf, type Session, sessionFrom } from "../session/session.ts";
import { type Context, type Panel, ruledOut, type Turn } from "./panel.ts";

/** FG's translation to CG is the shortest, and the others' to FG. */
function targetOf({ files, target }: Session): Calculus {
  const own = calculusOf(files[0].name);
  if (target !== null && target !== own) return target;
  return own === "cg" || own === "slio" ? "fg" : "cg";
}

function choice(name: string, options: Record<string, string>, choose: (value: string) => void): HTMLElement {
  const labels = Object.entries(options).map(([value, label]) => {
    const input = make("input", { type: "radio", name, value });
    input.addEventListener("change", () => choose(value));
    return make("label", {}, input, label);
  });
  return make("div", { class: "choice", role: "radiogroup", "aria-label": `Translation ${name}` }, ...labels);
}

function connect({ store, editor }: Context, turn: Turn, element: HTMLElement, { terms }: Translation): void {
  const listing = new Listing(
    element,
    terms.map(([, last]) => last),
  );
  let current: number | undefined;
  const light = (term: number | undefined) => {
    // After an edit, the terms are those of another text.
    if (term === current || turn.files !== store.session.files) return undefined;
    current = term;
    const span = term === undefined ? null : terms[term][0];
    const place = span ? turn.places.of(span) : undefined;
    listing.light(term);
    return { place };
  };
  followPointerAndKeys(listing, (term) => {
    const lit = light(term);
    if (lit?.place) editor.reveal(lit.place);
    if (lit) editor.light(lit.place);
  });
  editor.onPoint = (position) => {
    const offset = position === undefined ? -1 : (turn.places.offset(store.session.open, position) ?? -1);
    const innermost = terms.findLastIndex(([span]) => span !== null && span[0] <= offset && offset < span[1]);
    const lit = light(innermost < 0 ? undefined : innermost);
    if (!lit) return;
    listing.reveal();
    editor.light(lit.place);
  };
}

export function translatePanel(context: Context): Panel {
  const { store, address } = context;
  const controls = make(
    "div",
    { class: "tools" },
    choice("target", CALCULI, (value) => store.change({ target: value as Calculus })),
    choice("form", { simplified: "Simplified", plain: "As in the paper" }, (value) =>
      store.change({ simplify: value !== "plain" }),
    ),
  );
  const showChoices = () => {
    const { files, simplify } = store.session;
    for (const input of controls.querySelectorAll("input")) {
      input.checked = [targetOf(store.session), simplify ? "simplified" : "plain"].includes(input.value);
      input.parentElement?.toggleAttribute("hidden", input.value === calculusOf(files[0].name));
    }
  };
  store.watch(["files", "target", "simplify"], showChoices);
  showChoices();

  return {
    doing: "Translating",
    settings: ["target", "simplify"],
    controls,
    async draw(turn) {
      const to = targetOf(store.session);
      const translation = await turn.ask("translate", { to, simplify: store.session.simplify });
      if (!translation)
        return turn.body.replaceChildren(ruledOut(context, "Only an accepted program has a translation."));
      turn.body.replaceChildren(drawn(translation.markup));
      const [[listing], { text }] = [all(turn.body, ".listing"), translation];
      if (text === null) return;
      connect(context, turn, listing, translation);
      const name = baseName(turn.files[0].name).replace(/\w+$/, to);
      const hint = "Point at a term on either side, or move there with the arrow keys, to see it on both.";
      const open = button("Open in the editor", () => address.visit(sessionFrom({ files: [{ name, text }] })));
      turn.body.append(make("div", { class: "after" }, make("p", { class: "note" }, hint), open));
    },
  };
}
