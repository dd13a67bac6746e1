//! Whatever a caller builds gets an error or an answer.

use flowgrain::build::{Builder, Constraint, Label, Lattice, Name, Term, Type};
use flowgrain::{Calculus, Code, Inputs, Limits, Operator, Program, Source, Span, views};

use crate::codes;

fn faults(builder: &Builder, body: &Term) -> Vec<Code> {
    builder.build(body).and_then(Program::check).map_or_else(|error| codes(&error), |_| Vec::new())
}

fn taking(ty: Type) -> Term {
    Term::function("x", ty, Label::top(), Term::unit())
}

fn int(label: Label) -> Type {
    Type::labeled(label, Type::int())
}

#[test]
fn a_shared_term_means_what_its_names_mean_at_each_use() {
    let x = Term::variable("x");
    let both = Term::pair(Term::let_in("x", Term::int(1), x.clone()), Term::let_in("x", Term::bool(true), x));
    for &calculus in Calculus::ALL {
        assert_eq!(
            Builder::new(calculus).build(&both).unwrap().check().unwrap().run().unwrap().to_string(),
            "(1, true)"
        );
    }

    let ty = int(Label::variable("a"));
    let under = |names: [&str; 2]| names.iter().fold(ty.clone(), |ty, name| Type::forall(name, Label::top(), ty));
    let program = Builder::new(Calculus::Cg).build(&taking(Type::pair(under(["a", "b"]), under(["b", "a"])))).unwrap();
    let expected = "(forall 'b 'a. Labeled 'a int) * (forall 'a 'b. Labeled 'a int) -> unit";
    assert_eq!(program.check().unwrap().ty().to_string(), expected);
}

#[test]
fn unbound_names_are_errors() {
    let fg = Builder::new(Calculus::Fg);
    let escaped = Term::pair(Term::let_in("x", Term::unit(), Term::unit()), Term::variable("x"));
    assert_eq!(faults(&fg, &escaped), [Code::UnknownName]);
    assert_eq!(faults(&fg, &Term::let_in("_", Term::unit(), Term::variable("_"))), [Code::UnknownName]);
    for label in
        [Label::variable("a"), Label::named("M"), Label::set(["H"]), Label::tuple([]), Label::tuple([Label::top()])]
    {
        assert_eq!(faults(&fg, &taking(int(label))), [Code::UnknownLabel]);
    }
}

#[test]
fn forms_of_another_calculus_are_errors() {
    let (unit, top) = (Term::unit, Label::top);
    let monadic = [
        Term::ret(unit()),
        Term::unlabel(unit()),
        Term::to_labeled(unit()),
        Term::labeled(top(), unit()),
        Term::bind("x", unit(), unit()),
        taking(Type::computation(top(), top(), Type::unit())),
    ];
    let fine_grained = [
        Term::while_do(Term::bool(false), unit()),
        Term::function("x", Type::unit(), Label::named("L"), unit()),
        taking(Type::reference(Type::int())),
        Term::at(top(), Term::ret(unit())),
    ];
    for (calculus, terms) in [(Calculus::FgMinus, &monadic[..]), (Calculus::Cg, &fine_grained[..])] {
        terms.iter().for_each(|term| assert_eq!(faults(&Builder::new(calculus), term), [Code::WrongCalculus]));
    }
}

#[test]
fn ill_formed_things_are_errors() {
    let (fg, hole, high) = (Builder::new(Calculus::Fg), Label::inferred, || Label::named("H"));
    for term in [
        taking(int(hole().join(high()))),
        taking(Type::labeled(high(), int(hole()))),
        taking(Type::labeled(high(), Type::inferred())),
        Term::constraint_function([Constraint::new(hole(), high())], high(), Term::unit()),
        Term::let_rec("f", Type::int(), Term::variable("f"), Term::unit()),
    ] {
        assert_eq!(faults(&fg, &term), [Code::IllFormed]);
    }
    let with_input = |ty, default| fg.clone().with_input("n", ty, default);
    for (builder, code) in [
        (with_input(int(hole()), Term::int(0)), Code::IllFormed),
        (with_input(Type::int(), Term::negate(Term::int(1))), Code::BadInput),
        (with_input(Type::int(), Term::unit()), Code::BadInput),
        (with_input(Type::int(), Term::int(0)).with_input("n", Type::int(), Term::int(0)), Code::Redeclared),
        (fg.clone().with_output(Type::inferred()), Code::IllFormed),
        (fg.clone().with_lattice(Lattice::order([["A", "B", "A"]])), Code::Cycle),
        (fg.clone().with_lattice(Lattice::order([["A"], ["B"]])), Code::MissingBound),
        (fg.clone().with_lattice(Lattice::order([["low", "Hi gh"]])), Code::BadLattice),
        (fg.clone().with_lattice(Lattice::order([[""; 0]])), Code::BadLattice),
        (fg.clone().with_lattice(Lattice::powerset([""; 0])), Code::BadLattice),
    ] {
        assert_eq!(faults(&builder, &Term::unit()), [code]);
    }
}

