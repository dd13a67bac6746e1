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
                    error.diagnostics().iter().map(|fault| fault.kind().as_str()).collect::<Vec<_>>().join(" ")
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
            assert!(analysis.diagnostics().iter().all(|fault| fault.kind() == Kind::Flow && fault.path().len() > 1));
            assert!(analysis.run_unchecked(&flowgrain::Inputs::new()).is_ok(), "{name}: {title}");
        }
    }
}
