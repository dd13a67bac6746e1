//! Each of the five translations on the programs in `rules/`, which between them use every rule.

use std::collections::BTreeSet;

use flowgrain_kernel::Rule::*;
use flowgrain_kernel::{Calculus, Rule};

use crate::{PLAIN, SIMPLIFIED, assert_verifies, check, programs_in, text_of, translated};

const EVERYWHERE: &[Rule] = &[
    Var, Lam, App, Prod, Fst, Snd, Inl, Inr, Case, Sub, Ref, Deref, Assign, UnitI, FI, FE, CI, CE, Literal, Op, If,
    Let, LetRec, Nil, List, Cons, ListCase,
];
const MONADIC: &[Rule] = &[Label, Unlabel, ToLabeled, Ret, Bind];

fn side_by_side(left: &str, right: &str) -> String {
    let (left, right): (Vec<_>, Vec<_>) = (left.lines().collect(), right.lines().collect());
    let width = left.iter().map(|line| line.chars().count()).max().unwrap();
    let row = |n: usize| format!("{:width$} │ {}", left.get(n).unwrap_or(&""), right.get(n).unwrap_or(&""));
    (0..left.len().max(right.len())).map(|n| row(n).trim_end().to_owned() + "\n").collect()
}

fn snapshot_every_rule(from: Calculus, to: Calculus, rules: &[&[Rule]]) {
    let mut used = BTreeSet::new();
    for (path, _, text) in programs_in("tests/translate/rules").into_iter().filter(|program| program.1 == from) {
        let source = check(from, &text);
        let nodes = source.program().terms.descendants(source.program().body);
        used.extend(nodes.filter_map(|expr| source.derivation().rule_of(expr)));
        let [plain, simplified] = [PLAIN, SIMPLIFIED].map(|options| text_of(&translated(&source, to, options)));
        let both = side_by_side(&format!("// {to}\n{plain}"), &format!("// {to}, simplified\n{simplified}"));
        let name = format!("{}_to_{}_{}", from.extension(), to.extension(), path.file_stem().unwrap().display());
        insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(name, format!("// {from}\n{text}\n{both}"));
        });
    }
    assert_eq!(used, rules.concat().into_iter().collect(), "the rules of {from} → {to}");
}

#[test]
fn fg_to_cg() {
    snapshot_every_rule(Calculus::Fg, Calculus::Cg, &[EVERYWHERE]);
}

#[test]
fn fg_to_slio() {
    snapshot_every_rule(Calculus::Fg, Calculus::Slio, &[EVERYWHERE]);
}

#[test]
fn fg_to_fg_minus() {
    snapshot_every_rule(Calculus::Fg, Calculus::FgMinus, &[EVERYWHERE]);
}

#[test]
fn cg_to_fg() {
    snapshot_every_rule(Calculus::Cg, Calculus::Fg, &[EVERYWHERE, MONADIC]);
}

#[test]
fn slio_to_fg() {
    snapshot_every_rule(Calculus::Slio, Calculus::Fg, &[EVERYWHERE, MONADIC, &[At]]);
}

#[test]
fn the_programs_of_the_snapshots_verify() {
    for (path, calculus, text) in programs_in("tests/translate/rules") {
        assert_verifies(&path.display().to_string(), &check(calculus, &text));
    }
}
