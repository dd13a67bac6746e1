//! Building and walking outputs, releases and exceptions.

use flowgrain::build::{Arm, Builder, DataType, Label, Lattice, Pattern, Term, Type};
use flowgrain::walk::Form;
use flowgrain::{Calculus, Code, Kind, Operator, Program};

use crate::{check, codes};

fn with_pin() -> Builder {
    let secret = Type::labeled(Label::named("H"), Type::int());
    Builder::new(Calculus::Fg).with_input("pin", secret, Term::int(7)).with_named_output("screen", Type::bool())
}

fn is_pin(guess: Term) -> Term {
    Term::binary(Operator::Equal, guess, Term::variable("pin"))
}

fn after_release(rest: Term) -> Term {
    Term::declassify("is_pin", [("guess", Type::int())], Type::bool(), is_pin(Term::variable("guess")), rest)
}

#[test]
fn a_built_release_lets_a_secret_out_and_nothing_else_does() {
    let released = after_release(Term::send("screen", Term::invoke("is_pin", [Term::int(7)])));
    let program = with_pin().build(&released).unwrap();
    assert_eq!(check(&program.to_text().unwrap(), Calculus::Fg).releases().len(), 1);
    assert!(program.check().is_ok());
    let leak = with_pin().build(&Term::send("screen", is_pin(Term::int(7)))).unwrap();
    assert_eq!(leak.check().unwrap_err().kind(), Kind::Flow);
}

#[test]
fn a_built_endorsement_lowers_only_a_marked_factor() {
    let tainted = Type::labeled(Label::named("H"), Type::int());
    let body = Term::endorse(
        "trust",
        [("n", tainted)],
        Type::int(),
        Term::variable("n"),
        Term::invoke("trust", [Term::int(1)]),
    );
    let check = |lattice| Builder::new(Calculus::Fg).with_lattice(lattice).build(&body).and_then(Program::check);
    assert_eq!(check(Lattice::default().integrity()).unwrap().run().unwrap().to_string(), "1");
    assert_eq!(check(Lattice::default()).unwrap_err().kind(), Kind::Lattice);
}

#[test]
fn what_runs_before_a_built_release_ends_at_the_bottom() {
    let labeled = |label| Type::labeled(Label::named(label), Type::int());
    let release =
        Term::declassify("one", [("_", Type::unit())], labeled("L"), Term::ret(Term::int(1)), Term::ret(Term::unit()));
    for (label, is_accepted) in [("L", true), ("H", false)] {
        let body = Term::bind("n", Term::unlabel(Term::variable("x")), release.clone());
        let program = Builder::new(Calculus::Cg).with_input("x", labeled(label), Term::int(0)).build(&body).unwrap();
        assert_eq!(Program::parse(&program.to_text().unwrap(), Calculus::Cg).unwrap().check().is_ok(), is_accepted);
        assert_eq!(program.check().is_ok(), is_accepted);
    }
}

#[test]
fn a_built_exception_is_caught_in_every_calculus() {
    for &calculus in Calculus::ALL {
        let result = if calculus.is_monadic() { Term::ret(Term::variable("n")) } else { Term::variable("n") };
        let arm = Arm::new(Pattern::construct("Short", [Pattern::variable("n")]), result);
        let body = Term::try_with(Term::raise("Short", [Term::int(3)]), [arm]);
        let program = Builder::new(calculus).with_exception("Short", [Type::int()]).build(&body).unwrap();
        for checked in [check(&program.to_text().unwrap(), calculus), program.check().unwrap()] {
            assert_eq!(checked.run().unwrap().to_string(), "3");
        }
    }
}

#[test]
fn each_misuse_is_an_error_of_building() {
    let builder = with_pin().with_exception("Gone", []).with_data(DataType::variants("t", [("Here", vec![])]));
    let catching = |pattern| Term::try_with(Term::unit(), [Arm::new(pattern, Term::unit())]);
    let named = |name| {
        Term::declassify(name, [("n", Type::int())], Type::int(), Term::invoke("is_pin", [Term::int(1)]), Term::unit())
    };
    for (code, body) in [
        (Code::UnknownName, Term::send("printer", Term::unit())),
        (Code::UnknownName, named("is_pin")),
        (Code::UnknownName, after_release(Term::variable("is_pin"))),
        (Code::Mismatch, after_release(Term::invoke("is_pin", []))),
        (Code::Redeclared, after_release(named("is_pin"))),
        (Code::Redeclared, after_release(named("screen"))),
        (Code::Redeclared, after_release(named("pin"))),
        (Code::IllFormed, after_release(named("two words"))),
        (Code::IllFormed, Term::pair(after_release(Term::unit()), Term::unit())),
        (Code::IllFormed, Term::raise("Here", [])),
        (Code::Mismatch, Term::raise("Gone", [Term::unit()])),
        (Code::IllFormed, Term::construct("Gone", Type::inferred(), [])),
        (Code::IllFormed, catching(Pattern::variable("e"))),
        (Code::IllFormed, catching(Pattern::construct("Here", []))),
        (Code::IllFormed, Term::try_with(Term::unit(), [])),
    ] {
        assert_eq!(codes(&builder.build(&body).unwrap_err()), [code]);
    }
}

#[test]
fn a_walk_meets_each_send_release_and_call() {
    let text = "output screen : int; declassify half (n : int^H) : int = n / 2 def main = screen (half 4)";
    let checked = check(text, Calculus::Fg);
    let (screen, half) = (checked.named_outputs().next().unwrap(), checked.releases().next().unwrap());
    assert_eq!((screen.name(), screen.ty().to_string(), screen.span().start()), ("screen", "int^L".to_owned(), 7));
    assert_eq!((half.name(), half.is_endorsement(), half.result().to_string()), ("half", false, "int^L".to_owned()));
    assert_eq!(half.parameters().map(|ty| ty.to_string()).collect::<Vec<_>>(), ["int^H"]);
    let met = checked.body().descendants().filter_map(|term| match term.form() {
        Form::Release { release, parameters, .. } if release == half => Some(parameters[0].name()),
        Form::Send { output, .. } if output == screen => Some("send"),
        Form::Invoke { release, arguments, .. } if release == half && arguments.len() == 1 => Some("invoke"),
        _ => None,
    });
    assert_eq!(met.collect::<Vec<_>>(), ["n", "send", "invoke"]);
}

#[test]
fn a_type_says_what_it_raises() {
    let exports = |text: &str, calculus| {
        let checked = check(&format!("exception A; exception B int; {text}"), calculus);
        checked.export_types().unwrap().iter().map(|(name, ty)| format!("{name} : {ty}\n")).collect::<String>()
    };
    let fine = "export def one (b : bool) = if b then raise A else 1
        export def both (b : bool^H) = if b then raise (B 1) else one true
        export def later () = raise A; fun () -> raise (B 1); 1
        export def calm (b : bool) = try one b with A -> 0 end";
    let monadic = "export def one (b : bool) = if b then raise A else ret 1";
    insta::assert_snapshot!(exports(fine, Calculus::Fg) + &exports(monadic, Calculus::Cg));
    let whole = check("exception A; fun (n : int) -> if n > 0 then n else raise A", Calculus::Fg);
    assert!(whole.ty().to_text().unwrap().contains(" raises A"), "{}", whole.ty());
}
