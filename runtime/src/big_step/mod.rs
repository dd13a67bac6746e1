//! The big-step semantics, as far as the four calculi share it. The machine is held to it by tests.
//!
//! The paper substitutes values for variables. Here a term comes with an environment instead, and a λ, Λ, ν or monadic
//! form keeps the one that it was evaluated in. Nothing is ever freed, so this is for small runs.

mod data;
mod events;
mod rules;
mod surface;

use std::ops::Range;
use std::sync::Arc;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::{Binder, Expr, Node, Side};

use super::events::Kept;
use super::view::Values;
use super::{History, RunError, Tags, Value, View};

/// What a pending premise is taken to cost in memory.
const PREMISE_BYTES: usize = 512;

flowgrain_kernel::handle! {
    /// A value in an [`Evaluator`].
    pub Val
}

/// The values of the variables in scope.
#[derive(Clone, Copy, Debug)]
pub struct Env(Option<usize>);

/// The outermost constructor of a value.
#[derive(Clone, Debug)]
pub enum Form {
    Unit,
    Int(i64),
    Bool(bool),
    Str(Arc<str>),
    Pair(Val, Val),
    Inject(Side, Val),
    Nil,
    Cons(Val, Val),
    Lb(Val),
    Location(usize),
    /// A variant or a record, with its fields in the order declared.
    Data(Constructor, Arc<[Val]>),
    /// A row of locations.
    Array(Range<usize>),
    /// A λ, Λ, ν, release or monadic form.
    Closure(Expr, Env),
}

pub type Evaluated = Result<Val, RunError>;

