//! The accepted cases, and what holds of every translation.

use std::collections::HashSet;
use std::path::PathBuf;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus;
use flowgrain_syntax::{self as syntax, print};
use flowgrain_translate::{AnyChecked, TranslateOptions};

use crate::{PLAIN, SIMPLIFIED, assert_verifies, body_of, check, programs_in, size_of, text_of, translated};

/// The accepted cases, elaborated where they need it.
fn accepted() -> Vec<(String, AnyChecked)> {
    let limits = Limits::default();
    let check = |(path, calculus, text): (PathBuf, Calculus, String)| {
        let parsed = syntax::parse(&text, calculus, &limits).unwrap();
        let checked = AnyChecked::new(parsed.clone(), &limits)
            .or_else(|_| AnyChecked::new(flowgrain_infer::elaborate(parsed, &limits).program.unwrap(), &limits));
        (path.display().to_string(), checked.unwrap())
    };
    let programs = ["tests/cases/explicit", "tests/cases/inferred"].into_iter().flat_map(programs_in);
    programs.filter(|(_, _, text)| text.contains("// expect: accept")).map(check).collect()
}

#[test]
fn every_accepted_case_verifies_into_every_other_calculus() {
    let cases = accepted();
    assert!(cases.len() >= 20);
    cases.iter().for_each(|(name, source)| assert_verifies(name, source));
}

/// With `--nocapture`, prints the figure in docs/rules.md.
#[test]
fn simplifying_fg_to_cg_leaves_at_most_a_third_of_the_nodes_at_the_median() {
    let ratio = |source: &AnyChecked| {
        let [plain, simplified] =
            [PLAIN, SIMPLIFIED].map(|options| size_of(&translated(source, Calculus::Cg, options)));
        simplified as f64 / plain as f64
    };
    let cases = accepted().into_iter().filter(|(_, source)| source.calculus() == Calculus::Fg);
    let mut ratios: Vec<f64> = cases.map(|(_, source)| ratio(&source)).collect();
    ratios.sort_by(f64::total_cmp);
    let (median, worst) = (ratios[ratios.len() / 2], ratios[ratios.len() - 1]);
    println!("{} cases: median {median:.2}, worst {worst:.2}", ratios.len());
    assert!(median <= 1.0 / 3.0, "{ratios:?}");
}

#[test]
fn every_node_has_the_span_of_a_source_node() {
    for (name, source) in accepted() {
        let spans = |checked: &AnyChecked| {
            let terms = &checked.program().terms;
            terms.descendants(checked.program().body).map(|expr| terms.span(expr)).collect::<HashSet<_>>()
        };
        for (&to, options) in Calculus::ALL.iter().flat_map(|to| [(to, PLAIN), (to, SIMPLIFIED)]) {
            assert!(spans(&translated(&source, to, options)).is_subset(&spans(&source)), "{name} into {to}");
        }
    }
}

#[test]
fn a_translation_that_can_be_read_back_is_never_refused_as_too_deep() {
    for (name, source) in accepted() {
        for &to in Calculus::ALL {
            let translation = translated(&source, to, PLAIN);
            if let Some(too_few) = print::least_nesting(translation.program()).checked_sub(1) {
                let limits = Limits::default().with_nesting(too_few);
                assert!(syntax::check_nesting(&text_of(&translation), &limits).is_err(), "{name} into {to}");
            }
        }
    }
}

#[test]
fn a_program_translates_to_itself_in_its_own_calculus() {
    for (_, source) in accepted() {
        assert_eq!(text_of(&translated(&source, source.calculus(), SIMPLIFIED)), text_of(&source));
    }
}

#[test]
fn applied_calls_a_computation_and_nothing_else() {
    let applied = TranslateOptions { applied: true, simplify: true };
    let computation = check(Calculus::Cg, "unlabel (Lb<H> 1)");
    assert!(body_of(&translated(&computation, Calculus::Fg, SIMPLIFIED)).starts_with("fun "));
    assert_eq!(text_of(&translated(&computation, Calculus::Fg, applied)), "output : (int + unit)^H;\n\ninl<unit> 1\n");
    let function = check(Calculus::Cg, "fun (x : unit) -> 1");
    assert!(body_of(&translated(&function, Calculus::Fg, applied)).starts_with("fun "));
}
