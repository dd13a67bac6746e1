//! Symbolic execution with merging at joins (Torlak and Bodík's *Rosette*), of all four calculi with their labels erased.
//!
//! One run is executed. The second run of a pair is the same terms with other variables.

mod blame;
mod call;
mod events;
mod foreign;
mod heap;
mod inputs;
mod modular;
mod outline;
mod pattern;
mod promise;
mod rules;
mod summary;
mod typed;

use std::collections::BTreeMap;

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::Blame;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub(crate) use outline::Outline;

use crate::observer::Observer;
use crate::system::{Ending, ProcedureId, System};
use crate::term::{Term, Terms};
use crate::types::Types;
use crate::{Obstacle, Problem, Stuck};
use call::{Activation, Key};
use foreign::Foreign;
use heap::Heap;
use summary::Frame;

/// What to do about recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Summarise it, unless it ends within `patience` turns that unknowns decide. This covers every run.
    Summarise { patience: usize },
    /// Cut it short after `turns` such turns. Lists and trees among the inputs get at most that many levels.
    Unroll { turns: usize },
}

/// What to execute, and how.
#[derive(Clone)]
pub(crate) struct Task {
    pub(crate) mode: Mode,
    /// Whose events to follow. Without one, the checks are collected instead.
    pub(crate) observer: Option<Observer>,
    /// The export of a library to call.
    pub(crate) export: Option<Binder>,
    /// If set, the types stand in for the calls that they clear, and contracts for their functions, but for these.
    pub(crate) opened: Option<FxHashSet<Expr>>,
}

/// Why evaluation gives no value.
enum Exit {
    /// The path stops, halts, never returns or is cut short.
    Dead,
    /// This activation has to be summarised.
    Recursive(Key),
    Stuck(Stuck),
}

type Evaluated<T = Term> = Result<T, Exit>;

/// What an execution learns too late to use. It is repeated until it learns nothing.
#[derive(Default)]
struct Lessons {
    /// Where those cells and arrays are made that a summary loses track of.
    wild: FxHashSet<Expr>,
    /// The closures that a summary loses track of, in the order met.
    escaped: Vec<Expr>,
    /// The functions whose recursion keeps making new closures.
    coarse: FxHashSet<Expr>,
    /// The calls that the types clear, but that reach more than known cells of data, and the functions that have no lemma.
    opened: FxHashSet<Expr>,
    /// Whether there is news.
    is_new: bool,
}

/// What is known on one path through a body, but for the heap.
#[derive(Clone)]
struct Path {
    /// The condition for getting into the innermost branch, and for getting from there to here.
    outer: Term,
    inner: Term,
    /// Whether the run has halted, and at which event. Neither depends on what may stop a run.
    halted: Term,
    event: Term,
    /// How often each procedure has been called.
    calls: SmallVec<[(ProcedureId, u32); 2]>,
    /// How many branches around here are decided by unknowns.
    depth: usize,
}

struct Executor<'a, 'p> {
    problem: &'a Problem<'p>,
    outline: &'a mut Outline<'p>,
    types: &'a mut Types<'p>,
    lessons: &'a mut Lessons,
    task: Task,
    system: System,
    globals: FxHashMap<Binder, Term>,
    locals: FxHashMap<Binder, Term>,
    heap: Heap,
    path: Path,
    /// The summaries being made, innermost last.
    frames: Vec<Frame>,
    active: FxHashMap<Key, Activation>,
    /// How many different activations of each function are under way.
    nesting: FxHashMap<Expr, usize>,
    skeletons: FxHashMap<Term, u64>,
    /// The recursions, with the call that starts each, that patience was wasted on.
    unbounded: FxHashSet<(Expr, Span)>,
    /// The innermost call in the user's own text.
    site: Span,
    /// The call that a broken `requires` would blame, if any check blames one, and the place of each such constant.
    blames_calls: bool,
    caller: Term,
    callers: BTreeMap<Term, Span>,
    /// The text of the innermost function.
    function: Option<Span>,
    /// Whether a stop is no failure here: an input is being tested, or the check is collected elsewhere.
    is_assuming: bool,
    /// The functions whose contracts are being evaluated in place of a call.
    standing_in: Vec<Expr>,
    /// The condition for getting as far as the definition of each global function.
    guards: FxHashMap<Binder, Term>,
    foreign: Foreign,
    steps_left: &'a mut u64,
}

impl Path {
    fn start(depth: usize) -> Self {
        let (outer, inner, halted) = (Term::TRUE, Term::TRUE, Term::FALSE);
        Self { outer, inner, halted, event: Term::UNIT, calls: SmallVec::new(), depth }
    }
}

/// Executes the program within `steps_left`.
pub(crate) fn execute<'p>(
    problem: &Problem<'p>,
    outline: &mut Outline<'p>,
    types: &mut Types<'p>,
    task: &Task,
    steps_left: &mut u64,
) -> Result<System, Stuck> {
    let (program, mut lessons) = (problem.program(), Lessons::default());
    let mut blames = program.effects.contracts.checks().map(|check| check.blame);
    let blames_calls = task.observer.is_none() && blames.any(|blame| !matches!(blame, Blame::Place(_)));
    loop {
        let mut executor = Executor {
            problem,
            outline,
            types,
            lessons: &mut lessons,
            task: task.clone(),
            system: System::new(Terms::new(program.store.data().clone()), program.body),
            globals: FxHashMap::default(),
            locals: FxHashMap::default(),
            heap: Heap::new(),
            path: Path::start(0),
            frames: Vec::new(),
            active: FxHashMap::default(),
            nesting: FxHashMap::default(),
            skeletons: FxHashMap::default(),
            unbounded: FxHashSet::default(),
            site: program.body_span(),
            blames_calls,
            caller: blame::NOBODY,
            callers: BTreeMap::new(),
            function: None,
            is_assuming: false,
            standing_in: Vec::new(),
            guards: FxHashMap::default(),
            foreign: Foreign::default(),
            steps_left,
        };
        if let Err(Exit::Stuck(stuck)) = executor.main() {
            return Err(stuck);
        }
        let Path { halted, event, .. } = executor.path;
        executor.state_lemmas()?;
        if !std::mem::take(&mut executor.lessons.is_new) {
            executor.system.procedures[0].ending = Ending { halts: halted, event, ..Ending::NEVER };
            executor.system.join_calls();
            executor.assign_blame();
            return Ok(executor.system);
        }
    }
}

