//! What `translate` prints fits a page, and keeps the user's words.

use flowgrain::{Calculus, Checked, Limits, Program, Source, TranslateOptions};

use crate::programs_in;

fn checked(calculus: Calculus, text: &str) -> Checked {
    Program::parse(text, calculus).unwrap().check().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn simplified(source: &Checked, to: Calculus) -> String {
    source.translate_with(to, &TranslateOptions::default().with_simplify(true)).unwrap().to_readable_text().unwrap()
}

fn assert_fits_a_page(name: &str, calculus: Calculus, text: &str) {
    let too_long = text.lines().find(|line| line.chars().count() > 100);
    assert_eq!(too_long, None, "{name} in {calculus}");
    let formatted = flowgrain::format(&Source::new(name, text), calculus, &Limits::default()).unwrap();
    assert!(formatted == text, "{name} in {calculus}:\n{text}\nbecomes\n{formatted}");
    Program::parse(text, calculus).unwrap().check_explicit().unwrap_or_else(|error| panic!("{error}\n{text}"));
}

#[test]
fn every_translation_of_a_real_program_fits_a_page() {
    for (path, calculus, text) in ["examples", "tests/translate/long"].into_iter().flat_map(programs_in) {
        let source = checked(calculus, &text);
        for &to in Calculus::ALL {
            assert_fits_a_page(&path.display().to_string(), to, &simplified(&source, to));
        }
    }
}

#[test]
fn so_does_the_plain_translation_of_a_function_with_many_parameters() {
    let names: Vec<_> = (0..40).map(|n| format!("x{n}")).collect();
    let source = checked(Calculus::Fg, &format!("fun {} -> {}", names.join(" "), names.join(" + ")));
    for &to in Calculus::ALL {
        assert_fits_a_page("curried", to, &source.translate(to).unwrap().to_readable_text().unwrap());
    }
}

#[test]
fn a_users_alias_names_the_translated_type() {
    let source = checked(Calculus::Fg, "type unused = bool^H; type pin = int^H; input p : pin = 1; (p, 2)");
    let expected = "type pin = Labeled H int;\ninput p : pin = 1;\noutput : C L L (Labeled L (pin * Labeled L int));\n";
    let cg = simplified(&source, Calculus::Cg);
    assert!(cg.starts_with(expected), "{cg}");
    let back = simplified(&checked(Calculus::Cg, &cg), Calculus::Fg);
    assert!(back.starts_with("type pin = (int + unit)^H;\ninput p : pin = inl 1;\n"), "{back}");
}

#[test]
fn a_long_type_that_repeats_gets_a_name_of_its_own() {
    let text =
        "type t1 = bool^H; input b : t1 = true; input row : int^H * string * int * list int = (1, \"\", 2, []); row";
    insta::assert_snapshot!(simplified(&checked(Calculus::Fg, text), Calculus::Slio));
}
