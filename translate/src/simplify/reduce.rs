//! The first pass: evaluates a program as far as its text allows, and writes down the steps that are left.
//!
//! Here are the laws of `let`, functions and data. A computation is reduced to the value that it returns.

use flowgrain_core::kernel::Derivation;
use flowgrain_core::program::Program;
use flowgrain_core::stack::deep;
use flowgrain_core::store::{Base, Label, Symbol, Type, TypeNode};
use flowgrain_core::term::{Binder, Expr, Node};
use rustc_hash::FxHashSet;

use super::block::{Block, Effect, Form, Known, Step, Value, Variable, Writer};
use super::labels::Labels;
use super::shape::{is_application, is_branch, is_function};
use super::specialise::Needless;
use super::usage::Usage;
use crate::joins::Joins;
use crate::rebuild::{with_annotation, with_these_children};

/// A program with every step named, and its variables as they are now to be called.
pub(super) struct Draft {
    pub(super) program: Program,
    pub(super) variables: Vec<Variable>,
}

pub(super) struct Reducer<'s> {
    pub(super) source: &'s Derivation,
    pub(super) out: Writer,
    pub(super) labels: Labels,
    pub(super) joins: Joins,
    usage: Usage,
    needless: Needless,
    /// What stands for each variable of the source, unless that is the variable itself.
    values: Vec<Option<Value>>,
}

/// `users` are the label variables that the translation did not add.
pub(super) fn reduce(source: &Derivation, users: &FxHashSet<Symbol>) -> Draft {
    let program = source.program();
    let mut labels = Labels::new(program.store.clone());
    let mut reducer = Reducer {
        source,
        out: Writer::new(&program.terms),
        needless: Needless::of(program, users, &mut labels),
        labels,
        joins: Joins::as_they_stand(),
        usage: Usage::of(&program.terms, program.body),
        values: vec![None; program.terms.binder_count()],
    };
    reducer.out.span = program.terms.span(program.body);
    let body = reducer.body(program.body);
    let mut inputs = program.inputs.clone();
    inputs.iter_mut().for_each(|input| input.default = reducer.copy(input.default));
    let (store, Writer { terms, variables, .. }) = (reducer.labels.store, reducer.out);
    let (calculus, output) = (program.calculus, program.output);
    let program = Program { calculus, store, terms, aliases: Vec::new(), inputs, output, body, faults: Vec::new() };
    Draft { program, variables }
}

