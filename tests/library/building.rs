//! A built program is the one that its text would have been.

use flowgrain::build::{Builder, Constraint, Label, Lattice, Name, Term, Type};
use flowgrain::{Calculus, Operator, Program, Span};

fn var(name: &str) -> Term {
    Term::variable(name)
}

#[track_caller]
fn same(builder: &Builder, body: &Term, text: &str) {
    let built = builder.build(body).unwrap();
    let parsed = Program::parse(text, built.calculus()).unwrap();
    assert_eq!(built.to_text().unwrap(), parsed.to_text().unwrap());
    assert_eq!(built.check().unwrap().to_text().unwrap(), parsed.check().unwrap().to_text().unwrap());
}

#[test]
fn data_and_control() {
    let fg = Builder::new(Calculus::Fg);
    let pair = Term::pair(Term::negate(var("n")), Term::logical_not(Term::or(Term::bool(true), Term::bool(false))));
    let choice =
        Term::if_then_else(Term::and(Term::second(pair), Term::bool(true)), Term::string("a"), Term::string("b"));
    let sum = Term::case(Term::left(Term::int(1), Type::unit()), "n", choice, "_", Term::string(""));
    let text = "case inl<unit> 1 of inl n -> if snd (-n, not (true || false)) && true then \"a\" else \"b\" | inr _ -> \"\" end";
    same(&fg, &sum, text);

    let list = Term::cons(Term::right(Type::bool(), Term::unit()), Term::nil(Type::sum(Type::bool(), Type::unit())));
    let rest =
        Term::list_case(list, Term::list([]), "h", "t", Term::list([Term::first(Term::pair(var("h"), var("t")))]));
    same(&fg, &rest, "case inr<bool> () :: nil<bool + unit> of nil -> [] | h :: t -> [fst (h, t)] end");
}

#[test]
fn cells_and_loops() {
    let (cell, secret) = (var("r"), Type::labeled(Label::named("H"), Type::int()));
    let step = Term::assign(cell.clone(), Term::binary(Operator::Add, Term::read(cell.clone()), Term::int(1)));
    let test = Term::binary(Operator::Less, Term::read(cell.clone()), Term::int(3));
    let body = Term::sequence(Term::while_do(test, step), Term::ascribe(cell, Type::reference(secret)));
    let program = Term::let_in("r", Term::new_cell(Type::inferred(), Term::int(0)), body);
    same(&Builder::new(Calculus::Fg), &program, "let r = new 0 in while !r < 3 do r := !r + 1 done; (r : ref int^H)");
}

#[test]
fn polymorphism_and_recursion() {
    let (a, top) = (Label::variable("a"), Label::top);
    let (int, bound) =
        (Type::labeled(a.clone(), Type::int()), [Constraint::new(a.clone().meet(top()), Label::bottom())]);
    let arrow = Type::function(int.clone(), a.clone(), int.clone());
    let ty = Type::forall("a", top(), Type::constrained(bound.clone(), top(), arrow));
    let inner = Term::constraint_function(bound, top(), Term::function("x", int, a, var("x")));
    let call = Term::apply(Term::apply_constraint(Term::apply_label(var("f"), Label::named("L"))), Term::int(1));
    same(
        &Builder::new(Calculus::Fg),
        &Term::let_rec("f", ty, Term::label_function("a", top(), inner), call),
        "let rec f : forall 'a. ['a <= L] => int^'a -['a]-> int^'a = fun 'a ['a <= L] (x : int^'a) -['a]-> x in f @L @* 1",
    );
}

#[test]
fn monads() {
    let high = || Label::named("H");
    let read = Term::bind("x", Term::unlabel(Term::labeled(high(), Term::int(1))), Term::ret(var("x")));
    let cell = Term::new_cell(Type::inferred(), var("y"));
    let ty = Type::computation(Label::inferred(), high(), Type::reference(Type::labeled(high(), Type::int())));
    let body =
        Term::ascribe(Term::bind("y", Term::to_labeled(read), Term::sequence(Term::ret(Term::unit()), cell)), ty);
    let text = "(bind y = toLabeled (bind x = unlabel (Lb<H> 1) in ret x) in ret (); new y : MONAD _ H (ref H int))";
    same(&Builder::new(Calculus::Cg), &body, &text.replace("MONAD", "C"));
    let at = Term::at(Label::bottom(), body);
    same(&Builder::new(Calculus::Slio), &at, &format!("at L {}", text.replace("MONAD", "SLIO")));
}

#[test]
fn declarations() {
    let label = |level: &str, readers: &[&str]| Label::tuple([Label::named(level), Label::set(readers)]);
    let data = Type::list(Type::pair(Type::int(), Type::sum(Type::string(), Type::unit())));
    let default = Term::list([Term::pair(Term::int(-1), Term::left(Term::string("a"), Type::unit()))]);
    let builder = Builder::new(Calculus::Fg)
        .with_lattice(Lattice::order([["Low", "High"]]).product(Lattice::powerset(["Ann", "Ben"]).dual()))
        .with_input("xs", Type::labeled(label("Low", &["Ann"]), data.clone()), default)
        .with_output(Type::labeled(label("High", &["Ben"]).join(label("Low", &["Ann"])), data));
    let text = "lattice { Low < High } * dual powerset { Ann, Ben };
                input xs : (list (int * (string + unit)))^(Low, {Ann}) = [(-1, inl \"a\")];
                output : (list (int * (string + unit)))^(High, {});
                xs";
    same(&builder, &var("xs"), text);
}

#[test]
fn a_flow_path_comes_back_in_the_callers_positions() {
    let line = |n| Span::new(n, n);
    let int = |label| Type::labeled(Label::named(label), Type::int());
    let store = Term::assign(var("r"), var("pin")).with_span(line(30));
    let rest = Term::sequence(store, Term::read(var("r")).with_span(line(40)));
    let body = Term::let_in("r", Term::new_cell(Type::inferred(), Term::int(0)), rest).with_span(line(20));
    let builder = Builder::new(Calculus::Fg).with_input(Name::new("pin").with_span(line(10)), int("H"), Term::int(0));
    let error = builder.with_output(int("L").with_span(line(50))).build(&body).unwrap().check().unwrap_err();
    let mut lines: Vec<u32> = error.diagnostics()[0].path().iter().map(|step| step.span().start()).collect();
    lines.dedup();
    assert_eq!(lines, [10, 30, 40, 50]);
    assert!(error.render().contains("at 30..30: "), "{error:?}");
}
