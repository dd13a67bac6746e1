//! The paper's relation between the values and heaps of two finished runs.
//!
//! Both sides allocate in the same order, so the bijection between their cells is the identity. The relation on
//! functions ranges over all arguments; here it is tried on a few.

use std::collections::VecDeque;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Type, TypeNode};
use flowgrain_runtime::{Generator, Run, RunError, View, Word};
use rustc_hash::FxHashSet;

use super::encoding::{Call, Encoding};
use super::outcome::Part;

/// The most calls after one run, and the most arguments for one function.
const CALLS: usize = 48;
const ARGUMENTS: usize = 3;
/// The heaps are compared again after each call, so a large heap gets fewer calls.
const CELL_VISITS: usize = 1 << 18;
/// The source's fuel for one call.
const CALL_FUEL: u64 = 50_000;

/// Why a comparison ended early.
pub(super) enum Stop {
    Differs(Part, String),
    /// A call reached a limit, which leaves the two heaps out of step.
    CutShort,
}

/// A value of the source, its counterpart, and its type where that is known.
#[derive(Clone, Copy)]
struct Related {
    source: Word,
    target: Word,
    ty: Type,
}

/// The type of what is in a cell that the result does not lead to.
const UNKNOWN: Type = Type::HOLE;

pub(super) struct Relation<'c, 'r> {
    program: &'c Program,
    encoding: Encoding,
    source: Run<'r>,
    target: Run<'r>,
    /// Values never change and may share their parts, so each pair is looked at once.
    seen: FxHashSet<(Word, Word)>,
    /// The functions and computations to call, with how often each has been.
    callable: VecDeque<(Related, usize)>,
    pub(super) calls: usize,
    pub(super) uncalled: usize,
}

impl<'c, 'r> Relation<'c, 'r> {
    pub(super) fn new(program: &'c Program, encoding: Encoding, source: Run<'r>, target: Run<'r>) -> Self {
        let (seen, callable) = (FxHashSet::default(), VecDeque::new());
        Self { program, encoding, source, target, seen, callable, calls: 0, uncalled: 0 }
    }

    pub(super) fn cells(&self) -> usize {
        self.source.cell_count()
    }

    /// Compares the results, of type `ty`, and the final heaps.
    pub(super) fn results(&mut self, ty: Type) -> Result<(), Stop> {
        let related = Related { source: self.source.result(), target: self.target.result(), ty };
        match self.program.store.ty(ty) {
            TypeNode::Monad { value, .. } => self.forced(Related { ty: value, ..related }, "the result")?,
            _ => self.values(related, Part::Result, "the result")?,
        }
        self.heaps("at the end")
    }

    /// Calls the functions met so far on both sides, and those that they return, and compares what comes of it.
    pub(super) fn functions(&mut self, generator: &mut Generator, fuel_for: impl Fn(u64) -> u64) -> Result<(), Stop> {
        let mut visits = 0;
        while self.calls < CALLS
            && visits < CELL_VISITS
            && let Some((function, times)) = self.callable.pop_front()
        {
            let (call, ty) = match self.shape(function.ty) {
                TypeNode::Fun { param, result, .. } => {
                    let Some(argument) = generator.value(&self.program.store, self.program.calculus, param) else {
                        continue;
                    };
                    (Call::Apply(argument), result)
                }
                TypeNode::Forall { body, .. } => (Call::Label, body),
                TypeNode::Constrained { body, .. } => (Call::Constraint, body),
                TypeNode::Monad { value, .. } => (Call::Force, value),
                _ => continue,
            };
            self.call(function, &call, ty, &fuel_for)?;
            self.calls += 1;
            self.uncalled -= usize::from(times == 0);
            visits += self.cells();
            if matches!(call, Call::Apply(_)) && times + 1 < ARGUMENTS {
                self.callable.push_back((function, times + 1));
            }
        }
        Ok(())
    }

    fn call(&mut self, function: Related, call: &Call, ty: Type, fuel_for: impl Fn(u64) -> u64) -> Result<(), Stop> {
        let what = match call {
            Call::Apply(argument) => format!("a function applied to {argument}"),
            Call::Label | Call::Constraint => "an instantiated function".to_owned(),
            Call::Force => "a forced computation".to_owned(),
        };
        let stop = |error: RunError| match error.is_limit() {
            true => Stop::CutShort,
            false => Stop::Differs(Part::Result, format!("{what} gets stuck")),
        };
        let before = self.source.steps();
        self.source.set_fuel(CALL_FUEL);
        let source = Encoding::IDENTITY.call(&mut self.source, function.source, call).map_err(stop)?;
        self.target.set_fuel(fuel_for(self.source.steps().saturating_sub(before)));
        let target = self.encoding.call(&mut self.target, function.target, call).map_err(stop)?;
        let (related, place) = (Related { source, target, ty }, format!("the result of {what}"));
        match call {
            Call::Force => self.forced(related, &place)?,
            _ => self.values(related, Part::Result, &place)?,
        }
        self.heaps(&format!("after {what}"))
    }

