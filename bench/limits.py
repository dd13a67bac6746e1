#!/usr/bin/env python3
"""Tries every command on huge, endless and broken programs, under a cap of 4 GiB and 15 s, and lists what fails."""
import argparse
import os
import re
import sys
import tempfile
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from extremes import CASES, Case
from measure import Result, arguments, binary, chosen, measure

CAP, SECONDS = 4 << 30, 15
ENDLESS_SECONDS = 6
TARGETS = ["fg", "fgm", "slio", "cg"]
# The words of each command, which the file follows.
COMMANDS = {
    "check": ["check"],
    "sarif": ["check", "--format", "sarif"],
    "test": ["test"],
    "repl": ["repl"],
    "run": ["run"],
    "elaborate": ["elaborate"],
    "translate": ["translate"],
    "simplify": ["translate", "--simplify"],
    "verify": ["verify"],
    "leak": ["leak"],
    "audit": ["audit"],
    "prove": ["prove"],
    "run-proved": ["run", "--prove"],
    "derive": ["derive"],
    "latex": ["derive", "--format", "latex"],
    "report": ["report", "-o", "-"],
    "fmt": ["fmt"],
}
CHECKS = ("check", "sarif", "test")
RUNS = ("run", "run-proved")
# These do not begin as `check` does. The rest would only repeat its refusal.
UNCHECKED = ("leak", "report", "fmt")

# Calls flowgrain with these arguments, and sends what it prints to this file.
Runner = Callable[[list[str], Path], Result]


@dataclass(frozen=True)
class Trial:
    title: str
    result: Result
    fault: str | None


def invocations(command: str, source: Path, targets: list[str]) -> Iterator[tuple[list[str], Path | None]]:
    """The calls that try a command: the words before the file, and where a program that it prints is to go."""
    words = COMMANDS[command]
    if words[0] == "translate":
        for target in targets:
            yield [*words, "--to", target], source.with_name(f"printed.{target}")
    else:
        yield words, source.with_stem("printed") if command == "elaborate" else None


def targets_of(name: str, every: bool) -> list[str]:
    """Where `translate` takes a program. Its name picks one of the three, since `verify` tries them all."""
    others = [target for target in TARGETS if target != CASES[name].extension]
    return others if every else [others[zlib.crc32(name.encode()) % len(others)]]


def may_refuse(case: Case, command: str) -> bool:
    if command in CHECKS or command in RUNS and not case.endless:
        return not case.runs
    return not case.prints or command in ("prove", *case.may_refuse)


def status_of(command: str, result: Result, words: str) -> int:
    """The exit code, or for `test` and `repl`, which go on after an error, the one that the error would give."""
    if command in ("test", "repl") and result.status <= 1 and "error[E" in words:
        return 3 if "error[E04" in words else 1
    return result.status


def fault(case: Case, command: str, result: Result, stdout: Path) -> str | None:
    if result.timed_out:
        return f"no answer in {SECONDS} s"
    with stdout.open(errors="replace") as printed:
        words = result.stderr + printed.read(1 << 16)
    status, message = status_of(command, result, words), words.strip().partition("\n")[0][:140]
    if status > 3 or "E0499" in words:
        return f"exit {status}: {message}"
    # `fmt` reads no imports.
    if case.cause is not None and not (command == "fmt" and case.imports()):
        return None if status in (1, 2) and case.cause in words else f"the cause is not named: {message}"
    if status in (1, 2) or status == 3 and not may_refuse(case, command):
        return f"exit {status}: {message}"
    if status == 3 and not (re.search("--[a-z]", words) or case.has_fixed_limit or command == "prove"):
        return f"the refusal names no flag: {message}"
    if command in RUNS and case.endless and (status != 3 or result.seconds > ENDLESS_SECONDS):
        return f"exit {status} after {result.seconds:.1f} s"
    if command in RUNS and case.value is not None and stdout.read_text().splitlines()[-1:] != [case.value]:
        return "a wrong value"
    return None


