//! Entailment, held to its definition.

use std::sync::Arc;

use fastrand::Rng;
use flowgrain_diagnostic::{Code, Limits};
use flowgrain_kernel::lattice::{Element, Lattice};
use flowgrain_kernel::store::{Constraint, Label, LabelNode, Store};
use flowgrain_kernel::{Calculus, Context};
use flowgrain_syntax::print::Show;

use crate::lattices::lattice;
use crate::{check, check_within, codes};

fn random_label(rng: &mut Rng, store: &mut Store, atoms: &[Vec<Label>; 2], depth: u32) -> Label {
    if depth == 0 || rng.u8(..4) == 0 {
        let constant = rng.u8(..4) == 0;
        return *rng.choice(&atoms[usize::from(constant)]).unwrap();
    }
    let [a, b] = [(); 2].map(|()| random_label(rng, store, atoms, depth - 1));
    if rng.bool() { store.join(a, b) } else { store.meet(a, b) }
}

fn value(store: &Store, label: Label, assignment: &[(Label, &Element)]) -> Element {
    let values = |operands: &[Label]| operands.iter().map(|&l| value(store, l, assignment)).collect::<Vec<_>>();
    match store.label(label) {
        LabelNode::Const(element) => element.clone(),
        LabelNode::Join(parts) => values(parts).into_iter().reduce(|a, b| store.lattice().join(&a, &b)).unwrap(),
        LabelNode::Meet(parts) => values(parts).into_iter().reduce(|a, b| store.lattice().meet(&a, &b)).unwrap(),
        _ => assignment.iter().find(|(variable, _)| *variable == label).unwrap().1.clone(),
    }
}

fn agrees_with_every_assignment(lattice: Arc<Lattice>, trials: u64) {
    let elements = lattice.elements(8).unwrap();
    let mut store = Store::new(lattice.clone());
    let variables = ["a", "b", "c"].map(|name| (store.symbol(name), ())).map(|(name, ())| store.variable(name));
    let atoms = [variables.to_vec(), elements.iter().map(|element| store.constant(element.clone())).collect()];
    // One context throughout, so that what it remembers is tested too.
    let mut context = Context::new(Limits::default().budget());
    let mut verdicts = [0; 2];
    let mut rng = Rng::with_seed(1);
    for trial in 0..trials {
        let mut constraint = |rng: &mut Rng| {
            let [lower, upper] = [(); 2].map(|()| random_label(&mut rng.fork(), &mut store, &atoms, rng.u32(0..4)));
            Constraint { lower, upper }
        };
        let hypotheses: Vec<_> = (0..trial % 4).map(|_| constraint(&mut rng)).collect();
        let goal = constraint(&mut rng);
        let size = elements.len();
        let expected = (0..size.pow(3)).all(|n| {
            let assignment = [0, 1, 2].map(|i| (variables[i], &elements[n / size.pow(i as u32) % size]));
            let holds = |c: &Constraint| {
                lattice.leq(&value(&store, c.lower, &assignment), &value(&store, c.upper, &assignment))
            };
            !hypotheses.iter().all(holds) || holds(&goal)
        });
        for hypothesis in &hypotheses {
            let conjunction = store.conjunction(&[*hypothesis]);
            context.assume(&store, conjunction);
        }
        let show = |c: &Constraint| format!("{} <= {}", store.brief_label(c.lower), store.brief_label(c.upper));
        let actual = context.flows(&store, goal.lower, goal.upper).unwrap();
        assert_eq!(
            actual,
            expected,
            "{lattice}: {:?} |- {}",
            hypotheses.iter().map(show).collect::<Vec<_>>(),
            show(&goal)
        );
        hypotheses.iter().for_each(|_| context.retract());
        verdicts[usize::from(actual)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > trials / 10), "{verdicts:?}");
}

#[test]
fn entailment_agrees_with_every_assignment() {
    for (declaration, trials) in [
        ("{ L < H }", 1000),
        ("{ L < M < H }", 600),
        ("{ L < A < H; L < B < H; L < C < H }", 400),
        ("dual { L < A < B < H; L < C < H }", 400),
        ("dual powerset { P, Q }", 400),
        ("{ L < M < H } * powerset { P }", 200),
    ] {
        agrees_with_every_assignment(lattice(declaration), trials);
    }
}

fn entailment(lattice: &str, variables: &str, hypotheses: &str, lower: &str, upper: &str) -> String {
    format!("lattice {lattice}; fun {variables} [{hypotheses}] (x : int^({lower})) -[top]-> (x : int^({upper}))")
}

