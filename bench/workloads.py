#!/usr/bin/env python3
"""Prints a benchmark program: workloads.py NAME N [--ocaml]. Every one is accepted by `flowgrain check`.

With --ocaml, those that take it print the same program without labels, for the OCaml baselines.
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


def generic(n: int, ocaml: bool = False) -> str:
    """n groups of a record, a variant, an exception and three functions, one of them polymorphic and used at two types."""
    lines = ["let secret = 7", "let public = 3", "let step0 x = x"] if ocaml else [HEADER, "def step0 x = x"]
    for i in range(1, n):
        if ocaml:
            lines += [f"type row{i} = {{ key{i} : string; count{i} : int }}",
                      f"type event{i} = Start{i} | Row{i} of row{i} | Stop{i} of int",
                      f"exception Empty{i}",
                      f"let last{i} xs = match List.rev xs with [] -> raise Empty{i} | x :: _ -> x",
                      f"let weigh{i} e = match e with Start{i} -> 0 | Row{i} {{ count{i} = 0; _ }} -> 1"
                      f" | Row{i} r -> r.count{i} | Stop{i} n -> step{i // 2} n",
                      f"let step{i} x = try weigh{i} (last{i} [Start{i}; Stop{i} (last{i} [x; {i}] + x)]) with Empty{i} -> 0"]
        else:
            lines += [f"data row{i} = {{ key{i} : string, count{i} : int }};",
                      f"data event{i} = Start{i} | Row{i} row{i} | Stop{i} int;",
                      f"exception Empty{i};",
                      f"def last{i} xs = match List.reverse xs with [] -> raise Empty{i} | x :: _ -> x end",
                      f"def weigh{i} e = match e with Start{i} -> 0 | Row{i} {{ count{i} = 0 }} -> 1"
                      f" | Row{i} r -> r.count{i} | Stop{i} n -> step{i // 2} n end",
                      f"def step{i} x = try weigh{i} (last{i} [Start{i}, Stop{i} (last{i} [x, {i}] + x)]) with Empty{i} -> 0 end"]
    return "\n".join([*lines, f"{'let' if ocaml else 'def'} main = (step{n - 1} public, step{n - 1} secret)"])


def built_ins(n: int) -> str:
    """Ten lines that use a name of each built-in module, on a list of n numbers."""
    return f"""input secret : int^H = 7;
def numbers = List.map (fun x -> x + 1) (List.range 0 {n})
def total = List.fold (fun a b -> a + b) 0 numbers
def names = Map.add total "total" Map.empty
def seen = Set.add total Set.empty
def text = String.of_int total ++ "!"
def cells = Array.make 3 total
def count = List.length (List.reverse numbers)
def most = max count secret
def main = (most, String.length text, Array.length cells)"""


def trees(n: int, ocaml: bool = False) -> str:
    """n keys into a search tree, then its size."""
    if ocaml:
        return ("type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree\n"
                "let rec add (k : int) t = match t with Leaf -> Node (Leaf, k, Leaf)\n"
                "  | Node (l, x, r) -> if k < x then Node (add k l, x, r) else if k > x then Node (l, x, add k r) else t\n"
                "let rec size t = match t with Leaf -> 0 | Node (l, _, r) -> size l + 1 + size r\n"
                "let rec fill i k t = if i = 0 then t else fill (i - 1) (k * 48271 mod 2147483647) (add k t)\n"
                f"let () = print_int (size (fill {n} 1 Leaf))")
    return ("data tree a = Leaf | Node (tree a) a (tree a);\n"
            "def add k t = match t with Leaf -> Node Leaf k Leaf\n"
            "  | Node l x r -> if k < x then Node (add k l) x r else if k > x then Node l x (add k r) else t end\n"
            "def size t = match t with Leaf -> 0 | Node l _ r -> size l + 1 + size r end\n"
            "def fill i k t = if i == 0 then t else fill (i - 1) (k * 48271 % 2147483647) (add k t)\n"
            f"def main = size (fill {n} 1 Leaf)")


def sieve(n: int, ocaml: bool = False) -> str:
    """The primes below n, in an array."""
    define, gets, main = ("let rec", "<-", "let () = print_int") if ocaml else ("def", ":=", "def main =")
    return (f"{define} strike a i step = if i < {n} then (a.(i) {gets} false; strike a (i + step) step)\n"
            f"{define} count a i total = if i >= {n} then total\n"
            "  else if a.(i) then (strike a (i + i) i; count a (i + 1) (total + 1)) else count a (i + 1) total\n"
            f"{main} (count (Array.make {n} true) 2 0)")


def throws(n: int, ocaml: bool = False) -> str:
    """n calls inside a `try`, a third of which raise."""
    if ocaml:
        return ("exception Third of int\nlet half i = if i mod 3 = 0 then raise (Third i) else i / 2\n"
                "let rec go i total = if i = 0 then total else go (i - 1) (total + (try half i with Third k -> k mod 5))\n"
                f"let () = print_int (go {n} 0)")
    return ("exception Third int;\ndef half i = if i % 3 == 0 then raise (Third i) else i / 2\n"
            "def go i total = if i == 0 then total else go (i - 1) (total + try half i with Third k -> k % 5 end)\n"
            f"def main = go {n} 0")


WORKLOADS: dict[str, Callable[..., str]] = {
    f.__name__: f for f in (calls, explicit, doubling, straight, nested, levels, principals, fib, loop, wide, curried,
                            generic, built_ins, trees, sieve, throws)}

if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in WORKLOADS:
        sys.exit(f"{__doc__}\nNames: {', '.join(WORKLOADS)}")
    print(WORKLOADS[sys.argv[1]](int(sys.argv[2]), *[True] * ("--ocaml" in sys.argv)))
