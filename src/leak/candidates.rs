//! The inputs that a search tries, in order: the defaults, the program's constants, and random values.

use std::collections::VecDeque;
use std::sync::Arc;

use flowgrain_runtime::{Constants, Generator, Value};

use super::attacker::Attacker;
use super::runner;

/// Bounds on the inputs that are remembered.
const MOST_STEERED: usize = 512;
const MOST_PARENTS: usize = 256;

/// The most observers that inputs are tried for, unless there is a reason to expect much of them.
const FEW_OBSERVERS: usize = 3;

pub(super) struct Candidate {
    pub(super) inputs: Vec<Value>,
    /// Inputs that meet their refinements.
    pub(super) defaults: Arc<[Value]>,
    /// How many observers to try it for.
    pub(super) breadth: usize,
    /// Its place in the search, which picks the first of those observers.
    pub(super) number: usize,
    /// The source of its twins.
    pub(super) random: Generator,
    pub(super) constants: Arc<Constants>,
}

pub(super) struct Candidates<'p> {
    anyone: Attacker<'p>,
    constants: Arc<Constants>,
    random: Generator,
    /// The defaults, and then inputs that took a run somewhere new.
    parents: Vec<Vec<Value>>,
    defaults: Arc<[Value]>,
    default_scalars: Vec<Value>,
    steered: VecDeque<Vec<Value>>,
    made: usize,
    /// How many candidates were not steered.
    unsteered: usize,
}

impl<'p> Candidates<'p> {
    pub(super) fn new(anyone: Attacker<'p>, defaults: Vec<Value>, seed: u64) -> Self {
        let constants = Arc::new(Constants::of(anyone.observer.program));
        Self {
            anyone,
            random: Generator::new(seed).with_constants(constants.clone()),
            constants,
            defaults: defaults.as_slice().into(),
            default_scalars: anyone.scalars(&defaults),
            steered: VecDeque::from([defaults.clone()]),
            parents: vec![defaults],
            made: 0,
            unsteered: 0,
        }
    }

    pub(super) fn add_parent(&mut self, inputs: Vec<Value>) {
        if self.parents.len() < MOST_PARENTS {
            self.parents.push(inputs);
        } else {
            self.parents[1 + self.random.below(MOST_PARENTS - 1)] = inputs;
        }
    }

    /// Puts inputs ahead of all others.
    pub(super) fn add_steered(&mut self, steered: Vec<Vec<Value>>) {
        steered.into_iter().rev().for_each(|inputs| self.steered.push_front(inputs));
        self.steered.truncate(MOST_STEERED);
    }

    /// The cost of the inputs that were given up since this was last asked.
    pub(super) fn waste(&mut self) -> u64 {
        runner::waste(&mut self.random)
    }

    pub(super) fn next(&mut self) -> Candidate {
        let number = self.made;
        self.made += 1;
        let steered = if number % 3 != 2 { self.steered.pop_front() } else { None };
        let breadth = if steered.is_some() { usize::MAX } else { FEW_OBSERVERS };
        let inputs = steered.or_else(|| self.with_constant()).unwrap_or_else(|| self.at_random());
        let random = Generator::new(self.random.below(u32::MAX as usize) as u64).with_constants(self.constants.clone());
        Candidate {
            inputs,
            defaults: self.defaults.clone(),
            breadth,
            number,
            random,
            constants: self.constants.clone(),
        }
    }

    /// On every other turn, the defaults with the next constant in the next place.
    fn with_constant(&mut self) -> Option<Vec<Value>> {
        self.unsteered += 1;
        let (turn, places) = ((self.unsteered % 2 == 1).then_some(self.unsteered / 2)?, self.default_scalars.len());
        let (place, constant) = (turn.checked_rem(places)?, turn / places);
        let value = match self.default_scalars[place] {
            Value::Int(_) => Value::Int(*self.constants.ints().get(constant)?),
            Value::Bool(b) => Value::Bool((constant == 0).then_some(!b)?),
            _ => Value::Str(self.constants.strings().get(constant)?.clone()),
        };
        Some(self.anyone.with_scalar(&self.parents[0], place, value))
    }

    fn at_random(&mut self) -> Vec<Value> {
        let parent = &self.parents[self.random.below(self.parents.len())];
        match self.random.below(3) {
            0 => self.anyone.fresh(parent, &mut self.random),
            changes => {
                (0..changes).fold(parent.clone(), |inputs, _| self.anyone.mutant(&inputs, |_| true, &mut self.random))
            }
        }
    }
}
