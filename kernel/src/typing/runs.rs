//! Long runs of `fun 'a 'b …` and of `e @l₁ @l₂ …`, for which the type is rewritten once and not once for each label.
//!
//! Each node of a run still has its rule applied, with every premise. Only the substitution moves: the first `@` puts in
//! the labels of all, and the outermost `fun` binds the variables of all. The nodes between have `forall`s that bind
//! nothing, so the derivation is *abridged*: right but for the types of those nodes.

use std::mem::discriminant;

use rustc_hash::FxHashMap;

use crate::context::LONG_RUN;
use crate::store::{Label, Symbol};
use crate::term::{Expr, Node, Terms};

/// A node's share of the substitution.
pub(super) enum Step {
    /// The first `@`, and the labels of those after it.
    Instantiate(Vec<Label>),
    /// The outermost `fun`, and the variables of all.
    Generalise(Vec<Symbol>),
    /// Another node does it.
    Wait,
}

pub(super) struct Runs {
    /// The steps of the runs that the check is inside.
    steps: FxHashMap<Expr, Step>,
    is_allowed: bool,
    /// The nodes whose types are not the rules' own.
    pub(super) abridged: Vec<Expr>,
}

impl Runs {
    pub(super) fn new(is_allowed: bool) -> Self {
        Self { steps: FxHashMap::default(), is_allowed, abridged: Vec::new() }
    }

    /// Plans the run that starts at `expr`, which the check is about to enter.
    #[inline]
    pub(super) fn meet(&mut self, terms: &Terms, expr: Expr) {
        if matches!(terms[expr], Node::LabelApp(..) | Node::LabelLam { .. }) && self.is_allowed {
            self.plan(terms, expr);
        }
    }

    fn plan(&mut self, terms: &Terms, outermost: Expr) {
        if self.steps.contains_key(&outermost) {
            return;
        }
        let next = |&expr: &Expr| {
            let (Node::LabelApp(inner, _) | Node::LabelLam { body: inner, .. }) = terms[expr] else { return None };
            (discriminant(&terms[inner]) == discriminant(&terms[expr])).then_some(inner)
        };
        // A malformed term may be a cycle.
        let run = || std::iter::successors(Some(outermost), next).take(terms.nodes().len());
        if run().nth(LONG_RUN - 1).is_none() {
            return;
        }
        let (mut labels, mut variables, mut innermost) = (Vec::new(), Vec::new(), outermost);
        for expr in run() {
            if let Node::LabelApp(_, label) = terms[expr] {
                labels.push(label);
            } else if let Node::LabelLam { variable, .. } = terms[expr] {
                variables.push(variable);
            }
            self.steps.insert(expr, Step::Wait);
            innermost = expr;
        }
        self.abridged.extend(run().skip(1));
        if variables.is_empty() {
            self.steps.insert(innermost, Step::Instantiate(labels.into_iter().rev().skip(1).collect()));
        } else {
            self.steps.insert(outermost, Step::Generalise(variables));
        }
    }

    #[inline]
    pub(super) fn take(&mut self, expr: Expr) -> Option<Step> {
        if self.steps.is_empty() { None } else { self.steps.remove(&expr) }
    }
}
