//! Rewriting the labels of a type.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use rustc_hash::FxHashMap;

use super::state::Solver;
use crate::label::{Kind, OpenLabel};
use crate::types::{Change, Conjunction, Form, OpenType, Variance};

/// Gives the replacement for an atom, from its variance and the number of `forall`s around it.
pub trait Replace<'s>: FnMut(&mut Solver<'s>, OpenLabel, Variance, u32) -> OpenLabel {}

impl<'s, F: FnMut(&mut Solver<'s>, OpenLabel, Variance, u32) -> OpenLabel> Replace<'s> for F {}

struct Rewrite<'r, 's, F> {
    solver: &'r mut Solver<'s>,
    change: Change,
    replace: &'r mut F,
    types: FxHashMap<(OpenType, Variance, u32), OpenType>,
    labels: FxHashMap<(OpenLabel, Variance, u32), OpenLabel>,
}

impl<'s> Solver<'s> {
    pub fn map<F>(&mut self, ty: OpenType, change: Change, replace: &mut F) -> OpenType
    where
        F: FnMut(&mut Self, OpenLabel, Variance, u32) -> OpenLabel,
    {
        Rewrite::new(self, change, replace).ty(ty, Variance::Covariant, 0)
    }

    pub fn map_label<F>(&mut self, label: OpenLabel, change: Change, replace: &mut F) -> OpenLabel
    where
        F: FnMut(&mut Self, OpenLabel, Variance, u32) -> OpenLabel,
    {
        Rewrite::new(self, change, replace).label(label, Variance::Invariant, 0)
    }

    /// The latent label and body of a `Forall`, with `argument` for its variable.
    pub fn open(&mut self, latent: OpenLabel, body: OpenType, argument: OpenLabel) -> (OpenLabel, OpenType) {
        let mut replace = |_: &mut Self, _, _, _| argument;
        (self.map_label(latent, Change::Opened, &mut replace), self.map(body, Change::Opened, &mut replace))
    }

    /// `forall 'variable [latent]. body`, where `variable` is free in `latent` and `body`.
    pub fn forall(&mut self, variable: Symbol, latent: OpenLabel, body: OpenType) -> Form {
        let mut close = |solver: &mut Self, label, _, depth| match solver.as_known(label) {
            Some(known) if solver.store.label_summary(known).may_mention(variable) => {
                solver.spell_out(known, Some((variable, depth)))
            }
            _ => label,
        };
        let latent = self.map_label(latent, Change::Variables, &mut close);
        Form::Forall { hint: variable, captures: false, latent, body: self.map(body, Change::Variables, &mut close) }
    }
}

impl<'r, 's, F: Replace<'s>> Rewrite<'r, 's, F> {
    fn new(solver: &'r mut Solver<'s>, change: Change, replace: &'r mut F) -> Self {
        Self { solver, change, replace, types: FxHashMap::default(), labels: FxHashMap::default() }
    }

    fn label(&mut self, label: OpenLabel, variance: Variance, depth: u32) -> OpenLabel {
        let traits = self.solver.traits(label);
        if !self.change.touches(traits, depth) {
            return label;
        }
        let Kind::Compound(operation, a, b) = self.solver.kind(label) else {
            return (self.replace)(self.solver, label, variance, depth);
        };
        let rewrite = |this: &mut Self| {
            let operands = (this.label(a, variance, depth), this.label(b, variance, depth));
            if operands == (a, b) { label } else { this.solver.compound(operation, operands.0, operands.1) }
        };
        if !traits.is_large() {
            return rewrite(self);
        }
        if let Some(&known) = self.labels.get(&(label, variance, depth)) {
            return known;
        }
        let result = if self.may_go_on() { deep(|| rewrite(self)) } else { OpenLabel::ERROR };
        self.labels.insert((label, variance, depth), result);
        result
    }

    fn may_go_on(&mut self) -> bool {
        self.solver.spend(16) && self.solver.has_room(0)
    }

    fn ty(&mut self, ty: OpenType, variance: Variance, depth: u32) -> OpenType {
        let traits = self.solver.types.traits(ty);
        if !self.change.touches(traits, depth) {
            return ty;
        }
        if !traits.is_large() {
            return self.rebuild(ty, variance, depth);
        }
        if let Some(&known) = self.types.get(&(ty, variance, depth)) {
            return known;
        }
        let result = if self.may_go_on() { deep(|| self.rebuild(ty, variance, depth)) } else { OpenType::ERROR };
        self.types.insert((ty, variance, depth), result);
        result
    }

    /// `variance` is that of the lower sides.
    fn conjunction(&mut self, constraints: Conjunction, variance: Variance, depth: u32) -> Conjunction {
        let old = self.solver.types.conjuncts(constraints);
        let rewrite =
            |&(lower, upper): &_| (self.label(lower, variance, depth), self.label(upper, variance.flipped(), depth));
        let new: Vec<_> = old.iter().map(rewrite).collect();
        if *new == *old { constraints } else { self.solver.types.conjunction(new) }
    }

    fn rebuild(&mut self, ty: OpenType, variance: Variance, depth: u32) -> OpenType {
        use Form::*;
        let (old, flipped) = (self.solver.form(ty), variance.flipped());
        let new = match old {
            Error | Base(_) => old,
            Pair(a, b) => Pair(self.ty(a, variance, depth), self.ty(b, variance, depth)),
            Sum(a, b) => Sum(self.ty(a, variance, depth), self.ty(b, variance, depth)),
            List(element) => List(self.ty(element, variance, depth)),
            Ref(cell) => Ref(self.ty(cell, Variance::Invariant, depth)),
            Array(cell) => Array(self.ty(cell, Variance::Invariant, depth)),
            Data(data, arguments) => {
                let (table, mut applied) = (self.solver.store.data().clone(), self.solver.types.applied(arguments));
                let properties = table.properties(data);
                for (label, &inner) in applied.labels.iter_mut().zip(&properties.labels) {
                    *label = self.label(*label, variance.then(inner), depth);
                }
                for (ty, &inner) in applied.types.iter_mut().zip(&properties.parameters) {
                    *ty = self.ty(*ty, variance.then(inner), depth);
                }
                Data(data, self.solver.types.changed_arguments(arguments, applied))
            }
            // In the order that they are printed in, which is the order that variables are named in.
            Labeled(label, inner) if self.solver.calculus.is_monadic() => {
                Labeled(self.label(label, variance, depth), self.ty(inner, variance, depth))
            }
            Labeled(label, inner) => {
                let inner = self.ty(inner, variance, depth);
                Labeled(self.label(label, variance, depth), inner)
            }
            Fun { param, latent, result } => Fun {
                param: self.ty(param, flipped, depth),
                latent: self.label(latent, flipped, depth),
                result: self.ty(result, variance, depth),
            },
            Forall { hint, captures, latent, body } => Forall {
                hint,
                captures,
                latent: self.label(latent, flipped, depth + 1),
                body: self.ty(body, variance, depth + 1),
            },
            Constrained { constraints, latent, body } => Constrained {
                constraints: self.conjunction(constraints, Variance::Invariant, depth),
                latent: self.label(latent, flipped, depth),
                body: self.ty(body, variance, depth),
            },
            Monad { from, to, value } => Monad {
                from: self.label(from, flipped, depth),
                to: self.label(to, variance, depth),
                value: self.ty(value, variance, depth),
            },
        };
        if new == old { ty } else { self.solver.make(new) }
    }
}
