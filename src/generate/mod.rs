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
mod data;
mod declarations;
mod eliminate;
mod generator;
mod introduce;
mod labels;
mod lattices;
mod mutate;
mod primitives;
mod recursion;
mod scope;
mod statements;
mod surface;
mod terms;
mod types;
mod whole;

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Type;
use flowgrain_syntax::print;

use crate::{Calculus, Code, Error, Limits, Source};
use generator::Generator;
use surface::Recipe;

/// Which program to make.
#[derive(Clone, Debug)]
pub struct Options {
    seed: u64,
    size: usize,
    polymorphism: bool,
    language: bool,
    surface: bool,
    effects: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { seed: 0, size: Self::DEFAULT_SIZE, polymorphism: true, language: false, surface: false, effects: false }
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

    /// Adds declared data, arrays, `assert`, the primitives on strings and mutual recursion, which are left out by default.
    /// The program is still explicit, and a run of it may stop.
    #[must_use]
    pub fn with_language(self, language: bool) -> Self {
        Self { language, ..self }
    }

    /// Makes a program as a user would write it instead: definitions with patterns, polymorphism in types and built-in
    /// names. It has no `output` and is not explicit, so it is for [`Program::check`](crate::Program::check). A run of it
    /// may stop. Only the seed and the size apply.
    #[must_use]
    pub fn with_surface(self, surface: bool) -> Self {
        Self { surface, ..self }
    }

    /// As [`Self::with_surface`], and adds exceptions, named outputs and releases. Their labels are chosen at random, so
    /// the program may be rejected, though only for a flow.
    #[must_use]
    pub fn with_effects(self, effects: bool) -> Self {
        Self { effects, ..self }
    }
}

/// Makes an explicit, well-typed program with a lattice, inputs and an `output`. It terminates on all inputs.
/// [`Options::with_surface`] asks for another kind.
///
/// # Errors
/// Of kind [`Kind::Limit`](crate::Kind::Limit), if the size is above [`Options::MAX_SIZE`].
pub fn program(calculus: Calculus, options: &Options) -> Result<Generated, Error> {
    if options.size > Options::MAX_SIZE {
        let message = format!("the size of a generated program is at most {}, not {}", Options::MAX_SIZE, options.size);
        return Err(Error::from_message(Code::TooLarge, message));
    }
    if options.surface || options.effects {
        return Generated::written(Recipe::new(calculus, options.seed, options.size, options.effects));
    }
    let (program, binders) = Generator::new(calculus, options)?.whole_program(options.size);
    Generated::new(program, binders.into())
}

/// A program from [`program`], or a mutant of one.
#[derive(Clone)]
pub struct Generated {
    original: Original,
    text: String,
}

/// What a mutant is made from.
#[derive(Clone)]
enum Original {
    /// With a type of each variable, which tells a mutation its shape.
    Explicit(Box<Program>, Arc<[Type]>),
    Surface(Recipe),
}

impl Generated {
    fn new(program: Program, binders: Arc<[Type]>) -> Result<Self, Error> {
        let text = print::program(&program, &Limits::default())?;
        Ok(Self { original: Original::Explicit(Box::new(program), binders), text })
    }

    fn written(recipe: Recipe) -> Result<Self, Error> {
        let text = crate::format(&Source::new("generated", recipe.text()), recipe.calculus, &Limits::default())?;
        Ok(Self { original: Original::Surface(recipe), text })
    }

    /// The calculus that the program is in.
    pub fn calculus(&self) -> Calculus {
        match &self.original {
            Original::Explicit(program, _) => program.calculus,
            Original::Surface(recipe) => recipe.calculus,
        }
    }

    /// The whole program, for [`Program::parse`](crate::Program::parse) or a file.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The program with one label changed, or with a variable in place of a constant or of another variable.
    ///
    /// A mutant is explicit and its shapes fit, so it never gets stuck. It may be rejected, leak or loop. That of
    /// a program [`Options::with_surface`] has an input in place of a number, and is still well typed. With
    /// [`Options::with_effects`], it may have another label in its policy instead.
    ///
    /// # Errors
    /// If its text would pass the default [`Limits::bytes`].
    pub fn mutant(&self, seed: u64) -> Result<Self, Error> {
        match &self.original {
            Original::Explicit(program, binders) => Self::new(mutate::mutant(program, binders, seed), binders.clone()),
            Original::Surface(recipe) => Self::written(recipe.mutant(seed)),
        }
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