#[test]
fn a_law_holds_in_exactly_the_lattices_that_obey_it() {
    let distributive = ("bot <= top", r"'a /\ ('b \/ 'c)", r"'a /\ 'b \/ 'a /\ 'c");
    let modular = ("'b <= 'a", r"'a /\ ('b \/ 'c)", r"'b \/ 'a /\ 'c");
    let cancels = (r"'a /\ 'c <= 'b, 'a <= 'b \/ 'c", "'a", "'b");
    for (lattice, obeyed) in [
        ("{ L < A < B < H }", [true, true, true]),
        ("{ L < A < H; L < B < H } * dual { X < Y < Z }", [true, true, true]),
        ("{ L < A < H; L < B < H; L < C < H }", [false, true, false]),
        ("powerset { P } * { L < A < B < H; L < C < H }", [false, false, false]),
    ] {
        let verdicts = [distributive, modular, cancels].map(|(hypotheses, lower, upper)| {
            codes(Calculus::Fg, &entailment(lattice, "'a 'b 'c", hypotheses, lower, upper))
        });
        assert_eq!(verdicts, obeyed.map(|holds| if holds { vec![] } else { vec![Code::ValueFlow] }), "{lattice}");
    }
}

#[test]
fn unrelated_hypotheses_do_not_multiply_the_search() {
    let variables: String = (0..40).map(|n| format!("'a{n} 'b{n} ")).collect();
    let unrelated: String = (0..40).map(|n| format!(r"top <= 'a{n} \/ 'b{n}, ")).collect();
    let verdict = |last: &str| {
        let hypotheses = format!(r"{unrelated} top <= 'p \/ 'q, {last}");
        let (variables, upper) =
            (format!("{variables} 'p 'q 'r 's 't"), r"'p /\ 'r \/ 'p /\ 's \/ 'q /\ 'r \/ 'q /\ 's");
        codes(Calculus::Fg, &entailment("{ A < B < C < D < E }", &variables, &hypotheses, "top", upper))
    };
    assert_eq!(verdict(r"top <= 'r \/ 's"), []);
    assert_eq!(verdict(r"D <= 'r \/ 's"), [Code::ValueFlow]);
    assert_eq!(verdict("C <= 't <= B"), []);
}

#[test]
fn a_powerset_of_a_thousand_principals_is_not_enumerated() {
    let principals: Vec<String> = (0..1000).map(|n| format!("P{n}")).collect();
    let lattice = format!("powerset {{ {} }}", principals.join(", "));
    let goal = |upper| entailment(&lattice, "'a 'b 'c", "'a <= {P7, P900}", r"'a /\ ('b \/ 'c)", upper);
    assert_eq!(codes(Calculus::Fg, &goal(r"'b /\ {P7, P900} \/ 'a /\ 'c")), []);
    assert_eq!(codes(Calculus::Fg, &goal(r"'b /\ {P7} \/ 'a /\ 'c")), [Code::ValueFlow]);
}

#[test]
fn the_common_forms_need_no_search() {
    // The search would spend more than this on the constants of 500 principals.
    let limits = Limits::default().with_solver_budget(400);
    let principals: Vec<String> = (0..500).map(|n| format!("P{n}")).collect();
    let lattice = format!("powerset {{ {} }}", principals.join(", "));
    for (hypotheses, lower, upper) in [
        ("'a <= 'b <= 'c <= {P1}", "'a", "{P1, P2}"),
        ("{P1, P2} <= 'a <= 'b", "{P1}", "'b"),
        (r"'a \/ 'b <= 'c /\ {P1}", r"'b \/ 'a", "'c"),
        (r"{P1} <= 'a /\ 'b", "{P1}", r"'b /\ 'a"),
        ("'a <= 'b <= 'a, {P1} <= 'c", r"'a /\ 'c", r"'b \/ {P2}"),
        ("'a <= {P1}", r"'b /\ 'a", "{P1}"),
        ("'a <= {P1}", r"'b /\ 'c", r"'c /\ 'b \/ {P2}"),
        ("'a <= {P1}", "'b", r"'c \/ 'b"),
        ("'a <= bot, {P1} <= 'c", "'a", "'b"),
        ("'a <= 'b, {P1} <= 'c", "'a", r"'c \/ 'b"),
    ] {
        let program = entailment(&lattice, "'a 'b 'c", hypotheses, lower, upper);
        assert!(check_within(&limits, Calculus::Fg, &program).is_ok(), "{hypotheses} |- {lower} <= {upper}");
    }
}

#[test]
fn nested_hypotheses_cost_a_few_steps_each() {
    let level = |n: usize| {
        format!(
            "fun 'p{n} ['p{} <= 'p{n} <= H] (x : Labeled 'p{} int) -> let _ = (x : Labeled 'p{n} int) in ",
            n - 1,
            n - 1
        )
    };
    let text = format!("fun 'p0 -> {} ()", (1..300).map(level).collect::<String>());
    assert!(check_within(&Limits::default().with_solver_budget(10_000), Calculus::Cg, &text).is_ok());
}

