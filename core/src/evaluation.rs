//! Evaluation by the big-step rules.

use std::fmt;

use flowgrain_diagnostic::within_memory;
use flowgrain_kernel::Rules;
use flowgrain_kernel::program::Program;
use flowgrain_runtime::{self as runtime, Outcome, RunError, Value};

use crate::{Checked, Data, Diagnostic, Limits};

/// The big-step rules of a calculus.
#[doc(hidden)]
pub trait Semantics: Rules {
    fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError>;
}

/// The right side of `(∅, e) ⇓ (H, v)`. `Display` prints `v`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evaluation(Outcome);

impl Evaluation {
    /// `v`.
    pub fn value(&self) -> Data<'_> {
        Data::new(&self.0.value)
    }

    /// `H`: what each cell holds at the end, in the order of allocation.
    pub fn heap(&self) -> impl ExactSizeIterator<Item = Data<'_>> {
        self.0.heap.iter().map(Data::new)
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.value.fmt(f)
    }
}

impl<R: Semantics> Checked<R> {
    /// Evaluates the program on its default inputs by the big-step rules, and forces a computation. The rules free
    /// nothing, so a long run is for [`Checked::value_text`], which gives the same value.
    ///
    /// # Errors
    ///
    /// If the evaluation passes one of the limits.
    pub fn evaluate(&self, limits: &Limits) -> Result<Evaluation, Diagnostic> {
        let program = self.derivation().program();
        within_memory(|| {
            R::evaluate(program, &runtime::default_inputs(program)?, limits)
                .map(Evaluation)
                .map_err(|error| error.diagnostic())
        })?
    }
}
