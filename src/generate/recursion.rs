//! `let rec`, in the forms that are sure to end: a short countdown, alone or in turns with others, and a fold over
//! a list that nothing has grown.

use flowgrain_kernel::store::{Base, Label, Type, TypeNode};
use flowgrain_kernel::term::{BinaryOp, Binder, Expr, IfForm, Node, Recursive};

use super::generator::{Generator, Mode};
use super::scope::Origin;
use super::statements::{Block, Statement};
use crate::Calculus;

/// A countdown goes on from its argument modulo this, so it takes at most one round more. A fold is priced the same.
const MODULUS: usize = 4;

/// `fun (_ : param) -[latent]-> …`, with a body that gives `value` in `mode`.
#[derive(Clone, Copy)]
struct Signature {
    ty: Type,
    param: Type,
    latent: Label,
    value: Type,
    mode: Mode,
}

impl Generator {
    pub(super) fn recursion(&mut self, block: &mut Block, size: usize) {
        if self.goes_beyond(35) {
            self.countdown_in_turns(block, size)
        } else if self.dice.chance(40) {
            self.fold(block, size)
        } else {
            self.countdown(block, size)
        }
    }

    /// The type of a function that is defined and called in `outer`, and branches on a `shape` at least as secret as
    /// `secrecy`.
    fn signature(&mut self, outer: Mode, secrecy: Label, shape: TypeNode) -> Signature {
        let latent = if self.monadic() { Label::TOP } else { self.after(outer, secrecy).floor() };
        // FG⁻ protects the argument of the recursive call at the `pc`.
        let secrecy = if self.calculus == Calculus::FgMinus { latent } else { secrecy };
        let mode = match outer {
            Mode::Forced { from, .. } if self.dice.chance(75) => {
                let raised = self.store.join(from, secrecy);
                if raised == from || self.dice.chance(50) {
                    self.reading_nothing_new(outer)
                } else {
                    Mode::Forced { from: raised, to: raised }
                }
            }
            _ => Mode::Direct(latent),
        };
        let value = self.goal(mode, 1);
        let value = self.taint(value, secrecy);
        let result = if let Mode::Forced { from, to } = mode { self.store.monad(from, to, value) } else { value };
        let param = self.build(secrecy, shape);
        let ty = self.build(latent, TypeNode::Fun { param, latent, result });
        let ty = if self.calculus == Calculus::Fg { self.build(Label::BOT, self.view(ty).1) } else { ty };
        Signature { ty, param, latent, value, mode }
    }

    /// The function itself, around a `case` or `if` on its parameter, and the calls that all its rounds cause.
    fn recursive(&mut self, signature: Signature, choose: impl FnOnce(&mut Self, Binder) -> Node) -> (Expr, usize) {
        let Signature { param: ty, latent, mode, .. } = signature;
        let depth = self.scope.depth();
        let param = self.binder(ty);
        self.reveal(param, Origin::Other);
        let (body, calls) = self.metered(self.calls_left / (4 * MODULUS), |this| {
            let choice = |this: &mut Self| {
                let node = choose(this, param);
                this.add(node)
            };
            if mode.is_forced() { this.starting_at(mode.floor(), choice) } else { choice(this) }
        });
        self.leave(depth);
        (self.add(Node::Lam { param, ty, latent, body }), (calls + 1) * (MODULUS + 1))
    }

    /// The recursive call, and then a term that may use its result.
    fn round(&mut self, signature: Signature, function: Expr, argument: Expr, size: usize) -> Expr {
        let Signature { value, mode, .. } = signature;
        let mut block = self.open_block(mode);
        let call = self.add(Node::App(function, argument));
        self.push(&mut block, (call, mode), value, Label::BOT);
        let last = self.joinable(value, mode, size);
        self.close_block(block, last)
    }

    pub(super) fn with_constant(&mut self, left: Expr, op: BinaryOp, right: usize) -> Expr {
        let right = self.add(Node::Int(right as i64));
        self.add(Node::Binary(op, left, right))
    }

