//! Reads one stretch a piece at a time, and changes its text until the grammar takes it.

use std::ops::Range;

use flowgrain_diagnostic::{Code, Diagnostic, Fix, Kind};
use flowgrain_kernel::Span;

use super::layout::{Layout, Opener};
use super::mender::{Certainty, Damage, Surroundings};
use super::repair::{Repair, Search, is_hole, spelt};
use super::stretches::{code, starts_item};
use crate::explain;
use crate::mask::masked;
use crate::matching::{Entry, Failure, Matches, Rule};
use crate::tokens::TokenClass;
use crate::tree::Tree;

/// The most changes to one stretch. The rest of it is then skipped.
const MOST_CHANGES: usize = 200;
/// How much of the next stretch an error may look at.
const LOOK_AHEAD: usize = 200;

/// All its offsets are those of the stretch as it is written.
#[derive(Default)]
pub(super) struct Mended {
    pub entries: Vec<Entry>,
    pub errors: Vec<Diagnostic>,
    pub damage: Vec<Damage>,
    pub has_expression: bool,
}

pub(super) struct Stretch<'s> {
    written: &'s str,
    surroundings: Surroundings<'s>,
    /// The text with spaces for what is skipped, and with what is put in. Offsets are into this, unless they are spans.
    text: String,
    insertions: Vec<Range<usize>>,
    mended: Mended,
}

impl<'s> Stretch<'s> {
    /// The error about each of `blanks` has been reported.
    pub fn new(written: &'s str, surroundings: Surroundings<'s>, blanks: &[Span]) -> Self {
        let (insertions, mended) = Default::default();
        let mut stretch = Self { written, surroundings, text: written.to_owned(), insertions, mended };
        for &span in blanks {
            stretch.skip(span.start() as usize..span.end() as usize);
            stretch.mended.damage.push(Damage { span, repair: Certainty::Guess });
        }
        stretch
    }

    /// Fails only at a limit.
    pub fn mend(mut self, search: &mut Search) -> Result<Mended, Diagnostic> {
        let Surroundings { calculus, limits, takes_expression, .. } = self.surroundings;
        let (mut matches, mut mask) = (Matches::default(), masked(&self.text));
        while !matches.reached_end {
            let (start, rest) = (matches.offset, &self.text[matches.offset..]);
            let is_empty = code(rest).next().is_none();
            if is_empty && !self.mended.has_expression && (start > 0 || !self.mended.damage.is_empty()) {
                break;
            }
            let is_item = starts_item(rest) && !self.mended.has_expression;
            if !is_item && !is_empty && !takes_expression {
                self.skip_expression(start);
            } else {
                match matches.read_piece(&mask, Rule::piece) {
                    Ok(()) => {
                        self.mended.has_expression |= !is_item;
                        continue;
                    }
                    Err(Failure::Expected { at, rules }) => self.repair(search, start, at, &rules),
                    Err(Failure::OutOfStack | Failure::CallLimit) => break,
                }
            }
            mask = masked(&self.text);
            if self.mended.damage.len() > 2 * MOST_CHANGES {
                return Ok(self.unread());
            }
        }
        // A deep text needs the larger stack that only a parse of all of it gets, and an exact count of its nesting.
        let is_cut_short = !matches.reached_end && code(&self.text[matches.offset..]).next().is_some();
        if is_cut_short || matches.most_nesting() >= limits.nesting() {
            matches.entries = match Tree::parse(&self.text, Rule::piece, calculus, limits) {
                Ok(tree) => tree.into_entries(),
                Err(error) => return self.abandon(error),
            };
            self.mended.has_expression = true;
        }
        if !self.insertions.is_empty() {
            matches.entries.iter_mut().for_each(|entry| entry.span = self.as_written(entry.span));
        }
        Ok(Mended { entries: matches.entries, ..self.mended })
    }

    /// Ends with an error that no repair is looked for.
    fn abandon(mut self, error: Diagnostic) -> Result<Mended, Diagnostic> {
        let error = error.with_spans(|span| self.as_written(span));
        if error.kind() == Kind::Limit {
            return Err(error);
        }
        self.mended.errors.push(error);
        Ok(self.unread())
    }

    /// The errors so far, with all of the stretch skipped.
    fn unread(self) -> Mended {
        let damage = vec![Damage { span: Span::new(0, self.written.len() as u32), repair: Certainty::Guess }];
        Mended { damage, errors: self.mended.errors, ..Mended::default() }
    }

    fn as_written(&self, span: Span) -> Span {
        self.span(span.start() as usize..span.end() as usize)
    }

