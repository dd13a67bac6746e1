//! Chains of `let` and `bind`. Unlike a term, a statement has no goal: it has whatever type comes of it.

use flowgrain_kernel::store::{Base, Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Recursive};

use super::generator::{Generator, Mode};
use super::scope::{Origin, Variable};
use crate::Calculus;

pub(super) enum Statement {
    Let(Binder, Expr),
    LetRec(Vec<Recursive>),
    Bind(Binder, Expr),
}

/// The statements so far, whose variables are in scope.
pub(super) struct Block {
    pub(super) statements: Vec<Statement>,
    /// Where the next statement stands.
    pub(super) mode: Mode,
    outer_depth: usize,
    outer_ambient_is_bottom: bool,
}

impl Generator {
    pub(super) fn open_block(&self, mode: Mode) -> Block {
        let (outer_depth, outer_ambient_is_bottom) = (self.scope.depth(), self.ambient_is_bottom);
        Block { statements: Vec::new(), mode, outer_depth, outer_ambient_is_bottom }
    }

    pub(super) fn close_block(&mut self, block: Block, last: Expr) -> Expr {
        self.leave(block.outer_depth);
        self.ambient_is_bottom = block.outer_ambient_is_bottom;
        block.statements.into_iter().rev().fold(last, |body, statement| {
            let node = match statement {
                Statement::Let(binder, value) => Node::Let { binder, value, body },
                Statement::LetRec(group) => Node::LetRec { group: self.terms.add_group(&group), body },
                Statement::Bind(binder, value) => Node::Bind { binder, value, body },
            };
            self.add(node)
        })
    }

    /// A few statements, and then a term for `goal`.
    pub(super) fn block(&mut self, goal: Type, mode: Mode, size: usize) -> Expr {
        let mut block = self.open_block(mode);
        if let Mode::Forced { from, to } = mode {
            let tainted = self.after(mode, to);
            if !self.inhabited(goal, tainted) {
                block.mode = Mode::Forced { from, to: self.store.meet(from, to) };
            } else if self.dice.chance(80) {
                self.open_secret(&mut block);
            }
        }
        let count = 1 + self.dice.below(size.min(12) / 5 + 1);
        for _ in 0..count {
            self.statement(&mut block, size / (count + 1));
        }
        let mode = self.after(mode, block.mode.floor());
        let last = self.term(goal, mode, size / 2);
        self.close_block(block, last)
    }

    /// Names `value`, which stands in `mode`, has type `ty` and depends on `reads`.
    pub(super) fn push(&mut self, block: &mut Block, (value, mode): (Expr, Mode), ty: Type, reads: Label) -> Variable {
        self.push_from(block, (value, mode), (ty, Origin::Other), reads)
    }

    fn push_from(
        &mut self,
        block: &mut Block,
        (value, mode): (Expr, Mode),
        (ty, origin): (Type, Origin),
        reads: Label,
    ) -> Variable {
        let variable = if self.view(ty).1 == TypeNode::Base(Base::Unit) {
            Variable { binder: self.binder_named(Symbol::WILDCARD, ty), ty, origin }
        } else {
            self.bind(ty, origin)
        };
        let secret = |expr| matches!(self.terms[expr], Node::Var(binder) if self.scope.secrets.contains(&binder));
        if self.terms.descendants(value).any(secret) {
            self.scope.secrets.insert(variable.binder);
        }
        let statement = if mode.is_forced() { Statement::Bind } else { Statement::Let };
        block.statements.push(statement(variable.binder, value));
        block.mode = self.after(block.mode, reads);
        self.ambient_is_bottom &= !mode.is_forced() || block.mode.floor() == Label::BOT;
        variable
    }

    /// Adds a statement, or a few that belong together. Now and then the chosen kind is not possible, and it adds none.
    pub(super) fn statement(&mut self, block: &mut Block, size: usize) {
        if self.goes_beyond(15) {
            return self.effect_statement(block, size);
        }
        let mode = block.mode;
        match self.dice.below(if size > 5 { 29 } else { 16 }) {
            0..=3 => {
                let variable = self.variable_where(|_, _, node| !matches!(node, TypeNode::Base(_)));
                variable.and_then(|variable| self.use_statement(block, variable, size));
            }
            4..=6 => self.allocate(block, size / 2),
            7..=10 => {
                if let Some(assignment) = self.assignment(mode, size) {
                    let unit = self.build(self.protection(mode), TypeNode::Base(Base::Unit));
                    self.push(block, (assignment, mode), unit, Label::BOT);
                }
            }
            11 => {
                let alias = self.variable_where(|_, _, node| matches!(node, TypeNode::Ref(_)));
                if let Some(ty) = alias.map(|alias| self.taint(alias.ty, self.protection(mode)))
                    && let Some(variable) = self.reference(ty)
                {
                    let value = self.add(Node::Var(variable.binder));
                    self.push(block, (value, mode.operand()), ty, Label::BOT);
                }
            }
            12..=15 => {
                let mode = if self.dice.chance(60) { mode.operand() } else { self.reading_nothing_new(mode) };
                let ty = self.goal(mode, 2.min(size / 3));
                let value = self.term(ty, mode, size);
                self.push(block, (value, mode), ty, Label::BOT);
            }
            16..=19 => self.secret_work(block, size),
            20..=25 => self.define(block, size),
            _ => self.recursion(block, size),
        }
    }

