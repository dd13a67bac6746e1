//! Branches and lists, whose parts have the join of their types.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{Binder, Expr, Items};
use flowgrain_kernel::{Calculus, Mismatch};
use flowgrain_syntax::print::Show;
use rustc_hash::FxHashMap;

use super::state::{Ambient, Typing};
use crate::label::{OpenLabel, Operation};
use crate::shape::Shape;
use crate::solver::{Boundary, Exported};
use crate::types::{Form, OpenType, Variance};
use crate::why::{Origin, Reason};

type Bounds = FxHashMap<(OpenType, OpenType, bool), OpenType>;

impl Typing<'_, '_> {
    /// Binds the variables of a `case` on a sum, and returns the label of its subject.
    pub(super) fn sum_subject(
        &mut self,
        expr: Expr,
        subject: Expr,
        binders: [Binder; 2],
        ambient: Ambient,
    ) -> OpenLabel {
        let (form, label) = self.operand(subject, ambient);
        if let Form::Sum(a, b) = form {
            for (binder, ty) in binders.into_iter().zip([a, b]) {
                let ty = self.passed(ty, Reason::Part.at(expr));
                self.bind(binder, ty);
            }
        }
        label
    }

    /// Likewise for a list.
    pub(super) fn list_subject(
        &mut self,
        expr: Expr,
        subject: Expr,
        [head, tail]: [Binder; 2],
        ambient: Ambient,
    ) -> OpenLabel {
        let list = self.infer(subject, ambient);
        let (form, label) = self.split(list);
        if let Form::List(element) = form {
            let element = self.passed(element, Reason::Part.at(expr));
            self.bind(head, element);
            self.bind(tail, list);
        }
        label
    }

    /// case, listCase, if, match: on a subject labelled `ℓ` the arms run at `pc ⊔ ℓ`, and `τ ↘ ℓ`.
    pub(super) fn branch(&mut self, expr: Expr, label: OpenLabel, arms: &[Expr], ambient: Ambient) -> OpenType {
        let guard = self.solver.via(label, Reason::Branch.at(expr));
        let inside = Ambient { pc: self.solver.join(ambient.pc, guard), ..ambient };
        let ty = self.join_of(expr, arms, inside);
        self.taint(ty, label, Reason::Chosen.at(expr))
    }

    /// list: the join of the elements' types.
    pub(super) fn elements(&mut self, expr: Expr, items: Items, ambient: Ambient) -> OpenType {
        let joined = self.join_of(expr, self.terms.items(items), ambient);
        self.passed(joined, Reason::Merged.at(expr))
    }

    /// The join of the types of `parts`.
    fn join_of(&mut self, expr: Expr, parts: &[Expr], ambient: Ambient) -> OpenType {
        let mut joined = None;
        for &part in parts {
            let ty = self.infer(part, ambient);
            joined = Some(joined.map_or(ty, |joined| self.join(expr, joined, ty)));
        }
        joined.unwrap_or(OpenType::ERROR)
    }

    /// cons: the list takes its tail's label.
    pub(super) fn cons(&mut self, expr: Expr, head: Expr, tail: Expr, ambient: Ambient) -> OpenType {
        let head = self.infer(head, ambient);
        let (Form::List(element), label) = self.operand(tail, ambient) else { return OpenType::ERROR };
        let head = self.passed(head, Reason::Merged.at(expr));
        let element = self.join(expr, head, element);
        let list = self.introduce(Form::List(element));
        self.taint(list, label, Reason::Silent.at(expr))
    }

    fn join(&mut self, expr: Expr, a: OpenType, b: OpenType) -> OpenType {
        self.solver.site = expr;
        self.bound(expr, Operation::Join, (a, b), &mut Bounds::default())
    }

    fn bound(&mut self, expr: Expr, operation: Operation, (a, b): (OpenType, OpenType), done: &mut Bounds) -> OpenType {
        if a == b {
            return a;
        }
        if !self.solver.types.traits(a).is_large() {
            return self.bound_forms(expr, operation, (a, b), done);
        }
        let key = (a, b, operation == Operation::Join);
        if let Some(&known) = done.get(&key) {
            return known;
        }
        if !(self.solver.spend(16) && self.solver.has_room(0)) {
            return OpenType::ERROR;
        }
        let bound = deep(|| self.bound_forms(expr, operation, (a, b), done));
        done.insert(key, bound);
        bound
    }

