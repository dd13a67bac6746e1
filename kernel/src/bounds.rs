//! Joins and meets of types, which give the branches of a `case` their least common type.

use crate::context::{Context, Question};
use crate::error::Mismatch;
use crate::store::{ArgumentList, Arguments, Constraint, Constraints, Data, Label, Store, Type, TypeNode, Variance};
use crate::subtype::both;

#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Join,
    Meet,
}

impl Bound {
    /// The bound taken in a contravariant place.
    fn dual(self) -> Self {
        if self == Self::Join { Self::Meet } else { Self::Join }
    }

    /// The bound taken in a place of this variance. An invariant place has none: both sides must agree there.
    fn within(self, variance: Variance) -> Option<Self> {
        (variance != Variance::INVARIANT).then(|| if variance.contravariant { self.dual() } else { self })
    }

    fn labels(self, store: &mut Store, a: Label, b: Label) -> Label {
        if self == Self::Join { store.join(a, b) } else { store.meet(a, b) }
    }
}

impl Context {
    /// The least common supertype.
    pub fn join(&mut self, store: &mut Store, a: Type, b: Type) -> Result<Type, Mismatch> {
        self.bound(store, Bound::Join, a, b)
    }

    /// The greatest common subtype.
    pub fn meet(&mut self, store: &mut Store, a: Type, b: Type) -> Result<Type, Mismatch> {
        self.bound(store, Bound::Meet, a, b)
    }

    fn bound(&mut self, store: &mut Store, bound: Bound, a: Type, b: Type) -> Result<Type, Mismatch> {
        if a == b {
            return Ok(a);
        }
        let question = if bound == Bound::Join { Question::Join } else { Question::Meet };
        self.remembered(store, (question, a, b), |this, store| this.bound_by_shape(store, bound, a, b))
    }

    fn bound_by_shape(&mut self, store: &mut Store, bound: Bound, a: Type, b: Type) -> Result<Type, Mismatch> {
        use TypeNode::*;
        let node = match (store.ty(a), store.ty(b)) {
            (Error, _) | (_, Error) => Error,
            (Labeled(l1, t1), Labeled(l2, t2)) => {
                Labeled(bound.labels(store, l1, l2), self.bound(store, bound, t1, t2)?)
            }
            (Pair(a1, b1), Pair(a2, b2)) => {
                let (left, right) = both(self.bound(store, bound, a1, a2), self.bound(store, bound, b1, b2))?;
                Pair(left, right)
            }
            (Sum(a1, b1), Sum(a2, b2)) => {
                let (left, right) = both(self.bound(store, bound, a1, a2), self.bound(store, bound, b1, b2))?;
                Sum(left, right)
            }
            (List(t1), List(t2)) => List(self.bound(store, bound, t1, t2)?),
            (Ref(cell), Ref(_)) => self.subtype(store, a, b).map(|()| Ref(cell))?,
            (Array(cell), Array(_)) => self.subtype(store, a, b).map(|()| Array(cell))?,
            (Data(d1, a1), Data(d2, a2)) if d1 == d2 => Data(d1, self.bound_arguments(store, bound, d1, [a1, a2])?),
            (Fun { param: p1, latent: l1, result: r1 }, Fun { param: p2, latent: l2, result: r2 }) => {
                let (param, result) = both(self.bound(store, bound.dual(), p1, p2), self.bound(store, bound, r1, r2))?;
                Fun { param, latent: bound.dual().labels(store, l1, l2), result }
            }
            (Monad { from: i1, to: o1, value: t1 }, Monad { from: i2, to: o2, value: t2 }) => {
                let value = self.bound(store, bound, t1, t2)?;
                let (from, to) = (bound.dual().labels(store, i1, i2), bound.labels(store, o1, o2));
                if self.rising_monads && !self.flows(store, from, to)? {
                    return Err(Mismatch::NoBound);
                }
                Monad { from, to, value }
            }
            (Forall { hint, latent: l1, body: t1 }, Forall { latent: l2, body: t2, .. }) => {
                return self.under_forall(
                    store,
                    hint,
                    [(l1, t1), (l2, t2)],
                    |this, store, names, [(l1, t1), (l2, t2)]| {
                        let (latent, body) = (bound.dual().labels(store, l1, l2), this.bound(store, bound, t1, t2)?);
                        Ok(store.forall_run(names, latent, body))
                    },
                );
            }
            (
                Constrained { constraints: c1, latent: l1, body: t1 },
                Constrained { constraints: c2, latent: l2, body: t2 },
            ) => {
                // Of two types that are in order, one is the bound, even where their bodies alone have none.
                for (sub, sup) in [(a, b), (b, a)] {
                    match self.subtype(store, sub, sup) {
                        Ok(()) => return Ok(if bound == Bound::Join { sup } else { sub }),
                        Err(Mismatch::Flow(_)) => {}
                        Err(mismatch) => return Err(mismatch),
                    }
                }
                let constraints = self.bound_constraints(store, bound, c1, c2)?;
                let body = match self.assuming(store, constraints, |this, store| this.bound(store, bound, t1, t2)) {
                    // Cells that differ under these constraints may agree under stronger ones. Only a meet of types with
                    // the same constraints has no stronger ones to try.
                    Err(Mismatch::Flow(_)) if bound == Bound::Join || c1 != c2 => Err(Mismatch::NoBound),
                    body => body,
                }?;
                Constrained { constraints, latent: bound.dual().labels(store, l1, l2), body }
            }
            (Base(_) | Labeled(..) | Pair(..) | Sum(..) | List(_) | Ref(_) | Fun { .. } | Monad { .. }, _)
            | (Forall { .. } | Constrained { .. } | Array(_) | Data(..) | Parameter(_) | Hole, _) => {
                return Err(Mismatch::Shape);
            }
        };
        Ok(store.intern(node))
    }

