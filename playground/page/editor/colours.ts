// Highlighting, by the checker's own lexer. That takes linear time, so it runs here and the colours never lag.
import { type Extension, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";

import type { Instance } from "../engine/instance.ts";
import { Offsets } from "../engine/places.ts";
import type { Colour } from "../engine/protocol.ts";

/** Further into a text, it is plain. */
const MOST_COLOURED = 256 << 10;

export function colours(lexer: Instance): Extension {
  const marks: Record<string, Decoration> = {};
  const colour = (doc: Text): DecorationSet => {
    const text = doc.sliceString(0, MOST_COLOURED);
    const offsets = new Offsets(text);
    let tokens: Colour[] = [];
    lexer({ colours: text }, (message) => {
      if ("reply" in message) tokens = message.reply as Colour[];
    });
    const markOf = (name: string) => (marks[name] ??= Decoration.mark({ class: name }));
    return Decoration.set(
      tokens.map(([start, end, name]) => markOf(name).range(offsets.toUnit(start), offsets.toUnit(end))),
    );
  };
  return StateField.define<DecorationSet>({
    create: (state) => colour(state.doc),
    update: (old, change) => (change.docChanged ? colour(change.newDoc) : old),
    provide: (field) => EditorView.decorations.from(field),
  });
}
