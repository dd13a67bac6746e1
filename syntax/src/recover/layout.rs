//! Where a bracket that is never closed was meant to end, by the indentation of the lines after it.

use rustc_hash::FxHashMap;

use super::stretches::code;
use crate::explain::closer;
use crate::tokens::Token;

/// How many of the innermost open brackets one token may end.
const REACH: usize = 64;

/// A bracket, or a keyword such as `let` or `match` that needs another to end it.
#[derive(Clone, Copy)]
pub(super) struct Opener {
    pub token: Token,
    pub closer: &'static str,
    /// That of its line.
    indent: usize,
    /// If it is still open at a line that is not indented under it: the end of the last token before that.
    outdent: Option<usize>,
    closed_at: Option<usize>,
    /// Where it stopped being open: at its own closer, or at that of one around it.
    left_at: usize,
}

/// The openers of a text, in order.
pub(super) struct Layout(Vec<Opener>);

/// Whether a line that starts with `word` goes on with the form above it, though it is not indented.
fn goes_on(word: &str) -> bool {
    matches!(word, "|" | ")" | "]" | "}" | "," | "in" | "and" | "then" | "else" | "with" | "of" | "do" | "done" | "end")
}

impl Layout {
    /// Of `text` from `start` on. The spans of its tokens count from `start`, and all other offsets too.
    pub fn new(whole: &str, start: usize) -> Self {
        let (text, line) = (&whole[start..], whole[..start].rsplit(['\n', '\r']).next().unwrap_or_default());
        let (mut all, mut open) = (Vec::<Opener>::new(), Vec::<usize>::new());
        let (mut indent, mut end) = (line.len() - line.trim_start().len(), 0);
        for token in code(text) {
            let (word, at) = (token.text(text), token.span.start() as usize);
            if let Some(line_break) = text[end..at].rfind(['\n', '\r']) {
                indent = at - end - line_break - 1;
                for &index in open.iter().rev().take(REACH) {
                    let opener = &mut all[index];
                    if indent < opener.indent || indent == opener.indent && !goes_on(word) {
                        opener.outdent.get_or_insert(end);
                    }
                }
            }
            // The `if` of a guard ends at its arm's arrow.
            let is_guard = word == "->" && open.last().is_some_and(|&top| all[top].closer == "then");
            if let Some(closer) = closer(word) {
                open.push(all.len());
                all.push(Opener { token, closer, indent, outdent: None, closed_at: None, left_at: usize::MAX });
            } else if let Some(depth) = open.iter().rev().take(REACH).position(|&it| is_guard || all[it].closer == word)
            {
                let outermost = open.len() - 1 - depth;
                all[open[outermost]].closed_at = Some(at);
                open.drain(outermost..).for_each(|index| all[index].left_at = at);
            }
            end = token.span.end() as usize;
        }
        Self(all)
    }

    /// Those that are open at `offset`, innermost last.
    pub fn open_at(&self, offset: usize) -> Vec<Opener> {
        let is_open = |opener: &&Opener| opener.token.span.end() as usize <= offset && offset <= opener.left_at;
        self.0.iter().filter(is_open).copied().collect()
    }

    /// The first place before `offset` where a closer is missing, and the outermost opener that lacks one there.
    ///
    /// An opener that lacks its closer takes that of the one around it, which then seems to be the one at fault.
    pub fn gap_before(&self, offset: usize) -> Option<(usize, Opener)> {
        let mut lacking_until = FxHashMap::<&str, usize>::default();
        let gap = |&opener: &Opener| {
            let until = lacking_until.entry(opener.closer).or_default();
            if opener.closed_at.is_none() {
                *until = opener.left_at.max(*until);
            }
            Some((opener.outdent.filter(|&outdent| outdent < offset && outdent <= *until)?, opener))
        };
        self.0.iter().filter_map(gap).min_by_key(|&(outdent, _)| outdent)
    }
}
