use std::collections::BTreeSet;

use flowgrain::views::{Format, derivation};
use flowgrain::{Code, Limits};

use crate::{AWKWARD_TEXT, check, definitions, doubling, nested, read};

const FORMATS: [Format; 2] = [Format::Text, Format::Latex];

fn derive(text: &str, format: Format) -> String {
    derivation(&check("a.fg", text), format).unwrap()
}

/// The document without its preamble.
fn body(latex: &str) -> &str {
    latex.split_once("\\begin{document}").unwrap().1
}

#[test]
fn text_trees() {
    insta::glob!("programs/*", |path| {
        let (name, text) = read(path);
        insta::assert_snapshot!(format!("{text}\n{}", derivation(&check(&name, &text), Format::Text).unwrap()));
    });
}

#[test]
fn latex_tree() {
    let text = "fun 'a ['a <= H] -[L]-> fun (r : ref int^H) -['a]-> r := 1";
    insta::assert_snapshot!(format!("{text}\n{}", body(&derive(text, Format::Latex))));
}

#[test]
fn a_release_shows_its_raised_type_and_its_call_the_pc() {
    let text = "input pin : int^H = 7; output screen : bool^H;
        declassify is_pin (guess : int) : bool = guess == pin def main = screen (is_pin 1)";
    insta::assert_snapshot!(derive(text, Format::Text));
    let latex = derive(text, Format::Latex);
    assert!(["FG-release", "FG-invoke", "FG-send"].iter().all(|rule| latex.contains(rule)), "{latex}");
}

#[test]
fn the_policy_is_a_last_use_of_sub() {
    let expected = "FG-sub  ⊢[L] 1 : int^H\n├─ FG-literal  ⊢[L] 1 : int^L\n└─ int^L <: int^H\n";
    assert_eq!(derive("output : int^H; 1", Format::Text), expected);
}

#[test]
fn a_condition_is_not_raised_in_place_of_a_branch_of_its_type() {
    let text = derive("if true then false else (true : bool^H)", Format::Text);
    assert!(text.contains("├─ FG-literal  ⊢[L] true : bool^L\n├─ FG-sub  ⊢[L] false : bool^H"), "{text}");
}

#[test]
fn latex_never_obeys_the_program() {
    let latex = derive(AWKWARD_TEXT, Format::Latex);
    let body = body(&latex);
    assert!(latex.is_ascii());
    assert!(!body.contains(['%', '#', '&', '~', '$']) && !body.contains("^^"), "{body}");
    assert_eq!(body.matches("\\end{document}").count(), 1);
    assert_eq!(body.matches('{').count(), body.matches('}').count());
    for expected in
        ["\\fgChar{95}\\ \\fgChar{37}\\ \\fgChar{92}", "gr{\\\"{o}}{\\ss}e", "\\lambda", "\\fgUnicode{1F600}"]
    {
        assert!(body.contains(expected), "{expected} is missing from {body}");
    }
}

#[test]
fn text_never_steers_the_terminal() {
    assert!(!derive(AWKWARD_TEXT, Format::Text).contains(['\u{1b}', '\u{202e}']));
}

#[test]
fn splitting_loses_no_step_and_defines_every_part() {
    let list = format!("[{}]", vec!["1"; 50].join(", "));
    for (text, literals) in [(nested(100), 101), (definitions(100), 100), (list, 50)] {
        for format in FORMATS {
            assert_eq!(derive(&text, format).matches("FG-literal").count(), literals);
        }
    }
    let text = derive(&nested(100), Format::Text);
    let mentioned: BTreeSet<_> = text.lines().filter_map(|line| Some(line.split_once("see ")?.1)).collect();
    let defined: BTreeSet<_> = text.lines().skip(1).filter_map(|line| line.strip_suffix(':')).collect();
    assert!(mentioned.len() > 1);
    assert_eq!(mentioned, defined);
}

#[test]
fn size_is_linear_in_the_program() {
    for program in [nested, definitions] {
        for format in FORMATS {
            let [small, large] = [150, 450].map(|size| derive(&program(size), format).len());
            assert!(large < 4 * small, "{small} bytes grew to {large}");
        }
    }
}

#[test]
fn deep_terms_and_huge_types_are_written() {
    for format in FORMATS {
        assert_eq!(derive(&nested(2000), format).matches("FG-op").count(), 2000);
        assert!(derive(&doubling(), format).len() < 1 << 20);
    }
}

#[test]
fn the_limit_on_bytes_is_exact() {
    let checked = check("a.fg", &definitions(30));
    for format in FORMATS {
        let under =
            |bytes: usize| derivation(&checked.clone().with_limits(Limits::default().with_bytes(bytes)), format);
        let length = derivation(&checked, format).unwrap().len();
        assert!(under(length).is_ok());
        for bytes in [0, length / 2, length - 1] {
            assert_eq!(under(bytes).unwrap_err().diagnostics()[0].code(), Code::TooLarge);
        }
    }
}

#[test]
fn declared_data_arrays_and_groups() {
    let text = "data box = { item : int^H }; data shape = Dot | Bar int int int;
        let rec f = fun (n : int) -[L]-> g n and g = fun (n : int) -[L]-> (n : int) in
        let cells = Array.make<int^H> 1 0 in
        match Bar 1 2 3 with Dot -> cells.(0) | Bar a b c -> { item = f c }.item end";
    let checked = check("a.fg", text);
    insta::assert_snapshot!(derivation(&checked, Format::Text).unwrap());
    assert!(derivation(&checked, Format::Latex).unwrap().contains("FG-match"));
}
