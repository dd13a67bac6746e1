//! The big-step semantics of CG and SLIO*: Figure 13 of the paper, whose rules SLIO* shares.
//!
//! Pure evaluation, `e ⇓ v`, never touches the heap, and a monadic form is one of its values. Forcing,
//! `(H, v) ⇓ᶠ (H', v')`, carries such a form out. The pure rules that FG has too are in [`Evaluator::shared_rule`].

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_runtime::big_step::{Env, Evaluated, Evaluator, Form, Val};
use flowgrain_runtime::{Outcome, RunError, Value};

/// Evaluates a program on its inputs and, if that gives a computation, forces it from the empty heap.
pub fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
    let mut evaluator = Evaluator::new(program, limits, pure_rule);
    let value = evaluator.body(inputs)?;
    let result = match evaluator.form(value) {
        Form::Closure(expr, env) if !evaluator.is_function(expr) => force(&mut evaluator, expr, env)?,
        _ => value,
    };
    evaluator.finish(result)
}

fn pure_rule(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    use Node::*;
    match evaluator.node(expr) {
        // cg-val
        Ret(_) | Bind { .. } | Unlabel(_) | ToLabeled(_) | New { .. } | Deref(_) | Assign(..) => {
            Ok(evaluator.make(Form::Closure(expr, env)))
        }

        // cg-Lb
        Lb(_, e) => {
            let v = evaluator.eval(e, env)?;
            Ok(evaluator.make(Form::Lb(v)))
        }

        // `at` speaks only to the type checker.
        At(_, e) => evaluator.eval(e, env),

        _ => evaluator.shared_rule(expr, env),
    }
}

fn force(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    evaluator.premise(expr, |evaluator| match evaluator.node(expr) {
        // cg-ret
        Node::Ret(e) => evaluator.eval(e, env),

        // cg-bind
        Node::Bind { binder: x, value: e1, body: e2 } => {
            let v1 = eval_and_force(evaluator, e1, env)?;
            let env = evaluator.bind(env, x, v1);
            eval_and_force(evaluator, e2, env)
        }

        // cg-unlabel
        Node::Unlabel(e) => Ok(eval_labeled(evaluator, e, env)?.1),

        // cg-toLabeled
        Node::ToLabeled(e) => {
            let v = eval_and_force(evaluator, e, env)?;
            Ok(evaluator.make(Form::Lb(v)))
        }

        // cg-ref
        Node::New { value: e, .. } => {
            let (labeled, _) = eval_labeled(evaluator, e, env)?;
            Ok(evaluator.allocate(labeled))
        }

        // cg-deref
        Node::Deref(e) => {
            let a = evaluator.eval_location(e, env)?;
            Ok(evaluator.heap[a])
        }

        // cg-assign
        Node::Assign(e1, e2) => {
            let a = evaluator.eval_location(e1, env)?;
            let (labeled, _) = eval_labeled(evaluator, e2, env)?;
            evaluator.heap[a] = labeled;
            Ok(evaluator.make(Form::Unit))
        }

        _ => Err(evaluator.stuck(expr)),
    })
}

/// `e ⇓ v` and `(H, v) ⇓ᶠ (H', v')`.
fn eval_and_force(evaluator: &mut Evaluator<'_>, e: Expr, env: Env) -> Evaluated {
    let Form::Closure(computation, env) = evaluator.eval_form(e, env)? else { return Err(evaluator.stuck(e)) };
    force(evaluator, computation, env)
}

/// `e ⇓ Lb v`, giving `Lb v` and `v`.
fn eval_labeled(evaluator: &mut Evaluator<'_>, e: Expr, env: Env) -> Result<(Val, Val), RunError> {
    let labeled = evaluator.eval(e, env)?;
    let Form::Lb(v) = evaluator.form(labeled) else { return Err(evaluator.stuck(e)) };
    Ok((labeled, v))
}
