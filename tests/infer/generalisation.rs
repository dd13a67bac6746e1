//! A simplified scheme says exactly what its function's body does, and every flow error has a path.

use flowgrain::Calculus;

use crate::generator::{Generator, Variants};
use crate::{check, is_secure};

/// `INFER_SEEDS` asks for a longer run.
fn seeds() -> u64 {
    std::env::var("INFER_SEEDS").map_or(60, |count| count.parse().unwrap())
}

fn agrees_with_copying(calculus: Calculus) {
    let mut secure = 0;
    for seed in 0..seeds() {
        let Variants([generalised, copied, shared]) = Generator::program(calculus, seed);
        if copied.len() > 20_000 {
            continue;
        }
        let verdict = is_secure(calculus, &generalised);
        secure += u64::from(verdict);
        assert!(verdict || !is_secure(calculus, &shared), "seed {seed}: generalising lost a typing\n{generalised}");
        // In FG⁻ a function also has the pc that it was made at, which a copy does not.
        if verdict || calculus != Calculus::FgMinus {
            assert_eq!(verdict, is_secure(calculus, &copied), "seed {seed}\n{generalised}");
        }
        let errors = check(calculus, &generalised).err();
        for found in errors.iter().flat_map(|error| error.diagnostics()) {
            let first = found.path()[0].message();
            let starts_at_a_label = first.contains("is declared") || first.contains("is labelled");
            assert!(starts_at_a_label && found.path().len() > 2, "seed {seed}: {found:#?}\n{generalised}");
        }
    }
    assert!(secure > seeds() / 10 && secure < seeds() * 9 / 10, "{secure} secure programs of {}", seeds());
}

#[test]
fn fg() {
    agrees_with_copying(Calculus::Fg);
}

#[test]
fn fg_minus() {
    agrees_with_copying(Calculus::FgMinus);
}

#[test]
fn slio() {
    agrees_with_copying(Calculus::Slio);
}

#[test]
fn cg() {
    agrees_with_copying(Calculus::Cg);
}
