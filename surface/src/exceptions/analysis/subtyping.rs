//! Subtyping between two types of one shape, as constraints on their marks.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Variance;
use flowgrain_kernel::term::Expr;

use super::Analyser;
use crate::exceptions::graph::Set;
use crate::exceptions::types::Marked;
use crate::exceptions::ways::{Event, Way};
use crate::shape::Former;

impl Analyser<'_> {
    /// The variance of the part at `position` of a type with this former.
    pub(super) fn variance(&self, former: Former, position: usize) -> Variance {
        match former {
            Former::Fun if position == 0 => Variance::CONTRAVARIANT,
            Former::Ref | Former::Array => Variance::INVARIANT,
            Former::Data(data) => {
                self.store.data().properties(data).parameters.get(position).copied().unwrap_or(Variance::INVARIANT)
            }
            _ => Variance::COVARIANT,
        }
    }

    /// Types `expr`, and requires it to have the type `expected`.
    pub(super) fn check(&mut self, expr: Expr, expected: Marked) {
        self.infer(expr);
        self.subsume(expr, expected);
    }

    /// Requires `expr`, which has been typed, to have the type `expected`.
    pub(super) fn subsume(&mut self, expr: Expr, expected: Marked) {
        let (types, shapes, actual) = (&self.found.types, &self.shaped.shapes, self.found.terms[expr.index()]);
        let Some((own, wanted)) = types.computation(actual).zip(types.computation(expected)) else {
            return self.subtype(actual, expected, expr);
        };
        self.subtype(types.result(shapes, actual), types.result(shapes, expected), expr);
        self.raises_less(own.raised, wanted.raised, expr);
        self.found.wants_sum.insert(expr, wanted.is_sum);
    }

    /// The least type of `parts`, which have been typed.
    pub(super) fn join(&mut self, expr: Expr, parts: &[Expr]) -> Marked {
        let first = parts.first().map_or(Marked::ERROR, |first| self.found.terms[first.index()]);
        let joined = self.fresh(first, expr);
        parts.iter().for_each(|&part| self.subsume(part, joined));
        joined
    }

    pub(super) fn subtype(&mut self, sub: Marked, sup: Marked, site: Expr) {
        let types = &self.found.types;
        let Some((lower, upper)) = types.formed(sub).zip(types.formed(sup)) else { return };
        if sub == sup || !self.found.graph.spend(4) || !self.related.insert((sub, sup)) {
            return;
        }
        let (lower, upper) = (lower.clone(), upper.clone());
        if let Some((lower, upper)) = lower.effect.zip(upper.effect) {
            self.raises_less(lower.raised, upper.raised, site);
            self.found.graph.include(lower.is_sum, upper.is_sum, Way::EMPTY);
            self.found.graph.include(upper.is_sum, lower.is_sum, Way::EMPTY);
        }
        for (position, (below, above)) in lower.parts.into_iter().zip(upper.parts).enumerate() {
            let Variance { covariant, contravariant } = self.variance(lower.former, position);
            let directions = [covariant.then_some((below, above)), contravariant.then_some((above, below))];
            deep(|| directions.into_iter().flatten().for_each(|(sub, sup)| self.subtype(sub, sup, site)));
        }
    }

    fn raises_less(&mut self, lower: Set, upper: Set, site: Expr) {
        let graph = &mut self.found.graph;
        let way = if graph.is_barrier(upper) { graph.ways.one(Event::Given, site) } else { Way::EMPTY };
        graph.include(lower, upper, way);
    }
}
