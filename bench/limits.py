#!/usr/bin/env python3
"""Tries every command on huge, endless and broken programs, under a cap of 4 GiB and 15 s, and lists what fails."""
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Result, arguments, binary, chosen, measure
from workloads import HEADER, nested

CAP, SECONDS = 4 << 30, 15
ENDLESS_SECONDS = 6
TARGETS = ["fg", "fgm", "slio", "cg"]
COMMANDS = ["check", "run", "elaborate", "translate", "simplify", "verify", "leak", "derive", "latex", "report", "fmt"]
DEEP, LONG, HUGE = 10_000, 100_000, 2_000_000
SECRET = "input s : int^H = 1;\noutput : int^H * int;\n"


@dataclass(frozen=True)
class Case:
    """A program. A command that it does not name may answer or refuse, and may do nothing else."""
    text: Callable[[], str | bytes]
    extension: str = "fg"
    succeeds: tuple[str, ...] = ()
    value: str | None = None  # what `run` prints
    endless: bool = False  # `run` must stop at a limit, and soon
    cause: str | None = None  # every command must fail with this in its message


def deep(text: Callable[[], str], value: str | None = None, extension: str = "fg") -> Case:
    return Case(text, extension, tuple(COMMANDS), value)


def long(text: Callable[[], str], value: str, extension: str = "fg") -> Case:
    return Case(text, extension, ("check", "run"), value)


def endless(text: str, extension: str = "fg") -> Case:
    return Case(lambda: text, extension, ("check",), endless=True)


def doubled(line: str) -> str:
    return "".join(line.format(n + 1, n) for n in range(60))


