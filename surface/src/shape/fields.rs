//! Which record a field belongs to. Where several have it and the shape is not known yet, the question waits: for the rest
//! of the definition to answer it, or else for the last record declared with that field.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::store::{Data, Symbol};
use flowgrain_kernel::term::{Expr, Pattern};
use flowgrain_syntax::source::Sources;

use super::table::{Former, Shape, Wanted};
use super::unifier::Unifier;

/// One use of one field of a record.
#[derive(Clone, Copy)]
pub(super) struct Access {
    /// The record, or the subject of the match, and the shape of the record.
    pub subject: Expr,
    pub record: Shape,
    pub name: Symbol,
    /// The last record declared with the field.
    pub fallback: Data,
    pub form: AccessForm,
    /// The shape that the field is used at.
    pub field: Shape,
}

#[derive(Clone, Copy)]
pub(super) enum AccessForm {
    /// `record.name`.
    Read(Expr),
    /// The value in `{ record with name = value }`.
    Write(Expr),
    /// The pattern for the field, in the match that starts with the pattern `first`.
    Pattern { own: Pattern, first: Pattern },
}

impl Unifier<'_> {
    /// The shape of the field of `access`, whose own `field` is not read.
    pub(super) fn access(&mut self, access: Access) -> Shape {
        if !self.is_open(access) || self.field_counts.get(&access.name).is_none_or(|&records| records == 1) {
            return self.declared_field(access);
        }
        let field = self.shapes.unknown();
        self.accesses.push(Access { field, ..access });
        field
    }

    fn is_open(&self, access: Access) -> bool {
        self.shapes.find(access.record).1 == Former::Unknown
    }

    /// Decides the accesses from `start` on, at the end of a top-level definition.
    pub(super) fn settle_accesses(&mut self, start: usize) {
        self.decide_accesses(start, |_, _| true);
    }

    /// At the end of a `let`, leaves the undecided accesses from `start` on to what follows, which may tell their records.
    /// Their shapes then cannot be generalised, so an outermost function falls back on a record with parameters at once.
    pub(super) fn postpone_accesses(&mut self, start: usize) {
        self.decide_accesses(start, |this, access| {
            let has_parameters = !this.store.data()[access.fallback].parameters.is_empty();
            has_parameters
                && this.top_level.is_empty()
                && this.shapes.level == 1
                && !this.shapes.is_global(access.record)
        });
        for access in &self.accesses[start..] {
            self.shapes.lower(access.record, self.shapes.level - 1);
            self.shapes.lower(access.field, self.shapes.level - 1);
        }
    }

    /// Decides the accesses from `start` on whose records are known, and those that `may_fall_back`, first to last.
    fn decide_accesses(&mut self, start: usize, may_fall_back: impl Fn(&Self, Access) -> bool) {
        let mut waiting = self.accesses.split_off(start);
        while let Some(first) = waiting.first() {
            self.retries += waiting.len();
            if self.retries / 4 > self.room.nodes {
                let advice = "write the types of the records whose fields share their names";
                return self.give_up(first.subject, "finding the record of each field", advice);
            }
            let before = waiting.len();
            waiting.retain(|&access| {
                let is_open = self.is_open(access);
                if !is_open {
                    self.decide(access);
                }
                is_open
            });
            if waiting.len() == before {
                let Some(next) = waiting.iter().position(|&access| may_fall_back(self, access)) else { break };
                self.decide(waiting.remove(next));
            }
        }
        self.accesses.append(&mut waiting);
    }

    /// Requires the field to be used at its declared shape.
    fn decide(&mut self, access: Access) {
        let declared = self.declared_field(access);
        match access.form {
            AccessForm::Read(expr) => _ = self.require(expr, declared, access.field),
            AccessForm::Write(value) => _ = self.require(value, access.field, declared),
            AccessForm::Pattern { own, first } => {
                if !self.shapes.unify(access.field, declared, access.subject) {
                    self.pattern_mismatch(own, first, Wanted::Shape(access.field), declared);
                }
            }
        }
    }

    /// The declared shape of the field. A record that is still unknown becomes the fallback.
    fn declared_field(&mut self, Access { subject, record, name, fallback, form, .. }: Access) -> Shape {
        if self.shapes.find(record).1 == Former::Unknown {
            self.parts_of(record, Former::Data(fallback), subject);
        }
        let (former, table) = (self.shapes.find(record).1, self.store.data().clone());
        if let Former::Data(data) = former
            && let Some(position) = table.position(data, name)
        {
            self.check_visible(data, form, name);
            return self.shapes.of_field(self.store, table[data].variants[0].fields[position].ty, record);
        }
        let wanted = Wanted::Field(name, fallback);
        match (form, former) {
            (AccessForm::Pattern { first, .. }, Former::Error) => _ = self.facts.ill_typed.insert(first),
            (AccessForm::Pattern { own, first }, _) => self.pattern_mismatch(own, first, wanted, record),
            (_, Former::Error) => {}
            _ => self.mismatch(subject, record, wanted, [self.shapes.fixed(record), None]),
        }
        Shape::ERROR
    }

    fn check_visible(&mut self, data: Data, form: AccessForm, field: Symbol) {
        let span = match form {
            AccessForm::Read(expr) | AccessForm::Write(expr) => self.terms.span(expr),
            AccessForm::Pattern { own, .. } => self.terms.pattern_span(own),
        };
        if self.store.data()[data].private_to.is_some_and(|file| file.to(span) != file && !Sources::is_generated(span))
        {
            let (field, name) = (self.store.text(field), self.name_of(data));
            let message = format!("the field `{field}` belongs to `{name}`, which its file does not export");
            let error = Diagnostic::new(Code::NotVisible, span, message);
            self.diagnostics.push(error.with_note(format!("write `export data {name}` there, or export a function")));
        }
    }
}
