#!/usr/bin/env python3
"""Shows that the tests bite: mutants.py premises | guarantee | cargo-mutants [ARGUMENT...].

`premises` removes each label premise of the typing, subtyping and well-formedness rules in turn, which cargo-mutants
cannot do, and runs tests/kernel. `guarantee` removes each premise of outputs and releases, and asks that the property
of the guarantee finds an accepted leak. Each builds one copy, in which a variable says which premise is gone.
`cargo-mutants` runs that tool, which must be installed, over the rules and entailment. Exits 0 if no mutant survives.
"""
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CRATES = ["kernel", "diagnostic", "syntax", "runtime", "core", "fg", "monadic", "cg", "slio"]
RULES = [f"{crate}/src/typing/{name}.rs" for crate in ("fg", "monadic") for name in ("mod", "data", "events")]
RULES += ["cg/src/typing.rs", "slio/src/typing.rs"]
JUDGEMENTS = [
    f"kernel/src/{name}.rs"
    for name in ("typing/common", "typing/data", "typing/events", "typing/checker", "typing/well_formed", "subtype", "bounds")
]
ENTAILMENT = ["kernel/src/entail/*.rs"]

# A call that states a premise, and what stands for it once it is removed. {0}, {1}, ... are its arguments.
REMOVALS = {
    r"require_flow|require_type|require_constraints": ["()"],
    r"protect": ["{1}"],
    r"pc_with": ["self.pc", "{0}"],
    r"store\.join|store\.meet": ["{0}", "{1}"],
    r"join_with": ["{1}"],
    r"below|subtype|vary|vary_label": ["Ok::<(), crate::Mismatch>(())"],
    r"flows": ["Ok::<_, crate::Exhausted>(true)"],
    r"unmet": ["Ok::<Option<Constraint>, crate::Exhausted>(None)"],
    r"written_type|written_label": ["{1}"],
}

# Each premise of outputs and releases: its file, its text, and what stands for it once it is removed.
FG, MONADIC = "fg/src/typing/events.rs", "monadic/src/typing/events.rs"
BOT = "flowgrain_kernel::store::Label::BOT"
EVENT_PREMISES = [
    (FG, "self.write(self.pc, ty, value, Guard::Send)", f"self.write({BOT}, ty, value, Guard::Send)"),
    (FG, "self.write(self.pc, ty, value, Guard::Send)",
     "{ let own = self.checker.store.outer_label(ty); self.checker.require_flow(self.site, self.pc, own, Guard::Send) }"),
    (FG, "self.checker.infer_with(&parameters, body, label)", f"self.checker.infer_with(&parameters, body, {BOT})"),
    (FG, "self.checker.require_type(self.site, body, raised)", "()"),
    (FG, "self.checker.require_flow(self.site, self.pc, label, Guard::Invoke)", "()"),
    ("kernel/src/typing/events.rs", "self.require_type(site, argument, parameter)", "()"),
    (MONADIC, "write::<M>(checker, site, ty, value)", "{ checker.require_type(site, value, ty); M::pure(site) }"),
    (MONADIC, "write::<M>(checker, site, ty, value)", "M::write(checker, site, checker.store.outer_label(ty))"),
    (MONADIC, "Effect { from: label, to }", f"Effect {{ from: {BOT}, to }}"),
    (MONADIC, "Effect { from: label, to }", "Effect { from: label, to: Label::TOP }"),
    (MONADIC, "M::write(checker, site, checker.store.outer_label(result))", "M::pure(site)"),
]

SWITCH = """
pub fn mutant() -> usize {
    static NUMBER: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    *NUMBER.get_or_init(|| std::env::var("MUTANT").map_or(0, |number| number.parse().unwrap()))
}
"""

HARNESS = """
[package]
name = "kernel-tests"
edition = "2024"

[[test]]
name = "kernel"
path = "tests/kernel/main.rs"

[dependencies]
fastrand.workspace = true
flowgrain-cg.workspace = true
flowgrain-diagnostic.workspace = true
flowgrain-fg.workspace = true
flowgrain-kernel.workspace = true
flowgrain-slio.workspace = true
flowgrain-syntax.workspace = true

[profile.dev]
debug = false
"""


def copy_kernels(scratch: Path) -> None:
    for folder in [*CRATES, "tests/kernel", "tests/cases"]:
        shutil.copytree(ROOT / folder, scratch / folder)
    shutil.copy(ROOT / "Cargo.lock", scratch)
    workspace = (ROOT / "Cargo.toml").read_text().split("\n[package]")[0]
    (scratch / "Cargo.toml").write_text(re.sub(r"members = \[.*?\]", f"members = {CRATES}", workspace, flags=re.S) + HARNESS)


