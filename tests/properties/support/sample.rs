//! Generated programs and their mutants, as a proptest strategy.

use std::fmt;

use flowgrain::generate::Options;
use flowgrain::{Calculus, Checked, Error, Limits, Program, Source, generate};
use flowgrain_kernel::program::Program as Core;
use flowgrain_runtime::{Generator, Value};
use flowgrain_syntax::{self as syntax, print};
use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use super::runner::setting;
use super::shrink::Shrinker;

/// A mutant may loop. No generated program comes near this much fuel.
pub fn limits() -> Limits {
    Limits::default().with_fuel(100_000).with_memory(1 << 24)
}

pub fn text_of(program: &Core) -> String {
    print::program(program, &limits()).unwrap()
}

#[derive(Clone)]
pub struct Sample {
    pub calculus: Calculus,
    pub text: String,
    /// For the property's own random choices.
    pub seed: u64,
}

impl Sample {
    pub fn with_text(&self, text: String) -> Self {
        Self { text, ..*self }
    }

    pub fn parse(&self) -> Result<Program, Error> {
        Program::parse_source(&Source::new("sample", &self.text), self.calculus, &limits())
    }

    /// The kernel's verdict.
    pub fn explicit(&self) -> Result<Checked, Error> {
        self.parse()?.check_explicit()
    }

    pub fn core(&self) -> Core {
        self.parsed().program
    }

    pub fn parsed(&self) -> syntax::Parsed {
        syntax::parse(&self.text, self.calculus, &limits()).unwrap_or_else(|errors| panic!("{errors:?} in\n{self:?}"))
    }

    /// An endless supply of random values for all the inputs of `program`.
    pub fn inputs(&self, program: &Core) -> impl Iterator<Item = Vec<Value>> {
        let mut values = Generator::new(self.seed);
        std::iter::repeat_with(move || {
            program
                .inputs
                .iter()
                .map(|input| values.value(&program.store, program.calculus, input.ty).unwrap())
                .collect()
        })
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "// {}, with the seed {}\n{}", self.calculus, self.seed, self.text)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Programs {
    pub calculus: Calculus,
    /// Sizes are spread evenly from half of this up to it, or up to `FLOWGRAIN_SIZE`.
    pub size: u64,
    pub polymorphism: bool,
    pub language: bool,
    pub surface: bool,
    pub effects: bool,
    pub most_mutations: u64,
}

pub const GENERATED: Programs = Programs {
    calculus: Calculus::Fg,
    size: 80,
    polymorphism: true,
    language: false,
    surface: false,
    effects: false,
    most_mutations: 0,
};
pub const MUTANTS: Programs = Programs { most_mutations: 2, ..GENERATED };
pub const LANGUAGE: Programs = Programs { language: true, ..GENERATED };
pub const SURFACE: Programs = Programs { surface: true, size: 60, ..GENERATED };
pub const EFFECTS: Programs = Programs { effects: true, size: 24, ..GENERATED };

impl Strategy for Programs {
    type Tree = Shrinker;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let seed = any::<u64>().new_tree(runner)?.current();
        let mut dice = fastrand::Rng::with_seed(!seed);
        let most = setting("FLOWGRAIN_SIZE").unwrap_or(self.size);
        let options = Options::default().with_seed(seed).with_size(dice.u64(most / 2..=most) as usize);
        let options = options.with_language(self.language).with_surface(self.surface).with_effects(self.effects);
        let mut generated = generate::program(self.calculus, &options.with_polymorphism(self.polymorphism)).unwrap();
        for _ in 0..dice.u64(self.most_mutations.min(1)..=self.most_mutations) {
            generated = generated.mutant(dice.u64(..)).unwrap();
        }
        Ok(Shrinker::new(Sample { calculus: self.calculus, text: generated.text().to_owned(), seed }))
    }
}
