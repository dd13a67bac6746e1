//! FG and FG⁻, the fine-grained information-flow calculi of Rajani and Garg: every type has a label, and a `pc` tracks
//! control flow.
//!
//! | part | rules | ask |
//! |---|---|---|
//! | [`labels`] | `ℓ ⊑ ℓ'` | [`Context::flows`] |
//! | [`subtyping`] | `τ <: τ'` | [`Context::is_subtype`], [`Context::join`] |
//! | [`typing`] | `e : τ` | [`Context::type_of`] |
//! | [`semantics`] | `e ⇓ v` | [`Context::evaluate`] |
//!
//! ```
//! use flowgrain_fg::{Context, Label, Operator, Term, Type};
//!
//! let int = |label: &str| Type::labeled(Label::named(label), Type::int());
//! let context = Context::new().with_variable("pin", int("H"));
//! assert!(context.flows(&Label::named("L"), &Label::named("H"))?);
//! assert!(!context.is_subtype(&int("H"), &int("L"))?);
//!
//! let next = Term::binary(Operator::Add, Term::variable("pin"), Term::int(1));
//! let ty = context.type_of(&next).map_err(|mut errors| errors.remove(0))?;
//! assert_eq!(context.type_text(&ty)?, "int^H");
//!
//! let cell = Term::new_cell(int("L"), Term::int(7));
//! let evaluation = context.evaluate(&Term::read(cell)).map_err(|mut errors| errors.remove(0))?;
//! assert_eq!((evaluation.to_string(), evaluation.heap().len()), ("7".to_owned(), 1));
//! # Ok::<(), flowgrain_fg::Diagnostic>(())
//! ```
//!
//! [`Checked`] does the same for the text of an explicit program. The `flowgrain` crate adds inference, translations
//! and the command, and its `build` module has these same labels, types and terms.
//!
//! ```
//! use flowgrain_fg::{Calculus, Checked, Kind, Limits};
//!
//! let limits = Limits::default();
//! let text = "input pin : int^H = 7; pin + 1";
//! let checked = Checked::parse(text, Calculus::Fg, &limits).map_err(|mut errors| errors.remove(0))?;
//! assert_eq!(checked.type_text(&limits)?, "int^H");
//! assert_eq!(checked.value_text(&limits)?, "8");
//!
//! let leak = "input pin : int^H = 7; output : int^L; pin + 1";
//! assert!(Checked::parse(leak, Calculus::Fg, &limits).is_err_and(|errors| errors[0].kind() == Kind::Flow));
//! # Ok::<(), flowgrain_fg::Diagnostic>(())
//! ```

#![deny(missing_docs)]

pub mod semantics;
pub mod typing;

#[doc(inline)]
pub use flowgrain_core::build::{Name, Term};
#[doc(inline)]
pub use flowgrain_core::{Calculus, Code, Data, DataForm, Diagnostic, Evaluation, Kind, Limits, Operator, Span, Step};
#[doc(inline)]
pub use flowgrain_core::{labels, subtyping};

#[doc(no_inline)]
pub use labels::{Constraint, Label, Lattice};
#[doc(no_inline)]
pub use subtyping::Type;
#[doc(no_inline)]
pub use typing::Fg;

/// The label variables, hypotheses and variables under which a judgement of FG and FG⁻ is asked.
pub type Context = flowgrain_core::Context<Fg>;

/// An explicit FG or FG⁻ program that the kernel accepts.
pub type Checked = flowgrain_core::Checked<Fg>;
