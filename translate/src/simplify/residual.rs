//! Writes down the steps that no law removes, and notes what is known of their results.

use flowgrain_kernel::store::{Base, Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Part};

use super::block::{Effect, Known, Step, Value};
use super::reduce::Reducer;
use super::shape::is_application;

impl Reducer<'_> {
    pub(super) fn primitive(&mut self, expr: Expr, effect: Effect) -> Value {
        let children = self.source.program().terms.children(expr);
        let operands: Vec<_> = children.into_iter().map(|child| self.operand(child)).collect();
        self.residual(expr, &operands, effect)
    }

    /// Writes the source's step at `expr` as a statement, on new operands.
    pub(super) fn residual(&mut self, expr: Expr, operands: &[Value], effect: Effect) -> Value {
        let operands: Vec<_> = operands.iter().map(|&operand| self.out.write(operand)).collect();
        let node = self.annotated(expr, &operands);
        match self.computation(expr) {
            None => self.name(node, effect),
            Some((reads, result)) => {
                let reads = if is_application(node) { self.labels.label(reads) } else { Label::BOT };
                let binder = self.fresh(self.hint(result));
                self.force(binder, node, effect, reads)
            }
        }
    }

    /// `let v = node`.
    pub(super) fn name(&mut self, node: Node, effect: Effect) -> Value {
        let (binder, step) = (self.fresh("v"), Step::Let(self.out.add(node)));
        self.out.push(binder, step, effect, self.out.level)
    }

    /// The source's node at `expr`, with these children and with the current substitution in its labels.
    pub(super) fn annotated(&mut self, expr: Expr, children: &[Expr]) -> Node {
        let node = self.out.terms.map(self.source.program().terms[expr], |part| match part {
            Part::Type(ty) => *ty = self.labels.ty(*ty),
            Part::Label(label) => *label = self.labels.label(*label),
            Part::Constraints(constraints) => *constraints = self.labels.constraints(*constraints),
            Part::Child(_) | Part::Bind(_) | Part::Unbind(_) | Part::Use(_) => {}
        });
        self.out.terms.with_children(node, children)
    }

    /// The second label and the result of a source term's type, if it is a computation.
    pub(super) fn computation(&self, expr: Expr) -> Option<(Label, Type)> {
        let TypeNode::Monad { to, value, .. } = self.labels.store.ty(self.source.type_of(expr)) else { return None };
        Some((to, value))
    }

    /// A name for a variable of this type.
    pub(super) fn hint(&self, ty: Type) -> &'static str {
        match self.labels.store.ty(ty) {
            TypeNode::Base(Base::Int) => "n",
            TypeNode::Base(Base::Bool) => "b",
            TypeNode::Base(Base::String) => "s",
            TypeNode::Pair(..) => "p",
            TypeNode::List(_) => "xs",
            TypeNode::Ref(_) => "r",
            TypeNode::Array(_) => "a",
            TypeNode::Data(..) => "d",
            TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } => "f",
            TypeNode::Labeled(..) => "v",
            TypeNode::Base(Base::Unit)
            | TypeNode::Sum(..)
            | TypeNode::Monad { .. }
            | TypeNode::Parameter(_)
            | TypeNode::Hole
            | TypeNode::Error => "x",
        }
    }

    pub(super) fn fresh(&mut self, hint: &str) -> Binder {
        self.out.fresh(self.labels.store.symbol(hint))
    }

    pub(super) fn learn(&mut self, value: Value, known: Known) -> Value {
        self.out.known.extend(value.variable().map(|binder| (binder, known)));
        value
    }

    pub(super) fn known(&self, value: Value) -> Option<Known> {
        self.out.known.get(&value.variable()?).copied()
    }

    /// What is known of a value that the user has not named, and so would not miss.
    pub(super) fn known_of_ours(&self, value: Value) -> Option<Known> {
        self.known(value).filter(|_| value.variable().is_some_and(|binder| self.out.is_generated(binder)))
    }

    /// `()`, for the result of a statement that can return nothing else.
    pub(super) fn as_unit(&mut self, result: Value) -> Value {
        result.variable().into_iter().for_each(|binder| self.out.variables[binder.index()].is_unit = true);
        self.out.atom(Node::Unit)
    }
}