/// The rules of one calculus for `e ⇓ v`.
pub type Rules = fn(&mut Evaluator<'_>, Expr, Env) -> Evaluated;

/// The state of an evaluation.
pub struct Evaluator<'p> {
    program: &'p Program,
    limits: &'p Limits,
    rules: Rules,
    tags: Tags,
    /// `H`. A location is an index.
    pub heap: Vec<Val>,
    kept: Kept,
    /// The exception that the pending premises end in.
    raised: Option<Val>,
    forms: Vec<Form>,
    bindings: Vec<(Binder, Val, Env)>,
    steps: u64,
    bytes: usize,
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program, limits: &'p Limits, rules: Rules) -> Self {
        Self {
            program,
            limits,
            rules,
            tags: Tags::of(&program.store),
            heap: Vec::new(),
            kept: Kept::default(),
            raised: None,
            forms: Vec::new(),
            bindings: Vec::new(),
            steps: 0,
            bytes: 0,
        }
    }

    /// Evaluates the program's body on its inputs.
    pub fn body(&mut self, inputs: &[Value]) -> Evaluated {
        if inputs.len() != self.program.inputs.len() {
            return Err(self.stuck(self.program.body));
        }
        let mut env = Env(None);
        for (input, value) in self.program.inputs.iter().zip(inputs) {
            let value = self.import(value);
            env = self.bind(env, input.binder, value);
        }
        self.eval(self.program.body, env)
    }

    pub fn finish(self, result: Evaluated) -> History {
        let outcome = result.and_then(|result| self.outcome(result, &self.heap, self.limits));
        History { events: self.kept.events, outcome }
    }

    /// `e ⇓ v`.
    pub fn eval(&mut self, expr: Expr, env: Env) -> Evaluated {
        self.premise(expr, |this| (this.rules)(this, expr, env))
    }

    /// Derives a judgement about `expr`, for one step of fuel.
    pub fn premise(&mut self, expr: Expr, derive: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        let (memory, span) = (self.limits.memory(), self.program.terms.span(expr));
        self.step(expr)?;
        self.bytes += PREMISE_BYTES;
        let value = if self.bytes <= memory { Some(deep(|| derive(self))) } else { None };
        self.bytes -= PREMISE_BYTES;
        value.transpose()?.filter(|_| self.bytes <= memory).ok_or(RunError::OutOfMemory { memory, span })
    }

    fn step(&mut self, expr: Expr) -> Result<(), RunError> {
        let fuel = self.limits.fuel();
        self.steps += 1;
        if fuel != 0 && self.steps > fuel {
            return Err(RunError::OutOfFuel { fuel, span: self.program.terms.span(expr) });
        }
        Ok(())
    }

    pub fn node(&self, expr: Expr) -> Node {
        self.program.terms[expr]
    }

    pub fn form(&self, value: Val) -> Form {
        self.forms[value.index()].clone()
    }

    /// Evaluates a term, and gives the outermost constructor of its value.
    pub fn eval_form(&mut self, expr: Expr, env: Env) -> Result<Form, RunError> {
        self.eval(expr, env).map(|value| self.form(value))
    }

    /// `e ⇓ a`.
    pub fn eval_location(&mut self, expr: Expr, env: Env) -> Result<usize, RunError> {
        let Form::Location(location) = self.eval_form(expr, env)? else { return Err(self.stuck(expr)) };
        Ok(location)
    }

    pub fn make(&mut self, form: Form) -> Val {
        let text = if let Form::Str(text) = &form { text.len() } else { 0 };
        self.steps += text as u64 / 4;
        let fields = if let Form::Data(_, fields) = &form { size_of_val(&**fields) } else { 0 };
        self.bytes += size_of::<Form>() + text + fields;
        self.forms.push(form);
        Val::from_index(self.forms.len() - 1)
    }

    /// `H[a ↦ v]` for an `a ∉ dom(H)`, giving `a`.
    pub fn allocate(&mut self, value: Val) -> Val {
        self.heap.push(value);
        self.make(Form::Location(self.heap.len() - 1))
    }

    /// The environment in which a term `e` stands for `e[value/binder]`.
    pub fn bind(&mut self, env: Env, binder: Binder, value: Val) -> Env {
        self.bytes += size_of::<(Binder, Val, Env)>();
        self.bindings.push((binder, value, env));
        Env(Some(self.bindings.len() - 1))
    }

    fn lookup(&mut self, mut env: Env, wanted: Binder) -> Option<Val> {
        loop {
            let (binder, value, outer) = self.bindings[env.0?];
            if binder == wanted {
                return Some(value);
            }
            self.steps += 1;
            env = outer;
        }
    }

    /// No rule applies to `expr`.
    pub fn stuck(&self, expr: Expr) -> RunError {
        RunError::Stuck { span: self.program.terms.span(expr) }
    }

    fn list(&mut self, items: Vec<Val>) -> Val {
        let nil = self.make(Form::Nil);
        items.into_iter().rfold(nil, |tail, head| self.make(Form::Cons(head, tail)))
    }

    fn import(&mut self, value: &Value) -> Val {
        let mut part = |part: &Value| deep(|| self.import(part));
        let form = match value {
            Value::Unit
            | Value::Function
            | Value::Computation
            | Value::Ref(_)
            | Value::Array(_)
            | Value::Opaque(_)
            | Value::Hidden => Form::Unit,
            Value::Data(tag, fields) => Form::Data(tag.constructor(), fields.iter().map(part).collect()),
            Value::Int(n) => Form::Int(*n),
            Value::Bool(b) => Form::Bool(*b),
            Value::Str(text) => Form::Str(text.clone()),
            Value::Pair(pair) => Form::Pair(part(&pair.0), part(&pair.1)),
            Value::Inject(side, inner) => Form::Inject(*side, part(inner)),
            Value::Lb(inner) => Form::Lb(part(inner)),
            Value::List(items) => {
                let items = items.iter().map(part).collect();
                return self.list(items);
            }
        };
        self.make(form)
    }
}

impl Values for Evaluator<'_> {
    type Handle = Val;

    fn view(&self, value: Val) -> View<'_, Val> {
        match self.forms[value.index()] {
            Form::Unit => View::Unit,
            Form::Int(n) => View::Int(n),
            Form::Bool(b) => View::Bool(b),
            Form::Str(ref text) => View::Str((**text).into()),
            Form::Pair(a, b) => View::Pair(a, b),
            Form::Inject(side, inner) => View::Inject(side, inner),
            Form::Nil => View::Nil,
            Form::Cons(head, tail) => View::Cons(head, tail),
            Form::Lb(inner) => View::Lb(inner),
            Form::Location(location) => View::Ref(location),
            Form::Data(constructor, ref fields) => View::Data(constructor, fields.to_vec()),
            Form::Array(ref cells) => View::Array(cells.clone()),
            Form::Closure(expr, _) if self.is_function(expr) => View::Function,
            Form::Closure(..) => View::Computation,
        }
    }

    fn tags(&self) -> &Tags {
        &self.tags
    }

    fn span(&self) -> Span {
        self.program.terms.span(self.program.body)
    }
}
