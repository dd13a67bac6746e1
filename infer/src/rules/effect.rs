//! Cells in FG and FG⁻, and the monads of CG and SLIO*.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Base, Type};
use flowgrain_kernel::term::{Expr, Node};

use super::{Place, Typing};
use crate::Strategy;
use crate::solver::{Leaning, OpenLabel};
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason, Why};
use crate::write::Fill;

/// `C from to value`, or `SLIO from to value`.
#[derive(Clone, Copy)]
pub(super) struct Computation {
    pub from: OpenLabel,
    pub to: OpenLabel,
    pub value: OpenType,
}

impl Typing<'_, '_> {
    /// FG-ref, FG-deref, FG-assign.
    pub(super) fn heap(&mut self, expr: Expr, node: Node, place: Place) -> OpenType {
        match node {
            Node::New { cell, value } => {
                let cell = self.allocate(expr, cell, value, place);
                self.solver.flow(place.pc, self.label_of_cell(cell), Reason::WriteUnder.at(expr));
                self.introduce(Form::Ref(cell))
            }
            Node::Deref(reference) => {
                let (Form::Ref(cell), label) = self.operand(reference, place) else { return OpenType::ERROR };
                let ty = self.passed(cell, Reason::Read.at(expr));
                self.taint(ty, label, Reason::WhichCell.at(expr))
            }
            Node::Assign(reference, value) => {
                let (cell, label) = self.assign(expr, reference, value, place);
                self.solver.flow(place.pc, cell, Reason::WriteUnder.at(expr));
                self.solver.flow(label, cell, Reason::WhichCell.at(expr));
                self.base(Base::Unit)
            }
            _ => OpenType::ERROR,
        }
    }

    fn label_of_cell(&self, cell: OpenType) -> OpenLabel {
        if let Form::Labeled(label, _) = self.solver.form(cell) { label } else { OpenLabel::ERROR }
    }

    /// The type of a new cell, which `value` must have.
    fn allocate(&mut self, expr: Expr, cell: Type, value: Expr, place: Place) -> OpenType {
        let why = Reason::Initial.at(expr);
        if cell != Type::HOLE {
            let cell = self.annotation(expr, cell, Origin::Annotation(expr));
            self.check(value, cell, why, place);
            return cell;
        }
        let ty = self.infer(value, place);
        let cell = match self.solver.form(ty) {
            // A reference has no other supertypes, and no polymorphic type can be made up, so the cell takes the value's.
            Form::Labeled(_, inner)
                if matches!(self.solver.form(inner), Form::Ref(_)) || self.is_written_polymorphic(inner) =>
            {
                let label = self.solver.unknown(Leaning::Low);
                let cell = self.solver.make(Form::Labeled(label, inner));
                self.fills.push((expr, Fill::Type(cell)));
                cell
            }
            _ => self.annotation(expr, cell, Origin::Annotation(expr)),
        };
        self.solver.subtype(ty, cell, why);
        cell
    }

    pub(super) fn is_written_polymorphic(&self, ty: OpenType) -> bool {
        let traits = self.solver.types.traits(ty);
        traits.has_quantifier && traits.newest == 0
    }

    /// Requires `value` to fit the cell, and returns the labels of the cell and of the reference.
    fn assign(&mut self, expr: Expr, reference: Expr, value: Expr, place: Place) -> (OpenLabel, OpenLabel) {
        let (form, label) = self.operand(reference, place);
        let cell = if let Form::Ref(cell) = form { cell } else { OpenType::ERROR };
        self.check(value, cell, Reason::Stored.at(expr), place);
        (self.label_of_cell(cell), label)
    }

    pub(super) fn run_now(&mut self, expr: Expr, place: Place) -> Computation {
        let ty = self.infer(expr, place);
        self.as_computation(ty)
    }

    pub(super) fn as_computation(&self, ty: OpenType) -> Computation {
        match self.solver.form(ty) {
            Form::Monad { from, to, value } => Computation { from, to, value },
            _ => Computation { from: OpenLabel::ERROR, to: OpenLabel::ERROR, value: OpenType::ERROR },
        }
    }

    pub(super) fn monad(&mut self, Computation { from, to, value }: Computation) -> OpenType {
        self.solver.make(Form::Monad { from, to, value })
    }

