// Brings the report's markup to life inside the page.
import { followRoutes } from "../../../src/views/report/flows.js";
import { drawPath } from "../../../src/views/report/paths.js";
import type { Checker } from "../checker.ts";
import { all } from "../dom.ts";
import type { PanelName } from "../session/session.ts";
import type { Context } from "./panel.ts";

/** The panel for each section that the report links to. */
const SECTIONS: Record<string, PanelName> = { "#witness": "leak", "#proof": "prove" };

/** For markup that has just been drawn. */
export function enliven(body: HTMLElement): void {
  all(body, ".diagnostic").forEach(drawPath);
  all(body, ".flows").forEach(followRoutes);
  // A step of a path takes the focus for its place, and nothing in an excerpt does.
  for (const excerpt of all(body, ".flow")) excerpt.removeAttribute("tabindex");
  for (const place of all(body, "[data-at]").filter((own) => !own.closest(".path"))) {
    Object.assign(place, { tabIndex: 0, role: "link" });
  }
}

export function followClicks(panel: HTMLElement, { store, editor }: Context, checker: Checker): void {
  const goToPlace = (target: Element) => {
    const at = (target.closest("[data-at]") ?? target.closest(".path li")?.querySelector("[data-at]"))?.getAttribute(
      "data-at",
    );
    const place = at ? checker.checked?.places.of([Number(at), Number(at)]) : undefined;
    if (place) editor.goTo(place);
    return place !== undefined;
  };
  panel.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && goToPlace(event.target as Element)) event.preventDefault();
  });
  panel.addEventListener("click", (event) => {
    const target = event.target as HTMLElement;
    const link = target.closest("a")?.hash;
    if (link) {
      // The fragment holds the program, so no link may change it.
      event.preventDefault();
      if (link in SECTIONS) store.change({ panel: SECTIONS[link] });
      else panel.querySelector(link)?.scrollIntoView();
    } else if (target.dataset.unfold) {
      for (const step of all(panel, ".tree details")) step.toggleAttribute("open", target.dataset.unfold === "true");
    } else {
      goToPlace(target);
    }
  });
}
