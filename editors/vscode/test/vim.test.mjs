// The Vim files, in a real Vim. They are tested here because the two grammars share their samples.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { inRepository, keywords, samples } from "./support.mjs";

const groups = {
  comment: "Comment",
  keyword: "Keyword",
  string: "String",
  escape: "SpecialChar",
  invalid: "Error",
  number: "Number",
  name: "",
  label: "Special",
  constructor: "Identifier",
  module: "Include",
  type: "Type",
  function: "Function",
};

/** The highlight group at the first and last byte of each piece, in a file with this extension. */
function groupsOf(pieces, extension) {
  const folder = mkdtempSync(join(tmpdir(), "flowgrain-vim-"));
  const places = pieces.map(({ line, before, piece }) => [line, Buffer.byteLength(before), Buffer.byteLength(piece)]);
  writeFileSync(join(folder, "places.json"), JSON.stringify(places));
  writeFileSync(
    join(folder, "script.vim"),
    `set nocompatible encoding=utf-8 noswapfile
    let &runtimepath = $PLUGIN . ',' . &runtimepath
    syntax on
    for group in ${JSON.stringify(Object.values(groups).filter(Boolean))}
      execute 'highlight! link' group 'NONE'
    endfor
    let found = []
    for [line, start, length] in json_decode(readfile('places.json')[0])
      " A new buffer each time, since Vim remembers the state of the line that it last read.
      execute 'edit! sample' . len(found) . '.${extension}'
      call setline(1, line)
      call add(found, join(uniq(map([start + 1, start + length], 'synIDattr(synIDtrans(synID(1, v:val, 1)), "name")'))))
    endfor
    call writefile([json_encode(found)], 'found.json')
    qall!`,
  );
  try {
    const options = { cwd: folder, env: { ...process.env, PLUGIN: inRepository("editors/vim") }, timeout: 60_000 };
    execFileSync("vim", ["-u", "NONE", "-i", "NONE", "-es", "-S", "script.vim"], options);
    return JSON.parse(readFileSync(join(folder, "found.json"), "utf8"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test("each piece has its group", () => {
  groupsOf(samples, "fg").forEach((group, place) => {
    const { line, kind } = samples[place];
    assert.equal(group, groups[kind], line);
  });
});

test("every keyword is marked, under each extension", () => {
  const pieces = keywords.map((word) => ({ line: word, before: "", piece: word }));
  for (const extension of ["fg", "fgm", "slio", "cg"]) {
    groupsOf(pieces, extension).forEach((group, place) => assert.match(group, /^(Keyword|Type|Constant)$/, keywords[place]));
  }
});
