#!/usr/bin/env python3
"""Times `flowgrain lsp` on a program of 5,000 lines: from an edit to its errors, and from a request to its answer."""
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from measure import arguments, binary, chosen

URI = "file:///nowhere/ledger.fg"

HEAD = """\
// Payroll for many departments. Salaries are secret, and only head counts are published.
input rate : int^H = 20;
output board : string;
output payslips : int^H;

def share total parts = if parts == 0 then 0 else total / parts

def run0 month = month
"""

DEPARTMENT = """
data grade# = Junior# | Senior# int | Head# int string;
data member# = { name : string, grade# : grade#, salary# : int^H };
exception Unknown# string;

def staff# = [
  { name = "Ann", grade# = Head# 3 "sales", salary# = 5200 },
  { name = "Ben", grade# = Senior# 7, salary# = 4100 },
  { name = "Cyd", grade# = Junior#, salary# = 2900 }
]

// What a grade adds to a month's pay.
def bonus# grade =
  match grade with
  | Junior# -> 0
  | Senior# years if years > 5 -> 40 * years
  | Senior# years -> 25 * years
  | Head# reports _ -> 300 + 50 * reports
  end

def find# name =
  match List.find (fun (member : member#) -> member.name == name) staff# with
  | Some member -> member
  | None -> raise (Unknown# name)
  end

// Pay after tax, which is due only above a floor.
def net# member =
  let gross = member.salary# + bonus# member.grade# in
  let taxed = max 0 (gross - 1000) in
  gross - taxed * rate / 100

def promote# member =
  match member.grade# with
  | Junior# -> { member with grade# = Senior# 0 }
  | _ -> { member with salary# = member.salary# + 100 }
  end

def run# month =
  let total = new 0 in
  let heads = List.length staff# in
  List.iter (fun member -> total := !total + net# member) staff#;
  payslips (share !total heads);
  try payslips (net# (promote# (find# "Cyd"))) with
  | Unknown# who -> board ("nobody is called " ++ who)
  end;
  board ("department # has " ++ String.of_int heads);
  run@ (month + 1)
"""


def program(lines: int) -> str:
    count = -(-(lines - HEAD.count("\n")) // DEPARTMENT.count("\n"))
    parts = (DEPARTMENT.replace("#", str(n)).replace("@", str(n - 1)) for n in range(1, count + 1))
    return f"{HEAD}{''.join(parts)}\ndef main = run{count} 0\n"


class Editor:
    """Holds one document open in a server."""

    def __init__(self, command: str, text: str, cpu: bool) -> None:
        self.server = subprocess.Popen([command, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.text, self.version, self.cpu = text, 0, cpu
        self.request("initialize", {"capabilities": {}})
        self.send("textDocument/didOpen", {"textDocument": {"uri": URI, "languageId": "fg", "version": 0, "text": text}})
        if codes := self.errors():
            sys.exit(f"the program has errors: {codes}")

    def clock(self) -> float:
        if not self.cpu:
            return time.perf_counter()
        return int(Path(f"/proc/{self.server.pid}/schedstat").read_text().split()[0]) / 1e9

    def send(self, method: str, params: Any, **more: int) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> Any:
        assert self.server.stdout
        length = int(self.server.stdout.readline().split(b":")[1])
        self.server.stdout.readline()
        return json.loads(self.server.stdout.read(length))

    def request(self, method: str, params: Any) -> Any:
        self.send(method, params, id=1)
        return self.receive()["result"]

    def errors(self) -> list[str]:
        """The codes of the errors in the latest version."""
        while (news := self.receive()["params"])["version"] != self.version:
            pass
        return [each["code"] for each in news["diagnostics"] if each["severity"] == 1]

    def middle(self, text: str) -> int:
        return self.text.index(text, len(self.text) // 2)

    def position(self, offset: int) -> dict[str, int]:
        return {"line": self.text.count("\n", 0, offset), "character": offset - self.text.rfind("\n", 0, offset) - 1}

    def replace(self, offset: int, old: str, new: str) -> None:
        change = {"range": {"start": self.position(offset), "end": self.position(offset + len(old))}, "text": new}
        self.text, self.version = self.text[:offset] + new + self.text[offset + len(old):], self.version + 1
        self.send("textDocument/didChange",
                  {"textDocument": {"uri": URI, "version": self.version}, "contentChanges": [change]})


def edit(old: str, new: str, expected: list[str], keys: int = 0) -> Callable[[Editor], float]:
    """Replaces `old` near the middle, after typing `keys` spaces at once. The time runs from the last edit."""
    def run(editor: Editor) -> float:
        at = editor.middle(old)
        for _ in range(keys):
            editor.replace(at, "", " ")
        start = editor.clock()
        editor.replace(at + keys, old, new)
        codes, seconds = editor.errors(), editor.clock() - start
        if codes != expected:
            sys.exit(f"{new!r} gives {codes}, and not {expected}")
        editor.replace(at, " " * keys + new, old)
        editor.errors()
        return seconds
    return run


def ask(feature: str, after: str, **params: Any) -> Callable[[Editor], float]:
    """The first request after an edit, just behind `after`."""
    def run(editor: Editor) -> float:
        editor.replace(len(editor.text), "", " ")
        editor.errors()
        place = {"textDocument": {"uri": URI}, "position": editor.position(editor.middle(after) + len(after))}
        start = editor.clock()
        if not editor.request(f"textDocument/{feature}", place | params):
            sys.exit(f"{feature} gives nothing")
        return editor.clock() - start
    return run


CASES = {
    "edit": edit("gross - 1000", "gross - 1200", []),
    "edit-syntax": edit("(gross - 1000) in", "(gross -", ["E0001"]),
    "edit-type": edit("gross - 1000", 'gross - "x"', ["E0201"]),
    "edit-flow": edit("String.of_int heads", "String.of_int !total", ["E0305"]),
    "edit-burst": edit("gross - 1000", "gross - 1200", [], keys=30),
    "hover": ask("hover", "let gro"),
    "completion": ask("completion", "let gross = member."),
    "semantic-tokens": ask("semanticTokens/full", ""),
    "references": ask("references", "payslips (sha", context={"includeDeclaration": True}),
    "rename": ask("rename", "payslips (sha", newName="portion"),
}


def main() -> None:
    parser = arguments(__doc__, list(CASES))
    parser.add_argument("--lines", type=int, default=5000, help="the length of the program (default: 5000)")
    parser.add_argument("--runs", type=int, default=21, help="how often each is timed (default: 21)")
    parser.add_argument("--print", action="store_true", help="print the program, and time nothing")
    options = parser.parse_args()
    text = program(options.lines)
    if options.print:
        return print(text, end="")
    editor = Editor(binary(options.binary), text, options.cpu)
    print(f"{len(text.splitlines()):,} lines, {len(text):,} bytes\n\n| case | median | slowest |\n|---|--:|--:|")
    for name in chosen(list(CASES), options.names):
        times = [CASES[name](editor) * 1000 for _ in range(options.runs)]
        print(f"| {name} | {statistics.median(times):.0f} ms | {max(times):.0f} ms |", flush=True)
    editor.server.communicate()


if __name__ == "__main__":
    main()
