//! A page for each error code.

use crate::Code;

/// The pages, each under a heading that is its code. `tests/cli/explain.rs` runs their programs.
const PAGES: &str = include_str!("pages.md");

/// A short page in Markdown about an error code: what it means, a program that gets it, and that program mended.
///
/// ```
/// assert!(flowgrain::explain(flowgrain::Code::OutputFlow).starts_with("E0301 (flow): a secret reaches the output"));
/// ```
pub fn explain(code: Code) -> String {
    let page = PAGES.split("\n# ").find_map(|page| page.strip_prefix(code.as_str())).unwrap_or_default();
    format!("{code} ({}): {}\n\n{}\n", code.kind(), code.summary(), page.trim())
}
