//! What the grammar matched, as a compact tree for lowering and formatting.

pub(super) use super::matching::Rule;
use flowgrain_diagnostic::{Code, Diagnostic, Limits, ToDiagnostic};
use flowgrain_kernel::stack::on_new_stack;
use flowgrain_kernel::{Calculus, Span};

use super::mask::masked;
use super::matching::{Entry, Failure, Matches};
use super::{explain, layers, nesting};

/// A first guess at the stack that pest takes for one level of nesting. It is doubled until it is enough.
const STACK_PER_LEVEL: usize = if cfg!(debug_assertions) { 8 << 10 } else { 1536 };
/// The heap that pest and the tree take for one level, with what their vectors hold in reserve.
const HEAP_PER_LEVEL: usize = 1 << 10;
const LEAST_STACK: usize = 1 << 20;
const MOST_STACK: usize = if cfg!(target_pointer_width = "64") { 2 << 30 } else { 1 << 30 };

/// The matches of the grammar's rules, parents first.
#[derive(Clone)]
pub(super) struct Tree<'t> {
    pub text: &'t str,
    /// Where the text starts in the space of spans.
    base: u32,
    entries: Vec<Entry>,
}

impl<'t> Tree<'t> {
    /// Starts on the caller's stack, and reads a text that is too deep for that in layers, or else on a larger stack.
    /// `calculus` only chooses the advice in an error.
    pub fn parse(text: &'t str, entry: Rule, calculus: Calculus, limits: &Limits) -> Result<Self, Diagnostic> {
        if text.len() > most_bytes(limits) {
            return Err(too_large(Span::default(), limits));
        }
        nesting::check_host_stack(text, limits)?;
        let masked = masked(text);
        let (mut attempt, mut stack) = (Matches::of(&masked, entry), 0);
        loop {
            match attempt {
                Ok(matches) => {
                    if matches.most_nesting() >= limits.nesting() {
                        nesting::check_nesting(text, limits)?;
                    }
                    return Ok(Self { text, base: 0, entries: matches.entries });
                }
                Err(Failure::Expected { at, rules }) => {
                    return Err(explain::failure(text, entry, calculus, at, &rules));
                }
                Err(Failure::CallLimit) => return Err(past_call_limit()),
                Err(Failure::OutOfStack) if stack == MOST_STACK => return Err(past_most_stack()),
                Err(Failure::OutOfStack) => {
                    let depth = nesting::depth(text, limits)?;
                    if let Some(entries) = (stack == 0).then(|| layers::entries(&masked, entry)).flatten() {
                        return Ok(Self::from_entries(text, entries));
                    }
                    let guess = depth.saturating_mul(STACK_PER_LEVEL);
                    stack = guess.max(stack * 2).saturating_add(LEAST_STACK).min(MOST_STACK);
                    attempt = on_new_stack(stack, depth.saturating_mul(HEAP_PER_LEVEL), || Matches::of(&masked, entry))
                        .map_err(|error| error.at(Span::default()))?;
                }
            }
        }
    }

    /// The tree with matches that were found a part of the text at a time.
    pub fn from_entries(text: &'t str, entries: Vec<Entry>) -> Self {
        Self { text, base: 0, entries }
    }

    pub fn into_entries(self) -> Vec<Entry> {
        self.entries
    }

    /// The same tree, for the file at `base`.
    pub fn starting_at(self, base: u32) -> Self {
        Self { base, ..self }
    }

    pub fn span(&self) -> Span {
        Span::new(self.base, self.base + self.text.len() as u32)
    }

    /// Every match of `rule`, in the order of the text.
    pub fn matches_of(&self, rule: Rule) -> impl Iterator<Item = Phrase<'_>> {
        let found = (0..).zip(&self.entries).filter(move |(_, entry)| entry.rule == rule);
        found.map(move |(index, _)| Phrase { tree: self, index, rule })
    }

    pub fn roots(&self) -> Phrases<'_> {
        Phrases { tree: self, next: 0, after: self.entries.len() as u32 }
    }
}

/// The most text that a program may have, in all its files.
pub(super) fn most_bytes(limits: &Limits) -> usize {
    limits.bytes().min(u32::MAX as usize / 4)
}

pub(super) fn too_large(span: Span, limits: &Limits) -> Diagnostic {
    let message = format!("the program is too large: it passes the limit of {} bytes", most_bytes(limits));
    Diagnostic::new(Code::TooLarge, span, message).with_note("`--max-bytes` raises the limit")
}

fn past_most_stack() -> Diagnostic {
    let message = "the program is nested too deeply: reading it passes the limit on the parser's stack";
    Diagnostic::new(Code::TooDeep, Span::default(), message)
}

