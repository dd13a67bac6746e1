//! Typing a term against the type that it must have.
//!
//! A polymorphic type goes down to the functions in the term, and under their binders, so that the labels left out there
//! are solved knowing what is asked of them. Any other type is compared with the one that the term is found to have.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Constraints, Label, Symbol, Type};
use flowgrain_kernel::term::{Expr, Node};

use super::state::{Ambient, Expected, Typing};
use crate::fill::Fill;
use crate::label::{Leaning, OpenLabel};
use crate::solver::{Boundary, Scope};
use crate::types::{Conjunction, Form, OpenType};
use crate::why::{Aspect, Origin, Reason, Why};

/// A function whose binder matches that of its expected type.
struct Entered {
    /// The scope of a Λ or ν.
    scope: Option<(Scope, Boundary)>,
    body: Expr,
    /// The latent label and the type that are expected of the body.
    latent: OpenLabel,
    result: OpenType,
}

impl Typing<'_, '_> {
    /// Requires `expr` to have the type `expected`.
    pub(super) fn check(&mut self, expr: Expr, expected: OpenType, why: Why, ambient: Ambient) {
        if self.solver.types.traits(expected).has_quantifier {
            return self.check_inside(expr, expected, why, ambient);
        }
        let ty = self.infer(expr, ambient);
        self.solver.subtype(ty, expected, why);
    }

    /// As [`Self::check`], in or under a polymorphic type.
    fn check_inside(&mut self, expr: Expr, expected: OpenType, why: Why, ambient: Ambient) {
        let expr = self.definitions(expr, ambient);
        let (node, (form, label)) = (self.terms[expr], self.split(expected));
        self.solver.site = expr;
        if let Some(Entered { scope, body, latent, result }) = self.enter_function(expr, form, why) {
            let (own, inside) = self.inside(expr, ambient);
            self.solver.flow(latent, own, why.about(Aspect::Effect));
            deep(|| self.check_inside(body, result, why, inside));
            if let Some(scope) = scope {
                self.solver.leave_rigid(scope);
            }
        } else if let (Node::Pair(left, right), Form::Pair(first, second)) = (node, form) {
            deep(|| [(left, first), (right, second)].map(|(part, ty)| self.check(part, ty, why, ambient)));
        } else if let (Node::Lb(own, value), Form::Labeled(label, ty)) = (node, form) {
            let own = self.label_annotation(expr, own, Leaning::Low, Origin::Annotation(expr));
            self.solver.flow(own, label, why);
            deep(|| self.check(value, ty, why, ambient));
        } else {
            self.expect_of_parts(expr, Expected { ty: expected, why, is_joined: false });
            let ty = self.infer(expr, ambient);
            return self.solver.subtype(ty, expected, why);
        }
        // Only in FG⁻ does a new value have a label above `⊥`.
        if self.calculus() == Calculus::FgMinus {
            let pc = self.solver.via(ambient.pc, Reason::MadeUnder.at(expr));
            self.solver.flow(pc, label, why);
        }
    }

    /// If `expr` binds what `form` does, goes under both binders.
    fn enter_function(&mut self, expr: Expr, form: Form, why: Why) -> Option<Entered> {
        let node = self.terms[expr];
        if let (Node::Lam { param, ty, body, .. }, Form::Fun { param: given, latent, result }) = (node, form) {
            let ty = if ty == Type::HOLE && self.is_written_polymorphic(given) {
                self.fills.push((expr, Fill::Type(given)));
                given
            } else {
                self.annotation(expr, ty, Origin::Declared(param))
            };
            self.bind(param, ty);
            self.solver.subtype(given, ty, why.about(Aspect::Parameter));
            return Some(Entered { scope: None, body, latent, result });
        }
        if let (Node::LabelLam { variable, body, .. }, Form::Forall { hint, latent, body: result, .. }) = (node, form) {
            let (scope, variable) = self.solver.enter_variable(self.name_to_show(variable, hint));
            let (latent, result) = self.solver.open(latent, result, variable);
            return Some(Entered { scope: Some(scope), body, latent, result });
        }
        let (
            Node::ConstraintLam { constraints, body, .. },
            Form::Constrained { constraints: given, latent, body: result },
        ) = (node, form)
        else {
            return None;
        };
        let constraints = self.hypotheses_for(expr, constraints, given)?;
        Some(Entered { scope: Some(self.assume(expr, constraints).0), body, latent, result })
    }

    /// In the pass that explains, a Λ that inference put in takes the name of the written `forall` that it is for.
    fn name_to_show(&self, variable: Symbol, written: Symbol) -> Symbol {
        let is_free = self.shaped.free_to_rename.get(&variable) == Some(&written);
        if self.solver.trace.is_some() && is_free { written } else { variable }
    }

    /// The hypotheses of the ν at `expr`, if they are those `given`. `[_ <= _]` takes those of them that are known.
    fn hypotheses_for(&mut self, expr: Expr, written: Constraints, given: Conjunction) -> Option<Constraints> {
        let known = |&(lower, upper): &_| {
            Some(Constraint { lower: self.solver.as_known(lower)?, upper: self.solver.as_known(upper)? })
        };
        let given: Vec<Option<Constraint>> = self.solver.types.conjuncts(given).iter().map(known).collect();
        let conjuncts = self.solver.store.conjuncts(written);
        if conjuncts[..] != [Constraint { lower: Label::HOLE, upper: Label::HOLE }] {
            return conjuncts.iter().copied().map(Some).eq(given).then_some(written);
        }
        let taken: Vec<Constraint> = given.into_iter().flatten().collect();
        let taken = (!taken.is_empty()).then(|| self.solver.store.conjunction(&taken))?;
        self.fills.push((expr, Fill::Constraints(taken)));
        Some(taken)
    }

