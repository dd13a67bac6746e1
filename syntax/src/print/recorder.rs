//! The phrases of a program, noted while it is printed, so that the formatter can lay it out without parsing it.
//!
//! The printer notes the phrases of terms itself. Types, labels, patterns and declarations are left to the grammar,
//! which reads each distinct one once. A debug build also parses the whole text, and insists on the same tree.

use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use crate::check_nesting;
use crate::matching::Entry;
use crate::tree::{Phrase, Rule, Tree, most_bytes, too_large};

pub(super) struct Recorder {
    calculus: Calculus,
    limits: Limits,
    entries: Vec<Entry>,
    /// What the grammar made of each fragment, by the rule that read it.
    fragments: FxHashMap<Rule, FxHashMap<Box<str>, Vec<Entry>>>,
    /// How many phrases are open.
    depth: usize,
    /// The greatest depth so far, and the number of `!`s. Their sum is at least the nesting of the text.
    deepest: usize,
    reads: usize,
    failure: Option<Diagnostic>,
}

impl Recorder {
    pub fn new(calculus: Calculus, limits: &Limits) -> Self {
        let (entries, fragments, depth, deepest, reads, failure) = Default::default();
        Self { calculus, limits: limits.clone(), entries, fragments, depth, deepest, reads, failure }
    }

    /// The tree that parsing `text` would give.
    pub fn finish(mut self, text: &str) -> Result<Tree<'_>, Diagnostic> {
        if text.len() > most_bytes(&self.limits) {
            return Err(unreadable(too_large(Span::default(), &self.limits)));
        }
        if self.deepest + self.reads >= self.limits.nesting() {
            check_nesting(text, &self.limits).map_err(unreadable)?;
        }
        self.failure.take().map_or(Ok(()), Err).map_err(unreadable)?;
        let tree = Tree::from_entries(text, self.entries);
        if cfg!(debug_assertions) {
            let parsed = Tree::parse(text, Rule::piece, self.calculus, &self.limits).map_err(unreadable)?;
            debug_assert_eq!(shapes(&tree).zip(shapes(&parsed)).find(|(noted, read)| noted != read), None, "{text}");
        }
        Ok(tree)
    }

    #[inline]
    pub fn open(&mut self, rule: Rule, start: usize) -> usize {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        self.reads += usize::from(rule == Rule::dereference);
        self.entries.push(Entry { rule, span: Span::new(start as u32, start as u32), size: 1 });
        self.entries.len() - 1
    }

    #[inline]
    pub fn close(&mut self, index: usize, end: usize) {
        self.depth -= 1;
        let size = (self.entries.len() - index) as u32;
        let entry = &mut self.entries[index];
        (entry.span, entry.size) = (Span::new(entry.span.start(), end as u32), size);
    }

    /// Notes what `rule` matches in `fragment`, which is at `start`, but for the first `skipped` phrases.
    pub fn read(&mut self, rule: Rule, fragment: &str, start: u32, skipped: usize) {
        let known = self.fragments.entry(rule).or_default();
        let entries = match known.get(fragment) {
            Some(entries) => entries,
            None if self.failure.is_some() => return,
            None => match Tree::parse(fragment, rule, self.calculus, &self.limits) {
                Ok(tree) => known.entry(fragment.into()).or_insert(tree.into_entries()),
                Err(error) => return self.failure = Some(error),
            },
        };
        self.deepest = self.deepest.max(self.depth + entries.len());
        let moved =
            |entry: &Entry| Entry { span: Span::new(entry.span.start() + start, entry.span.end() + start), ..*entry };
        self.entries.extend(entries[skipped..].iter().map(moved));
    }
}

/// Each phrase's rule, start, length and number of parts. A keyword's phrase may or may not take in the space after it.
fn shapes<'t>(tree: &'t Tree<'t>) -> impl Iterator<Item = Option<(Rule, u32, usize, usize)>> {
    let shape = |it: Phrase<'_>| Some((it.rule, it.span().start(), it.text().trim_end().len(), it.parts().count()));
    tree.roots().flat_map(Phrase::descendants).map(shape).chain([None])
}

/// The span of such an error is in a text that nobody will see.
fn unreadable(error: Diagnostic) -> Diagnostic {
    let code = if error.kind() == Kind::Limit { error.code() } else { Code::Internal };
    let message = format!("what would be printed could not be read back: {}", error.message());
    error.notes().iter().fold(Diagnostic::new(code, Span::default(), message), Diagnostic::with_note)
}
