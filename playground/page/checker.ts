// Checks the program after each edit.
import type { Activity } from "./activity.ts";
import { Cancelled, type Engine, Unfinished } from "./engine/client.ts";
import { Places } from "./engine/places.ts";
import type { File, Questions, Report } from "./engine/protocol.ts";
import type { Store } from "./session/session.ts";

/** How long typing must pause, in milliseconds. */
const DELAY = 120;

export interface Checked {
  files: File[];
  report: Report;
  places: Places;
}

export class Checker {
  /** About the text as it stands. Undefined from an edit until its check has ended. */
  outcome: Checked | Unfinished | undefined;

  private readonly listeners: (() => void)[] = [];
  private timer: number | undefined;

  constructor(
    private readonly store: Store,
    private readonly engine: Engine,
    private readonly activity: Activity,
  ) {
    store.watch(["files"], () => {
      this.engine.stop();
      this.settle(undefined);
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => this.check(), DELAY);
    });
  }

  get checked(): Checked | undefined {
    return this.outcome instanceof Unfinished ? undefined : this.outcome;
  }

  /** Calls `listener` whenever the outcome changes. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
  }

  async check(): Promise<void> {
    const { files } = this.store.session;
    try {
      const report = await this.activity.during("Checking", this.engine, this.engine.ask(files, "check", {}));
      this.settle({ files, report, places: new Places(files, report) });
    } catch (error) {
      if (error instanceof Unfinished) this.settle(error);
      else if (!(error instanceof Cancelled)) throw error;
    }
  }

  /** The type at a position in the open file. */
  async typeAt(position: number): Promise<Questions["hover"][1]> {
    const { checked } = this;
    const offset = checked?.places.offset(this.store.session.open, Math.max(position, 0));
    if (!checked || offset === undefined) return null;
    return this.engine.ask(checked.files, "hover", { offset }).catch(() => null);
  }

  private settle(outcome: Checked | Unfinished | undefined): void {
    this.outcome = outcome;
    for (const listener of this.listeners) listener();
  }
}