    /// Where a computation stands that leaves the block as untainted as it was.
    pub(super) fn reading_nothing_new(&mut self, mode: Mode) -> Mode {
        let Mode::Forced { from, to } = mode else { return mode };
        Mode::Forced { from, to: if self.flows(from, to) { from } else { self.store.meet(from, to) } }
    }

    /// Names the result of some use of `variable`.
    pub(super) fn use_statement(&mut self, block: &mut Block, variable: Variable, size: usize) -> Option<Variable> {
        let differs = |_: &mut Self, ty| ty != variable.ty;
        let ((value, plan), mode) = [block.mode, block.mode, block.mode, block.mode.operand()]
            .into_iter()
            .find_map(|mode| Some((self.use_of(variable, mode, size.max(1), differs)?, mode)))?;
        let origin = if variable.origin == Origin::Input && plan.is_part() { Origin::Input } else { Origin::Other };
        Some(self.push_from(block, (value, mode), (plan.ty, origin), plan.reads))
    }

    /// Unlabels something, after reading it if it is in a cell.
    fn open_secret(&mut self, block: &mut Block) {
        let Mode::Forced { to, .. } = block.mode else { return };
        for _ in 0..3 {
            let boxed = |_: &Self, _, node| matches!(node, TypeNode::Labeled(..) | TypeNode::Ref(_));
            let Some(variable) = self.variable_where(boxed) else { return };
            let contents = if let TypeNode::Ref(contents) = self.view(variable.ty).1 { contents } else { variable.ty };
            if self.flows(self.cell_label(contents), to) {
                let read =
                    if contents == variable.ty { Some(variable) } else { self.use_statement(block, variable, 0) };
                read.and_then(|variable| self.use_statement(block, variable, 0));
                return;
            }
        }
    }

    pub(super) fn allocate(&mut self, block: &mut Block, size: usize) {
        let (mode, ty) = (self.reading_nothing_new(block.mode), self.reference_type(block.mode, 1));
        if self.inhabited(ty, mode) {
            let value = self.introduce(ty, mode, size);
            self.push(block, (value, mode), ty, Label::BOT);
        }
    }

    /// A branch on a secret. In CG and SLIO* it stands in a `toLabeled`, so that the block goes on untainted.
    pub(super) fn secret_work(&mut self, block: &mut Block, size: usize) {
        let mode = block.mode;
        let secret = self.variable_where(|this, label, node| {
            if let TypeNode::Labeled(own, _) = node { this.monadic() && own != Label::BOT } else { label != Label::BOT }
        });
        let label = secret.map_or(Label::TOP, |variable| self.cell_label(variable.ty));
        let label = if self.calculus == Calculus::Cg { label } else { self.store.join(label, mode.floor()) };
        let base = self.dice.one_of([Base::Unit, Base::Unit, Base::Int, Base::Int, Base::Int, Base::Bool]);
        let ty = self.build(label, TypeNode::Base(base));
        if let Mode::Forced { from, .. } = mode {
            let mut inner = self.open_block(Mode::Forced { from, to: label });
            secret.and_then(|variable| self.use_statement(&mut inner, variable, 0));
            let last = self.branch(ty, inner.mode, size).unwrap_or_else(|| self.term(ty, inner.mode, size));
            let computation = self.close_block(inner, last);
            let (value, ty) = (self.add(Node::ToLabeled(computation)), self.store.labeled(label, ty));
            self.push(block, (value, mode), ty, Label::BOT);
        } else if let Some(value) = self.branch(ty, mode, size) {
            self.push(block, (value, mode), ty, Label::BOT);
        }
    }

    /// A function or a computation, and calls of it.
    fn define(&mut self, block: &mut Block, size: usize) {
        let mode = block.mode.operand();
        let ty =
            if self.monadic() && self.dice.chance(10) { self.computation_type(1) } else { self.function_type(mode, 1) };
        if self.inhabited(ty, mode) {
            let (value, calls) = self.definition(ty, size);
            let defined = self.push_from(block, (value, mode), (ty, Origin::Definition { calls }), Label::BOT);
            self.call(block, defined, size / 3);
        }
    }

    /// Calls `function` once or twice with all its arguments, if labels are found that allow it.
    pub(super) fn call(&mut self, block: &mut Block, function: Variable, size: usize) {
        let finished = |this: &mut Self, ty| this.stages(ty).is_empty();
        let mut wanted = self.dice.one_of([1, 1, 2]);
        for _ in 0..5 {
            let found = [block.mode, block.mode.operand()]
                .into_iter()
                .find_map(|mode| Some((self.use_of(function, mode, size.max(1), finished)?, mode)));
            if let Some(((value, plan), mode)) = found {
                self.push(block, (value, mode), plan.ty, plan.reads);
                wanted -= 1;
            } else if self.boxed_call(block, function, size.max(1)).is_some() {
                wanted -= 1;
            }
            if wanted == 0 {
                break;
            }
        }
    }

    /// A call that reads too much for the block, inside a `toLabeled`.
    fn boxed_call(&mut self, block: &mut Block, function: Variable, size: usize) -> Option<Variable> {
        let Mode::Forced { from, .. } = block.mode else { return None };
        let (call, plan) = self.use_of(function, Mode::Forced { from, to: Label::TOP }, size, |_, _| true)?;
        let label = self.store.join(from, plan.reads);
        let (value, ty) = (self.add(Node::ToLabeled(call)), self.store.labeled(label, plan.ty));
        Some(self.push(block, (value, block.mode), ty, Label::BOT))
    }
}
