//! Entailment, from the text of a program to its verdict, against brute force over a model that shares no code with it.

use std::collections::BTreeSet;

use flowgrain::{Calculus, Kind, Program};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::formula::{Formula, formulas};
use crate::support::runner::for_all;

/// Every finite lattice is a family of sets that is closed under intersection, so this can be any small one.
#[derive(Clone, Debug)]
struct Factor {
    sets: Vec<u8>,
    powerset: bool,
    dual: bool,
}

impl Factor {
    fn closure(generators: Vec<u8>, dual: bool) -> Self {
        let mut sets = BTreeSet::from([0xF]);
        for set in generators {
            sets.extend(sets.clone().into_iter().map(|other| other & set));
        }
        Self { sets: sets.into_iter().collect(), powerset: false, dual }
    }

    fn name(&self, set: u8) -> String {
        let principals = ["Ann", "Ben", "Cy"].into_iter().zip(0..).filter(|(_, bit)| set >> bit & 1 == 1);
        let principals: Vec<_> = principals.map(|(name, _)| name).collect();
        if self.powerset { format!("{{{}}}", principals.join(", ")) } else { format!("S{set}") }
    }

    fn declaration(&self) -> String {
        let pairs = self.sets.iter().flat_map(|&a| self.sets.iter().map(move |&b| (a, b)));
        let chains = pairs.filter(|&(a, b)| a != b && a & b == a).map(|(a, b)| format!("S{a} < S{b}; "));
        let dual = if self.dual { "dual " } else { "" };
        match self.sets.last() {
            Some(&all) if self.powerset => format!("{dual}powerset {}", self.name(all)),
            _ => format!("{dual}{{ {}S15 }}", chains.collect::<String>()),
        }
    }

    fn leq(&self, a: u8, b: u8) -> bool {
        a & b == if self.dual { b } else { a }
    }
}

fn factors() -> impl Strategy<Value = Factor> {
    const M3: [u8; 3] = [1, 2, 4];
    const N5: [u8; 3] = [1, 3, 4];
    let generators = prop_oneof![1 => Just(M3.to_vec()), 1 => Just(N5.to_vec()), 3 => vec(0..15_u8, 0..5)];
    let powerset = |(size, dual)| Factor { sets: (0..1_u8 << size).collect(), powerset: true, dual };
    prop_oneof![
        3 => (generators, any::<bool>()).prop_map(|(generators, dual)| Factor::closure(generators, dual)),
        1 => (1..=3, any::<bool>()).prop_map(powerset),
    ]
}

/// A product of factors, as tables over its numbered elements.
struct Model {
    names: Vec<String>,
    leq: Vec<Vec<bool>>,
    /// Meets, and then joins.
    bounds: [Vec<Vec<usize>>; 2],
}

impl Model {
    fn new(factors: &[Factor]) -> Self {
        let elements = factors.iter().fold(vec![vec![]], |elements: Vec<Vec<u8>>, factor| {
            elements.iter().flat_map(|start| factor.sets.iter().map(|&set| [start, &[set][..]].concat())).collect()
        });
        let name = |element: &Vec<u8>| {
            let parts: Vec<_> = factors.iter().zip(element).map(|(factor, &set)| factor.name(set)).collect();
            format!("({})", parts.join(", "))
        };
        let below = |a: &[u8], b: &[u8]| (0..factors.len()).all(|at| factors[at].leq(a[at], b[at]));
        let leq: Vec<Vec<bool>> = elements.iter().map(|a| elements.iter().map(|b| below(a, b)).collect()).collect();
        let all = 0..elements.len();
        let bounds = [false, true].map(|up| {
            let beyond = |a: usize, b: usize| if up { leq[a][b] } else { leq[b][a] };
            let best = |a, b| {
                let bounds: Vec<_> = all.clone().filter(|&c| beyond(a, c) && beyond(b, c)).collect();
                *bounds.iter().find(|&&c| bounds.iter().all(|&other| beyond(c, other))).unwrap()
            };
            all.clone().map(|a| all.clone().map(|b| best(a, b)).collect()).collect()
        });
        Self { names: elements.iter().map(name).collect(), leq, bounds }
    }