#[test]
fn odd_names_survive_printing() {
    let names = ["", "let", "Total", "a b", "x", "9", "é", "e\u{301}", "\n", "x'", "λ"];
    let mut builder = Builder::new(Calculus::Fg);
    for (value, name) in (0..).zip(names) {
        builder = builder.with_input(name, int(Label::named("H")), Term::int(value));
    }
    let identity = |name| {
        let inner = Term::function(name, int(Label::variable(name)), Label::top(), Term::variable(name));
        Term::apply_label(Term::label_function(name, Label::top(), inner), Label::top())
    };
    let body = Term::list(names.map(|name| Term::apply(identity(name), Term::variable(name))));
    let checked = builder.build(&body).unwrap().check().unwrap();
    let again = Program::parse(&checked.to_text().unwrap(), Calculus::Fg).unwrap().check_explicit().unwrap();
    assert_eq!(again.run().unwrap().to_string(), "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]");
    assert!(checked.run_with(&Inputs::new().with("", "42")).unwrap().to_string().starts_with("[42, 1"));
    let verification = checked.verify(Calculus::Cg).unwrap();
    assert!(verification.agrees(), "{verification}");
}

#[test]
fn what_doubles_is_shared_or_refused() {
    let fg = Builder::new(Calculus::Fg).with_limits(Limits::default().with_nodes(10_000));
    let term = (0..80).fold(Term::unit(), |term, _| Term::pair(term.clone(), term));
    assert_eq!(faults(&fg, &term), [Code::TooLarge]);

    let label = (0..80).fold(Label::named("H"), |label, _| label.clone().join(label));
    let ty = (0..80).fold(int(label), |ty, _| Type::pair(ty.clone(), ty));
    assert_eq!(faults(&fg, &taking(ty)), []);

    let under = |name, ty: &Type| Type::forall(name, Label::top(), ty.clone());
    let ty = (0..80).fold(Type::int(), |ty, _| Type::pair(under("a", &ty), under("b", &ty)));
    assert_eq!(faults(&fg, &taking(ty)), [Code::TooLarge]);
}

#[test]
fn depth_overflows_no_stack() {
    let work = || {
        let sum = (0..30_000).fold(Term::int(0), |sum, _| Term::binary(Operator::Add, Term::int(1), sum));
        let checked = Builder::new(Calculus::Fg).build(&sum).unwrap().check().unwrap();
        assert_eq!(
            (checked.run().unwrap().to_string(), checked.body().descendants().count()),
            ("30000".into(), 60_001)
        );
        let label = (0..30_000).fold(Label::top(), |label, _| label.meet(Label::top()));
        let ty = (0..30_000).fold(int(label), |ty, _| Type::list(ty));
        assert!(format!("{ty:?} {sum:?}").len() < 200);
        Builder::new(Calculus::Fg).build(&taking(ty)).unwrap();
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn any_span_can_be_drawn_on_any_text() {
    for text in ["", "\n", "é€😀\r\nx\r", "\u{200d}\t\u{301}"] {
        let offsets = || (0..=text.len() as u32 + 1).chain([u32::MAX]);
        for span in offsets().flat_map(|start| offsets().map(move |end| Span::new(start, end))) {
            let builder = Builder::new(Calculus::Fg).with_source(Source::new("", text));
            let error = builder.build(&Term::variable("x").with_span(span)).unwrap_err();
            assert!(error.render().contains('^'), "{text:?} {span:?}\n{error:?}");
        }
    }
}

#[test]
fn any_span_can_be_shown_in_the_views() {
    let text = "é€\r\nx";
    let offsets = || [0, 1, 3, 6, 8, 9, u32::MAX].into_iter();
    for span in offsets().flat_map(|start| offsets().map(move |end| Span::new(start, end))) {
        for (output, verdict) in [("L", false), ("H", true)] {
            let x = Term::variable("x").with_span(span);
            let body =
                Term::binary(Operator::Add, x, Term::int(1).with_span(Span::new(2, 7))).with_span(Span::new(1, 5));
            let builder = Builder::new(Calculus::Fg)
                .with_source(Source::new("", text))
                .with_input(Name::new("x").with_span(span), int(Label::named("H")), Term::int(0))
                .with_output(int(Label::named(output)).with_span(span));
            let analysis = builder.build(&body).unwrap().analyze();
            assert_eq!(analysis.verdict().is_ok(), verdict);
            assert!(views::report(&analysis).contains("</html>"), "{span:?}");
            if let Ok(checked) = analysis.verdict() {
                assert!(views::derivation(checked, views::Format::Text).unwrap().contains("x + 1"), "{span:?}");
            }
        }
    }
}