def write(case: Case, folder: Path) -> tuple[Path, Path]:
    """Writes a program's files. Gives its own, and a copy with a header for `test`."""
    source, tested, text = folder / f"program.{case.extension}", folder / f"tested.{case.extension}", case.text()
    source.write_bytes(text.encode() if isinstance(text, str) else text)
    tested.write_bytes(b"// expect: accept\n" + source.read_bytes())
    for name, imported in case.imports().items():
        (folder / name).write_text(imported)
    return source, tested


def trials(run: Runner, case: Case, commands: list[str], targets: list[str], folder: Path) -> Iterator[Trial]:
    (source, tested), is_refused = write(case, folder), False
    for command in commands:
        if is_refused and command not in UNCHECKED:
            continue
        for words, printed in invocations(command, source, targets):
            title, stdout = " ".join(words), printed or folder / "stdout"
            result = run([*words, str(tested if command == "test" else source)], stdout)
            yield Trial(title, result, fault(case, command, result, stdout))
            # A type that is too large to print stops only `check`.
            is_refused |= command == "check" and result.status == 3 and "to print" not in result.stderr
            if printed is not None and result.status == 0:
                again = run(["check", "--explicit", str(printed)], folder / "stdout")
                yield Trial(f"{title}, read back", again, fault(case, "check", again, folder / "stdout"))


def row(options: argparse.Namespace, flowgrain: str, name: str) -> list[Trial]:
    def run(words: list[str], stdout: Path) -> Result:
        return measure([flowgrain, *words], stdout=stdout, timeout=SECONDS, cap=CAP, cpu=options.cpu)

    with tempfile.TemporaryDirectory() as folder:
        commands, targets = options.command or list(COMMANDS), targets_of(name, options.every_target)
        return list(trials(run, CASES[name], commands, targets, Path(folder)))


def rows(options: argparse.Namespace, flowgrain: str, names: list[str]) -> Iterator[tuple[str, list[Trial]]]:
    """Tries several programs at once, and then those that need the machine to themselves."""
    attempt, shared = partial(row, options, flowgrain), [name for name in names if not CASES[name].runs_alone]
    with ProcessPoolExecutor(options.jobs) as pool:
        yield from zip(shared, pool.map(attempt, shared))
    yield from ((name, attempt(name)) for name in names if CASES[name].runs_alone)


def main() -> int:
    parser = arguments(__doc__, list(CASES))
    parser.add_argument("--command", action="append", choices=COMMANDS, help="try only this one; may be repeated")
    parser.add_argument("--every-target", action="store_true", help="`translate` into all three calculi, not one")
    parser.add_argument("--verbose", action="store_true", help="list every call on standard error")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 2), help="programs to try at once")
    options = parser.parse_args()
    if options.jobs < 1:
        parser.error("--jobs must be at least 1")
    names, flowgrain, failures = chosen(list(CASES), options.names), binary(options.binary), 0

    print("| program | calls | refused | in all | slowest | most memory | failures |\n|---|---|---|---|---|---|---|",
          flush=True)
    for name, done in rows(options, flowgrain, names):
        for trial in done if options.verbose else []:
            print(f"{name}: {trial.title}: exit {trial.result.status}, {trial.result.seconds:.2f} s, "
                  f"{trial.result.mebibytes:.0f} MiB", file=sys.stderr)
        results, slowest = [trial.result for trial in done], max(done, key=lambda trial: trial.result.seconds)
        faults = [f"`{trial.title}`: {trial.fault}" for trial in done if trial.fault is not None]
        failures += len(faults)
        print(f"| {name} | {len(done)} | {sum(result.status == 3 for result in results)} "
              f"| {sum(result.seconds for result in results):.1f} s "
              f"| {slowest.result.seconds:.1f} s, `{slowest.title}` "
              f"| {max(result.mebibytes for result in results):.0f} MiB | {'; '.join(faults) or 'none'} |", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
