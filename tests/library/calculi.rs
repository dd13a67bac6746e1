//! The calculus crates, asked about labels, types and terms without any text.

use flowgrain_fg::{Calculus, Code, Constraint, DataForm, Label, Lattice, Limits, Term, Type};

fn int(label: Label) -> Type {
    Type::labeled(label, Type::int())
}

fn named(name: &str) -> Label {
    Label::named(name)
}

#[test]
fn labels_flow_under_hypotheses() {
    let (a, b) = (Label::variable("a"), Label::variable("b"));
    let context = flowgrain_cg::Context::new().with_label_variable("a").with_label_variable("b");
    assert_eq!(context.flows(&a, &b), Ok(false));
    assert_eq!(context.flows(&a.clone().meet(b.clone()), &b), Ok(true));
    let context = context.with_hypothesis(Constraint::new(a.clone(), b.clone()));
    assert_eq!((context.flows(&a, &b), context.flows(&b, &a)), (Ok(true), Ok(false)));
    for unknown in [named("M"), Label::variable("c")] {
        assert_eq!(context.flows(&unknown, &b).unwrap_err().code(), Code::UnknownLabel);
    }
}

#[test]
fn subtyping_has_each_variance() {
    let (low, high) = (int(named("L")), int(named("H")));
    let fg = flowgrain_fg::Context::new();
    let function = |parameter: &Type, latent| Type::function(parameter.clone(), named(latent), Type::unit());
    let computation = |from, to| Type::computation(named(from), named(to), Type::unit());
    for (sub, sup) in [(&low, &high), (&function(&high, "H"), &function(&low, "L"))] {
        assert_eq!((fg.is_subtype(sub, sup), fg.is_subtype(sup, sub)), (Ok(true), Ok(false)));
    }
    assert_eq!(fg.is_subtype(&Type::reference(low.clone()), &Type::reference(high)), Ok(false));
    assert_eq!(fg.is_subtype(&low, &Type::bool()), Ok(false));
    assert_eq!(fg.is_subtype(&computation("L", "L"), &low).unwrap_err().code(), Code::WrongCalculus);
    assert_eq!(fg.is_subtype(&low, &Type::inferred()).unwrap_err().code(), Code::NotExplicit);

    assert_eq!(flowgrain_cg::Context::new().is_subtype(&computation("H", "L"), &computation("L", "H")), Ok(true));
    let slio = flowgrain_slio::Context::new();
    assert_eq!(slio.is_subtype(&computation("L", "H"), &computation("L", "L")), Ok(false));
    assert_eq!(slio.is_subtype(&computation("H", "L"), &computation("L", "H")).unwrap_err().code(), Code::IllFormed);
}

#[test]
fn a_join_comes_back_as_a_type() {
    let lattice = Lattice::order([["L", "H"]]).product(Lattice::powerset(["Ann", "Ben"]));
    let label = |level, who| Label::tuple([named(level), Label::set([who])]);
    let context = flowgrain_fg::Context::new().with_lattice(lattice).with_label_variable("a");
    let forall = |label: Label| Type::forall("b", Label::top(), int(label.join(Label::variable("b"))));
    let (ann, ben) = (forall(label("L", "Ann").join(Label::variable("a"))), forall(label("L", "Ben")));
    let both = context.join(&ann, &ben).unwrap().unwrap();
    assert_eq!((context.is_subtype(&ann, &both), context.is_subtype(&both, &ann)), (Ok(true), Ok(false)));
    assert_eq!(context.type_text(&both).unwrap(), "forall 'b. int^('a \\/ 'b \\/ (L, {Ann, Ben}))");
    assert!(context.join(&ann, &Type::int()).unwrap().is_none());
}

#[test]
fn a_term_is_typed_at_the_pc() {
    let write = Term::assign(Term::variable("r"), Term::variable("x"));
    let (cell, value) = (Type::reference(int(named("L"))), int(named("L")));
    let fg = flowgrain_fg::Context::new().with_variable("r", cell.clone()).with_variable("x", value.clone());
    assert_eq!(fg.type_text(&fg.type_of(&write).unwrap()).unwrap(), "unit^L");
    let fg = fg.with_pc(named("H"));
    assert_eq!(fg.type_of(&write).unwrap_err()[0].code(), Code::EffectFlow);
    let minus = fg.clone().with_calculus(Calculus::FgMinus);
    let types = [fg, minus].map(|context| context.type_text(&context.type_of(&Term::int(1)).unwrap()).unwrap());
    assert_eq!(types, ["int^L", "int^H"]);

    let slio = flowgrain_slio::Context::new().with_variable("r", cell.clone()).with_variable("x", value.clone());
    assert_eq!(slio.type_text(&slio.type_of(&write).unwrap()).unwrap(), "SLIO L L unit");
    assert_eq!(slio.with_pc(named("H")).type_of(&write).unwrap_err()[0].code(), Code::EffectFlow);

    let cg = flowgrain_cg::Context::new().with_variable("r", cell).with_variable("x", value);
    assert_eq!(cg.type_text(&cg.type_of(&write).unwrap()).unwrap(), "C L L unit");
    assert_eq!(cg.clone().with_pc(named("H")).type_of(&write).unwrap_err()[0].code(), Code::WrongCalculus);
    assert_eq!(cg.with_calculus(Calculus::Fg).type_of(&Term::unit()).unwrap_err()[0].code(), Code::WrongCalculus);
}

#[test]
fn a_type_that_doubles_comes_back_shared() {
    let double = |body| Term::let_in("x", Term::pair(Term::variable("x"), Term::variable("x")), body);
    let context = flowgrain_slio::Context::new().with_variable("x", Type::int());
    let ty = context.type_of(&(0..80).fold(Term::variable("x"), |body, _| double(body))).unwrap();
    assert_eq!(context.is_subtype(&ty, &Type::pair(Type::int(), Type::int())), Ok(false));
}

#[test]
fn the_big_step_rules_give_a_value_and_a_heap() {
    let limits = Limits::default();
    let text = "bind r = new<Labeled H int> (Lb 1) in r := Lb 2; ret 3";
    let evaluation = flowgrain_cg::Checked::parse(text, Calculus::Cg, &limits).unwrap().evaluate(&limits).unwrap();
    assert!(matches!(evaluation.value().form(), DataForm::Int { value: 3, .. }));
    assert_eq!(evaluation.heap().map(|cell| cell.to_string()).collect::<Vec<_>>(), ["Lb 2"]);

    let fg = flowgrain_fg::Context::new().with_limits(limits.with_fuel(100));
    let again = Term::apply(Term::variable("f"), Term::unit());
    let function = Term::function("_", Type::unit(), Label::top(), again.clone());
    let endless = Term::let_rec("f", Type::function(Type::unit(), Label::top(), Type::unit()), function, again);
    assert_eq!(fg.evaluate(&endless).unwrap_err()[0].code(), Code::OutOfFuel);
    assert_eq!(fg.evaluate(&Term::first(Term::int(1))).unwrap_err()[0].code(), Code::Mismatch);
}
