//! The first pass: evaluates a program as far as its text allows, and writes down the steps that are left.
//!
//! Here are the laws of `let` and of pairs. A computation is reduced to the value that it returns.

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Group, Node, Primitive, Recursive};
use rustc_hash::FxHashSet;

use super::block::{Block, Effect, Form, Known, Step, Value, Variable, Writer};
use super::labels::Labels;
use super::needless::Needless;
use super::shape::{is_branch, is_statement};
use super::usage::Usage;
use crate::joins::Joins;
use crate::translation::FAR;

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
    pub(super) needless: Needless,
    /// How many label abstractions that stay are around the term in hand.
    pub(super) label_depth: usize,
    /// What stands for each variable of the source, unless that is the variable itself.
    values: Vec<Option<Value>>,
}

/// `users` are the label variables that the translation did not add.
pub(super) fn reduce(source: &Derivation, users: &FxHashSet<Symbol>) -> Draft {
    let program = source.program();
    let mut labels = Labels::new(program.store.clone());
    let mut reducer = Reducer {
        source,
        out: Writer::new(program),
        needless: Needless::of(program, users, &mut labels),
        labels,
        label_depth: 0,
        joins: Joins::as_they_stand(),
        usage: Usage::of(&program.terms, program.body),
        values: vec![None; program.terms.binder_count()],
    };
    reducer.out.span = program.terms.span(program.body);
    let body = reducer.body(program.body);
    let mut inputs = program.inputs.clone();
    inputs.iter_mut().for_each(|input| input.default = reducer.copy(input.default));
    let mut aliases = program.aliases.clone();
    aliases.iter_mut().for_each(|alias| alias.ty = reducer.labels.ty(alias.ty));
    let (store, Writer { terms, variables, .. }) = (reducer.labels.store, reducer.out);
    let (calculus, output, exports) = (program.calculus, program.output, program.exports.clone());
    let effects = program.effects.clone();
    let program = Program { calculus, store, terms, aliases, inputs, output, effects, body, exports };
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
        let node = terms[expr];
        let value = deep(|| match call {
            Some(call) if !is_statement(node) && !is_branch(node) => {
                let function = self.step(expr, node, None);
                self.call(call, function, Some(self.out.atom(Node::Unit)))
            }
            _ => self.step(expr, node, call),
        });
        self.out.span = outer;
        value
    }

    /// Only a statement or a branch is given a `call`.
    fn step(&mut self, expr: Expr, node: Node, call: Option<Expr>) -> Value {
        let program = self.source.program();
        match node {
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) => self.out.atom(node),
            Node::Var(binder) => match self.values[binder.index()] {
                Some(value) if self.is_temporary(binder) => value,
                Some(value) => Value { span: self.out.span, ..value },
                None => self.out.atom(node),
            },
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                self.out.value(Form::Function(expr, self.labels.current))
            }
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
            Node::Ascribe(operand, ty) => {
                let value = self.term(operand);
                if self.keeps_types_small(operand, ty) {
                    self.write_ascription(value, ty)
                } else {
                    self.ascribe(value, ty)
                }
            }
            Node::Ret(value) | Node::At(_, value) => self.term(value),
            Node::Lb(_, value) => {
                let value = self.term(value);
                self.lb(value)
            }
            Node::Unlabel(labelled) => self.unlabel(labelled),
            Node::ToLabeled(computation) => self.enclose(expr, computation),
            Node::Deref(_) => self.primitive(expr, Effect::Reads),
            Node::New { .. } | Node::Invoke { .. } => self.primitive(expr, Effect::Any),
            Node::Assign(..)
            | Node::Send { .. }
            | Node::Primitive { op: Primitive::ArraySet | Primitive::Assert, .. } => {
                let done = self.primitive(expr, Effect::Any);
                self.as_unit(done)
            }
            // Even a read of an array may stop the run.
            Node::Primitive { op, .. } => self.primitive(expr, if op.is_effect() { Effect::Any } else { Effect::None }),
            Node::Construct { constructor, .. } => self.construct(expr, constructor),
            Node::Field { record, data, name } => self.field(expr, record, (data, name)),
            Node::Nil(_) | Node::List(_) | Node::Cons(..) | Node::Unary(..) | Node::Binary(..) => {
                self.primitive(expr, Effect::None)
            }
            Node::Let { binder, value, body } if matches!(program.terms[value], Node::Release { .. }) => {
                self.define_release(binder, value);
                self.applied(body, call)
            }
            Node::Let { binder, value, body } | Node::Bind { binder, value, body } => {
                // Left identity: `bind x = ret v in e` is `let x = v in e`.
                let value = self.term(value);
                self.define(binder, value);
                self.applied(body, call)
            }
            Node::LetRec { group, body } => {
                self.define_group(group);
                self.applied(body, call)
            }
            Node::Case { .. } | Node::ListCase { .. } | Node::If { .. } | Node::Match { .. } => self.branch(expr, call),
            // No accepted program has these, and a release only as the value of a `let`.
            Node::Surface(_) | Node::Release { .. } | Node::Error => self.name(Node::Error, Effect::Any),
        }
    }

    fn define_group(&mut self, group: Group) {
        let terms = &self.source.program().terms;
        let reduced = |&Recursive { binder, ty, value }: &Recursive| {
            let ty = self.needless.type_of(&mut self.labels.store, terms, value, ty);
            Recursive { binder, ty: self.labels.ty(ty), value: self.function(value) }
        };
        let functions: Vec<_> = terms.group(group).iter().map(reduced).collect();
        let step = Step::LetRec(self.out.terms.add_group(&functions));
        self.out.push(functions[0].binder, step, Effect::None, self.out.level);
    }

    /// Whether a variable is one of ours that only carries a value to its one use.
    fn is_temporary(&self, binder: Binder) -> bool {
        self.source.program().terms.binder(binder).generated && self.usage.is_linear(binder)
    }

    /// Binds a variable of the source. The user's name passes to the step that made the value.
    pub(super) fn define(&mut self, binder: Binder, mut value: Value) {
        let info = self.source.program().terms.binder(binder);
        if self.out.variables[binder.index()].is_exported {
            value = self.share(value);
            let step = Step::Let(self.out.write(value));
            self.out.push(binder, step, Effect::None, self.out.level);
            // The library's own uses of a labelled value go on to what is inside, so that they need no `unlabel`.
            if !value.labelled {
                return;
            }
        }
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

    /// An ascription is kept only where a smaller type might have no join.
    pub(super) fn ascribe(&mut self, value: Value, ty: Type) -> Value {
        if self.joins.is_delicate(&self.labels.store, ty) { self.write_ascription(value, ty) } else { value }
    }

    /// Whether `(operand : ty)` hides the labels of a variable that may still be [`FAR`] from its binder.
    fn keeps_types_small(&mut self, operand: Expr, ty: Type) -> bool {
        if self.label_depth <= FAR || !matches!(self.source.program().terms[operand], Node::Var(_)) {
            return false;
        }
        let own = self.labels.ty(self.source.type_of(operand));
        self.labels.store.summary(own).has_variables() && own != self.labels.ty(ty)
    }

    fn write_ascription(&mut self, value: Value, ty: Type) -> Value {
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

    pub(super) fn block(&mut self, expr: Expr, call: Option<Expr>) -> Block {
        let start = self.out.statements.len();
        let outer = std::mem::replace(&mut self.out.start, start);
        let result = self.applied(expr, call);
        let result = self.share(result);
        self.out.start = outer;
        self.out.take_block(start, result)
    }

    fn copy(&mut self, literal: Expr) -> Expr {
        let terms = &self.source.program().terms;
        let children: Vec<_> = terms.children(literal).into_iter().map(|child| deep(|| self.copy(child))).collect();
        let node = self.out.terms.with_children(terms[literal], &children);
        self.out.terms.add(node, terms.span(literal))
    }
}