    /// In SLIO*, a computation that is not run at once may start anywhere. This is the place inside its missing `at`.
    pub(super) fn start(&mut self, place: Place) -> Place {
        if self.calculus() != Calculus::Slio || place.runs {
            return place;
        }
        let start =
            if self.solver.strategy == Strategy::Literal { place.pc } else { self.solver.unknown(Leaning::Low) };
        Place { pc: start, entry: start, runs: true }
    }

    /// Asks for the `at` that [`Self::start`] assumed.
    pub(super) fn started(&mut self, expr: Expr, outside: Place, inside: Place) {
        if inside.runs && !outside.runs {
            self.fills.push((expr, Fill::Start { start: inside.pc, ambient: [outside.entry, outside.pc] }));
        }
    }

    /// The rules of the monad, other than bind.
    pub(super) fn computation(&mut self, expr: Expr, node: Node, outside: Place) -> OpenType {
        match node {
            Node::Lb(label, value) => {
                let label = self.label_annotation(expr, label, Leaning::Low, Origin::Annotation(expr));
                let value = self.infer(value, outside.aside());
                return self.solver.make(Form::Labeled(label, value));
            }
            Node::At(start, inner) => {
                let start = self.label_annotation(expr, start, Leaning::Low, Origin::Annotation(expr));
                let inner = self.run_now(inner, Place { pc: start, entry: start, runs: true });
                self.solver.flow(start, inner.from, Reason::Start.at(expr));
                return self.monad(Computation { from: start, ..inner });
            }
            _ => {}
        }
        let place = self.start(outside);
        // SLIO* starts and ends at the ambient label. CG's is `⊥`, and it writes nothing.
        let from = if self.calculus() == Calculus::Slio { place.pc } else { OpenLabel::TOP };
        let mut result = Computation { from, to: place.pc, value: OpenType::ERROR };
        match node {
            Node::Ret(value) => result.value = self.infer(value, place.aside()),
            Node::Unlabel(labeled) => {
                if let (Form::Labeled(label, value), _) = self.operand(labeled, place.aside()) {
                    let label = self.solver.via(label, Reason::Unlabel.at(expr));
                    (result.to, result.value) = (self.solver.join(place.pc, label), value);
                }
            }
            Node::ToLabeled(inner) => {
                let inner = self.run_now(inner, place);
                self.write_at(&mut result, inner.from, Reason::Start.at(expr));
                let label = self.solver.via(inner.to, Reason::Boxed.at(expr));
                result.value = self.solver.make(Form::Labeled(label, inner.value));
            }
            Node::New { cell, value } => {
                let cell = self.allocate(expr, cell, value, place.aside());
                self.write_at(&mut result, self.label_of_cell(cell), Reason::WriteUnder.at(expr));
                result.value = self.solver.make(Form::Ref(cell));
            }
            Node::Deref(reference) => {
                if let (Form::Ref(cell), _) = self.operand(reference, place.aside()) {
                    result.value = self.passed(cell, Reason::Read.at(expr));
                }
            }
            Node::Assign(reference, value) => {
                let (cell, _) = self.assign(expr, reference, value, place.aside());
                self.write_at(&mut result, cell, Reason::WriteUnder.at(expr));
                result.value = self.base(Base::Unit);
            }
            _ => {}
        }
        self.started(expr, outside, place);
        self.monad(result)
    }

    /// The computation writes at `label`: SLIO* checks its start against that, and CG records it.
    fn write_at(&mut self, computation: &mut Computation, label: OpenLabel, why: Why) {
        if self.calculus() == Calculus::Slio {
            self.solver.flow(computation.from, label, why);
        } else {
            computation.from = self.solver.towards(label, why);
        }
    }

    /// bind: the first computation must end at or below the second's `from`.
    pub(super) fn sequence(&mut self, expr: Expr, first: Computation, second: Computation) -> Computation {
        self.solver.site = expr;
        self.solver.flow(first.to, second.from, Reason::Start.at(expr));
        if self.calculus() == Calculus::Slio {
            return Computation { from: first.from, ..second };
        }
        let (from, to) = (self.solver.meet(first.from, second.from), self.solver.join(first.to, second.to));
        Computation { from, to, value: second.value }
    }
}
