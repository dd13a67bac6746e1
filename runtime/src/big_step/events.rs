//! What the calculi share of the rules for named outputs and releases, which the paper does not have.

use flowgrain_kernel::term::{Binder, Expr, Items, Node};

use super::{Env, Evaluated, Evaluator, Val};
use crate::view::Values;
use crate::{Event, Outlet, RunError};

impl Evaluator<'_> {
    /// Adds the event of `expr` to the run's list, and gives `value` back.
    pub fn event(&mut self, expr: Expr, outlet: Outlet, value: Val) -> Evaluated {
        let span = self.program.terms.span(expr);
        self.kept.size = self.measure(vec![value], self.kept.size, self.limits).map_err(|e| e.of_event(span))?;
        self.kept.events.push(Event { outlet, value: self.copy(value) });
        Ok(value)
    }

    /// Evaluates the arguments of a release from left to right. Gives its body, with those for its parameters.
    pub fn release_body(
        &mut self,
        expr: Expr,
        binder: Binder,
        arguments: Items,
        env: Env,
    ) -> Result<(Expr, Env), RunError> {
        let values = self.eval_all(arguments, env)?;
        let release = self.lookup(env, binder).and_then(|closure| self.code_of(self.form(closure)));
        let Some((Node::Release { parameters, body, .. }, env)) = release else { return Err(self.stuck(expr)) };
        let parameters = self.program.terms.binders(parameters).iter().zip(values);
        Ok((body, parameters.fold(env, |env, (&parameter, value)| self.bind(env, parameter, value))))
    }
}