    fn bound_arguments(
        &mut self,
        store: &mut Store,
        bound: Bound,
        data: Data,
        [a, b]: [Arguments; 2],
    ) -> Result<Arguments, Mismatch> {
        let (table, mut list, other) =
            (store.data().clone(), ArgumentList::clone(store.arguments(a)), store.arguments(b).clone());
        let (properties, mut verdict) = (table.properties(data), Ok(()));
        for ((own, &other), &variance) in list.labels.iter_mut().zip(&other.labels).zip(&properties.labels) {
            match bound.within(variance) {
                Some(bound) => *own = bound.labels(store, *own, other),
                None => verdict = both(verdict, self.vary_label(store, variance, *own, other)).map(drop),
            }
        }
        for ((own, &other), &variance) in list.types.iter_mut().zip(&other.types).zip(&properties.parameters) {
            let found = match bound.within(variance) {
                Some(bound) => self.bound(store, bound, *own, other),
                None => self.vary(store, variance, *own, other).map(|()| *own),
            };
            verdict = both(verdict, found).map(|((), found)| *own = found);
        }
        verdict.map(|()| store.intern_arguments(list))
    }

    /// A join takes both constraints. A meet would take either, which can be written only if one implies the other.
    fn bound_constraints(
        &mut self,
        store: &mut Store,
        bound: Bound,
        c1: Constraints,
        c2: Constraints,
    ) -> Result<Constraints, Mismatch> {
        for (strong, weak) in [(c1, c2), (c2, c1)] {
            if self.assuming(store, strong, |this, store| this.unmet(store, weak))?.is_none() {
                return Ok(if bound == Bound::Join { strong } else { weak });
            }
        }
        if bound == Bound::Meet {
            return Err(Mismatch::NoBound);
        }
        let (first, second) = (store.conjuncts(c1), store.conjuncts(c2));
        let conjuncts: Vec<Constraint> =
            first.iter().chain(second.iter().filter(|conjunct| !first.contains(conjunct))).copied().collect();
        Ok(store.conjunction(&conjuncts))
    }
}
