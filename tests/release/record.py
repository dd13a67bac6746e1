#!/usr/bin/env python3
"""Writes tests/release/stored from what the release does. Usage, in the repository: record.py RELEASED_BINARY

Give it only a build of RELEASE. Run it again to store more cases, and never to make a failing test pass.
"""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASE = "0d32ff5"
BINARY = Path(sys.argv[1]).resolve()
STORED = Path(__file__).parent / "stored"
CALCULI = ["fg", "fgm", "slio", "cg"]

# The files that CALLS work on.
FILES = {
    "ok.fg": "input pin : int^H = 7;\nlet double x = x + x in\n(double pin, double 1)\n",
    "ok.cg": "input pin : Labeled H int = 7;\nunlabel pin\n",
    "leak.fg": "input pin : int^H = 7;\noutput : bool^L;\npin == 0\n",
    "syntax.fgm": "let x = in\n",
    "scope.slio": "ret nope\n",
    "loop.fg": "let rec go n = if n < 1000 then go (n + 1) else n in go 0\n",
    "untidy.fg": "1+2",
}
READERS = ["check", "check --json", "run", "elaborate", "translate --to cg", "verify", "verify --json", "leak",
           "leak --json", "derive", "report -o -", "fmt --check"]
CALLS = [
    f"{command} {rest}"
    for command in READERS
    for rest in ["ok.fg", "leak.fg", "syntax.fgm", "scope.slio", "missing.fg", "ok.fg --max-bytes 9", "ok.fg --bad"]
] + [
    "check ok.fg ok.cg leak.fg missing.fg", "check --json ok.fg ok.cg leak.fg", "check --explicit ok.fg",
    "check --explicit --json ok.cg", "check ok.fg --calculus fgm", "check ok.fg --max-nesting 0",
    "check ok.fg --max-nodes 2", "check leak.fg --color never --max-errors 1 --max-steps 2 --solver-budget 1000000",
    "run ok.fg --input pin=21", "run ok.fg --input pin=true", "run ok.fg --input nope=1", "run leak.fg --unchecked",
    "run loop.fg --fuel 50", "run loop.fg --fuel 0 --max-memory 1M", "translate ok.cg --to fg --simplify --applied",
    "translate ok.fg --to slio --output out.slio", "translate ok.fg --to cg -o ok.fg", "translate ok.fg",
    "verify --json ok.cg --to fg,slio --simplify --seed 1 --trials 2", "verify --json loop.fg --fuel 50",
    "leak --json leak.fg --observer H --seed 1 --trials 9", "leak --json leak.fg --observer M",
    "derive ok.cg --format latex -o out.tex", "report ok.fg", "fmt --check untidy.fg", "fmt untidy.fg", "fmt syntax.fgm",
    "gen --calculus cg --seed 7 --size 20", "gen --calculus fg --size 99999999999", "explain", "explain E0301",
    "explain 301", "explain E9999", "lsp --stdio", "completions bash", "completions zsh", "completions fish",
    "completions elvish", "completions powershell", "--help", "--version", "",
]


def flowgrain(arguments, text="", folder=None):
    command = [BINARY, *shlex.split(arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, cwd=folder, check=False)


def released_programs(*paths):
    """The name and the text of each program in these paths of the release."""
    names = subprocess.check_output(["git", "ls-tree", "--full-tree", "-r", "--name-only", RELEASE, *paths], text=True)
    for name in names.splitlines():
        if name.rsplit(".", 1)[-1] in CALCULI:
            yield name, subprocess.check_output(["git", "show", f"{RELEASE}:{name}"], text=True)


def verdict(text, calculus):
    checked = json.loads(flowgrain(f"check --json --calculus {calculus} -", text).stdout)
    if not checked["ok"]:
        return {"rejected": checked["diagnostics"][0]["kind"]}
    return {"type": checked["type"], "value": flowgrain(f"run --calculus {calculus} -", text).stdout.rstrip("\n")}


def output_offset(text, calculus, ty):
    """A byte offset at which the release accepts its own inferred type as the `output`, if there is one."""
    for at in [0, *(found.end() for found in re.finditer(";", text))]:
        if flowgrain(f"check --calculus {calculus} -", f"{text[:at]} output : {ty}; {text[at:]}").returncode == 0:
            return len(text[:at].encode())
    return None


def entry(header, text):
    return f"=== {json.dumps(header, ensure_ascii=False)}\n{text.rstrip()}\n"


def entries(name, text, modes, **more):
    """A program; then, if it is accepted, its elaboration; and then its translations with each of these flags."""
    calculus = name.rsplit(".", 1)[1]
    header = {"name": name, "calculus": calculus, **more, **verdict(text, calculus)}
    if "rejected" in header:
        return entry(header, text)
    if (offset := output_offset(text, calculus, header["type"])) is not None:
        header["output_at"] = offset
    steps = [("elaborate", calculus)]
    for target in (target for target in CALCULI if target != calculus):
        can_apply = calculus in ["slio", "cg"] and target == "fg"
        steps += [(f"translate --to {target}{mode}", target) for mode in modes if can_apply or "applied" not in mode]
    stored = [entry(header, text)]
    for command, target in steps:
        made = flowgrain(f"{command} --calculus {calculus} -", text).stdout
        stored.append(entry({"made_by": command, "calculus": target, **verdict(made, target)}, made))
    return "".join(stored)


def store(name, parts):
    (STORED / name).write_text("".join(parts))


def record_programs():
    every_mode = ["", " --simplify", " --applied"]
    # Only small programs are stored with their plain translations, which are long.
    small = released_programs("tests/translate/rules", "tests/cases/inferred/generalised.fgm")
    store("rules.txt", (entries(*program, every_mode) for program in small))
    store("examples.txt", (entries(*program, [" --simplify"]) for program in released_programs("examples", "leaks")))
    inferred = []
    for name, text in released_programs("tests/cases/inferred"):
        # Without its policy, an accepted program shows the type that inference finds.
        if "type" in verdict(text, name.rsplit(".", 1)[1]):
            text = re.sub(r"(?m)^output :.*\n", "", text)
        inferred.append(entries(name, text, []))
    store("inferred.txt", inferred)
    generated = []
    for calculus in CALCULI:
        for seed in [1, 2]:
            text = flowgrain(f"gen --calculus {calculus} --seed {seed} --size 30").stdout
            generated.append(entries(f"generated.{calculus}", text, [], seed=seed, size=30))
    store("generated.txt", generated)


def record_calls():
    records = [{"files": FILES}]
    for call in CALLS:
        with tempfile.TemporaryDirectory() as folder:
            for name, text in FILES.items():
                Path(folder, name).write_text(text)
            ran = flowgrain(call, folder=folder)
        records.append({"call": call, "exit": ran.returncode})
        if "--json" in call:
            records[-1]["json"] = [json.loads(line) for line in ran.stdout.splitlines()]
        elif call.startswith(("check", "run", "fmt")):
            records[-1]["prints"] = ran.stdout
    store("calls.jsonl", (json.dumps(record, ensure_ascii=False) + "\n" for record in records))


record_programs()
record_calls()
