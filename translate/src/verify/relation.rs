//! The paper's relation between the values and heaps of two finished runs.
//!
//! Both sides allocate in the same order, so the bijection between their cells is the identity. The relation on
//! functions ranges over all arguments; here it is tried on a few.

use std::collections::VecDeque;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Type, TypeNode};
use flowgrain_runtime::{Generator, Run, View, Word};
use rustc_hash::FxHashSet;

use super::encoding::Call;
use super::outcome::Part;
use super::runs::{Checkpoint, Runs};

/// The most calls that may end after one run, and the most that may be cut short.
const CALLS: usize = 48;
/// The most arguments for one function.
const ARGUMENTS: usize = 3;
/// The heaps are compared again after each call, so a large heap gets fewer calls.
const CELL_VISITS: usize = 1 << 18;

/// What is not related, and how.
pub(super) struct Difference(pub(super) Part, pub(super) String);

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
    runs: Runs<'r>,
    /// Values never change and may share their parts, so each pair is looked at once.
    seen: FxHashSet<(Word, Word)>,
    /// The functions and computations to call, with how often each has been.
    callable: VecDeque<(Related, usize)>,
    pub(super) calls: usize,
    /// The calls that reached a limit.
    pub(super) cut_short: usize,
    pub(super) uncalled: usize,
}

impl<'c, 'r> Relation<'c, 'r> {
    pub(super) fn new(program: &'c Program, runs: Runs<'r>) -> Self {
        let (seen, callable) = (FxHashSet::default(), VecDeque::new());
        Self { program, runs, seen, callable, calls: 0, cut_short: 0, uncalled: 0 }
    }

    pub(super) fn cells(&self) -> usize {
        self.runs.source.cell_count()
    }

    /// Compares the results, of type `ty`, and the final heaps.
    pub(super) fn results(&mut self, ty: Type) -> Result<(), Difference> {
        let related = Related { source: self.runs.source.result(), target: self.runs.target.result(), ty };
        if let TypeNode::Monad { value, .. } = self.program.store.ty(ty) {
            self.forced(Related { ty: value, ..related }, "the result")?;
        } else {
            self.values(related, Part::Result, "the result")?;
        }
        self.heaps("at the end")
    }

    /// Calls the functions met so far on both sides, and those that they return, and compares what comes of it.
    pub(super) fn functions(
        &mut self,
        generator: &mut Generator,
        fuel_for: impl Fn(u64) -> u64,
    ) -> Result<(), Difference> {
        let (mut visits, mut checkpoint) = (0, None);
        while self.calls.max(self.cut_short) < CALLS
            && visits < CELL_VISITS
            && let Some((function, times)) = self.callable.pop_front()
        {
            let Some((call, ty)) = self.choose_call(function.ty, generator) else { continue };
            self.uncalled -= usize::from(times == 0);
            let checkpoint = checkpoint.get_or_insert_with(|| Checkpoint::new(&self.runs));
            let (words, what) = ((function.source, function.target), call.to_string());
            match self.runs.call(words, &call, &fuel_for) {
                Ok((source, target)) => {
                    checkpoint.record(words, call.clone());
                    self.after_call(&call, Related { source, target, ty }, &what)?;
                    self.calls += 1;
                }
                Err(error) if error.is_limit() => {
                    self.runs = checkpoint.restored(&fuel_for);
                    self.cut_short += 1;
                }
                Err(_) => return Err(Difference(Part::Result, format!("{what} gets stuck"))),
            }
            visits += self.cells();
            if matches!(call, Call::Apply(_)) && times + 1 < ARGUMENTS {
                self.callable.push_back((function, times + 1));
            }
        }
        Ok(())
    }

