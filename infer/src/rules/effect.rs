//! Cells in FG and FG⁻, and the monads of CG and SLIO*.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Base, Label, Type};
use flowgrain_kernel::term::Expr;

use super::state::{Ambient, Typing};
use crate::fill::Fill;
use crate::label::{Leaning, OpenLabel};
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason, Why};

/// `C from to value`, or `SLIO from to value`.
#[derive(Clone, Copy)]
pub(super) struct Computation {
    pub from: OpenLabel,
    pub to: OpenLabel,
    pub value: OpenType,
}

impl Typing<'_, '_> {
    /// ref
    pub(super) fn new_cell(&mut self, expr: Expr, cell: Type, value: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let cell = self.allocate(expr, cell, value, ambient.aside());
        let reference = self.introduce(Form::Ref(cell));
        self.write(expr, self.label_of_cell(cell), reference, [outside, ambient])
    }

    /// deref
    pub(super) fn deref(&mut self, expr: Expr, reference: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let (form, label) = self.operand(reference, ambient.aside());
        let cell = if let Form::Ref(cell) = form { cell } else { OpenType::ERROR };
        let ty = self.passed(cell, Reason::Read.at(expr));
        let ty = self.taint(ty, label, Reason::WhichCell.at(expr));
        self.give(expr, ty, [outside, ambient])
    }

    /// The type of a term that gives a `value` and writes nothing: in CG and SLIO*, a computation.
    pub(super) fn give(&mut self, expr: Expr, value: OpenType, [outside, ambient]: [Ambient; 2]) -> OpenType {
        if self.is_monadic() { self.finish(expr, self.pure(value, ambient), [outside, ambient]) } else { value }
    }

    /// assign
    pub(super) fn assign(&mut self, expr: Expr, reference: Expr, value: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let (form, label) = self.operand(reference, ambient.aside());
        let cell = if let Form::Ref(cell) = form { cell } else { OpenType::ERROR };
        self.check(value, cell, Reason::Stored.at(expr), ambient.aside());
        let ty = self.write(expr, self.label_of_cell(cell), self.base(Base::Unit), [outside, ambient]);
        self.solver.flow(label, self.label_of_cell(cell), Reason::WhichCell.at(expr));
        ty
    }

    /// The type of a term that writes at `label` and gives a `value`.
    pub(super) fn write(
        &mut self,
        expr: Expr,
        label: OpenLabel,
        value: OpenType,
        [outside, ambient]: [Ambient; 2],
    ) -> OpenType {
        let why = Reason::WriteUnder.at(expr);
        if !self.is_monadic() {
            self.solver.flow(ambient.pc, label, why);
            return value;
        }
        let mut result = self.pure(value, ambient);
        self.write_at(&mut result, label, why);
        self.finish(expr, result, [outside, ambient])
    }

    pub(super) fn label_of_cell(&self, cell: OpenType) -> OpenLabel {
        if let Form::Labeled(label, _) = self.solver.form(cell) { label } else { OpenLabel::ERROR }
    }

    /// The type of a new cell, which `value` must have.
    pub(super) fn allocate(&mut self, expr: Expr, cell: Type, value: Expr, ambient: Ambient) -> OpenType {
        let why = Reason::Initial.at(expr);
        if cell != Type::HOLE {
            let cell = self.annotation(expr, cell, Origin::Annotation(expr));
            self.check(value, cell, why, ambient);
            return cell;
        }
        let ty = self.infer(value, ambient);
        // A reference has no other supertypes, and no polymorphic type can be made up, so the cell takes the value's.
        let cell = if let Form::Labeled(_, inner) = self.solver.form(ty)
            && (matches!(self.solver.form(inner), Form::Ref(_) | Form::Array(_)) || self.is_written_polymorphic(inner))
        {
            let label = self.solver.unknown(Leaning::Low);
            let cell = self.solver.make(Form::Labeled(label, inner));
            self.fills.push((expr, Fill::Type(cell)));
            cell
        } else {
            self.annotation(expr, cell, Origin::Annotation(expr))
        };
        self.solver.subtype(ty, cell, why);
        cell
    }