/// 2,000 functions inside each other, each with `body` under `'outer <= 'inner <= M`.
fn nested(body: &str, end: &str) -> String {
    let level = |n: usize| {
        let body = body.replace("'inner", &format!("'p{n}"));
        format!("fun 'p{n} ['p{} <= 'p{n} <= M] -> let _ = fun 'q ['p{n} <= 'q] -> () in {body} in ", n - 1)
    };
    let levels: String = (1..=2000).map(level).collect();
    format!("lattice {{ L < M < H }}; let _ = fun 'p0 ['p0 <= M] (x : Labeled 'p0 int) -> {levels} {end} in ()")
}

#[test]
fn a_long_chain_of_hypotheses_is_crossed_in_a_few_steps() {
    let limits = Limits::default().with_solver_budget(200_000);
    for upper in ["'inner", r"('inner \/ H /\ 'inner)", r"('inner \/ 'q)", "M"] {
        let text = nested(&format!("let _ = fun 'q -> (x : Labeled {upper} int)"), "()");
        assert!(check_within(&limits, Calculus::Cg, &text).is_ok(), "{upper}");
    }
    assert_eq!(codes(Calculus::Cg, &nested("let y = Lb<'inner> 0", "(y : Labeled 'p0 int)")), [Code::ValueFlow]);
}

#[test]
fn any_stretch_of_a_chain_is_one_goal() {
    let mut store = Store::new(lattice("{ L < H }"));
    let symbols: Vec<_> = (0..30_000).map(|n| store.symbol(&format!("p{n}"))).collect();
    let variables: Vec<Label> = symbols.into_iter().map(|symbol| store.variable(symbol)).collect();
    let links: Vec<_> = variables.windows(2).map(|pair| Constraint { lower: pair[0], upper: pair[1] }).collect();
    let (chain, mut rng) = (store.conjunction(&links), Rng::with_seed(1));
    let mut context = Context::new(Limits::default().with_solver_budget(200 * 8).budget());
    context.assume(&store, chain);
    for _ in 0..200 {
        let lower = rng.usize(..variables.len());
        assert_eq!(context.flows(&store, variables[lower], variables[rng.usize(lower..variables.len())]), Ok(true));
    }
}

#[test]
fn whatever_is_above_the_top_needs_no_search() {
    let text = nested("let _ = fun 'q [H <= 'q] -> fun 'r -> (Lb<'r> 0 : Labeled 'q int)", "()");
    assert!(check_within(&Limits::default().with_solver_budget(200_000), Calculus::Cg, &text).is_ok());
}

#[test]
fn a_wide_join_loses_only_operands_that_are_below_others() {
    let result = |hypotheses: &str, width: usize| {
        let variables: Vec<String> = ('a'..).take(width).map(|name| format!("'{name}")).collect();
        let (binders, join) = (variables.join(" "), variables.join(r" \/ "));
        let term = format!("lattice {{ L < M < H }}; fun {binders} [{hypotheses}] -> ");
        let reads: Vec<String> = variables.iter().map(|variable| format!("unlabel (Lb<{variable}> 0)")).collect();
        let [labeled, computation] = [format!("Lb<{join}> 0"), reads.join("; ")].map(|body| {
            let ty = check(Calculus::Cg, &format!("{term} {body}")).unwrap();
            ty.rsplit("=>")
                .next()
                .unwrap()
                .split('\'')
                .skip(1)
                .filter_map(|rest| rest.chars().next())
                .collect::<String>()
        });
        assert_eq!(labeled, computation);
        labeled
    };
    assert_eq!(result("'a <= 'b", 8), "abcdefgh");
    assert_eq!(result("'a <= 'b", 9), "bcdefghi");
    assert_eq!(result("'b <= 'a, 'c <= 'd <= 'c", 9), "adefghi");
    assert_eq!(result(r"'a <= 'b /\ M, 'c <= L, 'd <= M, 'e <= 'f \/ 'g", 9), "bdefghi");
}

#[test]
fn a_search_that_outgrows_its_budget_gives_no_verdict() {
    // Eight pigeons in seven holes: the hypotheses cannot hold, and only a long search shows it.
    let seat = |pigeon: usize, hole: usize| format!("'p{pigeon}h{hole}");
    let row = |pigeon| (0..7).map(|hole| seat(pigeon, hole)).collect::<Vec<_>>();
    let mut hypotheses: Vec<String> = (0..8).map(|pigeon| format!("H <= {}", row(pigeon).join(r" \/ "))).collect();
    for (hole, a, b) in (0..7).flat_map(|hole| (0..8).flat_map(move |a| (0..a).map(move |b| (hole, a, b)))) {
        hypotheses.push(format!(r"{} /\ {} <= L", seat(a, hole), seat(b, hole)));
    }
    let variables = (0..8).flat_map(row).collect::<Vec<_>>().join(" ");
    let program = entailment("{ L < H }", &variables, &hypotheses.join(", "), "H", "L");
    let faults = check_within(&Limits::default().with_solver_budget(1_000_000), Calculus::Fg, &program).unwrap_err();
    assert_eq!(faults.iter().map(|fault| fault.code()).collect::<Vec<_>>(), [Code::SolverBudget]);
    assert!(faults[0].notes()[0].contains("--solver-budget"));
}
