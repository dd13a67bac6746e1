//! What the release accepted, printed and computed.

use flowgrain::{Calculus, Checked, Error, Program, TranslateOptions, VerifyOptions, generate};
use serde::Deserialize;

const FILES: [&str; 4] = [
    include_str!("stored/examples.txt"),
    include_str!("stored/generated.txt"),
    include_str!("stored/inferred.txt"),
    include_str!("stored/rules.txt"),
];

/// A line of `===` and JSON, and the text under it.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Stored {
    name: String,
    /// The command that printed it from the last program with a name.
    made_by: String,
    calculus: String,
    /// The kind of its first error.
    rejected: Option<String>,
    r#type: String,
    value: String,
    /// Where an `output` can be put, in a program that has none.
    output_at: Option<usize>,
    seed: Option<u64>,
    size: usize,
    #[serde(skip)]
    text: &'static str,
}

impl Stored {
    fn calculus(&self) -> Calculus {
        Calculus::from_extension(&self.calculus).unwrap()
    }

    fn parse(&self) -> Program {
        Program::parse(self.text, self.calculus()).unwrap()
    }

    #[track_caller]
    fn assert_type_and_value(&self, checked: Result<Checked, Error>, what: &str) {
        let checked = checked.unwrap_or_else(|error| panic!("{what}: {error:?}"));
        assert_eq!(checked.ty().to_text().unwrap(), self.r#type, "{what}");
        assert_eq!(checked.run().unwrap().to_string(), self.value, "{what}");
    }
}

/// Each program, with its elaboration and then its translations.
fn programs() -> Vec<(Stored, Vec<Stored>)> {
    let mut programs = Vec::new();
    for entry in FILES.iter().flat_map(|file| file.strip_prefix("=== ").unwrap().split("\n=== ")) {
        let (header, text) = entry.split_once('\n').unwrap();
        let stored = Stored { text, ..serde_json::from_str(header).unwrap() };
        if stored.made_by.is_empty() {
            programs.push((stored, Vec::new()));
        } else {
            programs.last_mut().unwrap().1.push(stored);
        }
    }
    programs
}

#[test]
fn programs_keep_their_verdicts_types_and_values() {
    for (program, _) in programs() {
        let (name, checked) = (&program.name, program.parse().check());
        if let Some(kind) = &program.rejected {
            assert_eq!(checked.expect_err(name).kind().as_str(), kind, "{name}");
        } else if let Some(at) = program.output_at {
            // Inferred labels may become more precise, as long as the released type is still accepted.
            assert_eq!(checked.expect(name).run().unwrap().to_string(), program.value, "{name}");
            let (head, tail) = program.text.split_at(at);
            let with_output = format!("{head} output : {}; {tail}", program.r#type);
            Program::parse(&with_output, program.calculus()).and_then(Program::check).expect(name);
        } else {
            program.assert_type_and_value(checked, name);
        }
    }
}

#[test]
fn what_the_release_printed_is_still_explicit_with_the_same_type_and_value() {
    for (program, printed) in programs() {
        for stored in printed {
            let what = format!("{} {}", stored.made_by, program.name);
            stored.assert_type_and_value(stored.parse().check_explicit(), &what);
        }
    }
}

#[test]
fn translations_have_the_released_types_and_values_in_all_twelve_pairs() {
    let mut tried = std::collections::HashSet::new();
    for (program, printed) in programs() {
        let Some((elaboration, translations)) = printed.split_first() else { continue };
        let source = elaboration.parse().check_explicit().unwrap();
        for stored in translations {
            let what = format!("{} {}", stored.made_by, program.name);
            let [simplify, applied] = ["--simplify", "--applied"].map(|flag| stored.made_by.contains(flag));
            let options = TranslateOptions::default().with_simplify(simplify).with_applied(applied);
            stored.assert_type_and_value(source.translate_with(stored.calculus(), &options), &what);
            tried.insert((program.calculus(), stored.calculus(), simplify));
            // `verify_text` takes a computation only in its applied form.
            if applied || !program.calculus().is_monadic() {
                let options = VerifyOptions::default().with_trials(0);
                let verification = source.verify_text(stored.calculus(), stored.text, &options).unwrap();
                assert!(verification.agrees(), "{what}: {verification}");
            }
        }
    }
    assert_eq!(tried.len(), 12 * 2);
}

#[test]
fn a_seed_keeps_its_program_in_whatever_layout() {
    let mut tried = 0;
    for (program, _) in programs() {
        let Some(seed) = program.seed else { continue };
        let options = generate::Options::default().with_seed(seed).with_size(program.size);
        let generated = generate::program(program.calculus(), &options).unwrap();
        let today = Program::parse(generated.text(), program.calculus()).unwrap();
        assert_eq!(today.to_text().unwrap(), program.parse().to_text().unwrap());
        tried += 1;
    }
    assert_eq!(tried, 8);
}
