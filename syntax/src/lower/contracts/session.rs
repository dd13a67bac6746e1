//! Contracts at the prompt, where there are many results and an input may be hidden.

use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::Expr;

use super::{Party, Site};
use crate::lower::{Lowered, Lowering};

impl Lowering<'_> {
    /// `value` under the refinements of the declared `output`, which then hold of no later result.
    pub fn checked_result(&mut self, value: Expr) -> Lowered<Expr> {
        let Some(contract) = self.contracts.result.take() else { return Ok(value) };
        let site = Site::new(CheckKind::Result, Party::Place(self.terms.span(value)));
        self.checked_in_place(value, contract, site)
    }

    pub fn hide_input(&mut self, name: Symbol) {
        self.variables.set(name, None);
        self.contracts.inputs.remove(&name);
    }
}
