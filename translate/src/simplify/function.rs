//! The laws of functions.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::block::{Effect, Form, Step, Value};
use super::reduce::Reducer;
use super::shape::is_function;

impl Reducer<'_> {
    /// β: applies a function that is used nowhere else, to a value, a label or a constraint.
    pub(super) fn call(&mut self, call: Expr, function: Value, argument: Option<Value>) -> Value {
        let terms = &self.source.program().terms;
        let Form::Function(lambda, substitution) = function.form else {
            let operands: Vec<_> = [function].into_iter().chain(argument).map(|value| self.share(value)).collect();
            // In a monadic calculus, it is forcing that has the effects.
            let is_pure = self.source.program().calculus.is_monadic() && self.computation(call).is_none();
            return self.residual(call, &operands, if is_pure { Effect::None } else { Effect::Any });
        };
        let label = if let Node::LabelApp(_, label) = terms[call] { self.labels.label(label) } else { Label::ERROR };
        let outer = std::mem::replace(&mut self.labels.current, substitution);
        if let (Node::Lam { param, ty, .. }, Some(argument)) = (terms[lambda], argument) {
            let argument = self.ascribe(argument, ty);
            self.define(param, argument);
        } else if let Node::LabelLam { variable, .. } = terms[lambda] {
            self.labels.extend(variable, label);
        }
        let result = self.term(terms.children(lambda)[0]);
        self.labels.current = outer;
        result
    }

    /// Writes a function that stays, without the parameters that it does not need.
    pub(super) fn function(&mut self, lambda: Expr) -> Expr {
        let terms = &self.source.program().terms;
        let outer = (std::mem::replace(&mut self.out.span, terms.span(lambda)), self.labels.current);
        let (body, needless) = (terms.children(lambda)[0], self.needless.functions.get(&lambda).copied());
        if let (Node::LabelLam { variable, .. }, Some(Some(label))) = (terms[lambda], needless) {
            let label = self.labels.label(label);
            self.labels.extend(variable, label);
        }
        let binds_label = usize::from(needless.is_none() && matches!(terms[lambda], Node::LabelLam { .. }));
        self.label_depth += binds_label;
        let mut function = deep(|| if is_function(terms[body]) { self.function(body) } else { self.body(body) });
        self.label_depth -= binds_label;
        if needless.is_none() {
            let node = self.annotated(lambda, &[function]);
            function = self.out.add(node);
        }
        (self.out.span, self.labels.current) = outer;
        function
    }

    /// The body of a function or of the program, which runs at a level of its own.
    pub(super) fn body(&mut self, expr: Expr) -> Expr {
        let node = self.source.program().terms[expr];
        let start = if let Node::At(start, _) = node { Some(self.labels.label(start)) } else { None };
        let body = self.body_from(start.unwrap_or(Label::BOT), expr);
        start.map_or(body, |start| self.out.add(Node::At(start, body)))
    }

    fn body_from(&mut self, level: Label, expr: Expr) -> Expr {
        let outer = std::mem::replace(&mut self.out.level, level);
        let block = self.block(expr, None);
        self.out.level = outer;
        self.out.close(block, self.computation(expr).is_some())
    }

    /// A release is policy, so it counts as an effect: it is neither dropped nor moved, even if nothing calls it.
    pub(super) fn define_release(&mut self, binder: Binder, value: Expr) {
        let program = self.source.program();
        let Node::Release { release, parameters, body } = program.terms[value] else { return };
        let result = self.labels.store.as_labeled(program.effects[release].result.ty);
        let body = self.body_from(result.map_or(Label::BOT, |(label, _)| label), body);
        let value = self.out.terms.add(Node::Release { release, parameters, body }, program.terms.span(value));
        self.out.push(binder, Step::Let(value), Effect::Any, self.out.level);
    }
}
