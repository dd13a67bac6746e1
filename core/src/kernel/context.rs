//! Σ;Ψ: the label variables and hypotheses in scope, and what has been worked out under them.

use rustc_hash::FxHashMap;

use super::Misfit;
use super::entail::{Hypotheses, HypothesesId};
use crate::store::{Constraints, Label, LabelScope, Store, Symbol, Type};
use crate::{Code, Diagnostic, Limits, Span};

/// A limit was reached, so the question has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Exhausted {
    #[error("comparing these labels passes the solver's budget of {0} steps")]
    Budget(u64),
    #[error("the program passes the limit of {0} terms, types or labels")]
    Nodes(usize),
}

impl Exhausted {
    pub fn at(self, span: Span) -> Diagnostic {
        let (code, flag) = match self {
            Self::Budget(_) => (Code::SolverBudget, "--solver-budget"),
            Self::Nodes(_) => (Code::TooLarge, "--max-nodes"),
        };
        Diagnostic::new(code, span, self.to_string()).with_note(format!("`{flag}` raises the limit"))
    }
}

/// The steps left for all the questions asked of one context.
#[derive(Clone, Debug)]
pub(super) struct Budget {
    left: u64,
    total: u64,
}

impl Budget {
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.left = self.left.checked_sub(steps as u64).ok_or(Exhausted::Budget(self.total))?;
        Ok(())
    }
}

/// What is asked about two types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Subtype,
    Join,
    Meet,
}

/// Types with fewer nodes than this are compared afresh each time.
const WORTH_REMEMBERING: u32 = 16;
/// What remembering an answer costs, in steps of the search.
const REMEMBERING: usize = 24;

/// Decides entailment, subtyping, joins and meets. Use it with one [`Store`] throughout.
#[derive(Clone, Debug)]
pub struct Context {
    pub(super) scope: LabelScope,
    pub(super) hypotheses: Hypotheses,
    pub(super) budget: Budget,
    /// Assumption 3.1 of SLIO*: a computation ends no lower than it starts.
    pub(super) rising_monads: bool,
    pub(super) entailed: FxHashMap<(HypothesesId, Label, Label), bool>,
    answers: FxHashMap<(HypothesesId, Question, Type, Type), Result<Type, Misfit>>,
    most_nodes: usize,
}

impl Context {
    pub fn new(limits: &Limits) -> Self {
        Self {
            scope: LabelScope::default(),
            hypotheses: Hypotheses::default(),
            budget: Budget { left: limits.solver_budget(), total: limits.solver_budget() },
            rising_monads: false,
            entailed: FxHashMap::default(),
            answers: FxHashMap::default(),
            most_nodes: limits.nodes(),
        }
    }

    /// Holds monadic types to SLIO*'s condition that they end no lower than they start.
    #[must_use]
    pub fn with_rising_monads(mut self, rising: bool) -> Self {
        self.rising_monads = rising;
        self
    }

    /// Brings a label variable into scope, under the name `hint` if that is free.
    pub fn bind_label(&mut self, store: &mut Store, hint: Symbol) -> Symbol {
        self.scope.push(store, hint)
    }

    pub fn unbind_label(&mut self) {
        self.scope.pop();
    }

    pub fn assume(&mut self, store: &Store, constraints: Constraints) {
        self.hypotheses.push(store, constraints);
    }

    /// Drops what the last [`Self::assume`] added.
    pub fn retract(&mut self) {
        self.hypotheses.pop();
    }

    /// Runs `inside` under Σ,α for a new α.
    pub(super) fn under_label<T>(
        &mut self,
        store: &mut Store,
        hint: Symbol,
        inside: impl FnOnce(&mut Self, &mut Store, Symbol) -> T,
    ) -> T {
        let variable = self.bind_label(store, hint);
        let result = inside(self, store, variable);
        self.unbind_label();
        result
    }

    /// Runs `inside` under Ψ,c.
    pub(super) fn assuming<T>(
        &mut self,
        store: &mut Store,
        constraints: Constraints,
        inside: impl FnOnce(&mut Self, &mut Store) -> T,
    ) -> T {
        self.assume(store, constraints);
        let result = inside(self, store);
        self.retract();
        result
    }

    pub(super) fn room(&self, store: &Store) -> Result<(), Exhausted> {
        if store.node_count() > self.most_nodes { Err(Exhausted::Nodes(self.most_nodes)) } else { Ok(()) }
    }

    /// Answers a question about large types once, since a part that they share can occur exponentially often.
    pub(super) fn remembered(
        &mut self,
        store: &mut Store,
        (question, a, b): (Question, Type, Type),
        answer: impl FnOnce(&mut Self, &mut Store) -> Result<Type, Misfit>,
    ) -> Result<Type, Misfit> {
        if store.summary(a).size < WORTH_REMEMBERING {
            return answer(self, store);
        }
        let key = (self.hypotheses.id(), question, a, b);
        if let Some(&known) = self.answers.get(&key) {
            return known;
        }
        self.budget.spend(REMEMBERING)?;
        self.room(store)?;
        let result = crate::stack::deep(|| answer(self, store));
        self.answers.insert(key, result);
        result
    }
}
