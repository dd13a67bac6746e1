// The errors and warnings. The editor draws the path of the one that was last pointed at.
import type { Checked } from "../checker.ts";
import { all, button, make, remark } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { drawn, type Problem } from "../engine/protocol.ts";
import { PANELS, type PanelName } from "../session/session.ts";
import type { Context, Panel } from "./panel.ts";

/** As on a card, a longer path shows only its ends. */
const STEPS_AT_EACH_END = 15;

const NEXT: [PanelName, string][] = [
  ["translate", "it into another calculus, and point at a term to see what it became."],
  ["run", "it on your own inputs, and see what each observer sees."],
  ["prove", "that its checks and contracts never fail."],
  ["audit", "which inputs reach which outputs, and through which releases."],
  ["derive", "its type, rule by rule."],
];

function drawPathOf(editor: Editor, { places }: Checked, problem: Problem | undefined): void {
  const path = problem?.path ?? [];
  const isShown = (index: number) => index < STEPS_AT_EACH_END || index >= path.length - STEPS_AT_EACH_END;
  editor.drawPath(path.map((span, index) => (isShown(index) ? places.of(span) : undefined)));
}

/** Underlines each problem, and draws the first path. */
export function markProblems(editor: Editor, checked: Checked | undefined): void {
  const problems = checked?.report.problems ?? [];
  const underlines = problems.flatMap(({ span, warning, code, message }) => {
    const place = span && checked?.places.of(span);
    return place ? { ...place, warning, message: `${code}: ${message}` } : [];
  });
  editor.underline(underlines);
  if (checked)
    drawPathOf(
      editor,
      checked,
      problems.find(({ path }) => path.length > 0),
    );
  else editor.drawPath([]);
}

export function checkPanel({ store, editor }: Context): Panel {
  const opener = (panel: PanelName, label: string = PANELS[panel]) => button(label, () => store.change({ panel }));
  return {
    doing: "Checking",
    async draw(turn) {
      const { body, report } = turn;
      body.replaceChildren(drawn(report.markup));
      all(body, ".diagnostic").forEach((card, index) => {
        const problem = report.problems[index];
        const summary = make("summary", {}, `What ${problem.code} means`);
        card.append(make("details", { class: "explanation" }, summary, drawn(problem.explanation)));
        if (problem.path.length === 0) return;
        for (const event of ["pointerenter", "focusin"]) {
          card.addEventListener(event, () => turn.files === store.session.files && drawPathOf(editor, turn, problem));
        }
      });
      if (report.verdict === "accepted") {
        const next = NEXT.map(([panel, words]) => make("li", {}, opener(panel), make("span", {}, words)));
        body.append(remark("The program keeps to its labels."), make("ul", { class: "next" }, ...next));
      } else if (report.verdict === "rejected" && report.setup) {
        body.prepend(make("div", { class: "tools" }, opener("leak", "Find two runs that show the leak")));
      }
    },
  };
}
