//! The parts of the rules for declared data, arrays and primitives that are the same in all four calculi.

use rustc_hash::FxHashSet;

use super::checker::{Checker, Site};
use crate::error::{Annotation, Cause, Malformed, Wanted};
use crate::store::{ArgumentList, Arguments, Constructor, Data, Label, Symbol, Type, TypeNode};
use crate::term::{Arm, Arms, Binder, Expr, Items, Primitive};

/// An operand of a constructor, and the type of its field.
pub struct Operand {
    pub value: Expr,
    pub ty: Type,
    /// In FG, whether the field shares the label of the value that holds it.
    pub is_shared: bool,
}

impl<'p> Checker<'p> {
    /// Each field is well formed under the declaration's label parameters, with `unit` for its type parameters. Any other
    /// well-formed arguments then give a well-formed instance.
    pub(super) fn data_declarations(&mut self) {
        let table = self.store.data().clone();
        let unit = if self.calculus.is_monadic() { Type::UNIT } else { self.store.labeled(Label::BOT, Type::UNIT) };
        for (index, declared) in table.types().iter().enumerate() {
            if declared.is_record && declared.variants.len() != 1 {
                self.malformed(declared.span, Malformed::Arity);
            }
            let mut bind = |&name: &Symbol| {
                let variable = self.context.bind_label(self.store, name);
                self.store.variable(variable)
            };
            let labels = declared.labels.iter().map(&mut bind).collect();
            let arguments =
                self.store.intern_arguments(ArgumentList { labels, types: vec![unit; declared.parameters.len()] });
            self.under_labels(declared.labels.len(), |this| {
                for field in declared.fields() {
                    let instance = this.store.instance(this.calculus, field.ty, Data::from_index(index), arguments);
                    this.written_type(field.span, instance, Annotation::Type);
                }
            });
        }
    }

    /// construct: the written type, and each operand, not yet typed, with the type of its field.
    pub fn construction(
        &mut self,
        site: Site,
        constructor: Constructor,
        ty: Type,
        fields: Items,
    ) -> (Type, Vec<Operand>) {
        let ty = self.written_type(self.span(site), ty, Annotation::Constructor);
        let (table, values) = (self.store.data().clone(), self.terms.items(fields));
        let variant = table.variant(constructor).filter(|variant| variant.fields.len() == values.len());
        match (variant, self.store.ty(self.store.shape_of(self.calculus, ty))) {
            (Some(variant), TypeNode::Data(data, arguments)) if data == constructor.data => {
                let operands = values.iter().zip(&variant.fields).map(|(&value, field)| Operand {
                    value,
                    ty: self.store.instance(self.calculus, field.ty, data, arguments),
                    is_shared: self.store.is_shared(field.ty),
                });
                return (ty, operands.collect());
            }
            _ if ty == Type::ERROR => {}
            (Some(_), _) => {
                self.report(self.span(site), Cause::Expected { wanted: Wanted::Data(constructor.data), found: ty })
            }
            (None, _) => self.malformed(self.span(site), Malformed::Arity),
        }
        (Type::ERROR, values.iter().map(|&value| Operand { value, ty: Type::ERROR, is_shared: false }).collect())
    }

    /// match: each arm's variables, with the declared types of their fields. `shape` is the type of `subject` without
    /// FG's label. Every constructor must have an arm.
    pub fn arms(&mut self, site: Site, subject: Expr, shape: Type, arms: Arms) -> Vec<(Vec<(Binder, Type)>, Expr)> {
        let arms = self.terms.arms(arms);
        let wanted = arms.iter().find_map(|arm| arm.constructor).map(|constructor| constructor.data);
        let applied = if let TypeNode::Data(data, arguments) = self.store.ty(shape)
            && wanted.is_none_or(|wanted| wanted == data)
        {
            self.cover(site, data, arms).then_some(arguments)
        } else {
            let is_declared = |data: &Data| data.index() < self.store.data().types().len();
            self.expected(subject, wanted.filter(is_declared).map_or(Wanted::Variant, Wanted::Data));
            None
        };
        let bindings = |arm: &Arm| {
            let binders = self.terms.binders(arm.fields).iter().enumerate();
            let typed =
                binders.map(|(position, &binder)| (binder, self.field_type(arm.constructor.zip(applied), position)));
            (typed.collect(), arm.body)
        };
        arms.iter().map(bindings).collect()
    }

    fn field_type(&mut self, of: Option<(Constructor, Arguments)>, position: usize) -> Type {
        let Some((constructor, arguments)) = of else { return Type::ERROR };
        let field = self.store.data()[constructor].fields[position];
        self.store.instance(self.calculus, field.ty, constructor.data, arguments)
    }

    /// Whether `arms` are well formed for `data`. A constructor without an arm is reported too.
    fn cover(&mut self, site: Site, data: Data, arms: &[Arm]) -> bool {
        let (table, mut covered) = (self.store.data().clone(), FxHashSet::default());
        let is_sound = |(position, arm): (usize, &Arm)| match arm.constructor {
            Some(own) => {
                let fits = table.variant(own).is_some_and(|variant| variant.fields.len() == arm.fields.len());
                own.data == data && fits && covered.insert(own.index)
            }
            None => position + 1 == arms.len() && arm.fields.is_empty(),
        };
        if table[data].is_record || !arms.iter().enumerate().all(is_sound) {
            self.malformed(self.span(site), Malformed::Arms);
            return false;
        }
        if covered.len() == arms.len()
            && let Some(index) = (0..table[data].variants.len() as u32).find(|index| !covered.contains(index))
        {
            self.report(self.span(site), Cause::MissingArm(Constructor { data, index }));
        }
        true
    }

    /// field: the declared type of the field `name`. `shape` is the type of `record` without FG's label.
    pub fn field(&mut self, record: Expr, shape: Type, (data, name): (Data, Symbol)) -> Type {
        match (self.store.ty(shape), self.store.data().position(data, name)) {
            (TypeNode::Data(own, arguments), Some(position))
                if own == data && self.store.data()[data].variants.len() == 1 =>
            {
                self.field_type(Some((Constructor { data, index: 0 }, arguments)), position)
            }
            _ => self.expected(record, Wanted::RecordWith(name)),
        }
    }

    /// The operands of a primitive, if there are as many as it takes.
    pub fn operands(&mut self, site: Site, op: Primitive, operands: Items) -> Option<&'p [Expr]> {
        if operands.len() != op.arity() {
            self.malformed(self.span(site), Malformed::Arity);
        }
        Some(self.terms.items(operands)).filter(|operands| operands.len() == op.arity())
    }

    /// The type `array cell` without FG's label, and `cell`, which is written at `site`.
    pub fn written_array(&mut self, site: Site, cell: Type) -> (Type, Type) {
        let array = self.store.intern(TypeNode::Array(cell));
        let whole = if self.calculus.is_monadic() { array } else { self.store.labeled(Label::BOT, array) };
        let is_well_formed = self.written_type(self.span(site), whole, Annotation::Cell) != Type::ERROR;
        if is_well_formed { (array, cell) } else { (Type::ERROR, Type::ERROR) }
    }

    /// What each cell of `shape` holds. It is the type of `array` without FG's label.
    pub fn array_cell(&mut self, array: Expr, shape: Type) -> Type {
        let TypeNode::Array(cell) = self.store.ty(shape) else { return self.expected(array, Wanted::Array) };
        cell
    }

    /// The type of a form that has to be translated into the kernel's first.
    pub fn surface(&mut self, site: Site) -> Type {
        self.report(self.span(site), Cause::SurfaceForm);
        Type::ERROR
    }
}
