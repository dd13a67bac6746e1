//! W0201: an `@l` or `@*` that inference puts in is warned of only if it may run effects.

use flowgrain::{Calculus, Code};

use crate::check;

/// The text at each warning.
fn warned(calculus: Calculus, text: &str) -> Vec<&str> {
    let checked = check(calculus, text).unwrap_or_else(|error| panic!("{}", error.render()));
    assert!(checked.warnings().iter().all(|warning| warning.code() == Code::InsertedEffect));
    checked
        .warnings()
        .iter()
        .map(|warning| &text[warning.span().start() as usize..warning.span().end() as usize])
        .collect()
}

#[test]
fn an_inserted_application_that_may_run_effects_is_warned_of() {
    for calculus in [Calculus::Fg, Calculus::FgMinus] {
        for text in [
            "let r = new 0 in let t = fun 'a -> (r := 1; 5) in let ignore x = () in ignore 0; ignore t; !r",
            "let r = new 0 in let t = fun [L <= H] -> (r := 1; 5) in t + 1",
            "let r = new 0 in let set () = r := 1 in let t = fun 'a -> (set (); fun x -> x) in t 1",
            "let t = fun 'a 'b -> let n = new 0 in fun x -> x + !n in t 1",
            "let r = new 0 in let use (t : forall 'a [L]. int) = t + 1 in use (fun 'a -> (r := 1; 5))",
        ] {
            assert_eq!(warned(calculus, text), ["t"], "{text}");
        }
    }
}

#[test]
fn any_other_is_not() {
    for text in [
        "let r = new 0 in let t = fun 'a -> (r := 1; 5) in t @_ + t @L",
        "let set 'a (r : ref int^'a) = r := 1 in set (new 0)",
        "let r = new 0 in let t = fun 'a -[L]-> !r + 1 in t + 1",
        "let r = new 0 in let loud = fun 'a -> (r := 1; 5) in let quiet = fun 'a -> 5 in quiet + loud @L",
    ] {
        assert_eq!(warned(Calculus::Fg, text), [""; 0], "{text}");
    }
    // Giving a computation its label does not run it.
    assert_eq!(warned(Calculus::Cg, "bind r = new (Lb 0) in let t = fun 'a -> r := Lb 1 in t; ret ()"), [""; 0]);
}
