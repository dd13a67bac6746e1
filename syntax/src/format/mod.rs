//! Lays a program out again. Only white space changes: each token is copied from the text, with the comments by it.

mod cursor;
mod expressions;
mod phrases;

use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits, ToDiagnostic};
use flowgrain_kernel::{Calculus, Span};

use self::cursor::Formatter;
use super::lower;
use super::tokens::{TokenClass, tokens};
use super::tree::{Rule, Tree};

/// The text in the house style, with the line ends that it had. It needs right syntax, and nothing more.
pub fn format(text: &str, calculus: Calculus, limits: &Limits) -> Result<String, Diagnostic> {
    let tree = Tree::parse(text, Rule::piece, limits)?;
    if let Some(error) = lower::program(&tree, calculus, limits).err().filter(|error| error.kind() != Kind::Lattice) {
        return Err(*error);
    }
    let mut formatter = Formatter::new(text, limits.bytes());
    let formatted = formatter.program(tree.roots()).and_then(|()| formatter.finish());
    let formatted = formatted.map_err(|too_large| too_large.at(Span::default()))?;
    let formatted = match text.find(['\r', '\n']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => formatted.replace('\n', "\r\n"),
        Some([b'\r', ..]) => formatted.replace('\n', "\r"),
        _ => formatted,
    };
    let again = Tree::parse(&formatted, Rule::piece, limits);
    match again {
        Ok(again) if outline(&again).eq(outline(&tree)) && comments(&formatted).eq(comments(text)) => Ok(formatted),
        Err(error) if error.kind() == Kind::Limit => Err(error),
        _ => Err(Diagnostic::new(Code::Internal, Span::default(), "formatting would have changed the program")),
    }
}

/// Each match of a rule, and what it says, apart from the optional bar before a first arm.
fn outline<'t>(tree: &'t Tree<'t>) -> impl Iterator<Item = (Rule, &'t str)> {
    let phrases = tree.roots().flat_map(|root| root.descendants()).filter(|phrase| phrase.rule != Rule::bar);
    phrases.map(|phrase| match phrase.rule {
        Rule::head | Rule::ref_to | Rule::sum_pattern | Rule::monad => (phrase.rule, phrase.keyword()),
        Rule::nil_pattern => (phrase.rule, ""),
        _ if phrase.parts().next().is_some() => (phrase.rule, ""),
        _ => (phrase.rule, phrase.text()),
    })
}

fn comments(text: &str) -> impl Iterator<Item = String> {
    let text = if text.contains("//") || text.contains("/*") { text } else { "" };
    tokens(text).filter(|token| token.class == TokenClass::Comment).map(|comment| cursor::tidied(comment.text(text)))
}
