//! Generated programs are well typed and not trivial, and their mutants keep their shapes.

use std::cell::OnceCell;
use std::collections::HashSet;

use flowgrain::generate::Options;
use flowgrain::{Calculus, Code, Kind, Program, generate};
use flowgrain_kernel::store::{Label, LabelNode, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_kernel::{Derivation, Rule};
use flowgrain_translate::AnyChecked;
use proptest::prelude::*;

use crate::support::observer::observe;
use crate::support::runner::{for_all, in_each_calculus};
use crate::support::sample::{GENERATED, LANGUAGE, MUTANTS, Programs, limits};

/// What a typed program holds.
struct Survey<'d>(&'d Derivation);

impl Survey<'_> {
    fn nodes(&self) -> impl Iterator<Item = (Expr, Node)> {
        let program = self.0.program();
        program.terms.descendants(program.body).map(|expr| (expr, program.terms[expr]))
    }

    fn has(&self, wanted: impl Fn(Node) -> bool) -> bool {
        self.nodes().any(|(_, node)| wanted(node))
    }

    fn type_has(&self, ty: Type, wanted: &dyn Fn(Type, TypeNode) -> bool) -> bool {
        let node = self.0.program().store.ty(ty);
        wanted(ty, node) || self.0.program().store.children(node).any(|child| self.type_has(child, wanted))
    }

    fn holds_function(&self, ty: Type) -> bool {
        self.type_has(ty, &|_, node| matches!(node, TypeNode::Fun { .. }))
    }

    fn is_secret(&self, expr: Expr) -> bool {
        self.0.program().store.as_labeled(self.0.type_of(expr)).is_some_and(|(label, _)| label != Label::BOT)
    }

    /// In CG and SLIO*, the subject mentions a variable that a secret was unlabelled into.
    fn branches_on_a_secret(&self) -> bool {
        let program = self.0.program();
        let opened = |(_, node)| match node {
            Node::Bind { binder, value, .. } => {
                matches!(program.terms[value], Node::Unlabel(boxed) if self.is_secret(boxed)).then_some(binder)
            }
            _ => None,
        };
        let opened: Vec<Binder> = self.nodes().filter_map(opened).collect();
        let is_opened = |expr| matches!(program.terms[expr], Node::Var(binder) if opened.contains(&binder));
        self.has(|node| match node {
            Node::If { condition: subject, .. } | Node::Case { subject, .. } | Node::ListCase { subject, .. } => {
                self.is_secret(subject) || program.terms.descendants(subject).any(is_opened)
            }
            _ => false,
        })
    }

    /// A reference that has a name gets another, by a `let` or by being passed.
    fn aliases(&self) -> bool {
        let program = self.0.program();
        self.has(|node| match node {
            Node::Let { value, .. } | Node::App(_, value) if matches!(program.terms[value], Node::Var(_)) => {
                self.type_has(self.0.type_of(value), &|_, node| matches!(node, TypeNode::Ref(_)))
            }
            _ => false,
        })
    }

    fn shadows(&self) -> bool {
        let (program, mut names) = (self.0.program(), HashSet::new());
        let all = (0..program.terms.binder_count()).map(|index| program.name(Binder::from_index(index)));
        all.filter(|&name| name != "_").any(|name| !names.insert(name))
    }

    fn combines_variables(&self) -> bool {
        let store = &self.0.program().store;
        let compound = |&label: &Label| matches!(store.label(label), LabelNode::Join(_) | LabelNode::Meet(_));
        self.nodes().any(|(e, _)| self.type_has(self.0.type_of(e), &|ty, _| store.own_labels(ty).iter().any(compound)))
    }

    /// Each feature with the least share of programs, in percent, that must have it.
    fn features(&self) -> Vec<(&'static str, u32, bool)> {
        use Node::*;
        let function = |expr| self.holds_function(self.0.type_of(expr));
        let polymorphic = |ty| self.type_has(ty, &|_, node| matches!(node, TypeNode::Forall { .. }));
        let mut features = vec![
            ("assignments", 30, self.has(|node| matches!(node, Assign(..)))),
            ("aliases", 15, self.aliases()),
            ("branches on secrets", 30, self.branches_on_a_secret()),
            ("higher-order functions", 20, self.has(|node| matches!(node, Lam { ty, .. } if self.holds_function(ty)))),
            ("lists", 30, self.has(|node| matches!(node, List(_) | Cons(..) | ListCase { .. }))),
            ("recursion", 30, self.has(|node| matches!(node, LetRec { .. }))),
            ("label polymorphism", 20, self.has(|node| matches!(node, LabelApp(..)))),
            ("constraints", 20, self.has(|node| matches!(node, ConstraintLam { .. }))),
            ("constraints met", 10, self.has(|node| matches!(node, ConstraintApp(_)))),
            ("joins or meets of variables", 10, self.combines_variables()),
            ("shadowed names", 20, self.shadows()),
            ("higher-rank types", 4, self.has(|node| matches!(node, Lam { ty, .. } if polymorphic(ty)))),
            ("functions in cells", 4, self.has(|node| matches!(node, New { value, .. } if function(value)))),
            ("functions in lists", 1, self.nodes().any(|(expr, node)| matches!(node, List(_)) && function(expr))),
            ("functions in branches", 2, self.has(|node| matches!(node, If { then, .. } if function(then)))),
        ];
        if self.0.program().calculus.is_monadic() {
            features.push(("toLabeled", 30, self.has(|node| matches!(node, ToLabeled(_)))));
        }
        features
    }
}

