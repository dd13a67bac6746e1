//! Words that mean something in other languages, and nothing here.

use flowgrain_kernel::{Calculus, Span};

use super::{COMMENT, by_calculus, is_after_dashes, left_arrow};

/// For a variable that is not defined.
pub(crate) fn for_unknown_name(text: &str, span: Span, calculus: Calculus) -> Option<&'static str> {
    let (start, end) = (span.start() as usize, span.end() as usize);
    if is_after_dashes(text, start) {
        return Some(COMMENT);
    }
    if text[end..].trim_start().starts_with("<-") {
        return Some(left_arrow(calculus));
    }
    for_word(&text[start..end], calculus)
}

/// Whether other languages write this word between two operands.
pub(crate) fn is_infix_word(word: &str) -> bool {
    matches!(
        word,
        "mod" | "rem" | "div" | "quot" | "and" | "or" | "xor" | "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr"
    )
}

pub(super) fn for_word(word: &str, calculus: Calculus) -> Option<&'static str> {
    for_keyword(word, calculus).or_else(|| for_value(word, calculus))
}

/// Words that start or continue a form elsewhere. Here they read as variables, so the error comes some tokens later.
pub(super) fn for_keyword(word: &str, calculus: Calculus) -> Option<&'static str> {
    let pick = |fine, monadic| by_calculus(calculus, fine, monadic);
    Some(match word {
        "for" | "foreach" | "forM" | "forM_" | "loop" | "repeat" | "until" => pick(
            "the only loop is `while`: write `let i = new 0 in while !i < n do …; i := !i + 1 done`, or a `let rec`",
            "there are no loops: write `let rec go i = if i < n then (…; go (i + 1)) else ret () in go 0`",
        ),
        "and" => {
            "there is no `and`: write `&&` between conditions, and give each definition its own `let … in` (for mutual \
             recursion, pass one function to the other)"
        }
        "where" => "there is no `where`: put `let x = e in` before the expression that uses `x`",
        "begin" => "there is no `begin … end`: put the steps in parentheses, as in `(a; b)`",
        "function" | "lambda" | "fn" | "func" => {
            "a function is `fun x -> e`, or `let f x = e in …`; `case x of … end` takes its argument apart"
        }
        "switch" => "write `case e of inl x -> a | inr y -> b end`, or `if … then … else if …`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "var" | "val" | "const" => "a definition is `let x = e in …`, and `new e` makes a cell that can change",
        "module" | "open" | "include" | "struct" | "class" | "instance" => {
            "there are no modules or classes: a program is its declarations and one expression"
        }
        "label" | "labelP" => pick(
            "write `(e : int^H)` to give `e` a label",
            "write `Lb<H> e` for a labelled value, or `ret (Lb<H> e)` for a computation that gives one",
        ),
        "newLIORef" | "newIORef" | "newRef" | "newSTRef" => pick(
            "`new e` makes a cell, and `new<int^H> e` gives its content a label",
            "`new (Lb<H> e)` makes a cell with the label `H`",
        ),
        _ => return None,
    })
}

