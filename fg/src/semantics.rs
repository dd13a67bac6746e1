//! The big-step semantics of FG and FG⁻, `(H, e) ⇓ (H', v)`: Figure 4 of the paper.
//!
//! Here are the rules that use the heap. The others are the same in CG, and are in [`Evaluator::shared_rule`].

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_runtime::big_step::{Env, Evaluated, Evaluator, Form};
use flowgrain_runtime::{Outcome, RunError, Value};

/// Evaluates a program on its inputs, from the empty heap.
pub fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
    let mut evaluator = Evaluator::new(program, limits, rule);
    let result = evaluator.body(inputs)?;
    evaluator.finish(result)
}

fn rule(evaluator: &mut Evaluator<'_>, expr: Expr, env: Env) -> Evaluated {
    match evaluator.node(expr) {
        // fg-ref. The location is fresh for H', the heap after the operand ran; the paper has H.
        Node::New { value: e, .. } => {
            let v = evaluator.eval(e, env)?;
            Ok(evaluator.allocate(v))
        }

        // fg-deref. It reads H', the heap after the operand ran; the paper has H.
        Node::Deref(e) => {
            let a = evaluator.eval_location(e, env)?;
            Ok(evaluator.heap[a])
        }

        // fg-assign
        Node::Assign(e1, e2) => {
            let a = evaluator.eval_location(e1, env)?;
            let v = evaluator.eval(e2, env)?;
            evaluator.heap[a] = v;
            Ok(evaluator.make(Form::Unit))
        }

        _ => evaluator.shared_rule(expr, env),
    }
}
