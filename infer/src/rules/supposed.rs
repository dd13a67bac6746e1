//! A release that the program does not have, to try whether one would cure an error.

use flowgrain_kernel::term::Expr;

use super::effect::Computation;
use super::state::{Ambient, Typing};
use crate::label::OpenLabel;
use crate::solver::SupposedRelease;
use crate::types::{Form, OpenType};
use crate::why::Reason;

impl Typing<'_, '_> {
    /// The type of `expr`, which has the type `ty` unless it is supposed to go through a release.
    pub(super) fn after_supposed_release(&mut self, expr: Expr, ty: OpenType, ambient: Ambient) -> OpenType {
        let Some(release) = self.solver.supposed_release(|release| release.value == expr) else { return ty };
        if !self.is_monadic() {
            let label = self.solver.known(release.label);
            self.solver.flow(ambient.pc, label, Reason::Released.at(expr));
        }
        let may_be_released =
            matches!(self.solver.form(ty), Form::Labeled(..)) && !self.solver.types.traits(ty).is_large();
        may_be_released.then(|| self.lowered(ty, release)).flatten().unwrap_or(ty)
    }

    /// In CG and SLIO*, the call of a supposed release is run just before the computation `expr` that uses its value.
    pub(super) fn call_supposed_release(&mut self, expr: Expr, computation: &mut Computation) {
        let Some(release) = self.solver.supposed_release(|release| release.user == Some(expr)) else { return };
        let (mut call, label) = (*computation, self.solver.known(release.label));
        self.write_at(&mut call, label, Reason::Released.at(release.value));
        computation.from = self.solver.meet(computation.from, call.from);
    }

    /// What `release` makes of `ty`, if that is data.
    fn lowered(&mut self, ty: OpenType, release: SupposedRelease) -> Option<OpenType> {
        let form = self.solver.form(ty);
        let mut part = |ty| self.lowered(ty, release);
        let form = match form {
            Form::Error | Form::Base(_) => return Some(ty),
            Form::Pair(a, b) => Form::Pair(part(a)?, part(b)?),
            Form::Sum(a, b) => Form::Sum(part(a)?, part(b)?),
            Form::List(element) => Form::List(part(element)?),
            Form::Labeled(label, inner) => {
                let inner = part(inner)?;
                Form::Labeled(self.lowered_label(label, release), inner)
            }
            Form::Data(data, arguments) => {
                self.solver.store.data().properties(data).holds_only_data.then_some(())?;
                let mut applied = self.solver.types.applied(arguments);
                applied.types = applied.types.into_iter().map(|ty| self.lowered(ty, release)).collect::<Option<_>>()?;
                applied.labels.iter_mut().for_each(|label| *label = self.lowered_label(*label, release));
                Form::Data(data, self.solver.types.arguments(applied))
            }
            Form::Ref(_)
            | Form::Array(_)
            | Form::Fun { .. }
            | Form::Forall { .. }
            | Form::Constrained { .. }
            | Form::Monad { .. } => return None,
        };
        Some(self.solver.make(form))
    }

    fn lowered_label(&mut self, label: OpenLabel, release: SupposedRelease) -> OpenLabel {
        let raised = self.solver.known(release.raised);
        self.solver.flow(label, raised, Reason::Released.at(release.value));
        let own = self.solver.as_known(label).unwrap_or(release.label);
        let lowered = self.solver.store.meet(own, release.label);
        self.solver.known(lowered)
    }
}
