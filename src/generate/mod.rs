//! Random well-typed programs, and mutants of them, for testing a checker: this one, or your own.
//!
//! ```
//! use flowgrain::generate::{self, Options};
//! use flowgrain::{Calculus, Program};
//!
//! let generated = generate::program(Calculus::Cg, &Options::default().with_seed(7))?;
//! Program::parse(generated.text(), Calculus::Cg)?.check_explicit()?.run()?;
//!
//! // A mutant has the shapes of the original, so only its labels can be at fault.
//! let mutant = generated.mutant(1)?;
//! assert_ne!(mutant.text(), generated.text());
//! let accepted = Program::parse(mutant.text(), Calculus::Cg)?.check_explicit().is_ok();
//! # Ok::<(), flowgrain::Error>(())
//! ```

// Terms are made from their types down: each is asked for at a goal type, and its least type is a subtype of that. No
// goal is set unless `inhabited` says that it can be met, so nothing is ever retried or handed to the kernel.
mod abstraction;
mod eliminate;
mod generator;
mod introduce;
mod labels;
mod lattices;
mod mutate;
mod recursion;
mod scope;
mod statements;
mod terms;
mod types;
mod whole;

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Type;
use flowgrain_syntax::print;

use crate::{Calculus, Code, Error, Limits};
use generator::Generator;

/// Which program to make.
#[derive(Clone, Debug)]
pub struct Options {
    seed: u64,
    size: usize,
    polymorphism: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 0, size: Self::DEFAULT_SIZE, polymorphism: true }
    }
}

impl Options {
    /// The size of a program unless another is asked for.
    pub const DEFAULT_SIZE: usize = 100;
    /// The largest size that can be asked for.
    pub const MAX_SIZE: usize = 1_000_000;

    /// Picks the program. One version of flowgrain makes the same one from the same options on every machine.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the least number of terms in the program. It ends soon after it has that many.
    #[must_use]
    pub fn with_size(self, size: usize) -> Self {
        Self { size, ..self }
    }

    /// Allows `forall` and `=>`, as is the default, or leaves them out.
    #[must_use]
    pub fn with_polymorphism(self, polymorphism: bool) -> Self {
        Self { polymorphism, ..self }
    }
}

/// Makes an explicit, well-typed program with a lattice, inputs and an `output`. It terminates on all inputs.
///
/// # Errors
/// Of kind [`Kind::Limit`](crate::Kind::Limit), if the size is above [`Options::MAX_SIZE`].
pub fn program(calculus: Calculus, options: &Options) -> Result<Generated, Error> {
    if options.size > Options::MAX_SIZE {
        let message = format!("the size of a generated program is at most {}, not {}", Options::MAX_SIZE, options.size);
        return Err(Error::from_message(Code::TooLarge, message));
    }
    let (program, binders) = Generator::new(calculus, options)?.whole_program(options.size);
    Generated::new(program, binders.into())
}

/// A program from [`program`], or a mutant of one.
#[derive(Clone)]
pub struct Generated {
    program: Program,
    /// A type of each variable, which tells a mutation its shape.
    binders: Arc<[Type]>,
    text: String,
}

impl Generated {
    fn new(program: Program, binders: Arc<[Type]>) -> Result<Self, Error> {
        let text = print::program(&program, &Limits::default())?;
        Ok(Self { program, binders, text })
    }

    /// The calculus that the program is in.
    pub fn calculus(&self) -> Calculus {
        self.program.calculus
    }

    /// The whole program, for [`Program::parse`](crate::Program::parse) or a file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The program with one label changed, or with a variable in place of a constant or of another variable.
    ///
    /// A mutant is explicit and its shapes fit, so it never gets stuck. It may be rejected, leak or loop.
    ///
    /// # Errors
    /// If its text would pass the default [`Limits::bytes`].
    pub fn mutant(&self, seed: u64) -> Result<Self, Error> {
        Self::new(mutate::mutant(&self.program, &self.binders, seed), self.binders.clone())
    }
}

impl fmt::Display for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Generated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generated").field("calculus", &self.calculus()).field("text", &self.text).finish()
    }
}
