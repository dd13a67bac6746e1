// What the page and the engine say to each other. The other side is `playground/engine` and `src/views/report/panels.rs`.

/** HTML that the engine wrote, with all of a program's text escaped. */
export type Markup = string & { readonly isMarkup: true };

/** The one way in which a string becomes elements. */
export function drawn(markup: Markup): DocumentFragment {
  const template = document.createElement("template");
  template.innerHTML = markup;
  return template.content;
}

export const CALCULI = { fg: "FG", fgm: "FG⁻", slio: "SLIO*", cg: "CG" } as const;
export type Calculus = keyof typeof CALCULI;

export interface File {
  name: string;
  text: string;
}

/** Offsets in bytes, into all of a program's files. */
export type Span = [start: number, end: number];
export type Inputs = [name: string, literal: string][];

export interface Problem {
  code: string;
  warning: boolean;
  message: string;
  span: Span | null;
  path: Span[];
  explanation: Markup;
}

export interface Setup {
  inputs: { name: string; type: Markup; default: string }[];
  observers: string[];
}

export interface Report {
  verdict: "accepted" | "rejected" | "undecided";
  summary: Markup;
  /** A card for each problem. */
  markup: Markup;
  files: [name: string, base: number][];
  problems: Problem[];
  setup: Setup | null;
}

export interface Translation {
  markup: Markup;
  text: string | null;
  /** The source's terms, outer ones first. A bound variable has no span. */
  terms: [span: Span | null, lastInside: number][];
}

/** Each question about a program: what it takes, and its answer. That is null if the program's verdict rules it out. */
export interface Questions {
  check: [{}, Report];
  hover: [{ offset: number }, Markup | null];
  translate: [{ to: Calculus; simplify: boolean }, Translation | null];
  run: [
    { inputs: Inputs; observer: string | null },
    ({ unsent: number } & ({ result: string } | { markup: Markup })) | null,
  ];
  leak: [{}, { markup: Markup; observer: string | null; runs: Inputs[] } | null];
  prove: [{}, Markup | null];
  audit: [{}, Markup | null];
  derive: [{}, Markup | null];
}

export type Colour = [start: number, end: number, className: string];
export type Request = { colours: string } | { format: File } | { about: [File[], object] };

export interface Output {
  name: string;
  value: string;
}

/** A request gets any number of outputs, and then one of the others. */
export type Message = { output: Output } | { reply: unknown } | { failure: string };
