//! Read-only views of a typed program: its terms, their types and labels, and the values that it yields.
//!
//! Start from [`Checked::body`](crate::Checked::body). Sugar is gone by then, and whatever inference found is in place.
//! Definitions are `let`s, patterns are tests of one level, and a function has a copy for each type that it is used at.
//! There is no `raise` or `try`: what may raise gives a sum of its result and an exception.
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

/// Two views are equal if they have the same handle in the same program.
macro_rules! by_identity {
    ($view:ident.$handle:ident) => {
        impl PartialEq for $view<'_> {
            fn eq(&self, other: &Self) -> bool {
                self.$handle == other.$handle && self.typing.is(other.typing)
            }
        }

        impl Eq for $view<'_> {}

        impl std::hash::Hash for $view<'_> {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::hash::Hash::hash(&self.$handle, state);
            }
        }
    };
}

mod data;
mod effects;
mod form;
mod label;
mod term;
mod types;
mod unfold;

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Store;

pub use data::{Arm, DataType, Variant};
pub use effects::{NamedOutput, Release};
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
