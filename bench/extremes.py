"""The programs of limits.py: deep, long, wide, exponential, endless and broken ones, for each form of the language."""
from collections.abc import Callable
from dataclasses import dataclass, replace

from workloads import HEADER, nested

DEEP, LONG, HUGE = 10_000, 100_000, 2_000_000
MANY = 1_000
SECRET = "input s : int^H = 1;\noutput : int^H * int;\n"
PIN = "input pin : int^H = 1;\n"
NATURAL = "type nat = { n : int | n >= 0 };\n"


@dataclass(frozen=True)
class Case:
    """A program. Unless it says more, a command may answer or refuse, and may do nothing else."""
    text: Callable[[], str | bytes]
    extension: str = "fg"
    runs: bool = False  # `check` must accept it and, unless it is endless, `run` must end
    prints: bool = False  # only `prove`, and those in `may_refuse`, may refuse it
    may_refuse: tuple[str, ...] = ()
    value: str | None = None  # the last line that `run` prints
    endless: bool = False  # `run` must stop at a limit, and soon
    cause: str | None = None  # every command that checks it must fail with this in its message
    has_fixed_limit: bool = False  # it passes a limit that no flag raises
    runs_alone: bool = False  # some command needs two cores to answer in time
    imports: Callable[[], dict[str, str]] = dict  # further files, by name


def deep(text: Callable[[], str], value: str, extension: str = "fg") -> Case:
    return Case(text, extension, runs=True, prints=True, value=value)


def long(text: Callable[[], str], value: str, extension: str = "fg") -> Case:
    return Case(text, extension, runs=True, value=value)


def endless(text: str, extension: str = "fg") -> Case:
    return Case(lambda: text, extension, runs=True, endless=True)


def each(template: str, count: int, between: str = "") -> str:
    """`template` for each n below `count`, with n + 1 as {0} and n as {1}."""
    return between.join(template.format(n + 1, n) for n in range(count))


def doubled(line: str) -> str:
    return each(line, 60)


def chain_of_files(count: int, body: str) -> dict[str, str]:
    """Files that each import the one before, as `A` and as `B`."""
    head = 'import "m{1}.fg" as A;\nimport "m{1}.fg" as B;\n'
    files = {f"m{n + 1}.fg": (head + body).format(n + 1, n) for n in range(count)}
    return files | {"m0.fg": "export def f x = x + 1"}


def pigeons(holes: int) -> str:
    """A match that is exhaustive only because one pigeon more than there are holes cannot have a hole each."""
    def row(tests: dict[int, str]) -> str:
        return "| (" + ", ".join(tests.get(n, "_") for n in range((holes + 1) * holes)) + ") -> 0\n"
    homeless = [row({p * holes + h: "false" for h in range(holes)}) for p in range(holes + 1)]
    shared = [row({p * holes + h: "true", q * holes + h: "true"})
              for h in range(holes) for p in range(holes + 1) for q in range(p)]
    return "def f t = match t with\n" + "".join(homeless + shared) + "end\ndef main = 0"


