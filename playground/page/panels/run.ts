// A run: the inputs and the observer, then each output as it happens, and the result.
import { button, make } from "../dom.ts";
import { drawn, type Inputs, type Setup } from "../engine/protocol.ts";
import type { Store } from "../session/session.ts";
import { type Context, type Panel, ruledOut } from "./panel.ts";

const MOST_INPUTS = 200;
const LEAKY = "The program is rejected, so this run may show what the observer should not see.";

class Form {
  readonly element = make("div", { class: "card inputs", hidden: "" });
  private readonly observer = make("select", { id: "observer" });
  private fields = new Map<string, HTMLTextAreaElement>();
  private setup: Setup = { inputs: [], observers: [] };

  constructor(private readonly store: Store) {
    this.observer.addEventListener("change", () => store.change({ observer: this.observer.value || null }));
  }

  /** The fields are made again only if the program's inputs have changed, so typing in one is not disturbed. */
  show(setup: Setup | null): void {
    this.element.hidden = !setup;
    if (!setup) return;
    if (this.element.childElementCount === 0 || JSON.stringify(setup) !== JSON.stringify(this.setup))
      this.rebuild(setup);
    const { inputs, observer } = this.store.session;
    const given = new Map(inputs);
    for (const input of setup.inputs) {
      const [field, value] = [this.fields.get(input.name), given.get(input.name) ?? input.default];
      if (field && field.value !== value) field.value = value;
    }
    const labels = new Set([...setup.observers, ...(observer ? [observer] : [])]);
    this.observer.replaceChildren(
      new Option("Sees everything", ""),
      ...Array.from(labels, (label) => new Option(label, label)),
    );
    this.observer.value = observer ?? "";
  }

  /** Settings for inputs that the program no longer has are kept, and not used. */
  inputs(): Inputs {
    const names = new Set(this.setup.inputs.map(({ name }) => name));
    return this.store.session.inputs.filter(([name]) => names.has(name));
  }

  private rebuild(setup: Setup): void {
    [this.setup, this.fields] = [setup, new Map()];
    const rows = setup.inputs.slice(0, MOST_INPUTS).map((input) => {
      const field = make("textarea", { rows: "1", spellcheck: "false", autocapitalize: "off", autocorrect: "off" });
      field.addEventListener("input", () => {
        const others = this.store.session.inputs.filter(([name]) => name !== input.name);
        this.store.change({ inputs: field.value === input.default ? others : [...others, [input.name, field.value]] });
      });
      this.fields.set(input.name, field);
      return make("label", {}, make("code", {}, make("strong", {}, input.name), " : ", drawn(input.type)), field);
    });
    const tools = make(
      "div",
      { class: "tools" },
      button("Run", () => this.store.change({ inputs: [...this.store.session.inputs] }), { class: "primary" }),
      make("label", {}, "Observer ", this.observer),
    );
    if (rows.length > 0) tools.append(button("Reset inputs", () => this.store.change({ inputs: [] })));
    const rest = setup.inputs.length - rows.length;
    this.element.replaceChildren(
      ...rows,
      rest > 0 ? make("p", { class: "note" }, `${rest} more keep their defaults.`) : "",
      tools,
    );
  }
}

const row = (kind: string, name: string, value: string): HTMLElement =>
  make("tr", { class: kind }, make("th", { scope: "row" }, name), make("td", {}, make("code", {}, value)));

export function runPanel(context: Context): Panel {
  const form = new Form(context.store);
  return {
    doing: "Running",
    settings: ["inputs", "observer"],
    controls: form.element,
    async draw({ body, report, ask }) {
      form.show(report.setup);
      if (!report.setup)
        return body.replaceChildren(ruledOut(context, "A program can run if its only errors are flows."));
      const events = make("tbody");
      const table = make(
        "div",
        { class: "card events" },
        make("table", { class: "runs", "aria-label": "Outputs" }, events),
      );
      body.replaceChildren(report.verdict === "accepted" ? "" : make("p", { class: "note" }, LEAKY), table);
      const settings = { inputs: form.inputs(), observer: context.store.session.observer || null };
      const ending = await ask("run", settings, ({ name, value }) => events.append(row("event", name, value)));
      if (!ending) return;
      if (ending.unsent > 0) events.append(row("same", "…", `${ending.unsent} more, which this page leaves out`));
      if ("result" in ending) events.append(row("result", "result", ending.result));
      else body.append(drawn(ending.markup));
    },
  };
}