    fn span(&self, range: Range<usize>) -> Span {
        let inserted_before =
            |offset: usize| self.insertions.iter().map(|it| offset.clamp(it.start, it.end) - it.start).sum::<usize>();
        let [start, end] = [range.start, range.end].map(|offset| (offset - inserted_before(offset)) as u32);
        Span::new(start, end)
    }

    /// Writes spaces over all but the line ends.
    fn skip(&mut self, range: Range<usize>) {
        let blank = |byte| if matches!(byte, b'\n' | b'\r') { char::from(byte) } else { ' ' };
        let spaces: String = self.text[range.clone()].bytes().map(blank).collect();
        self.text.replace_range(range, &spaces);
    }

    fn insert(&mut self, at: usize, tokens: &[&str]) {
        let text = spelt(&self.text[..at], tokens);
        self.text.insert_str(at, &text);
        for other in &mut self.insertions {
            if at <= other.start {
                *other = other.start + text.len()..other.end + text.len();
            } else if at < other.end {
                return other.end += text.len();
            }
        }
        self.insertions.push(at..at + text.len());
    }

    /// Mends the piece at `start`, in which the grammar stopped at `stop`.
    fn repair(&mut self, search: &mut Search, start: usize, stop: usize, expected: &[Rule]) {
        let piece = &self.text[start..];
        let previous = code(piece).take_while(|token| start + token.span.end() as usize <= stop).last();
        let (last_start, last) =
            previous.map_or((0, 0), |token| (token.span.start() as usize, token.span.end() as usize));
        let found = code(&piece[last..]).next();
        let gap = &piece[last..found.map_or(piece.len(), |token| last + token.span.start() as usize)];
        let is_at_line_end = previous.is_some() && gap.contains(['\n', '\r']);
        let is_invalid = found.is_some_and(|token| token.class == TokenClass::Invalid);
        let has_room =
            self.mended.damage.len() < MOST_CHANGES && self.mended.errors.len() < self.surroundings.most_errors;
        search.budget = search.budget.saturating_sub(piece.len());
        if !has_room || search.budget == 0 {
            let error = self.mended.errors.is_empty() && self.surroundings.most_errors > 0;
            self.mended.errors.extend(error.then(|| self.explained(stop, expected)));
            return self.give_up(start..self.text.len());
        }
        let layout = Layout::new(&self.text, start);
        let inside = |at: usize, outermost: Opener| {
            let open = layout.open_at(at).into_iter().rev();
            open.take_while(move |opener| opener.token.span.start() >= outermost.token.span.start())
        };
        let by_layout = layout.gap_before(last).and_then(|(end, opener)| {
            let closers: Vec<&str> = inside(end, opener).map(|opener| opener.closer).collect();
            // A separator at the end of the line is more likely that of the form around.
            let before_separator = piece[..end].strip_suffix([';', ',']).map(str::len);
            let repair =
                before_separator.into_iter().chain([end]).find_map(|at| search.closing(piece, at, &closers))?;
            Some((repair, Some(opener)))
        });
        let Some((repair, unclosed)) = by_layout.or_else(|| Some((search.cheapest(piece, last)?, None))) else {
            let end = self.end_of_item(start, stop);
            self.report(self.span(start..end), Certainty::Guess, is_invalid, |this| this.explained(stop, expected));
            return self.give_up(start..end);
        };

        let Repair { at, ref inserted, resume, certainty } = repair;
        let (mut open, mut first) = (layout.open_at(at), at);
        for token in inserted {
            first = open.pop_if(|top| top.closer == *token).map_or(first, |closed| closed.token.span.start() as usize);
        }
        let span = self.span(start + first..start + resume);
        let unclosed = unclosed.map(|opener| (opener, opener.token.text(piece).to_owned()));
        self.report(span, certainty, is_invalid && unclosed.is_none(), |this| {
            let error = match unclosed {
                Some((Opener { token, closer, .. }, word)) => {
                    let span = this.span(start + token.span.start() as usize..start + token.span.end() as usize);
                    Diagnostic::new(Code::Unexpected, span, format!("this `{word}` has no `{closer}`"))
                }
                // What is missing at the end of a line is no fault of the next line.
                None if is_at_line_end && repair.resume == repair.at => {
                    this.explained(stop, expected).with_spans(|_| this.span(start + last_start..start + last))
                }
                None => this.explained(stop, expected),
            };
            error.with_fixes(this.fix(start, &repair))
        });
        self.mended.damage.push(Damage { span, repair: certainty });
        // What ends an unclosed string goes after it, so that the string stays inside its statement.
        let is_string = is_invalid && self.text[start + at..start + resume].trim_start().starts_with('"');
        self.skip(start + at..start + resume);
        self.insert(start + if is_string && !self.text[..start + at].ends_with('.') { resume } else { at }, inserted);
    }

