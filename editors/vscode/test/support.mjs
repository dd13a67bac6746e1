import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** The parser's own list, so that a new keyword fails the tests until each grammar has it. */
export const keywords = readFileSync(inRepository("syntax/src/words.rs"), "utf8")
  .match(/^keywords! \{([^}]*)\}/m)[1]
  .match(/[^\s"]+/g);

export const programs = ["examples", "leaks"].flatMap((folder) =>
  readdirSync(inRepository(folder), { recursive: true })
    .filter((name) => /\.(fg|fgm|slio|cg)$/.test(name))
    .map((name) => inRepository(`${folder}/${name}`)),
);

/** A line, the piece of it in «», and what that piece is. Both grammars must agree with each. */
export const samples = [
  ["«// let \"x» ", "comment"],
  ["/* a /* b */ «let» x", "keyword"],
  ['"a \\" «// let»" x', "string"],
  ['"a\\\\" «let»', "keyword"],
  ['"«\\u00e9»"', "escape"],
  ['"«\\q»"', "invalid"],
  ["«12ab»", "invalid"],
  ["x + «12»", "number"],
  ["«x12»", "name"],
  ["«let'» + 1", "name"],
  ["«éin» + 1", "name"],
  ["«変if» + 1", "name"],
  ["fun «'if» -> x", "label"],
  ["x : int^«H»", "label"],
  ["x : int^(L, {«Ann»})", "label"],
  ["x : int^(L \\/ H) = «Some» 1", "constructor"],
  ["«List».map f", "module"],
  ["x : «Labeled» H int", "type"],
  ["x : «array» int", "type"],
  ["Array.length «array»", "name"],
  ["lattice { L < M; L < «H» };", "label"],
  ["lattice { L < M; L < H } * «integrity» { T < U };", "keyword"],
  ["lattice powerset { A }; «powerset»", "name"],
  ['import "a.fg" «as» A;', "keyword"],
  ["f «as» 1", "name"],
  ["def «withdraw» n = n", "function"],
  ["def f { x = y } «requires» y >= 0 = y", "keyword"],
  ["def f x requires x == 1 «ensures» result <= 2 = x", "keyword"],
  ["def f x = «requires» x", "name"],
  ["declassify «is_pin» guess = guess == pin", "function"],
  ["export «exception» Empty;", "keyword"],
  ["«exception» List.sum", "name"],
  ["«trace» : a{0,3};", "keyword"],
  ["«trace» := 1", "name"],
  ["let rec f x = g x «and» g x = f x in f", "keyword"],
  ["«and» == 1", "name"],
].map(([marked, kind]) => {
  const [before, piece, after] = marked.split(/[«»]/);
  return { line: before + piece + after, before, piece, kind };
});
