//! A register machine with a heap of its own. It makes no recursive call, so only its limits bound a run.

mod arrays;
mod budget;
mod collect;
mod contracts;
mod events;
mod execute;
mod heap;
mod inspect;
mod operations;
mod processor;
mod rare;
mod state;
mod strings;
mod watch;

pub use events::Stream;
pub use watch::{Comparison, Operands};

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Span;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::Side;

use super::code::{Executable, FIRST_LOCAL, Ip};
use super::events::Kept;
use super::text::Text;
use super::view::Values;
use super::word::{Kind, Word, Wrapper};
use super::{Event, History, Outcome, RunError, Tags, Value, View};
use contracts::Monitor;
use heap::Heap;
use state::State;
use watch::{Log, Watch};

/// Addresses have 32 bits, which is enough for this many bytes.
const ADDRESSABLE: u64 = 48 << 30;

/// A run that has its result, and can go on from there. Every [`Word`] that it hands out stays valid.
#[derive(Clone, Debug)]
pub struct Run<'c> {
    code: &'c Executable,
    state: State,
    result: Word,
    steps: u64,
    fuel: u64,
    /// The count of steps at which the fuel is gone.
    last_step: u64,
    memory: usize,
    /// The size of the heap at which to collect garbage.
    next_collection: usize,
    limits: Limits,
    kept: Option<Kept>,
    monitor: Monitor,
    interrupt: inspect::Interrupt,
}

/// What a run remembers.
#[derive(Clone, Copy, PartialEq)]
enum Keep {
    Nothing,
    Events,
    EventsAndCells,
}

/// A run, with what is known of it even if it has no result.
#[derive(Debug)]
pub struct Attempt<'c> {
    pub run: Result<Run<'c>, RunError>,
    /// The fuel that it used.
    pub steps: u64,
    /// Its events, in order. A run reaches a limit once they are together larger than one value may be.
    pub events: Vec<Event>,
    /// The first comparisons that it made, if they were watched.
    pub comparisons: Vec<Comparison>,
}

impl Executable {
    /// Evaluates the program on its inputs, in the order declared, and forces the result if it is a computation.
    pub fn run(&self, inputs: &[Value], limits: &Limits) -> Result<Run<'_>, RunError> {
        Run::new(self, limits, Keep::Nothing).finish(inputs, &mut ()).run
    }

    /// A run that has not begun, and hands out each event as it happens.
    pub fn stream(&self, inputs: &[Value], limits: &Limits) -> Result<Stream<'_>, RunError> {
        let mut run = Run::new(self, limits, Keep::Nothing);
        run.begin(inputs)?;
        Ok(Stream::new(run))
    }

    /// As [`Self::run`], with the events and the fuel that was used.
    pub fn attempt(&self, inputs: &[Value], limits: &Limits) -> Attempt<'_> {
        Run::new(self, limits, Keep::Events).finish(inputs, &mut ())
    }

    /// As [`Self::attempt`], with the comparisons.
    pub fn attempt_watched(&self, inputs: &[Value], limits: &Limits) -> Attempt<'_> {
        let mut log = Log::default();
        let attempt = Run::new(self, limits, Keep::Events).finish(inputs, &mut log);
        Attempt { comparisons: log.comparisons, ..attempt }
    }

    /// As [`Self::attempt`], but no cell is garbage: [`Run::heap`] has them all.
    pub fn attempt_keeping_heap(&self, inputs: &[Value], limits: &Limits) -> Attempt<'_> {
        Run::new(self, limits, Keep::EventsAndCells).finish(inputs, &mut ())
    }

    /// The run of [`Self::attempt_keeping_heap`].
    pub fn run_keeping_heap(&self, inputs: &[Value], limits: &Limits) -> Result<Run<'_>, RunError> {
        self.attempt_keeping_heap(inputs, limits).run
    }

    /// The events, the result and the final heap, as the big-step evaluators give them.
    pub fn history(&self, inputs: &[Value], limits: &Limits) -> History {
        let Attempt { run, events, .. } = self.attempt_keeping_heap(inputs, limits);
        let outcome = run.and_then(|run| {
            if run.cell_count() > limits.nodes() {
                return Err(RunError::too_large(limits.nodes(), "nodes", self.span));
            }
            run.outcome(run.result, &run.heap(), limits)
        });
        History { events, outcome }
    }

    /// The outcome of [`Self::history`].
    pub fn outcome(&self, inputs: &[Value], limits: &Limits) -> Result<Outcome, RunError> {
        self.history(inputs, limits).outcome
    }
}

