//! Decision trees for matches, after Maranget's "Compiling pattern matching to good decision trees" (2008).
//!
//! A tree always tests what the first arm that is left needs. So the way to an arm holds only tests that it or an earlier
//! arm asks for, and in FG the arm runs under no other label.
//!
//! A tree tests nothing twice, and pays for that by copying the arms that skip a test. Where it would grow much faster
//! than a match that ends in a catch-all, the arms are taken in runs that test one part, and each run jumps to the next.

mod build;
mod example;
mod missing_arms;
mod tree;

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Clause, MatchForm, Pattern, Terms};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashMap;

use self::build::{Builder, Failure};
pub use self::tree::{Case, Choice, Decision, Leaf, Position, Step, Tree};
use crate::room::Room;
use crate::shape::{Facts, Shaped};

/// The tree of each match that has no error, by its first pattern.
pub type Trees = FxHashMap<Pattern, Tree>;

/// The trees of a program. Each match that misses a value adds to `errors`, and each arm that is never taken is a warning.
/// In a `draft` such a match has a tree too, so that its arms get types.
pub fn compile(
    program: &mut Program,
    shaped: &mut Shaped,
    facts: &Facts,
    (room, draft): (Room, Option<&Sources>),
    errors: &mut Vec<Diagnostic>,
) -> Result<Trees, Box<Diagnostic>> {
    let Program { calculus, terms, store, .. } = program;
    let (mut trees, mut work) = (Trees::default(), room.terms.saturating_mul(build::WORK_PER_TERM));
    for &(span, form, clauses) in &facts.matches {
        let clauses = terms.clauses(clauses);
        if facts.ill_typed.contains(&clauses[0].pattern) {
            continue;
        }
        let record = |pattern| Some(shaped.shapes.find(*facts.patterns.get(&pattern)?).1);
        let mut builder = Builder::new(terms, store, clauses, &record, &mut work);
        match builder.root() {
            Ok(root) => {
                let tree = builder.finish(root);
                let never_taken = clauses.iter().zip(&tree.leaves).filter(|&(_, &leaves)| leaves == 0);
                let written = never_taken.filter(|(clause, _)| !facts.reraises.contains(&clause.body));
                shaped.warnings.extend(written.map(|(clause, _)| unused_arm(terms, clause)));
                trees.insert(clauses[0].pattern, tree);
            }
            Err(Failure::Missing(cases)) => {
                let positions = builder.into_positions();
                let mut error = missing_arm(terms, (span, form, clauses), &example::show(store, &positions, &cases));
                if let Some(sources) = draft
                    && let Some(tree) = Builder::new(terms, store, clauses, &record, &mut work).with_gaps()
                {
                    let written = sources.text(span).filter(|_| form != MatchForm::Binding);
                    let arms = missing_arms::Arms { store, tree: &tree, calculus: *calculus };
                    error = error.with_fixes(written.and_then(|_| arms.fix(sources, span)));
                    trees.insert(clauses[0].pattern, tree);
                }
                errors.push(error);
            }
            Err(Failure::TooLarge) => {
                let advice = "split it into matches that each test fewer parts of the value";
                return Err(room.passed(span, "the tests of this match", advice).into());
            }
        }
    }
    Ok(trees)
}

fn unused_arm(terms: &Terms, clause: &Clause) -> Diagnostic {
    Diagnostic::new(Code::UnusedArm, terms.pattern_span(clause.pattern), "this arm is never taken")
        .with_note("the arms before it fit every value that it does")
}

fn missing_arm(terms: &Terms, (span, form, clauses): (Span, MatchForm, &[Clause]), example: &str) -> Diagnostic {
    if form == MatchForm::Binding {
        let message = format!("this pattern does not fit `{example}`");
        return Diagnostic::new(Code::MissingArm, terms.pattern_span(clauses[0].pattern), message)
            .with_note("the pattern of a parameter, a `let` or a `bind` must fit every value: use `match`");
    }
    let error = Diagnostic::new(Code::MissingArm, span, format!("this match has no arm for `{example}`"));
    let has_guard = clauses.iter().any(|clause| clause.guard.is_some());
    if has_guard { error.with_note("an arm with a guard does not count, since the guard may be false") } else { error }
}
