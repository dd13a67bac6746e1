//! Long runs of `fun 'a` and `@l`, which the kernel substitutes in one pass.

use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::Calculus::{self, Cg, Fg, FgMinus, Slio};
use flowgrain_kernel::store::Type;
use flowgrain_syntax::print::Show;

use crate::{check, check_within, codes, kernel};

fn joined(n: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..n).map(item).collect::<Vec<_>>().join(separator)
}

fn int(calculus: Calculus, label: &str) -> String {
    if calculus.is_monadic() { format!("(Labeled {label} int)") } else { format!("int^{label}") }
}

/// A function of `n` labels that gives its `k`th argument, and its type.
fn picker(calculus: Calculus, n: usize, k: usize) -> (String, String) {
    let tuple = joined(n, " * ", |i| int(calculus, &format!("'l{i}")));
    let latent = if calculus.is_monadic() { "->" } else { "-[L]->" };
    let picked = format!("{}({}s{})", if k + 1 < n { "fst " } else { "" }, "snd (".repeat(k), ")".repeat(k));
    let term = format!("({} fun (s : {tuple}) {latent} {picked})", joined(n, " ", |i| format!("fun 'l{i} {latent}")));
    let latent = (if calculus.is_monadic() { "" } else { " [L]" }, latent);
    let foralls = joined(n, " ", |i| format!("forall 'l{i}{}.", latent.0));
    (term, format!("({foralls} {tuple} {} {})", latent.1, int(calculus, &format!("'l{k}"))))
}

/// `function` at labels of which only the `secret`th is `H`, with a public output.
fn call(calculus: Calculus, n: usize, function: &str, secret: usize) -> String {
    let labels = joined(n, " ", |i| if i == secret { "@H" } else { "@L" }.to_owned());
    let value = if calculus.is_monadic() { "Lb 1" } else { "1" };
    format!("output : {}; {function} {labels} ({})", int(calculus, "L"), joined(n, ", ", |_| value.to_owned()))
}

#[test]
fn each_label_reaches_its_own_variable() {
    for calculus in [Fg, FgMinus, Cg, Slio] {
        for n in [7, 8, 9, 12] {
            for k in 0..n {
                let (term, ty) = picker(calculus, n, k);
                let ways =
                    [term.clone(), format!("({term} : {ty})"), format!("(if true then {term} else ({term} : {ty}))")];
                for (function, secret) in ways.iter().flat_map(|way| [0, k, (k + 1) % n, n - 1].map(|s| (way, s))) {
                    let text = call(calculus, n, function, secret);
                    assert_eq!(
                        codes(calculus, &text),
                        Vec::from_iter((secret == k).then_some(Code::OutputFlow)),
                        "{text}"
                    );
                }
            }
        }
    }
}

#[test]
fn runs_are_compared_and_joined_variable_by_variable() {
    for calculus in [Fg, Cg] {
        let ((third, _), (fourth, ty)) = (picker(calculus, 10, 3), picker(calculus, 10, 4));
        assert_eq!(codes(calculus, &format!("({third} : {ty})")), [Code::ValueFlow]);
        for secret in 0..10 {
            let text = call(calculus, 10, &format!("(if true then {third} else {fourth})"), secret);
            assert_eq!(codes(calculus, &text).is_empty(), secret != 3 && secret != 4);
        }
    }
}

#[test]
fn every_call_in_a_run_has_its_premise() {
    for k in 0..10 {
        let function =
            joined(10, " ", |i| format!("fun 'l{i} -[{}]->", if i == k { format!("'l{i}") } else { "H".into() }));
        for low in 0..10 {
            let labels = joined(10, " ", |i| if i == low { "@L" } else { "@H" }.to_owned());
            let text = format!("input s : bool^H = true; if s then ({function} 0) {labels} else 0");
            assert_eq!(codes(Fg, &text), Vec::from_iter((low == k).then_some(Code::EffectFlow)), "{text}");
        }
    }
}

#[test]
fn a_bad_label_in_a_run_is_one_error() {
    let (term, _) = picker(Fg, 9, 5);
    assert_eq!(codes(Fg, &format!("{term} @L @L @L @L @L @_ @L @L @L")), [Code::NotExplicit]);
    assert_eq!(codes(Fg, &format!("{term} {}", "@L ".repeat(10))), [Code::Mismatch]);
}

#[test]
fn the_full_derivation_has_the_types_that_were_left_out() {
    let limits = Limits::default();
    let text = call(Fg, 9, &picker(Fg, 9, 8).0, 0);
    let abridged = kernel(flowgrain_syntax::parse(&text, Fg, &limits).unwrap(), &limits).unwrap();
    let (full, program) = (abridged.in_full().unwrap(), abridged.program());
    let left_out = program.terms.descendants(program.body).filter(|&expr| abridged.type_of(expr) != full.type_of(expr));
    let left_out: Vec<_> = left_out.collect();
    assert_eq!(left_out.len(), 16);
    assert!(left_out.iter().all(|&expr| abridged.type_of(expr) == Type::ERROR && full.type_of(expr) != Type::ERROR));
    let one_label_short = full.program().store.brief_type(Fg, full.type_of(left_out[0]));
    assert_eq!(check(Fg, &format!("{} @H {}", picker(Fg, 9, 8).0, "@L ".repeat(7))).unwrap(), one_label_short);
}

#[test]
fn a_run_takes_space_in_step_with_its_type() {
    let limits = Limits::default().with_nodes(20_000);
    let (term, ty) = picker(Fg, 400, 1);
    let text = call(Fg, 400, &format!("(if true then {term} else ({} : {ty}))", picker(Fg, 400, 1).0), 0);
    assert_eq!(check_within(&limits, Fg, &text).unwrap(), "int^L");
}
