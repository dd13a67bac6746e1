//! Holds a deliberately unsound checker against flowgrain, on generated programs and their mutants, and catches it.
//!
//!     cargo run --example differential
//!
//! To test a checker of your own, put it in the place of `taint_checker_accepts`.

use std::collections::{HashMap, HashSet};

use flowgrain::generate::{self, Generated};
use flowgrain::leak::{self, Witness};
use flowgrain::walk::{Form, Label, Term, Type, TypeForm, Variable};
use flowgrain::{Analysis, Calculus, Error, Limits, Program, Source};

const PROGRAMS: u64 = 2000;
const MUTANTS: u64 = 8;

/// The inputs that a value may have been computed from.
type Taint<'a> = HashSet<Variable<'a>>;

/// A taint tracker. It follows values, and its fault is to forget that a branch tells about its condition.
#[derive(Default)]
struct Tracker<'a> {
    variables: HashMap<Variable<'a>, Taint<'a>>,
    /// Whatever has been stored in any cell.
    heap: Taint<'a>,
}

impl<'a> Tracker<'a> {
    fn taint(&mut self, term: Term<'a>) -> Taint<'a> {
        match term.form() {
            Form::Variable { variable, .. } => self.variables.get(&variable).cloned().unwrap_or_default(),
            Form::Let { variable, value, body, .. } | Form::LetRec { variable, value, body, .. } => {
                let taint = self.taint(value);
                self.variables.insert(variable, taint);
                self.taint(body)
            }
            Form::If { condition, then, otherwise, .. } => {
                let _forgotten = self.taint(condition);
                &self.taint(then) | &self.taint(otherwise)
            }
            form => {
                let taint: Taint<'a> = term.children().flat_map(|child| self.taint(child)).collect();
                match form {
                    Form::Assign { .. } | Form::Apply { .. } => self.heap.extend(&taint),
                    Form::Read { .. } => return &taint | &self.heap,
                    _ => {}
                }
                taint
            }
        }
    }
}

/// Every label in a type of data.
fn labels<'a>(ty: &Type<'a>) -> Vec<Label<'a>> {
    match ty.form() {
        TypeForm::Labeled { label, inner, .. } => [vec![label], labels(&inner)].concat(),
        TypeForm::Pair { first: a, second: b, .. } | TypeForm::Sum { left: a, right: b, .. } => {
            [labels(&a), labels(&b)].concat()
        }
        TypeForm::List { element, .. } => labels(&element),
        _ => Vec::new(),
    }
}

/// The checker under test. It takes only the syntax and the declarations from `program`.
fn taint_checker_accepts(program: &Analysis) -> bool {
    let (Some(body), Some(output)) = (program.body(), program.ty()) else { return false };
    let variables = program.inputs().map(|input| (input, Taint::from([input]))).collect();
    let reaching = Tracker { variables, ..Tracker::default() }.taint(body);
    let allowed = |secret: &Label<'_>| labels(&output).iter().all(|bound| secret.flows_to(bound) == Some(true));
    reaching.iter().flat_map(|input| labels(&input.ty())).all(|secret| allowed(&secret))
}

/// The first program that the other checker accepts and that two runs show to leak.
fn catch(accepts: impl Fn(&Analysis) -> bool) -> Result<Option<(Generated, Witness)>, Error> {
    for seed in 0..PROGRAMS {
        let original = generate::program(Calculus::Fg, &generate::Options::default().with_seed(seed).with_size(12))?;
        let mutants = (0..MUTANTS).filter_map(|seed| original.mutant(seed).ok());
        for candidate in mutants.chain([original.clone()]) {
            // A mutant may loop for ever.
            let limits = Limits::default().with_fuel(10_000);
            let ours =
                Program::parse_source(&Source::new("mutant.fg", candidate.text()), Calculus::Fg, &limits)?.analyze();
            // That we reject a program does not put the other checker in the wrong. A witness does.
            if ours.verdict().is_err()
                && accepts(&ours)
                && let Some(witness) = leak::search(&ours, &leak::Options::default().with_trials(200))?.witness()
            {
                return Ok(Some((candidate, witness.clone())));
            }
        }
    }
    Ok(None)
}

fn main() -> Result<(), Error> {
    match catch(taint_checker_accepts)? {
        Some((program, witness)) => println!("The taint checker accepts this, as mutant.fg:\n\n{program}\n{witness}"),
        None => println!("The taint checker accepted no leak in {PROGRAMS} programs and their mutants."),
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn analyze(text: &str) -> Analysis {
        Program::parse(text, Calculus::Fg).unwrap().analyze()
    }

    #[test]
    fn the_taint_checker_sees_direct_flows_and_misses_branches() {
        let accepts = |body| taint_checker_accepts(&analyze(&format!("input h : int^H = 1; output : int^L; {body}")));
        assert!(accepts("let x = h in 1"));
        assert!(!accepts("let r = new 0 in r := h + 1; !r"));
        assert!(accepts("if h < 0 then 1 else 2"));
    }

    #[test]
    fn it_is_caught_with_runs_that_replay() {
        let (program, witness) = catch(taint_checker_accepts).unwrap().expect("the unsound checker is caught");
        let analysis = analyze(program.text());
        let [first, second] = witness.runs().each_ref().map(|run| analysis.run_unchecked(&run.inputs().collect()));
        assert_ne!(first.unwrap(), second.unwrap());
    }
}
