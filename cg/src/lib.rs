//! CG, a coarse-grained information-flow calculus of Rajani and Garg: the monad `C writes reads t` tracks labels.
//!
//! | part | rules | ask |
//! |---|---|---|
//! | [`labels`] | `ℓ ⊑ ℓ'` | [`Context::flows`] |
//! | [`subtyping`] | `τ <: τ'` | [`Context::is_subtype`], [`Context::join`] |
//! | [`typing`] | `e : τ` | [`Context::type_of`] |
//! | [`semantics`] | `e ⇓ v` | [`Context::evaluate`] |
//!
//! ```
//! use flowgrain_cg::{Context, Label, Term, Type};
//!
//! let int = |label: &str| Type::labeled(Label::named(label), Type::int());
//! let context = Context::new().with_variable("pin", int("H"));
//! assert!(context.flows(&Label::named("L"), &Label::named("H"))?);
//! assert!(!context.is_subtype(&int("H"), &int("L"))?);
//!
//! let ty = context.type_of(&Term::unlabel(Term::variable("pin"))).map_err(|mut errors| errors.remove(0))?;
//! assert_eq!(context.type_text(&ty)?, "C H H int");
//!
//! let seven = Term::labeled(Label::named("L"), Term::int(7));
//! let term = Term::bind("cell", Term::new_cell(int("L"), seven), Term::ret(Term::int(7)));
//! let evaluation = context.evaluate(&term).map_err(|mut errors| errors.remove(0))?;
//! assert_eq!((evaluation.to_string(), evaluation.heap().len()), ("7".to_owned(), 1));
//! # Ok::<(), flowgrain_cg::Diagnostic>(())
//! ```
//!
//! [`Checked`] does the same for the text of an explicit program. The `flowgrain` crate adds inference, translations
//! and the command, and its `build` module has these same labels, types and terms.
//!
//! ```
//! use flowgrain_cg::{Calculus, Checked, Kind, Limits};
//!
//! let limits = Limits::default();
//! let text = "input pin : Labeled H int = 7; unlabel pin";
//! let checked = Checked::parse(text, Calculus::Cg, &limits).map_err(|mut errors| errors.remove(0))?;
//! assert_eq!(checked.type_text(&limits)?, "C H H int");
//! assert_eq!(checked.value_text(&limits)?, "7");
//!
//! let leak = "input pin : Labeled H int = 7; output : C L L int; unlabel pin";
//! assert!(Checked::parse(leak, Calculus::Cg, &limits).is_err_and(|errors| errors[0].kind() == Kind::Flow));
//! # Ok::<(), flowgrain_cg::Diagnostic>(())
//! ```

#![deny(missing_docs)]

pub mod typing;

use flowgrain_core::Semantics;
use flowgrain_kernel::program::Program;
use flowgrain_runtime::{Outcome, RunError, Value};

#[doc(inline)]
pub use flowgrain_core::build::{Name, Term};
#[doc(inline)]
pub use flowgrain_core::{Calculus, Code, Data, DataForm, Diagnostic, Evaluation, Kind, Limits, Operator, Span, Step};
#[doc(inline)]
pub use flowgrain_core::{labels, subtyping};
#[doc(inline)]
pub use flowgrain_monadic::semantics;
#[doc(no_inline)]
pub use labels::{Constraint, Label, Lattice};
#[doc(no_inline)]
pub use subtyping::Type;
#[doc(no_inline)]
pub use typing::Cg;

/// The label variables, hypotheses and variables under which a judgement of CG is asked.
pub type Context = flowgrain_core::Context<Cg>;

/// An explicit CG program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Cg>;

impl Semantics for Cg {
    fn evaluate(program: &Program, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
        semantics::evaluate(program, inputs, limits)
    }
}
