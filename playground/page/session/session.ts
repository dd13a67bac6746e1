// All that a link carries and a reload keeps.
import { CALCULI, type Calculus, type File, type Inputs } from "../engine/protocol.ts";

export const PANELS = {
  check: "Check",
  translate: "Translate",
  run: "Run",
  leak: "Leak",
  prove: "Prove",
  audit: "Audit",
  derive: "Derive",
} as const;
export type PanelName = keyof typeof PANELS;

export interface Session {
  /** The program, and then what it may import. */
  files: File[];
  /** Which file the editor shows. */
  open: number;
  panel: PanelName;
  /** Null leaves the choice to the page. */
  target: Calculus | null;
  simplify: boolean;
  /** Only those that the user has set. */
  inputs: Inputs;
  observer: string | null;
}

export const MOST_FILES = 32;

const isKey = <Table extends object>(table: Table, key: unknown): key is keyof Table =>
  typeof key === "string" && Object.hasOwn(table, key);

export function calculusOf(name: string): Calculus | undefined {
  const extension = name.match(/\.(\w+)$/)?.[1];
  return isKey(CALCULI, extension) ? extension : undefined;
}

export const baseName = (name: string): string => name.slice(name.lastIndexOf("/") + 1);

/** A session from data that anyone may have written. It must have files, and any other part that is amiss is left out. */
export function sessionFrom(data: unknown): Session {
  const { files, open, panel, target, simplify, inputs, observer }: Record<string, unknown> = Object(data);
  const isFile = (file: Partial<File> | null): file is File =>
    typeof file?.name === "string" && typeof file.text === "string";
  const isInput = (input: unknown) =>
    Array.isArray(input) && input.length === 2 && input.every((part) => typeof part === "string");
  if (!Array.isArray(files) || !files.every(isFile) || !calculusOf(files[0]?.name ?? ""))
    throw new Error("it holds no program");
  if (files.length > MOST_FILES) throw new Error(`it holds more than ${MOST_FILES} files`);
  if (new Set(files.map((file) => file.name)).size < files.length) throw new Error("two of its files have one name");
  return {
    // The editor has only one kind of line end, and the engine's offsets must be its own.
    files: files.map(({ name, text }) => ({ name, text: text.replace(/\r\n?/g, "\n") })),
    open: typeof open === "number" && open in files ? open : 0,
    panel: isKey(PANELS, panel) ? panel : "check",
    target: isKey(CALCULI, target) ? target : null,
    simplify: simplify !== false,
    inputs: Array.isArray(inputs) ? inputs.filter(isInput) : [],
    observer: typeof observer === "string" ? observer : null,
  };
}

/** The session of the moment. A change makes a new one, so parts can be compared by identity. */
export class Store {
  private readonly listeners: ((before: Session) => void)[] = [];

  constructor(public session: Session) {}

  change(parts: Partial<Session>): void {
    const before = this.session;
    this.session = { ...before, ...parts };
    for (const listener of this.listeners) listener(before);
  }

  /** Calls `listener` after each change to one of these parts, or to any if none is named. */
  watch(parts: (keyof Session)[], listener: () => void): void {
    this.listeners.push((before) => {
      if (parts.length === 0 || parts.some((part) => before[part] !== this.session[part])) listener();
    });
  }
}
