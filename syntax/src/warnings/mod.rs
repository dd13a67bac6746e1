//! Warnings about text that a reader would take for another program than it is.

mod character_names;
mod hidden;
mod look_alike;
mod skeleton;

use flowgrain_diagnostic::{Code, Diagnostic};

use super::tree::{Rule, Tree};

/// The most warnings with one code. The rest are only counted.
const MOST_PER_CODE: usize = 50;

#[derive(Default)]
struct Warnings {
    kept: Vec<Diagnostic>,
    counts: Vec<(Code, usize)>,
}

/// The warnings about a text, in the order of the text. `tree` is the text as parsed, if it follows the grammar.
pub(super) fn of(text: &str, tree: Option<&Tree<'_>>) -> Vec<Diagnostic> {
    let mut warnings = Warnings::default();
    if !is_plain_ascii(text) {
        hidden::check(text, &mut warnings);
        look_alike::check(text, &mut warnings);
    }
    hidden::check_carriage_returns(text, &mut warnings);
    if let Some(tree) = tree {
        check_lists(tree, &mut warnings);
    }
    warnings.finish()
}

fn is_plain_ascii(text: &str) -> bool {
    // With no early exit inside a block, the compiler tests many bytes at once.
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) | (byte == b'\n') | (byte == b'\r') | (byte == b'\t');
    text.as_bytes().chunks(1024).all(|block| block.iter().fold(true, |plain, &byte| plain & is_plain(byte)))
}

/// `[1; 2; 3]` has three items in OCaml, and one here.
fn check_lists(tree: &Tree<'_>, warnings: &mut Warnings) {
    for list in tree.matches_of(Rule::list) {
        let mut operators = list.parts().only(Rule::expr).flat_map(|item| item.parts().only(Rule::operator));
        if let Some(semicolon) = operators.find(|operator| operator.text() == ";") {
            warnings.add(Code::SequenceInList, |code| {
                let message = "this `;` does not separate items: the value before it is dropped from the list";
                Diagnostic::new(code, semicolon.span(), message)
                    .with_note("write commas between items, as in `[1, 2, 3]`, or `[(a; b)]` for one item of two steps")
            });
        }
    }
}

impl Warnings {
    /// Calls `word` only for a warning that is kept.
    fn add(&mut self, code: Code, word: impl FnOnce(Code) -> Diagnostic) {
        let index = self.counts.iter().position(|&(counted, _)| counted == code).unwrap_or_else(|| {
            self.counts.push((code, 0));
            self.counts.len() - 1
        });
        self.counts[index].1 += 1;
        if self.counts[index].1 <= MOST_PER_CODE {
            self.kept.push(word(code));
        }
    }

    fn finish(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|warning| warning.span().start());
        for (code, count) in self.counts.into_iter().filter(|&(_, count)| count > MOST_PER_CODE) {
            if let Some(last) = self.kept.iter_mut().rfind(|warning| warning.code() == code) {
                let note = format!("the file has {} more of this kind, not shown", count - MOST_PER_CODE);
                *last = last.clone().with_note(note);
            }
        }
        self.kept
    }
}
