//! Operators of other languages. Here each reads as several symbols, one of which does not fit.

use flowgrain_kernel::{Calculus, Span};

use super::{COMMENT, by_calculus, left_arrow};

const LONGEST: usize = 3;

/// The longest such operator that has a character at `offset`, and what to write for it.
pub(crate) fn foreign_symbol(text: &str, offset: usize, calculus: Calculus) -> Option<(Span, &'static str)> {
    let candidates = |length: usize| (offset.saturating_sub(length - 1)..=offset).map(move |at| (at, at + length));
    (1..=LONGEST).rev().flat_map(candidates).find_map(|(start, end)| {
        Some((Span::new(start as u32, end as u32), for_symbol(text.get(start..end)?, calculus)?))
    })
}

fn for_symbol(symbol: &str, calculus: Calculus) -> Option<&'static str> {
    let pick = |fine, monadic| by_calculus(calculus, fine, monadic);
    Some(match symbol {
        ">>=" | "=<<" | ">=>" => {
            pick("there is no monad: write `let x = e in f x`", "write `bind x = m in f x` for `m >>= f`")
        }
        ">>" => "write `a; b` to run one step after another",
        "<$>" | "<*>" => pick("apply the function directly: `f e`", "write `bind x = m in ret (f x)`"),
        "<-" => left_arrow(calculus),
        "<>" => "write `!=` for \"is not equal to\", or `++` to join strings",
        "/=" | "!==" | "=/=" | "~=" => "write `!=` for \"is not equal to\"",
        "===" => "write `==`",
        "=<" => "write `<=`",
        "+=" | "-=" | "*=" | "%=" => pick(
            "write `r := !r + e`, where `r` is a cell that `new` made",
            "read the cell with `bind x = !r in …`, and write to it with `:=`",
        ),
        "|>" | "<|" | "@@" | "$" => "apply a function by writing it first, with parentheses as in `f (g x)`",
        "**" | "<<" => "the operators on integers are `+`, `-`, `*`, `/` and `%`",
        "+." | "-." | "*." | "/." => "the only numbers are integers: leave out the dot",
        ";;" => "one `;` separates steps, and each definition ends with `in`",
        "(*" | "{-" => COMMENT,
        "[|" => "write `Array.of_list [1, 2]`",
        ".." => "write `List.range a b`, which stops before `b`",
        "?" => "write `if c then a else b`",
        "~" => "write `not b` for a boolean, and `-n` for a number",
        _ => return None,
    })
}
