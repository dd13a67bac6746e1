//! Inferred types, elaborations and errors, each below its source.

use flowgrain::Program;

use crate::{check, files, programs};

fn snapshot(name: &str, text: String) {
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn types_and_elaborations() {
    for (name, calculus, text) in files("types") {
        let analysis = Program::parse(&text, calculus).unwrap().analyze();
        let elaboration = analysis.verdict().unwrap().to_text().unwrap();
        let is_defined =
            |name: &str| ["let", "let rec"].iter().any(|keyword| text.contains(&format!("{keyword} {name} ")));
        let defined = analysis.variables().filter(|variable| is_defined(variable.name()));
        let types: String = defined.map(|variable| format!("{} : {}\n", variable.name(), variable.ty())).collect();
        snapshot(&format!("types_{name}"), format!("{text}\n---- types\n{types}\n---- elaboration\n{elaboration}"));
    }
}

#[test]
fn errors() {
    for (name, calculus, file) in files("paths") {
        let show = |(title, text): (&str, String)| {
            format!("==== {title}\n{text}\n{}\n", check(calculus, &text).unwrap_err().render())
        };
        snapshot(&format!("paths_{name}"), programs(&file).map(show).collect::<String>());
    }
}
