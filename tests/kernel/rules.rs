//! Every explicit case, against the kernel with nothing around it. `tests/cases/explicit/rules` has an accepted and a
//! rejected program for each label premise.

use std::fs;
use std::path::{Path, PathBuf};

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::{Calculus, Premise, Rule};
use flowgrain_syntax as syntax;
use flowgrain_syntax::print::Show;

use crate::{check, kernel};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn explicit_cases_get_the_verdict_and_type_in_their_headers() {
    let files = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/explicit"));
    assert!(files.len() > 300);
    let mut wrong = Vec::new();
    for file in files {
        let text = fs::read_to_string(&file).unwrap();
        let header = |key: &str| text.lines().find_map(|line| line.strip_prefix(key));
        let expected = header("// expect: reject ").or(header("// type: ")).unwrap();
        let calculus = Calculus::from_extension(file.extension().unwrap().to_str().unwrap()).unwrap();
        let actual = check(calculus, &text).unwrap_or_else(|faults| faults[0].kind().to_string());
        if actual != expected {
            wrong.push(format!("{}: expected {expected}, got {actual}", file.display()));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_derivation_keeps_each_rule_context_and_premise() {
    let text = "input s : bool^H = true; let r = new<int^H> 0 in if s then r := 1 else (() : unit^H)";
    let limits = Limits::default();
    let derivation = kernel(syntax::parse(text, Calculus::Fg, &limits).unwrap(), &limits).unwrap();
    let program = derivation.program();
    let (label, ty) = (|l| program.store.brief_label(l), |t| program.store.brief_type(Calculus::Fg, t));
    let mut lines = Vec::new();
    for expr in program.terms.descendants(program.body) {
        let premises = derivation.premises().iter().filter(|(at, _)| *at == expr).map(|(_, premise)| match *premise {
            Premise::Flows(c) => format!(", {} <= {}", label(c.lower), label(c.upper)),
            Premise::Protected(t, l) => format!(", {} protected at {}", ty(t), label(l)),
            Premise::Subtype(a, b) => format!(", {} <: {}", ty(a), ty(b)),
        });
        let (rule, pc) = (derivation.rule_of(expr).unwrap().name(Calculus::Fg), label(derivation.context_of(expr)));
        lines.push(format!("{rule} at {pc}: {}{}", ty(derivation.type_of(expr)), premises.collect::<String>()));
    }
    let expected = [
        "FG-let at L: unit^H",
        "FG-ref at L: ref int^H, int^L <: int^H, L <= H",
        "FG-literal at L: int^L",
        "FG-if at L: unit^H, unit^L <: unit^H, unit^H protected at H",
        "FG-var at L: bool^H",
        "FG-assign at H: unit^L, int^L <: int^H, H <= H",
        "FG-var at H: ref int^H",
        "FG-literal at H: int^L",
        "FG-sub at H: unit^H, unit^L <: unit^H",
        "FG-unitI at H: unit^L",
    ];
    assert_eq!(lines, expected);
    assert_eq!(Rule::FE.name(Calculus::FgMinus), "FG⁻-FE");
    assert_eq!(Rule::ToLabeled.name(Calculus::Slio), "SLIO*-toLabeled");
}
