//! FG's rules for declared data, arrays and primitives, which the paper does not have.

use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Arms, Expr, Items, Primitive};
use flowgrain_kernel::{Branch, Guard, Operand};

use super::Judgement;

impl Judgement<'_, '_> {
    /// FG-construct: the label of a shared field's value moves to the result, as that of the tail does in FG-cons.
    pub(super) fn construct(&mut self, constructor: Constructor, ty: Type, fields: Items) -> Type {
        let (mut result, operands) = self.checker.construction(self.site, constructor, ty, fields);
        for Operand { value, ty, is_shared } in operands {
            let (_, label) = self.operand(value);
            let moved = if is_shared { label } else { Label::BOT };
            let field = self.checker.store.taint(ty, moved);
            self.checker.require_type(self.site, value, field);
            if moved != Label::BOT {
                result = self.checker.protect(self.site, result, moved);
            }
        }
        result
    }

    /// FG-match
    pub(super) fn match_variant(&mut self, subject: Expr, arms: Arms) -> Type {
        let (shape, label) = self.operand(subject);
        let arms = self.checker.arms(self.site, subject, shape, arms);
        let arms: Vec<Branch<'_>> = arms.iter().map(|(bindings, body)| (bindings.as_slice(), *body)).collect();
        self.branch(label, &arms)
    }

    /// FG-field
    pub(super) fn field(&mut self, record: Expr, data: Data, name: Symbol) -> Type {
        let (shape, label) = self.operand(record);
        let field = self.checker.field(record, shape, (data, name));
        self.checker.protect(self.site, field, label)
    }

    pub(super) fn primitive(&mut self, op: Primitive, cell: Type, operands: Items) -> Type {
        let Some(operands) = self.checker.operands(self.site, op, operands) else { return Type::ERROR };
        let (shape, label) = match op {
            // FG-assert: a run that stops counts as one that does not end, so the condition raises no label.
            Primitive::Assert => {
                self.base(operands[0], Type::BOOL);
                (Type::UNIT, Label::BOT)
            }
            // FG-arrayEmpty
            Primitive::ArrayEmpty => (self.checker.written_array(self.site, cell).0, Label::BOT),
            Primitive::ArrayMake => self.array_make(cell, operands[0], operands[1]),
            // FG-arrayLength: an array's own label covers its length.
            Primitive::ArrayLength => (Type::INT, self.array(operands[0]).1),
            // FG-arrayGet
            Primitive::ArrayGet => {
                let (cell, label) = self.element(operands[0], operands[1]);
                return self.checker.protect(self.site, cell, label);
            }
            Primitive::ArraySet => self.array_set(operands[0], operands[1], operands[2]),
            Primitive::StringLength
            | Primitive::StringOfInt
            | Primitive::StringIsInt
            | Primitive::StringAsInt
            | Primitive::StringSub
            | Primitive::StringIndex => self.operator(op, operands),
        };
        self.checker.store.labeled(label, shape)
    }

    /// `⊢pc e : b^ℓ`, as `ℓ`.
    fn base(&mut self, expr: Expr, base: Type) -> Label {
        let (shape, label) = self.operand(expr);
        self.checker.require_base(expr, shape, base);
        label
    }

    /// `⊢pc e : (array τ)^ℓ`, as `(τ, ℓ)`.
    fn array(&mut self, expr: Expr) -> (Type, Label) {
        let (shape, label) = self.operand(expr);
        (self.checker.array_cell(expr, shape), label)
    }

    /// `array.(index)` as a cell and the label of the reference to it, which the index is part of.
    fn element(&mut self, array: Expr, index: Expr) -> (Type, Label) {
        let ((cell, own), of_index) = (self.array(array), self.base(index, Type::INT));
        (cell, self.checker.store.join(own, of_index))
    }

    /// FG-op, for a primitive on base types.
    fn operator(&mut self, op: Primitive, operands: &[Expr]) -> (Type, Label) {
        let Some((bases, result)) = op.signature() else { return (self.checker.foreign(self.site), Label::ERROR) };
        let mut label = Label::BOT;
        for (&operand, &base) in operands.iter().zip(bases) {
            let own = self.base(operand, base);
            label = self.checker.store.join(label, own);
        }
        (result, label)
    }

    /// FG-arrayMake: the length decides how many cells are made, so it is a write under the length's label.
    fn array_make(&mut self, cell: Type, length: Expr, value: Expr) -> (Type, Label) {
        let ((array, cell), label) = (self.checker.written_array(self.site, cell), self.base(length, Type::INT));
        self.checker.infer(value, self.pc);
        let pc = self.pc_with(label);
        self.write(pc, cell, value, Guard::Allocation);
        (array, label)
    }

    /// FG-arraySet
    fn array_set(&mut self, array: Expr, index: Expr, value: Expr) -> (Type, Label) {
        let (cell, label) = self.element(array, index);
        self.checker.infer(value, self.pc);
        let pc = self.pc_with(label);
        self.write(pc, cell, value, Guard::Write);
        (Type::UNIT, Label::BOT)
    }
}
