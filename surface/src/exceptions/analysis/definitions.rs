//! `let`, `let rec` and `bind`. A function that they bind is polymorphic in what it raises, as it is in its labels.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Type, Variance};
use flowgrain_kernel::term::{Binder, Expr, Group, Node};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Analyser, Barrier};
use crate::exceptions::graph::{Scope, Set};
use crate::exceptions::summaries::{Instance, Port, Ports, Summary};
use crate::exceptions::types::{Effect, Formed, Marked};
use crate::exceptions::ways::Way;
use crate::forms::{abstraction_body, without_ascriptions};
use crate::shape::Former;

pub(super) struct Scheme {
    scope: Scope,
    summary: Summary,
}

/// One use of a generalised function.
pub struct Use {
    pub scope: Scope,
    pub instance: Instance,
    /// The type of the function's copy. The use may want sums where that gives none, for its first `parameters`.
    pub ty: Marked,
    pub parameters: usize,
}

impl Analyser<'_> {
    /// A chain of `let`, `let rec` and `bind`, in a loop since it may be very long.
    pub(super) fn chain(&mut self, mut expr: Expr) -> Marked {
        let mut definitions = SmallVec::<[_; 4]>::new();
        loop {
            let (first, body) = if let Node::Let { binder, value, body } = self.terms[expr] {
                self.let_in(expr, binder, value);
                (self.found.raises[value.index()], body)
            } else if let Node::LetRec { group, body } = self.terms[expr] {
                self.let_rec(expr, group);
                (None, body)
            } else if let Node::Bind { binder, value, body } = self.terms[expr] {
                let ty = self.infer(value);
                self.found.binders[binder.index()] = self.found.types.result(&self.shaped.shapes, ty);
                if self.lowered.top_level.contains(&binder) {
                    self.run_at_top_level(binder, value, ty);
                }
                (self.found.raised_by(value).filter(|_| !self.lowered.top_level.contains(&binder)), body)
            } else {
                break;
            };
            definitions.push((expr, first));
            expr = body;
        }
        let mut ty = self.infer(expr);
        let mut sets: SmallVec<[Set; 4]> = definitions.iter().filter_map(|&(_, first)| first).collect();
        sets.extend(self.found.raised_by(expr));
        let mut raises = self.union(&sets);
        if self.calculus.is_monadic() {
            // Only a `bind` has a set here.
            if let Some(raised) = raises.take().filter(|_| sets.len() > 1) {
                let effect = self.effect();
                self.found.graph.include(raised, effect.raised, Way::EMPTY);
                ty = self.found.types.with_effect(ty, effect);
            }
        }
        if let Some(&(whole, _)) = definitions.first() {
            self.found.raises[whole.index()] = raises;
        }
        ty
    }

    /// `def binder <- value`. It may have been read with a type around `value` that the user did not write.
    fn run_at_top_level(&mut self, binder: Binder, value: Expr, ty: Marked) {
        match self.found.raised_by(value).and_then(|raised| self.found.barriers.get_mut(&raised)) {
            Some(written) if matches!(self.terms[value], Node::Ascribe(..)) => *written = Barrier::Value(binder),
            _ => _ = self.confine(value, ty, Barrier::Value(binder)),
        }
    }

    fn let_in(&mut self, expr: Expr, binder: Binder, value: Expr) {
        let inner = self.terms[without_ascriptions(self.terms, value)];
        let is_function =
            abstraction_body(inner).is_some() || matches!(inner, Node::Var(other) if self.schemes.contains_key(&other));
        let outer = is_function.then(|| self.found.graph.enter());
        let ty = self.infer(value);
        self.found.binders[binder.index()] = ty;
        if let Some(outer) = outer {
            self.found.functions.insert(binder, value);
            self.generalise(expr, &[binder], outer);
        } else if self.lowered.top_level.contains(&binder) && !self.calculus.is_monadic() {
            self.confine(value, ty, Barrier::Value(binder));
        }
    }

    fn let_rec(&mut self, expr: Expr, group: Group) {
        let (outer, functions) = (self.found.graph.enter(), self.terms.group(group));
        for function in functions {
            let (shape, span) = (self.shaped.function(function.binder), self.terms.binder(function.binder).span);
            self.found.binders[function.binder.index()] = self.written(function.ty, shape, span);
            self.found.functions.extend((function.ty == Type::HOLE).then_some((function.binder, function.value)));
        }
        functions.iter().for_each(|function| self.check(function.value, self.found.binders[function.binder.index()]));
        let binders: SmallVec<[Binder; 1]> = functions.iter().map(|function| function.binder).collect();
        self.generalise(expr, &binders, outer);
    }

    fn generalise(&mut self, expr: Expr, binders: &[Binder], outer: Scope) {
        let scope = self.found.graph.leave(outer);
        self.found.scopes.insert(expr, scope);
        let members: SmallVec<[Ports; 1]> =
            binders.iter().map(|binder| self.ports(self.found.binders[binder.index()], scope)).collect();
        let summaries = self.found.graph.summarise(scope, &members);
        self.schemes
            .extend(binders.iter().zip(summaries).map(|(&binder, summary)| (binder, Scheme { scope, summary })));
    }

    /// Each effect in `ty`, and how the type varies with it.
    fn effects_in(&mut self, ty: Marked) -> SmallVec<[(Effect, Variance); 4]> {
        let mut pending: SmallVec<[_; 8]> = smallvec![(ty, Variance::COVARIANT)];
        let (mut seen, mut effects) = (FxHashSet::default(), SmallVec::new());
        while let Some((ty, place)) = pending.pop().filter(|_| self.found.graph.spend(1)) {
            let Some(formed) = self.found.types.formed(ty).filter(|_| seen.insert((ty, place))) else { continue };
            effects.extend(formed.effect.map(|effect| (effect, place)));
            let parts = formed.parts.iter().enumerate();
            pending.extend(parts.map(|(position, &part)| (part, place.then(self.variance(formed.former, position)))));
        }
        effects
    }

    /// Whether `binder` can be given a function or a computation that raises.
    pub(super) fn takes_what_raises(&mut self, binder: Binder) -> bool {
        let effects = self.effects_in(self.found.binders[binder.index()]);
        effects.iter().any(|(effect, place)| place.contravariant && !self.found.barriers.contains_key(&effect.raised))
    }

    /// The sets of `scope` that are in `ty`.
    fn ports(&mut self, ty: Marked, scope: Scope) -> Ports {
        let mut ports = Ports::new();
        for (Effect { raised, is_sum }, place) in self.effects_in(ty) {
            ports.extend([Port { set: raised, is_input: place.contravariant }, Port { set: is_sum, is_input: true }]);
        }
        ports.retain(|port| self.found.graph.is_in(port.set, scope));
        // A set that stands in several places is an input if any of them is.
        ports.sort_unstable_by_key(|port| (port.set, !port.is_input));
        ports.dedup_by_key(|port| port.set);
        ports
    }

    /// var: the type of `binder`, with new sets if it is generalised.
    pub(super) fn variable(&mut self, expr: Expr, binder: Binder) -> Marked {
        let ty = self.found.binders[binder.index()];
        let Some(&Scheme { scope, ref summary }) = self.schemes.get(&binder) else { return ty };
        let instance = self.found.graph.instantiate(summary);
        let (ty, parameters) = (self.renamed(ty, &instance, &mut FxHashMap::default()), self.parameters(binder));
        self.found.uses.insert(expr, Use { scope, instance, ty, parameters });
        self.widened(ty, parameters)
    }

    fn renamed(&mut self, ty: Marked, instance: &Instance, done: &mut FxHashMap<Marked, Marked>) -> Marked {
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        let Some(mut formed) = self.found.types.formed(ty).cloned().filter(|_| self.found.graph.spend(4)) else {
            return ty;
        };
        let copy = |set| instance.copy_of(set);
        formed.effect = formed.effect.map(|effect| Effect { raised: copy(effect.raised), is_sum: copy(effect.is_sum) });
        deep(|| formed.parts.iter_mut().for_each(|part| *part = self.renamed(*part, instance, done)));
        let renamed = self.found.types.add(formed);
        done.insert(ty, renamed);
        renamed
    }

    /// In FG, how many parameters a `fun` around the function `binder` could take. No type with `forall` can be made up.
    fn parameters(&self, binder: Binder) -> usize {
        let shape = self.found.types.shape(self.found.binders[binder.index()]);
        if self.calculus.is_monadic() || self.shaped.shapes.is_polymorphic(shape) {
            return 0;
        }
        let inside = |&function: &Expr| abstraction_body(self.terms[function]);
        std::iter::successors(self.found.functions.get(&binder).copied(), inside).count().saturating_sub(1)
    }

    /// The type `ty` of a function, where each of its first `parameters` may give a sum although the function's does not.
    /// One that raises nothing then stays as it is, with its tail calls, even if it is listed among those that do.
    fn widened(&mut self, ty: Marked, parameters: usize) -> Marked {
        let formed = self.found.types.formed(ty).filter(|formed| parameters > 0 && formed.former == Former::Fun);
        let Some(Formed { effect: Some(own), mut parts, shape, former }) = formed.cloned() else { return ty };
        let is_sum = self.found.graph.flag();
        self.found.graph.include(own.is_sum, is_sum, Way::EMPTY);
        parts[1] = deep(|| self.widened(parts[1], parameters - 1));
        self.found.types.add(Formed { shape, former, parts, effect: Some(Effect { is_sum, ..own }) })
    }
}
