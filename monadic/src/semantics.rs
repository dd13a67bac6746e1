//! The big-step semantics of CG and SLIO* (Figure 13). `Context::evaluate` applies it.
//!
//! Labels play no part. Pure evaluation, `e ⇓ v`, never touches the heap, and a monadic form is one of its values.
//! Operators, `if`, `let`, lists, declared data and patterns evaluate as in ML.
//!
//! | rule | term | premises | value |
//! |---|---|---|---|
//! | val | `v`, a monadic form | | itself |
//! | Lb | `Lb e` | `e ⇓ v` | `Lb v` |
//! | app | `e₁ e₂` | `e₁ ⇓ λx. e`, `e₂ ⇓ v₂`, `e[v₂/x] ⇓ v` | `v` |
//! | FE, CE | `e @ℓ`, `e @*` | `e ⇓ Λ e'` or `ν e'`, `e' ⇓ v` | `v` |
//! | prod, inl, inr | `(e₁, e₂)`, `inl e` | `e₁ ⇓ v₁`, `e₂ ⇓ v₂` | the constructor over the values |
//! | fst, snd | `fst e` | `e ⇓ (v₁, v₂)` | `v₁` |
//! | case1, case2 | `case e of inl x -> e₁ …` | `e ⇓ inl v₁`, `e₁[v₁/x] ⇓ v` | `v` |
//!
//! Forcing, `(H, v) ⇓ᶠ (H', v')`, carries a monadic form out. `e ⇓⇓ v` is `e ⇓ m` and then `m ⇓ᶠ v`.
//!
//! | rule | form | premises | result |
//! |---|---|---|---|
//! | ret | `ret e` | `e ⇓ v` | `v` |
//! | bind | `bind x = e₁ in e₂` | `e₁ ⇓⇓ v₁`, `e₂[v₁/x] ⇓⇓ v` | `v` |
//! | unlabel | `unlabel e` | `e ⇓ Lb v` | `v` |
//! | toLabeled | `toLabeled e` | `e ⇓⇓ v` | `Lb v` |
//! | ref | `new e` | `e ⇓ Lb v`; a fresh `a` comes to hold `Lb v` | `a` |
//! | deref | `!e` | `e ⇓ a` | `H(a)` |
//! | assign | `e₁ := e₂` | `e₁ ⇓ a`, `e₂ ⇓ Lb v`; `a` comes to hold `Lb v` | `()` |
//! | effect | `assert e`, `Array.make e₁ e₂`, `e₁.(e₂)`, … | as in FG, with `Lb v` in the cells | as in FG |
//! | send | `screen e` | `e ⇓ Lb v`; the event `screen: Lb v` happens | `()` |
//! | invoke | `r e₁ … eₙ`, where `r x₁ … xₙ = e` | each `eᵢ ⇓ vᵢ`, `e[vᵢ/xᵢ] ⇓⇓ v`; the event `r: Lb v` happens | `Lb v` |
//! | raise, try | `raise (K e₁ … eₙ)`, `try e with …` | as in FG, where the body and the arm that is taken are forced | as in FG |

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{self, Expr, Node};
use flowgrain_runtime::big_step::{Env, Evaluated, Evaluator, Form, Val};
use flowgrain_runtime::{History, Outcome, Outlet, RunError, Value};

/// Evaluates a program on its inputs and, if that gives a computation, forces it from the empty heap.
#[doc(hidden)]
pub fn history(program: &Program, inputs: &[Value], limits: &Limits) -> History {
    let mut evaluator = Evaluator::new(program, limits, pure_rule);
    let result = evaluator.body(inputs).and_then(|value| match evaluator.form(value) {
        Form::Closure(expr, env) if !evaluator.is_function(expr) => force(&mut evaluator, expr, env),
        _ => Ok(value),
    });
    evaluator.finish(result)
}

/// The outcome of [`history`].
#[doc(hidden)]
pub fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
    history(program, inputs, limits).outcome
}

fn pure_rule(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    let node = evaluator.node(expr);

    // cg-val
    if is_monadic_form(node) {
        return Ok(evaluator.make(Form::Closure(expr, env)));
    }

    // cg-Lb
    if let Node::Lb(_, e) = node {
        let v = evaluator.eval(e, env)?;
        return Ok(evaluator.make(Form::Lb(v)));
    }

    // `at` speaks only to the type checker.
    if let Node::At(_, e) = node {
        return evaluator.eval(e, env);
    }

    evaluator.shared_rule(expr, env)
}

fn is_monadic_form(node: Node) -> bool {
    use Node::*;
    matches!(node, Ret(_) | Bind { .. } | Unlabel(_) | ToLabeled(_) | New { .. } | Deref(_) | Assign(..))
        || matches!(node, Send { .. } | Invoke { .. })
        || matches!(node, Surface(term::Surface::Raise { .. } | term::Surface::Try { .. }))
        || matches!(node, Primitive { op, .. } if op.is_effect())
}

fn force(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    evaluator.premise(expr, |evaluator| forcing_rule(evaluator, expr, env))
}

fn forcing_rule(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    let node = evaluator.node(expr);

    // cg-ret
    if let Node::Ret(e) = node {
        return evaluator.eval(e, env);
    }

    // cg-bind
    if let Node::Bind { binder: x, value: e1, body: e2 } = node {
        let v1 = eval_and_force(evaluator, e1, env)?;
        let env = evaluator.bind(env, x, v1);
        return eval_and_force(evaluator, e2, env);
    }

    // cg-unlabel
    if let Node::Unlabel(e) = node {
        return Ok(eval_labeled(evaluator, e, env)?.1);
    }

    // cg-toLabeled
    if let Node::ToLabeled(e) = node {
        let v = eval_and_force(evaluator, e, env)?;
        return Ok(evaluator.make(Form::Lb(v)));
    }

    // cg-ref
    if let Node::New { value: e, .. } = node {
        let (labeled, _) = eval_labeled(evaluator, e, env)?;
        return Ok(evaluator.allocate(labeled));
    }

    // cg-deref
    if let Node::Deref(e) = node {
        let a = evaluator.eval_location(e, env)?;
        return Ok(evaluator.heap[a]);
    }

    // cg-assign
    if let Node::Assign(e1, e2) = node {
        let a = evaluator.eval_location(e1, env)?;
        let (labeled, _) = eval_labeled(evaluator, e2, env)?;
        evaluator.heap[a] = labeled;
        return Ok(evaluator.make(Form::Unit));
    }

    // cg-send
    if let Node::Send { channel, value: e } = node {
        let (labeled, _) = eval_labeled(evaluator, e, env)?;
        evaluator.event(expr, Outlet::Output(channel), labeled)?;
        return Ok(evaluator.make(Form::Unit));
    }

    // cg-invoke
    if let Node::Invoke { release, binder, arguments } = node {
        let (body, env) = evaluator.release_body(expr, binder, arguments, env)?;
        let v = eval_and_force(evaluator, body, env)?;
        let labeled = evaluator.make(Form::Lb(v));
        return evaluator.event(expr, Outlet::Release(release), labeled);
    }

    // `raise` and `try`
    if let Node::Surface(form) = node {
        return evaluator.surface_rule(expr, form, env, eval_and_force);
    }

    // `assert`, and what makes, reads or writes an array
    if let Node::Primitive { op, operands, .. } = node {
        return evaluator.primitive(expr, op, operands, env);
    }

    Err(evaluator.stuck(expr))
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
