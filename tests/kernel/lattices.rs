//! Declared orders, powersets, products and duals.

use std::sync::Arc;

use fastrand::Rng;
use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::lattice::{Factor, Lattice};
use flowgrain_syntax as syntax;

use crate::check;

pub fn lattice(declaration: &str) -> Arc<Lattice> {
    let program = syntax::parse(&format!("lattice {declaration}; ()"), Calculus::Fg, &Limits::default());
    program.unwrap().program.store.lattice().clone()
}

fn complaint(declaration: &str) -> String {
    check(Calculus::Fg, &format!("lattice {declaration}; ()")).unwrap_err()[0].message().to_owned()
}

#[test]
fn a_bad_order_is_an_error_that_names_the_labels() {
    assert_eq!(complaint("{ L < A < B < C < H; C < A }"), "the order has a cycle: A < B < C < A");
    assert_eq!(complaint("{ A < A }"), "the order has a cycle: A < A");
    for (declaration, labels, bound) in [
        ("{ L < A < C < H; L < B < D < H; A < D; B < C }", ["`A`", "`B`"], "no join"),
        ("{ L < A; L < B }", ["`A`", "`B`"], "no join"),
        ("dual { L < A; L < B }", ["`A`", "`B`"], "no meet"),
        ("{ A < H; B < H }", ["`A`", "`B`"], "no meet"),
    ] {
        let message = complaint(declaration);
        assert!(message.contains(bound) && labels.iter().all(|label| message.contains(label)), "{message}");
    }
    assert!(complaint("powerset { A, B, A }").contains("`A`"));
}

/// Validation skips most pairs, so hold it to the definition on random orders.
#[test]
fn an_order_is_accepted_exactly_when_it_is_a_lattice() {
    const N: usize = 7;
    let mut rng = Rng::with_seed(1);
    let mut lattices = 0;
    for _ in 0..1500 {
        let mut leq = [[false; N]; N];
        let mut chains: Vec<Vec<String>> = (0..N).map(|a| vec![format!("P{a}")]).collect();
        for a in (0..N).rev() {
            leq[a][a] = true;
            for b in (a + 1..N).filter(|&b| rng.u8(..10) < if a == 0 || b == N - 1 { 8 } else { 4 }) {
                chains.push(vec![format!("P{a}"), format!("P{b}")]);
                (0..N).for_each(|c| leq[a][c] |= leq[b][c]);
            }
        }
        rng.shuffle(&mut chains);
        let least = |a: usize, b: usize, leq: &dyn Fn(usize, usize) -> bool| {
            let bound = |c: &usize| leq(a, *c) && leq(b, *c);
            (0..N).filter(bound).any(|c| (0..N).filter(bound).all(|d| leq(c, d)))
        };
        let both = |n: usize| least(n / N, n % N, &|x, y| leq[x][y]) && least(n / N, n % N, &|x, y| leq[y][x]);
        let expected = (0..N * N).all(both);
        assert_eq!(Factor::order(chains.clone()).is_ok(), expected, "{chains:?}");
        lattices += usize::from(expected);
    }
    assert!((100..1400).contains(&lattices), "{lattices}");
}

#[test]
fn joins_and_meets_are_the_best_bounds() {
    let wide: Vec<String> = (0..70).map(|n| format!("M < P{n} < N")).collect();
    let wide = format!("{{ L < M; N < H; {} }}", wide.join("; "));
    for declaration in ["dual { L < A < B < H; L < C < H } * powerset { P, Q }", "dual powerset { P, Q, R }", &wide] {
        let lattice = lattice(declaration);
        let all = lattice.elements(100).unwrap();
        for (a, b) in all.iter().step_by(1 + all.len() / 21).flat_map(|a| all.iter().map(move |b| (a, b))) {
            assert!(lattice.leq(&lattice.bottom(), a) && lattice.leq(a, &lattice.top()));
            let (join, meet) = (lattice.join(a, b), lattice.meet(a, b));
            for c in &all {
                assert_eq!(lattice.leq(&join, c), lattice.leq(a, c) && lattice.leq(b, c));
                assert_eq!(lattice.leq(c, &meet), lattice.leq(c, a) && lattice.leq(c, b));
            }
        }
    }
}

#[test]
fn a_dual_points_the_other_way_and_a_lattice_may_have_one_label() {
    let ends = |declaration| check(Calculus::Cg, &format!("lattice {declaration}; (Lb 0, Lb<top> 0)")).unwrap();
    assert_eq!(ends("dual { L < H }"), "(Labeled H int) * (Labeled L int)");
    assert_eq!(ends("dual dual { L < H }"), "(Labeled L int) * (Labeled H int)");
    assert_eq!(ends("dual powerset { A, B } * { L < H }"), "(Labeled ({A, B}, L) int) * (Labeled ({}, H) int)");
    assert_eq!(check(Calculus::Fg, "lattice { One }; ((1 : int^top) : int^bot)").unwrap(), "int^One");
}
