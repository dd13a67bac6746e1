//! The paper's relation between the values and heaps of two finished runs.
//!
//! Both sides allocate in the same order, so the bijection between their cells is the identity. The relation on
//! functions ranges over all arguments; here it is tried on a few.

use std::collections::VecDeque;

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::store::{Constructor, Type, TypeNode};
use flowgrain_runtime::{Generator, Run, View, Word};
use rustc_hash::FxHashSet;

use super::encoding::Call;
use super::events;
use super::outcome::Part;
use super::runs::{Calls, Checkpoint, Ending, Runs};
use super::types::{Types, UNKNOWN};

/// The most calls that may end after one run, and the most that may be cut short.
const CALLS: usize = 48;
/// The most arguments for one function.
const ARGUMENTS: usize = 3;
/// The heaps are compared again after each call, so a large heap gets fewer calls.
const CELL_VISITS: usize = 1 << 18;

/// What is not related, and how.
pub(super) struct Difference(pub(super) Part, pub(super) String);

/// A value of the source, its counterpart, and their types where those are known.
#[derive(Clone, Copy)]
struct Related {
    source: Word,
    target: Word,
    ty: Type,
    target_ty: Type,
}

pub(super) struct Relation<'c, 'p, 'r> {
    source_types: &'c mut Types<'p>,
    target_types: &'c mut Types<'p>,
    runs: Runs<'r>,
    /// Values never change and may share their parts, so each pair is looked at once.
    seen: FxHashSet<(Word, Word)>,
    /// The functions and computations to call, with how often each has been.
    callable: VecDeque<(Related, usize)>,
    pub(super) calls: usize,
    /// The outputs and releases in those calls.
    pub(super) events: usize,
    /// Those of the calls that stopped on both sides.
    pub(super) stops: usize,
    /// The calls that reached a limit.
    pub(super) cut_short: usize,
    pub(super) uncalled: usize,
}

impl<'c, 'p, 'r> Relation<'c, 'p, 'r> {
    pub(super) fn new([source_types, target_types]: &'c mut [Types<'p>; 2], runs: Runs<'r>) -> Self {
        let (seen, callable) = (FxHashSet::default(), VecDeque::new());
        Self {
            source_types,
            target_types,
            runs,
            seen,
            callable,
            calls: 0,
            events: 0,
            stops: 0,
            cut_short: 0,
            uncalled: 0,
        }
    }

    pub(super) fn cells(&self) -> usize {
        self.runs.source.cell_count()
    }

    /// Compares the results of programs of these types, and the final heaps.
    pub(super) fn results(&mut self, [ty, target_ty]: [Type; 2]) -> Result<(), Difference> {
        let target_ty =
            if let TypeNode::Monad { value, .. } = self.target_types.store.ty(target_ty) { value } else { target_ty };
        let related = Related { source: self.runs.source.result(), target: self.runs.target.result(), ty, target_ty };
        if let TypeNode::Monad { value, .. } = self.source_types.store.ty(ty) {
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
            let (target_argument, target_ty) =
                self.runs.encoding.translate_call(self.target_types, function.target_ty, &call);
            let calls = Calls { function: (function.source, function.target), call: call.clone(), target_argument };
            let what = call.to_string();
            let called = self.runs.call(&calls, &fuel_for);
            if let Ok((_, events)) = &called {
                let compared = events::compare(self.runs.encoding, (self.source_types, self.target_types), events);
                self.events += compared.map_err(|how| Difference(Part::Event, format!("in {what}, {how}")))?;
            }
            match called.map(|(ending, _)| ending) {
                Ok(Ending::Returned(source, target)) => {
                    checkpoint.record(calls);
                    self.after_call(&call, Related { source, target, ty, target_ty }, &what)?;
                    self.calls += 1;
                }
                Ok(Ending::BothStopped) => {
                    self.runs = checkpoint.restored(&fuel_for);
                    self.calls += 1;
                    self.stops += 1;
                }
                Ok(Ending::Unlike(how)) => return Err(Difference(Part::Result, format!("in {what}, {how}"))),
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
        match self.source_types.shape(ty) {
            TypeNode::Fun { param, result, .. } => Some((
                Call::Apply(generator.value(&self.source_types.store, self.source_types.calculus, param)?),
                result,
            )),
            TypeNode::Forall { body, .. } => Some((Call::Label, body)),
            TypeNode::Constrained { body, .. } => Some((Call::Constraint, body)),
            TypeNode::Monad { value, .. } => Some((Call::Force, value)),
            TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Ref(_) => None,
            TypeNode::Array(_) | TypeNode::Data(..) | TypeNode::Parameter(_) => None,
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
            related.target_ty = self.target_types.part(related.target_ty, 0);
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
            if let Err(related) =
                self.walk(Related { source, target, ty: UNKNOWN, target_ty: UNKNOWN }, &mut Vec::new())
            {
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
        // A list's tail and a shared field have no label of their own.
        let mut pending = vec![(root, true)];
        while let Some((related, labelled)) = pending.pop() {
            let Related { source, target, ty, target_ty } = related;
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
            let part = |position: usize, source: Word, target: Word| {
                let (ty, target_ty) =
                    (self.source_types.part(ty, position), self.target_types.part(target_ty, position));
                (Related { source, target, ty, target_ty }, true)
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
                    pending.extend([(Related { source, target, ..related }, false), part(0, a, b)]);
                }
                (View::Lb(a), theirs) => {
                    pending.push(part(0, a, self.runs.encoding.inside_lb(&theirs).ok_or(related)?))
                }
                (View::Data(ours, a), View::Data(theirs, b)) if a.len() == b.len() && self.is_copy(ours, theirs) => {
                    for (position, (source, target)) in a.into_iter().zip(b).enumerate().rev() {
                        let ty = self.source_types.field(ty, ours, position);
                        let target_ty = self.target_types.field(target_ty, theirs, position);
                        let labelled = self.target_types.is_labelled(theirs, position);
                        pending.push((Related { source, target, ty, target_ty }, labelled));
                    }
                }
                (View::Ref(a), View::Ref(b)) if a == b => cells.extend(self.runs.cell(a).map(|(a, b)| part(0, a, b).0)),
                (View::Array(a), View::Array(b)) if a == b => {
                    cells.extend(a.filter_map(|number| self.runs.cell(number)).map(|(a, b)| part(0, a, b).0));
                }
                (View::Function | View::Computation, View::Function | View::Computation) => {
                    self.callable.push_back((Related { target, ..related }, 0));
                    self.uncalled += 1;
                }
                _ => return Err(related),
            }
        }
        Ok(())
    }

    /// Whether the target's constructor `theirs` stands for `ours`: a copy keeps the order and the names.
    fn is_copy(&self, ours: Constructor, theirs: Constructor) -> bool {
        ours.index == theirs.index && self.source_types.name(ours) == self.target_types.name(theirs)
    }

    fn difference(&self, related: Related, part: Part, subject: &str) -> Difference {
        let brief = Limits::default().with_nodes(64).with_bytes(512);
        let show = |run: &Run<'_>, word| run.export(word, &brief).map_or("a large value".to_owned(), |v| v.to_string());
        let (ours, theirs) = (show(&self.runs.source, related.source), show(&self.runs.target, related.target));
        Difference(part, format!("{subject} differs: the source has {ours} where the translation has {theirs}"))
    }
}
