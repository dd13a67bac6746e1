//! What the parser says of each kind of slip.

use std::fmt::Write;

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus;
use flowgrain_syntax::source::Source;

use crate::errors;

/// Draws the errors of programs that are given one to a line, each after its extension.
fn report(programs: &str) -> String {
    let mut report = String::new();
    for line in programs.lines() {
        let (extension, text) = line.split_once(':').unwrap();
        let (text, calculus) = (text.trim_start(), Calculus::from_extension(extension).unwrap());
        let errors = errors(calculus, text);
        assert!(!errors.is_empty(), "{line}");
        writeln!(report, "{text}").unwrap();
        for error in errors {
            let [start, end] =
                [error.span().start(), error.span().end()].map(|at| Source::new(text).position(at).column);
            let marks = " ".repeat(start as usize - 1) + &"^".repeat((end - start).max(1) as usize);
            writeln!(report, "{marks} {} {}", error.code(), error.message()).unwrap();
            error.notes().iter().for_each(|note| writeln!(report, "    note: {note}").unwrap());
        }
        report.push('\n');
    }
    report
}

#[test]
fn slips() {
    insta::assert_snapshot!(report(include_str!("slips.txt")));
}

#[test]
fn slips_in_outputs_releases_and_exceptions() {
    insta::assert_snapshot!(report(include_str!("effect_slips.txt")));
}

#[test]
fn slips_in_definitions_data_and_patterns() {
    insta::assert_snapshot!(report(include_str!("language_slips.txt")));
}

#[test]
fn idioms_of_other_languages() {
    insta::assert_snapshot!(report(include_str!("idioms.txt")));
}

#[test]
fn a_word_that_gets_advice_is_still_a_name() {
    for word in "return mod and or for where begin function label print map var val to".split(' ') {
        for &calculus in Calculus::ALL {
            assert_eq!(errors(calculus, &format!("let {word} x = x in (fun f y -> f y) {word} 2")), [], "{word}");
        }
    }
}

#[test]
fn no_keyword_is_a_name() {
    let keywords = "lattice type input output bot top forall int bool string unit ref list done end let rec in fun if \
        then else bind at fst snd not inl inr new ret unlabel toLabeled true false nil case of while do λ \
        import export def data match with declassify endorse try raise";
    for word in keywords.split(' ') {
        assert_eq!(errors(Calculus::Fg, &format!("let rec {word} x = 1 in 1"))[0].code(), Code::Unexpected, "{word}");
        assert_eq!(errors(Calculus::Fg, &format!("let {word}s = 1 in let {word}_ = {word}s in {word}_")), [], "{word}");
    }
    assert_eq!(errors(Calculus::Fg, "fun dual powerset 変数 x' x₁ -> (dual, powerset, 変数, x', x₁)"), []);
}

#[test]
fn an_idiom_that_parses_gets_advice_with_its_type_error() {
    for (text, advice) in [
        ("fun (r : int * int) -> r <- 1", "no `<-`"),
        ("fun (x : int) -> x <- (1, 2)", "no `<-`"),
        ("let xs = [1] in xs[0]", "`List.nth xs i`"),
        ("let add a b = a + b in add(1, 2)", "`f a b`"),
        ("let f x = x + 1 in f -1", "`f (-1)`"),
        ("let f x = x == 1 in not f 1", "one simple operand"),
        ("let f x = (x, x) in fst f 1", "one simple operand"),
        ("let note = true in 1 -- note", "a comment is"),
        ("let x = 7 in x mod 2", "`a % b`"),
    ] {
        for &calculus in Calculus::ALL {
            let error = flowgrain::Program::parse(text, calculus).unwrap().check().unwrap_err();
            assert!(error.diagnostics()[0].notes().iter().any(|note| note.contains(advice)), "{error:?}");
        }
    }
    let error = flowgrain::Program::parse("let x = 7 in x mod 2", Calculus::Fg).unwrap().check().unwrap_err();
    assert_eq!(error.diagnostics().len(), 1, "{error:?}");
}
