//! Read-only views of a typed program: its terms, their types and labels, and the values that it yields.
//!
//! Start from [`Checked::body`](crate::Checked::body). Sugar is gone by then, and whatever inference found is in place.
//! The language will grow, so match with `..` and a `_` arm. A term can be very deep: [`Term::descendants`] visits all
//! of it without recursion.
//!
//! ```
//! use flowgrain::walk::Form;
//! use flowgrain::{Calculus, Program};
//!
//! let text = "input pin : int^H = 7; let r = new 0 in r := pin; ()";
//! let checked = Program::parse(text, Calculus::Fg)?.check()?;
//! let written: Vec<String> = checked
//!     .body()
//!     .descendants()
//!     .filter_map(|term| match term.form() {
//!         Form::Assign { cell, .. } => Some(cell.ty().to_string()),
//!         _ => None,
//!     })
//!     .collect();
//! assert_eq!(written, ["ref int^H"]);
//! # Ok::<(), flowgrain::Error>(())
//! ```

mod form;
mod label;
mod term;
mod types;

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Store;

#[doc(inline)]
pub use flowgrain_core::{Data, DataForm};
pub use form::Form;
pub use label::{Constraint, Label, LabelForm};
pub use term::{Term, Variable};
pub use types::{Type, TypeForm};

use crate::Limits;

/// What every view points into.
#[derive(Clone, Copy)]
pub(crate) struct Typing<'a> {
    derivation: &'a Derivation,
    limits: &'a Limits,
}

impl<'a> Typing<'a> {
    pub(crate) fn new(derivation: &'a Derivation, limits: &'a Limits) -> Self {
        Self { derivation, limits }
    }

    fn program(self) -> &'a Program {
        self.derivation.program()
    }

    fn store(self) -> &'a Store {
        &self.program().store
    }

    fn is(self, other: Self) -> bool {
        std::ptr::eq(self.derivation, other.derivation)
    }
}
