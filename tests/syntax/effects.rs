//! Outputs, releases and exceptions: how they are read, printed and formatted.

use flowgrain_diagnostic::Kind;
use flowgrain_kernel::Calculus::{self, Cg, Fg, FgMinus};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node};

use crate::shape::shape;
use crate::{errors, formatted, parse, printed};

const PROGRAMS: &[(Calculus, &str)] = &[
    (
        Fg,
        "lattice { P < S } * integrity dual { U < T }; input pin : int^(S, T) = 1; output screen : string;
        exception Empty; exception Short int (list int)^(S, T);
        endorse trust (n : int^(P, U)) ((a, b) : int * int) () : int = n + a
        def limit = 3
        declassify check (guess : int) : bool = guess + limit == pin
        def ask = fun n -> if check n then raise Empty else raise (Short n [pin])
        def main = let send = screen in
          try ask (trust 1 (2, 3) ()); trust 4 with | Short n _ if n > 0 -> send \"a\" | Empty | Short _ _ -> () | _ -> () end",
    ),
    (FgMinus, "declassify peek () (_ : unit) : int^H = 1 def main = peek () ()"),
    (
        Cg,
        "output log : Labeled L int; def cell <- new (Lb<H> 1)
        declassify read () : Labeled L int = bind n = !cell in unlabel n
        def main = bind n = read () in log n",
    ),
    (Fg, "export exception Gone; declassify same (n : int) : int = n export def f = fun x -> same x; raise Gone"),
    (Fg, "data t = A; output exception : t; exception (A)"),
];

#[test]
fn what_is_printed_reads_back_as_the_same_program() {
    let mut all = String::new();
    for &(calculus, text) in PROGRAMS {
        let program = parse(calculus, text);
        let text = printed(&program);
        assert_eq!(shape(&parse(calculus, &text)), shape(&program), "{text}");
        assert_eq!(formatted(calculus, &text), text);
        all += &format!("{text}\n--\n");
    }
    insta::assert_snapshot!(all);
}

#[test]
fn no_variable_captures_an_output_or_a_release() {
    let mut program = parse(Fg, "output o : int; declassify r (n : int) : int = n def main = fun a b -> o (r (a + b))");
    for (old, new) in [("a", "o"), ("b", "r")] {
        let (old, new) = (program.store.symbol(old), program.store.symbol(new));
        let mut binders = (0..program.terms.binder_count()).map(Binder::from_index);
        let binder = binders.find(|&binder| program.terms.binder(binder).name == old).unwrap();
        let renamed = program.terms.add_binder(BinderInfo { name: new, ..program.terms.binder(binder) });
        for index in 0..program.terms.nodes().len() {
            let expr = Expr::from_index(index);
            match program.terms[expr] {
                Node::Var(own) if own == binder => program.terms.set(expr, Node::Var(renamed)),
                Node::Lam { param, ty, latent, body } if param == binder => {
                    program.terms.set(expr, Node::Lam { param: renamed, ty, latent, body })
                }
                _ => {}
            }
        }
    }
    assert!(printed(&program).ends_with("def main = fun o1 r1 -> o (r (o1 + r1))\n"), "{}", printed(&program));
}

#[test]
fn the_new_words_are_still_names() {
    for text in [
        "let exception = 1 in let integrity = exception in integrity",
        "let exception = fun x -> x in exception None",
        "let exception = fun x -> x in (); exception None; exception None",
        "def exception x = x def main = (exception None, exception List.length)",
        "def exception x = x def main = exception List.length",
        "type exception = int; input integrity : exception = 1; integrity",
    ] {
        assert_eq!(errors(Fg, text), [], "{text}");
    }
}

#[test]
fn an_exception_ends_the_definition_before_it() {
    for between in ["", ";"] {
        let program =
            parse(Fg, &format!("def f x = raise A{between} exception A; def g x = f x{between} exception B int;"));
        assert_eq!(program.store.data()[program.effects.exceptions.unwrap()].variants.len(), 2);
    }
}

#[test]
fn a_release_has_the_place_of_a_function() {
    let release = "declassify r (n : int) : int = n + late";
    assert_eq!(errors(Fg, &format!("{release} def late = 1 def main = r 1")), []);
    assert_eq!(errors(Fg, &format!("def early = r 1 def late = 1 {release}"))[0].kind(), Kind::Scope);
}

#[test]
fn each_misuse_has_its_kind() {
    for (kind, text) in [
        (Kind::Scope, "exception A; exception A; ()"),
        (Kind::Scope, "exception A; data t = A; ()"),
        (Kind::Scope, "exception A a; ()"),
        (Kind::Scope, "raise A"),
        (Kind::Scope, "output o : int; output o : int; ()"),
        (Kind::Scope, "output o : int; input o : int = 1; ()"),
        (Kind::Scope, "output o : int; def o = 1"),
        (Kind::Scope, "output o : list a; ()"),
        (Kind::Scope, "def r = 1 declassify r () : int = 1"),
        (Kind::Scope, "declassify r (x : a) : int = 1"),
        (Kind::Type, "exception A _; ()"),
        (Kind::Type, "exception A; A"),
        (Kind::Type, "exception A; match 1 with A -> 1 end"),
        (Kind::Type, "exception A (option int); exception B; try 1 with A B -> 1 end"),
        (Kind::Type, "exception A int; raise A 1"),
        (Kind::Type, "raise None"),
        (Kind::Type, "try 1 with None -> 1 end"),
        (Kind::Type, "try 1 with e -> 1 end"),
        (Kind::Type, "output o : int^_; ()"),
        (Kind::Type, "declassify r x : int = 1"),
        (Kind::Type, "declassify r (x : list _) : int = 1"),
        (Kind::Type, "declassify r (x : int) : _ = 1"),
        (Kind::Type, "declassify r 'a (x : int) : int = 1"),
        (Kind::Type, "declassify r (x : int) : int = r x"),
        (Kind::Type, "declassify r (x : int) : int = f x def f x = r x"),
        (Kind::Type, "declassify main () : int = 1"),
        (Kind::Syntax, "declassify r (x : int) = 1"),
        (Kind::Syntax, "declassify r : int = 1"),
        (Kind::Syntax, "let e = 1 in raise e"),
        (Kind::Syntax, "exception A int; raise (A 1 + 1)"),
    ] {
        assert_eq!(errors(Fg, text).iter().map(|error| error.kind()).collect::<Vec<_>>(), [kind], "{text}");
    }
}

#[test]
fn formatting_keeps_the_comments_of_each_form() {
    let text = "lattice {L<H}*integrity/* a */dual{U<T};
output /* b */ screen:string ;// c
export  exception/* d */Short int(list int);
// e
declassify /* f */ close_enough_to_the_secret (first_guess:int)(second_guess:int^(H,T))((a,b):int*int):bool= // g
  first_guess==a
  // h
endorse trust():int=1;
exception Late;
def main=try/* i */screen(raise(Short 1[]))// j
with Short _ _->raise/* k */Late
// l
|_->()
end";
    let tidy = formatted(Fg, text);
    assert_eq!(formatted(Fg, &tidy), tidy);
    insta::assert_snapshot!(tidy);
}
