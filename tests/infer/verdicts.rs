//! The programs in `verdicts/`. Each title starts with `accept`, or with the kind of each error.

use flowgrain::{Calculus, Kind, Program};

use crate::{check, files, programs};

#[test]
fn each_program_has_its_verdict() {
    for (name, calculus, file) in files("verdicts") {
        for (title, text) in programs(&file) {
            let verdict = match check(calculus, &text) {
                Ok(_) => "accept".to_owned(),
                Err(error) => {
                    error.diagnostics().iter().map(|found| found.kind().as_str()).collect::<Vec<_>>().join(" ")
                }
            };
            assert_eq!(verdict, title.split_once(':').unwrap().0, "{name}: {title}");
        }
    }
}

#[test]
fn an_elaboration_is_explicit_and_translates() {
    for (name, calculus, file) in files("verdicts") {
        for (title, text) in programs(&file).filter(|(title, _)| title.starts_with("accept")) {
            let checked = check(calculus, &text).unwrap();
            let printed = checked.to_text().unwrap();
            let again = Program::parse(&printed, calculus).and_then(Program::check_explicit);
            assert!(again.is_ok(), "{name}: {title}\n{printed}");
            let to = if calculus == Calculus::Fg { Calculus::Slio } else { Calculus::Fg };
            assert!(checked.verify(to).unwrap().agrees(), "{name}: {title}");
        }
    }
}

#[test]
fn a_program_with_only_flow_errors_can_still_run() {
    for (name, calculus, file) in files("verdicts") {
        for (title, text) in programs(&file).filter(|(title, _)| title.starts_with("flow")) {
            let analysis = Program::parse(&text, calculus).unwrap().analyze();
            assert!(analysis.diagnostics().iter().all(|found| found.kind() == Kind::Flow && found.path().len() > 1));
            assert!(analysis.run_unchecked(&flowgrain::Inputs::new()).is_ok(), "{name}: {title}");
        }
    }
}

#[test]
fn a_flow_error_with_no_step_to_tell_is_placed_at_its_rule() {
    // The hole cannot take `'a`, and all that leads to the failure lies silently inside `f`.
    let text = r"lattice { L < M < H };
output : SLIO L L (forall 'a. int -> SLIO ('a /\ M) ('a /\ M) int);
let rec f : int -> SLIO L L (forall 'a. int -> SLIO _ ('a /\ M) int) =
  fun x -> ret (fun 'a (y : int) -> at ('a /\ M) (ret 0)) in
f 0";
    let error = check(Calculus::Slio, text).unwrap_err();
    let [found] = error.diagnostics() else { panic!("{}", error.render()) };
    let starts: Vec<_> = found.path().iter().map(|step| step.span().start() as usize).collect();
    assert_eq!(starts, [text.find("let rec").unwrap(); 2]);
    assert!(check(Calculus::Slio, &text.replace("SLIO _", r"SLIO ('a /\ M)")).is_ok());
}

#[test]
fn a_type_that_mixes_written_and_inferred_variables_is_accepted_as_the_output() {
    for lattice in ["", "lattice { L < A < H; L < B < H; L < C < H };"] {
        for function in [
            "let f 'a (r : ref int^'a) y = r := y; y",
            "let f 'a (x : int^'a) r = r := x",
            "let f 'a (r : ref int^'a) s = r := 0; !s + 0",
            "let rec f 'a 'b (x : int^'a) (y : int^'b) acc = if x < 1 then acc else f (y - 1) x (acc + x)",
            r"let g 'a 'b (p : int^('a \/ 'b)) = ((0 : int^'a), (0 : int^'b)) in let f x = g x",
        ] {
            for calculus in [Calculus::Fg, Calculus::FgMinus] {
                let ty = check(calculus, &format!("{lattice} {function} in f")).unwrap().ty().to_text().unwrap();
                let declared = format!("{lattice} output : {ty}; {function} in f");
                assert!(check(calculus, &declared).is_ok(), "{declared}");
            }
        }
    }
}