MONADIC_RECURSION = "let rec f n = if n == 0 then ret 0 else bind r = f (n - 1) in ret (r + 1) in f 1000000"
CORE: dict[str, Case] = {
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
    # `audit` sums up each loop with all those inside it, and so passes its budget.
    "nest-while": replace(
        deep(lambda: "let r = new 0 in " + "while !r < 1 do " * DEEP + "r := 1" + " done" * DEEP + "; !r", "1"),
        may_refuse=("audit",)),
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
    "chain-bind": replace(
        long(lambda: "bind x = ret 0 in\n" + "bind x = ret (x + 1) in\n" * LONG + "ret x", str(LONG), "slio"),
        runs_alone=True),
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

UNARY = "data n = Z | S n;\n"
DATA: dict[str, Case] = {
    "data-variants": long(lambda: f"data t = {each('K{1} int', MANY, ' | ')};\n"
                          f"def f x = match x with {each('K{1} n -> n + {1}', MANY, ' | ')} end\ndef main = f (K7 1)",
                          "8"),
    "data-fields": long(lambda: f"data t = K{' int' * MANY};\ndef k = K{' 1' * MANY}\ndef main = k == k", "true"),
    "data-chain": long(lambda: "data t0 = K0;\n" + each("data t{0} = K{0} t{1} | N{0};\n", MANY)
                       + f"def main = N{MANY} == N{MANY}", "true"),
    "data-cycle": long(lambda: each("data t{1} = K{1} t{0} | N{1};\n", MANY) + f"data t{MANY} = Back t0 int^H;\n"
                       "def main = K0 N1", "K0 N1"),
    "data-nested": long(lambda: UNARY + "def main = Z == " + "S (" * DEEP + "Z" + ")" * DEEP, "false"),
    "data-value": long(lambda: UNARY + "def up k x = if k == 0 then x else up (k - 1) (S x)\n"
                       f"def main = up {LONG} Z", "S (" * (LONG - 1) + "S Z" + ")" * (LONG - 1)),
    "data-doubling": Case(lambda: "data t0 a = K0 a;\n" + doubled("data t{0} a = K{0} (t{1} (a * a));\n")
                          + "def same (x : t60 int) = x == x\ndef main = 0"),
    "data-input": Case(lambda: "data t0 = K0 int^H;\n" + doubled("data t{0} = K{0} t{1} t{1};\n")
                       + "input x : option t60 = None;\ndef main = x"),
    "pattern-literals": long(lambda: f"def f x = match x with {each('{1} -> {0}', MANY, ' | ')} | _ -> 0 end\n"
                             "def main = f 7", "8"),
    "pattern-nested": long(lambda: UNARY + "def main = match S Z with " + "S (" * MANY + "Z" + ")" * MANY
                           + " -> 1 | _ -> 0 end", "0"),
    "pattern-list": long(lambda: f"def main = match [1] with [{each('x{1}', MANY, ', ')}] -> x0 | _ -> 0 end", "0"),
    "pattern-choices": Case(lambda: f"def main = match ({each('1', 60, ', ')}) with ({each('0 | 1', 60, ', ')}) -> 1"
                            " | _ -> 0 end"),
    "pattern-guards": long(
        lambda: f"def f x = match x with {each('Some n if n == {1} -> {0}', MANY, ' | ')} | _ -> 0 end\n"
        "def main = f (Some 7)", "8"),
    "pattern-pigeons": Case(lambda: pigeons(9)),
    "record-wide": long(lambda: f"data r = {{ {each('f{1} : int', MANY, ', ')} }};\n"
                        f"def r = {{ {each('f{1} = {1}', MANY, ', ')} }}\ndef main = {each('r.f{1}', MANY, ' + ')}",
                        str(sum(range(MANY)))),
    "record-updates": Case(lambda: f"data r = {{ {each('f{1} : int', 300, ', ')} }};\n"
                           f"def r = {{ {each('f{1} = 0', 300, ', ')} }}\n"
                           f"def main = {{ r with {each('f{1} = 1', 300, ', ')} }}.f7", runs=True, value="1"),
    "record-shared": long(lambda: each("data r{1} = {{ key : int, f{1} : int }};\ndef g{1} r = r.key + r.f{1}\n", MANY)
                          + "def main = g7 { key = 1, f7 = 2 }", "3"),
    "string-literal": long(lambda: 'String.length "' + "é" * HUGE + '"', str(HUGE)),
    "string-split": long(lambda: f'List.length (String.split "," "{"a," * LONG}")', str(LONG + 1)),
    "string-search": Case(lambda: "def grow n t = if n == 0 then t else grow (n - 1) (t ++ t)\n"
                          'def main = String.contains (grow 20 "a" ++ "b") (grow 24 "a")'),
    "array-long": long(lambda: f"let a = Array.init {LONG} (fun i -> i) in a.({LONG - 1})", str(LONG - 1)),
    "array-huge": Case(lambda: SECRET + "(s, Array.length (Array.make 4294967296 0))", runs=True, endless=True),
    "array-indices": long(lambda: "let a = Array.make 1 0 in " + "a.(" * DEEP + "0" + ")" * DEEP, "0"),
    "array-endless": endless(SECRET + "while true do Array.make 100000 0 done; (s, 0)"),
}

DEFINITIONS: dict[str, Case] = {
    "def-chain": long(
        lambda: "def f0 x = x\n" + each("def f{0} x = f{1} x + 1\n", DEEP) + f"def main = f{DEEP} 0", str(DEEP)),
    "def-cycle": long(lambda: each("def f{1} x = if x == 0 then {1} else f{0} (x - 1)\n", MANY)
                      + f"def f{MANY} x = f0 x\ndef main = f0 7", "7"),
    "file-chain": Case(lambda: f'import "m{MANY}.fg" as M;\ndef main = M.f 0', runs=True, value="1",
                       imports=lambda: chain_of_files(MANY, "export def f x = if x < 0 then A.f x else B.f x")),
    "file-many": Case(lambda: each('import "m{1}.fg" as M{1};\n', MANY) + f"def main = {each('M{1}.x', MANY, ' + ')}",
                      runs=True, value=str(MANY),
                      imports=lambda: {f"m{n}.fg": "export def x = 1" for n in range(MANY)}),
    "file-cycle": Case(lambda: f'import "m{MANY}.fg" as M;\ndef main = 0', cause="cycle",
                       imports=lambda: chain_of_files(MANY, "") | {"m0.fg": f'import "m{MANY}.fg" as M;'}),
    "poly-types": Case(lambda: "def f0 x = (x, x)\n" + doubled("def f{0} x = f{1} (f{1} x)\n") + "def main = f60 1; 0"),
    "poly-copies": Case(
        lambda: "def f0 x = 0\n" + doubled("def f{0} x = f{1} (x, 1) + f{1} [x]\n") + "def main = f60 1"),
    "poly-identity": Case(lambda: "def id x = x\ndef main = " + "id " * 60 + "1"),
    "poly-uses": long(lambda: each("data t{1} = K{1};\n", MANY // 4)
                      + f"def main = {each('List.length [K{1}]', MANY // 4, ' + ')}", str(MANY // 4)),
}

EFFECTS: dict[str, Case] = {
    "raise-many": long(lambda: each("exception E{1};\n", MANY // 4)
                       + f"def f x = {each('if x == {1} then raise E{1} else ', MANY // 4)}0\n"
                       f"def main = try f 7 with {each('E{1} -> {0}', MANY // 4, ' | ')} end", "8"),
    "raise-growing": long(lambda: each("exception E{0};\n", 200) + "def f0 x = x\n"
                          + each("def f{0} x = if x == {0} then raise E{0} else f{1} x + 1\n", 200)
                          + "def main = try f200 0 with _ -> 0 end", "200"),
    "raise-sequence": long(lambda: "exception E;\ndef f x = if x < 0 then raise E else x + 1\n"
                           "def main = try let x = 0 in\n" + "let x = f x in\n" * MANY + "x with E -> 0 end",
                           str(MANY)),
    "raise-nested": long(lambda: "exception E int;\ndef main = try " + "try " * MANY + "raise (E 0)"
                         + " with E n -> raise (E (n + 1)) end" * MANY + " with E n -> n end", str(MANY)),
    "raise-far": long(lambda: "exception E;\ndef f n = if n == 0 then raise E else 1 + f (n - 1)\n"
                      "def main = try f 1000000 with E -> 7 end", "7"),
    "raise-bind": long(lambda: "exception E;\ndef f x = if x < 0 then raise E else ret (x + 1)\n"
                       "def main = try bind x = ret 0 in\n" + "bind x = f x in\n" * MANY + "ret x with E -> ret 0 end",
                       str(MANY), "cg"),
    "output-many": long(
        lambda: PIN + each("output o{1} : int^H;\n", MANY) + f"def main = {each('o{1} pin; ', MANY)}0", "0"),
    "output-endless": endless(SECRET + "output o : int;\nwhile true do o (List.sum (List.range 0 100)) done; (s, 0)"),
    "output-doubling": Case(lambda: "data t = Leaf | Node t t;\noutput o : t;\n"
                            "def up k x = if k == 0 then x else up (k - 1) (Node x x)\ndef main = o (up 60 Leaf)",
                            runs=True, endless=True),
    "release-many": long(lambda: PIN + each("declassify r{1} (n : int) : bool = pin == n + {1}\n", MANY // 4)
                         + f"def main = {each('r{1} 0; ', MANY // 4)}0", "0"),
    "release-chain": long(lambda: PIN + "declassify r0 (n : int) : int = pin + n\n"
                          + each("declassify r{0} (n : int) : int = r{1} n + pin\n", MANY // 4)
                          + f"def main = r{MANY // 4} 0", str(MANY // 4 + 1)),
    "release-endless": endless(
        SECRET + "declassify r (n : int) : bool = s == n\ndef main = while true do r 0 done; (s, 0)"),
}

CONTRACTS: dict[str, Case] = {
    "refine-many": long(lambda: NATURAL + "def f0 (x : nat) : nat = x\n"
                        + each("def f{0} (x : nat) : nat = f{1} x\n", MANY) + f"def main = f{MANY} 1", "1"),
    "refine-nested": Case(
        lambda: "def f (x : " + "{ n : " * MANY + "int" + " | n >= 0 }" * MANY + ") = x\ndef main = f 1"),
    "refine-doubling": Case(lambda: NATURAL + "type t0 = nat;\n" + doubled("type t{0} = t{1} * t{1};\n")
                            + "def f (x : t60) = 0\ndef main = 0"),
    "refine-functions": Case(
        lambda: NATURAL + "def f (g : " + "(" * 200 + "nat" + " -> nat)" * 200 + ") = 0\ndef main = 0"),
    "refine-list": long(lambda: NATURAL + f"def f (xs : list nat) = List.length xs\ndef main = f (List.range 0 {LONG})",
                        str(LONG)),
    "refine-input": long(lambda: each("input x{1} : {{ n : int^H | n > {1} }} = {0};\n", 200)
                         + f"def main = {each('x{1}', 200, ' + ')}", str(sum(range(201)))),
    "contract-long": long(lambda: f"def f x requires {each('x != {0}', MANY, ' && ')} = x\ndef main = f 0", "0"),
    "contract-recursion": long(
        lambda: "def f n requires n >= 0 ensures result == n = if n == 0 then 0 else 1 + f (n - 1)\n"
        "def main = f 1000000", "1000000"),
    "contract-endless": endless(SECRET + "def spin n = spin n\ndef f n requires spin n = n\ndef main = (s, f 0)"),
    "contract-paths": long(lambda: "input x : int = 0;\ndef f0 n = assert (n == n); n\n"
                           + doubled("def f{0} n = if n < {0} then f{1} n else f{1} (n - 1)\n") + "def main = f60 x",
                           "0"),
    "trace-count": Case(lambda: "output a : int;\ntrace : a{0,1000000};\ndef main = a 1", has_fixed_limit=True),
    "trace-states": Case(lambda: "output a : int;\noutput b : int;\ntrace : ((a | b)* a (a | b){60})?;\ndef main = 0",
                         has_fixed_limit=True),
    "trace-nested": Case(lambda: "output a : int;\ntrace : " + "(" * DEEP + "a" + ")*" * DEEP + ";\ndef main = a 1",
                         has_fixed_limit=True),
    "trace-many": long(lambda: "output a : int;\n" + each("trace : a{{0,{0}}};\n", 100) + "def main = a 1; 0", "0"),
    "trace-long": long(lambda: "output a : int;\ntrace : a{0,1000};\ndef main = " + "a 1; " * 1000 + "0", "0"),
}

CASES = CORE | DATA | DEFINITIONS | EFFECTS | CONTRACTS
