#!/usr/bin/env python3
"""Measures whole flowgrain commands, each beside its baseline, and prints a Markdown table."""
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measure import Result, arguments, binary, chosen, measure
from workloads import WORKLOADS

# A command and its baseline take turns until they have run for this long together, or this many times each.
ENOUGH_SECONDS = 3.0
ENOUGH_RUNS = 101
EARLIER = "0d32ff5"
CHECK_SIZES = {"calls": 10_000, "generic": 2_000, "explicit": 5_000, "doubling": 2_000, "straight": 10_000,
               "nested": 900, "levels": 100, "principals": 100}
VERIFY_SIZES = {"generic": 50, "explicit": 300, "straight": 500, "nested": 200}

Command = list[str]


class Failed(Exception):
    """A row that has no figure, and why."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float
    output: bytes

    def __str__(self) -> str:
        time = f"{self.seconds:.2f} s" if self.seconds >= 1 else f"{self.seconds * 1000:.1f} ms"
        return f"{time}, {self.mebibytes:.0f} MiB"


@dataclass(frozen=True)
class Row:
    work: str
    cost: Cost
    baseline: str
    ratio: str
    # A row with no target is only for comparison.
    target: str = ""
    met: bool = True


class Bench:
    def __init__(self, flowgrain: str, earlier: str | None, folder: Path, cpu: bool) -> None:
        self.flowgrain, self.earlier, self.folder, self.cpu = flowgrain, earlier, folder, cpu

    def run(self, command: Command, *, memory: bool) -> Result:
        result = measure(command, stdout=self.folder / "stdout", memory=memory, cpu=self.cpu)
        if result.status != 0:
            why = "timed out" if result.timed_out else f"exit {result.status}: {result.stderr.partition(chr(10))[0]}"
            raise Failed(f"`{' '.join(Path(word).name for word in command)}` {why}")
        return result

    def costs(self, *commands: Command) -> list[Cost]:
        """The peak memory of each command's first run, and the median time of those after it, if there is time for any.

        They take turns, so that a slow spell of the machine falls on all alike.
        """
        first = [(self.run(command, memory=True), (self.folder / "stdout").read_bytes()) for command in commands]
        rounds = [[result.seconds for result, _ in first]]
        while len(rounds) <= ENOUGH_RUNS and sum(map(sum, rounds)) < ENOUGH_SECONDS:
            rounds.append([self.run(command, memory=False).seconds for command in commands])
        return [Cost(statistics.median(times), result.mebibytes, output)
                for times, (result, output) in zip(zip(*rounds[1:] or rounds), first)]

    def ours(self, command: str, name: str, size: int) -> Command:
        path = self.folder / f"{name}{size}.fg"
        path.write_text(WORKLOADS[name](size))
        return [self.flowgrain, command, *(["--fuel", "0"] if command == "run" else []), str(path)]

    def twin(self, name: str, size: int) -> str:
        if shutil.which("ocamlc") is None:
            raise Failed("the baseline needs `ocamlc` (Debian: ocaml-nox)")
        path = self.folder / f"{name}{size}.ml"
        path.write_text(WORKLOADS[name](size, True))
        return str(path)

    def against_ocamlc(self, name: str, size: int, least: int | None = None) -> Row:
        ours, theirs = self.costs(self.ours("check", name, size), ["ocamlc", "-i", self.twin(name, size)])
        ratio = theirs.seconds / ours.seconds
        return Row(f"`check`, `{name} {size}`", ours, f"`ocamlc -i`: {theirs}", f"{ratio:.1f}× as fast",
                   f"{least}× as fast, in less memory" if least else "",
                   least is None or ratio >= least and ours.mebibytes < theirs.mebibytes)

    def against_earlier(self, command: str, name: str, size: int) -> Row:
        if self.earlier is None:
            raise Failed(f"the baseline needs `--earlier`, a build of commit {EARLIER}")
        own = self.ours(command, name, size)
        ours, theirs = self.costs(own, [self.earlier, *own[1:]])
        same_output(ours, theirs)
        ratio = ours.seconds / theirs.seconds
        return Row(f"`{command}`, `{name} {size}`", ours, f"commit {EARLIER}: {theirs}", f"{ratio:.2f}× the time",
                   "at most 1×", ratio <= 1)

    def wide(self) -> Row:
        ours, calls = self.costs(self.ours("check", "wide", 400), self.ours("check", "calls", 10_000))
        ratio = ours.seconds / calls.seconds
        return Row("`check`, `wide 400`", ours, f"`calls 10000`: {calls}", f"{ratio:.2f}× the time",
                   "at most 2×", ratio <= 2)

    def against_ocamlrun(self, name: str, size: int) -> Row:
        bytecode = str(self.folder / f"{name}.byte")
        subprocess.run(["ocamlc", "-o", bytecode, self.twin(name, size)], check=True)
        ours, theirs = self.costs(self.ours("run", name, size), ["ocamlrun", bytecode])
        same_output(ours, theirs)
        ratio = ours.seconds / theirs.seconds
        return Row(f"`run`, `{name} {size}`", ours, f"`ocamlrun`: {theirs}", f"{ratio:.2f}× the time",
                   "at most 2×", ratio <= 2)

    def scaling(self, command: str, name: str, size: int) -> Row:
        small, large = self.costs(self.ours(command, name, size), self.ours(command, name, 10 * size))
        time, memory = large.seconds / small.seconds, large.mebibytes / small.mebibytes
        return Row(f"`{command}`, `{name} {10 * size}`", large, f"`{name} {size}`: {small}",
                   f"{time:.1f}× the time, {memory:.1f}× the memory", "at most 15×", max(time, memory) <= 15)

    def ten_lines(self) -> Row:
        ours, nothing = self.costs(self.ours("check", "built_ins", 3), ["true"])
        return Row("`check`, ten lines", ours, f"`true`: {nothing}", "", "under 5 ms", ours.seconds < 0.005)

    def many_files(self, command: str, size: int) -> Row:
        if self.cpu:
            raise Failed("this needs the time on the clock")
        folder = self.folder / command
        folder.mkdir()
        for n in range(1000):
            (folder / f"{n:04}.fg").write_text(WORKLOADS["calls"](size + n % size))
        own = [self.flowgrain, command, str(folder)]
        ours, one = self.costs(own, ["env", "RAYON_NUM_THREADS=1", *own])
        same_output(ours, one)
        cores, ratio = len(os.sched_getaffinity(0)), one.seconds / ours.seconds
        return Row(f"`{command}`, 1,000 files", ours, f"one thread: {one}", f"{ratio:.2f}× as fast on {cores} cores",
                   f"{0.7 * cores:.1f}× as fast", ratio >= 0.7 * cores)


def same_output(ours: Cost, theirs: Cost) -> None:
    if ours.output.strip() != theirs.output.strip():
        raise Failed("the baseline prints something else")


ROWS: dict[str, Callable[[Bench], Row]] = {
    "check-generic": partial(Bench.against_ocamlc, name="generic", size=2_000, least=3),
    "check-calls-earlier": partial(Bench.against_earlier, command="check", name="calls", size=10_000),
    "check-calls-ocaml": partial(Bench.against_ocamlc, name="calls", size=10_000),
    "check-wide-calls": Bench.wide,
    "check-wide-ocaml": partial(Bench.against_ocamlc, name="wide", size=400),
    "check-ten-lines": Bench.ten_lines,
    "run-trees": partial(Bench.against_ocamlrun, name="trees", size=200_000),
    "run-sieve": partial(Bench.against_ocamlrun, name="sieve", size=3_000_000),
    "run-throws": partial(Bench.against_ocamlrun, name="throws", size=5_000_000),
    "run-fib-earlier": partial(Bench.against_earlier, command="run", name="fib", size=32),
    "run-fib-ocaml": partial(Bench.against_ocamlrun, name="fib", size=32),
    "run-loop-earlier": partial(Bench.against_earlier, command="run", name="loop", size=10_000_000),
    "run-loop-ocaml": partial(Bench.against_ocamlrun, name="loop", size=10_000_000),
    **{f"scale-{command}-{name}": partial(Bench.scaling, command=command, name=name, size=size)
       for command, sizes in (("check", CHECK_SIZES), ("verify", VERIFY_SIZES)) for name, size in sizes.items()},
    "folder-check": partial(Bench.many_files, command="check", size=40),
    "folder-verify": partial(Bench.many_files, command="verify", size=3),
}


def main() -> int:
    parser = arguments(__doc__, list(ROWS))
    parser.add_argument("--earlier", type=Path, metavar="BINARY", help=f"a release build of commit {EARLIER}")
    options = parser.parse_args()
    names, earlier = chosen(list(ROWS), options.names), options.earlier and binary(options.earlier)
    flowgrain, all_met = binary(options.binary), True
    print("| work | time, peak memory | baseline | ratio | target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(flowgrain, earlier, Path(folder), options.cpu)
        for name in names:
            try:
                row = ROWS[name](bench)
                print(f"| {row.work} | {row.cost} | {row.baseline} | {row.ratio} | {row.target} |", flush=True)
                miss = None if row.met else f"it should be {row.target}"
            except Failed as why:
                miss = f"no figure: {why}"
            if miss:
                print(f"{name}: {miss}", file=sys.stderr)
                all_met = False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
