// Types: in a tip under the pointer, and in a line that follows the cursor, for a keyboard or a finger.
import type { Extension } from "@codemirror/state";
import { EditorView, hoverTooltip } from "@codemirror/view";

import type { Checker } from "../checker.ts";
import { make } from "../dom.ts";
import { drawn } from "../engine/protocol.ts";

const DELAY = 120;

export function types(checker: Checker, line: HTMLElement): Extension {
  const tip = hoverTooltip(
    async (_, position, side) => {
      const found = await checker.typeAt(side < 0 ? position - 1 : position);
      if (!found) return null;
      const create = () => ({ dom: make("code", { class: "type-tip" }, drawn(found)) });
      return { pos: position, above: true, create };
    },
    { hoverTime: DELAY, hideOnChange: true },
  );

  let [timer, cursor]: (number | undefined)[] = [];
  const showAtCursor = async () => {
    const asked = cursor;
    // A cursor just after a name counts as on it.
    const found =
      asked === undefined ? undefined : ((await checker.typeAt(asked)) ?? (await checker.typeAt(asked - 1)));
    if (asked === cursor) line.replaceChildren(found ? drawn(found) : "");
  };
  checker.watch(showAtCursor);
  const follow = EditorView.updateListener.of(({ state, view }) => {
    const head = view.hasFocus ? state.selection.main.head : undefined;
    if (head === cursor) return;
    cursor = head;
    clearTimeout(timer);
    timer = window.setTimeout(showAtCursor, DELAY);
  });
  return [tip, follow];
}