    /// Relates what a computation returned to what its translation did.
    fn forced(&mut self, mut related: Related, place: &str) -> Result<(), Stop> {
        if self.encoding.has_no_computations() {
            let bare = self.encoding.unlabelled(&self.target, related.target);
            let inside = bare.and_then(|bare| self.encoding.inside_lb(&self.target.view(bare)));
            related.target = inside.ok_or_else(|| self.difference(related, Part::Result, place))?;
        }
        self.values(related, Part::Result, place)
    }

    fn heaps(&mut self, when: &str) -> Result<(), Stop> {
        let (source, target) = (self.source.heap(), self.target.heap());
        if source.len() != target.len() {
            let (ours, theirs) = (source.len(), target.len());
            let message = format!("the heaps differ {when}: the source allocated {ours}, the translation {theirs}");
            return Err(Stop::Differs(Part::Heap, message));
        }
        for (number, (source, target)) in source.into_iter().zip(target).enumerate() {
            if let Err(related) = self.walk(Related { source, target, ty: UNKNOWN }, &mut Vec::new()) {
                return Err(self.difference(related, Part::Heap, &format!("cell {} {when}", number + 1)));
            }
        }
        Ok(())
    }

    /// Relates two values, and then what their references lead to, whose types are thereby known.
    fn values(&mut self, related: Related, part: Part, place: &str) -> Result<(), Stop> {
        let mut cells = Vec::new();
        self.walk(related, &mut cells).map_err(|related| self.difference(related, part, place))?;
        while let Some(cell) = cells.pop() {
            let differs = self.walk(cell, &mut cells);
            differs.map_err(|related| self.difference(related, Part::Heap, &format!("a cell in {place}")))?;
        }
        Ok(())
    }

    /// The value relation, as far as it needs no call. Gives the first parts that are not related.
    fn walk(&mut self, root: Related, cells: &mut Vec<Related>) -> Result<(), Related> {
        // A list's tail has no label of its own.
        let mut pending = vec![(root, true)];
        while let Some((related, labelled)) = pending.pop() {
            let Related { source, target, ty } = related;
            let target = if labelled { self.encoding.unlabelled(&self.target, target).ok_or(related)? } else { target };
            let (ours, theirs) = (self.source.view(source), self.target.view(target));
            let is_base = matches!(ours, View::Unit | View::Int(_) | View::Bool(_) | View::Nil);
            if !is_base && !self.seen.insert((source, target)) {
                continue;
            }
            let shape = self.shape(ty);
            let part = |position: usize, source: Word, target: Word| {
                (Related { source, target, ty: shape.children().nth(position).unwrap_or(UNKNOWN) }, true)
            };
            match (ours, theirs) {
                (View::Unit, View::Unit) | (View::Nil, View::Nil) => {}
                (View::Int(a), View::Int(b)) if a == b => {}
                (View::Bool(a), View::Bool(b)) if a == b => {}
                (View::Str(a), View::Str(b)) if a == b => {}
                (View::Pair(a1, a2), View::Pair(b1, b2)) => pending.extend([part(1, a2, b2), part(0, a1, b1)]),
                (View::Inject(side, a), View::Inject(other, b)) if side == other => {
                    pending.push(part(side.pick(0, 1), a, b));
                }
                (View::Cons(a, source), View::Cons(b, target)) => {
                    pending.extend([(Related { source, target, ty }, false), part(0, a, b)]);
                }
                (View::Lb(a), theirs) => pending.push(part(0, a, self.encoding.inside_lb(&theirs).ok_or(related)?)),
                (View::Ref(a), View::Ref(b)) if a == b => {
                    let contents = self.source.cell(a).zip(self.target.cell(b));
                    cells.extend(contents.map(|(a, b)| part(0, a, b).0));
                }
                (View::Function | View::Computation, View::Function | View::Computation) => {
                    self.callable.push_back((Related { source, target, ty }, 0));
                    self.uncalled += 1;
                }
                _ => return Err(related),
            }
        }
        Ok(())
    }

    /// A type's constructor, under its label in FG.
    fn shape(&self, ty: Type) -> TypeNode {
        let store = &self.program.store;
        store.ty(store.as_labeled(ty).filter(|_| !self.program.calculus.is_monadic()).map_or(ty, |(_, shape)| shape))
    }

    fn difference(&self, related: Related, part: Part, place: &str) -> Stop {
        let brief = Limits::default().with_nodes(64).with_bytes(512);
        let show = |run: &Run<'_>, word| run.export(word, &brief).map_or("a large value".to_owned(), |v| v.to_string());
        let (ours, theirs) = (show(&self.source, related.source), show(&self.target, related.target));
        Stop::Differs(part, format!("{place} differs: the source has {ours} where the translation has {theirs}"))
    }
}
