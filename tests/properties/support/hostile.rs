//! Programs that mix values of many types in one question to the solver, and leak or stop on few of their inputs.

use flowgrain::Calculus;
use proptest::prelude::Strategy;

use super::sample::Sample;
use super::templates::{Grammar, samples};

const LATTICES: (char, &[&str]) =
    ('T', &["{ Lo < Mid < Hi }", "{ Lo < Mid < Hi; Lo < Other < Hi }", "{ Lo < Mid < Upper < Hi }"]);

const FINE: &str = "lattice T;
data tree a = Node (tree a) a (tree a) | Leaf;
input h : int^Hi = 0; input m : int^Mid = 0; input l : int = 0; input rows : I;
output log : int; output told : int^Mid; output : (int * int^Mid) * (list int * list int) * string;
exception Out int;
declassify sign (n : int^Hi) : bool^Mid = n > 0
def x = new 0  def y = new 1  def xs = new [0]  def w = new \"\"  def f = new (fun (n : int) -> n)
def t = Array.make 3 0
def again k step a = if k <= 0 || k > 3 then a else again (k - 1) step (step a)
def lost k r = if k <= 0 || k > 3 then r else lost (k - 1) (new !r)
def twice s = s ++ s  def times16 s = twice (twice (twice (twice s)))  def times4096 s = times16 (times16 (times16 s))
def grow s = times4096 (times4096 (times4096 s))
def plant ys = match ys with [] -> Leaf | e :: rest -> Node (plant rest) e Leaf end
def mirror u = match u with Leaf -> Leaf | Node a e b -> Node (mirror b) e (mirror a) end
def weigh u = match u with Leaf -> 0 | Node a e b -> weigh a + e + 2 * weigh b end
def main = S; S; R";

const STATEMENTS: &Grammar = &[
    LATTICES,
    (
        'I',
        &[
            "list (int * int * int^Hi) = []",
            "list (int^Hi + (string * int^Mid)) = []",
            "list (list (int * bool^Hi)) = []",
            "tree (int^Hi * option int) = Leaf",
            "unit = ()",
        ],
    ),
    (
        'R',
        &[
            "if G then ((!V, 0), ([A], [A]), \"\") else ((0, 0), ([], []), \"\")",
            "if l == 2 && G then ((0, 0), ([l], X), \"\") else ((0, 0), ([], [2]), \"\")",
            "((if G then E else 0, !V), ([], []), \"\")",
            "((!V - !V, E), (!xs, []), !w)",
            "((0, 0), ([], []), if G then W else \"\")",
            "assert (not G || E != A); ((0, 0), ([], []), \"\")",
        ],
    ),
    (
        'S',
        &[
            "V := A",
            "V := !V + A",
            "V := E",
            "xs := X",
            "w := W",
            "(S; S)",
            "(if C then S else S)",
            "(if G then S)",
            "(let p = lost A (new (A, A)) in p := (E, 0); S; V := fst !p)",
            "(let p = lost A (new (new A)) in S; p := new E; V := !V + !(!p))",
            "(let p = lost A (new (A, 0)) in let q = lost A (new V) in p := (A, 1); q := new A; V := fst !p)",
            "(let p = lost A (new [A]) in S; xs := A :: !p)",
            "(let p = again A (fun r -> if C then r else V) V in p := E)",
            "(let e = E in f := (fun n -> n + e))",
            "f := again A (fun g -> fun n -> V := n; g (n + 1)) !f",
            "(let i = new 0 in while !i < A && !i < 3 do S; i := !i + 1 done)",
            "(let i = new 0 in while !i < l && !i < 4 do V := !V * 3 + !i; i := !i + (if C then 1 else 2) done)",
            "List.iter (fun e -> S; V := !V + e) X",
            "(try (if C then raise (Out A)); S with Out e -> V := e end)",
            "t.(if C then 0 else 2) := E",
            "(if G then log A)",
            "told E",
            "assert (not G || C)",
        ],
    ),
    // Random inputs seldom meet these, so it is the solver that must.
    ('G', &["(h == 2 && l == 2)", "(h == 1 && l == 0)", "(m == 1 && l == 1)", "(h + 1 < h && m == 0)", "(h == -1)"]),
    ('C', &["A < A", "A == A", "E <= E", "X == X", "W < W", "W == W", "(C && C)", "sign h", "rows == rows"]),
    (
        'E',
        &[
            "A",
            "!V",
            "(E + E)",
            "(E - E)",
            "t.(0)",
            "(!f A)",
            "(List.length X)",
            "(List.sum X)",
            "(String.length W)",
            "(weigh (plant X))",
            "(weigh (mirror (plant X)))",
            "(if l * l == 3 then String.length (String.sub (grow W) 0 5000000000) else A)",
            "(if l * l == 3 then String.length (String.sub (grow (grow W)) 0 A) else A)",
        ],
    ),
    (
        'X',
        &[
            "[A]",
            "!xs",
            "[A, 2]",
            "(A :: X)",
            "(List.reverse X)",
            "(List.range 0 (A % 3))",
            "(List.filter (fun e -> e < A) X)",
            "(List.map (fun e -> e + A) X)",
            "(if C then X else X)",
        ],
    ),
    ('W', &["\"ab\"", "!w", "(W ++ W)", "(String.of_int A)", "(String.sub W A A)", "(if C then W else \"\")"]),
    ('A', &["!V", "!V", "h", "h", "m", "l", "l", "0", "2"]),
    ('V', &["x", "y"]),
];

