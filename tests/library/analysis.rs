//! Types and definitions by position.

use flowgrain::{Analysis, Calculus, Program};

fn analyze(text: &str) -> Analysis {
    Program::parse(text, Calculus::Fg).unwrap().analyze()
}

/// The text and type of what is at the last occurrence of `needle`.
fn hover<'t>(text: &'t str, needle: &str) -> Option<(&'t str, String)> {
    let analysis = analyze(text);
    let (span, ty) = analysis.type_at(text.rfind(needle).unwrap() as u32)?;
    Some((&text[span.start() as usize..span.end() as usize], ty.to_string()))
}

#[test]
fn a_flow_error_takes_no_types_away() {
    for output in ["int^H", "int^L"] {
        let text = format!("input pin : int^H = 7; output : {output}; let cell = new 0 in cell := pin * 2; !cell");
        assert_eq!(hover(&text, "cell ="), Some(("cell", "ref int^H".into())));
        assert_eq!(hover(&text, "*"), Some(("pin * 2", "int^H".into())));
        assert_eq!(hover(&text, "2"), Some(("2", "int^L".into())));
        assert_eq!(hover(&text, "output"), None);
        let analysis = analyze(&text);
        assert_eq!(analysis.variables().map(|variable| variable.name()).collect::<Vec<_>>(), ["pin", "cell"]);
        assert!(analysis.body().is_some());
    }
}

#[test]
fn other_faults_leave_the_types_that_do_not_depend_on_them() {
    let text = "let a = 1 in let b = nope in (a, b)";
    assert_eq!(hover(text, "a,"), Some(("a", "int^L".into())));
    assert_eq!(hover(text, "b)"), None);
    assert!(analyze(text).body().is_none() && analyze(text).ty().is_none());
}

#[test]
fn sugar_shows_the_type_of_what_was_written() {
    let text = "let (p, q) = (1, true) in while q && false do () done";
    assert_eq!(hover(text, "q)"), Some(("q", "bool^L".into())));
    assert_eq!(hover(text, "&&"), Some(("q && false", "bool^L".into())));
    assert_eq!(hover(text, "while").unwrap().1, "unit^L");
    assert_eq!(analyze(text).variables().map(|variable| variable.name()).collect::<Vec<_>>(), ["p", "q"]);
}

#[test]
fn a_use_leads_to_the_binder_in_scope() {
    for tail in ["go x", "go x + true"] {
        let text = format!("let x = 1 in let rec go x = if x < 1 then 0 else go (x - 1) in {tail}");
        let analysis = analyze(&text);
        let at = |needle: &str| text.find(needle).unwrap() as u32;
        let definition = |needle: &str| analysis.definition_at(at(needle)).map(|span| span.start());
        assert_eq!(definition("x - 1"), Some(at("x = if")));
        assert_eq!(definition("go ("), Some(at("go x =")));
        assert_eq!(definition("x = 1"), Some(at("x = 1")));
        assert_eq!(definition("then"), None);
        assert_eq!(analysis.definition_at(at(") in") + 8).map(|span| span.start()), Some(at("x = 1")));
        assert_eq!(analysis.definition_at(u32::MAX), None);
    }
}