    /// A function that counts down by calling `next`, at the label `variable` if that is quantified.
    fn counter(&mut self, signature: Signature, next: Binder, variable: Option<Label>, size: usize) -> (Expr, usize) {
        self.recursive(signature, |this, counter| {
            let [tested, less] = [(); 2].map(|()| this.add(Node::Var(counter)));
            let condition = this.with_constant(tested, BinaryOp::Less, 1);
            let less = this.with_constant(less, BinaryOp::Subtract, 1);
            let less = this.with_constant(less, BinaryOp::Remainder, MODULUS);
            let next = this.add(Node::Var(next));
            let next = variable.map_or(next, |label| this.add(Node::LabelApp(next, label)));
            let then = this.joinable(signature.value, signature.mode, size / 5);
            Node::If { form: IfForm::If, condition, then, otherwise: this.round(signature, next, less, size / 2) }
        })
    }

    /// Two or three functions, each of which calls the next.
    fn countdown_in_turns(&mut self, block: &mut Block, size: usize) {
        let (secrecy, count) = (self.label(), 2 + self.dice.below(2));
        let signature = self.signature(block.mode, secrecy, TypeNode::Base(Base::Int));
        let binders: Vec<Binder> = (0..count).map(|_| self.binder(signature.ty)).collect();
        let (mut group, mut calls) = (Vec::new(), 0);
        for (position, &binder) in binders.iter().enumerate() {
            let (value, own) = self.counter(signature, binders[(position + 1) % count], None, size / count);
            calls = calls.max(own);
            group.push(Recursive { binder, ty: signature.ty, value });
        }
        block.statements.push(Statement::LetRec(group));
        let defined: Vec<_> = binders.iter().map(|&binder| self.reveal(binder, Origin::Definition { calls })).collect();
        let called = defined[self.dice.below(count)];
        self.call(block, called, size / 4);
    }

    fn countdown(&mut self, block: &mut Block, size: usize) {
        let outer = block.mode;
        let binder = self.binder(Type::HOLE);
        let counting = |this: &mut Self, secrecy: Label, variable: Option<Label>| {
            let signature = this.signature(outer, secrecy, TypeNode::Base(Base::Int));
            let (function, calls) = this.counter(signature, binder, variable, size);
            (function, signature, calls)
        };
        let (function, ty, calls) = if self.may_quantify() && self.dice.chance(30) {
            self.quantified(|this, variable, label| {
                let (body, Signature { ty, latent, .. }, calls) = counting(this, label, Some(label));
                let ty = this.store.forall(variable, latent, ty);
                let ty = this.build(this.protection(outer), this.store.ty(ty));
                (this.add(Node::LabelLam { variable, latent, body }), ty, calls)
            })
        } else {
            let secrecy = self.label();
            let (function, signature, calls) = counting(self, secrecy, None);
            (function, signature.ty, calls)
        };
        self.scope.binders[binder.index()] = ty;
        block.statements.push(Statement::LetRec(vec![Recursive { binder, ty, value: function }]));
        let defined = self.reveal(binder, Origin::Definition { calls });
        self.call(block, defined, size / 4);
    }

    /// A fold is called once and never comes into scope, so no list can double again and again.
    fn fold(&mut self, block: &mut Block, size: usize) {
        let (outer, operand) = (block.mode, block.mode.operand());
        let list = self.variable_where(|_, _, node| matches!(node, TypeNode::List(_)));
        let input = list.filter(|variable| variable.origin == Origin::Input);
        let (secrecy, element) = match input.map(|variable| self.view(variable.ty)) {
            Some((label, TypeNode::List(element))) => (label, element),
            _ => (Label::BOT, self.goal(operand, 1)),
        };
        let signature = self.signature(outer, secrecy, TypeNode::List(element));
        let binder = self.binder(signature.ty);
        let (function, calls) = self.recursive(signature, |this, list| {
            let on_nil = this.joinable(signature.value, signature.mode, size / 5);
            let tail = this.binder(signature.param);
            let head = this.bind(element, Origin::Other).binder;
            let [subject, itself, rest] = [list, binder, tail].map(|binder| this.add(Node::Var(binder)));
            Node::ListCase { subject, on_nil, head, tail, on_cons: this.round(signature, itself, rest, size / 2) }
        });
        self.calls_left = self.calls_left.saturating_sub(calls);
        let list = input.map_or_else(|| self.list_literal(element, operand, size / 3), |input| Node::Var(input.binder));
        let [itself, list] = [Node::Var(binder), list].map(|node| self.add(node));
        let call = self.add(Node::App(itself, list));
        block.statements.push(Statement::LetRec(vec![Recursive { binder, ty: signature.ty, value: function }]));
        let mode = if signature.mode.is_forced() { outer } else { operand };
        self.push(block, (call, mode), signature.value, Label::BOT);
    }
}