impl Executor<'_, '_> {
    fn main(&mut self) -> Evaluated<()> {
        let program = self.problem.program();
        if self.problem.derivation.type_of(program.body) == Type::ERROR {
            return Err(self.stuck(program.body, Obstacle::Form));
        }
        self.make_inputs()?;
        let result = self.eval(program.body, self.is_computation(program.body))?;
        match self.task.export {
            Some(export) => self.call_export(export),
            None => self.end(result),
        }
    }

    fn is_computation(&self, expr: Expr) -> bool {
        self.types.computation(self.problem.derivation.type_of(expr)).is_some()
    }

    /// The label that all of the result depends on, and the result's type.
    fn policy(&self) -> (Label, Type) {
        self.types.policy(self.problem.derivation.ty())
    }

    fn procedure(&self) -> ProcedureId {
        self.frames.last().map_or(ProcedureId::MAIN, |frame| frame.procedure)
    }

    fn span(&self, expr: Expr) -> Span {
        let span = self.problem.program().terms.span(expr);
        if (self.problem.is_built_in)(span) { self.site } else { span }
    }

    fn stuck(&self, expr: Expr, obstacle: Obstacle) -> Exit {
        Exit::Stuck(Stuck { span: self.span(expr), obstacle })
    }

    /// The condition for getting from the start of the body to here.
    fn guard(&mut self) -> Term {
        self.system.terms.and(self.path.outer, self.path.inner)
    }

    fn assume(&mut self, condition: Term) -> Evaluated<()> {
        self.path.inner = self.system.terms.and(self.path.inner, condition);
        if self.path.inner == Term::FALSE { Err(Exit::Dead) } else { Ok(()) }
    }

    /// Evaluates `side` for each way that `condition` can go, and merges what comes of them.
    fn branch(&mut self, condition: Term, side: &mut dyn FnMut(&mut Self, bool) -> Evaluated) -> Evaluated {
        if let Some(settled) = self.system.terms.as_int(condition) {
            return side(self, settled != 0);
        }
        let (before, guard, mark) = (self.path.clone(), self.guard(), self.heap.mark());
        let mut follow = |this: &mut Self, taken: bool| {
            let entered = if taken { condition } else { this.system.terms.not(condition) };
            let outer = this.system.terms.and(guard, entered);
            this.path = Path { outer, inner: Term::TRUE, depth: before.depth + 1, ..before.clone() };
            let value = match side(this, taken) {
                Ok(value) => Some(value),
                Err(Exit::Dead) => None,
                Err(exit) => return Err(exit),
            };
            let inner = if value.is_some() { this.path.inner } else { Term::FALSE };
            Ok((value, Path { inner, ..this.path.clone() }, this.heap.undo(mark)))
        };
        let ((a, then, written_then), (b, otherwise, written_otherwise)) = (follow(self, true)?, follow(self, false)?);

        let terms = &mut self.system.terms;
        // Values are merged only among the sides that go on.
        let choice = if a.is_some() && b.is_some() { condition } else { terms.int(a.is_some().into()) };
        self.heap.merge(terms, mark, choice, &written_then, &written_otherwise);
        let mut calls = then.calls;
        for (callee, count) in otherwise.calls {
            match calls.iter_mut().find(|call| call.0 == callee) {
                Some(call) => call.1 = call.1.max(count),
                None => calls.push((callee, count)),
            }
        }
        let halted = terms.ite(condition, then.halted, otherwise.halted);
        let event = match (then.halted, otherwise.halted) {
            (Term::FALSE, _) => otherwise.event,
            (_, Term::FALSE) => then.event,
            _ => terms.ite(condition, then.event, otherwise.event),
        };
        let goes_on = terms.ite(condition, then.inner, otherwise.inner);
        let value = terms.ite(choice, a.unwrap_or(Term::UNIT), b.unwrap_or(Term::UNIT));
        self.path = Path { halted, event, calls, ..before };
        self.assume(goes_on).map(|()| value)
    }

    /// Evaluates `leaf` on each value that the choices in `value` lead to.
    fn each_choice(&mut self, value: Term, leaf: &mut dyn FnMut(&mut Self, Term) -> Evaluated) -> Evaluated {
        let Some([condition, a, b]) = self.system.terms.as_choice(value) else { return leaf(self, value) };
        *self.steps_left = self.steps_left.saturating_sub(1);
        if *self.steps_left == 0 {
            return Err(Exit::Stuck(Stuck { span: self.site, obstacle: Obstacle::Budget }));
        }
        flowgrain_kernel::stack::deep(|| {
            self.branch(condition, &mut |this, taken| this.each_choice(if taken { a } else { b }, leaf))
        })
    }
}
