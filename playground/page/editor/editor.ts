// The editor. It shows the session's open file, and keeps the history and the cursor of each other one.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, nextDiagnostic, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";

import { prose } from "../dom.ts";
import type { Place } from "../engine/places.ts";
import type { Store } from "../session/session.ts";
import { settableMarks } from "./marks.ts";
import { flowPath, showPath } from "./path.ts";
import { wrapping } from "./wrapping.ts";

export interface Underline extends Place {
  warning: boolean;
  message: string;
}

const lit = settableMarks();

// Tab is not bound, so it leaves the editor as it does any other field.
const basics: Extension = [
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  history(),
  bracketMatching(),
  wrapping,
  EditorView.contentAttributes.of({ "aria-label": "The program's text" }),
  EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
  // The page takes Mod-Enter, to run the program.
  keymap.of([
    { key: "Mod-Enter", run: () => true },
    { key: "F8", run: nextDiagnostic },
  ]),
  keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
  flowPath,
  lit.field,
];

export class Editor {
  /** Told where the pointer or the cursor has moved to in the open file, or that the pointer has left the text. */
  onPoint: (position: number | undefined) => void = () => {};

  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly states = new Map<number, EditorState>();
  private shown = -1;
  private underlines: Underline[] = [];
  private path: (Place | undefined)[] = [];

  constructor(
    parent: HTMLElement,
    private readonly store: Store,
    more: Extension,
  ) {
    const follow = EditorView.updateListener.of((change) => {
      if (change.docChanged) this.publish();
      else if (change.selectionSet) this.onPoint(change.state.selection.main.head);
    });
    this.extensions = [basics, more, follow];
    this.view = new EditorView({ parent });
    this.view.contentDOM.addEventListener("mousemove", (event) => this.onPoint(this.positionUnder(event)));
    this.view.contentDOM.addEventListener("mouseleave", () => this.onPoint(undefined));
    store.watch(["files"], () => ([this.underlines, this.path] = [[], []]));
    store.watch(["files", "open"], () => this.showOpenFile());
    this.showOpenFile();
  }

  get cursor(): number {
    return this.view.state.selection.main.head;
  }

  underline(underlines: Underline[]): void {
    this.underlines = underlines;
    const own = underlines.filter(({ file }) => file === this.shown);
    const diagnostics = own.map(({ from, to, warning, message }): Diagnostic => ({
      from,
      to,
      message,
      severity: warning ? "warning" : "error",
      renderMessage: () => prose(message),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /** A step that has no place is not drawn, and keeps its number. */
  drawPath(path: (Place | undefined)[]): void {
    this.path = path;
    const steps = path.flatMap((place, index) => (place?.file === this.shown ? { ...place, number: index + 1 } : []));
    this.view.dispatch({ effects: showPath(this.view.state.doc, steps) });
  }

  light(place: Place | undefined): void {
    const isShown = place?.file === this.shown && place.from < place.to;
    const marks = isShown ? [Decoration.mark({ class: "lit-term" }).range(place.from, place.to)] : [];
    this.view.dispatch({ effects: lit.set.of(Decoration.set(marks)) });
  }

  /** Opens the place's file, and scrolls the editor but not the page. */
  reveal({ file, from }: Place): void {
    if (file !== this.shown) this.store.change({ open: file });
    const [{ top }, frame] = [this.view.lineBlockAt(from), this.view.scrollDOM];
    const isInSight =
      top >= frame.scrollTop && top + 2 * this.view.defaultLineHeight <= frame.scrollTop + frame.clientHeight;
    if (!isInSight) frame.scrollTop = top - frame.clientHeight / 3;
  }

  goTo(place: Place): void {
    this.reveal(place);
    this.view.dispatch({ selection: { anchor: place.from }, scrollIntoView: true });
    this.view.focus();
  }

  /** As one edit, which can be undone. */
  rewrite(text: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, selection: { anchor: Math.min(this.cursor, text.length) }, userEvent: "format" });
  }

  /** The character that the pointer is on. */
  private positionUnder({ clientX: x, clientY: y }: MouseEvent): number | undefined {
    const nearest = this.view.posAtCoords({ x, y }) ?? 0;
    return [nearest, Math.max(nearest - 1, 0)].find((position) => {
      const box = this.view.coordsForChar(position);
      return box !== null && box.left <= x && x <= box.right;
    });
  }

  private publish(): void {
    const { files } = this.store.session;
    this.store.change({
      files: files.with(this.shown, { ...files[this.shown], text: this.view.state.doc.toString() }),
    });
  }

  private showOpenFile(): void {
    const { files, open } = this.store.session;
    this.states.set(this.shown, this.view.state);
    const [kept, { text }] = [this.states.get(open), files[open]];
    const isCurrent = kept?.doc.toString() === text;
    if (isCurrent && open === this.shown) return;
    this.shown = open;
    this.view.setState(isCurrent ? kept : EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.dispatch({ effects: EditorView.scrollIntoView(this.cursor, { y: "center" }) });
    this.underline(this.underlines);
    this.drawPath(this.path);
    this.light(undefined);
  }
}
