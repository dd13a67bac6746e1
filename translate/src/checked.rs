//! A program that the kernel of its calculus has accepted.

use flowgrain_core::Rejection;
use flowgrain_diagnostic::{Code, Diagnostic, Kind, Limits};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::TypeNode;
use flowgrain_kernel::{Calculus, Derivation};
use flowgrain_syntax::Parsed;

/// An accepted program of any calculus. Only a kernel can make what it holds.
#[derive(Clone, Debug)]
pub enum AnyChecked {
    /// FG or FG⁻.
    Fg(flowgrain_fg::Checked),
    Slio(flowgrain_slio::Checked),
    Cg(flowgrain_cg::Checked),
}

impl AnyChecked {
    /// Runs the kernel of the program's calculus.
    pub fn new(program: impl Into<Parsed>, limits: &Limits) -> Result<Self, Box<Rejection>> {
        let program: Parsed = program.into();
        match program.program.calculus {
            Calculus::Slio => flowgrain_slio::Checked::new(program, limits).map(Self::Slio),
            Calculus::Cg => flowgrain_cg::Checked::new(program, limits).map(Self::Cg),
            _ => flowgrain_fg::Checked::new(program, limits).map(Self::Fg),
        }
    }

    /// Runs the kernel on a program that this crate made, where any error but a limit is a bug of ours.
    pub(crate) fn of_ours(program: Program, what: &str, limits: &Limits) -> Result<Self, Diagnostic> {
        Self::new(program, limits).map_err(|rejection| {
            let (program, diagnostics) = (rejection.derivation.program(), &rejection.diagnostics);
            if let Some(limit) = diagnostics.iter().find(|diagnostic| diagnostic.kind() == Kind::Limit) {
                return limit.clone();
            }
            let span = diagnostics.first().map_or(program.terms.span(program.body), Diagnostic::span);
            let message = format!("the {} kernel rejected this {what}, which is a bug in flowgrain", program.calculus);
            let bug = Diagnostic::new(Code::Internal, span, message);
            diagnostics.iter().take(3).fold(bug, |bug, error| bug.with_note(error.to_string()))
        })
    }

    pub fn derivation(&self) -> &Derivation {
        match self {
            Self::Fg(checked) => checked.derivation(),
            Self::Slio(checked) => checked.derivation(),
            Self::Cg(checked) => checked.derivation(),
        }
    }

    pub fn into_derivation(self) -> Derivation {
        match self {
            Self::Fg(checked) => checked.into_derivation(),
            Self::Slio(checked) => checked.into_derivation(),
            Self::Cg(checked) => checked.into_derivation(),
        }
    }

    pub fn program(&self) -> &Program {
        self.derivation().program()
    }

    pub fn calculus(&self) -> Calculus {
        self.program().calculus
    }

    /// Whether the whole program has a monadic type, so that running it forces it.
    pub(crate) fn is_computation(&self) -> bool {
        matches!(self.program().store.ty(self.derivation().ty()), TypeNode::Monad { .. })
    }
}
