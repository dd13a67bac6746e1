//! Finds what to put in and what to skip where the grammar stops.
//!
//! This is Röhrich's method ("Methods for the automatic construction of error correcting parsers", 1980). The text so far
//! has a *continuation*: a short run of tokens that would end it. A repair puts in the start of that run, and skips as few
//! tokens as it can for the grammar to read on. The grammar itself says what it takes, by being run on each trial.

use super::mender::Certainty;
use super::stretches::code;
use crate::mask::masked;
use crate::matching::{Failure, Matches, Rule};
use crate::tokens::{Token, TokenClass};

/// The most tokens that a repair puts in.
const LONGEST_CONTINUATION: usize = 48;
/// How many tokens the grammar must read after a repair.
const PROOF: usize = 3;
/// How many tokens are skipped one at a time, and then how many lines.
const MOST_TOKENS_SKIPPED: usize = 4;
const MOST_LINES_SKIPPED: usize = 8;
/// What a trial costs besides its bytes.
const TRIAL_COST: usize = 64;

/// The tokens that bring a form nearer to its end, with the surest first.
const ENDINGS: [(Rule, &str); 19] = [
    (Rule::close_paren, ")"),
    (Rule::close_bracket, "]"),
    (Rule::close_brace, "}"),
    (Rule::close_angle, ">"),
    (Rule::in_, "in"),
    (Rule::then, "then"),
    (Rule::end, "end"),
    (Rule::done, "done"),
    (Rule::do_, "do"),
    (Rule::with, "with"),
    (Rule::of, "of"),
    (Rule::as_, "as"),
    (Rule::equals, "="),
    (Rule::arrow_head, "->"),
    (Rule::semicolon, ";"),
    (Rule::colon, ":"),
    (Rule::bar, "|"),
    (Rule::arrow, "->"),
    (Rule::cons, "::"),
];

/// What stands for a missing term, type, pattern or name; a missing constructor or label; and an input's default. In the
/// tree each has no text, so it names nothing.
const HOLES: [&str; 3] = ["x", "X", "()"];

pub(super) fn is_hole(token: &str) -> bool {
    HOLES.contains(&token)
}

/// One change to a text, with offsets from the start of its piece.
pub(super) struct Repair {
    pub at: usize,
    pub inserted: Vec<&'static str>,
    /// The end of what is skipped from `at` on.
    pub resume: usize,
    pub certainty: Certainty,
}

impl Repair {
    fn new(text: &str, at: usize, inserted: &[&'static str], resume: usize) -> Self {
        let of = |&token: &&str| match token {
            ";" => Certainty::Terminator,
            ")" | "]" | "}" | "in" | "end" | "done" => Certainty::Closers,
            // Nothing is missing between a dot and the word that it touches.
            _ if is_hole(token) && !(text[..at].ends_with('.') && text[at..].starts_with(char::is_alphanumeric)) => {
                Certainty::Holes
            }
            _ => Certainty::Guess,
        };
        let certainty = inserted.iter().map(of).max().filter(|_| at == resume).unwrap_or(Certainty::Guess);
        Self { at, inserted: inserted.to_vec(), resume, certainty }
    }
}

enum Trial {
    Complete,
    /// It ends too soon, and one of these rules would go on.
    Unfinished(Vec<Rule>),
    Wrong,
}

/// Runs trials, within a budget of bytes.
pub(super) struct Search {
    pub budget: usize,
}

/// `tokens` as they are written after `before`. A field's name touches its dot.
pub(super) fn spelt(before: &str, tokens: &[&str]) -> String {
    format!("{}{} ", if before.ends_with('.') { "" } else { " " }, tokens.join(" "))
}

impl Search {
    fn trial(&mut self, before: &str, inserted: &[&str], after: &str) -> Trial {
        let text = format!("{before}{}{after}", spelt(before, inserted));
        let Some(left) = self.budget.checked_sub(text.len() + TRIAL_COST) else { return Trial::Wrong };
        self.budget = left;
        let (mut matches, end) = (Matches::default(), text.trim_end().len());
        let text = masked(&text);
        while !matches.reached_end {
            match matches.read_piece(&text, Rule::piece) {
                Ok(()) => {}
                Err(Failure::Expected { at, rules }) if at >= end => return Trial::Unfinished(rules),
                Err(_) => return Trial::Wrong,
            }
        }
        Trial::Complete
    }

