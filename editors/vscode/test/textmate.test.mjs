import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import test from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { inRepository, keywords, programs, samples } from "./support.mjs";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const manifest = JSON.parse(readFileSync(inRepository("editors/vscode/package.json"), "utf8"));
const [{ scopeName, path }] = manifest.contributes.grammars;
const grammar = await new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(readFileSync(inRepository(`editors/vscode/${path}`), "utf8"), path),
}).loadGrammar(scopeName);

const scopes = {
  comment: /^comment\./,
  keyword: /^(keyword\.(control|other)|storage\.type)/,
  string: /^string\./,
  escape: /^constant\.character\.escape/,
  invalid: /^invalid\./,
  number: /^constant\.numeric/,
  name: /^variable\.other\.flowgrain/,
  label: /\.label\./,
  constructor: /\.enummember\./,
  module: /\.namespace\./,
  type: /^support\.type/,
  function: /^entity\.name\.function/,
};

/** The innermost scope of the one token that covers `piece`. */
function scopeOf(line, start, piece) {
  const { tokens } = grammar.tokenizeLine(line, textmate.INITIAL);
  const token = tokens.find((token) => token.startIndex <= start && start + piece.length <= token.endIndex);
  return token?.scopes.at(-1) ?? "split";
}

test("each piece has its scope", () => {
  for (const { line, before, piece, kind } of samples) {
    assert.match(scopeOf(line, before.length, piece), scopes[kind], line);
  }
});

test("every keyword is marked, and no longer word is", () => {
  assert.ok(keywords.length > 40);
  for (const word of keywords) {
    assert.match(scopeOf(word, 0, word), /^(keyword|storage|support\.type|constant\.language)/, word);
    for (const longer of [`${word}_`, `x${word}`, `${word}₁`]) assert.match(scopeOf(longer, 0, longer), scopes.name);
  }
});

test("the examples have nothing invalid, and leave nothing open", () => {
  assert.ok(programs.length > 20);
  for (const program of programs) {
    let state = textmate.INITIAL;
    for (const line of readFileSync(program, "utf8").split("\n")) {
      const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
      assert.ok(!tokens.some((token) => scopes.invalid.test(token.scopes.at(-1))), line);
      state = ruleStack;
    }
    assert.equal(state.depth, 1, program);
  }
});

test("a half-typed line does not colour the next definition", () => {
  for (const broken of ['def f = "open', "def f (x : int", "lattice { L < H }", 'import "a', "x : int^(L"]) {
    const { ruleStack } = grammar.tokenizeLine(broken, textmate.INITIAL);
    const { tokens } = grammar.tokenizeLine("def next = 1", ruleStack);
    assert.match(tokens.find((token) => token.startIndex === 4).scopes.at(-1), scopes.function, broken);
  }
});
