//! The kernel's derivation as a tree, and that tree as text or LaTeX.

mod latex;
pub(super) mod notation;
mod text;
pub(super) mod tree;

use flowgrain_diagnostic::ToDiagnostic;
use flowgrain_syntax::print::TooLarge;

use crate::{Checked, Error};
use tree::Tree;

/// No step of a derivation is written in fewer bytes.
const LEAST_STEP_BYTES: usize = 15;

/// How [`derivation`] writes a derivation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// An indented tree, with each conclusion above its premises.
    #[default]
    Text,
    /// A whole document of inference trees, for `pdflatex`.
    Latex,
}

/// The typing derivation that the kernel made, with the paper's rule names and each label premise.
///
/// Long terms are cut short, contexts and long types get names, and a large derivation is split into named parts.
///
/// ```
/// use flowgrain::views::{Format, derivation};
/// use flowgrain::{Calculus, Program};
///
/// let checked = Program::parse("new<int^H> 0", Calculus::Fg)?.check()?;
/// let text = derivation(&checked, Format::Text)?;
/// assert!(text.starts_with("FG-ref") && text.contains("L ⊑ H"));
/// # Ok::<(), flowgrain::Error>(())
/// ```
///
/// # Errors
///
/// Of kind `limit`, if the text would be longer than [`Limits::bytes`](crate::Limits::bytes).
pub fn derivation(checked: &Checked, format: Format) -> Result<String, Error> {
    let most = checked.limits().bytes();
    let written = checked.setting().within_memory(|| {
        let span = checked.derivation().program().body_span();
        let full = checked.derivation().in_full().map_err(|limit| limit.at(span))?;
        let tree = Tree::new(full, most / LEAST_STEP_BYTES).ok_or(TooLarge { most });
        let written = tree.and_then(|tree| match format {
            Format::Text => text::write(&tree, most),
            Format::Latex => latex::write(&tree, most),
        });
        written.map_err(|too_large| too_large.at(span))
    })?;
    written.map_err(|error| Error::new(vec![error], checked.source()))
}

fn within(bytes: usize, most: usize) -> Result<(), TooLarge> {
    if bytes > most { Err(TooLarge { most }) } else { Ok(()) }
}
