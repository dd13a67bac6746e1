//! Patterns: terms with a hole for each part that varies, and the kinds and names of what goes in the holes.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Type};
use flowgrain_kernel::term::Expr;

use super::Executor;
use super::call::Key;
use super::heap::COUNT;
use crate::system::{Kind, ProcedureId, Role, Variable};
use crate::term::{Family, Op, Operands, Term, Terms, Variant};
use crate::types::Form;

/// Where in a value a hole is.
#[derive(Clone)]
pub(super) struct Slot {
    pub(super) kind: Kind,
    pub(super) name: Option<String>,
}

impl Executor<'_, '_> {
    pub(super) fn variable(&mut self, owner: ProcedureId, role: Role, Slot { kind, name }: Slot) -> Term {
        let is_boolean = self.is_boolean(kind);
        let variable = self.system.fresh(Variable { owner, role, kind }, is_boolean);
        self.system.names.extend(name.map(|name| (variable, name)));
        variable
    }

    fn is_boolean(&mut self, kind: Kind) -> bool {
        matches!(kind, Kind::Value(ty) if matches!(self.types.form(ty), Form::Base(Base::Bool)))
    }

    pub(super) fn activation_slots(&mut self, code: Expr) -> Vec<Slot> {
        [vec![Slot { kind: Kind::Other, name: None }], self.held_slots(code)].concat()
    }

    fn held_slots(&mut self, code: Expr) -> Vec<Slot> {
        let (held, derivation) = (self.held_by(code), self.problem.derivation);
        held.into_iter()
            .map(|b| Slot { kind: Kind::Value(derivation.type_of_binder(b)), name: self.name_of(b) })
            .collect()
    }

    pub(super) fn result_slot(&self, key: Key) -> Slot {
        Slot { kind: Kind::Value(self.types.result_of(self.body_of(key.code), key.forced)), name: None }
    }

    pub(super) fn cell_slot(&self, number: usize) -> Slot {
        let cell = self.heap.cells[number];
        let name = cell.origin.and_then(|(_, location)| self.system.names.get(&location));
        let name = name.map(|name| if matches!(cell.kind, Kind::Table(_)) { name.clone() } else { format!("!{name}") });
        Slot { kind: cell.kind, name: name.or_else(|| (number == COUNT).then(|| "the number of events".to_owned())) }
    }

    fn field_slots(&mut self, variant: Variant, width: usize, Slot { kind, name }: Slot) -> Vec<Slot> {
        if let Some(code) = variant.code() {
            return self.held_slots(code);
        }
        let form = if let Kind::Value(ty) = kind { self.types.form(ty) } else { Form::Unknown };
        let store = &self.problem.program().store;
        let slot = |position: usize| {
            let named = |name_field: &dyn Fn(&str) -> String| name.as_deref().map(name_field);
            match (&form, variant.family) {
                (Form::Array(_), _) if position == 1 => {
                    Slot { kind: Kind::Size, name: named(&|a| format!("Array.length {a}")) }
                }
                (Form::Variants(own, variants), family) if *own == family => {
                    let field =
                        if let Family::Data(data) = family { store.data()[data].fields().nth(position) } else { None };
                    let name = match field {
                        Some(field) => named(&|record| format!("{record}.{}", store.text(field.name))),
                        None => named(&|pair| format!("{} {pair}", ["fst", "snd"][position.min(1)])),
                    };
                    Slot { kind: Kind::Value(variants[0].get(position).copied().unwrap_or(Type::ERROR)), name }
                }
                _ => Slot { kind: Kind::Other, name: None },
            }
        };
        (0..width).map(slot).collect()
    }

    pub(super) fn fill(&mut self, pattern: Term, slot: Slot, hole: &mut dyn FnMut(&mut Self, Slot) -> Term) -> Term {
        match self.system.terms.node(pattern) {
            _ if pattern == Term::HOLE => hole(self, slot),
            (Op::Build(variant), parts) if self.system.terms.traits(pattern).has_hole => {
                let slots = self.field_slots(variant, parts.len(), slot);
                let fields: Operands =
                    parts.iter().zip(slots).map(|(&part, slot)| deep(|| self.fill(part, slot, hole))).collect();
                self.system.terms.build(variant, &fields)
            }
            _ => pattern,
        }
    }

    /// Adds to `found` the parts of `value` that are at the holes.
    pub(super) fn extract(&mut self, pattern: Term, slot: Slot, value: Term, found: &mut Vec<Term>) {
        match self.system.terms.node(pattern) {
            _ if pattern == Term::HOLE => {
                self.escape(value);
                found.push(if self.is_boolean(slot.kind) { self.system.terms.truth(value) } else { value });
            }
            (Op::Build(variant), parts) if self.system.terms.traits(pattern).has_hole => {
                let (slots, fields) = (
                    self.field_slots(variant, parts.len(), slot),
                    self.system.terms.fields(variant, parts.len(), value),
                );
                for ((part, slot), field) in parts.into_iter().zip(slots).zip(fields) {
                    deep(|| self.extract(part, slot, field, found));
                }
            }
            _ => {}
        }
    }
}

/// The least pattern that `pattern` and `value` both fit.
pub(super) fn widen(terms: &mut Terms, pattern: Term, value: Term) -> Term {
    if pattern == value || pattern == Term::HOLE {
        return pattern;
    }
    let (variant, width) = match (terms.node(pattern), terms.node(value)) {
        ((Op::Build(variant), parts), (other, _)) if other == Op::Build(variant) && terms.merges(variant.family) => {
            (variant, parts.len())
        }
        ((Op::Build(variant), parts), _) | (_, (Op::Build(variant), parts)) if terms.is_product(variant.family) => {
            (variant, parts.len())
        }
        _ => return Term::HOLE,
    };
    let (parts, fields) = (terms.fields(variant, width, pattern), terms.fields(variant, width, value));
    let wider: Operands = parts.iter().zip(fields).map(|(&part, field)| deep(|| widen(terms, part, field))).collect();
    if wider == parts { pattern } else { terms.build(variant, &wider) }
}

/// `value`, with a hole for each part that may mention the body's own variables or cells.
pub(super) fn known_outside(terms: &mut Terms, value: Term, first_term: usize) -> Term {
    match terms.node(value) {
        (op, _) if value.index() < first_term || matches!(op, Op::Int(_)) => value,
        (Op::Build(variant), fields) if terms.merges(variant.family) => {
            let parts: Operands =
                fields.iter().map(|&field| deep(|| known_outside(terms, field, first_term))).collect();
            terms.build(variant, &parts)
        }
        _ => Term::HOLE,
    }
}
