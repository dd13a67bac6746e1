// A long line wraps, and goes on under its own indentation, as in the report.
import { type Extension, RangeSetBuilder } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";

function indents({ state: { doc }, viewport }: EditorView): DecorationSet {
  const lines = new RangeSetBuilder<Decoration>();
  for (let number = doc.lineAt(viewport.from).number; number <= doc.lineAt(viewport.to).number; number++) {
    const { from, text } = doc.line(number);
    const spaces = text.search(/[^ ]/);
    if (spaces > 0) lines.add(from, from, Decoration.line({ attributes: { style: `--indent:${spaces}` } }));
  }
  return lines.finish();
}

export const wrapping: Extension = [
  EditorView.lineWrapping,
  ViewPlugin.define(
    (view) => ({
      lines: indents(view),
      update(change: ViewUpdate) {
        if (change.docChanged || change.viewportChanged) this.lines = indents(change.view);
      },
    }),
    { decorations: (plugin) => plugin.lines },
  ),
];
