//! `(H, e) ⇓ (H', v)`, for FG and FG⁻ (Figure 4). [`Context::evaluate`](crate::Context::evaluate) applies it.
//!
//! Labels play no part. The heap passes through the premises from left to right.
//!
//! | rule | term | premises | value |
//! |---|---|---|---|
//! | val | `v` | | `v` |
//! | app | `e₁ e₂` | `e₁ ⇓ λx. e`, `e₂ ⇓ v₂`, `e[v₂/x] ⇓ v` | `v` |
//! | FE, CE | `e @ℓ`, `e @*` | `e ⇓ Λ e'` or `ν e'`, `e' ⇓ v` | `v` |
//! | prod, inl, inr | `(e₁, e₂)`, `inl e` | `e₁ ⇓ v₁`, `e₂ ⇓ v₂` | the constructor over the values |
//! | fst, snd | `fst e` | `e ⇓ (v₁, v₂)` | `v₁` |
//! | case1, case2 | `case e of inl x -> e₁ …` | `e ⇓ inl v₁`, `e₁[v₁/x] ⇓ v` | `v` |
//! | ref | `new e` | `e ⇓ v`; a fresh `a` comes to hold `v` | `a` |
//! | deref | `!e` | `e ⇓ a` | `H(a)` |
//! | assign | `e₁ := e₂` | `e₁ ⇓ a`, `e₂ ⇓ v`; `a` comes to hold `v` | `()` |
//! | arrayMake | `Array.make e₁ e₂` | `e₁ ⇓ n`, `e₂ ⇓ v`, `0 ≤ n ≤ 2³²`; `n` fresh locations come to hold `v` | their row |
//! | arrayGet | `e₁.(e₂)` | `e₁ ⇓ a₀ … aₙ₋₁`, `e₂ ⇓ i`, `0 ≤ i < n` | `H(aᵢ)` |
//! | arraySet | `e₁.(e₂) := e₃` | likewise, and `e₃ ⇓ v`; `aᵢ` comes to hold `v` | `()` |
//! | assert | `assert e` | `e ⇓ true` | `()` |
//! | send | `screen e` | `e ⇓ v`; the event `screen: v` happens | `()` |
//! | invoke | `r e₁ … eₙ`, where `r x₁ … xₙ = e` | each `eᵢ ⇓ vᵢ`, `e[vᵢ/xᵢ] ⇓ v`; the event `r: v` happens | `v` |
//! | raise | `raise (K e₁ … eₙ)` | each `eᵢ ⇓ vᵢ` | the exception `K v₁ … vₙ`, which ends each pending rule up to a `try` |
//! | try | `try e with arms end` | `e` gives a value; or an exception, and the first arm that fits is evaluated | that of `e` or of the arm |
//!
//! Where only a bound or an `assert` fails, the run stops. Operators, `if`, `let`, lists, declared data and patterns
//! evaluate as in ML. All but the rules for cells and events are shared with CG.

use flowgrain_core::Semantics;
use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_runtime::big_step::{Env, Evaluated, Evaluator, Form};
use flowgrain_runtime::{History, Outcome, Outlet, RunError, Value};

use crate::typing::Fg;

/// Evaluates a program on its inputs, from the empty heap.
#[doc(hidden)]
pub fn history(program: &Program, inputs: &[Value], limits: &Limits) -> History {
    let mut evaluator = Evaluator::new(program, limits, rule);
    let result = evaluator.body(inputs);
    evaluator.finish(result)
}

/// The outcome of [`history`].
#[doc(hidden)]
pub fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
    history(program, inputs, limits).outcome
}

fn rule(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    let node = evaluator.node(expr);

    // fg-ref. The location is fresh for H', the heap after the operand ran; the paper has H.
    if let Node::New { value: e, .. } = node {
        let v = evaluator.eval(e, env)?;
        return Ok(evaluator.allocate(v));
    }

    // fg-deref. It reads H', the heap after the operand ran; the paper has H.
    if let Node::Deref(e) = node {
        let a = evaluator.eval_location(e, env)?;
        return Ok(evaluator.heap[a]);
    }

    // fg-assign
    if let Node::Assign(e1, e2) = node {
        let a = evaluator.eval_location(e1, env)?;
        let v = evaluator.eval(e2, env)?;
        evaluator.heap[a] = v;
        return Ok(evaluator.make(Form::Unit));
    }

    // fg-send
    if let Node::Send { channel, value: e } = node {
        let v = evaluator.eval(e, env)?;
        evaluator.event(expr, Outlet::Output(channel), v)?;
        return Ok(evaluator.make(Form::Unit));
    }

    // fg-invoke
    if let Node::Invoke { release, binder, arguments } = node {
        let (body, env) = evaluator.release_body(expr, binder, arguments, env)?;
        let v = evaluator.eval(body, env)?;
        return evaluator.event(expr, Outlet::Release(release), v);
    }

    evaluator.shared_rule(expr, env)
}

impl Semantics for Fg {
    fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
        evaluate(program, inputs, limits)
    }
}
