//! What to write in place of another language's idiom, above all one of OCaml, Haskell or LIO.
//!
//! Advice is only ever a note on an error, so a program may use any of these words as a name.

mod effects;
mod fixes;
mod labels;
mod mistyped;
mod symbols;
mod unexpected;
mod words;

pub(super) use fixes::with_fixes;
pub(super) use labels::{for_label, rewritten_label};
pub use mistyped::advise;
pub(super) use symbols::foreign_symbol;
pub(super) use unexpected::{Neighbours, for_unexpected};
pub(super) use words::{for_type_name, for_unknown_constructor, for_unknown_name, is_infix_word};

use flowgrain_kernel::Calculus;

const COMMENT: &str = "a comment is `// …` or `/* … */`";
const TRY: &str = "write `try e with | Overdrawn n -> a | _ -> b end`";
pub(super) const EXCEPTION: &str =
    "declare `exception Overdrawn int;`, with a capital and a `;`, outside any expression";

/// The advice for FG and FG⁻, or that for CG and SLIO*.
fn by_calculus(calculus: Calculus, fine: &'static str, monadic: &'static str) -> &'static str {
    if calculus.is_monadic() { monadic } else { fine }
}

pub(super) fn for_release(calculus: Calculus) -> &'static str {
    by_calculus(
        calculus,
        "a release is a definition with written types, as in `declassify is_pin (guess : int) : bool = guess == pin`",
        "a release is a definition with written types, as in `declassify is_pin (guess : int) : Labeled L bool = …`",
    )
}

/// For `x <- e`, which reads as `x < -e`.
fn left_arrow(calculus: Calculus) -> &'static str {
    by_calculus(
        calculus,
        "there is no `<-`: write `let x = e in …` to name a value, or `r := e` to write to a cell",
        "there is no `<-`: write `bind x = m in …` to name a computation's result, or `r := e` to write to a cell",
    )
}

/// The part of its line that comes before `offset`, or the end of that part if it is long.
fn line_before(text: &str, offset: usize) -> &str {
    const REACH: usize = 200;
    let near = &text[text.ceil_char_boundary(offset.saturating_sub(REACH))..offset];
    near.rsplit(['\n', '\r']).next().unwrap_or(near)
}

/// Whether `offset` is in a comment of Haskell's, which reads as two minus signs.
fn is_after_dashes(text: &str, offset: usize) -> bool {
    line_before(text, offset).split(' ').any(|word| word == "--")
}
