//! A page for each code and each typing rule.

mod rules;

pub use rules::explain_rule;

use crate::Code;

/// The pages, each under a heading that is its code. `tests/cli/explain.rs` runs their programs.
const PAGES: [&str; 2] = [include_str!("pages.md"), include_str!("warnings.md")];

/// A short page in Markdown about an error or a warning: what it means, a program that gets it, and that program mended.
///
/// ```
/// assert!(flowgrain::explain(flowgrain::Code::OutputFlow).starts_with("E0301 (flow): a secret reaches the output"));
/// ```
pub fn explain(code: Code) -> String {
    let page = PAGES
        .iter()
        .flat_map(|file| file.split("\n# "))
        .find_map(|page| page.strip_prefix(code.as_str()))
        .unwrap_or_default();
    let class = if code.is_warning() { "warning" } else { code.kind().as_str() };
    format!("{code} ({class}): {}\n\n{}\n", code.summary(), page.trim())
}
