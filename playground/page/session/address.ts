// Keeps the session in the address bar, and follows that when the user changes it.
import { notify } from "../dom.ts";
import { fromFragment, toFragment } from "./link.ts";
import { type Session, sessionFrom, Store } from "./session.ts";

/** Browsers limit how often the address may change. Until it has, a draft in the tab's storage covers a reload. */
const DELAY = 400;
const DRAFT = `flowgrain draft ${location.pathname}`;

function keepDraft(session: Session | null): void {
  try {
    sessionStorage.setItem(DRAFT, JSON.stringify(session && { fragment: location.hash, session }));
  } catch {
    // Storage is full or forbidden, and the address alone must do.
  }
}

function draft(): Session | undefined {
  try {
    const { fragment, session } = JSON.parse(sessionStorage.getItem(DRAFT) ?? "");
    return fragment === location.hash ? sessionFrom(session) : undefined;
  } catch {
    return undefined;
  }
}

async function linked(): Promise<Session | undefined> {
  try {
    return await fromFragment(location.hash);
  } catch (error) {
    notify(`This link cannot be opened: ${(error as Error).message}.`);
    return undefined;
  }
}

export class Address {
  private timer: number | undefined;
  /** Counts saves and navigations, so that a save that has been overtaken writes nothing. */
  private turn = 0;

  static async read(): Promise<Address> {
    const unsaved = draft();
    const address = new Address(new Store(unsaved ?? (await linked()) ?? (await fromFragment(""))));
    if (unsaved) await address.save();
    return address;
  }

  private constructor(readonly store: Store) {
    store.watch([], () => {
      keepDraft(store.session);
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => this.save(), DELAY);
    });
    window.addEventListener("hashchange", async () => {
      const turn = this.cancelSave();
      const session = await linked();
      if (session && turn === this.turn) store.change(session);
    });
  }

  /** Brings the address up to date. */
  async save(): Promise<void> {
    const [turn, session] = [this.cancelSave(), this.store.session];
    const fragment = await toFragment(session);
    if (turn !== this.turn) return;
    history.replaceState(null, "", fragment);
    keepDraft(session === this.store.session ? null : this.store.session);
  }

  /** Opens another program. The Back button returns to this one. */
  async visit(session: Session): Promise<void> {
    await this.save();
    history.pushState(null, "", location.href);
    this.store.change(session);
    await this.save();
  }

  private cancelSave(): number {
    clearTimeout(this.timer);
    return ++this.turn;
  }
}