    /// Tokens that end the text `before`, or as many of them as could be found.
    fn continuation(&mut self, before: &str) -> Vec<&'static str> {
        let (mut tokens, mut state) = (Vec::new(), self.trial(before, &[], ""));
        while let Trial::Unfinished(rules) = state
            && tokens.len() < LONGEST_CONTINUATION
        {
            let endings = ENDINGS.iter().filter(|(rule, _)| rules.contains(rule)).map(|&(_, token)| token);
            let is_raise = tokens.is_empty() && before.ends_with("raise");
            let first_hole = if rules.contains(&Rule::literal) { 2 } else { usize::from(is_raise) };
            state = Trial::Wrong;
            for token in endings.chain(HOLES[first_hole..].iter().copied()) {
                tokens.push(token);
                state = self.trial(before, &tokens, "");
                if !matches!(state, Trial::Wrong) {
                    break;
                }
                tokens.pop();
            }
        }
        tokens
    }

    /// Whether the grammar reads on into `after`.
    fn reads_on(&mut self, before: &str, inserted: &[&str], after: &str) -> bool {
        match code(after).nth(PROOF - 1) {
            Some(last) => !matches!(self.trial(before, inserted, &after[..last.span.end() as usize]), Trial::Wrong),
            None => matches!(self.trial(before, inserted, after), Trial::Complete),
        }
    }

    /// The repair at `at` that skips nothing, and puts in at least these `closers`, in order.
    pub fn closing(&mut self, text: &str, at: usize, closers: &[&str]) -> Option<Repair> {
        let (before, after) = text.split_at(at);
        let tokens = self.continuation(before);
        let past = |from: usize, closer| Some(from + 1 + tokens[from..].iter().position(|token| token == closer)?);
        let least = closers.iter().try_fold(0, past)?;
        let count = (least..=tokens.len()).find(|&count| self.reads_on(before, &tokens[..count], after))?;
        Some(Repair::new(text, at, &tokens[..count], at))
    }

    /// The repair at `at` that skips least, and then puts in least.
    pub fn cheapest(&mut self, text: &str, at: usize) -> Option<Repair> {
        let (before, after) = text.split_at(at);
        let tokens = self.continuation(before);
        let end = |token: Token| token.span.end() as usize;
        let ends_line = |&end: &usize| {
            let gap = code(&after[end..]).next().map(|next| &after[end..end + next.span.start() as usize]);
            gap.is_none_or(|gap| gap.contains(['\n', '\r']))
        };
        // A string that is not closed still stands for an operand.
        let is_open_string = |token: Token| token.class == TokenClass::Invalid && token.text(after).starts_with('"');
        let is_an_operand =
            code(after).next().is_some_and(is_open_string) && tokens.first().is_some_and(|it| is_hole(it));
        let singly = code(after).map(end).take(MOST_TOKENS_SKIPPED);
        let by_lines = code(after).map(end).skip(MOST_TOKENS_SKIPPED).filter(ends_line).take(MOST_LINES_SKIPPED);
        [0].into_iter().chain(singly).chain(by_lines).find_map(|skipped| {
            let mut counts = usize::from(skipped == 0 || is_an_operand)..=tokens.len();
            let rest = &after[skipped..];
            // A declaration seldom ends in the middle of a line, unless a keyword starts what follows.
            let can_end =
                ends_line(&skipped) || code(rest).next().is_some_and(|next| next.class == TokenClass::Keyword);
            let fits = |inserted: &[&str]| can_end || inserted.last() != Some(&";");
            let count =
                counts.find(|&count| fits(&tokens[..count]) && self.reads_on(before, &tokens[..count], rest))?;
            Some(Repair::new(text, at, &tokens[..count], at + skipped))
        })
    }
}
