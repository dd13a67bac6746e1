//! `let g = f x`, where `f` has further parameters, stands for `let g = fun y -> f x y`, and is generalised like it.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use smallvec::SmallVec;

use super::unifier::Unifier;
use crate::forms::{abstraction_body, without_ascriptions};

impl Unifier<'_> {
    /// Makes `value` into a `fun` if it is a partial application, and returns the parameters that it lacks.
    pub(super) fn expand_partial_application(&mut self, binder: Binder, value: Expr) -> Option<Expr> {
        let application = self.past_written_types(value);
        if !matches!(self.terms[application], Node::App(..)) || !self.has_holes || self.terms.binder(binder).generated {
            return None;
        }
        // In the bare core the type of the program gains no `forall` by this.
        if !self.is_polymorphic && self.terms[self.result] == Node::Var(binder) {
            return None;
        }
        let header = self.parameters_left(application)?;
        let Node::Lam { param, .. } = self.terms[header] else { return None };
        // A `forall` type is never inferred, so the new parameter could not be given one.
        if self.shapes.is_polymorphic(self.facts.binders[param.index()]) {
            return None;
        }
        let name = Some(self.terms.binder(param).name).filter(|&name| name != Symbol::WILDCARD);
        let name = name.unwrap_or_else(|| self.store.symbol("x"));
        let param = self.generated(name, application);
        let argument = self.terms.add(Node::Var(param), self.terms.span(application));
        self.wrap(application, |function| Node::App(function, argument));
        let latent = if self.calculus.is_monadic() { Label::TOP } else { Label::HOLE };
        self.wrap(application, |body| Node::Lam { param, ty: Type::HOLE, latent, body });
        Some(header)
    }

    /// What is left of a named function after the arguments that `application` gives it, if they may be given later.
    fn parameters_left(&self, application: Expr) -> Option<Expr> {
        let (mut head, mut applications) = (application, SmallVec::<[Node; 4]>::new());
        while let node @ (Node::App(inner, _) | Node::LabelApp(inner, _) | Node::ConstraintApp(inner)) =
            self.terms[head]
        {
            applications.push(node);
            head = inner;
        }
        let Node::Var(function) = self.terms[head] else { return None };
        let mut header = self.past_written_types(self.headers[function.index()]?);
        let enter = |header: Expr| Some(self.past_written_types(abstraction_body(self.terms[header])?));
        for application in applications.into_iter().rev() {
            if let Node::App(_, argument) = application {
                // Inference fills in the `@l` and `@*` that are left out.
                while self.is_polymorphic && !matches!(self.terms[header], Node::Lam { .. }) {
                    header = enter(header)?;
                }
                self.may_give_later(self.terms[header], argument).then_some(())?;
            } else if !self.is_polymorphic || matches!(self.terms[header], Node::Lam { .. }) {
                return None;
            }
            header = enter(header)?;
        }
        Some(header)
    }

    /// Whether `function` may be given `argument` at each later call instead. In the bare core that must not cost a
    /// program its acceptance, so no written label may limit the pc of the call.
    fn may_give_later(&self, function: Node, argument: Expr) -> bool {
        let Node::Lam { ty, latent, .. } = function else { return false };
        let is_free = match self.calculus {
            Calculus::FgMinus => latent == Label::HOLE && ty == Type::HOLE,
            _ => latent == Label::HOLE || latent == Label::TOP,
        };
        let is_simple = || is_free && self.terms.children(argument).is_empty();
        (self.is_polymorphic || is_simple()) && self.is_value(argument)
    }

    fn past_written_types(&self, expr: Expr) -> Expr {
        if self.is_polymorphic { without_ascriptions(self.terms, expr) } else { expr }
    }
}