def arguments(text: str, start: int) -> tuple[list[str], int]:
    """The arguments of the call whose `(` ends at `start`, and the position after its `)`."""
    found, depth = [""], 0
    for token in re.compile(r'"[^"]*"|.', re.S).finditer(text, start):
        if token[0] == ")" and depth == 0:
            return found, token.end()
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if token[0] == "," and depth == 0:
            found.append("")
        else:
            found[-1] += token[0]
    raise ValueError("a call is never closed")


@dataclass(frozen=True)
class Mutant:
    file: str
    start: int
    end: int
    replacement: str


def premise_mutants() -> Iterator[Mutant]:
    for file in RULES + JUDGEMENTS:
        text = (ROOT / file).read_text()
        for names, replacements in REMOVALS.items():
            for call in re.finditer(rf"\b(?:\w+\.)+(?:{names})\(", text):
                given, end = arguments(text, call.end())
                yield from (Mutant(file, call.start(), end, template.format(*given).strip()) for template in replacements)


def event_mutants() -> Iterator[Mutant]:
    for file, premise, replacement in EVENT_PREMISES:
        start = (ROOT / file).read_text().index(premise)
        yield Mutant(file, start, start + len(premise), replacement)


def add_switches(scratch: Path, mutants: list[Mutant]) -> None:
    """Rewrites the copy so that `MUTANT=n` turns on the nth of `mutants`, counting from 1."""
    for file in {mutant.file for mutant in mutants}:
        kernel, insertions = "crate" if file.startswith("kernel/") else "flowgrain_kernel", []
        for number, mutant in enumerate(mutants, 1):
            if mutant.file == file:
                switch = f"(if {kernel}::mutant() == {number} {{ {mutant.replacement} }} else {{ "
                insertions += [(mutant.start, -mutant.end, switch), (mutant.end, -sys.maxsize, " })")]
        text = (scratch / file).read_text()
        for at, _, inserted in sorted(insertions, reverse=True):
            text = text[:at] + inserted + text[at:]
        (scratch / file).write_text(text)
    with (scratch / "kernel/src/lib.rs").open("a") as library:
        library.write(SWITCH)


def try_mutants(scratch: Path, mutants: list[Mutant], test: str, options: list[str], sign: str) -> int:
    """Runs the test binary `test` on each mutant, which is caught if that fails and prints `sign`."""
    add_switches(scratch, mutants)
    command = ["cargo", "test", "--test", test, "--no-run", "--message-format=json-render-diagnostics", "--quiet"]
    built = subprocess.run(command, cwd=scratch, stdout=subprocess.PIPE, text=True, check=True).stdout
    messages = map(json.loads, built.splitlines())
    binary = next(each["executable"] for each in messages if each.get("target", {}).get("kind") == ["test"])

    def run(number: int) -> subprocess.CompletedProcess[str]:
        environment = {"FLOWGRAIN_CASES": "10000", **os.environ, "MUTANT": str(number)}
        return subprocess.run([binary, *options], cwd=scratch, env=environment, capture_output=True, text=True, check=False)

    if run(0).returncode != 0:
        sys.exit("the tests fail before any change")
    caught = 0
    for number, mutant in enumerate(mutants, 1):
        outcome, text = run(number), (ROOT / mutant.file).read_text()
        is_caught = outcome.returncode != 0 and sign in outcome.stdout
        caught += is_caught
        place, premise = f"{mutant.file}:{text.count(chr(10), 0, mutant.start) + 1}", text[mutant.start : mutant.end]
        print(f"{'caught' if is_caught else 'SURVIVED'}: {place}: {premise} -> {mutant.replacement}", flush=True)
    print(f"{caught} of {len(mutants)} caught")
    return int(caught != len(mutants))


def run_cargo_mutants(scratch: Path, extra: list[str]) -> int:
    files = [word for name in RULES + JUDGEMENTS + ENTAILMENT for word in ("--file", name)]
    command = ["cargo", "mutants", "--in-place", "--workspace", "--test-package", "kernel-tests", "--timeout", "15"]
    return subprocess.run([*command, "--output", str(ROOT), *files, *extra], cwd=scratch, check=False).returncode


def main() -> int:
    if sys.argv[1:2] not in (["premises"], ["guarantee"], ["cargo-mutants"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if sys.argv[1] == "guarantee":
            shutil.copytree(ROOT, scratch, dirs_exist_ok=True, ignore=shutil.ignore_patterns("target", ".git", "node_modules"))
            return try_mutants(scratch, list(event_mutants()), "properties", ["of_dense_programs"], "an accepted leak")
        copy_kernels(scratch)
        if sys.argv[1] == "premises":
            return try_mutants(scratch, [*premise_mutants(), *event_mutants()], "kernel", [], "")
        return run_cargo_mutants(scratch, sys.argv[2:])


if __name__ == "__main__":
    sys.exit(main())
