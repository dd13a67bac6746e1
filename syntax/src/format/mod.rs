//! Lays a program out again. Only white space changes: each token is copied from the text, with the comments by it.

mod comments;
mod cursor;
mod data;
mod definitions;
mod expressions;
mod fold;
mod layout;
mod page;
mod phrases;
mod types;

use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits, ToDiagnostic, within_memory};
use flowgrain_kernel::{Calculus, Span};

use self::cursor::Formatter;
use super::tree::{Rule, Tree};
use super::{lower, lowered};

/// The text in the house style, with the line ends that it had. Only a syntax error or a limit stops it.
pub fn format(text: &str, calculus: Calculus, limits: &Limits) -> Result<String, Diagnostic> {
    let tree = Tree::parse(text, Rule::piece, calculus, limits)?;
    if let Some(error) =
        lowered(|| lower::program(&tree, calculus, limits)).err().filter(|error| error.kind() != Kind::Lattice)
    {
        return Err(error);
    }
    let formatted = comments::realigned(text, lay_out(&tree, limits)?, limits.bytes());
    let formatted = formatted.map_err(|too_large| too_large.at(Span::default()))?;
    let formatted = match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => formatted.replace('\n', "\r\n"),
        Some([b'\r', ..]) => formatted.replace('\n', "\r"),
        _ => formatted,
    };
    let again = Tree::parse(&formatted, Rule::piece, calculus, limits);
    match again {
        Ok(again)
            if outline(&again).eq(outline(&tree)) && comments::contents(&formatted).eq(comments::contents(text)) =>
        {
            Ok(formatted)
        }
        Err(error) if error.kind() == Kind::Limit => Err(error),
        _ => Err(Diagnostic::new(Code::Internal, Span::default(), "formatting would have changed the program")),
    }
}

/// The words of a tree, in the house style.
pub(crate) fn lay_out(tree: &Tree<'_>, limits: &Limits) -> Result<String, Diagnostic> {
    let mut formatter = Formatter::new(tree.text, limits.bytes());
    let formatted = within_memory(|| formatter.program(tree.roots()).and_then(|()| formatter.finish()))?;
    formatted.map_err(|too_large| too_large.at(Span::default()))
}

/// Each match of a rule, and what it says, apart from the optional bar before a first arm.
fn outline<'t>(tree: &'t Tree<'t>) -> impl Iterator<Item = (Rule, &'t str)> {
    let phrases = tree.roots().flat_map(|root| root.descendants()).filter(|phrase| phrase.rule != Rule::bar);
    phrases.map(|phrase| match phrase.rule {
        Rule::head | Rule::ref_to | Rule::array_of | Rule::sum_pattern | Rule::monad => (phrase.rule, phrase.keyword()),
        Rule::nil_pattern => (phrase.rule, ""),
        _ if phrase.parts().next().is_some() => (phrase.rule, ""),
        _ => (phrase.rule, phrase.text()),
    })
}
