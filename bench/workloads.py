#!/usr/bin/env python3
"""Prints a benchmark program: workloads.py NAME N [--ocaml]. Every one is accepted by `flowgrain check`.

With --ocaml (calls, fib, loop) it prints the same program without labels, for the OCaml baselines.
"""
import sys
from collections.abc import Callable

HEADER = "input secret : int^H = 7;\ninput public : int^L = 3;\noutput : int^L * int^H;\n"


def calls(n: int, ocaml: bool = False) -> str:
    """n unannotated functions, each with a cell, a branch and a call."""
    new, end = ("ref", ";;") if ocaml else ("new", " in")
    lines = [f"let f0 x y = x + y{end}"]
    for i in range(1, n):
        lines.append(f"let f{i} x y = let r = {new} x in "
                     f"(if y < {i} then r := !r + (f{i // 2} x y) else r := !r - 1); !r{end}")
    uses = f"(f{n - 1} public public, f{n - 1} secret public)"
    if ocaml:
        return "\n".join(["let secret = 7;;", "let public = 3;;", *lines, f"let result = {uses};;"])
    return HEADER + "\n".join([*lines, uses])


def explicit(n: int) -> str:
    """The same functions, label-polymorphic and fully annotated."""
    head = "fun 'a (x : int^'a) (y : int^'a) -['a]->"
    lines = [f"let f0 = {head} x + y in"]
    for i in range(1, n):
        lines.append(f"let f{i} = {head} let r = new<int^'a> x in "
                     f"(if y < {i} then r := !r + (f{i // 2} @'a x y) else r := !r - 1); !r in")
    return HEADER + "\n".join([*lines, f"(f{n - 1} @L public public, f{n - 1} @H secret public)"])


def doubling(n: int) -> str:
    """Each function uses the one before twice: exponential unless type schemes are simplified."""
    lines = ["let f0 x = x + 1 in"]
    lines += [f"let f{i} x = if x < 0 then f{i - 1} (f{i - 1} x) else x in" for i in range(1, n)]
    return HEADER + "\n".join([*lines, f"(f{n - 1} public, f{n - 1} secret)"])


def straight(n: int) -> str:
    """One long flow through n cells."""
    lines = ["let r0 = new secret in"] + [f"let r{i} = new 0 in r{i} := !r{i - 1} + 1;" for i in range(1, n)]
    return HEADER + "\n".join([*lines, f"(public, !r{n - 1})"])


def nested(n: int) -> str:
    """An expression n parentheses deep."""
    return HEADER + "(public, " + "(1 + " * n + "secret" + ")" * n + ")"


def levels(n: int) -> str:
    """A lattice of n incomparable labels between a bottom and a top."""
    lattice = "; ".join(f"L < P{i} < H" for i in range(n))
    uses = "".join(f"let x{i} = (public : int^P{i}) in\n" for i in range(n))
    return f"lattice {{ {lattice} }};\n{HEADER}{uses}(public, x0 + x{n - 1})"


def principals(n: int) -> str:
    """The powerset of n principals, which cannot be enumerated."""
    names = [f"P{i}" for i in range(n)]
    inputs = "".join(f"input x{i} : int^{{P{i}}} = {i};\n" for i in range(n))
    total = "".join(f"let total = add total x{i} in\n" for i in range(n))
    return (f"lattice powerset {{ {', '.join(names)} }};\n{inputs}"
            f"let add a b = a + b in\nlet total = 0 in\n{total}total")


def fib(n: int, ocaml: bool = False) -> str:
    define = "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2) in "
    return define + (f"print_int (fib {n})" if ocaml else f"fib {n}")


def loop(n: int, ocaml: bool = False) -> str:
    new, show = ("ref", "print_int ") if ocaml else ("new", "")
    return (f"let total = {new} 0 in "
            f"let rec go i = if i < {n} then (total := !total + 1; go (i + 1)) else () in go 0; {show}!total")


def wide(n: int, ocaml: bool = False) -> str:
    """One function that takes an n-tuple apart and rotates it, used at two labels."""
    names = [f"a{i}" for i in range(n)]
    mixed = ", ".join(f"{a} + {b}" for a, b in zip(names, names[1:] + names[:1]))
    first = f"let first s = let ({', '.join(names)}) = s in a0 in\n"
    uses = ", ".join(f"first (mix ({', '.join([x] * n)}))" for x in ("public", "secret"))
    header = "let secret = 7 and public = 3;;\nlet result = " if ocaml else HEADER
    return f"{header}let mix s = let ({', '.join(names)}) = s in ({mixed}) in\n{first}({uses})"


def curried(n: int) -> str:
    """One function of n parameters."""
    names = [f"x{i}" for i in range(n)]
    return f"let total {' '.join(names)} = {' + '.join(names)} in\ntotal{' 1' * n}"


WORKLOADS: dict[str, Callable[..., str]] = {
    f.__name__: f for f in (calls, explicit, doubling, straight, nested, levels, principals, fib, loop, wide, curried)}

if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in WORKLOADS:
        sys.exit(f"{__doc__}\nNames: {', '.join(WORKLOADS)}")
    print(WORKLOADS[sys.argv[1]](int(sys.argv[2]), *[True] * ("--ocaml" in sys.argv)))