    fn bound_forms(
        &mut self,
        expr: Expr,
        operation: Operation,
        (a, b): (OpenType, OpenType),
        done: &mut Bounds,
    ) -> OpenType {
        use Form::*;
        let dual = operation.dual();
        let mut bound = |this: &mut Self, operation, a, b| this.bound(expr, operation, (a, b), done);
        let form = match (self.solver.form(a), self.solver.form(b)) {
            (Labeled(l1, t1), Labeled(l2, t2)) => {
                Labeled(self.solver.bound(operation, l1, l2), bound(self, operation, t1, t2))
            }
            (Pair(a1, b1), Pair(a2, b2)) => Pair(bound(self, operation, a1, a2), bound(self, operation, b1, b2)),
            (Sum(a1, b1), Sum(a2, b2)) => Sum(bound(self, operation, a1, a2), bound(self, operation, b1, b2)),
            (List(t1), List(t2)) => List(bound(self, operation, t1, t2)),
            (cell @ Ref(_), Ref(_)) | (cell @ Array(_), Array(_)) => {
                self.solver.subtype(b, a, Reason::Merged.at(expr));
                cell
            }
            (Data(data, a1), Data(other, a2)) if data == other => {
                let table = self.solver.store.data().clone();
                let (mut first, second) = (self.solver.types.applied(a1), self.solver.types.applied(a2));
                let (properties, why) = (table.properties(data), Reason::Merged.at(expr));
                let within = |&variance: &_| match Variance::Covariant.then(variance) {
                    Variance::Covariant => Some(operation),
                    Variance::Contravariant => Some(dual),
                    Variance::Invariant => None,
                };
                for ((own, other), operation) in
                    first.labels.iter_mut().zip(second.labels).zip(properties.labels.iter().map(within))
                {
                    match operation {
                        Some(operation) => *own = self.solver.bound(operation, *own, other),
                        None => self.solver.relate_labels(other, *own, true, why),
                    }
                }
                for ((own, other), operation) in
                    first.types.iter_mut().zip(second.types).zip(properties.parameters.iter().map(within))
                {
                    match operation {
                        Some(operation) => *own = bound(self, operation, *own, other),
                        None => self.solver.equate(other, *own, why),
                    }
                }
                Data(data, self.solver.types.arguments(first))
            }
            (Fun { param: p1, latent: l1, result: r1 }, Fun { param: p2, latent: l2, result: r2 }) => Fun {
                param: bound(self, dual, p1, p2),
                latent: self.solver.bound(dual, l1, l2),
                result: bound(self, operation, r1, r2),
            },
            (Monad { from: i1, to: o1, value: t1 }, Monad { from: i2, to: o2, value: t2 }) => {
                let (from, to) = (self.solver.bound(dual, i1, i2), self.solver.bound(operation, o1, o2));
                if operation == Operation::Meet && self.calculus() == Calculus::Slio {
                    self.common_rising(expr, from, to);
                }
                Monad { from, to, value: bound(self, operation, t1, t2) }
            }
            (Forall { .. }, Forall { .. }) | (Constrained { .. }, Constrained { .. }) => {
                return self.bound_polymorphic(expr, operation, a, b);
            }
            (Error | Base(_) | Labeled(..) | Pair(..) | Sum(..) | List(_) | Ref(_) | Array(_) | Data(..), _)
            | (Fun { .. } | Monad { .. } | Forall { .. } | Constrained { .. }, _) => Error,
        };
        self.solver.make(form)
    }

    fn common_rising(&mut self, expr: Expr, start: OpenLabel, end: OpenLabel) {
        let failures = self.solver.failures.len();
        self.solver.rises(start, end, Reason::CommonRising.at(expr));
        self.ill_formed(expr, failures, |start, end| {
            (
                Code::NoCommonType,
                format!("these have no common type: it would hold an `SLIO` from {start} down to {end}"),
            )
        });
    }

    /// The kernel's bound where both types are known, and otherwise that of their bodies. Where there is none, the first
    /// type, which the second must then fit.
    fn bound_polymorphic(&mut self, expr: Expr, operation: Operation, a: OpenType, b: OpenType) -> OpenType {
        if [a, b].iter().all(|&ty| self.solver.types.traits(ty).newest == 0) {
            let done = &mut Exported::default();
            let [first, second] = [a, b].map(|ty| self.solver.export_type(ty, done));
            let (context, store) = (&mut self.solver.context, &mut *self.solver.store);
            let bound = if operation == Operation::Join {
                context.join(store, first, second)
            } else {
                context.meet(store, first, second)
            };
            match bound {
                Ok(ty) if ty == first => return a,
                Ok(ty) if ty == second => return b,
                Ok(ty) => return self.import(ty, Shape::ERROR, Origin::Annotation(expr)),
                Err(Mismatch::Flow(_)) => {}
                Err(Mismatch::Shape) => return OpenType::ERROR,
                Err(Mismatch::Exhausted(exhausted)) => self.solver.give_up(exhausted),
                Err(Mismatch::NoBound) => {
                    let [first, second] = [first, second].map(|ty| store.brief_type(self.solver.calculus, ty));
                    let message = format!("`{first}` and `{second}` have no least common type");
                    let error = Diagnostic::new(Code::NoCommonType, self.terms.span(expr), message);
                    self.diagnostics.push(error.with_note("write the type that both should have: `(e : t)`"));
                    return OpenType::ERROR;
                }
            }
        } else if let Some(bound) = self.bound_inside(expr, operation, a, b) {
            return bound;
        }
        let (sub, sup) = operation.order(b, a);
        self.solver.subtype(sub, sup, Reason::Merged.at(expr));
        a
    }

    /// The bound of two types under the same binder.
    fn bound_inside(&mut self, expr: Expr, operation: Operation, a: OpenType, b: OpenType) -> Option<OpenType> {
        let (scope, (l1, t1), (l2, t2)) = match (self.solver.form(a), self.solver.form(b)) {
            (Form::Forall { hint, latent: l1, body: t1, .. }, Form::Forall { latent: l2, body: t2, .. }) => {
                let (scope, variable) = self.solver.enter_variable(hint);
                (scope, self.solver.open(l1, t1, variable), self.solver.open(l2, t2, variable))
            }
            (
                Form::Constrained { constraints: c1, latent: l1, body: t1 },
                Form::Constrained { constraints: c2, latent: l2, body: t2 },
            ) if self.solver.are_alike(c1, c2) => (self.solver.enter_hypotheses(c1), (l1, t1), (l2, t2)),
            _ => return None,
        };
        let latent = self.solver.bound(operation.dual(), l1, l2);
        let body = self.bound(expr, operation, (t1, t2), &mut Bounds::default());
        let (latent, body) = self.solver.leave_binder(scope, latent, body, operation == Operation::Meet, false);
        let form = match (scope.1, self.solver.form(a)) {
            (Boundary::Variable(variable), _) => self.solver.forall(variable, latent, body),
            (_, Form::Constrained { constraints, .. }) => Form::Constrained { constraints, latent, body },
            _ => Form::Error,
        };
        Some(self.solver.make(form))
    }
}