impl Reducer<'_> {
    pub(super) fn term(&mut self, expr: Expr) -> Value {
        self.applied(expr, None)
    }

    /// Reduces `expr`, or, if there is a `call`, that application of `expr` to `()`, which goes into its branches.
    pub(super) fn applied(&mut self, expr: Expr, call: Option<Expr>) -> Value {
        let terms = &self.source.program().terms;
        let outer = std::mem::replace(&mut self.out.span, terms.span(expr));
        let value = deep(|| match (terms[expr], call) {
            // Left identity: `bind x = ret v in e` is `let x = v in e`.
            (Node::Let { binder, value, body } | Node::Bind { binder, value, body }, _) => {
                let value = self.term(value);
                self.define(binder, value);
                self.applied(body, call)
            }
            (Node::LetRec { binder, ty, value, body }, _) => {
                let ty = self.needless.type_of(&mut self.labels.store, terms, value, ty);
                let step = Step::LetRec(self.labels.ty(ty), self.function(value));
                self.out.push(binder, step, Effect::None, self.out.level);
                self.applied(body, call)
            }
            (node, _) if is_branch(node) => self.branch(expr, call),
            (node, None) => self.step(expr, node),
            (node, Some(call)) => {
                let function = self.step(expr, node);
                self.call(call, function, Some(self.out.atom(Node::Unit)))
            }
        });
        self.out.span = outer;
        value
    }

    fn step(&mut self, expr: Expr, node: Node) -> Value {
        let program = self.source.program();
        match node {
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) => self.out.atom(node),
            Node::Var(binder) => match self.values[binder.index()] {
                Some(value) if self.is_temporary(binder) => value,
                Some(value) => Value { span: self.out.span, ..value },
                None => self.out.atom(node),
            },
            _ if is_function(node) => self.out.value(Form::Function(expr, self.labels.current)),
            Node::App(function, argument)
                if program.terms[argument] == Node::Unit && !program.calculus.is_monadic() =>
            {
                self.applied(function, Some(expr))
            }
            Node::App(function, argument) => {
                let (function, argument) = (self.term(function), self.term(argument));
                self.call(expr, function, Some(argument))
            }
            Node::LabelApp(function, _) | Node::ConstraintApp(function) => {
                let function = self.term(function);
                if self.needless.applications.contains(&expr) { function } else { self.call(expr, function, None) }
            }
            Node::Pair(left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                let pair = self.residual(expr, &[left, right], Effect::None);
                self.learn(pair, Known::Pair(left, right))
            }
            Node::Project(side, pair) => {
                let pair = self.operand(pair);
                match self.known_of_ours(pair) {
                    Some(Known::Pair(left, right)) => side.pick(left, right),
                    _ => self.residual(expr, &[pair], Effect::None),
                }
            }
            Node::Inject { side, other, value } => {
                let (value, other) = (self.operand(value), self.labels.ty(other));
                self.inject(side, other, value)
            }
            Node::Ascribe(value, ty) => {
                let value = self.term(value);
                self.ascribe(value, ty)
            }
            Node::Ret(value) | Node::At(_, value) => self.term(value),
            Node::Lb(_, value) => {
                let value = self.term(value);
                self.lb(value)
            }
            Node::Unlabel(labelled) => self.unlabel(labelled),
            Node::ToLabeled(computation) => self.to_labeled(expr, computation),
            Node::Deref(_) => self.primitive(expr, Effect::Reads),
            Node::New { .. } => self.primitive(expr, Effect::Any),
            Node::Assign(..) => {
                let done = self.primitive(expr, Effect::Any);
                self.as_unit(done)
            }
            _ => self.primitive(expr, Effect::None),
        }
    }

    /// Whether a variable is one of ours that only carries a value to its one use.
    fn is_temporary(&self, binder: Binder) -> bool {
        self.source.program().terms.binder(binder).generated && self.usage.is_linear(binder)
    }

    /// Binds a variable of the source. The user's name passes to the step that made the value.
    pub(super) fn define(&mut self, binder: Binder, mut value: Value) {
        let info = self.source.program().terms.binder(binder);
        if self.usage.is_dead(binder) {
            return;
        }
        if !self.is_temporary(binder) {
            value = self.share(value);
        }
        if !info.generated {
            if let Form::Atom(constant @ (Node::Int(_) | Node::Bool(_) | Node::Str(_))) = value.form {
                let (binder, step) = (self.fresh("v"), Step::Let(self.out.terms.add(constant, value.span)));
                value.form = self.out.push(binder, step, Effect::None, self.out.level).form;
            }
            if let Some(made) = value.bare().variable().filter(|&made| self.out.is_generated(made)) {
                self.out.variables[made.index()].info = info;
            }
        }
        self.values[binder.index()] = Some(value);
    }

    /// β: applies a function that is used nowhere else, to a value, a label or a constraint.
    fn call(&mut self, call: Expr, function: Value, argument: Option<Value>) -> Value {
        let terms = &self.source.program().terms;
        let Form::Function(lambda, substitution) = function.form else {
            let operands: Vec<_> = [function].into_iter().chain(argument).map(|value| self.share(value)).collect();
            // In a monadic calculus, it is forcing that has the effects.
            let is_pure = self.source.program().calculus.is_monadic() && self.computation(call).is_none();
            return self.residual(call, &operands, if is_pure { Effect::None } else { Effect::Any });
        };
        let label = if let Node::LabelApp(_, label) = terms[call] { self.labels.label(label) } else { Label::ERROR };
        let outer = std::mem::replace(&mut self.labels.current, substitution);
        match (terms[lambda], argument) {
            (Node::Lam { param, ty, .. }, Some(argument)) => {
                let argument = self.ascribe(argument, ty);
                self.define(param, argument);
            }
            (Node::LabelLam { variable, .. }, _) => self.labels.extend(variable, label),
            _ => {}
        }
        let result = self.term(terms.children(lambda)[0]);
        self.labels.current = outer;
        result
    }

    /// An ascription is kept only where a smaller type might have no join.
    pub(super) fn ascribe(&mut self, value: Value, ty: Type) -> Value {
        if !self.joins.is_delicate(&self.labels.store, ty) {
            return value;
        }
        let value = self.share(value);
        let node = Node::Ascribe(self.out.write(value), self.labels.ty(ty));
        self.name(node, Effect::None)
    }

    /// Makes a value fit to be used any number of times.
    pub(super) fn share(&mut self, value: Value) -> Value {
        match value.form {
            Form::Function(lambda, substitution) => {
                let outer = std::mem::replace(&mut self.labels.current, substitution);
                let (step, binder) = (Step::Let(self.function(lambda)), self.fresh("f"));
                self.labels.current = outer;
                Value { form: self.out.push(binder, step, Effect::None, self.out.level).form, ..value }
            }
            Form::Atom(Node::Var(binder)) if matches!(self.out.known.get(&binder), Some(Known::ToLabeled(_))) => {
                self.out.known.remove(&binder);
                value
            }
            Form::Atom(_) => value,
        }
    }

    pub(super) fn operand(&mut self, expr: Expr) -> Value {
        let value = self.term(expr);
        self.share(value)
    }

    fn function(&mut self, lambda: Expr) -> Expr {
        let terms = &self.source.program().terms;
        let outer = (std::mem::replace(&mut self.out.span, terms.span(lambda)), self.labels.current);
        let (body, needless) = (terms.children(lambda)[0], self.needless.functions.get(&lambda).copied());
        if let (Node::LabelLam { variable, .. }, Some(Some(label))) = (terms[lambda], needless) {
            let label = self.labels.label(label);
            self.labels.extend(variable, label);
        }
        let mut function = deep(|| if is_function(terms[body]) { self.function(body) } else { self.body(body) });
        if needless.is_none() {
            let node = self.annotated(lambda, &[function]);
            function = self.out.add(node);
        }
        (self.out.span, self.labels.current) = outer;
        function
    }

    /// The body of a function or of the program, which runs at a level of its own.
    fn body(&mut self, expr: Expr) -> Expr {
        let start = match self.source.program().terms[expr] {
            Node::At(start, _) => Some(self.labels.label(start)),
            _ => None,
        };
        let outer = std::mem::replace(&mut self.out.level, start.unwrap_or(Label::BOT));
        let block = self.block(expr, None);
        self.out.level = outer;
        let body = self.out.close(block, self.computation(expr).is_some());
        start.map_or(body, |start| self.out.add(Node::At(start, body)))
    }

    pub(super) fn block(&mut self, expr: Expr, call: Option<Expr>) -> Block {
        let start = self.out.statements.len();
        let outer = std::mem::replace(&mut self.out.start, start);
        let result = self.applied(expr, call);
        let result = self.share(result);
        self.out.start = outer;
        self.out.take_block(start, result)
    }

    fn primitive(&mut self, expr: Expr, effect: Effect) -> Value {
        let children = self.source.program().terms.children(expr);
        let operands: Vec<_> = children.into_iter().map(|child| self.operand(child)).collect();
        self.residual(expr, &operands, effect)
    }

    /// Writes the source's step at `expr` as a statement, on new operands.
    fn residual(&mut self, expr: Expr, operands: &[Value], effect: Effect) -> Value {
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
    fn annotated(&mut self, expr: Expr, children: &[Expr]) -> Node {
        let mut node = with_annotation(self.source.program().terms[expr], |ty| self.labels.ty(ty));
        match &mut node {
            Node::Lam { latent: label, .. } | Node::LabelLam { latent: label, .. } | Node::LabelApp(_, label) => {
                *label = self.labels.label(*label);
            }
            Node::ConstraintLam { constraints, latent, .. } => {
                (*constraints, *latent) = (self.labels.constraints(*constraints), self.labels.label(*latent));
            }
            _ => {}
        }
        with_these_children(node, children, &mut self.out.terms)
    }

    fn copy(&mut self, literal: Expr) -> Expr {
        let terms = &self.source.program().terms;
        let children: Vec<_> = terms.children(literal).into_iter().map(|child| deep(|| self.copy(child))).collect();
        let node = with_these_children(terms[literal], &children, &mut self.out.terms);
        self.out.terms.add(node, terms.span(literal))
    }

    /// The second label and the result of a source term's type, if it is a computation.
    pub(super) fn computation(&self, expr: Expr) -> Option<(Label, Type)> {
        match self.labels.store.ty(self.source.type_of(expr)) {
            TypeNode::Monad { to, value, .. } => Some((to, value)),
            _ => None,
        }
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
            TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } => "f",
            TypeNode::Labeled(..) => "v",
            _ => "x",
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
