// A flow path on the source: a numbered stop at each step, and the report's arrows between them.
import type { Extension, StateEffect, Text } from "@codemirror/state";
import { Decoration, type EditorView, layer, type LayerMarker, WidgetType } from "@codemirror/view";

import { arrow, routes } from "../../../src/views/report/paths.js";
import { make } from "../dom.ts";
import { settableMarks } from "./marks.ts";

export interface Step {
  number: number;
  from: number;
  to: number;
}

const SVG = "http://www.w3.org/2000/svg";
/** In pixels. The lanes run in the padding that editor.css gives each line. */
const [STOP_RADIUS, LANES_END] = [7.5, 23];

const { field, set } = settableMarks();

class Stop extends WidgetType {
  constructor(readonly step: number) {
    super();
  }

  override eq(other: Stop): boolean {
    return other.step === this.step;
  }

  toDOM(): HTMLElement {
    return make("span", { class: "stop", "data-step": String(this.step), "aria-hidden": "true" });
  }

  override ignoreEvent(): boolean {
    return false;
  }
}

class Arrows implements LayerMarker {
  constructor(readonly shape: string) {}

  eq(other: Arrows): boolean {
    return other.shape === this.shape;
  }

  draw(): HTMLElement {
    const [canvas, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
    canvas.classList.add("arrows");
    path.setAttribute("d", this.shape);
    canvas.append(path);
    return make("div", {}, canvas);
  }
}

function arrowsOf(view: EditorView): Arrows[] {
  const frame = view.scrollDOM.getBoundingClientRect();
  const [left, top] = [frame.left - view.scrollDOM.scrollLeft, frame.top - view.scrollDOM.scrollTop];
  const [margin, lineHeight] = [
    view.contentDOM.getBoundingClientRect().left - left + LANES_END,
    view.defaultLineHeight,
  ];
  const stops: { step: number; x: number; y: number }[] = [];
  view.state.field(field).between(0, view.state.doc.length, (from, _, { spec: { widget } }) => {
    if (!(widget instanceof Stop)) return;
    const box = view.contentDOM.querySelector(`.stop[data-step="${widget.step}"]`)?.getBoundingClientRect();
    // A line that is far out of sight is not drawn, and an arrow need only head its way.
    const y = box ? box.top + box.height / 2 : view.documentTop + view.lineBlockAt(from).top + lineHeight / 2;
    stops.push({ step: widget.step, x: box ? box.left + box.width / 2 - left : margin + lineHeight, y: y - top });
  });
  stops.sort((a, b) => a.step - b.step);
  const ways = routes(stops, { lineHeight, margin, stopRadius: STOP_RADIUS, levels: [0, -2, 2] });
  return ways.map(({ corners }) => new Arrows(arrow(corners)));
}

export const flowPath: Extension = [
  field,
  layer({
    above: true,
    markers: arrowsOf,
    update: (change) =>
      change.geometryChanged || change.viewportChanged || change.startState.field(field) !== change.state.field(field),
  }),
];

/** Each step is marked to the end of its first line. */
export function showPath(doc: Text, steps: Step[]): StateEffect<unknown> {
  const marks = steps.flatMap(({ number, from, to }) => {
    const stop = Decoration.widget({ widget: new Stop(number), side: 1 }).range(from);
    const end = Math.min(to, doc.lineAt(from).to);
    return from < end ? [stop, Decoration.mark({ class: "on-path" }).range(from, end)] : [stop];
  });
  return set.of(Decoration.set(marks, true));
}
