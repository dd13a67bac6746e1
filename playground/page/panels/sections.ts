// The panels that are sections of the report as they stand.
import { button, make, remark } from "../dom.ts";
import { drawn } from "../engine/protocol.ts";
import { type Context, type Panel, ruledOut } from "./panel.ts";

export function sectionPanel(
  context: Context,
  name: "prove" | "audit" | "derive",
  doing: string,
  needs: string,
): Panel {
  return {
    doing,
    async draw({ body, ask }) {
      const markup = await ask(name, {});
      body.replaceChildren(markup === null ? ruledOut(context, needs) : drawn(markup));
    },
  };
}

export function leakPanel(context: Context): Panel {
  return {
    doing: "Searching for a leak",
    async draw({ body, report, ask }) {
      if (report.verdict === "accepted") {
        return body.replaceChildren(
          remark(
            "The program is accepted, so there is no leak to find. Make it reveal a secret, and two runs here will show that.",
          ),
        );
      }
      const leak = await ask("leak", {});
      if (!leak)
        return body.replaceChildren(
          ruledOut(context, "A program can be searched for a leak if its only errors are flows."),
        );
      const replays = leak.runs.map((inputs, index) =>
        button(`Try the ${index === 0 ? "first" : "second"} run`, () =>
          context.store.change({ panel: "run", inputs, observer: leak.observer }),
        ),
      );
      body.replaceChildren(drawn(leak.markup), make("div", { class: "tools" }, ...replays));
    },
  };
}