    fn text(&self, formula: &Formula) -> String {
        let mut combine = |join, a, b| format!("({a} {} {b})", if join { "\\/" } else { "/\\" });
        formula.fold(&self.names, &["'a", "'b", "'c"].map(String::from), &mut combine)
    }

    fn entails(&self, hypotheses: &[(Formula, Formula)], goal: &(Formula, Formula)) -> bool {
        let (size, constants) = (self.names.len(), (0..self.names.len()).collect::<Vec<_>>());
        (0..size.pow(3)).all(|number| {
            let variables = [number % size, number / size % size, number / size / size];
            let mut combine = |join, a: usize, b: usize| self.bounds[usize::from(join)][a][b];
            let mut holds = |(lower, upper): &(Formula, Formula)| {
                let [lower, upper] = [lower, upper].map(|side| side.fold(&constants, &variables, &mut combine));
                self.leq[lower][upper]
            };
            holds(goal) || !hypotheses.iter().all(holds)
        })
    }

    fn is_distributive(&self) -> bool {
        let ([meet, join], all) = (&self.bounds, || 0..self.names.len());
        all().all(|a| all().all(|b| all().all(|c| meet[a][join[b][c]] == join[meet[a][b]][meet[a][c]])))
    }
}

/// Random constraints, and instances of the distributive law, on which lattices differ.
fn goals() -> impl Strategy<Value = (Formula, Formula)> {
    let distribute = |[a, b, c]: [Formula; 3]| {
        let meet = |other: Formula| Formula::Meet(a.clone().into(), other.into());
        let spread = Formula::Join(meet(b.clone()).into(), meet(c.clone()).into());
        (meet(Formula::Join(b.into(), c.into())), spread)
    };
    prop_oneof![2 => (formulas(3), formulas(3)), 1 => [formulas(1), formulas(1), formulas(1)].prop_map(distribute)]
}

#[test]
fn agrees_with_brute_force() {
    let small = |mut factors: Vec<Factor>| {
        while factors.iter().map(|factor| factor.sets.len()).product::<usize>() > 16 {
            factors.pop();
        }
        factors
    };
    let questions = (vec(factors(), 1..=3).prop_map(small), vec((formulas(2), formulas(2)), 0..4), goals());
    let tally = for_all("all lattices", 300, questions, |(factors, hypotheses, goal), tally| {
        let model = Model::new(&factors);
        let lattice: Vec<_> = factors.iter().map(Factor::declaration).collect();
        let assumed = hypotheses.iter().map(|(a, b)| format!("[{} <= {}] ", model.text(a), model.text(b)));
        let text = format!(
            "lattice {}; fun 'a 'b 'c {}(x : int^{}) -[top]-> (x : int^{})",
            lattice.join(" * "),
            assumed.collect::<String>(),
            model.text(&goal.0),
            model.text(&goal.1),
        );
        let entailed = tally.count("entailed", model.entails(&hypotheses, &goal));
        tally.count("not entailed", !entailed);
        tally.count("entailed only by the hypotheses", entailed && !model.entails(&[], &goal));
        tally.count("on products", factors.len() > 1);
        tally.count("on lattices that are not distributive", !model.is_distributive());
        let refusal = Program::parse(&text, Calculus::Fg)?.check_explicit().err().map(|error| error.kind());
        prop_assert_eq!(refusal, (!entailed).then_some(Kind::Flow), "{}", text);
        Ok(())
    });
    for what in ["entailed", "not entailed", "on products", "on lattices that are not distributive"] {
        tally.at_least(15, what);
    }
    tally.at_least(5, "entailed only by the hypotheses");
}
