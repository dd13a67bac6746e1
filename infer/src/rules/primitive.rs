//! The primitives. An array has the rules of a cell, and `assert` raises no label.

use flowgrain_kernel::store::{Base, Type};
use flowgrain_kernel::term::{Expr, Items, Primitive};

use super::state::{Ambient, Typing};
use crate::label::OpenLabel;
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason};

impl Typing<'_, '_> {
    pub(super) fn primitive(
        &mut self,
        expr: Expr,
        op: Primitive,
        cell: Type,
        operands: Items,
        outside: Ambient,
    ) -> OpenType {
        let operands = self.terms.items(operands);
        if operands.len() != op.arity() {
            return OpenType::ERROR;
        }
        let ambient = if op.is_effect() { self.start(outside) } else { outside };
        let (aside, both, which) = (ambient.aside(), [outside, ambient], Reason::WhichCell.at(expr));
        match op {
            Primitive::Assert => {
                self.infer(operands[0], aside);
                self.give(expr, self.base(Base::Unit), both)
            }
            Primitive::ArrayEmpty => {
                let cell = self.annotation(expr, cell, Origin::Annotation(expr));
                let array = self.introduce(Form::Array(cell));
                self.give(expr, array, both)
            }
            // The length decides how many cells are written, and the array's own label covers it.
            Primitive::ArrayMake => {
                let (_, length) = self.operand(operands[0], aside);
                let cell = self.allocate(expr, cell, operands[1], aside);
                self.solver.flow(length, self.label_of_cell(cell), which);
                let array = self.introduce(Form::Array(cell));
                let array = self.taint(array, length, which);
                self.write(expr, self.label_of_cell(cell), array, both)
            }
            Primitive::ArrayLength => self.operator(expr, operands, Type::INT, aside),
            Primitive::ArrayGet => {
                let (cell, labels) = self.element(operands[0], operands[1], aside);
                let read = self.passed(cell, Reason::Read.at(expr));
                let ty = labels.into_iter().fold(read, |ty, label| self.taint(ty, label, which));
                self.give(expr, ty, both)
            }
            Primitive::ArraySet => {
                let (cell, labels) = self.element(operands[0], operands[1], aside);
                self.check(operands[2], cell, Reason::Stored.at(expr), aside);
                let ty = self.write(expr, self.label_of_cell(cell), self.base(Base::Unit), both);
                labels.into_iter().for_each(|label| self.solver.flow(label, self.label_of_cell(cell), which));
                ty
            }
            Primitive::StringLength
            | Primitive::StringOfInt
            | Primitive::StringIsInt
            | Primitive::StringAsInt
            | Primitive::StringSub
            | Primitive::StringIndex => {
                op.signature().map_or(OpenType::ERROR, |(_, result)| self.operator(expr, operands, result, aside))
            }
        }
    }

    /// The type of the cell `array.(index)`, and the labels of the two, which decide which cell that is.
    fn element(&mut self, array: Expr, index: Expr, ambient: Ambient) -> (OpenType, [OpenLabel; 2]) {
        let ((form, own), (_, of_index)) = (self.operand(array, ambient), self.operand(index, ambient));
        (if let Form::Array(cell) = form { cell } else { OpenType::ERROR }, [own, of_index])
    }
}
