//! Words that mean something in other languages, and nothing here.

use flowgrain_kernel::{Calculus, Span};

use super::{COMMENT, EXCEPTION, TRY, by_calculus, for_release, is_after_dashes, left_arrow, line_before};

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

/// For a word with a capital that is no constructor. LIO passes labels as arguments.
pub(crate) fn for_unknown_constructor(
    text: &str,
    span: Span,
    is_label: bool,
    calculus: Calculus,
) -> Option<&'static str> {
    let (start, end) = (span.start() as usize, span.end() as usize);
    let mut before = line_before(text, start).rsplit([' ', '(']).filter(|word| !word.is_empty());
    match before.next() {
        Some("raise" | "throw") if !is_label => Some("an exception is declared as in `exception Overdrawn int;`"),
        _ if is_after_dashes(text, start) => Some(COMMENT),
        Some(head) if is_label => Some(for_label_after(head, calculus)),
        Some("let" | "fun" | "bind") => Some("a name starts with a lower-case letter or `_`"),
        _ => for_word(&text[start..end], calculus),
    }
}

/// For a label where a term should be, after the word `head`.
pub(super) fn for_label_after(head: &str, calculus: Calculus) -> &'static str {
    let pick = |fine, monadic| by_calculus(calculus, fine, monadic);
    match head {
        "toLabeled" => pick(
            "there is no `toLabeled` here, since every result has its own label: write `(e : int^H)` to raise it",
            "`toLabeled` takes no label, and uses the label of what it reads: write `toLabeled m`, and give the \
             result the type `Labeled H t` to raise it",
        ),
        "Lb" | "label" => {
            pick("write `(e : int^H)` to give `e` a label", "the label goes in angle brackets: `Lb<H> e`")
        }
        "new" | "newLIORef" => new_cell(calculus),
        _ => "a label as an argument follows `@`, as in `f @H`",
    }
}

fn new_cell(calculus: Calculus) -> &'static str {
    by_calculus(
        calculus,
        "`new e` makes a cell, and `new<int^H> e` gives its content a label",
        "`new (Lb<H> e)` makes a cell with the label `H`",
    )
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
        "and" => "write `a && b`; as a word, `and` only joins the functions of a `let rec`",
        "where" => "there is no `where`: put `let x = e in` before the expression that uses `x`",
        "begin" => "there is no `begin … end`: put the steps in parentheses, as in `(a; b)`",
        "function" | "lambda" | "fn" | "func" => {
            "a function is `fun x -> e`, or `let f x = e in …`; `match x with … end` takes its argument apart"
        }
        "catch" | "except" | "rescue" | "handle" | "catchLIO" => TRY,
        "finally" | "ensure" => "there is no `finally`: catch with `| _ -> e`, and put the last step after the `end`",
        "switch" => "write `match e with | pattern -> a | _ -> b end`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "var" | "val" | "const" => "a definition is `let x = e in …`, and `new e` makes a cell that can change",
        "module" | "open" | "include" => "a module is a file: `import \"shapes.fg\" as Shapes;` gives `Shapes.area`",
        "struct" | "class" | "enum" | "record" => {
            "declare a type with `data point = { x : int };` or `data t = A | B int;`"
        }
        "label" | "labelP" => pick(
            "write `(e : int^H)` to give `e` a label",
            "write `Lb<H> e` for a labelled value, or `ret (Lb<H> e)` for a computation that gives one",
        ),
        "newLIORef" | "newIORef" | "newRef" | "newSTRef" => new_cell(calculus),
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
        "otherwise" => "the arm `| _ -> e` takes whatever is left",
        "when" | "unless" => "write `if c then e`, which needs no `else`; the guard of an arm is `| pattern if c -> e`",
        "fi" | "endif" => "an `if` has no closing word: a branch ends at `;`, so put several steps in parentheses",
        "skip" | "pass" | "void" => pick("`()` does nothing", "`ret ()` does nothing"),
        "break" | "continue" => "there is no `break` or `continue`: put the test in the loop's condition",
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
            pick(
                "declare `output screen : string;`, and `screen e` prints a line",
                "declare `output screen : Labeled L string;`, and `screen (Lb e)` prints a line",
            )
        }
        "read_int" | "read_line" | "getLine" | "readLn" => "declare an input first, as in `input n : int = 0;`",
        "error" | "failwith" | "throw" | "throwIO" | "throwLIO" | "undefined" => {
            "declare `exception Failed string;`, and write `raise (Failed \"why\")`; `assert false` stops the run"
        }
        "exception" => EXCEPTION,
        "release" | "reveal" | "downgrade" | "unlabelP" => for_release(calculus),
        "head" | "tail" | "hd" | "tl" => "take a list apart with `match xs with | [] -> a | x :: rest -> b end`",
        "null" => "the empty list is `[]`, and `None` is no value",
        "map" | "filter" | "length" | "reverse" | "iter" | "concat" | "zip" | "sum" | "sort" | "range" | "append" => {
            "a function on lists has the prefix `List.`, as in `List.length xs`"
        }
        "fold" | "foldl" | "foldr" | "fold_left" | "fold_right" | "reduce" => "write `List.fold f start xs`",
        "show" | "string_of_int" | "to_string" => "write `String.of_int n`",
        "int_of_string" | "read" => "write `String.to_int s`, which gives an `option int`",
        "True" | "False" => "write `true` or `false`, in lower case",
        "Left" | "Right" | "Inl" | "Inr" => "the two sides of a sum are `inl e` and `inr e`",
        "Error" => "a `result` is `Ok x` or `Err e`",
        "Nothing" | "Just" => "an `option` is `None` or `Some x`",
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
        "List" => "write `list t`, as in `list int`",
        "array" | "Array" => pick("write `array t`, as in `array int`", "write `array l t`, as in `array H int`"),
        "option" | "Option" | "Maybe" => "write `option t`, as in `option int`",
        "Either" | "either" | "result" | "Result" => "write `result t e`, or the sum `t + u`",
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
