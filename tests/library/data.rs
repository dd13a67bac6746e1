//! Building and walking declared data, matches and arrays.

use flowgrain::build::{Arm, Builder, DataType, Label, Pattern, Term, Type};
use flowgrain::walk::{Form, TypeForm};
use flowgrain::{Calculus, Code, Kind, Operator, Primitive, Program};

use crate::{check, codes};

fn tree() -> DataType {
    let subtree = || Type::declared("tree", [], [Type::parameter("a")]);
    let node = vec![subtree(), Type::parameter("a"), subtree()];
    DataType::variants("tree", [("Leaf", vec![]), ("Node", node)]).with_parameters(["a"])
}

fn account() -> DataType {
    let pin = Type::labeled(Label::variable("l"), Type::int());
    DataType::record("account", [("owner", Type::string()), ("pin", pin)]).with_labels(["l"])
}

fn make(constructor: &str, fields: impl IntoIterator<Item = Term>) -> Term {
    Term::construct(constructor, Type::inferred(), fields)
}

fn builder(calculus: Calculus) -> Builder {
    Builder::new(calculus).with_data(tree()).with_data(account())
}

#[test]
fn a_built_match_runs_prints_and_translates_in_every_calculus() {
    let leaf = || make("Leaf", []);
    let node = |left, value| Pattern::construct("Node", [left, value, Pattern::any()]);
    let small = Pattern::or(Pattern::int(1), Pattern::int(2));
    let is_large = Term::binary(Operator::Greater, Term::variable("n"), Term::int(5));
    let arms = [
        Arm::new(node(Pattern::any(), small), Term::int(0)),
        Arm::new(node(Pattern::construct("Leaf", []), Pattern::variable("n")), Term::variable("n"))
            .with_guard(is_large),
        Arm::new(Pattern::any(), Term::int(-1)),
    ];
    for &calculus in Calculus::ALL {
        for (given, result) in [(2, "0"), (7, "7"), (3, "-1")] {
            let body = Term::match_with(make("Node", [leaf(), Term::int(given), leaf()]), arms.clone());
            let program = builder(calculus).build(&body).unwrap();
            for checked in [check(&program.to_text().unwrap(), calculus), program.check().unwrap()] {
                assert_eq!(checked.run().unwrap().to_string(), result);
                assert!(checked.verify(Calculus::Slio).unwrap().agrees());
            }
        }
    }
}

#[test]
fn a_built_match_of_one_level_is_explicit() {
    let coin = DataType::variants("coin", [("Heads", vec![]), ("Tails", vec![Type::int()])]);
    let arms = [
        Arm::new(Pattern::construct("Tails", [Pattern::variable("n")]), Term::variable("n")),
        Arm::new(Pattern::any(), Term::int(0)),
    ];
    let body = Term::match_with(make("Tails", [Term::int(4)]), arms);
    let checked = Builder::new(Calculus::Fg).with_data(coin).build(&body).unwrap().check_explicit().unwrap();
    assert_eq!(checked.run().unwrap().to_string(), "4");
}

#[test]
fn a_built_record_keeps_the_labels_of_its_fields() {
    let secret = Type::declared("account", [Label::named("H")], []);
    let builder = builder(Calculus::Fg).with_input("a", secret, make("account", [Term::string("Ann"), Term::int(7)]));
    let renamed = Term::update(Term::variable("a"), "owner", Term::string("Ben"));
    let read = |field| builder.clone().with_output(Type::string()).build(&Term::field(renamed.clone(), field));
    assert_eq!(read("owner").unwrap().check().unwrap().run().unwrap().to_string(), "\"Ben\"");

    let arm = Arm::new(Pattern::record([("pin", Pattern::variable("p"))]), Term::variable("p"));
    let leak = builder.with_output(Type::int()).build(&Term::match_with(renamed, [arm])).unwrap();
    assert_eq!(leak.check().unwrap_err().kind(), Kind::Flow);
}

#[test]
fn built_functions_call_each_other_and_arrays_stop() {
    let n = || Term::variable("n");
    let step = |at_zero, other: &str| {
        let next = Term::apply(Term::variable(other), Term::binary(Operator::Subtract, n(), Term::int(1)));
        let body = Term::if_then_else(Term::binary(Operator::Equal, n(), Term::int(0)), Term::int(at_zero), next);
        Term::function("n", Type::inferred(), Label::inferred(), body)
    };
    let run = |number| {
        let index = Term::apply(Term::variable("even"), Term::int(number));
        let read =
            Term::primitive(Primitive::ArrayGet, [Term::new_array(Type::int(), Term::int(1), Term::int(9)), index]);
        let group = [("even", Type::inferred(), step(0, "odd")), ("odd", Type::inferred(), step(1, "even"))];
        Builder::new(Calculus::Fg).build(&Term::let_rec_group(group, read)).unwrap().check().unwrap().run()
    };
    assert_eq!(run(4).unwrap().to_string(), "9");
    assert_eq!(codes(&run(5).unwrap_err()), [Code::OutOfBounds]);
}

