//! The rules of CG and SLIO* for declared data, arrays and primitives, which the paper does not have.

use flowgrain_kernel::store::{Constructor, Type};
use flowgrain_kernel::term::{Arms, Expr, Items, Primitive};
use flowgrain_kernel::{Branch, Checker, Operand, Site};

use super::{Monad, monad, write};

/// construct
pub(super) fn construct(
    checker: &mut Checker<'_>,
    site: Site,
    constructor: Constructor,
    ty: Type,
    fields: Items,
) -> Type {
    let (result, operands) = checker.construction(site, constructor, ty, fields);
    for Operand { value, ty, .. } in operands {
        checker.infer(value, site.context);
        checker.require_type(site, value, ty);
    }
    result
}

/// match
pub(super) fn match_variant(checker: &mut Checker<'_>, site: Site, subject: Expr, arms: Arms) -> Type {
    let ty = checker.infer(subject, site.context);
    let arms = checker.arms(site, subject, ty, arms);
    let arms: Vec<Branch<'_>> = arms.iter().map(|(bindings, body)| (bindings.as_slice(), *body)).collect();
    checker.branches(site, site.context, &arms)
}

/// An array has the rules of a cell, and `assert` that of `ret`.
pub(super) fn primitive<M: Monad>(
    checker: &mut Checker<'_>,
    site: Site,
    op: Primitive,
    cell: Type,
    operands: Items,
) -> Type {
    let Some(operands) = checker.operands(site, op, operands) else { return Type::ERROR };
    let (effect, value) = match op {
        // assert
        Primitive::Assert => {
            base(checker, site, operands[0], Type::BOOL);
            (M::pure(site), Type::UNIT)
        }
        // arrayEmpty
        Primitive::ArrayEmpty => (M::pure(site), checker.written_array(site, cell).0),
        // arrayMake
        Primitive::ArrayMake => {
            let (array, cell) = checker.written_array(site, cell);
            base(checker, site, operands[0], Type::INT);
            checker.infer(operands[1], site.context);
            (write::<M>(checker, site, cell, operands[1]), array)
        }
        // arrayLength, which is pure since a length never changes
        Primitive::ArrayLength => {
            array(checker, site, operands[0]);
            return Type::INT;
        }
        // arrayGet
        Primitive::ArrayGet => (M::pure(site), element(checker, site, operands[0], operands[1])),
        // arraySet
        Primitive::ArraySet => {
            let cell = element(checker, site, operands[0], operands[1]);
            checker.infer(operands[2], site.context);
            (write::<M>(checker, site, cell, operands[2]), Type::UNIT)
        }
        // op
        Primitive::StringLength
        | Primitive::StringOfInt
        | Primitive::StringIsInt
        | Primitive::StringAsInt
        | Primitive::StringSub
        | Primitive::StringIndex => {
            let Some((bases, result)) = op.signature() else { return checker.foreign(site) };
            operands.iter().zip(bases).for_each(|(&operand, &ty)| base(checker, site, operand, ty));
            return result;
        }
    };
    monad(checker, effect, value)
}

fn base(checker: &mut Checker<'_>, site: Site, expr: Expr, base: Type) {
    let ty = checker.infer(expr, site.context);
    checker.require_base(expr, ty, base);
}

/// What each cell of the array `expr` holds.
fn array(checker: &mut Checker<'_>, site: Site, expr: Expr) -> Type {
    let ty = checker.infer(expr, site.context);
    checker.array_cell(expr, ty)
}

/// What `expr.(index)` holds.
fn element(checker: &mut Checker<'_>, site: Site, expr: Expr, index: Expr) -> Type {
    let cell = array(checker, site, expr);
    base(checker, site, index, Type::INT);
    cell
}