impl<'c> Run<'c> {
    fn new(code: &'c Executable, limits: &Limits, keep: Keep) -> Self {
        let memory = (limits.memory() as u64).min(ADDRESSABLE) as usize;
        let state = State {
            stack: Vec::new(),
            frames: Vec::new(),
            sites: Vec::new(),
            globals: vec![Word::UNIT; code.globals],
            heap: Heap::new(code, keep == Keep::EventsAndCells),
            ip: 0,
            base: 0,
            slice: 0,
            fuel: 0,
            room: 0,
            // Comparing two ropes copies both, one of them twice.
            longest_string: (memory / 4).min(u32::MAX as usize),
            forced: false,
        };
        let mut run = Self {
            code,
            state,
            result: Word::UNIT,
            steps: 0,
            fuel: 0,
            last_step: 0,
            memory,
            next_collection: budget::NURSERY,
            limits: limits.clone(),
            kept: (keep != Keep::Nothing).then(Kept::default),
            monitor: Monitor::default(),
            interrupt: Default::default(),
        };
        run.set_fuel(limits.fuel());
        run
    }

    fn finish(mut self, inputs: &[Value], watch: &mut impl Watch) -> Attempt<'c> {
        let result = self.begin(inputs).and_then(|()| self.complete(watch));
        let (steps, events) = (self.steps, self.take_events());
        Attempt { steps, events, run: result.map(|result| Self { result, ..self }), comparisons: Vec::new() }
    }

    fn begin(&mut self, inputs: &[Value]) -> Result<(), RunError> {
        if inputs.len() != self.code.inputs {
            return Err(RunError::Stuck { span: self.code.span });
        }
        let mut registers = vec![Word::UNIT; FIRST_LOCAL as usize];
        registers.extend(inputs.iter().map(|input| self.import(input)));
        self.enter(self.code.entries.main, &registers);
        Ok(())
    }

    fn call(&mut self, entry: Ip, arguments: &[Word]) -> Result<Word, RunError> {
        self.enter(entry, arguments);
        self.complete(&mut ())
    }

    pub fn result(&self) -> Word {
        self.result
    }

    /// A copy of the result.
    pub fn value(&self, limits: &Limits) -> Result<Value, RunError> {
        self.export(self.result, limits)
    }

    /// Whether the program was a computation, so that the result is what forcing it gave.
    pub fn was_forced(&self) -> bool {
        self.state.forced
    }

    /// The fuel used so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Allows `fuel` more steps from now on, or any number if it is 0.
    pub fn set_fuel(&mut self, fuel: u64) {
        self.fuel = fuel;
        self.last_step = if fuel == 0 { u64::MAX } else { self.steps.saturating_add(fuel) };
    }

    /// How many cells there are, those of arrays included, if they are being kept.
    pub fn cell_count(&self) -> usize {
        let heap = &self.state.heap;
        heap.cells.as_ref().and_then(|cells| cells.last()).map_or(0, |&last| heap.numbers(last).end)
    }

    /// What the cell with this allocation number holds, if cells are being kept.
    pub fn cell(&self, number: usize) -> Option<Word> {
        self.state.heap.kept_cell(number)
    }

    /// What each cell holds, in allocation order, if cells are being kept.
    pub fn heap(&self) -> Vec<Word> {
        (0..).map_while(|number| self.cell(number)).collect()
    }

    pub fn view(&self, word: Word) -> View<'_, Word> {
        let heap = &self.state.heap;
        let inside = |wrapper| heap.unwrap(wrapper, word);
        match word.kind() {
            _ if let Some(inner) = inside(Wrapper::Inl) => View::Inject(Side::Left, inner),
            _ if let Some(inner) = inside(Wrapper::Inr) => View::Inject(Side::Right, inner),
            _ if let Some(inner) = inside(Wrapper::Lb) => View::Lb(inner),
            _ if inside(Wrapper::Poly).is_some() => View::Function,
            Kind::Unit | Kind::Moved | Kind::Boxed => View::Unit,
            Kind::Int => View::Int(word.number()),
            Kind::Bool => View::Bool(word.number() != 0),
            Kind::Text | Kind::Rope => View::Str(heap.read(&self.code.texts, word).0),
            Kind::Pair => View::Pair(heap.field(word, 0), heap.field(word, 1)),
            Kind::Nil => View::Nil,
            Kind::Cons => View::Cons(heap.field(word, 0), heap.field(word, 1)),
            Kind::Ref => View::Ref(word.extra()),
            Kind::Array => View::Array(heap.numbers(word)),
            Kind::Data => {
                let fields = (0..heap.arity(word)).map(|position| heap.field(word, position));
                View::Data(self.code.constructors.get(word.extra()), fields.collect())
            }
            Kind::Function | Kind::Thunk => View::Function,
            Kind::Computation => View::Computation,
        }
    }

    /// Copies a value out of the run, unless the copy would pass the limit on nodes or on bytes.
    pub fn export(&self, word: Word, limits: &Limits) -> Result<Value, RunError> {
        Values::export(self, word, limits)
    }

    /// Copies data into the run. What is not data of this program becomes `()`.
    pub fn import(&mut self, value: &Value) -> Word {
        deep(|| match value {
            Value::Unit
            | Value::Function
            | Value::Computation
            | Value::Ref(_)
            | Value::Array(_)
            | Value::Opaque(_)
            | Value::Hidden => Word::UNIT,
            Value::Data(tag, fields) => {
                let fields: Vec<Word> = fields.iter().map(|field| self.import(field)).collect();
                let number = self.code.constructors.number(tag.constructor(), fields.len());
                number.map_or(Word::UNIT, |number| self.state.heap.data(number, fields.into_iter()))
            }
            Value::Int(n) => Word::int(*n),
            Value::Bool(b) => Word::bool(*b),
            Value::Str(text) => self.state.heap.text(Text::new(text.clone())),
            Value::Pair(pair) => {
                let fields = [self.import(&pair.0), self.import(&pair.1)];
                self.state.heap.allocate(Kind::Pair, fields, 0)
            }
            Value::Inject(side, inner) => self.import_wrapped((*side).into(), inner),
            Value::Lb(inner) => self.import_wrapped(Wrapper::Lb, inner),
            Value::List(items) => {
                let items: Vec<Word> = items.iter().map(|item| self.import(item)).collect();
                self.state.heap.list(&items)
            }
        })
    }

    fn import_wrapped(&mut self, wrapper: Wrapper, inner: &Value) -> Word {
        let inner = self.import(inner);
        self.state.heap.wrap(wrapper, inner)
    }

    pub fn apply(&mut self, function: Word, argument: Word) -> Result<Word, RunError> {
        self.call(self.code.entries.apply, &[function, argument])
    }

    /// Eliminates one Λ or one ν.
    pub fn instantiate(&mut self, function: Word) -> Result<Word, RunError> {
        self.call(self.code.entries.instantiate, &[function])
    }

    pub fn force(&mut self, computation: Word) -> Result<Word, RunError> {
        self.call(self.code.entries.force, &[computation])
    }
}

impl Values for Run<'_> {
    type Handle = Word;

    fn view(&self, word: Word) -> View<'_, Word> {
        Run::view(self, word)
    }

    fn tags(&self) -> &Tags {
        &self.code.constructors.tags
    }

    fn span(&self) -> Span {
        self.code.span
    }
}
