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

from measure import arguments, binary, chosen, measure
from workloads import WORKLOADS

# A command is repeated until it has run for this long, or this many times.
ENOUGH_SECONDS = 1.5
ENOUGH_RUNS = 101
CHECK_SIZES = {"calls": 10_000, "explicit": 5_000, "doubling": 2_000, "straight": 10_000, "nested": 900,
               "levels": 100, "principals": 100}
VERIFY_SIZES = {"explicit": 300, "straight": 500, "nested": 200}


class Failed(Exception):
    """A row that has no figure, and why."""


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float

    def __str__(self) -> str:
        time = f"{self.seconds:.2f} s" if self.seconds >= 1 else f"{self.seconds * 1000:.1f} ms"
        return f"{time}, {self.mebibytes:.0f} MiB"


@dataclass(frozen=True)
class Row:
    work: str
    cost: Cost
    baseline: str
    ratio: str
    target: str
    met: bool


class Bench:
    def __init__(self, flowgrain: str, folder: Path, cpu: bool) -> None:
        self.flowgrain, self.folder, self.cpu = flowgrain, folder, cpu
        self.costs: dict[tuple[tuple[str, ...], int | None], Cost] = {}
        self.stdout = folder / "stdout"

    def cost(self, *command: str, threads: int | None = None) -> Cost:
        """The peak memory of a first run, and the median time of the runs after it, if it is quick enough for more."""
        if (command, threads) not in self.costs:
            once = partial(measure, list(command), stdout=self.stdout, threads=threads, cpu=self.cpu)
            runs = [once()]
            while runs[-1].status == 0 and len(runs) <= ENOUGH_RUNS and sum(r.seconds for r in runs) < ENOUGH_SECONDS:
                runs.append(once(memory=False))
            if (last := runs[-1]).status != 0:
                why = "timed out" if last.timed_out else f"exit {last.status}: {last.stderr.partition(chr(10))[0]}"
                raise Failed(f"`{Path(command[0]).name} {command[1]}` {why}")
            times = [run.seconds for run in runs[1:] or runs]
            self.costs[command, threads] = Cost(statistics.median(times), runs[0].mebibytes)
        return self.costs[command, threads]

    def program(self, name: str, size: int) -> str:
        path = self.folder / f"{name}{size}.fg"
        path.write_text(WORKLOADS[name](size))
        return str(path)

    def twin(self, name: str, size: int) -> str:
        if shutil.which("ocamlc") is None:
            raise Failed("the baseline needs `ocamlc` (Debian: ocaml-nox)")
        path = self.folder / f"{name}{size}.ml"
        path.write_text(WORKLOADS[name](size, True))
        return str(path)

    def against_ocamlc(self) -> Row:
        ours = self.cost(self.flowgrain, "check", self.program("calls", 10_000))
        theirs = self.cost("ocamlc", "-i", self.twin("calls", 10_000))
        ratio = theirs.seconds / ours.seconds
        return Row("`check`, `calls 10000`", ours, f"`ocamlc -i`: {theirs}", f"{ratio:.1f}× as fast",
                   "10× as fast, under 200 MiB", ratio >= 10 and ours.mebibytes < 200)

    def largest(self) -> Row:
        ours = self.cost(self.flowgrain, "check", self.program("calls", 100_000))
        return Row("`check`, `calls 100000`", ours, "", "", "under 2 GiB", ours.mebibytes < 2048)

    def wide(self) -> Row:
        ours, calls = (self.cost(self.flowgrain, "check", self.program(*of)) for of in (("wide", 400), ("calls", 10_000)))
        ratio = ours.seconds / calls.seconds
        return Row("`check`, `wide 400`", ours, f"`calls 10000`: {calls}", f"{ratio:.2f}× the time", "at most 2×", ratio <= 2)

    def against_ocamlrun(self, name: str, size: int) -> Row:
        bytecode = str(self.folder / f"{name}.byte")
        subprocess.run(["ocamlc", "-o", bytecode, self.twin(name, size)], check=True)
        theirs = self.cost("ocamlrun", bytecode)
        expected = self.stdout.read_text()
        ours = self.cost(self.flowgrain, "run", "--fuel", "0", self.program(name, size))
        if self.stdout.read_text().strip() != expected:
            raise Failed(f"the result is not {expected}")
        ratio = ours.seconds / theirs.seconds
        return Row(f"`run`, `{name} {size}`", ours, f"`ocamlrun`: {theirs}", f"{ratio:.2f}× the time",
                   "at most 2×", ratio <= 2)

    def scaling(self, command: str, name: str, size: int) -> Row:
        small, large = (self.cost(self.flowgrain, command, self.program(name, n)) for n in (size, 10 * size))
        time, memory = large.seconds / small.seconds, large.mebibytes / small.mebibytes
        return Row(f"`{command}`, `{name} {10 * size}`", large, f"`{name} {size}`: {small}",
                   f"{time:.1f}× the time, {memory:.1f}× the memory", "at most 15×", max(time, memory) <= 15)

    def many_files(self, command: str, size: int) -> Row:
        if self.cpu:
            raise Failed("this needs the time on the clock")
        folder = self.folder / command
        folder.mkdir()
        for n in range(1000):
            (folder / f"{n:04}.fg").write_text(WORKLOADS["calls"](size + n % size))
        one = self.cost(self.flowgrain, command, str(folder), threads=1)
        in_order = self.stdout.read_bytes()
        ours = self.cost(self.flowgrain, command, str(folder))
        if self.stdout.read_bytes() != in_order:
            raise Failed("the output depends on the number of threads")
        cores, ratio = len(os.sched_getaffinity(0)), one.seconds / ours.seconds
        return Row(f"`{command}`, 1,000 files", ours, f"one thread: {one}", f"{ratio:.2f}× as fast on {cores} cores",
                   "uses every core", ratio >= 0.7 * cores)

    def small_file(self) -> Row:
        ours = self.cost(self.flowgrain, "check", self.program("calls", 6))
        return Row("`check`, ten lines", ours, f"`true`: {self.cost('true')}", "", "under 10 ms", ours.seconds < 0.01)


