#!/usr/bin/env python3
"""Fails if a `match` on the kernel's `Node` or `TypeNode` has a catch-all arm, which would hide a new form."""
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LINTS = ["clippy::wildcard_enum_match_arm", "clippy::match_wildcard_for_single_variants"]
# Clippy suggests the variants that the arm stands for, with or without their enum's name. Few others have these.
OURS = re.compile(r"\b(?:Type)?Node::|(?:Self::|(?<![\w:]))(?:LabelLam|ListCase|Constrained) \{")


def catch_alls(messages: str) -> Iterator[str]:
    for line in messages.splitlines():
        message = json.loads(line).get("message") or {}
        if (message.get("code") or {}).get("code") in LINTS:
            suggested = [span["suggested_replacement"] or "" for child in message["children"] for span in child["spans"]]
            if any(OURS.search(text) for text in suggested):
                yield f"{message['spans'][0]['file_name']}:{message['spans'][0]['line_start']}"


def main() -> int:
    command = ["cargo", "clippy", "--workspace", "--quiet", "--message-format=json", "--", *(f"-W{lint}" for lint in LINTS)]
    clippy = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    found = sorted(set(catch_alls(clippy.stdout)))
    for place in found:
        print(f"{place}: list the forms, or pick one out with `if let`")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
