#!/usr/bin/env python3
"""Holds the inference of one build to that of a released one, on generated and partly erased programs.

Whatever the released build accepts, the new build must accept with the same shape, and must accept again with the
released type as its `output`. The new build must also accept its own type as the `output`, and never blame itself.
The exit code is 1 if any of that fails; `--keep` saves the programs, so that a failure can be looked at.
"""
import argparse
import collections
import json
import pathlib
import random
import re
import subprocess
import sys
import tempfile

import mixed_programs

CALCULI = ["fg", "fgm", "slio", "cg"]
PERCENTS = [0, 3, 10, 25, 50, 75, 100]
MIXED_A_SEED = 7
INTERNAL_ERROR = "E0499"

TOKEN = re.compile(r'''"(?:\\.|[^"\\])*"|'?\w[\w']*|-\[|\]->|=\[|\]=>|->|=>|<=|>=|==|!=|:=|::|\\/|/\\|\s+|.''')
OPENERS = {"(", "[", "{", "-[", "=["}
CLOSERS = {")", "]", "}", "]->", "]=>"}
# How many labels follow each of these words in CG and SLIO*.
LABELS_AFTER = {"Labeled": 1, "ref": 1, "at": 1, "C": 2, "SLIO": 2}


class Tokens:
    def __init__(self, text):
        self.all = TOKEN.findall(text)

    def word(self, at):
        """The index of the first token from `at` on that is not white space."""
        while self.all[at].isspace():
            at += 1
        return at

    def until(self, at, stops):
        """The index of the first of `stops` from `at` on that is outside all brackets."""
        depth = 0
        while depth or self.all[at] not in stops:
            depth += (self.all[at] in OPENERS) - (self.all[at] in CLOSERS)
            at += 1
        return at

    def after_atom(self, at):
        at = self.word(at)
        return (self.until(at + 1, CLOSERS) if self.all[at] in OPENERS else at) + 1


def erase(body, calculus, strikes):
    """`body`, without each annotation for which `strikes()` is true."""
    tokens, out, at = Tokens(body + "\n;"), [], 0
    every = tokens.all
    while at < len(every) - 1:
        token, text, end = every[at], every[at], at + 1
        if token == "^" and strikes():
            text, end = "^_", tokens.after_atom(end)
        elif token == "@" and strikes():
            end = tokens.after_atom(end)
            text = "@_" if every[at + 1] != "*" and not strikes() else ""
        elif token == "-[" and strikes():
            text, end = "-[_]->", tokens.until(end, CLOSERS) + 1
        elif token in ("new", "inl", "inr", "nil", "Lb") and every[end] == "<" and strikes():
            end = tokens.until(end, {">"}) + 1
        elif token == "at" and strikes() and strikes():
            text, end = "", tokens.after_atom(end)
        elif token in LABELS_AFTER and calculus in ("cg", "slio") and every[end].isspace():
            for _ in range(LABELS_AFTER[token]):
                start, end = end, tokens.after_atom(end)
                text += " _" if strikes() else "".join(every[start:end])
        elif token == "rec" and strikes():
            name = tokens.word(end)
            text, end = f"rec {every[name]} ", tokens.until(name, {"="})
        elif token == ":" and strikes():
            text, end = ": _ ", tokens.until(end, {")", "="})
        out.append(text)
        at = end
    return "".join(out)


def shape(ty, calculus):
    """A printed type without its labels, its quantifiers and its brackets."""
    tokens, out, at = Tokens(ty + " ;"), [], 0
    while at < len(tokens.all):
        token, at = tokens.all[at], at + 1
        if token == "^":
            at = tokens.after_atom(at)
        elif token == "forall":
            at = tokens.until(at, {"."}) + 1
        elif token in ("[", "-[", "=["):
            at = tokens.until(at, CLOSERS) + 1
            out += ["->"] * (token == "-[")
        elif token not in ("(", ")", "=>") and not token.isspace():
            out.append(token)
            for _ in range(LABELS_AFTER.get(token, 0) * (calculus in ("cg", "slio"))):
                at = tokens.after_atom(at)
    return out


def run(*command, text=None):
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False).stdout


