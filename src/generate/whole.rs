//! A whole program: inputs, statements, and a result that shows what they did.

use flowgrain_kernel::literal::is_data;
use flowgrain_kernel::program::{Input, Output, Program};
use flowgrain_kernel::store::{Base, Label, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node};

use super::generator::{Generator, Mode};
use super::scope::Origin;
use super::statements::Block;
use crate::Span;

/// The allowance of each statement of the outermost block, so that a run is linear in the size of the program.
const CALLS: usize = 2000;
/// The most nodes that one statement aims for. It bounds the depth of the generator's own recursion too.
const STATEMENT: usize = 30;
const RESULTS: usize = 8;

impl Generator {
    /// The program, and a type of each of its binders.
    pub(super) fn whole_program(mut self, size: usize) -> (Program, Vec<Type>) {
        if self.goes_beyond(100) {
            self.declarations();
            self.declared = self.store.data().types().len();
        }
        let inputs = self.inputs();
        let mode = match self.dice.below(20) {
            _ if !self.monadic() => Mode::PURE,
            0 => Mode::PURE,
            1..=4 => Mode::Forced { from: Label::BOT, to: self.label() },
            _ => Mode::Forced { from: Label::BOT, to: Label::BOT },
        };
        let mut block = self.open_block(mode);
        let enough = self.terms.nodes().len() + size;
        if size > 0 && self.dice.chance(70) {
            self.allocate(&mut block, 0);
        }
        while self.terms.nodes().len() < enough {
            self.calls_left = CALLS;
            let size = 2 + self.dice.below(STATEMENT.min(size / 3 + 8));
            self.statement(&mut block, size);
        }
        if size > 0 && self.dice.chance(60) {
            self.secret_work(&mut block, 8);
        }
        let (mut last, mut ty) = self.results(&mut block);
        if let Mode::Forced { from: reads, .. } = block.mode {
            (last, ty) = (self.add(Node::Ret(last)), self.store.monad(Label::BOT, reads, ty));
        }
        let body = self.close_block(block, last);
        let output = Some(Output { ty, span: Span::default() });
        let Self { calculus, store, terms, scope, .. } = self;
        (
            Program {
                calculus,
                store,
                terms,
                aliases: Vec::new(),
                inputs,
                output,
                effects: Default::default(),
                body,
                exports: None,
            },
            scope.binders,
        )
    }

    /// A secret number, another number, and up to two pieces of any data.
    fn inputs(&mut self) -> Vec<Input> {
        let secret = self.dice.pick(&self.constants[1..]).unwrap_or(Label::TOP);
        let other = self.label();
        // What is labelled as the secret is can depend on it, so that label is drawn the most.
        self.constants.extend(vec![secret; self.constants.len() / 2]);
        let mut types = vec![self.store.labeled(secret, Type::INT), self.store.labeled(other, Type::INT)];
        if self.monadic() && other == Label::BOT {
            types[1] = Type::INT;
        }
        for _ in 0..self.dice.below(3) {
            types.push(self.data_type(Mode::PURE, 2));
        }
        let declare = |(ty, name): (Type, &str)| {
            let name = self.store.symbol(name);
            let binder = self.binder_named(name, ty);
            self.reveal(binder, Origin::Input);
            if self.cell_label(ty) != Label::BOT {
                self.scope.secrets.insert(binder);
            }
            Input { binder, ty, span: Span::default(), default: self.literal(ty) }
        };
        types.into_iter().zip(["pin", "age", "form", "extra"]).map(declare).collect()
    }

    /// A tuple of the cells' contents, the latest data, now and then something that is not data, and a public number.
    fn results(&mut self, block: &mut Block) -> (Expr, Type) {
        let cells = self
            .scope
            .visible()
            .into_iter()
            .filter(|cell| matches!(self.view(cell.ty).1, TypeNode::Ref(_) | TypeNode::Array(_)));
        for cell in cells.take(RESULTS / 2).collect::<Vec<_>>() {
            self.use_statement(block, cell, 0);
        }
        let mut shown = self.scope.visible();
        shown.retain(|variable| {
            variable.origin != Origin::Input && (is_data(&self.store, variable.ty) || self.dice.chance(25))
        });
        let public = self.build(Label::BOT, TypeNode::Base(Base::Int));
        let last = (self.term(public, Mode::PURE, 2), public);
        shown.into_iter().take(RESULTS).fold(last, |(rest, rest_type), variable| {
            let first = self.add(Node::Var(variable.binder));
            (self.add(Node::Pair(first, rest)), self.build(Label::BOT, TypeNode::Pair(variable.ty, rest_type)))
        })
    }
}