    /// Whether `ty` is polymorphic, and leaves nothing to be chosen but what its written variables cap.
    pub(super) fn is_written_polymorphic(&mut self, ty: OpenType) -> bool {
        self.solver.types.traits(ty).has_quantifier && self.solver.is_all_capped(ty)
    }

    pub(super) fn run_now(&mut self, expr: Expr, ambient: Ambient) -> Computation {
        let ty = self.infer(expr, ambient);
        self.as_computation(ty)
    }

    pub(super) fn as_computation(&self, ty: OpenType) -> Computation {
        let Form::Monad { from, to, value } = self.solver.form(ty) else {
            return Computation { from: OpenLabel::ERROR, to: OpenLabel::ERROR, value: OpenType::ERROR };
        };
        Computation { from, to, value }
    }

    pub(super) fn monad(&mut self, Computation { from, to, value }: Computation) -> OpenType {
        self.solver.make(Form::Monad { from, to, value })
    }

    /// In SLIO*, a computation that is not run at once may start anywhere. This is what holds inside its missing `at`.
    pub(super) fn start(&mut self, ambient: Ambient) -> Ambient {
        if self.calculus() != Calculus::Slio || ambient.runs {
            return ambient;
        }
        let start = self.solver.unknown(Leaning::Low);
        Ambient { pc: start, entry: start, runs: true }
    }

    /// Asks for the `at` that [`Self::start`] assumed.
    pub(super) fn started(&mut self, expr: Expr, outside: Ambient, inside: Ambient) {
        if inside.runs && !outside.runs {
            self.fills.push((expr, Fill::Start { start: inside.pc, ambient: [outside.entry, outside.pc] }));
        }
    }

    /// A computation that neither reads nor writes. SLIO* starts and ends at the ambient label; CG's is `⊥`.
    fn pure(&self, value: OpenType, ambient: Ambient) -> Computation {
        let from = if self.calculus() == Calculus::Slio { ambient.pc } else { OpenLabel::TOP };
        Computation { from, to: ambient.pc, value }
    }

    fn finish(&mut self, expr: Expr, mut computation: Computation, [outside, inside]: [Ambient; 2]) -> OpenType {
        self.call_supposed_release(expr, &mut computation);
        self.started(expr, outside, inside);
        self.monad(computation)
    }

    /// ret
    pub(super) fn ret(&mut self, expr: Expr, value: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let value = self.infer(value, ambient.aside());
        self.give(expr, value, [outside, ambient])
    }

    /// unlabel
    pub(super) fn unlabel(&mut self, expr: Expr, labeled: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let mut result = self.pure(OpenType::ERROR, ambient);
        if let (Form::Labeled(label, value), _) = self.operand(labeled, ambient.aside()) {
            let label = self.solver.via(label, Reason::Unlabel.at(expr));
            (result.to, result.value) = (self.solver.join(ambient.pc, label), value);
        }
        self.finish(expr, result, [outside, ambient])
    }

    /// toLabeled
    pub(super) fn box_result(&mut self, expr: Expr, inner: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let (inner, mut result) = (self.run_now(inner, ambient), self.pure(OpenType::ERROR, ambient));
        self.write_at(&mut result, inner.from, Reason::Start.at(expr));
        let label = self.solver.via(inner.to, Reason::Boxed.at(expr));
        result.value = self.solver.make(Form::Labeled(label, inner.value));
        self.finish(expr, result, [outside, ambient])
    }

    /// at
    pub(super) fn at(&mut self, expr: Expr, start: Label, inner: Expr) -> OpenType {
        let start = self.label_annotation(expr, start, Leaning::Low, Origin::Annotation(expr));
        let inner = self.run_now(inner, Ambient { pc: start, entry: start, runs: true });
        self.solver.flow(start, inner.from, Reason::Start.at(expr));
        self.monad(Computation { from: start, ..inner })
    }

    /// The computation writes at `label`: SLIO* checks its start against that, and CG records it.
    pub(super) fn write_at(&mut self, computation: &mut Computation, label: OpenLabel, why: Why) {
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
