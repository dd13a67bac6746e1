//! Runs the grammar over a text, a piece at a time.
//!
//! How a piece is matched depends only on where it starts. So in a long text, other threads guess where a later piece
//! starts and read on from there. Once the main thread ends a piece where one of them did, it takes over their work.

use std::thread;

use flowgrain_kernel::Span;
use flowgrain_kernel::stack::has_room_for_threads;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
pub(super) struct Grammar;

impl Rule {
    /// Three rules match an expression, and differ only in where it ends. Two match a name.
    fn in_tree(self) -> Self {
        match self {
            Self::outer_expr | Self::head_expr => Self::expr,
            Self::plain_name => Self::name,
            _ => self,
        }
    }
}

/// The fewest bytes that are worth a thread.
const LEAST_SHARE: usize = 64 << 10;
const MOST_THREADS: usize = 4;
const MOST_GUESSES: usize = 12;
const MOST_RESERVED: usize = 1 << 21;

/// How many threads it is worth sharing `text` among.
pub(super) fn threads_for(text: &str) -> usize {
    match text.len() / LEAST_SHARE {
        most @ 2.. if has_room_for_threads() => {
            thread::available_parallelism().map_or(1, usize::from).min(most).min(MOST_THREADS)
        }
        _ => 1,
    }
}

/// One match of one rule.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub rule: Rule,
    pub span: Span,
    /// How many entries it takes, with those inside it.
    pub size: u32,
}

pub(super) enum Failure {
    Expected {
        at: usize,
        rules: Vec<Rule>,
    },
    OutOfStack,
    /// The program that hosts this library has called `pest::set_call_limit`, which holds for the whole process.
    CallLimit,
}

/// The matches in a run of pieces, parents first.
#[derive(Default)]
pub(super) struct Matches {
    pub entries: Vec<Entry>,
    /// At least the depth of the deepest entry.
    depth: usize,
    /// Where the next piece starts.
    pub offset: usize,
    pub reached_end: bool,
}

/// What a thread read ahead, with the offset and the number of entries after each piece.
#[derive(Default)]
struct Guess {
    matches: Matches,
    piece_ends: Vec<(usize, usize)>,
}

impl Matches {
    /// Matches `entry` again and again, until it has matched the end of the masked `text`.
    pub fn of(text: &str, entry: Rule) -> Result<Self, Failure> {
        Self::in_shares(text, entry, if entry == Rule::piece { threads_for(text) } else { 1 })
    }

    /// An upper bound on the text's nesting. Only a text that it puts near the limit needs an exact count.
    pub fn most_nesting(&self) -> usize {
        let is_prefix =
            |entry: &Entry| matches!(entry.rule, Rule::dereference | Rule::negate | Rule::list_of | Rule::ref_to);
        self.depth + self.entries.split(|entry| !is_prefix(entry)).map(<[_]>::len).max().unwrap_or(0)
    }

    /// To grow the entries is to copy them to fresh pages. A dense text has one for every other byte.
    fn with_room_for(bytes: usize) -> Self {
        Self { entries: Vec::with_capacity((bytes / 2).min(MOST_RESERVED)), ..Self::default() }
    }

    fn in_shares(text: &str, entry: Rule, shares: usize) -> Result<Self, Failure> {
        let start = |share: usize| text.ceil_char_boundary(text.len() / shares * share);
        thread::scope(|scope| {
            let read_ahead = |share| {
                let work = move || Guess::new(text, start(share), start(share + 1));
                Some((start(share), thread::Builder::new().spawn_scoped(scope, work).ok()?))
            };
            let helpers: Vec<_> = (1..shares).filter_map(read_ahead).collect();
            let mut matches = Self::with_room_for(text.len());
            for (start, helper) in helpers {
                matches.read_past(text, entry, start)?;
                matches.take_over(text, helper.join().unwrap_or_default())?;
            }
            matches.read_past(text, entry, text.len()).map(|()| matches)
        })
    }

    fn read_past(&mut self, text: &str, entry: Rule, offset: usize) -> Result<(), Failure> {
        while !self.reached_end && self.offset <= offset {
            self.read_piece(text, entry)?;
        }
        Ok(())
    }

    /// Reads on until a piece ends where one of the guess's did, and then takes the rest of the guess as read.
    fn take_over(&mut self, text: &str, Guess { matches: ahead, piece_ends }: Guess) -> Result<(), Failure> {
        // The guess's last piece is no use as a meeting point, since nothing was read after it.
        for (offset, count) in piece_ends.into_iter().filter(|&(offset, _)| offset < ahead.offset) {
            self.read_past(text, Rule::piece, offset - 1)?;
            if self.offset == offset && !self.reached_end {
                self.entries.extend_from_slice(&ahead.entries[count..]);
                (self.depth, self.offset, self.reached_end) =
                    (self.depth.max(ahead.depth), ahead.offset, ahead.reached_end);
                break;
            }
        }
        Ok(())
    }

