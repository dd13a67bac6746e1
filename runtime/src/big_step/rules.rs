//! The rules that Figure 4 (FG) and Figure 13 (CG, and SLIO*) have in common, and those of our additions.
//!
//! FG threads the heap through the premises from left to right, which is the order that they run in here.

use flowgrain_kernel::term::{BinaryOp, Expr, Node, Side, UnaryOp};

use super::{Env, Evaluated, Evaluator, Form};
use crate::primitives::{Relation, arithmetic};

impl Evaluator<'_> {
    /// Applies the shared rule for `expr`. A calculus comes here with the forms that it has no rule of its own for.
    pub fn shared_rule(&mut self, expr: Expr, env: Env) -> Evaluated {
        let (program, stuck) = (self.program, Err(self.stuck(expr)));
        let form = match self.node(expr) {
            // fg-val, cg-val
            Node::Var(x) => return self.lookup(env, x).map_or(stuck, Ok),
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => Form::Closure(expr, env),

            // fg-app, cg-app
            Node::App(e1, e2) => {
                let (function, v2) = (self.eval_form(e1, env)?, self.eval(e2, env)?);
                let Some((Node::Lam { param, body, .. }, env)) = self.code_of(function) else { return stuck };
                let env = self.bind(env, param, v2);
                return self.eval(body, env);
            }

            // fg-prod, cg-prod
            Node::Pair(e1, e2) => Form::Pair(self.eval(e1, env)?, self.eval(e2, env)?),

            // fg-fst, fg-snd, cg-fst, cg-snd
            Node::Project(side, e) => {
                let Form::Pair(v1, v2) = self.eval_form(e, env)? else { return stuck };
                return Ok(side.pick(v1, v2));
            }

            // fg-inl, fg-inr, cg-inl, cg-inr
            Node::Inject { side, value: e, .. } => Form::Inject(side, self.eval(e, env)?),

            Node::Case { subject: e, left: x, on_left: e1, right: y, on_right: e2 } => {
                let (branch, env) = match self.eval_form(e, env)? {
                    // fg-case1, cg-case1
                    Form::Inject(Side::Left, v) => (e1, self.bind(env, x, v)),
                    // fg-case2, cg-case2
                    Form::Inject(Side::Right, v) => (e2, self.bind(env, y, v)),
                    _ => return stuck,
                };
                return self.eval(branch, env);
            }

            // fg-FE, SLIO*-Sem-FE
            Node::LabelApp(e, _) => {
                let function = self.eval_form(e, env)?;
                let Some((Node::LabelLam { body, .. }, env)) = self.code_of(function) else { return stuck };
                return self.eval(body, env);
            }

            // fg-CE, SLIO*-Sem-CE
            Node::ConstraintApp(e) => {
                let function = self.eval_form(e, env)?;
                let Some((Node::ConstraintLam { body, .. }, env)) = self.code_of(function) else { return stuck };
                return self.eval(body, env);
            }

            // The forms from here on are not in the paper.
            Node::Release { .. } => Form::Closure(expr, env),
            Node::Unit => Form::Unit,
            Node::Int(n) => Form::Int(n),
            Node::Bool(b) => Form::Bool(b),
            Node::Str(text) => Form::Str(program.store.text(text).into()),
            Node::Nil(_) => Form::Nil,
            Node::Ascribe(e, _) => return self.eval(e, env),
            Node::Unary(op, e) => match (op, self.eval_form(e, env)?) {
                (UnaryOp::Negate, Form::Int(n)) => Form::Int(n.wrapping_neg()),
                (UnaryOp::Not, Form::Bool(b)) => Form::Bool(!b),
                _ => return stuck,
            },
            Node::Binary(op @ (BinaryOp::Equal | BinaryOp::NotEqual), e1, e2) => {
                let (v1, v2) = (self.eval(e1, env)?, self.eval(e2, env)?);
                Form::Bool(self.equal(expr, v1, v2)? == (op == BinaryOp::Equal))
            }
            Node::Binary(op, e1, e2) => {
                let Some(form) = operator(op, self.eval_form(e1, env)?, self.eval_form(e2, env)?) else { return stuck };
                form
            }
            Node::If { condition, then, otherwise, .. } => {
                let Form::Bool(holds) = self.eval_form(condition, env)? else { return stuck };
                return self.eval(if holds { then } else { otherwise }, env);
            }
            Node::Let { binder, value, body } => {
                let value = self.eval(value, env)?;
                let env = self.bind(env, binder, value);
                return self.eval(body, env);
            }
            Node::LetRec { group, body } => {
                // The closures are made in the environment that binds them all.
                let group = program.terms.group(group);
                let closures: Vec<_> = group.iter().map(|_| self.make(Form::Unit)).collect();
                let env = group.iter().zip(&closures).fold(env, |env, (f, &closure)| self.bind(env, f.binder, closure));
                for (function, closure) in group.iter().zip(closures) {
                    self.forms[closure.index()] = self.eval_form(function.value, env)?;
                }
                return self.eval(body, env);
            }
            Node::List(items) => {
                let items = self.eval_all(items, env)?;
                return Ok(self.list(items));
            }
            Node::Cons(e1, e2) => Form::Cons(self.eval(e1, env)?, self.eval(e2, env)?),
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                return match self.eval_form(subject, env)? {
                    Form::Nil => self.eval(on_nil, env),
                    Form::Cons(v1, v2) => {
                        let env = self.bind(env, head, v1);
                        let env = self.bind(env, tail, v2);
                        self.eval(on_cons, env)
                    }
                    _ => stuck,
                };
            }
            Node::Construct { constructor, fields, .. } => Form::Data(constructor, self.eval_all(fields, env)?.into()),
            Node::Match { subject, arms } => return self.match_variant(expr, subject, arms, env),
            Node::Field { record, name, .. } => {
                let record = self.eval(record, env)?;
                return self.field_of(record, name).map_or(stuck, |(_, fields, position)| Ok(fields[position]));
            }
            Node::Primitive { op, operands, .. } => return self.primitive(expr, op, operands, env),
            Node::Surface(form) => return self.surface_rule(expr, form, env, |this, e, env| this.eval(e, env)),
            // Each calculus has rules of its own for these, or lacks them.
            Node::New { .. }
            | Node::Deref(_)
            | Node::Assign(..)
            | Node::Lb(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::At(..)
            | Node::Send { .. }
            | Node::Invoke { .. }
            | Node::Error => return stuck,
        };
        Ok(self.make(form))
    }

    /// The term and the environment of a closure.
    pub fn code_of(&self, form: Form) -> Option<(Node, Env)> {
        if let Form::Closure(expr, env) = form { Some((self.node(expr), env)) } else { None }
    }

    /// Whether `expr` is a λ, Λ or ν.
    pub fn is_function(&self, expr: Expr) -> bool {
        matches!(self.node(expr), Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
    }
}

fn operator(op: BinaryOp, a: Form, b: Form) -> Option<Form> {
    Some(match (a, b, Relation::of(op)) {
        (Form::Int(a), Form::Int(b), None) => Form::Int(arithmetic(op, a, b)?),
        (Form::Int(a), Form::Int(b), Some(relation)) => Form::Bool(relation.holds(a, b)),
        (Form::Str(a), Form::Str(b), Some(relation)) => Form::Bool(relation.holds(a.chars().cmp(b.chars()) as i64, 0)),
        (Form::Str(a), Form::Str(b), None) if op == BinaryOp::Concat => Form::Str([a, b].concat().into()),
        _ => return None,
    })
}