fn for_value(word: &str, calculus: Calculus) -> Option<&'static str> {
    let pick = |fine, monadic| by_calculus(calculus, fine, monadic);
    Some(match word {
        "return" | "pure" => pick(
            "there is no `return`: a function's result is the value of its body, so write the value by itself",
            "write `ret e` for the computation that gives `e`",
        ),
        "mod" | "rem" => "write `a % b` for the remainder",
        "div" | "quot" => "write `a / b`, which divides integers",
        "or" => "write `a || b`",
        "xor" => "write `a != b` for booleans",
        "land" | "lor" | "lxor" | "lsl" | "lsr" | "asr" => "there are no operators on bits: use `*`, `/` and `%`",
        "otherwise" => "there are no guards: write `if … then … else …`",
        "when" | "unless" => "write `if c then e`, which needs no `else`",
        "fi" | "endif" => "an `if` has no closing word: a branch ends at `;`, so put several steps in parentheses",
        "skip" | "pass" | "void" => pick("`()` does nothing", "`ret ()` does nothing"),
        "break" | "continue" => "there is no `break` or `continue`: put the test in the loop's condition",
        "ignore" => "write `let _ = e in …` to drop a value",
        "readIORef" | "readLIORef" | "readRef" | "readSTRef" | "deref" => "`!r` reads a cell",
        "writeIORef" | "writeLIORef" | "writeRef" | "writeSTRef" | "modifyIORef" | "modifyLIORef" | "incr" | "decr" => {
            pick(
                "`r := e` writes to a cell, as in `r := !r + 1`",
                "`r := Lb e` writes to a cell, and `bind x = !r in …` reads one",
            )
        }
        "labelOf" | "getLabel" | "getClearance" | "setLabel" | "setClearance" | "taint" | "canFlowTo" => {
            "labels are only in types, so a run cannot read or set one: `fun 'a ['a <= H] -> …` works for any label \
             below `H`"
        }
        "lub" | "glb" => "in a type, `l \\/ m` is the join of two labels and `l /\\ m` their meet",
        "liftIO" | "lift" | "evalLIO" | "runLIO" => {
            "there is nothing to lift or start: the program is one expression, and `flowgrain run` runs it"
        }
        "fmap" | "liftM" => pick("apply the function directly: `f e`", "write `bind x = m in ret (f x)`"),
        "print" | "println" | "printf" | "putStr" | "putStrLn" | "print_int" | "print_string" | "print_endline" => {
            "a program prints nothing but its result: make the value part of that, and declare its type with `output`"
        }
        "read_int" | "read_line" | "getLine" | "readLn" => "declare an input first, as in `input n : int = 0;`",
        "error" | "failwith" | "throw" | "assert" | "undefined" => {
            "a program cannot fail: give `inl` of an error or `inr` of a result"
        }
        "head" | "tail" | "hd" | "tl" => "take a list apart with `case xs of [] -> a | x :: rest -> b end`",
        "null" => "the empty list is `[]`, and `case xs of [] -> a | x :: rest -> b end` tests for it",
        "map" | "filter" | "foldl" | "foldr" | "fold_left" | "fold_right" | "length" | "reverse" | "List" => {
            "there is no library of list functions: define this one with `let rec` and `case`"
        }
        "True" | "False" => "write `true` or `false`, in lower case",
        "Left" | "Right" | "Ok" | "Error" | "Inl" | "Inr" => "the two sides of a sum are `inl e` and `inr e`",
        "None" | "Some" | "Nothing" | "Just" => {
            "an optional value is a sum: write `inl ()` for none, and `inr e` for one"
        }
        "Nil" | "Cons" => "a list is `[]` or `x :: rest`",
        _ => return None,
    })
}

/// For a type that is not defined, or a word with a capital where a type should be.
pub(crate) fn for_type_name(word: &str, calculus: Calculus) -> Option<&'static str> {
    let pick = |fine, monadic| by_calculus(calculus, fine, monadic);
    Some(match word {
        "Int" | "Integer" | "integer" | "nat" | "Nat" | "i32" | "i64" | "long" | "number" => "write `int`",
        "Bool" | "Boolean" | "boolean" => "write `bool`",
        "String" | "Text" | "str" | "char" | "Char" => "write `string`",
        "Unit" | "void" => "write `unit`",
        "float" | "Float" | "double" | "Double" | "real" => "the only numbers are those of `int`",
        "List" | "array" | "Array" => "write `list t`, as in `list int`",
        "option" | "Option" | "Maybe" => "write the sum `unit + t` for an optional `t`",
        "Either" | "either" | "result" | "Result" => "write the sum `t + u`",
        "Ref" | "IORef" | "LIORef" => {
            pick("write `ref t`, as in `ref int^H`", "write `ref H int` for a cell that holds a `Labeled H int`")
        }
        "labeled" | "labelled" | "Labelled" => pick("write `int^H`", "write `Labeled H int`"),
        "IO" | "LIO" | "DC" | "CG" | "MAC" => match calculus {
            Calculus::Cg => "a computation has the type `C writes reads t`, as in `C L H int`",
            Calculus::Slio => "a computation has the type `SLIO start end t`, as in `SLIO L H int`",
            _ => "there is no monad: a function's effects show in its latent pc, as in `unit -[H]-> int`",
        },
        _ => return None,
    })
}
