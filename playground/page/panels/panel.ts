// What a panel is, and what it is given.
import type { Checked } from "../checker.ts";
import { button, make, remark } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Output, Questions } from "../engine/protocol.ts";
import type { Address } from "../session/address.ts";
import type { Session, Store } from "../session/session.ts";

export interface Context {
  store: Store;
  address: Address;
  editor: Editor;
}

/** One drawing of a panel. */
export interface Turn extends Checked {
  /** Where the results go. */
  body: HTMLElement;
  /** Throws if the work is stopped, or the drawing is no longer wanted. */
  ask<Name extends keyof Questions>(
    name: Name,
    details: Questions[Name][0],
    onOutput?: (output: Output) => void,
  ): Promise<Questions[Name][1]>;
}

export interface Panel {
  /** What to say while it is slow. */
  doing: string;
  /** The parts of the session, besides the files, that its results depend on. */
  settings?: (keyof Session)[];
  /** These stay while the results change. */
  controls?: HTMLElement;
  draw(turn: Turn): Promise<void>;
}

/** In place of results that the program's errors rule out. */
export function ruledOut({ store }: Context, why: string): HTMLElement {
  const tools = make(
    "span",
    { class: "tools" },
    button("Show the errors", () => store.change({ panel: "check" })),
  );
  return remark(why, tools);
}
