//! Subtyping and well-formedness, as constraints on labels. Where shapes differ, an error has been reported.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{self, Constraint, Symbol};
use rustc_hash::FxHashSet;

use super::rigid::Boundary;
use super::state::{Scope, Solver};
use crate::label::OpenLabel;
use crate::types::{Conjunction, Form, OpenType, Variance};
use crate::why::{Aspect, Origin, Reason, Why};

/// The pairs of large types already related under the present hypotheses, and whether as equals.
type Seen = FxHashSet<(OpenType, OpenType, bool)>;

/// Two arguments of a declared type with the lower first, whether they must be equal, and why.
fn directed<T>((a, b): (T, T), variance: store::Variance, why: Why) -> ((T, T), bool, Why) {
    match Variance::Covariant.then(variance) {
        Variance::Covariant => ((a, b), false, why),
        Variance::Contravariant => ((b, a), false, why.about(Aspect::Parameter)),
        Variance::Invariant => ((a, b), true, why),
    }
}

impl Solver<'_> {
    /// Requires `sub <: sup`.
    pub fn subtype(&mut self, sub: OpenType, sup: OpenType, why: Why) {
        self.relate(sub, sup, false, why, &mut Seen::default());
    }

    /// Requires each of `a` and `b` to be a subtype of the other.
    pub fn equate(&mut self, a: OpenType, b: OpenType, why: Why) {
        self.relate(a, b, true, why, &mut Seen::default());
    }

    fn relate(&mut self, sub: OpenType, sup: OpenType, equal: bool, why: Why, seen: &mut Seen) {
        if sub == sup {
        } else if !self.types.traits(sub).is_large() {
            self.relate_forms(sub, sup, equal, why, seen);
        } else if seen.insert((sub, sup, equal)) && self.spend(16) && self.has_room(0) {
            deep(|| self.relate_forms(sub, sup, equal, why, seen));
        }
    }

    pub fn relate_labels(&mut self, lower: OpenLabel, upper: OpenLabel, equal: bool, why: Why) {
        self.flow(lower, upper, why);
        if equal {
            self.flow(upper, lower, why.about(Aspect::Cell));
        }
    }

    fn relate_forms(&mut self, sub: OpenType, sup: OpenType, equal: bool, why: Why, seen: &mut Seen) {
        use Form::*;
        let effect = why.about(Aspect::Effect);
        match (self.form(sub), self.form(sup)) {
            (Labeled(l1, t1), Labeled(l2, t2)) => {
                self.relate_labels(l1, l2, equal, why);
                self.relate(t1, t2, equal, why, seen);
            }
            (Pair(a1, b1), Pair(a2, b2)) | (Sum(a1, b1), Sum(a2, b2)) => {
                self.relate(a1, a2, equal, why, seen);
                self.relate(b1, b2, equal, why, seen);
            }
            (List(t1), List(t2)) => self.relate(t1, t2, equal, why, seen),
            (Ref(t1), Ref(t2)) | (Array(t1), Array(t2)) => self.relate(t1, t2, true, why, seen),
            (Data(data, a1), Data(other, a2)) if data == other => {
                let (table, [a1, a2]) = (self.store.data().clone(), [a1, a2].map(|own| self.types.applied(own)));
                let properties = table.properties(data);
                let labels = a1.labels.into_iter().zip(a2.labels).zip(&properties.labels);
                for ((lower, upper), both, why) in labels.map(|(pair, &variance)| directed(pair, variance, why)) {
                    self.relate_labels(lower, upper, equal || both, why);
                }
                let types = a1.types.into_iter().zip(a2.types).zip(&properties.parameters);
                for ((sub, sup), both, why) in types.map(|(pair, &variance)| directed(pair, variance, why)) {
                    self.relate(sub, sup, equal || both, why, seen);
                }
            }
            (Fun { param: p1, latent: l1, result: r1 }, Fun { param: p2, latent: l2, result: r2 }) => {
                let aspect = if why.aspect == Aspect::Parameter { Aspect::Value } else { Aspect::Parameter };
                self.relate(p2, p1, equal, why.about(aspect), seen);
                self.relate_labels(l2, l1, equal, effect);
                self.relate(r1, r2, equal, why, seen);
            }
            (Monad { from: i1, to: o1, value: t1 }, Monad { from: i2, to: o2, value: t2 }) => {
                self.relate_labels(i2, i1, equal, effect);
                self.relate_labels(o1, o2, equal, why);
                self.relate(t1, t2, equal, why, seen);
            }
            (Forall { latent: l1, body: t1, .. }, Forall { hint, latent: l2, body: t2, .. }) => {
                let (scope, variable) = self.enter_variable(hint);
                let ((l1, t1), (l2, t2)) = (self.open(l1, t1, variable), self.open(l2, t2, variable));
                self.relate_labels(l2, l1, equal, effect);
                self.relate(t1, t2, equal, why, seen);
                self.leave_rigid(scope);
            }
            (Constrained { .. }, Constrained { .. }) if equal => {
                self.relate(sub, sup, false, why, seen);
                self.relate(sup, sub, false, why.about(Aspect::Cell), seen);
            }
            (
                Constrained { constraints: c1, latent: l1, body: t1 },
                Constrained { constraints: c2, latent: l2, body: t2 },
            ) => {
                let (scope, given) = (self.enter_hypotheses(c2), self.types.conjuncts(c2));
                let needed = self.types.conjuncts(c1);
                self.spend(needed.len() * given.len());
                for &(lower, upper) in needed.iter().filter(|conjunct| !given.contains(conjunct)) {
                    self.flow(lower, upper, why);
                }
                self.flow(l2, l1, effect);
                self.subtype(t1, t2, why);
                self.leave_rigid(scope);
            }
            (Error | Base(_) | Labeled(..) | Pair(..) | Sum(..) | List(_) | Ref(_) | Array(_) | Data(..), _)
            | (Fun { .. } | Monad { .. } | Forall { .. } | Constrained { .. }, _) => {}
        }
    }

    /// Opens the scope of a new variable, and returns that as a label.
    pub fn enter_variable(&mut self, hint: Symbol) -> ((Scope, Boundary), OpenLabel) {
        let scope = self.enter_rigid(Boundary::Variable(hint));
        let name = if let Boundary::Variable(name) = scope.1 { name } else { hint };
        let variable = self.store.variable(name);
        (scope, self.written(variable, Origin::Variable(self.site)))
    }

    /// Closes the scope of a binder, and returns its latent label and body solved. `flipped` if the type that they make is
    /// for a contravariant position. For `is_first_class`, see [`Self::leave_with_type`].
    pub fn leave_binder(
        &mut self,
        scope: (Scope, Boundary),
        latent: OpenLabel,
        body: OpenType,
        flipped: bool,
        is_first_class: bool,
    ) -> (OpenLabel, OpenType) {
        // A function type has the variance that each of them needs.
        let both = self.make(Form::Fun { param: OpenType::ERROR, latent, result: body });
        let (param, result) = if flipped { (both, OpenType::ERROR) } else { (OpenType::ERROR, both) };
        let whole = self.make(Form::Fun { param, latent: OpenLabel::TOP, result });
        let whole = self.leave_with_type(scope, Some(whole), is_first_class);
        if let Form::Fun { param, result, .. } = self.form(whole)
            && let Form::Fun { latent, result, .. } = self.form(if flipped { param } else { result })
        {
            return (latent, result);
        }
        (OpenLabel::ERROR, OpenType::ERROR)
    }

    /// Whether two conjunctions say the same, word for word.
    pub fn are_alike(&self, a: Conjunction, b: Conjunction) -> bool {
        let same = |a, b| a == b || self.as_known(a).is_some_and(|known| Some(known) == self.as_known(b));
        let (a, b) = (self.types.conjuncts(a), self.types.conjuncts(b));
        a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same(a.0, b.0) && same(a.1, b.1))
    }

    /// Opens a scope that assumes those of the conjuncts that hold no unknown.
    pub fn enter_hypotheses(&mut self, conjunction: Conjunction) -> (Scope, Boundary) {
        let known =
            |&(lower, upper): &_| Some(Constraint { lower: self.as_known(lower)?, upper: self.as_known(upper)? });
        let conjuncts: Vec<Constraint> = self.types.conjuncts(conjunction).iter().filter_map(known).collect();
        let constraints = self.store.conjunction(&conjuncts);
        self.enter_rigid(Boundary::Hypotheses(constraints))
    }

    /// Requires each `SLIO` in `ty` to end no lower than it starts. `why` says what to blame where both labels are known.
    pub fn rising(&mut self, ty: OpenType, why: Why, seen: &mut FxHashSet<OpenType>) {
        if self.types.traits(ty).is_large() && !(seen.insert(ty) && self.spend(16) && self.has_room(0)) {
            return;
        }
        deep(|| match self.form(ty) {
            Form::Error | Form::Base(_) => {}
            Form::Pair(a, b) | Form::Sum(a, b) | Form::Fun { param: a, result: b, .. } => {
                [a, b].into_iter().for_each(|part| self.rising(part, why, seen));
            }
            Form::List(inner) | Form::Ref(inner) | Form::Array(inner) | Form::Labeled(_, inner) => {
                self.rising(inner, why, seen)
            }
            Form::Data(_, arguments) => {
                self.types.applied(arguments).types.into_iter().for_each(|ty| self.rising(ty, why, seen))
            }
            Form::Monad { from, to, value } => {
                self.rises(from, to, why);
                self.rising(value, why, seen);
            }
            Form::Forall { hint, latent, body, .. } => {
                let (scope, variable) = self.enter_variable(hint);
                let (_, body) = self.open(latent, body, variable);
                self.rising(body, why, seen);
                self.leave_rigid(scope);
            }
            Form::Constrained { constraints, body, .. } => {
                let scope = self.enter_hypotheses(constraints);
                self.rising(body, why, &mut FxHashSet::default());
                self.leave_rigid(scope);
            }
        });
    }

    /// As [`Self::rising`], for the two labels of one `SLIO`.
    pub fn rises(&mut self, start: OpenLabel, end: OpenLabel, why: Why) {
        let known = self.as_known(start).is_some() && self.as_known(end).is_some();
        self.flow(start, end, if known { why } else { Reason::Rising.at(why.site) });
    }
}