ROWS: dict[str, Callable[[Bench], Row]] = {
    "ocamlc": Bench.against_ocamlc,
    "largest": Bench.largest,
    "wide": Bench.wide,
    "run-fib": partial(Bench.against_ocamlrun, name="fib", size=32),
    "run-loop": partial(Bench.against_ocamlrun, name="loop", size=10_000_000),
    "run-trees": partial(Bench.against_ocamlrun, name="trees", size=200_000),
    "run-sieve": partial(Bench.against_ocamlrun, name="sieve", size=5_000_000),
    "run-throws": partial(Bench.against_ocamlrun, name="throws", size=5_000_000),
    **{f"{command}-{name}": partial(Bench.scaling, command=command, name=name, size=size)
       for command, sizes in (("check", CHECK_SIZES), ("verify", VERIFY_SIZES)) for name, size in sizes.items()},
    "folder-check": partial(Bench.many_files, command="check", size=40),
    "folder-verify": partial(Bench.many_files, command="verify", size=3),
    "small": Bench.small_file,
}


def main() -> int:
    options = arguments(__doc__, list(ROWS)).parse_args()
    names, flowgrain, all_met = chosen(list(ROWS), options.names), binary(options.binary), True
    print("| work | time, peak memory | baseline | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(flowgrain, Path(folder), options.cpu)
        for name in names:
            try:
                row = ROWS[name](bench)
                print(f"| {row.work} | {row.cost} | {row.baseline} | {row.ratio} |", flush=True)
                miss = None if row.met else f"it should be {row.target}"
            except Failed as why:
                miss = f"no figure: {why}"
            if miss:
                print(f"{name}: {miss}", file=sys.stderr)
                all_met = False
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
