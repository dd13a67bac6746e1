#!/usr/bin/env python3
"""Shows that the kernel's tests bite: mutants.py premises | cargo-mutants [ARGUMENT...].

`premises` removes each label premise of the typing, subtyping and well-formedness rules in turn, which cargo-mutants
cannot do. `cargo-mutants` runs that tool, which must be installed, over the same code and entailment. Both work on a
copy that holds only the kernels and tests/kernel, so that a mutant is rebuilt in seconds. Exits 0 if none survives.
"""
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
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


def without_a_premise(text: str) -> Iterator[tuple[str, str]]:
    """Each way to remove one premise: its description, and the new text."""
    for names, replacements in REMOVALS.items():
        for call in re.finditer(rf"\b(?:\w+\.)+(?:{names})\(", text):
            given, end = arguments(text, call.end())
            for replacement in (template.format(*given).strip() for template in replacements):
                line = text.count("\n", 0, call.start()) + 1
                yield f"{line}: {call[0]}…) -> {replacement}", text[: call.start()] + replacement + text[end:]


def remove_premises(scratch: Path) -> int:
    def passes(*extra: str) -> bool:
        command = ["cargo", "test", "--test", "kernel", *extra]
        return subprocess.run(command, cwd=scratch, capture_output=True, check=False).returncode == 0

    if not passes():
        sys.exit("the tests fail before any change")
    outcomes = []
    for name in RULES + JUDGEMENTS:
        original = (scratch / name).read_text()
        for description, changed in without_a_premise(original):
            (scratch / name).write_text(changed)
            outcomes.append("DOES NOT BUILD" if not passes("--no-run") else "SURVIVED" if passes() else "caught")
            print(f"{outcomes[-1]}: {name}:{description}", flush=True)
        (scratch / name).write_text(original)
    print(f"{outcomes.count('caught')} of {len(outcomes)} caught")
    return int(outcomes.count("caught") != len(outcomes))


def run_cargo_mutants(scratch: Path, extra: list[str]) -> int:
    files = [word for name in RULES + JUDGEMENTS + ENTAILMENT for word in ("--file", name)]
    command = ["cargo", "mutants", "--in-place", "--workspace", "--test-package", "kernel-tests", "--timeout", "15"]
    return subprocess.run([*command, "--output", str(ROOT), *files, *extra], cwd=scratch, check=False).returncode


def main() -> int:
    if sys.argv[1:2] not in (["premises"], ["cargo-mutants"]):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        copy_kernels(scratch)
        return remove_premises(scratch) if sys.argv[1] == "premises" else run_cargo_mutants(scratch, sys.argv[2:])


if __name__ == "__main__":
    sys.exit(main())
