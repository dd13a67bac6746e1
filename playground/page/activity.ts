// Says what is taking long, with a button to stop it.
import { byId } from "./dom.ts";
import { type Engine, Unfinished } from "./engine/client.ts";

/** Work that ends sooner is not shown, in milliseconds. */
const PATIENCE = 250;

export class Activity {
  private readonly slow = new Set<{ doing: string; engine: Engine }>();

  constructor() {
    byId("stop").addEventListener("click", () => this.stop());
  }

  async during<Result>(doing: string, engine: Engine, work: Promise<Result>): Promise<Result> {
    const task = { doing, engine };
    const timer = setTimeout(() => {
      this.slow.add(task);
      this.show();
    }, PATIENCE);
    try {
      return await work;
    } finally {
      clearTimeout(timer);
      this.slow.delete(task);
      this.show();
    }
  }

  private stop(): void {
    // The button is about to go, and the keyboard's place must not go with it.
    byId("panel").focus({ preventScroll: true });
    for (const { engine } of this.slow) engine.stop(new Unfinished("Stopped."));
  }

  private show(): void {
    const [task] = this.slow;
    byId("working").hidden = !task;
    byId("doing").textContent = task ? `${task.doing}…` : "";
  }
}