    /// A repair that only closes what is open needs nothing more from the user.
    fn fix(&self, start: usize, repair: &Repair) -> Option<Fix> {
        let is_plain = repair.certainty != Certainty::Guess && !repair.inserted.iter().any(|token| is_hole(token));
        let spaced =
            |token: &&str| if token.len() > 1 || *token == "}" { format!(" {token}") } else { (*token).to_owned() };
        let text: String = repair.inserted.iter().map(spaced).collect();
        let at = self.span(start + repair.at..start + repair.at).start();
        is_plain.then(|| Fix::inserting(format!("Add `{}`", text.trim_start()), at, text))
    }

    /// Adds the error for a repair at `span`, unless an earlier repair may be its cause.
    fn report(&mut self, span: Span, repair: Certainty, is_invalid: bool, error: impl FnOnce(&Self) -> Diagnostic) {
        let is_cause = |earlier: &Damage| {
            let between = earlier.span.end().min(span.end()) as usize..earlier.span.start().max(span.start()) as usize;
            let between = self.written.get(between).unwrap_or_default();
            let is_near = !between.contains(['\n', '\r']) || code(between).next().is_none();
            let are_guesses = earlier.repair == Certainty::Guess && repair == Certainty::Guess && !is_invalid;
            are_guesses || is_near && (between.is_empty() || earlier.repair.max(repair) > Certainty::Holes)
        };
        if !self.mended.damage.iter().any(is_cause) {
            self.mended.errors.push(error(self));
        }
    }

    /// The error that the command would give, if the text before `stop` were as it has been mended.
    fn explained(&self, stop: usize, expected: &[Rule]) -> Diagnostic {
        let Surroundings { before, after, calculus, .. } = self.surroundings;
        let lines = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let text = format!("{}{}{}", "\n".repeat(lines), self.text, &after[..after.floor_char_boundary(LOOK_AHEAD)]);
        let error = explain::failure(&text, Rule::piece, calculus, lines + stop, expected);
        let [start, end] = [error.span().start(), error.span().end()].map(|at| (at as usize).saturating_sub(lines));
        error.with_spans(|_| self.span(start..end))
    }

    /// Skips `range`, for want of a repair.
    fn give_up(&mut self, range: Range<usize>) {
        self.mended.damage.push(Damage { span: self.span(range.clone()), repair: Certainty::Guess });
        self.skip(range.clone());
        if self.mended.has_expression && code(&self.text[range.start..]).next().is_none() {
            self.insert(range.start, &["x"]);
        }
    }

    /// Where the piece at `start`, which is wrong at `stop`, seems to end: after a declaration's `;`, or before the next
    /// line that is not indented.
    fn end_of_item(&self, start: usize, stop: usize) -> usize {
        let piece = &self.text[start..];
        let is_declaration = starts_item(piece) && self.surroundings.takes_expression;
        let mut depth = 0;
        let end = code(piece).enumerate().find_map(|(position, token)| {
            let (word, at) = (token.text(piece), start + token.span.start() as usize);
            depth += i32::from(word == "{") - i32::from(word == "}");
            if position > 0
                && at >= stop
                && self.text[..at].ends_with(['\n', '\r'])
                && token.class != TokenClass::Symbol
            {
                return Some(at);
            }
            (is_declaration && word == ";" && depth <= 0).then_some(at + 1)
        });
        end.unwrap_or(self.text.len())
    }

    /// Skips an expression that stands among the items of a file.
    fn skip_expression(&mut self, start: usize) {
        let piece = &self.text[start..];
        let starts = || code(piece).map(|token| start + token.span.start() as usize);
        let first = starts().next().unwrap_or(start);
        let is_item = |&at: &usize| self.text[..at].ends_with(['\n', '\r']) && starts_item(&self.text[at..]);
        let end = starts().skip(1).find(is_item).unwrap_or(self.text.len());
        let span = self.span(first..first + self.text[first..end].trim_end().len());
        let error = |this: &Self| match Matches::of(&masked(&this.text[first..end]), Rule::piece) {
            Err(Failure::Expected { at, rules }) if first + at < end => this.explained(first + at, &rules),
            _ => {
                let length = code(&this.text[first..]).next().map_or(0, |token| token.span.end() as usize);
                let message = "expected a declaration or a definition, found an expression";
                Diagnostic::new(Code::Unexpected, this.span(first..first + length), message).with_note(
                    "a file ends in one expression, or else has definitions: write `def main = …` for the result",
                )
            }
        };
        if self.mended.errors.len() < self.surroundings.most_errors {
            self.report(span, Certainty::Guess, false, error);
        }
        self.give_up(first..end);
    }
}