    pub fn read_piece(&mut self, text: &str, entry: Rule) -> Result<(), Failure> {
        let base = self.offset;
        let pairs = Grammar::parse(entry, &text[base..]).map_err(|error| {
            let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
            match error.variant {
                ErrorVariant::ParsingError { positives, .. } => {
                    Failure::Expected { at: base + at, rules: positives.into_iter().map(Rule::in_tree).collect() }
                }
                // pest tells its two limits apart only in words.
                ErrorVariant::CustomError { message } if message.contains("stack") => Failure::OutOfStack,
                ErrorVariant::CustomError { .. } => Failure::CallLimit,
            }
        })?;
        let mut open = smallvec::SmallVec::<[usize; 16]>::new();
        for token in pairs.tokens() {
            match token {
                pest::Token::Start { rule: Rule::EOI, .. } => self.reached_end = true,
                pest::Token::Start { rule: Rule::piece, .. }
                | pest::Token::End { rule: Rule::piece | Rule::EOI, .. } => {}
                pest::Token::Start { rule, pos } => {
                    let start = (base + pos.pos()) as u32;
                    open.push(self.entries.len());
                    self.depth = self.depth.max(open.len());
                    self.entries.push(Entry { rule: rule.in_tree(), span: Span::new(start, start), size: 1 });
                }
                pest::Token::End { pos, .. } => {
                    self.offset = base + pos.pos();
                    self.close(open.pop().unwrap_or_default());
                }
            }
        }
        Ok(())
    }

    /// Sets the end of a match. One that has parts ends with the last of them, without the space after it.
    fn close(&mut self, index: usize) {
        let end = self.entries[index + 1..].last().map_or(self.offset as u32, |part| part.span.end());
        let size = (self.entries.len() - index) as u32;
        let entry = &mut self.entries[index];
        (entry.span, entry.size) = (Span::new(entry.span.start(), end), size);
    }
}

impl Guess {
    /// Reads from the line after `start` to past `end`. An error most likely means that the start was inside a piece,
    /// so it begins again on the line after that.
    fn new(text: &str, mut start: usize, end: usize) -> Self {
        for _ in 0..MOST_GUESSES {
            let Some(offset) = text[start..].find('\n').map(|at| start + at + 1).filter(|&at| at < end) else { break };
            let mut guess =
                Self { matches: Matches { offset, ..Matches::with_room_for(end - offset) }, piece_ends: Vec::new() };
            match guess.read_past(text, end) {
                Ok(()) => return guess,
                // A definition may start just where the guess stopped.
                Err(Failure::Expected { at, .. }) if at > offset && text[..at].ends_with('\n') => start = at - 1,
                Err(Failure::Expected { at, .. }) => start = at,
                Err(Failure::OutOfStack | Failure::CallLimit) => break,
            }
        }
        Self::default()
    }

    fn read_past(&mut self, text: &str, end: usize) -> Result<(), Failure> {
        while !self.matches.reached_end && self.matches.offset <= end {
            self.matches.read_piece(text, Rule::piece)?;
            self.piece_ends.push((self.matches.offset, self.matches.entries.len()));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::masked;

    fn outcome(text: &str, shares: usize) -> Result<Vec<(Rule, Span, u32)>, usize> {
        match Matches::in_shares(&masked(text), Rule::piece, shares) {
            Ok(matches) => Ok(matches.entries.iter().map(|entry| (entry.rule, entry.span, entry.size)).collect()),
            Err(Failure::Expected { at, .. }) => Err(at),
            Err(Failure::OutOfStack | Failure::CallLimit) => Err(usize::MAX),
        }
    }

    #[test]
    fn reading_ahead_never_changes_the_result() {
        let lines =
            ["let a = 1 in", "let f x =\nlet é = x in\né\nin", "/*\nlet b = 2 in\n*/", "f\n1\n-\n2;", "(\n1;\n2);"];
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..60 {
            let mut text: Vec<_> = (0..12).map(|_| lines[rng.usize(..lines.len())]).collect();
            if round % 3 == 0 {
                text[rng.usize(..12)] = ["(", ")", "/*", "in"][rng.usize(..4)];
            }
            let text = text.join("\n") + "\na\n";
            let alone = outcome(&text, 1);
            assert!(alone.is_ok() || round % 3 == 0);
            (2..5).for_each(|shares| assert_eq!(outcome(&text, shares), alone, "{text}"));
        }
        let unfinished = "let a = 1 in at\n_";
        assert_eq!(outcome(unfinished, 2), outcome(unfinished, 1));
    }
}
