//! Declared data: constructors, matches and fields.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constructor, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Arms, Expr, Items};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::state::{Ambient, Typing};
use crate::fill::Fill;
use crate::label::Leaning;
use crate::shape::{Former, Shape};
use crate::types::{Applied, Form, OpenArguments, OpenType};
use crate::why::{Origin, Reason};

impl Typing<'_, '_> {
    /// The declared type of a field, at these arguments.
    fn field_type(&mut self, constructor: Constructor, position: usize, arguments: OpenArguments) -> OpenType {
        let variant = self.solver.store.data().variant(constructor);
        let Some(&field) = variant.and_then(|variant| variant.fields.get(position)) else { return OpenType::ERROR };
        // A hole there has been reported.
        if self.solver.store.summary(field.ty).has_hole {
            return OpenType::ERROR;
        }
        self.instance = Some((constructor.data, self.solver.types.applied(arguments)));
        let ty = self.import_anew(field.ty, Shape::ERROR, Origin::Field(constructor, position as u32));
        self.instance = None;
        ty
    }

    /// construct: each operand has the type of its field. In FG the outer label of a shared one moves to the holder.
    pub(super) fn construct(
        &mut self,
        expr: Expr,
        constructor: Constructor,
        ty: Type,
        fields: Items,
        ambient: Ambient,
    ) -> OpenType {
        let (operands, table) = (self.terms.items(fields), self.solver.store.data().clone());
        let declared = table.variant(constructor).map_or(&[][..], |variant| &variant.fields);
        let mut typed = vec![None; operands.len()];
        let mut result = if ty == Type::HOLE && !self.expected.contains_key(&expr) {
            self.constructed(expr, constructor, (operands, &mut typed), ambient)
        } else {
            self.absent_part(expr, ty)
        };
        let form = self.split(result).0;
        for (position, (&operand, typed)) in operands.iter().zip(typed).enumerate() {
            let why = Reason::Filled.at(operand);
            let mut field = if let Form::Data(data, arguments) = form
                && data == constructor.data
            {
                self.field_type(constructor, position, arguments)
            } else {
                OpenType::ERROR
            };
            if let Form::Labeled(_, inner) = self.solver.form(field)
                && !self.is_monadic()
                && self.solver.store.is_shared(declared[position].ty)
            {
                if !self.solver.types.traits(inner).has_quantifier {
                    let ty = self.infer(operand, ambient);
                    let label = self.split(ty).1;
                    let field = self.solver.make(Form::Labeled(label, inner));
                    self.solver.subtype(ty, field, why);
                    result = self.taint(result, label, why);
                    continue;
                }
                let label = self.solver.unknown(Leaning::Low);
                field = self.solver.make(Form::Labeled(label, inner));
                result = self.taint(result, label, Reason::Silent.at(operand));
            }
            match typed {
                Some(ty) => self.solver.subtype(ty, field, why),
                None => self.check(operand, field, why, ambient),
            }
        }
        result
    }

    /// The type that the constructor at `expr` leaves out. No polymorphic type argument can be made up, so one is taken
    /// from an operand if that is possible; `typed` then gets that operand's type.
    fn constructed(
        &mut self,
        expr: Expr,
        constructor: Constructor,
        (operands, typed): (&[Expr], &mut [Option<OpenType>]),
        ambient: Ambient,
    ) -> OpenType {
        let (shape, origin, table) =
            (self.shaped.annotation(expr), Origin::Annotation(expr), self.solver.store.data().clone());
        let is_declared = self.shaped.shapes.find(shape).1 == Former::Data(constructor.data);
        if !is_declared || !self.solver.has_room(self.shaped.shapes.size(shape).saturating_mul(2)) {
            return OpenType::ERROR;
        }
        let mut applied = Applied::default();
        applied.labels.extend(table[constructor.data].labels.iter().map(|_| self.solver.unknown(Leaning::Low)));
        for (parameter, shape) in self.argument_shapes(shape).into_iter().enumerate() {
            let store = &*self.solver.store;
            let is_parameter =
                |ty| store.ty(store.shape_of(self.calculus(), ty)) == TypeNode::Parameter(parameter as u32);
            let holder = self
                .shaped
                .shapes
                .is_polymorphic(shape)
                .then(|| table[constructor].fields.iter().position(|field| is_parameter(field.ty)));
            let given = holder
                .flatten()
                .filter(|&at| at < operands.len())
                .map(|at| *typed[at].insert(self.infer(operands[at], ambient)));
            self.solver.site = expr;
            let given = given.filter(|&ty| self.is_written_polymorphic(ty));
            applied.types.push(given.unwrap_or_else(|| self.spread(shape, origin)));
        }
        let arguments = self.solver.types.arguments(applied);
        let ty = self.introduce(Form::Data(constructor.data, arguments));
        if self.calculus() == Calculus::Slio {
            self.solver.rising(ty, Reason::WrittenRising.at(expr), &mut FxHashSet::default());
        }
        self.fills.push((expr, Fill::Type(ty)));
        ty
    }

    /// match: a branch, in which each field has its declared type.
    pub(super) fn match_variant(&mut self, expr: Expr, subject: Expr, arms: Arms, ambient: Ambient) -> OpenType {
        let ((form, label), arms) = (self.operand(subject, ambient.aside()), self.terms.arms(arms));
        for arm in arms {
            let (Some(constructor), Form::Data(_, arguments)) = (arm.constructor, form) else { continue };
            for (position, &binder) in self.terms.binders(arm.fields).iter().enumerate() {
                let ty = self.field_type(constructor, position, arguments);
                let ty = self.passed(ty, Reason::Part.at(expr));
                self.bind(binder, ty);
            }
        }
        let bodies: SmallVec<[Expr; 8]> = arms.iter().map(|arm| arm.body).collect();
        self.branch(expr, label, &bodies, ambient)
    }

    /// field: like `fst`, it takes the label of what holds it.
    pub(super) fn field(&mut self, expr: Expr, record: Expr, name: Symbol, ambient: Ambient) -> OpenType {
        let (Form::Data(data, arguments), label) = self.operand(record, ambient) else { return OpenType::ERROR };
        let Some(position) = self.solver.store.data().position(data, name) else { return OpenType::ERROR };
        let ty = self.field_type(Constructor { data, index: 0 }, position, arguments);
        let ty = self.passed(ty, Reason::Part.at(expr));
        self.taint(ty, label, Reason::Part.at(expr))
    }
}