fn past_call_limit() -> Diagnostic {
    let message = "reading the program passes the limit on parser calls that this process has set";
    Diagnostic::new(Code::TooLarge, Span::default(), message).with_note("`pest::set_call_limit` raises the limit")
}

/// One match of one rule.
#[derive(Clone, Copy)]
pub(super) struct Phrase<'t> {
    tree: &'t Tree<'t>,
    index: u32,
    pub rule: Rule,
}

impl<'t> Phrase<'t> {
    #[inline]
    pub fn span(self) -> Span {
        let (own, base) = (self.span_in_source(), self.tree.base);
        Span::new(own.start() + base, own.end() + base)
    }

    /// Its span in [`Self::source`].
    #[inline]
    pub fn span_in_source(self) -> Span {
        self.tree.entries[self.index as usize].span
    }

    #[inline]
    pub fn text(self) -> &'t str {
        let span = self.span_in_source();
        &self.tree.text[span.start() as usize..span.end() as usize]
    }

    /// Whether the phrase is this word. Most have another length, which is quick to see.
    #[inline]
    pub fn is(self, word: &str) -> bool {
        let span = self.span_in_source();
        (span.end() - span.start()) as usize == word.len() && self.text() == word
    }

    /// The whole text that the phrase is a part of.
    pub fn source(self) -> &'t str {
        self.tree.text
    }

    /// The keyword that the phrase starts with.
    pub fn keyword(self) -> &'t str {
        let text = self.text();
        &text[..text.bytes().take_while(u8::is_ascii_alphabetic).count()]
    }

    /// Whether it is a declaration or a definition.
    pub fn is_item(self) -> bool {
        use Rule::*;
        matches!(self.rule, lattice | import | alias | data | exception | input | output | trace)
            || self.is_definition()
    }

    /// Whether it is a `def` or a release.
    pub fn is_definition(self) -> bool {
        matches!(self.rule, Rule::definition | Rule::release)
    }

    /// An empty run.
    pub fn nothing(self) -> Phrases<'t> {
        Phrases { tree: self.tree, next: 0, after: 0 }
    }

    pub fn parts(self) -> Phrases<'t> {
        Phrases {
            tree: self.tree,
            next: self.index + 1,
            after: self.index + self.tree.entries[self.index as usize].size,
        }
    }

    /// The phrase and everything inside it, parents first.
    pub fn descendants(self) -> impl Iterator<Item = Phrase<'t>> {
        let tree = self.tree;
        (self.index..self.parts().after).map(move |index| Self { tree, index, rule: tree.entries[index as usize].rule })
    }
}

/// A run of phrases with one parent.
#[derive(Clone)]
pub(super) struct Phrases<'t> {
    tree: &'t Tree<'t>,
    next: u32,
    after: u32,
}

impl<'t> Phrases<'t> {
    #[inline]
    pub fn peek(&self) -> Option<Phrase<'t>> {
        let (tree, index) = (self.tree, self.next);
        (index < self.after).then(|| Phrase { tree, index, rule: tree.entries[index as usize].rule })
    }

    /// Takes the next phrase if it is a match of `rule`.
    pub fn eat(&mut self, rule: Rule) -> Option<Phrase<'t>> {
        self.peek().filter(|phrase| phrase.rule == rule).and_then(|_| self.next())
    }

    pub fn only(self, rule: Rule) -> impl Iterator<Item = Phrase<'t>> + Clone {
        self.filter(move |phrase| phrase.rule == rule)
    }

    /// Takes the next phrase, which the grammar promises.
    pub fn required(&mut self) -> Result<Phrase<'t>, Box<Diagnostic>> {
        self.next().ok_or_else(out_of_step)
    }

    /// Skips to the next match of `rule`, which the grammar promises, and takes it.
    pub fn seek(&mut self, rule: Rule) -> Result<Phrase<'t>, Box<Diagnostic>> {
        self.find(|phrase| phrase.rule == rule).ok_or_else(out_of_step)
    }
}

impl<'t> Iterator for Phrases<'t> {
    type Item = Phrase<'t>;

    #[inline]
    fn next(&mut self) -> Option<Phrase<'t>> {
        let phrase = self.peek()?;
        self.next += self.tree.entries[phrase.index as usize].size;
        Some(phrase)
    }
}

/// The error for a tree that the grammar cannot have made.
#[cold]
pub(super) fn out_of_step() -> Box<Diagnostic> {
    Box::new(Diagnostic::new(Code::Internal, Span::default(), "the parser met a form that its grammar does not have"))
}
