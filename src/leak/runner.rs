//! Running trials on an allowance of work. Work is counted in steps, never in time, so that a search can be repeated.

use flowgrain_diagnostic::Limits;
use flowgrain_runtime::{Attempt, Comparison, Event, Executable, Generator, RunError, Value};

/// What a run costs beyond its steps, and what each node of its inputs and result does.
const RUN_COST: u64 = 500;
const NODE_COST: u64 = 100;
/// What a node costs that is only counted, in a result that is too large to copy.
const COUNTING_COST: u64 = 10;

/// The cost of the values that `random` has given up as too large.
pub(super) fn waste(random: &mut Generator) -> u64 {
    NODE_COST * random.take_wasted() as u64
}

/// What a run did.
#[derive(Clone)]
pub(super) struct Conduct {
    pub(super) events: Vec<Event>,
    pub(super) result: Result<Value, RunError>,
}

impl Conduct {
    /// An empty list is a prefix of any other, so a run that shows nothing is no witness.
    pub(super) fn shows_anything(&self) -> bool {
        self.result.is_ok() || !self.events.is_empty()
    }
}

pub(super) struct Runner<'c> {
    code: &'c Executable,
    limits: Limits,
    allowance: u64,
    pub(super) spent: u64,
    /// The runs that reached a limit.
    pub(super) unfinished: usize,
    pub(super) stopped: usize,
}

impl<'c> Runner<'c> {
    pub(super) fn new(code: &'c Executable, limits: &Limits, fuel: u64, allowance: u64) -> Self {
        let fuel = fuel.max(1);
        let nodes = limits.nodes().min(usize::try_from(fuel).unwrap_or(usize::MAX).max(1 << 16));
        // Several runs go on at once.
        let memory = (limits.memory() / 4).max(limits.memory().min(Limits::default().memory() / 4));
        let limits = limits.clone().with_fuel(fuel).with_memory(memory).with_nodes(nodes);
        Self { code, limits, allowance, spent: 0, unfinished: 0, stopped: 0 }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.spent >= self.allowance
    }

    /// Moves `inputs` towards `anchor` until they meet their refinements.
    pub(super) fn fit(&mut self, inputs: &mut [Value], anchor: &[Value], random: &mut Generator) {
        self.spent += self.code.fit(inputs, anchor, random, &self.limits, self.limits.fuel());
    }

    pub(super) fn run(&mut self, inputs: &[Value]) -> Conduct {
        self.settle(inputs, self.code.attempt(inputs, &self.limits)).0
    }

    pub(super) fn run_watched(&mut self, inputs: &[Value]) -> (Conduct, Vec<Comparison>) {
        self.settle(inputs, self.code.attempt_watched(inputs, &self.limits))
    }

    fn settle(&mut self, inputs: &[Value], attempt: Attempt<'_>) -> (Conduct, Vec<Comparison>) {
        let Attempt { run, steps, events, comparisons } = attempt;
        let result = run.and_then(|run| run.value(&self.limits));
        let cost = match &result {
            Ok(value) => steps + NODE_COST * size(vec![value]),
            Err(RunError::Stopped { .. }) => steps,
            Err(RunError::TooLarge { most, .. }) => {
                self.limits.fuel() + *most as u64 + COUNTING_COST * self.limits.nodes() as u64
            }
            Err(_) => self.limits.fuel(),
        };
        let nodes = size(inputs.iter().collect()) + comparisons.len() as u64;
        self.spent = self.spent.saturating_add(cost + RUN_COST + NODE_COST * nodes);
        match result {
            Ok(_) => {}
            Err(error) if self.code.is_broken_assumption(&error) => {}
            Err(RunError::Stopped { .. }) => self.stopped += 1,
            Err(_) => self.unfinished += 1,
        }
        (Conduct { events, result }, comparisons)
    }
}

/// The number of nodes in these values. A long string counts for several.
fn size(mut pending: Vec<&Value>) -> u64 {
    let mut nodes = 0;
    while let Some(value) = pending.pop() {
        nodes += 1 + if let Value::Str(text) = value { text.len() as u64 / 64 } else { 0 };
        pending.extend(value.parts());
    }
    nodes
}
