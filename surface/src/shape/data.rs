//! The rules for declared data, arrays and the other primitives.

use flowgrain_kernel::store::{Constructor, Data, Symbol, Type};
use flowgrain_kernel::term::{Arms, Expr, Items, Primitive};
use smallvec::SmallVec;

use super::fields::{Access, AccessForm};
use super::table::{Former, Shape, Wanted};
use super::unifier::Unifier;

impl Unifier<'_> {
    /// The shape of a field of `constructor`, in a value of the shape `holder`.
    pub(super) fn field_of(&mut self, constructor: Constructor, position: usize, holder: Shape) -> Shape {
        let field = self.store.data().variant(constructor).and_then(|variant| variant.fields.get(position));
        field.map_or(Shape::ERROR, |field| self.shapes.of_field(self.store, field.ty, holder))
    }

    /// construct, where the value is to have the shape `written`.
    pub(super) fn construct(&mut self, expr: Expr, constructor: Constructor, fields: Items, written: Shape) -> Shape {
        let former = Former::Data(constructor.data);
        let shape = match self.shapes.find(written).1 {
            own if own == former => written,
            _ => self.shapes.any(self.store, former),
        };
        self.note(expr, shape);
        for position in 0..fields.len() {
            let field = self.field_of(constructor, position, shape);
            self.give(self.terms.items(fields)[position], field);
        }
        if self.require(expr, shape, written) { shape } else { Shape::ERROR }
    }

    /// Types the subject of a one-level match, binds the variables of its arms, and returns those.
    pub(super) fn variant_arms(&mut self, subject: Expr, arms: Arms) -> SmallVec<[Expr; 2]> {
        let (arms, shape) = (self.terms.arms(arms).to_vec(), self.operand(subject));
        let former = arms.iter().find_map(|arm| Some(Former::Data(arm.constructor?.data)));
        let fits = former.is_some_and(|former| self.parts_of(shape, former, subject).is_some());
        if let Some(former) = former.filter(|_| !fits && self.shapes.find(shape).1 != Former::Error) {
            self.mismatch(subject, shape, Wanted::Former(former), [self.shapes.fixed(shape), None]);
        }
        for (arm, constructor) in arms.iter().filter_map(|arm| Some((arm, arm.constructor.filter(|_| fits)?))) {
            for position in 0..arm.fields.len() {
                let field = self.field_of(constructor, position, shape);
                self.bind(self.terms.binders(arm.fields)[position], field);
            }
        }
        arms.iter().map(|arm| arm.body).collect()
    }

    /// The shapes of the record `subject` and of its field, which `expr` reads or replaces.
    pub(super) fn field(&mut self, expr: Expr, subject: Expr, field: (Data, Symbol), form: AccessForm) -> [Shape; 2] {
        let (record, (fallback, name)) = (self.operand(subject), field);
        self.note(expr, record);
        [record, self.access(Access { subject, record, name, fallback, form, field: Shape::ERROR })]
    }

    /// The shape of what a new cell or array at `expr` holds.
    pub(super) fn cell(&mut self, expr: Expr, cell: Type) -> Shape {
        let mut shape = self.annotation(expr, cell);
        if self.calculus.is_monadic() && cell == Type::HOLE {
            shape = self.shapes.wrap(Former::Labeled, shape);
            self.note(expr, shape);
        }
        self.effects.effect(expr);
        shape
    }

    pub(super) fn primitive(&mut self, expr: Expr, op: Primitive, cell: Type, operands: Items) -> Shape {
        let operands: SmallVec<[Expr; 3]> = self.terms.items(operands).into();
        if let Some((bases, result)) = op.signature() {
            operands.iter().zip(bases).for_each(|(&operand, &base)| _ = self.check(operand, Shape::of_base(base)));
            return Shape::of_base(result);
        }
        let result = match (op, &operands[..]) {
            (Primitive::Assert, &[condition]) => {
                self.check(condition, Shape::BOOL);
                Shape::UNIT
            }
            (Primitive::ArrayEmpty, []) => {
                let cell = self.cell(expr, cell);
                self.shapes.wrap(Former::Array, cell)
            }
            (Primitive::ArrayMake, &[length, value]) => {
                let cell = self.cell(expr, cell);
                self.check(length, Shape::INT);
                self.give(value, cell);
                self.shapes.wrap(Former::Array, cell)
            }
            (Primitive::ArrayLength, &[array]) => {
                self.parts(array, Former::Array);
                return Shape::INT;
            }
            (Primitive::ArrayGet, &[array, index]) => self.indexed(array, index),
            (Primitive::ArraySet, &[array, index, value]) => {
                let cell = self.indexed(array, index);
                self.give(value, cell);
                self.effects.effect(expr);
                Shape::UNIT
            }
            // The kernel reports a wrong number of operands.
            _ => return Shape::ERROR,
        };
        self.giving(result)
    }

    fn indexed(&mut self, array: Expr, index: Expr) -> Shape {
        let [cell, _] = self.parts(array, Former::Array);
        self.check(index, Shape::INT);
        cell
    }
}
