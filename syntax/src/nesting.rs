//! Measures nesting without parsing, so that a text can be rejected, or a stack sized, before anything recurses.

use flowgrain_diagnostic::{Code, Diagnostic, Limits};

use super::tokens::{TokenClass, tokens};

/// Rejects the texts that [`super::parse`] rejects as nested too deeply.
pub fn check_nesting(text: &str, limits: &Limits) -> Result<(), Diagnostic> {
    if text.len() <= limits.nesting() { Ok(()) } else { depth(text, limits).map(drop) }
}

/// As WebAssembly, the parser cannot tell that its host's stack is running out, so it must not start on a deep text.
pub(crate) fn check_host_stack(text: &str, limits: &Limits) -> Result<(), Diagnostic> {
    if cfg!(target_family = "wasm") { check_nesting(text, limits) } else { Ok(()) }
}

/// The most brackets that are open at once. `let … in`, `bind … in`, `if … then`, `case … end`, `match … end`,
/// `try … end` and `while … done` count as brackets, and so does each `!`, `-`, `list` or `ref` that directly follows
/// another.
pub(super) fn depth(text: &str, limits: &Limits) -> Result<usize, Diagnostic> {
    let (mut open, mut prefixes, mut deepest) = (0_usize, 0_usize, 0);
    for token in tokens(text).filter(|token| token.class != TokenClass::Comment) {
        let word = token.text(text);
        match word {
            "(" | "[" | "{" | "let" | "bind" | "if" | "case" | "match" | "try" | "while" => open += 1,
            ")" | "]" | "}" | "in" | "then" | "end" | "done" => open = open.saturating_sub(1),
            _ => {}
        }
        prefixes = if matches!(word, "!" | "-" | "list" | "ref") { prefixes + 1 } else { 0 };
        if open + prefixes.saturating_sub(1) > limits.nesting() {
            let message = format!("this is nested too deeply: it passes the limit of {} levels", limits.nesting());
            let error = Diagnostic::new(Code::TooDeep, token.span, message);
            return Err(error.with_note("`--max-nesting` raises the limit"));
        }
        deepest = deepest.max(open);
    }
    Ok(deepest)
}