MONADIC_RECURSION = "let rec f n = if n == 0 then ret 0 else bind r = f (n - 1) in ret (r + 1) in f 1000000"
CASES: dict[str, Case] = {
    "nest-sum": deep(lambda: nested(DEEP), f"(3, {DEEP + 7})"),
    "nest-parentheses": deep(lambda: "(" * DEEP + "1" + ")" * DEEP, "1"),
    "nest-if": deep(lambda: HEADER + "(3, " + "if secret < 0 then 0 else (" * DEEP + "1" + ")" * DEEP + ")", "(3, 1)"),
    "nest-let": deep(lambda: "let x = " * DEEP + "1" + " in x" * DEEP, "1"),
    "nest-calls": deep(lambda: "let f x = x + 1 in " + "f (" * DEEP + "0" + ")" * DEEP, str(DEEP)),
    "nest-bind": deep(lambda: "bind x = " * DEEP + "ret 1" + " in ret x" * DEEP, "1", "cg"),
    "nest-closures": deep(lambda: "let x = 0 in " + "(fun () -> let x = x + 1 in " * DEEP + "x" + ") ()" * DEEP,
                          str(DEEP)),
    "nest-steps": deep(lambda: "bind r = new (Lb 0) in bind x = ret 0 in\n"
                       + "bind x = ret (x + 1) in r := Lb x;\n" * (DEEP // 2) + "ret x", str(DEEP // 2), "cg"),
    "nest-while": deep(lambda: "let r = new 0 in " + "while !r < 1 do " * DEEP + "r := 1" + " done" * DEEP + "; !r", "1"),
    # The types of these are as deep as the terms, so a text that repeats them may be refused as too large.
    "nest-fun": long(lambda: "fun (x : int) -> " * DEEP + "1", "<fun>"),
    "nest-pairs": long(lambda: "snd (" + "(" * DEEP + "0" + ", 1)" * DEEP + ")", "1"),
    "huge-parentheses": Case(lambda: "(" * HUGE + "1" + ")" * HUGE),
    "huge-reads": Case(lambda: "fun r -> " + "!" * HUGE + "r"),
    "huge-negations": Case(lambda: "let x = 1 in " + "- " * HUGE + "x"),
    "huge-type": Case(lambda: "nil<" + "list " * HUGE + "int>"),
    "chain-sum": long(lambda: " + ".join(["1"] * LONG), str(LONG)),
    "chain-concat": long(lambda: " ++ ".join(['"a"'] * LONG), '"' + "a" * LONG + '"'),
    "chain-list": long(lambda: str([1] * LONG), str([1] * LONG)),
    "chain-cons": long(lambda: "1 :: " * LONG + "nil", str([1] * LONG)),
    "chain-let": long(lambda: "let x = 0 in\n" + "let x = x + 1 in\n" * LONG + "x", str(LONG)),
    "chain-sequence": long(lambda: "let r = new 0 in\n" + "r := !r + 1;\n" * LONG + "!r", str(LONG)),
    "chain-bind": long(lambda: "bind x = ret 0 in\n" + "bind x = ret (x + 1) in\n" * LONG + "ret x", str(LONG), "slio"),
    "double-alias": Case(lambda: "type t0 = int;\n" + doubled("type t{0} = t{1} * t{1};\n") + "fun (x : t60) -> x"),
    "double-let": Case(lambda: "input x0 : int^H = 1;\n" + doubled("let x{0} = (x{1}, x{1}) in\n") + "x60"),
    "double-unused": Case(lambda: "let x0 = 1 in\n" + doubled("let x{0} = (x{1}, x{1}) in\n") + "0"),
    "recursion-fg": deep(lambda: "let rec f n = if n == 0 then 0 else 1 + f (n - 1) in f 1000000", "1000000"),
    "recursion-cg": deep(lambda: MONADIC_RECURSION, "1000000", "cg"),
    "recursion-slio": deep(lambda: MONADIC_RECURSION, "1000000", "slio"),
    "endless-loop": endless(SECRET + "while true do () done; (s, 0)"),
    "endless-recursion": endless(SECRET + "let rec f n = 1 + f n in (s, f 0)"),
    "endless-string": endless(SECRET + 'let rec f t = f (t ++ t) in (s, f "a")'),
    "endless-list": endless(SECRET + "let rec f xs = f (1 :: xs) in (s, f nil)"),
    "endless-cells": endless(SECRET + "while true do new 0 done; (s, 0)"),
    "endless-strings": endless(SECRET + 'let rec f xs = f (("a" ++ "b") :: xs) in (s, f nil)'),
    "endless-comparing": endless(SECRET + 'let rec grow n t = if n == 0 then t else grow (n - 1) (t ++ t) in\n'
                                 'let t = grow 26 "a" in while t ++ "a" != t ++ "b" do () done; (s, 0)'),
    "endless-bind": endless("let rec f n = bind r = f n in ret (r + 1) in f 0", "cg"),
    "broken-empty": Case(lambda: "", cause="no program"),
    "broken-integer": Case(lambda: "9223372036854775808", cause="64 bits"),
    "broken-binary": Case(lambda: b"\x7fELF\x02\x01\x01\x00" + bytes(range(256)) * 64, cause="binary"),
    "broken-comment": Case(lambda: "1 /* no end", cause="comment"),
    "broken-string": Case(lambda: '"no end', cause="string"),
}


def invocations(command: str, source: Path) -> Iterator[tuple[str, list[str], Path | None]]:
    """The calls that try a command: a title, the arguments, and the file if the output is a program to read back."""
    file = str(source)
    if command in ("translate", "simplify"):
        for target in (target for target in TARGETS if target != source.suffix[1:]):
            flags = ["--to", target, *["--simplify"] * (command == "simplify")]
            yield " ".join(["translate", *flags]), ["translate", file, *flags], source.with_name(f"printed.{target}")
    elif command == "elaborate":
        yield command, [command, file], source.with_stem("printed")
    else:
        flags = {"latex": ["--format", "latex"], "report": ["-o", str(source.with_suffix(".html"))]}.get(command, [])
        yield command, ["derive" if command == "latex" else command, file, *flags], None


def fault(case: Case, command: str, result: Result, stdout: Path) -> str | None:
    message = result.stderr.strip().partition("\n")[0][:140]
    if result.timed_out:
        return f"no answer in {SECONDS} s"
    if result.status > 3 or "E0499" in result.stderr:
        return f"exit {result.status}: {message}"
    if case.cause is not None:
        return None if result.status in (1, 2) and case.cause in result.stderr else f"the cause is not named: {message}"
    if result.status in (1, 2) or result.status == 3 and command in case.succeeds:
        return f"exit {result.status}: {message}"
    if result.status == 3 and "--" not in result.stderr + stdout.read_text(errors="replace")[:1 << 16]:
        return f"the refusal names no flag: {message}"
    if command == "run" and case.endless and (result.status != 3 or result.seconds > ENDLESS_SECONDS):
        return f"exit {result.status} after {result.seconds:.1f} s"
    if command == "run" and case.value is not None and stdout.read_text().strip() != case.value:
        return "a wrong value"
    return None


def trials(flowgrain: str, case: Case, commands: list[str], folder: Path,
           cpu: bool) -> Iterator[tuple[str, Result, str | None]]:
    source, text = folder / f"program.{case.extension}", case.text()
    source.write_bytes(text.encode() if isinstance(text, str) else text)
    for command in commands:
        for title, words, printed in invocations(command, source):
            stdout = printed or folder / "stdout"
            result = measure([flowgrain, *words], stdout=stdout, timeout=SECONDS, cap=CAP, cpu=cpu)
            yield title, result, fault(case, command, result, stdout)
            if printed is not None and result.status == 0:
                again = measure([flowgrain, "check", "--explicit", str(printed)], timeout=SECONDS, cap=CAP, cpu=cpu)
                yield f"{title}, read back", again, fault(case, "check", again, stdout)


def main() -> int:
    parser = arguments(__doc__, list(CASES))
    parser.add_argument("--command", action="append", choices=COMMANDS, help="try only this one; may be repeated")
    options = parser.parse_args()
    names, flowgrain, failures = chosen(list(CASES), options.names), binary(options.binary), 0
    print("| program | calls | refused | slowest | most memory | failures |\n|---|---|---|---|---|---|")
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            done = list(trials(flowgrain, CASES[name], options.command or COMMANDS, Path(folder), options.cpu))
        title, slowest, _ = max(done, key=lambda trial: trial[1].seconds)
        faults = [f"`{title}`: {why}" for title, _, why in done if why is not None]
        failures += len(faults)
        print(f"| {name} | {len(done)} | {sum(result.status == 3 for _, result, _ in done)} "
              f"| {slowest.seconds:.1f} s, `{title}` | {max(result.mebibytes for _, result, _ in done):.0f} MiB "
              f"| {'; '.join(faults) or 'none'} |", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
