//! The rules, and parts of rules, that are the same in all four calculi.

use smallvec::{SmallVec, smallvec};

use super::checker::{Checker, Scope, Site};
use super::runs::Step;
use crate::error::{Annotation, Cause, Malformed, Wanted};
use crate::store::{Constraint, Constraints, Label, Symbol, Type, TypeNode};
use crate::term::{BinaryOp, Binder, Expr, Group, Items, Node, Recursive, Side};

/// The body of a branch, and the variables that it binds.
pub type Branch<'b> = (&'b [(Binder, Type)], Expr);

impl Checker<'_> {
    /// var: Γ(x).
    pub fn var(&mut self, site: Site, binder: Binder) -> Type {
        if self.release_names.contains(&binder) {
            self.malformed(self.span(site), Malformed::Release);
            return Type::ERROR;
        }
        self.lookup(site, binder)
    }

    pub(super) fn lookup(&mut self, site: Site, binder: Binder) -> Type {
        if self.scopes[binder.index()] == Scope::Inside {
            return self.binders[binder.index()];
        }
        self.report(self.span(site), Cause::UnboundVariable(binder));
        Type::ERROR
    }

    /// sub, where the program asks for it: `(e : τ)`.
    pub fn ascribe(&mut self, site: Site, operand: Expr, ty: Type) -> Type {
        let ty = self.written_type(self.span(site), ty, Annotation::Type);
        self.infer(operand, site.context);
        self.require_type(site, operand, ty);
        ty
    }

    /// let: `x` has the type of its value.
    pub fn let_in(&mut self, site: Site, binder: Binder, value: Expr, body: Expr) -> Type {
        let ty = self.infer(value, site.context);
        self.infer_with(&[(binder, ty)], body, site.context)
    }

    /// letRec: with `f : τ` for each function of the group, that function has the type `τ`.
    pub fn let_rec(&mut self, site: Site, group: Group, body: Expr) -> Type {
        let group = self.terms.group(group);
        for &Recursive { binder, ty, value } in group {
            let ty = self.written_type(self.terms.binder(binder).span, ty, Annotation::Recursion);
            if !matches!(
                self.terms[value],
                Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } | Node::Error
            ) {
                self.malformed(self.terms.span(value), Malformed::RecursiveValue);
            }
            self.bind(binder, ty);
        }
        for &Recursive { binder, value, .. } in group {
            self.infer(value, site.context);
            self.require_type(site, value, self.binders[binder.index()]);
        }
        let result = self.infer(body, site.context);
        group.iter().for_each(|function| self.unbind(function.binder));
        result
    }

    /// lam: the type `τ₁ -[ℓe]-> τ₂`.
    pub fn lam(&mut self, site: Site, (param, ty): (Binder, Type), latent: Label, body: Expr) -> Type {
        let param_type = self.written_type(self.terms.binder(param).span, ty, Annotation::Parameter);
        let (latent, context) = self.latent(site, latent);
        let result = self.infer_with(&[(param, param_type)], body, context);
        self.store.intern(TypeNode::Fun { param: param_type, latent, result })
    }

    /// FI: the type `∀α.(ℓe, τ)`, from the body under Σ,α.
    pub fn forall_intro(&mut self, site: Site, variable: Symbol, latent: Label, body: Expr) -> Type {
        // Γ and Ψ may speak of a variable that is in scope, so it cannot be generalised.
        if self.context.bind_label(self.store, variable) != variable {
            self.malformed(self.span(site), Malformed::LabelAlreadyInScope);
        }
        self.under_labels(1, |this| {
            let (latent, context) = this.latent(site, latent);
            let body = this.infer(body, context);
            match this.runs.take(site.expr) {
                Some(Step::Generalise(variables)) => this.store.forall_run(&variables, latent, body),
                Some(Step::Wait) => this.store.intern(TypeNode::Forall { hint: variable, latent, body }),
                Some(Step::Instantiate(_)) | None => this.store.forall(variable, latent, body),
            }
        })
    }

    /// The substitution in FE: `ℓe[ℓ'/α]` and `τ[ℓ'/α]`, for the latent label and body of a `forall`.
    pub fn instantiate(&mut self, site: Site, latent: Label, body: Type, argument: Label) -> (Label, Type) {
        let mut arguments: SmallVec<[Label; 1]> = smallvec![argument];
        if let Some(Step::Instantiate(later)) = self.runs.take(site.expr) {
            // An ill-formed label is reported where it is written, and must not get into the type before that.
            arguments.extend(later.into_iter().take_while(|&label| self.label_is_well_formed(label)));
        }
        self.store.open_run(latent, body, &arguments)
    }

    /// CI: the type `c =[ℓe]=> τ`, from the body under Ψ,c.
    pub fn constraint_intro(&mut self, site: Site, constraints: Constraints, latent: Label, body: Expr) -> Type {
        let well_formed = self.written_constraints(self.span(site), constraints);
        let (latent, context) = self.latent(site, latent);
        if !well_formed {
            // With no telling what was meant, any flow error in the body might be a follow-on.
            let absurd = self.store.conjunction(&[Constraint { lower: Label::TOP, upper: Label::BOT }]);
            self.assuming(absurd, |this| this.infer(body, context));
            return Type::ERROR;
        }
        let body = self.assuming(constraints, |this| this.infer(body, context));
        self.store.intern(TypeNode::Constrained { constraints, latent, body })
    }

    /// A function's latent label, and the context of its body: that label in FG, and the function's own otherwise.
    fn latent(&mut self, site: Site, latent: Label) -> (Label, Label) {
        if !self.calculus.is_monadic() {
            let latent = self.written_label(self.span(site), latent, Annotation::Latent);
            return (latent, latent);
        }
        if latent != Label::TOP {
            self.malformed(self.span(site), Malformed::LatentInMonadicCalculus);
        }
        (Label::TOP, site.context)
    }

    /// inl, inr: the type `τ₁ + τ₂`.
    pub fn inject(&mut self, site: Site, side: Side, other: Type, value: Expr) -> Type {
        let other = self.written_type(self.span(site), other, Annotation::Summand);
        let value = self.infer(value, site.context);
        self.store.intern(side.pick(TypeNode::Sum(value, other), TypeNode::Sum(other, value)))
    }

    /// prod: the type `τ₁ × τ₂`.
    pub fn pair(&mut self, site: Site, left: Expr, right: Expr) -> Type {
        let node = TypeNode::Pair(self.infer(left, site.context), self.infer(right, site.context));
        self.store.intern(node)
    }

    /// nil: the type `list τ`.
    pub fn nil(&mut self, site: Site, element: Type) -> Type {
        let element = self.written_type(self.span(site), element, Annotation::Element);
        self.store.intern(TypeNode::List(element))
    }

    /// list: the type `list τ`, for the join `τ` of the elements' types.
    pub fn list(&mut self, site: Site, items: Items) -> Type {
        let Some((&first, rest)) = self.terms.items(items).split_first() else { return self.nil(site, Type::HOLE) };
        let mut element = self.infer(first, site.context);
        for &item in rest {
            self.infer(item, site.context);
            element = self.join_with(site, element, item);
        }
        self.store.intern(TypeNode::List(element))
    }

    /// cons: the type `list τ`, for the join `τ` of the head's type and the tail's elements'. Both are already typed,
    /// and `tail_shape` is the tail's type without FG's label.
    pub fn cons(&mut self, site: Site, head: Expr, tail: Expr, tail_shape: Type) -> Type {
        let TypeNode::List(element) = self.store.ty(tail_shape) else { return self.expected(tail, Wanted::List) };
        let element = self.join_with(site, element, head);
        self.store.intern(TypeNode::List(element))
    }

    /// The join of the types of the branches, each under its own bindings.
    pub fn branches(&mut self, site: Site, context: Label, arms: &[Branch<'_>]) -> Type {
        let mut joined = None;
        for &(bindings, body) in arms {
            let ty = self.infer_with(bindings, body, context);
            joined = Some(joined.map_or(ty, |so_far| self.join_with(site, so_far, body)));
        }
        joined.unwrap_or_else(|| self.missing(site))
    }

    /// The two summands of `shape`, the type of `subject` without FG's label.
    pub fn summands(&mut self, subject: Expr, shape: Type) -> (Type, Type) {
        let TypeNode::Sum(left, right) = self.store.ty(shape) else {
            return (self.expected(subject, Wanted::Sum), Type::ERROR);
        };
        (left, right)
    }

    /// The element type of `shape`, the type of `subject` without FG's label.
    pub fn element(&mut self, subject: Expr, shape: Type) -> Type {
        let TypeNode::List(element) = self.store.ty(shape) else { return self.expected(subject, Wanted::List) };
        element
    }

    /// Requires `shape`, the type of `operand` without FG's label, to be the base type `base`.
    pub fn require_base(&mut self, operand: Expr, shape: Type, base: Type) {
        if shape != base {
            self.expected(operand, Wanted::Base(base));
        }
    }

    /// op: the base type of the result, given each operand and its type without FG's label.
    pub fn operator(&mut self, op: BinaryOp, (left, a): (Expr, Type), (right, b): (Expr, Type)) -> Type {
        match Some(a).filter(|&a| op.admits(a)).or(op.operand()) {
            Some(base) => {
                self.require_base(left, a, base);
                self.require_base(right, b, base);
            }
            None => {
                self.expected(left, Wanted::Comparable);
            }
        }
        op.result()
    }
}
