//! Σ;Ψ: the label variables and hypotheses in scope, and what has been worked out under them.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::budget::{Budget, Exhausted};
use crate::entail;
use crate::entail::{Hypotheses, HypothesesId};
use crate::error::Mismatch;
use crate::store::{Constraint, Constraints, Label, LabelScope, Store, Symbol, Type};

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

/// How many label variables in a row are substituted in one pass. One at a time, each would copy the whole type.
pub(super) const LONG_RUN: usize = 8;

/// Decides entailment, subtyping, joins and meets. Use it with one [`Store`] throughout.
#[derive(Clone, Debug)]
pub struct Context {
    pub(super) scope: LabelScope,
    pub(super) hypotheses: Hypotheses,
    pub(super) budget: Budget,
    /// Assumption 3.1 of SLIO*: a computation ends no lower than it starts.
    pub(super) rising_monads: bool,
    entailed: FxHashMap<(HypothesesId, Label, Label), bool>,
    answers: FxHashMap<(HypothesesId, Question, Type, Type), Result<Type, Mismatch>>,
}

impl Context {
    pub fn new(budget: Budget) -> Self {
        Self {
            scope: LabelScope::default(),
            hypotheses: Hypotheses::default(),
            budget,
            rising_monads: false,
            entailed: FxHashMap::default(),
            answers: FxHashMap::default(),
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

    /// Runs `inside` under Σ,α for a new α, on the latent labels and bodies of `foralls` with α for their variable. If
    /// they start a long run, all its variables are made at once, and `inside` gets them outermost first.
    pub(super) fn under_forall<T, const N: usize>(
        &mut self,
        store: &mut Store,
        hint: Symbol,
        foralls: [(Label, Type); N],
        inside: impl FnOnce(&mut Self, &mut Store, &[Symbol], [(Label, Type); N]) -> T,
    ) -> T {
        let (variables, opened) = self.open_foralls(store, hint, foralls);
        let result = inside(self, store, &variables, opened);
        variables.iter().for_each(|_| self.unbind_label());
        result
    }

    /// The first half of [`Self::under_forall`]. The caller unbinds the variables.
    pub(super) fn open_foralls<const N: usize>(
        &mut self,
        store: &mut Store,
        hint: Symbol,
        foralls: [(Label, Type); N],
    ) -> (SmallVec<[Symbol; 1]>, [(Label, Type); N]) {
        let mut hints: SmallVec<[Symbol; 1]> = smallvec![hint];
        // A body that needs no binder is most likely of a run that is open already.
        if foralls.iter().any(|&(_, body)| store.summary(body).binders_needed > 0) {
            let mut runs = foralls.map(|(_, body)| store.run(body));
            hints.extend(std::iter::from_fn(|| runs.iter_mut().try_fold(hint, |_, run| run.next())));
            hints.truncate(if hints.len() < LONG_RUN { 1 } else { usize::MAX });
        }
        let variables: SmallVec<[Symbol; 1]> = hints.into_iter().map(|hint| self.bind_label(store, hint)).collect();
        let labels: SmallVec<[Label; 1]> = variables.iter().map(|&variable| store.variable(variable)).collect();
        (variables, foralls.map(|(latent, body)| store.open_run(latent, body, &labels)))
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

    /// Whether `lower ⊑ upper`. A label that stands for a reported error fits anything.
    #[inline]
    pub fn flows(&mut self, store: &Store, lower: Label, upper: Label) -> Result<bool, Exhausted> {
        if lower == upper || lower == Label::BOT || upper == Label::TOP {
            return Ok(true);
        }
        self.decide(store, Constraint { lower, upper })
    }

    fn decide(&mut self, store: &Store, goal: Constraint) -> Result<bool, Exhausted> {
        if goal.lower == Label::ERROR || goal.upper == Label::ERROR {
            return Ok(true);
        }
        let key = (self.hypotheses.id(), goal.lower, goal.upper);
        if let Some(&known) = self.entailed.get(&key) {
            return Ok(known);
        }
        let holds = entail::holds(store, &self.hypotheses, &mut self.budget, goal)?;
        self.entailed.insert(key, holds);
        Ok(holds)
    }

    /// Σ;Ψ ⊢ c, or else the first conjunct of `c` that does not hold.
    pub fn unmet(&mut self, store: &Store, constraints: Constraints) -> Result<Option<Constraint>, Exhausted> {
        for &constraint in store.conjuncts(constraints).iter() {
            if !self.flows(store, constraint.lower, constraint.upper)? {
                return Ok(Some(constraint));
            }
        }
        Ok(None)
    }

    /// Answers a question about large types once, since a part that they share can occur exponentially often.
    pub(super) fn remembered(
        &mut self,
        store: &mut Store,
        (question, a, b): (Question, Type, Type),
        answer: impl FnOnce(&mut Self, &mut Store) -> Result<Type, Mismatch>,
    ) -> Result<Type, Mismatch> {
        if store.summary(a).size < WORTH_REMEMBERING {
            return answer(self, store);
        }
        let key = (self.hypotheses.id(), question, a, b);
        if let Some(&known) = self.answers.get(&key) {
            return known;
        }
        self.budget.spend(REMEMBERING)?;
        self.budget.has_room_for(store)?;
        let result = crate::stack::deep(|| answer(self, store));
        self.answers.insert(key, result);
        result
    }
}
