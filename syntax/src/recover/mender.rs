//! Makes the tree of a file from its stretches, mending those that do not follow the grammar.

use std::ops::Range;

use flowgrain_diagnostic::{Diagnostic, Limits};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashMap;

use super::Outline;
use super::repair::Search;
use super::stretch::Stretch;
use super::stretches::stretches;
use crate::imports::moved;
use crate::matching::{Entry, Rule};
use crate::nesting::check_host_stack;
use crate::tree::{Tree, most_bytes};

/// The bytes that the trials of repairs may read: this many, and some more for each byte of the program.
const LEAST_BUDGET: usize = 1 << 20;
const BUDGET_PER_BYTE: usize = 32;
/// The most syntax errors in a program. The text after them is not read.
const MOST_ERRORS: usize = 100;

/// A place where the text was changed for the grammar to read it.
#[derive(Clone, Copy)]
pub(crate) struct Damage {
    /// From the first opener that the change closes, if there is one.
    pub span: Span,
    pub repair: Certainty,
}

/// How sure it is that a repair gives what was meant, from the most to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// The `;` after a declaration.
    Terminator,
    /// Holes for what is not written yet.
    Holes,
    /// Closers too, which may belong elsewhere.
    Closers,
    /// Text was skipped, or something was put in the middle of a form.
    Guess,
}

/// A stretch that needed no repair, and which of its file's entries are its own.
pub(crate) struct Intact {
    text: Range<usize>,
    entries: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub errors: Vec<Diagnostic>,
    pub damage: Vec<Damage>,
    /// By the base of their file.
    pub intact: FxHashMap<u32, Vec<Intact>>,
}

pub(crate) struct Mender<'m> {
    calculus: Calculus,
    limits: &'m Limits,
    /// The text of each stretch that was parsed before, with where it started then.
    known: FxHashMap<&'m str, (usize, &'m [Entry])>,
    /// The parts of the root file to leave out.
    blanks: Vec<Span>,
    search: Search,
    findings: Findings,
}

/// What a stretch needs to know of the file around it.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'s> {
    pub calculus: Calculus,
    pub limits: &'s Limits,
    pub before: &'s str,
    pub after: &'s str,
    /// Whether the final expression may stand here.
    pub takes_expression: bool,
    pub most_errors: usize,
}

fn shifted(span: Span, from: usize, to: usize) -> Span {
    let [start, end] = [span.start(), span.end()].map(|offset| offset - from as u32 + to as u32);
    Span::new(start, end)
}

impl<'m> Mender<'m> {
    pub fn new(calculus: Calculus, limits: &'m Limits, earlier: &'m Outline, blanks: Vec<Span>) -> Self {
        let mut known = FxHashMap::default();
        for outline in &earlier.0 {
            for Intact { text, entries } in &outline.intact {
                known
                    .insert(&outline.file.source.text()[text.clone()], (text.start, &outline.entries[entries.clone()]));
            }
        }
        Self { calculus, limits, known, blanks, search: Search { budget: LEAST_BUDGET }, findings: Findings::default() }
    }

    pub(super) fn finish(self) -> Findings {
        self.findings
    }

    /// The tree of the file at `base`. It fails only at a limit.
    pub fn tree<'t>(&mut self, text: &'t str, base: u32) -> Result<Tree<'t>, Diagnostic> {
        if text.len() > most_bytes(self.limits) || check_host_stack(text, self.limits).is_err() {
            return Tree::parse(text, Rule::piece, self.calculus, self.limits);
        }
        self.search.budget = self.search.budget.saturating_add(text.len().saturating_mul(BUDGET_PER_BYTE));
        let (mut entries, mut intact) = (Vec::new(), Vec::new());
        let (stretches, has_definitions) = stretches(text);
        for range in stretches {
            let (first, own) = (entries.len(), Span::new(range.start as u32, range.end as u32));
            let overlaps = |blank: &&Span| base == 0 && blank.start() < own.end() && own.start() < blank.end();
            let within = |blank: &Span| Span::new(blank.start().max(own.start()), blank.end().min(own.end()));
            let blanks: Vec<Span> =
                self.blanks.iter().filter(overlaps).map(|blank| shifted(within(blank), range.start, 0)).collect();
            let mut add = |found: &[Entry], start| {
                entries.extend(found.iter().map(|&it| Entry { span: shifted(it.span, start, range.start), ..it }));
            };
            let is_last = range.end == text.len();
            let known = self.known.get(&text[range.clone()]).filter(|_| blanks.is_empty());
            if let Some(&(start, found)) = known {
                add(found, start);
                intact.push(Intact { text: range, entries: first..entries.len() });
                continue;
            }
            let surroundings = Surroundings {
                calculus: self.calculus,
                limits: self.limits,
                before: &text[..range.start],
                after: &text[range.end..],
                takes_expression: is_last && !has_definitions,
                most_errors: MOST_ERRORS.saturating_sub(self.findings.errors.len()),
            };
            let mended = Stretch::new(&text[range.clone()], surroundings, &blanks).mend(&mut self.search);
            let mended = mended.map_err(|limit| moved(&limit, own.start()))?;
            add(&mended.entries, 0);
            let start = base + own.start();
            self.findings.errors.extend(mended.errors.iter().map(|error| moved(error, start)));
            let placed = |&damage: &Damage| Damage { span: shifted(damage.span, 0, start as usize), ..damage };
            self.findings.damage.extend(mended.damage.iter().map(placed));
            // Whether an expression may stand here depends on the other stretches.
            if mended.damage.is_empty() && !mended.has_expression {
                intact.push(Intact { text: range, entries: first..entries.len() });
            }
        }
        self.findings.intact.insert(base, intact);
        Ok(Tree::from_entries(text, entries))
    }
}
