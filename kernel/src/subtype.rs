//! Σ;Ψ ⊢ τ <: τ'. The four calculi have the same rule wherever they have the same type former.

use crate::context::{Context, Question};
use crate::error::Mismatch;
use crate::store::{Constraint, Label, Store, Type, TypeNode, Variance};

/// Both results, or the graver mismatch: labels are at fault only where all the shapes fit.
pub(super) fn both<A, B>(first: Result<A, Mismatch>, second: Result<B, Mismatch>) -> Result<(A, B), Mismatch> {
    match (first, second) {
        (Ok(a), Ok(b)) => Ok((a, b)),
        (Err(Mismatch::Flow(_) | Mismatch::NoBound), Err(grave @ (Mismatch::Shape | Mismatch::Exhausted(_)))) => {
            Err(grave)
        }
        (Err(mismatch), _) | (_, Err(mismatch)) => Err(mismatch),
    }
}

fn all<const N: usize>(premises: [Result<(), Mismatch>; N]) -> Result<(), Mismatch> {
    premises.into_iter().reduce(|earlier, premise| both(earlier, premise).map(drop)).unwrap_or(Ok(()))
}

impl Context {
    /// A type that stands for a reported error fits anything.
    #[inline]
    pub fn subtype(&mut self, store: &mut Store, sub: Type, sup: Type) -> Result<(), Mismatch> {
        if sub == sup {
            return Ok(());
        }
        let answer = |this: &mut Self, store: &mut Store| this.by_rule(store, sub, sup).map(|()| sup);
        self.remembered(store, (Question::Subtype, sub, sup), answer).map(drop)
    }

    fn by_rule(&mut self, store: &mut Store, sub: Type, sup: Type) -> Result<(), Mismatch> {
        use TypeNode::*;
        match (store.ty(sub), store.ty(sup)) {
            (Error, _) | (_, Error) => Ok(()),
            // FGsub-label, CGsub-labeled
            (Labeled(l1, t1), Labeled(l2, t2)) => all([self.below(store, l1, l2), self.subtype(store, t1, t2)]),
            // sub-prod, sub-sum
            (Pair(a1, b1), Pair(a2, b2)) | (Sum(a1, b1), Sum(a2, b2)) => {
                all([self.subtype(store, a1, a2), self.subtype(store, b1, b2)])
            }
            (List(t1), List(t2)) => self.subtype(store, t1, t2),
            // sub-ref: a cell is invariant, up to equivalence of labels.
            (Ref(t1), Ref(t2)) | (Array(t1), Array(t2)) => self.vary(store, Variance::INVARIANT, t1, t2),
            // sub-data: each argument as the fields use it.
            (Data(d1, a1), Data(d2, a2)) if d1 == d2 => {
                let (table, a1, a2) = (store.data().clone(), store.arguments(a1).clone(), store.arguments(a2).clone());
                let (properties, mut verdict) = (table.properties(d1), Ok(()));
                for ((&l1, &l2), &variance) in a1.labels.iter().zip(&a2.labels).zip(&properties.labels) {
                    verdict = all([verdict, self.vary_label(store, variance, l1, l2)]);
                }
                for ((&t1, &t2), &variance) in a1.types.iter().zip(&a2.types).zip(&properties.parameters) {
                    verdict = all([verdict, self.vary(store, variance, t1, t2)]);
                }
                verdict
            }
            // sub-arrow
            (Fun { param: p1, latent: l1, result: r1 }, Fun { param: p2, latent: l2, result: r2 }) => {
                all([self.subtype(store, p2, p1), self.subtype(store, r1, r2), self.below(store, l2, l1)])
            }
            // sub-monad
            (Monad { from: i1, to: o1, value: t1 }, Monad { from: i2, to: o2, value: t2 }) => {
                all([self.below(store, o1, o2), self.below(store, i2, i1), self.subtype(store, t1, t2)])
            }
            // sub-forall
            (Forall { latent: l1, body: t1, .. }, Forall { hint, latent: l2, body: t2 }) => {
                self.under_forall(store, hint, [(l1, t1), (l2, t2)], |this, store, _, [(l1, t1), (l2, t2)]| {
                    all([this.subtype(store, t1, t2), this.below(store, l2, l1)])
                })
            }
            // sub-constraint, with the bodies and latent labels compared under c₂ in every calculus.
            (
                Constrained { constraints: c1, latent: l1, body: t1 },
                Constrained { constraints: c2, latent: l2, body: t2 },
            ) => self.assuming(store, c2, |this, store| {
                let implied = this.unmet(store, c1)?.map_or(Ok(()), |unmet| Err(Mismatch::Flow(unmet)));
                all([implied, this.subtype(store, t1, t2), this.below(store, l2, l1)])
            }),
            (Base(_) | Labeled(..) | Pair(..) | Sum(..) | List(_) | Ref(_) | Fun { .. } | Monad { .. }, _)
            | (Forall { .. } | Constrained { .. } | Array(_) | Data(..) | Parameter(_) | Hole, _) => {
                Err(Mismatch::Shape)
            }
        }
    }

    /// Whether a supertype may have `to` where the subtype has `from`, in a place of this variance.
    pub(super) fn vary(&mut self, store: &mut Store, variance: Variance, from: Type, to: Type) -> Result<(), Mismatch> {
        all([
            if variance.covariant { self.subtype(store, from, to) } else { Ok(()) },
            if variance.contravariant { self.subtype(store, to, from) } else { Ok(()) },
        ])
    }

    /// As [`Self::vary`], for a label.
    pub(super) fn vary_label(
        &mut self,
        store: &Store,
        variance: Variance,
        from: Label,
        to: Label,
    ) -> Result<(), Mismatch> {
        all([
            if variance.covariant { self.below(store, from, to) } else { Ok(()) },
            if variance.contravariant { self.below(store, to, from) } else { Ok(()) },
        ])
    }

    fn below(&mut self, store: &Store, lower: Label, upper: Label) -> Result<(), Mismatch> {
        if self.flows(store, lower, upper)? { Ok(()) } else { Err(Mismatch::Flow(Constraint { lower, upper })) }
    }
}
