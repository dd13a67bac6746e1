//! An error marks the one part of a written type that is too low, and what it offers for that part is a cure.

use crate::{check, error};

/// A program in which `«…»` encloses the part that must be marked, and what must be offered in its place.
const FINE: [(&str, &str); 15] = [
    ("output : «int»; pin", "int^H"),
    ("output : (int * «int»)^H; (1, pin)", "int^H"),
    ("output : (int * «(bool)») * int; ((1, pin > 0), 2)", "(bool)^H"),
    ("output : «int * int»; if pin > 0 then (1, 2) else (3, 4)", "(int * int)^H"),
    ("output : bool * int + list «int» * unit; inr ([pin], ())", "int^H"),
    ("output : «list int^H»; if pin > 0 then [] else [1]", "(list int^H)^H"),
    ("output : int * int -> /* : */ «int»; fun p -> pin", "int^H"),
    ("output : forall 'a 'b. ['a <= 'b] => int -> «int»; fun 'a 'b ['a <= 'b] (x : int) -> pin", "int^H"),
    ("type age = int; output : int * «age»; (1, pin)", "age^H"),
    ("type row = string * «int»; type rows = list row; output : rows; [(\"a\", pin)]", "int^H"),
    ("let pair : int * «int^L» = (1, pin) in 0", "int^H"),
    ("((1, pin) : int * «int»)", "int^H"),
    ("let f (a : int) : bool * «int» = ((true, pin)) in 0", "int^H"),
    ("let f (p : int * «int») = fst p in f (1, pin)", "int^_"),
    ("let cells = new<list «int»> [] in cells := [pin]", "int^H"),
];

const MONADIC: [(&str, &str); 4] = [
    ("let pair : int * «Labeled L int» = (1, pin) in ret 0", "Labeled H int"),
    ("type boxed = «Labeled L int»; let all : list boxed = [pin] in ret 0", "Labeled H int"),
    ("bind cell = new<«Labeled L int»> (Lb 0) in cell := pin", "Labeled H int"),
    ("let put (cell : «ref L int») = cell := pin in ret 0", "ref _ int"),
];

fn assert_cured(name: &str, head: &str, (body, offer): (&str, &str)) {
    let (before, rest) = body.split_once('«').unwrap();
    let (marked, after) = rest.split_once('»').unwrap();
    let error = error(name, &format!("{head}{before}{marked}{after}"));
    let first = &error.diagnostics()[0];
    let (span, start) = (first.path().last().unwrap().span(), head.len() + before.len());
    assert_eq!(span.start() as usize..span.end() as usize, start..start + marked.len(), "{}", error.render());
    assert!(first.notes().iter().any(|note| note.contains(&format!("write `{offer}`"))), "{}", error.render());
    check(name, &format!("{head}{before}{offer}{after}")).unwrap();
}

#[test]
fn in_fg_and_fg_minus() {
    FINE.into_iter().for_each(|case| assert_cured("a.fg", "input pin : int^H = 7; ", case));
    // In FG⁻ what a branch or a function gives is protected too, so more than one part would be too low.
    let first_order = FINE.into_iter().filter(|(body, _)| !body.contains("if ") && !body.contains("->"));
    first_order.for_each(|case| assert_cured("a.fgm", "input pin : int^H = 7; ", case));
}

#[test]
fn in_cg_and_slio() {
    for name in ["a.cg", "a.slio"] {
        MONADIC.into_iter().for_each(|case| assert_cured(name, "input pin : Labeled H int = 7; ", case));
    }
}

#[test]
fn no_label_is_offered_that_would_only_move_the_error() {
    let drawn = error("a.fg", "input pin : int^H = 7; output : int^L; let copy : int = pin in copy").render();
    assert!(drawn.contains("has no label") && !drawn.contains("write `"), "{drawn}");
}