    /// A way to use a value of this type, and the type of what comes of it.
    fn choose_call(&self, ty: Type, generator: &mut Generator) -> Option<(Call, Type)> {
        match self.shape(ty) {
            TypeNode::Fun { param, result, .. } => {
                Some((Call::Apply(generator.value(&self.program.store, self.program.calculus, param)?), result))
            }
            TypeNode::Forall { body, .. } => Some((Call::Label, body)),
            TypeNode::Constrained { body, .. } => Some((Call::Constraint, body)),
            TypeNode::Monad { value, .. } => Some((Call::Force, value)),
            TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Ref(_) => None,
            TypeNode::Labeled(..) | TypeNode::Hole | TypeNode::Error => None,
        }
    }

    fn after_call(&mut self, call: &Call, result: Related, what: &str) -> Result<(), Difference> {
        let subject = format!("the result of {what}");
        match call {
            Call::Force => self.forced(result, &subject)?,
            _ => self.values(result, Part::Result, &subject)?,
        }
        self.heaps(&format!("after {what}"))
    }

    /// Relates what a computation returned to what its translation did.
    fn forced(&mut self, mut related: Related, subject: &str) -> Result<(), Difference> {
        if self.runs.encoding.has_no_computations() {
            let bare = self.runs.encoding.unlabelled(&self.runs.target, related.target);
            let inside = bare.and_then(|bare| self.runs.encoding.inside_lb(&self.runs.target.view(bare)));
            related.target = inside.ok_or_else(|| self.difference(related, Part::Result, subject))?;
        }
        self.values(related, Part::Result, subject)
    }

    fn heaps(&mut self, when: &str) -> Result<(), Difference> {
        let (source, target) = (self.runs.source.heap(), self.runs.target.heap());
        if source.len() != target.len() {
            let (ours, theirs) = (source.len(), target.len());
            let message = format!("the heaps differ {when}: the source allocated {ours}, the translation {theirs}");
            return Err(Difference(Part::Heap, message));
        }
        for (number, (source, target)) in source.into_iter().zip(target).enumerate() {
            if let Err(related) = self.walk(Related { source, target, ty: UNKNOWN }, &mut Vec::new()) {
                return Err(self.difference(related, Part::Heap, &format!("cell {} {when}", number + 1)));
            }
        }
        Ok(())
    }

    /// Relates two values, and then what their references lead to, whose types are thereby known.
    fn values(&mut self, related: Related, part: Part, subject: &str) -> Result<(), Difference> {
        let mut cells = Vec::new();
        self.walk(related, &mut cells).map_err(|related| self.difference(related, part, subject))?;
        while let Some(cell) = cells.pop() {
            let differs = self.walk(cell, &mut cells);
            differs.map_err(|related| self.difference(related, Part::Heap, &format!("a cell in {subject}")))?;
        }
        Ok(())
    }

    /// The value relation, as far as it needs no call. Gives the first parts that are not related.
    fn walk(&mut self, root: Related, cells: &mut Vec<Related>) -> Result<(), Related> {
        // A list's tail has no label of its own.
        let mut pending = vec![(root, true)];
        while let Some((related, labelled)) = pending.pop() {
            let Related { source, target, ty } = related;
            let target = if labelled {
                self.runs.encoding.unlabelled(&self.runs.target, target).ok_or(related)?
            } else {
                target
            };
            let (ours, theirs) = (self.runs.source.view(source), self.runs.target.view(target));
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
                (View::Lb(a), theirs) => {
                    pending.push(part(0, a, self.runs.encoding.inside_lb(&theirs).ok_or(related)?))
                }
                (View::Ref(a), View::Ref(b)) if a == b => {
                    let contents = self.runs.source.cell(a).zip(self.runs.target.cell(b));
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
        self.program.store.ty(self.program.store.shape_of(self.program.calculus, ty))
    }

    fn difference(&self, related: Related, part: Part, subject: &str) -> Difference {
        let brief = Limits::default().with_nodes(64).with_bytes(512);
        let show = |run: &Run<'_>, word| run.export(word, &brief).map_or("a large value".to_owned(), |v| v.to_string());
        let (ours, theirs) = (show(&self.runs.source, related.source), show(&self.runs.target, related.target));
        Difference(part, format!("{subject} differs: the source has {ours} where the translation has {theirs}"))
    }
}
