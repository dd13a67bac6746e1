//! Programs made without text, for a tool with a front end of its own.
//!
//! [`Lattice`], [`Label`], [`Type`] and [`Term`] are plain values. They belong to no builder, clone cheaply, and may be
//! used any number of times, in any number of programs. Variables are named, and scoped as in the language. Nothing
//! fails until [`Builder::build`], which reports an unbound name or a form of the wrong calculus as an [`Error`].
//!
//! A [`Span`](crate::Span) is any two numbers that you choose, and comes back in diagnostics and flow paths. A term without one has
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

use flowgrain_core::build::Declarations;
#[doc(inline)]
pub use flowgrain_core::build::{Arm, Constraint, DataType, Label, Lattice, Name, Pattern, Term, Trace, Type};

use crate::{Calculus, Error, Limits, Program, Source};

/// The declarations of a program, waiting for its body.
#[derive(Clone, Debug)]
pub struct Builder {
    declarations: Declarations,
    source: Option<Source>,
    limits: Limits,
}

impl Builder {
    /// A program over the lattice `{ L < H }`, with no inputs and no policy.
    pub fn new(calculus: Calculus) -> Self {
        Self { declarations: Declarations::new(calculus), source: None, limits: Limits::default() }
    }

    /// Declares the lattice.
    #[must_use]
    pub fn with_lattice(mut self, lattice: Lattice) -> Self {
        self.declarations.lattice = lattice;
        self
    }

    /// Declares a data type. The built-in types and functions are not in scope of a program that is built.
    #[must_use]
    pub fn with_data(mut self, data: DataType) -> Self {
        self.declarations.data.push(data);
        self
    }

    /// Declares an exception with these fields, for [`Term::raise`] and [`Term::try_with`].
    #[must_use]
    pub fn with_exception(mut self, name: impl Into<Name>, fields: impl IntoIterator<Item = Type>) -> Self {
        self.declarations.exceptions.push((name.into(), fields.into_iter().collect()));
        self
    }

    /// Declares an output that [`Term::send`] sends values of this data type to. The language must be able to spell its name.
    #[must_use]
    pub fn with_named_output(mut self, name: impl Into<Name>, ty: Type) -> Self {
        self.declarations.named_outputs.push((name.into(), ty));
        self
    }

    /// Declares an input. Its type is data, and its default is made of constants, pairs, lists, injections and
    /// constructors, without [`Term::labeled`].
    #[must_use]
    pub fn with_input(mut self, name: impl Into<Name>, ty: Type, default: Term) -> Self {
        self.declarations.inputs.push((name.into(), ty, default, None));
        self
    }

    /// As [`Builder::with_input`], for an input that is assumed to meet `predicate`. That may mention it and earlier inputs.
    #[must_use]
    pub fn with_refined_input(mut self, name: impl Into<Name>, ty: Type, default: Term, predicate: Term) -> Self {
        self.declarations.inputs.push((name.into(), ty, default, Some(predicate)));
        self
    }

    /// Declares an order that the calls of the outputs and releases in `trace` must keep to.
    #[must_use]
    pub fn with_trace(mut self, trace: Trace) -> Self {
        self.declarations.traces.push(trace);
        self
    }

    /// Declares the policy: the type that the program must have.
    #[must_use]
    pub fn with_output(mut self, ty: Type) -> Self {
        self.declarations.output = Some(ty);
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
        let program = self.declarations.program(body, &self.limits);
        let program = program.map_err(|errors| Error::new(errors, self.source.as_ref()))?;
        Ok(Program::new(program, self.source.clone(), self.limits.clone()))
    }
}
