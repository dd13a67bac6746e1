//! The two questions. Each is worked at from both ends, with growing effort: by invariants, which can only prove, and by
//! unrolling, which finds inputs for the real machine to run.

mod checks;
mod flow;
mod search;

use flowgrain_kernel::term::Node;

use crate::execute::{Outline, Task, execute};
use crate::infer::Inference;
use crate::solve::{Decider, External, Work};
use crate::types::Types;
use crate::{Problem, Stuck};

/// What one step of symbolic execution costs.
const WORK_PER_STEP: u64 = 2;
/// How many turns that unknowns decide are unrolled before a recursion is summarised.
const PATIENCE: usize = 20;
/// The turns to unroll in search of inputs, before invariants are tried and after.
const SHALLOW: [usize; 2] = [2, 5];
const DEEP: [usize; 5] = [12, 70, 300, 1100, 5000];

/// Answers questions about one program, on one budget.
pub(crate) struct Engine<'a, 'p> {
    pub(crate) problem: &'a Problem<'p>,
    pub(crate) work: &'a Work<'a>,
    external: Option<External<'a>>,
    outline: Outline<'p>,
    types: Types<'p>,
}

impl<'a, 'p> Engine<'a, 'p> {
    pub(crate) fn new(problem: &'a Problem<'p>, work: &'a Work<'a>, external: Option<External<'a>>) -> Self {
        Self {
            problem,
            work,
            external,
            outline: Outline::new(problem.program()),
            types: Types::new(problem.derivation),
        }
    }

    /// Executes the program, on a quarter of the work that is left.
    fn attempt(&mut self, task: &Task) -> Result<Inference<'a>, Stuck> {
        let steps = self.work.left() / WORK_PER_STEP / 4;
        let mut steps_left = steps;
        let system = execute(self.problem, &mut self.outline, &mut self.types, task, &mut steps_left);
        self.work.spend(WORK_PER_STEP * (steps - steps_left));
        let (system, program) = (system?, self.problem.program());
        let seed = |(input, declared): (&(_, _), &flowgrain_kernel::program::Input)| {
            let Node::Int(default) = program.terms[declared.default] else { return None };
            Some((input.0, default))
        };
        let seeds = system.inputs.iter().zip(&program.inputs).filter_map(seed).collect();
        Ok(Inference::new(system, Decider::new(self.work, self.external), seeds))
    }
}
