// The tabs, and the panel that is chosen. It is drawn again whenever the program or one of its settings changes.
import type { Activity } from "../activity.ts";
import type { Checker } from "../checker.ts";
import { button, byId, make, remark } from "../dom.ts";
import { Cancelled, type Engine, Unfinished } from "../engine/client.ts";
import { PANELS, type PanelName } from "../session/session.ts";
import { enliven, followClicks } from "./behaviour.ts";
import { checkPanel } from "./check.ts";
import type { Context, Panel, Turn } from "./panel.ts";
import { runPanel } from "./run.ts";
import { leakPanel, sectionPanel } from "./sections.ts";
import { translatePanel } from "./translate.ts";

const NAMES = Object.keys(PANELS) as PanelName[];

export class Panels {
  private readonly element = byId("panel");
  private readonly body = make("div", { class: "body" });
  private readonly panels: Record<PanelName, Panel>;
  private readonly tabs: HTMLElement[];
  /** Counts drawings, so that one that has been overtaken can tell. */
  private turns = 0;

  constructor(
    private readonly context: Context,
    private readonly checker: Checker,
    private readonly engine: Engine,
    private readonly activity: Activity,
  ) {
    const { store } = context;
    this.panels = {
      check: checkPanel(context),
      translate: translatePanel(context),
      run: runPanel(context),
      leak: leakPanel(context),
      prove: sectionPanel(context, "prove", "Proving", "A program can go to the prover if its only errors are flows."),
      audit: sectionPanel(context, "audit", "Auditing", "A program can be audited if its only errors are flows."),
      derive: sectionPanel(context, "derive", "Deriving", "Only an accepted program has a derivation."),
    };
    this.tabs = NAMES.map((panel) =>
      button(PANELS[panel], () => store.change({ panel }), {
        id: `tab-${panel}`,
        role: "tab",
        "aria-controls": "panel",
      }),
    );
    byId("panel-tabs").append(...this.tabs);
    byId("panel-tabs").addEventListener("keydown", (event) => this.moveAmongTabs(event));
    followClicks(this.element, context, checker);

    store.watch(["panel"], () => this.open());
    for (const name of NAMES) {
      const { settings } = this.panels[name];
      if (settings) store.watch(settings, () => name === store.session.panel && this.draw());
    }
    checker.watch(() => this.draw());
    this.open();
  }

  private moveAmongTabs(event: KeyboardEvent): void {
    const at = NAMES.indexOf(this.context.store.session.panel);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % NAMES.length, Home: 0, End: -1 }[event.key];
    if (to === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.tabs.at(to)?.click();
    this.tabs.at(to)?.focus();
  }

  private open(): void {
    const name = this.context.store.session.panel;
    this.tabs.forEach((tab, index) => {
      tab.ariaSelected = String(NAMES[index] === name);
      tab.tabIndex = NAMES[index] === name ? 0 : -1;
    });
    // What has the focus may be about to go.
    if (this.element.contains(document.activeElement)) this.element.focus({ preventScroll: true });
    this.element.setAttribute("aria-labelledby", `tab-${name}`);
    this.element.dataset.panel = name;
    this.body.replaceChildren();
    this.element.replaceChildren(this.panels[name].controls ?? "", this.body);
    this.draw();
  }

  /** What was drawn before stays until there is something new, and is marked as busy. */
  private async draw(): Promise<void> {
    const { body, engine, context } = this;
    const [{ outcome }, panel, turn] = [this.checker, this.panels[context.store.session.panel], ++this.turns];
    engine.stop();
    context.editor.onPoint = () => {};
    context.editor.light(undefined);
    this.element.ariaBusy = "true";
    if (outcome === undefined) return;

    if (outcome instanceof Unfinished) {
      body.replaceChildren(this.unfinished(outcome, () => this.checker.check()));
    } else {
      const stale = [...body.children];
      const ask: Turn["ask"] = (name, details, onOutput) =>
        this.activity.during(panel.doing, engine, engine.ask(outcome.files, name, details, onOutput));
      try {
        await panel.draw({ ...outcome, body, ask });
      } catch (error) {
        if (error instanceof Cancelled) return;
        if (!(error instanceof Unfinished)) throw error;
        for (const part of stale) part.remove();
        body.append(this.unfinished(error, () => this.draw()));
      }
      if (turn !== this.turns) return;
      enliven(body);
    }
    this.element.ariaBusy = "false";
  }

  private unfinished({ message }: Unfinished, retry: () => void): HTMLElement {
    const again = button("Try again", () => {
      this.element.focus({ preventScroll: true });
      this.body.replaceChildren();
      retry();
    });
    const card = remark(message, make("span", { class: "tools" }, again));
    card.role = "alert";
    return card;
  }
}