const COARSE: &str = "lattice T;
input h : Labeled Hi int = 0; input m : Labeled Mid int = 0; input l : int = 0;
input rows : list (int * Labeled Hi (list int)) = [];
output log : Labeled Lo int; output told : Labeled Mid int; output : M Lo Lo (int * Labeled Mid int * list int);
exception Out int;
declassify sign (n : Labeled Hi int) : Labeled Mid int = bind v = unlabel n in ret (if v > 0 then 1 else 0)
def x <- new (Lb 0)  def y <- new (Lb 1)  def t <- Array.make 3 (Lb 0)
def get r = bind v = !r in unlabel v
def lost k r = if k <= 0 || k > 3 then ret r else bind v = !r in bind s = new v in lost (k - 1) s
def repeat k step = if k <= 0 || k > 3 then ret () else (step; repeat (k - 1) step)
def main = bind a = E in bind b = E in S; S; R";

const COMPUTATIONS: &Grammar = &[
    LATTICES,
    (
        'R',
        &[
            "bind a = get V in ret (if G then a else 0, Lb 0, [])",
            "bind c = toLabeled E in ret (0, c, [])",
            "ret (0, Lb 0, if l == 2 && G then [l] else [])",
            "bind a = E in ret (a - a, Lb A, [A * 0])",
            "assert (not G || A != A); ret (0, Lb 0, [])",
        ],
    ),
    (
        'S',
        &[
            "V := Lb A",
            "(bind a = E in V := Lb (a + A))",
            "(S; S)",
            "(bind a = E in S)",
            "(if C then S else S)",
            "(if G then S else ret ())",
            "(bind _ = toLabeled (bind b = E in S) in ret ())",
            "(bind r = new (Lb (A, A)) in bind p = lost A r in p := Lb (A, 0); S; bind c = get p in V := Lb (fst c))",
            "(bind r = new (Lb V) in bind p = lost A r in bind s = new (Lb A) in p := Lb s; S)",
            "(bind p = lost A V in p := Lb A)",
            "(let later = S in S; if C then later else ret ())",
            "(bind r = new (Lb (S)) in S; bind later = get r in later)",
            "repeat A (S)",
            "List.iter (fun row -> let a = fst row in S) rows",
            "(try (if C then raise (Out A) else ret ()); S with Out b -> S end)",
            "t.(if C then 0 else 2) := Lb A",
            "(if G then log (Lb A) else ret ())",
            "told (Lb A)",
        ],
    ),
    ('G', &["(a == 2 && l == 2)", "(b == 1 && l == 0)", "(a + 1 < a)", "(b == -1)"]),
    ('C', &["A < A", "A == A", "[A] == [2]", "(C && C)"]),
    (
        'E',
        &[
            "(unlabel h)",
            "(unlabel m)",
            "(get V)",
            "(ret l)",
            "(bind c = t.(0) in unlabel c)",
            "(bind c = sign h in unlabel c)",
            "(List.fold_m (fun n row -> bind c = unlabel (snd row) in ret (n + List.length c)) 0 rows)",
        ],
    ),
    ('A', &["a", "a", "b", "b", "l", "0", "2"]),
    ('V', &["x", "y"]),
];

/// What stands between a library and a program that uses it.
pub const CLIENT: &str = "\n// The client.\n";

const LIBRARY: &str = "def n = new 0  def t = Array.make 3 0
def lost k r = if k <= 0 || k > 3 then r else lost (k - 1) (new !r)
export def first (x : int) : unit = let own = new x in S
export def maker (x : int) : int -> unit = let own = new 0 in S; (fun (x : int) -> S; S)
export def given (own : ref int) (x : int) : unit = S; S
K
// The client.
input a : int = 0; input b : int = 0;
def main = let made = maker A in let mine = new A in let held = cell mine in D; D; D; D; D";

const CALLS: &Grammar = &[
    (
        'K',
        &[
            "def cell (r : ref int) : ref int = r",
            "export def cell (r : ref int) : ref int = n",
            "export def cell (r : ref int) : ref int = lost !r n",
            "export def fill (p : ref (ref int)) : unit = p := n  def cell (r : ref int) = let p = new r in fill p; !p",
        ],
    ),
    (
        'S',
        &[
            "V := E",
            "V := 0",
            "assert (C)",
            "(V := 0; S; assert (!V == 0))",
            "(n := 0; own := 1; assert (!n == 0))",
            "(assert (!own < 2); own := !own + 1)",
            "(if C then S)",
            "(if !V >= 0 && !V < 3 then (S; t.(!V) := E))",
            "(S; S)",
        ],
    ),
    ('C', &["!V == 0", "!V >= 0", "!V != 2", "t.(0) == 0", "E == E"]),
    ('E', &["x", "1", "!V + 1", "!V"]),
    ('V', &["n", "own"]),
    ('D', &["first A", "made A", "made A", "given mine A", "given held A", "held := A"]),
    ('A', &["a", "b", "0"]),
];

pub fn hostile(calculus: Calculus) -> impl Strategy<Value = Sample> {
    let (outline, grammar) = if calculus.is_monadic() { (COARSE, COMPUTATIONS) } else { (FINE, STATEMENTS) };
    let monad = if calculus == Calculus::Cg { "C Lo" } else { "SLIO Lo" };
    samples(calculus, outline, grammar).prop_map(move |sample| sample.with_text(sample.text.replace("M Lo", monad)))
}

/// A library in FG, and after [`CLIENT`] some calls of its exports.
pub fn libraries() -> impl Strategy<Value = Sample> {
    samples(Calculus::Fg, LIBRARY, CALLS)
}