#[test]
fn what_the_parser_would_reject_is_not_built() {
    let matching = |pattern| Term::match_with(Term::unit(), [Arm::new(pattern, Term::unit())]);
    let x = || Pattern::variable("x");
    let bodies = [
        (make("Nope", []), Code::UnknownName),
        (make("Node", []), Code::Mismatch),
        (Term::field(Term::unit(), "nope"), Code::UnknownName),
        (Term::match_with(Term::unit(), []), Code::IllFormed),
        (matching(Pattern::pair(x(), x())), Code::Redeclared),
        (matching(Pattern::or(x(), Pattern::any())), Code::IllFormed),
        (matching((0..80).fold(Pattern::any(), |half, _| Pattern::pair(half.clone(), half))), Code::TooLarge),
        (Term::primitive(Primitive::Assert, []), Code::IllFormed),
        (Term::nil(Type::declared("tree", [], [])), Code::IllFormed),
        (Term::nil(Type::parameter("a")), Code::UnknownName),
    ];
    for (body, code) in bodies {
        let builder = builder(Calculus::Fg).with_limits(flowgrain::Limits::default().with_nodes(1000));
        assert_eq!(codes(&builder.build(&body).unwrap_err()), [code]);
    }
    let growing = Type::declared("nest", [], [Type::list(Type::parameter("a"))]);
    let declarations = [
        (DataType::variants("other", [("Leaf", vec![])]), Code::Redeclared),
        (DataType::variants("other", [("lower", vec![])]), Code::IllFormed),
        (DataType::record("other", [("hole", Type::inferred())]), Code::IllFormed),
        (DataType::variants("nest", [("Nest", vec![growing])]).with_parameters(["a"]), Code::IllFormed),
    ];
    for (declared, code) in declarations {
        assert_eq!(codes(&builder(Calculus::Fg).with_data(declared).build(&Term::unit()).unwrap_err()), [code]);
    }
}

#[test]
fn a_walk_meets_constructors_arms_fields_and_primitives() {
    let text = "data box 'l a = { content : a, size : int^'l };
        data shape = Dot | Circle int;
        def radius s = match s with | Circle r -> r | _ -> 0 end
        def b = { content = Circle 2, size = 1 }
        def main = (b, Array.make (radius b.content) true)";
    let checked = check(text, Calculus::Fg);
    let mut met: Vec<String> = Vec::new();
    for term in checked.body().descendants() {
        match term.form() {
            Form::Construct { variant, fields, .. } => met.push(format!("{}/{}", variant.name(), fields.len())),
            Form::Match { arms, .. } => {
                met.extend(arms.iter().map(|arm| format!("| {}", arm.variant.map_or("_", |variant| variant.name()))));
            }
            Form::Field { name, .. } => met.push(format!(".{name}")),
            Form::Primitive { primitive, .. } => met.push(format!("{primitive:?}")),
            _ => {}
        }
    }
    met.sort();
    assert_eq!(met, [".content", "ArrayMake", "Circle/1", "box/2", "| Circle", "| _"]);

    let TypeForm::Labeled { inner, .. } = checked.ty().form() else { panic!() };
    let TypeForm::Pair { first, .. } = inner.form() else { panic!() };
    let TypeForm::Labeled { inner, .. } = first.form() else { panic!() };
    let TypeForm::Declared { data_type, labels, arguments, .. } = inner.form() else { panic!() };
    assert_eq!((labels[0].to_string(), arguments[0].to_string()), ("L".to_owned(), "shape^L".to_owned()));
    assert!(data_type.is_record() && checked.data_types().any(|declared| declared == data_type));
    let (name, ty) = data_type.variants().next().unwrap().fields().next().unwrap();
    assert!(name == Some("content") && matches!(ty.form(), TypeForm::Parameter { position: 0, .. }));
}

#[test]
fn constructors_and_fields_have_definitions() {
    let text = "data t = Wrap int;\ndata r = { size : int };\ndef f x = x.size\ndef main = Wrap 1";
    let analysis = Program::parse(text, Calculus::Fg).unwrap().analyze();
    let line_of = |word| {
        let definition = analysis.definition_at(text.rfind(word).unwrap() as u32)?;
        Some(analysis.source()?.position(definition.start()).line())
    };
    assert_eq!([line_of("Wrap"), line_of("size"), line_of("1")], [Some(1), Some(2), None]);
}
