//! Building contracts and traces.

use flowgrain::build::{Builder, Label, Term, Trace, Type};
use flowgrain::prove::{self, Verdict};
use flowgrain::{Calculus, Code, Inputs, Operator, Span};

use crate::{check, codes};

fn line(number: u32) -> Span {
    Span::new(number, number)
}

fn is_above(name: &str, least: i64) -> Term {
    Term::binary(Operator::Greater, Term::variable(name), Term::int(least))
}

/// `let less x requires x > 0 ensures r > 1 = x - 1 in (less n : { v | v > 2 })`, for an input `n` above -5.
fn with_contracts() -> flowgrain::Program {
    let difference = Term::binary(Operator::Subtract, Term::variable("x"), Term::int(1)).with_span(line(1));
    let body = Term::ensures(difference, "r", is_above("r", 1).with_span(line(2)));
    let body = Term::requires(is_above("x", 0).with_span(line(3)), body);
    let call = Term::apply(Term::variable("less"), Term::variable("n")).with_span(line(4));
    let value = Term::let_in("y", call, Term::refine(Term::variable("y").with_span(line(5)), "v", is_above("v", 2)));
    let whole = Term::let_in("less", Term::function("x", Type::int(), Label::inferred(), body), value);
    let builder = Builder::new(Calculus::Fg).with_refined_input("n", Type::int(), Term::int(9), is_above("n", -5));
    builder.build(&whole).unwrap()
}

#[test]
fn built_contracts_blame_as_written_ones_do() {
    let checked = with_contracts().check().unwrap();
    let stop = |n: &str| checked.run_with(&Inputs::new().with("n", n)).unwrap_err().diagnostics()[0].clone();
    assert_eq!(checked.run().unwrap().to_string(), "8");
    assert_eq!(["0", "2", "3"].map(|n| stop(n).span()), [line(4), line(1), line(5)]);
    assert_eq!((stop("0").path()[0].span(), stop("0").notes()), (line(3), &["`x` is 0".to_owned()][..]));
    assert_eq!(stop("-5").code(), Code::BadArgument);
    assert!(checked.verify(Calculus::Cg).unwrap().agrees());
    assert_eq!(check(&checked.to_text().unwrap(), Calculus::Fg).run().unwrap().to_string(), "8");

    let outcome = prove::prove(&with_contracts().analyze(), &prove::Options::default()).unwrap();
    let failing = outcome.checks().iter().filter(|check| matches!(check.verdict(), Verdict::Fails(_)));
    assert_eq!(failing.map(prove::Check::span).collect::<Vec<_>>(), [line(1), line(4), line(5)]);
}

#[test]
fn a_built_predicate_may_have_no_effect() {
    let noisy = Term::sequence(Term::send("log", Term::int(1)), Term::bool(true));
    let builder = Builder::new(Calculus::Fg).with_named_output("log", Type::int());
    let program = builder.build(&Term::refine(Term::int(1), "n", noisy)).unwrap();
    assert_eq!(codes(&program.check().unwrap_err()), [Code::ImpurePredicate]);
}

#[test]
fn a_built_trace_counts_outputs_and_releases() {
    let trace = Trace::sequence([Trace::repeat(Trace::event("peek"), 1, Some(2)), Trace::event("log")]);
    let builder = Builder::new(Calculus::Fg).with_named_output("log", Type::int()).with_trace(trace.with_span(line(9)));
    let run = |peeks: u32, logs: bool| {
        let peeked = (1..=peeks).fold(Term::int(0), |inner, at| Term::invoke("peek", [inner]).with_span(line(at)));
        let rest = if logs { Term::send("log", peeked).with_span(line(8)) } else { peeked };
        let whole = Term::declassify("peek", [("n", Type::int())], Type::int(), Term::variable("n"), rest);
        let checked = builder.build(&whole).unwrap().check().unwrap();
        checked.run().err().map(|stop| stop.diagnostics()[0].span())
    };
    let blamed = [run(2, true), run(0, true), run(3, true), run(1, false)];
    assert_eq!(blamed, [None, Some(line(8)), Some(line(3)), Some(line(9))]);
}

#[test]
fn a_bad_trace_or_contract_is_an_error() {
    let builder = Builder::new(Calculus::Fg).with_named_output("log", Type::int());
    let errors = |trace| codes(&builder.clone().with_trace(trace).build(&Term::unit()).unwrap_err());
    let log = || Trace::event("log");
    assert_eq!(errors(Trace::event("lag")), [Code::UnknownName]);
    assert_eq!(errors(Trace::choice([])), [Code::IllFormed]);
    assert_eq!(errors(Trace::repeat(log(), u32::MAX, None)), [Code::TooLarge]);
    assert_eq!(errors((0..100_000).fold(log(), |inner, _| Trace::sequence([inner]))), [Code::TooLarge]);
    assert_eq!(errors((0..90).fold(log(), |half, _| Trace::choice([half.clone(), half]))), [Code::TooLarge]);
    let in_cg = Builder::new(Calculus::Cg).build(&Term::requires(Term::bool(true), Term::unit()));
    assert_eq!(codes(&in_cg.unwrap_err()), [Code::WrongCalculus]);
}