    /// Notes what `expected` asks of the functions that `expr` is built from, for when they are typed.
    fn expect_of_parts(&mut self, expr: Expr, expected: Expected) {
        let mut pending = vec![(expr, expected)];
        while let Some((part, expected)) = pending.pop() {
            if !self.solver.types.traits(expected.ty).has_quantifier {
                continue;
            }
            let (node, form) = (self.terms[part], self.split(expected.ty).0);
            let of = |ty| Expected { ty, ..expected };
            let joined = |ty| Expected { ty, is_joined: true, ..expected };
            let value = if let Form::Monad { value, .. } = form { value } else { expected.ty };
            match node {
                // `expr` itself is here only because its binder does not match.
                Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                    self.expected.extend((part != expr).then_some((part, expected)));
                }
                Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. } | Node::At(_, body) => {
                    pending.push((body, expected));
                }
                Node::If { then: a, otherwise: b, .. }
                | Node::Case { on_left: a, on_right: b, .. }
                | Node::ListCase { on_nil: a, on_cons: b, .. } => {
                    pending.extend([a, b].map(|arm| (arm, joined(expected.ty))))
                }
                Node::Match { arms, .. } => {
                    pending.extend(self.terms.arms(arms).iter().map(|arm| (arm.body, joined(expected.ty))))
                }
                Node::Construct { .. } => _ = self.expected.insert(part, expected),
                Node::Pair(left, right) => {
                    if let Form::Pair(a, b) = form {
                        pending.extend([(left, of(a)), (right, of(b))]);
                    }
                }
                Node::Inject { side, value, .. } => {
                    if let Form::Sum(a, b) = form {
                        pending.push((value, of(side.pick(a, b))));
                        self.expected.insert(part, of(side.pick(b, a)));
                    }
                }
                Node::Nil(_) | Node::List(_) | Node::Cons(..) => {
                    let Form::List(element) = form else { continue };
                    if let Node::Cons(head, tail) = node {
                        pending.extend([(head, joined(element)), (tail, joined(expected.ty))]);
                    } else {
                        pending.extend(self.terms.children(part).into_iter().map(|item| (item, joined(element))));
                        self.expected.insert(part, of(element));
                    }
                }
                Node::Lb(_, inner) => {
                    if let Form::Labeled(_, ty) = form {
                        pending.push((inner, of(ty)));
                    }
                }
                Node::Ret(inner) => pending.push((inner, of(value))),
                Node::ToLabeled(inner) => {
                    if let Form::Labeled(_, value) = self.solver.form(value) {
                        let ty = self.solver.make(Form::Monad { from: OpenLabel::BOT, to: OpenLabel::TOP, value });
                        pending.push((inner, of(ty)));
                    }
                }
                Node::New { cell, value: inner } => {
                    if let (Type::HOLE, (Form::Ref(cell), _)) = (cell, self.split(value)) {
                        pending.push((inner, of(cell)));
                    }
                }
                Node::Unit
                | Node::Int(_)
                | Node::Bool(_)
                | Node::Str(_)
                | Node::Var(_)
                | Node::App(..)
                | Node::LabelApp(..)
                | Node::ConstraintApp(_)
                | Node::Project(..)
                | Node::Unary(..)
                | Node::Binary(..)
                | Node::Ascribe(..)
                | Node::Deref(_)
                | Node::Assign(..)
                | Node::Unlabel(_)
                | Node::Field { .. }
                | Node::Primitive { .. }
                | Node::Send { .. }
                | Node::Release { .. }
                | Node::Invoke { .. }
                | Node::Surface(_)
                | Node::Error => {}
            }
        }
    }

    /// The type of a function of which something is `expected`.
    pub(super) fn function_as_expected(&mut self, expr: Expr, expected: Expected, ambient: Ambient) -> OpenType {
        self.check_inside(expr, expected.ty, expected.why, ambient);
        let ty = if let Form::Labeled(_, inner) = self.solver.form(expected.ty)
            && !self.is_monadic()
        {
            self.solver.make(Form::Labeled(OpenLabel::BOT, inner))
        } else {
            expected.ty
        };
        // Two types below the expected one may have no join that the kernel can find.
        if expected.is_joined && self.solver.types.traits(ty).newest == 0 {
            let protected = self.protect(ty, expr, ambient);
            self.fills.push((expr, Fill::Ascription(protected)));
        }
        ty
    }

    /// The annotation `ty` of the `inl`, `inr`, `nil` or constructor at `expr`. A hole takes a polymorphic type that is expected.
    pub(super) fn absent_part(&mut self, expr: Expr, ty: Type) -> OpenType {
        match self.expected.remove(&expr) {
            Some(expected)
                if ty == Type::HOLE
                    && self.solver.types.traits(expected.ty).newest == 0
                    && self.solver.types.traits(expected.ty).has_quantifier =>
            {
                self.fills.push((expr, Fill::Type(expected.ty)));
                expected.ty
            }
            _ => self.annotation(expr, ty, Origin::Annotation(expr)),
        }
    }
}
