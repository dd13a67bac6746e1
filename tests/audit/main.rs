//! `flowgrain::audit`. That it omits no flow of a generated program is in `tests/properties`.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod precision;
mod releases;
mod scale;

use flowgrain::audit::{self, Audit};
use flowgrain::{Calculus, Program};

/// Three public inputs and two public outputs, which no label tells apart.
const FG: &str = "input a : int = 1; input b : int = 2; input c : bool = true; output x : int; output y : int;";
const CG: &str = "input a : int = 1; input b : int = 2; input c : bool = true;
    output x : Labeled L int; output y : Labeled L int;";

#[track_caller]
fn audit_of(calculus: Calculus, text: &str) -> Audit {
    let audited = Program::parse(text, calculus).and_then(|program| audit::of(&program.analyze()));
    audited.unwrap_or_else(|error| panic!("{}", error.render()))
}

/// `a>x` for a direct flow, `a>r,s>x` for one through releases, and `=` for the result.
fn flows(audit: &Audit) -> String {
    let ways = audit.flows().iter().flat_map(|flow| {
        let (from, to) = (flow.from(), flow.to().unwrap_or("="));
        let direct = flow.is_direct().then(|| format!("{from}>{to}"));
        let released = (!flow.through().is_empty()).then(|| format!("{from}>{}>{to}", flow.through().join(",")));
        direct.into_iter().chain(released)
    });
    ways.collect::<Vec<_>>().join(" ")
}

/// Each program, after the declarations of [`FG`] or [`CG`], has exactly its flows in both calculi of the family.
#[track_caller]
fn exactly(declarations: &str, cases: &[(&str, &str)]) {
    let family = if declarations == FG { [Calculus::Fg, Calculus::FgMinus] } else { [Calculus::Cg, Calculus::Slio] };
    for (calculus, (text, expected)) in family.into_iter().flat_map(|one| cases.iter().map(move |case| (one, case))) {
        assert_eq!(flows(&audit_of(calculus, &format!("{declarations}\n{text}"))), *expected, "{calculus}: {text}");
    }
}
