//! The rules for the forms that are lowered before labels are inferred. They are what lowering must preserve.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{Clauses, Expr, Pattern, PatternNode, Surface};

use super::{Env, Evaluated, Evaluator, Form, Rules, Val};
use crate::RunError;

impl Evaluator<'_> {
    /// `run` is the judgement for the body and the arms of a `try`: in CG and SLIO* they are computations, and are forced.
    pub fn surface_rule(&mut self, expr: Expr, form: Surface, env: Env, run: Rules) -> Evaluated {
        match form {
            Surface::Match { subject, clauses, .. } => {
                let value = self.eval(subject, env)?;
                let (arm, env) = self.arm_for(value, clauses, env)?.ok_or(self.stuck(expr))?;
                self.eval(arm, env)
            }

            // A copy of the record, with another value for one field.
            Surface::Update { record, name, value, .. } => {
                let (record, value) = (self.eval(record, env)?, self.eval(value, env)?);
                let (constructor, mut fields, position) = self.field_of(record, name).ok_or(self.stuck(expr))?;
                fields[position] = value;
                Ok(self.make(Form::Data(constructor, fields.into())))
            }

            // A premise that raises makes the conclusion of any rule but that of `try` raise too.
            Surface::Raise { exception, fields } => {
                let fields = self.eval_all(fields, env)?;
                let exception = self.make(Form::Data(exception, fields.into()));
                self.raise(expr, exception)
            }

            // An exception of the body is matched, and one that no arm fits is raised again.
            Surface::Try { body, clauses } => {
                let outcome = run(self, body, env);
                let Some(exception) = self.raised.take() else { return outcome };
                match self.arm_for(exception, clauses, env)? {
                    Some((arm, env)) => run(self, arm, env),
                    None => self.raise(expr, exception),
                }
            }
        }
    }

    /// Unless a `try` takes `exception`, no rule applies.
    fn raise(&mut self, expr: Expr, exception: Val) -> Evaluated {
        self.raised = Some(exception);
        Err(self.stuck(expr))
    }

    /// The first arm whose pattern fits `value` and whose guard holds. A guard is evaluated at most once.
    fn arm_for(&mut self, value: Val, clauses: Clauses, env: Env) -> Result<Option<(Expr, Env)>, RunError> {
        for clause in self.program.terms.clauses(clauses) {
            let Some(env) = self.fit(clause.pattern, value, env) else { continue };
            match clause.guard.map(|guard| self.eval_form(guard, env)).transpose()? {
                None | Some(Form::Bool(true)) => return Ok(Some((clause.body, env))),
                Some(Form::Bool(false)) => {}
                Some(_) => return Err(self.stuck(clause.body)),
            }
        }
        Ok(None)
    }

    /// `env` with the variables of `pattern`, if `value` fits it. Of `p | q`, the first that fits gives them.
    fn fit(&mut self, pattern: Pattern, value: Val, env: Env) -> Option<Env> {
        let program = self.program;
        self.steps += 1;
        let (node, form) = (program.terms.pattern(pattern), self.form(value));
        deep(|| match (node, form) {
            (PatternNode::Wildcard, _) | (PatternNode::Unit, Form::Unit) | (PatternNode::Nil, Form::Nil) => Some(env),
            (PatternNode::Bind(binder), _) => Some(self.bind(env, binder, value)),
            (PatternNode::Ascribe(inner, _), _) => self.fit(inner, value, env),
            (PatternNode::Or(p, q), _) => self.fit(p, value, env).or_else(|| self.fit(q, value, env)),
            (PatternNode::Int(m), Form::Int(n)) => (m == n).then_some(env),
            (PatternNode::Bool(a), Form::Bool(b)) => (a == b).then_some(env),
            (PatternNode::Str(written), Form::Str(text)) => (program.store.text(written) == &*text).then_some(env),
            (PatternNode::Pair(p, q), Form::Pair(a, b)) | (PatternNode::Cons(p, q), Form::Cons(a, b)) => {
                self.fit(p, a, env).and_then(|env| self.fit(q, b, env))
            }
            (PatternNode::Inject(wanted, p), Form::Inject(side, inner)) if wanted == side => self.fit(p, inner, env),
            (PatternNode::Construct(wanted, parts), Form::Data(constructor, fields)) if wanted == constructor => {
                let mut parts = program.terms.subpatterns(parts).iter().zip(&*fields);
                parts.try_fold(env, |env, (part, &field)| self.fit(part.pattern, field, env))
            }
            (PatternNode::Record(_, parts), Form::Data(constructor, fields)) => {
                program.terms.subpatterns(parts).iter().try_fold(env, |env, part| {
                    let field = fields.get(program.store.data().position(constructor.data, part.name)?)?;
                    self.fit(part.pattern, *field, env)
                })
            }
            _ => None,
        })
    }

    /// `a == b`: whether two values of data have the same constructors throughout.
    pub(super) fn equal(&mut self, expr: Expr, a: Val, b: Val) -> Result<bool, RunError> {
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            self.step(expr)?;
            let (same, parts) = match (self.form(a), self.form(b)) {
                (Form::Unit, Form::Unit) | (Form::Nil, Form::Nil) => (true, Vec::new()),
                (Form::Nil, Form::Cons(..)) | (Form::Cons(..), Form::Nil) => (false, Vec::new()),
                (Form::Int(a), Form::Int(b)) => (a == b, Vec::new()),
                (Form::Bool(a), Form::Bool(b)) => (a == b, Vec::new()),
                (Form::Str(a), Form::Str(b)) => (a == b, Vec::new()),
                (Form::Pair(a1, a2), Form::Pair(b1, b2)) | (Form::Cons(a1, a2), Form::Cons(b1, b2)) => {
                    (true, vec![(a1, b1), (a2, b2)])
                }
                (Form::Inject(side, a), Form::Inject(other, b)) => (side == other, vec![(a, b)]),
                (Form::Data(constructor, a), Form::Data(other, b)) => {
                    (constructor == other, a.iter().copied().zip(b.iter().copied()).collect())
                }
                _ => return Err(self.stuck(expr)),
            };
            if !same {
                return Ok(false);
            }
            pending.extend(parts.into_iter().rev());
        }
        Ok(true)
    }
}