def generated(released, calculus, seed):
    """The declarations, the `output` and the body of an explicit program. Every fifth is a translation."""
    size = str(20 + seed % 7 * 20)
    if seed % 5 == 0 and calculus != "fg":
        source = run(released, "gen", "--calculus", "fg", "--seed", str(seed), "--size", "15")
        text = run(released, "translate", "-", "--calculus", "fg", "--to", calculus, "--simplify", text=source)
    else:
        text = run(released, "gen", "--calculus", calculus, "--seed", str(seed), "--size", size)
    return re.fullmatch(r"(.*?)^(output :.*?;\n)(.*)", text, re.S | re.M).groups()


def verdicts(binary, folder, calculus, programs):
    """What `check --json` says of each of `programs`, by name."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, parts in programs.items():
        (folder / f"{name}.{calculus}").write_text("".join(parts), encoding="utf-8")
    lines = run(binary, "check", "--json", str(folder)).splitlines() if programs else []
    said = {pathlib.Path(verdict["file"]).stem: verdict for verdict in map(json.loads, lines)}
    return {name: said[name] for name in programs}


def compare(options, folder, calculus):
    """Prints the counts for one calculus, and returns whether all is well."""
    programs = {}
    for seed in range(options.first, options.first + options.seeds):
        for number in range(seed * MIXED_A_SEED, (seed + 1) * MIXED_A_SEED):
            programs[f"mixed-{number}"] = mixed_programs.program(calculus, number)
        if options.mixed_only:
            continue
        head, output, body = generated(options.released, calculus, seed)
        for percent in PERCENTS:
            dice = random.Random(seed * 101 + percent)
            erased = erase(body, calculus, lambda: dice.randrange(100) < percent)
            # One inferred `let` sends even an explicit program through inference.
            programs[f"{seed}-{percent}"] = (head, output * dice.randrange(2), "let unused x = x in\n" + erased)

    old, new = (verdicts(binary, folder / "erased", calculus, programs) for binary in (options.released, options.new))
    counts, failures = collections.Counter(programs=len(programs)), []
    released_types, new_types = {}, {}
    for name, (head, output, body) in programs.items():
        before, after = old[name], new[name]
        if any(error["code"] == INTERNAL_ERROR for error in after["diagnostics"]):
            failures.append(("blames itself", "erased", name))
        if before["ok"] and not after["ok"]:
            failures.append(("no longer accepted", "erased", name))
        elif before["ok"] and shape(before["type"], calculus) != shape(after["type"], calculus):
            failures.append(("another shape", "erased", name))
        counts["accepted by both"] += before["ok"] and after["ok"]
        counts["of those, at another type"] += before["ok"] and after["ok"] and before["type"] != after["type"]
        counts["newly accepted"] += after["ok"] and not before["ok"]
        if before["ok"] and not output:
            released_types[name] = (head, f"output : {before['type']};\n", body)
        if after["ok"] and not output and after["type"] != before["type"]:
            new_types[name] = (head, f"output : {after['type']};\n", body)

    for kind, declared in (("released-type", released_types), ("new-type", new_types)):
        counts[f"{kind} outputs"] = len(declared)
        said = verdicts(options.new, folder / kind, calculus, declared)
        failures += [("not accepted as the output", kind, name) for name in declared if not said[name]["ok"]]
    print(f"{calculus}:", ", ".join(f"{count} {what}" for what, count in counts.items()) + f", {len(failures)} failures")
    for what, kind, name in failures:
        print(f"  {what}: {folder / kind / name}.{calculus}")
    return not failures


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", help="the released flowgrain binary")
    parser.add_argument("new", help="the binary to hold to it")
    parser.add_argument("--seeds", type=int, default=200, help=f"each gives {len(PERCENTS) + MIXED_A_SEED} programs a calculus")
    parser.add_argument("--mixed-only", action="store_true", help="only the small programs of mixed_programs.py")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--calculus", choices=CALCULI, action="append")
    parser.add_argument("--keep", type=pathlib.Path, help="a new folder to leave the programs in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        root = options.keep or pathlib.Path(temporary)
        results = [compare(options, root / calculus, calculus) for calculus in options.calculus or CALCULI]
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
