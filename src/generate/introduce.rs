//! Making a value by the constructor or an operator of its type.

use flowgrain_kernel::store::{Base, Label, Type, TypeNode};
use flowgrain_kernel::term::{BinaryOp, Expr, IfForm, Node, Side, UnaryOp};

use super::generator::{Generator, Mode};

const STRINGS: [&str; 6] = ["", "a", "b", "ok", "two \"words\"\n", "λ\\é"];

impl Generator {
    /// Meets any goal that is inhabited.
    pub(super) fn introduce(&mut self, goal: Type, mode: Mode, size: usize) -> Expr {
        let (label, node) = self.view(goal);
        let ((first, second), smaller) = (self.dice.split(size), size.saturating_sub(1));
        let node = match node {
            TypeNode::Ref(cell) if self.may_write(cell, mode) => {
                Node::New { cell, value: self.term(cell, mode.operand(), smaller) }
            }
            TypeNode::Array(cell) => self.new_array(cell, label, mode, smaller),
            _ if mode.is_forced() => {
                let boxed = self.boxed_computation(goal, mode, smaller);
                boxed.unwrap_or_else(|| Node::Ret(self.term(goal, Mode::PURE, smaller)))
            }
            TypeNode::Ref(_) => self.reference(goal).map_or(Node::Error, |variable| Node::Var(variable.binder)),
            TypeNode::Data(data, arguments) => self.construct(data, arguments, label, mode, size),
            TypeNode::Base(base) if size > 0 && self.goes_beyond(15) => {
                self.string_operation(base, label, mode, smaller)
            }
            TypeNode::Base(base) if size > 0 => self.operation(base, label, mode, (first, second)),
            TypeNode::Base(base) => self.constant(base),
            TypeNode::Pair(a, b) => Node::Pair(self.term(a, mode, first), self.term(b, mode, second)),
            TypeNode::Sum(a, b) => {
                let left = self.inhabited(a, mode) && (self.dice.chance(50) || !self.inhabited(b, mode));
                let (side, own, other) = if left { (Side::Left, a, b) } else { (Side::Right, b, a) };
                Node::Inject { side, other, value: self.term(own, mode, smaller) }
            }
            TypeNode::List(element) if !self.inhabited(element, mode) || self.dice.chance(15) => Node::Nil(element),
            TypeNode::List(element) if size > 0 && self.dice.chance(50) => {
                Node::Cons(self.joinable(element, mode, first), self.joinable(goal, mode, second))
            }
            TypeNode::List(element) => self.list_literal(element, mode, size),
            TypeNode::Labeled(own, inner) => {
                let own = if self.dice.chance(50) { Label::BOT } else { self.below(own) };
                Node::Lb(own, self.term(inner, mode, smaller))
            }
            TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Monad { .. }
            | TypeNode::Parameter(_)
            | TypeNode::Hole
            | TypeNode::Error => return self.closure(goal, size),
        };
        self.add(node)
    }

    pub(super) fn list_literal(&mut self, element: Type, mode: Mode, size: usize) -> Node {
        let items: Vec<_> = (0..=self.dice.below(3)).map(|_| self.joinable(element, mode, size / 3)).collect();
        Node::List(self.terms.add_items(&items))
    }

    fn boxed_computation(&mut self, goal: Type, mode: Mode, size: usize) -> Option<Node> {
        let (to, inner) = self.store.as_labeled(goal)?;
        let from = mode.floor();
        let allowed = size > 0 && (self.calculus == crate::Calculus::Cg || self.flows(from, to));
        allowed.then(|| Node::ToLabeled(self.block(inner, Mode::Forced { from, to }, size)))
    }

    pub(super) fn constant(&mut self, base: Base) -> Node {
        match base {
            Base::Unit => Node::Unit,
            Base::Int if self.dice.chance(3) => Node::Int(self.dice.one_of([i64::MAX, i64::MIN, 1 << 31, 1 << 62, -1])),
            Base::Int => Node::Int(self.dice.below(10) as i64),
            Base::Bool => Node::Bool(self.dice.chance(50)),
            Base::String => Node::Str(self.store.symbol(self.dice.one_of(STRINGS))),
        }
    }

    fn operation(&mut self, base: Base, label: Label, mode: Mode, (first, second): (usize, usize)) -> Node {
        use BinaryOp::*;
        let operand = |this: &mut Self, base, size| {
            let ty = this.build(label, TypeNode::Base(base));
            this.term(ty, mode, size)
        };
        let (op, base) = match (base, self.dice.below(12)) {
            (Base::Unit, _) => return Node::Unit,
            (Base::Int, 0) => return Node::Unary(UnaryOp::Negate, operand(self, base, first)),
            (Base::Int, _) => {
                (self.dice.one_of([Add, Add, Add, Subtract, Subtract, Multiply, Divide, Remainder]), base)
            }
            (Base::String, choice) => {
                // One side is a constant, so that no string doubles.
                let (suffix, text) = (self.constant(base), operand(self, base, first));
                let suffix = self.add(suffix);
                return if choice < 6 {
                    Node::Binary(Concat, text, suffix)
                } else {
                    Node::Binary(Concat, suffix, text)
                };
            }
            (Base::Bool, 0) => return Node::Unary(UnaryOp::Not, operand(self, base, first)),
            (Base::Bool, choice @ (1 | 2)) => {
                let (condition, ty) = (operand(self, base, first), self.build(label, TypeNode::Base(base)));
                let inside = self.after(mode, label);
                let (rest, decided) = (self.term(ty, inside, second), self.add(Node::Bool(choice == 2)));
                let (form, then, otherwise) =
                    if choice == 2 { (IfForm::Or, decided, rest) } else { (IfForm::And, rest, decided) };
                return Node::If { form, condition, then, otherwise };
            }
            (Base::Bool, 3 | 4) => {
                (self.dice.one_of([Equal, NotEqual]), self.dice.one_of([Base::Int, Base::Bool, Base::String]))
            }
            (Base::Bool, _) => (self.dice.one_of([Less, LessEqual, Greater, GreaterEqual]), Base::Int),
        };
        Node::Binary(op, operand(self, base, first), operand(self, base, second))
    }

    /// The default of an input of type `ty`.
    pub(super) fn literal(&mut self, ty: Type) -> Expr {
        let node = match self.store.ty(ty) {
            TypeNode::Labeled(_, inner) => return self.literal(inner),
            TypeNode::Base(base) => self.constant(base),
            TypeNode::Pair(a, b) => Node::Pair(self.literal(a), self.literal(b)),
            TypeNode::Sum(a, b) => {
                let side = self.dice.one_of([Side::Left, Side::Right]);
                Node::Inject { side, other: Type::HOLE, value: self.literal(side.pick(a, b)) }
            }
            TypeNode::List(element) if self.dice.chance(85) => {
                let items: Vec<_> = (0..=self.dice.below(3)).map(|_| self.literal(element)).collect();
                Node::List(self.terms.add_items(&items))
            }
            TypeNode::Data(data, arguments) => self.data_literal(data, arguments),
            TypeNode::List(_)
            | TypeNode::Ref(_)
            | TypeNode::Array(_)
            | TypeNode::Parameter(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Monad { .. }
            | TypeNode::Hole
            | TypeNode::Error => Node::Nil(Type::HOLE),
        };
        self.add(node)
    }
}
