"""Runs one command and reports its time, its peak memory and how it ended."""
import argparse
import os
import resource
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# A child's own peak starts at its parent's, so the parent must be a small program rather than Python.
GNU_TIME = "/usr/bin/time"


@dataclass(frozen=True)
class Result:
    status: int  # 128 + n after signal n
    timed_out: bool
    seconds: float
    mebibytes: float
    stderr: str


def measure(command: list[str], *, stdout: Path | None = None, timeout: float = 120, cap: int | None = None,
            memory: bool = True, cpu: bool = False) -> Result:
    """Runs `command` under a cap on its address space. Measuring memory adds about a millisecond.

    With `cpu`, the timeout and the time are in processor seconds.
    """
    def limit() -> None:
        if cap is not None:
            resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
            resource.setrlimit(resource.RLIMIT_CPU, (int(timeout) + 1 if cpu else -1,) * 2)

    with tempfile.NamedTemporaryFile("r") as peak, tempfile.TemporaryFile() as errors, \
            open(stdout or os.devnull, "wb") as output:
        wrapper = [GNU_TIME, "-q", "-f", "%M", "-o", peak.name] if memory else []
        start = time.perf_counter()
        child = subprocess.Popen([*wrapper, *command], stdin=subprocess.DEVNULL, stdout=output, stderr=errors,
                                 start_new_session=True, preexec_fn=limit if cap else None)
        timer = threading.Timer(timeout * (20 if cpu else 1), os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        try:
            _, wait_status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        seconds = usage.ru_utime + usage.ru_stime if cpu else time.perf_counter() - start
        child.returncode = status = os.waitstatus_to_exitcode(wait_status)
        errors.seek(0)
        return Result(status if status >= 0 else 128 - status, seconds >= timeout, seconds,
                      int(peak.read() or 0) / 1024,
                      errors.read(1 << 16).decode(errors="replace"))


def arguments(description: str, names: list[str]) -> argparse.ArgumentParser:
    """The options that both scripts take."""
    parser = argparse.ArgumentParser(description=description, epilog=f"Names: {', '.join(names)}.")
    parser.add_argument("names", nargs="*", metavar="NAME", help="run only those whose name starts with one of these")
    parser.add_argument("--binary", type=Path, help="the flowgrain to measure (default: build the release binary)")
    parser.add_argument("--cpu", action="store_true", help="count processor time, for a busy machine")
    return parser


def chosen(names: list[str], prefixes: list[str]) -> list[str]:
    for prefix in prefixes:
        if not any(name.startswith(prefix) for name in names):
            sys.exit(f"no name starts with {prefix!r}; the names are {', '.join(names)}")
    return [name for name in names if name.startswith(tuple(prefixes) or "")]


def binary(path: Path | None) -> str:
    if not os.access(GNU_TIME, os.X_OK):
        sys.exit(f"{GNU_TIME} is missing: install GNU time (Debian: time)")
    if path is None:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=ROOT, check=True)
        path = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "flowgrain"
    if not os.access(path, os.X_OK):
        sys.exit(f"{path} is not a program")
    return str(path.resolve())
