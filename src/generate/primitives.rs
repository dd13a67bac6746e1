//! Arrays, `assert` and the primitives on strings. Lengths and indices mostly fit each other, so that few runs stop.

use flowgrain_kernel::store::{Base, Label, Type, TypeNode};
use flowgrain_kernel::term::{BinaryOp, Expr, Node, Primitive};

use super::generator::{Generator, Mode};
use super::statements::Block;

impl Generator {
    pub(super) fn primitive(&mut self, op: Primitive, cell: Type, operands: &[Expr]) -> Node {
        Node::Primitive { op, cell, operands: self.terms.add_items(operands) }
    }

    fn base_term(&mut self, base: Base, label: Label, mode: Mode, size: usize) -> Expr {
        let ty = self.build(label, TypeNode::Base(base));
        self.term(ty, mode, size)
    }

    pub(super) fn array_type(&mut self, mode: Mode, depth: usize) -> Type {
        let reference = self.reference_type(mode, depth);
        let (label, TypeNode::Ref(cell)) = self.view(reference) else { return reference };
        self.build(label, TypeNode::Array(cell))
    }

    /// An array labelled `label`. It has two to four cells, unless none can be made here.
    pub(super) fn new_array(&mut self, cell: Type, label: Label, mode: Mode, size: usize) -> Node {
        if !self.may_write(cell, mode) || self.dice.chance(2) {
            return self.primitive(Primitive::ArrayEmpty, cell, &[]);
        }
        let ceiling = self.store.meet(label, self.cell_label(cell));
        let secrecy = self.between(self.protection(mode), ceiling);
        let number = self.base_term(Base::Int, secrecy, mode.operand(), size / 4);
        let remainder = self.with_constant(number, BinaryOp::Remainder, 2);
        let operands = [self.with_constant(remainder, BinaryOp::Add, 3), self.term(cell, mode.operand(), size / 2)];
        self.primitive(Primitive::ArrayMake, cell, &operands)
    }

    /// An index labelled `label`, which is nearly always 0 or 1.
    pub(super) fn index(&mut self, label: Label, mode: Mode, size: usize) -> Expr {
        if size == 0 {
            let index = self.dice.below(2) as i64;
            return self.add(Node::Int(index));
        }
        let number = self.base_term(Base::Int, label, mode, size / 3);
        let steps = [(BinaryOp::Remainder, 2), (BinaryOp::Add, 2), (BinaryOp::Remainder, 2)];
        let steps = steps.into_iter().take(if self.dice.chance(3) { 0 } else { steps.len() });
        steps.fold(number, |left, (op, right)| self.with_constant(left, op, right))
    }

    /// `a.(i) := e`, for an array in scope.
    fn array_write(&mut self, mode: Mode, size: usize) -> Option<Node> {
        let variable = self.variable_where(|_, _, node| matches!(node, TypeNode::Array(_)))?;
        let (label, TypeNode::Array(cell)) = self.view(variable.ty) else { return None };
        (self.flows(label, self.cell_label(cell)) && self.may_write(cell, mode)).then_some(())?;
        let (secrecy, operand) = (self.between(self.protection(mode), self.cell_label(cell)), mode.operand());
        let array = self.add(Node::Var(variable.binder));
        let operands = [array, self.index(secrecy, operand, size), self.term(cell, operand, size / 2)];
        Some(self.primitive(Primitive::ArraySet, Type::UNIT, &operands))
    }

    fn assertion(&mut self, mode: Mode, size: usize) -> Node {
        let label = self.label_in(mode);
        let (number, unlucky) = (self.base_term(Base::Int, label, mode.operand(), size / 2), self.dice.below(12));
        let condition = self.with_constant(number, BinaryOp::NotEqual, unlucky);
        self.primitive(Primitive::Assert, Type::UNIT, &[condition])
    }

    /// Makes an array, writes to one, or asserts something.
    pub(super) fn effect_statement(&mut self, block: &mut Block, size: usize) {
        let mode = block.mode;
        if mode.is_forced() != self.monadic() {
            return;
        }
        let effect = if self.dice.chance(15) { Some(self.assertion(mode, size)) } else { self.array_write(mode, size) };
        if let Some(effect) = effect {
            let (effect, unit) = (self.add(effect), self.build(self.protection(mode), TypeNode::Base(Base::Unit)));
            self.push(block, (effect, mode), unit, Label::BOT);
            return;
        }
        let (mode, ty) = (self.reading_nothing_new(mode), self.array_type(mode, 1));
        if self.inhabited(ty, mode) {
            let array = self.introduce(ty, mode, size);
            self.push(block, (array, mode), ty, Label::BOT);
        }
    }

    /// A primitive or a comparison on strings that gives `base`.
    pub(super) fn string_operation(&mut self, base: Base, label: Label, mode: Mode, size: usize) -> Node {
        use Primitive::*;
        let op = match base {
            Base::Unit => return Node::Unit,
            Base::Int => self.dice.one_of([StringLength, StringAsInt, StringIndex]),
            Base::String => self.dice.one_of([StringOfInt, StringSub]),
            Base::Bool if self.dice.chance(30) => StringIsInt,
            Base::Bool => {
                let (op, base) = self.dice.one_of([
                    (BinaryOp::Less, Base::String),
                    (BinaryOp::GreaterEqual, Base::String),
                    (BinaryOp::Equal, Base::Unit),
                ]);
                let [a, b] = [(); 2].map(|()| self.base_term(base, label, mode, size / 2));
                return Node::Binary(op, a, b);
            }
        };
        let operand = |&ty: &Type| {
            let ty = self.build(label, self.store.ty(ty));
            self.term(ty, mode, size / op.arity())
        };
        let operands: Vec<Expr> = op.signature().into_iter().flat_map(|(types, _)| types).map(operand).collect();
        self.primitive(op, Type::UNIT, &operands)
    }
}