fn rules(calculus: Calculus) -> Vec<Rule> {
    use Rule::*;
    let mut rules = vec![Var, Lam, App, Prod, Fst, Snd, Inl, Inr, Case, Sub, Ref, Deref, Assign, UnitI, FI, FE, CI, CE];
    rules.extend([Literal, Op, If, Let, LetRec, Nil, List, Cons, ListCase]);
    rules.extend([Label, Unlabel, ToLabeled, Ret, Bind].into_iter().filter(|_| calculus.is_monadic()));
    rules.extend((calculus == Calculus::Slio).then_some(At));
    rules
}

#[test]
fn programs_are_well_typed_and_have_every_feature_and_rule() {
    for &calculus in Calculus::ALL {
        let (rules, floors) = (rules(calculus), OnceCell::new());
        let usual = Programs { calculus, size: Options::DEFAULT_SIZE as u64, ..GENERATED };
        let tally = for_all(calculus.extension(), 80, usual, |sample, tally| {
            let checked =
                AnyChecked::new(sample.core(), &limits()).map_err(|mut refusal| refusal.diagnostics.remove(0))?;
            let survey = Survey(checked.derivation());
            let used: HashSet<_> = survey.nodes().filter_map(|(expr, _)| survey.0.rule_of(expr)).collect();
            prop_assert!(used.iter().all(|rule| rules.contains(rule)), "a rule is not listed: {used:?}");
            for rule in &rules {
                tally.count(&rule.name(calculus), used.contains(rule));
            }
            let mut features = survey.features();
            features.push(("results that secrets change", 50, observe(&sample).secrets_matter));
            for &(name, _, present) in &features {
                tally.count(name, present);
            }
            floors.get_or_init(|| features);
            Ok(())
        });
        rules.iter().for_each(|rule| tally.at_least(5, &rule.name(calculus)));
        floors.get().unwrap().iter().for_each(|&(name, floor, _)| tally.at_least(floor, name));
    }
}

#[test]
fn programs_of_the_whole_language_are_well_typed_and_have_its_rules() {
    use Rule::*;
    let wanted = [Construct, Match, Field, Assert, ArrayMake, ArrayLength, ArrayGet, ArraySet];
    let tallies = in_each_calculus(50, Programs { size: 150, ..LANGUAGE }, |sample, tally| {
        sample.explicit()?;
        let program = sample.core();
        let nodes: Vec<_> = program.terms.descendants(program.body).map(|expr| program.terms[expr]).collect();
        for rule in wanted {
            tally.count(&format!("{rule:?}"), nodes.iter().any(|node| Rule::of(node) == rule));
        }
        tally.count("groups", nodes.iter().any(|node| matches!(node, Node::LetRec { group, .. } if group.len() > 1)));
        Ok(())
    });
    for tally in tallies {
        wanted.iter().for_each(|rule| tally.at_least(2, &format!("{rule:?}")));
        tally.at_least(5, "groups");
    }
}

#[test]
fn mutants_keep_their_shapes_and_get_both_verdicts() {
    [MUTANTS, Programs { most_mutations: 2, ..LANGUAGE }].into_iter().for_each(keep_their_shapes);
}

fn keep_their_shapes(mutants: Programs) {
    let tallies = in_each_calculus(30, mutants, |sample, tally| {
        let verdict = sample.explicit();
        tally.count("accepted", verdict.is_ok());
        tally.count("rejected", verdict.is_err());
        for fault in verdict.as_ref().err().map_or(&[][..], |error| error.diagnostics()) {
            // Labels alone can leave a SLIO* type ill formed, or two types without a join.
            let labels = fault.kind() == Kind::Flow || matches!(fault.code(), Code::IllFormed | Code::NoCommonType);
            prop_assert!(labels, "{fault}");
        }
        Ok(())
    });
    for tally in tallies {
        tally.at_least(20, "accepted");
        tally.at_least(5, "rejected");
    }
}

fn text(options: Options) -> String {
    generate::program(Calculus::Slio, &options).unwrap().to_string()
}

#[test]
fn the_seed_picks_the_program() {
    let seeded = |seed| text(Options::default().with_seed(seed));
    assert_eq!(seeded(u64::MAX), seeded(u64::MAX));
    assert_eq!((0..20).map(seeded).collect::<HashSet<_>>().len(), 20);
}

#[test]
fn every_kind_of_lattice_turns_up() {
    let lattice = |seed| text(Options::default().with_seed(seed).with_size(0)).lines().next().unwrap().to_owned();
    let lattices: Vec<String> = (0..150).map(lattice).collect();
    let kinds = ["Low < Mid < High", "Nobody < Ann", "Bot < B < Top", "A < B", "powerset", "dual powerset", "} * {"];
    for kind in kinds {
        assert!(lattices.iter().any(|lattice| lattice.contains(kind)), "{kind}");
    }
}

#[test]
fn polymorphism_can_be_left_out() {
    for seed in 0..40 {
        let text = text(Options::default().with_seed(seed).with_polymorphism(false));
        assert!(!text.contains(['\'', '@']) && !text.contains("=>") && !text.contains("fun ["), "{text}");
    }
}

#[test]
fn any_size_is_safe() {
    for &calculus in Calculus::ALL {
        for size in [0, 1, 2, 2000] {
            let generated = generate::program(calculus, &Options::default().with_size(size)).unwrap();
            let checked = Program::parse(generated.text(), calculus).unwrap().check_explicit().unwrap();
            checked.with_limits(limits()).run().unwrap();
            assert!(generated.text().len() > size);
            assert_ne!(generated.mutant(0).unwrap().text(), generated.text());
        }
        let refusal = generate::program(calculus, &Options::default().with_size(usize::MAX)).unwrap_err();
        assert_eq!(refusal.kind(), Kind::Limit);
    }
}
