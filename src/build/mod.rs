//! Programs made without text, for a tool with a front end of its own.
//!
//! [`Lattice`], [`Label`], [`Type`] and [`Term`] are plain values. They belong to no builder, clone cheaply, and may be
//! used any number of times, in any number of programs. Variables are named, and scoped as in the language. Nothing
//! fails until [`Builder::build`], which reports an unbound name or a form of the wrong calculus as an [`Error`].
//!
//! A [`Span`] is any two numbers that you choose, and comes back in diagnostics and flow paths. A term without one has
//! that of the term around it. If they are byte offsets, [`Builder::with_source`] lets errors be drawn on your text.
//!
//! ```
//! use flowgrain::build::{Builder, Label, Lattice, Name, Term, Type};
//! use flowgrain::{Calculus, Operator, Span};
//!
//! let int = |label: &str| Type::labeled(Label::named(label), Type::int());
//! let sum = Term::binary(Operator::Add, Term::variable("pin"), Term::int(1));
//! let program = Builder::new(Calculus::Fg)
//!     .with_lattice(Lattice::order([["Public", "Secret"]]))
//!     .with_input(Name::new("pin").with_span(Span::new(10, 11)), int("Secret"), Term::int(0))
//!     .with_output(int("Public").with_span(Span::new(20, 21)))
//!     .build(&sum.with_span(Span::new(30, 31)))?;
//!
//! let error = program.check().unwrap_err();
//! let path = error.diagnostics()[0].path();
//! assert_eq!((path[0].span().start(), path[path.len() - 1].span().start()), (10, 20));
//! # Ok::<(), flowgrain::Error>(())
//! ```

mod label;
mod lattice;
mod lower;
mod term;
mod tree;
mod types;

use std::sync::Arc;

pub use label::{Constraint, Label};
pub use lattice::Lattice;
pub use term::Term;
pub use types::Type;

use crate::{Calculus, Error, Limits, Program, Source, Span};

/// The name of a variable where it is bound. Any text will do, and `_` binds nothing. A name that the language could
/// not spell is printed as one that it can.
#[derive(Clone, Debug)]
pub struct Name {
    text: Arc<str>,
    span: Option<Span>,
}

impl Name {
    /// A name at the place of the term that binds it.
    pub fn new(text: impl AsRef<str>) -> Self {
        Self { text: text.as_ref().into(), span: None }
    }

    /// The same name at a place of its own.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Name {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

/// The declarations of a program, waiting for its body.
#[derive(Clone, Debug)]
pub struct Builder {
    calculus: Calculus,
    lattice: Lattice,
    inputs: Vec<(Name, Type, Term)>,
    output: Option<Type>,
    source: Option<Source>,
    limits: Limits,
}

impl Builder {
    /// A program over the lattice `{ L < H }`, with no inputs and no policy.
    pub fn new(calculus: Calculus) -> Self {
        let (lattice, limits) = Default::default();
        Self { calculus, lattice, inputs: Vec::new(), output: None, source: None, limits }
    }

    /// Declares the lattice.
    #[must_use]
    pub fn with_lattice(mut self, lattice: Lattice) -> Self {
        self.lattice = lattice;
        self
    }

    /// Declares an input. Its type is data, and its default is made of constants, pairs, lists and injections, without
    /// [`Term::labeled`].
    #[must_use]
    pub fn with_input(mut self, name: impl Into<Name>, ty: Type, default: Term) -> Self {
        self.inputs.push((name.into(), ty, default));
        self
    }

    /// Declares the policy: the type that the program must have.
    #[must_use]
    pub fn with_output(mut self, ty: Type) -> Self {
        self.output = Some(ty);
        self
    }

    /// Says that the spans are byte offsets into this text, which may be in any language.
    #[must_use]
    pub fn with_source(mut self, source: Source) -> Self {
        self.source = Some(source);
        self
    }

    /// Sets the bounds on building the program, and on all that is done with it.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// The program with this body, ready to be checked.
    ///
    /// # Errors
    /// An order that is not a lattice, an unknown name or label, a form of another calculus, something left to
    /// inference where it cannot be, or more terms than [`Limits::nodes`].
    pub fn build(&self, body: &Term) -> Result<Program, Error> {
        let core = lower::program(self, body).map_err(|faults| Error::new(faults, self.source.as_ref()))?;
        Ok(Program::new(core, self.source.clone(), self.limits.clone()))
    }
}
