//! What the parser says of each kind of slip.

use std::fmt::Write;

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus;
use flowgrain_syntax::source::Source;

use crate::faults;

/// Each line of `slips.txt` is an extension and a program.
#[test]
fn slips() {
    let mut report = String::new();
    for line in include_str!("slips.txt").lines() {
        let (extension, text) = line.split_once(':').unwrap();
        let (text, calculus) = (text.trim_start(), Calculus::from_extension(extension).unwrap());
        let errors = faults(calculus, text);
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
    insta::assert_snapshot!(report);
}

#[test]
fn no_keyword_is_a_name() {
    let keywords = "lattice type input output bot top forall int bool string unit ref list done end let rec in fun if \
        then else bind at fst snd not inl inr new ret unlabel toLabeled true false nil case of while do λ \
        import export def data match with declassify endorse try raise";
    for word in keywords.split(' ') {
        assert_eq!(faults(Calculus::Fg, &format!("fun {word} -> 1"))[0].code(), Code::Unexpected, "{word}");
        assert_eq!(faults(Calculus::Fg, &format!("let {word}s = 1 in let {word}_ = {word}s in {word}_")), [], "{word}");
    }
    assert_eq!(faults(Calculus::Fg, "fun dual powerset 変数 x' x₁ -> (dual, powerset, 変数, x', x₁)"), []);
}
