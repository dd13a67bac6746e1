//! The handles that a path can name: one for each written label and each step of interest.
//!
//! They are made only in the pass that explains a failure. In the first pass these methods do nothing.

use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr};

use super::state::Solver;
use super::trace::{Cause, Passage, SupposedRelease, Supposition, Written};
use crate::label::{Leaning, OpenLabel, Operation};
use crate::types::{Change, Form, OpenType, Variance};
use crate::why::{Aspect, Origin, Reason, Why};

impl Solver<'_> {
    /// `label`, as it is after the step `why`.
    #[inline]
    pub fn via(&mut self, label: OpenLabel, why: Why) -> OpenLabel {
        if self.trace.is_none() { label } else { self.step(Operation::Join, label, why) }
    }

    /// The upper bound `label`, as it is before the step `why`.
    #[inline]
    pub fn towards(&mut self, label: OpenLabel, why: Why) -> OpenLabel {
        if self.trace.is_none() { label } else { self.step(Operation::Meet, label, why) }
    }

    fn step(&mut self, operation: Operation, label: OpenLabel, why: Why) -> OpenLabel {
        if self.is_trivial(label, operation.unit()) {
            return label;
        }
        if matches!(why.reason, Reason::Unlabel | Reason::Branch) && self.supposes(Supposition::Confined(why.site)) {
            return OpenLabel::BOT;
        }
        let Some(known) = self.as_known(label) else {
            let next = self.unknown(Leaning::Low);
            let (lower, upper) = operation.order(label, next);
            self.flow(lower, upper, why);
            return next;
        };
        let next = self.occurrence(known);
        self.trace.iter_mut().for_each(|trace| trace.link(operation, label, next, why));
        next
    }

    /// Notes a written type, so that a path can tell which part of it holds a label.
    #[inline]
    pub fn note_annotation(&mut self, origin: Origin, ty: OpenType) {
        let next = self.next_label();
        self.trace.iter_mut().for_each(|trace| trace.end_annotation(origin, ty, next));
    }

    #[inline]
    pub fn supposes_polymorphic(&self, binder: Binder) -> bool {
        self.supposes(Supposition::Polymorphic(binder))
    }

    #[inline]
    pub fn supposed_release(&self, is_wanted: impl Fn(&SupposedRelease) -> bool) -> Option<SupposedRelease> {
        let release =
            |supposition: &_| if let Supposition::Released(release) = *supposition { Some(release) } else { None };
        self.trace.as_ref()?.suppositions.iter().filter_map(release).find(is_wanted)
    }

    #[inline]
    fn supposes(&self, supposition: Supposition) -> bool {
        self.trace.as_ref().is_some_and(|trace| trace.suppositions.contains(&supposition))
    }

    /// `ty`, at one use of a variable that is not polymorphic. A path then shows if it enters by one use and leaves by
    /// another.
    #[inline]
    pub fn shared_at(&mut self, variable: Expr, ty: OpenType) -> OpenType {
        if self.trace.is_none() || self.types.traits(ty).is_large() || self.types.traits(ty).has_quantifier {
            return ty;
        }
        let (unknowns, why) = (Change::From(OpenLabel::ERROR.index() as u32), Reason::Shared.at(variable));
        let mut takes_labels = false;
        self.map(ty, unknowns, &mut |_, label, variance, _| {
            takes_labels |= variance == Variance::Contravariant;
            label
        });
        if !takes_labels {
            return ty;
        }
        let bare = if let Form::Labeled(_, inner) = self.form(ty) { inner } else { ty };
        let is_function = matches!(self.form(bare), Form::Fun { .. });
        let entry = why.about(if is_function { Aspect::Parameter } else { Aspect::Effect });
        self.map(ty, unknowns, &mut |solver, label, variance, _| match variance {
            Variance::Covariant => solver.via(label, why),
            Variance::Contravariant => solver.towards(label, entry),
            Variance::Invariant => label,
        })
    }

    /// A label equal to `label`, for another name of its cell.
    pub fn alias(&mut self, label: OpenLabel, why: Why) -> OpenLabel {
        let alias = self.towards(label, why.about(Aspect::Cell));
        self.flow(label, alias, why);
        alias
    }

    /// The known label that is the join, or the meet, of these operands.
    pub(super) fn derived(&mut self, label: Label, operation: Operation, operands: [OpenLabel; 2]) -> OpenLabel {
        if self.trace.is_none() {
            return self.known(label);
        }
        let (bound, why) = (self.occurrence(label), Reason::Silent.at(self.site));
        for operand in operands {
            self.trace.iter_mut().for_each(|trace| trace.link(operation, operand, bound, why));
        }
        bound
    }

    /// A label that the program writes.
    pub fn written(&mut self, label: Label, origin: Origin) -> OpenLabel {
        let Some(trace) = self.trace.as_mut().filter(|_| self.store.label_summary(label).binders_needed == 0) else {
            return self.spell_out(label, None);
        };
        let ordinal = trace.last_written.filter(|last| last.origin == origin).map_or(0, |last| last.ordinal + 1);
        let written = *trace.last_written.insert(Written { origin, ordinal });
        let supposed = trace.suppositions.iter().find_map(|&supposition| match supposition {
            Supposition::Relabelled(at, label) if at == written => Some(label),
            _ => None,
        });
        if supposed == Some(Label::HOLE) {
            return self.unknown(Leaning::Low);
        }
        let handle = self.occurrence(supposed.unwrap_or(label));
        self.trace.iter_mut().for_each(|trace| trace.origins.extend([(handle, written)]));
        handle
    }

    /// `solution`, to stand for `unknown` in a type that leaves its scope. `limit` is why it could be no higher.
    pub(super) fn solved_as(
        &mut self,
        unknown: OpenLabel,
        solution: OpenLabel,
        variance: Variance,
        limit: Option<Cause>,
    ) -> OpenLabel {
        if self.trace.is_none() {
            return solution;
        }
        let why = Reason::Silent.at(self.site);
        let mut parts = self.operands(solution, Operation::Join);
        for part in &mut parts {
            let known = self.as_known(*part);
            *part = known.map_or(*part, |known| self.occurrence(known));
            let Some(trace) = &mut self.trace else { continue };
            if variance != Variance::Contravariant && known.is_some() {
                trace.record(unknown, *part, Passage::Direct(why));
            }
            if variance != Variance::Covariant {
                trace.record(*part, unknown, Passage::Direct(why));
                trace.limits.entry(*part).or_default().extend(limit);
            }
        }
        parts.into_iter().reduce(|a, b| self.compound(Operation::Join, a, b)).unwrap_or(solution)
    }
}
