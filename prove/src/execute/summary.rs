//! Turning a recursion into a procedure.
//!
//! The body is executed on patterns for what it holds, for
//! the cells and for the result, and again on wider ones, until every call and return fits them (anti-unification).
//! So whatever a recursion leaves alone stays exactly known, closures and locations included.

use std::collections::BTreeMap;

use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::Expr;
use rustc_hash::FxHashSet;

use super::call::{Activation, Extent, Key};
use super::heap::{Mark, WILD};
use super::pattern::{Slot, known_outside, widen};
use super::{Evaluated, Executor, Exit, Path};
use crate::Obstacle;
use crate::system::{Call, CallId, Ending, Kind, Procedure, ProcedureId, Role, Step, Variable};
use crate::term::{Op, Term, Variant};

const MOST_PROCEDURES: usize = 2000;
/// The most values that invariants may draw from around a procedure.
const MOST_IN_SCOPE: usize = 64;
const MOST_ARRAYS: usize = 8;

#[derive(Clone, PartialEq)]
struct Patterns {
    held: Vec<Term>,
    cells: BTreeMap<usize, Term>,
    /// `None` until the body is seen to return.
    result: Option<Term>,
    may_halt: bool,
}

/// One execution of a procedure's body.
pub(super) struct Frame {
    pub(super) procedure: ProcedureId,
    key: Key,
    patterns: Patterns,
    /// What the patterns have to be, going by this execution.
    wider: Patterns,
    mark: Mark,
    /// The terms and calls before these are from outside the body.
    first_term: usize,
    first_call: usize,
    /// The location, the length and the type of cell of each array from outside that the body indexes.
    arrays: Vec<(Term, Term, Type)>,
}

impl Frame {
    pub(super) fn note_array(&mut self, location: Term, length: Term, cell: Type) {
        let is_outside = location.max(length).index() < self.first_term;
        if is_outside && self.arrays.len() < MOST_ARRAYS && self.arrays.iter().all(|array| array.0 != location) {
            self.arrays.push((location, length, cell));
        }
    }
}

/// The state to go back to when an activation is executed afresh.
pub(super) struct Snapshot {
    extent: Extent,
    path: Path,
    mark: Mark,
    calls: usize,
    frames: usize,
    steps: usize,
    reaches_halt: Term,
    has_unrolled: bool,
}

impl Executor<'_, '_> {
    pub(super) fn snapshot(&self) -> Snapshot {
        let (system, procedure) = (&self.system, self.system.procedure(self.procedure()));
        Snapshot {
            extent: self.extent(),
            path: self.path.clone(),
            mark: self.heap.mark(),
            calls: system.calls.len(),
            frames: self.frames.len(),
            steps: procedure.steps.len(),
            reaches_halt: procedure.reaches_halt,
            has_unrolled: system.has_unrolled,
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) {
        self.heap.undo(snapshot.mark);
        self.path = snapshot.path.clone();
        self.frames.truncate(snapshot.frames);
        let (current, system) = (self.procedure(), &mut self.system);
        system.checks.truncate(snapshot.extent.checks);
        system.procedures.truncate(snapshot.extent.procedures);
        system.calls.truncate(snapshot.calls);
        system.procedures[current.index()].steps.truncate(snapshot.steps);
        system.procedures[current.index()].reaches_halt = snapshot.reaches_halt;
        system.has_unrolled = snapshot.has_unrolled;
    }

    pub(super) fn summarise(&mut self, key: Key, held: &[Term], snapshot: &Snapshot) -> Evaluated {
        let mut patterns = Patterns { held: held.to_vec(), cells: BTreeMap::new(), result: None, may_halt: false };
        loop {
            self.restore(snapshot);
            let procedure = ProcedureId::from_index(self.system.procedures.len());
            if procedure.index() > MOST_PROCEDURES {
                return Err(self.stuck(key.code, Obstacle::Budget));
            }
            let scope = self.scope(key.code, held);
            self.system.procedures.push(Procedure { scope, span: self.span(key.code), ..Procedure::new(key.code) });
            self.active.insert(key, Activation::Summarised(procedure));
            let (mark, first_term, first_call) = (self.heap.mark(), self.system.terms.count(), self.system.calls.len());
            let (wider, arrays) = (patterns.clone(), Vec::new());
            self.frames.push(Frame {
                procedure,
                key,
                patterns: patterns.clone(),
                wider,
                mark,
                first_term,
                first_call,
                arrays,
            });
            self.path = Path::start(snapshot.path.depth);
            self.execute_body(self.frames.len() - 1)?;
            let wider = self.frames.pop().map(|frame| frame.wider);
            if let Some(wider) = wider.filter(|wider| *wider != patterns) {
                patterns = wider;
                continue;
            }
            self.heap.undo(mark);
            self.path = snapshot.path.clone();
            self.system.procedures[procedure.index()].entry = Some(CallId::from_index(self.system.calls.len()));
            return self.call_procedure(procedure, key, &patterns, held);
        }
    }

    fn execute_body(&mut self, frame: usize) -> Evaluated<()> {
        let Frame { procedure, key, ref patterns, first_term, .. } = self.frames[frame];
        let (patterns, mut parameters) = (patterns.clone(), Vec::new());
        let mut parameter = |this: &mut Self, slot: Slot| {
            let parameter = this.variable(procedure, Role::Parameter(parameters.len()), slot);
            parameters.push(parameter);
            parameter
        };
        let slots = self.activation_slots(key.code);
        let held: Vec<Term> =
            patterns.held.iter().zip(slots).map(|(&p, slot)| self.fill(p, slot, &mut parameter)).collect();
        let first_of_cells = self.system.variables.len();
        for (&cell, &pattern) in &patterns.cells {
            let value = self.fill(pattern, self.cell_slot(cell), &mut parameter);
            self.replace(cell, value);
        }
        self.system.procedures[procedure.index()].cells = self.system.variables.len() - first_of_cells;
        self.system.procedures[procedure.index()].parameters = parameters;

        let (mut ending, wild) = (Ending::NEVER, self.heap.get(WILD));
        match self.run_body(key, &held) {
            Ok(value) => {
                self.widen_cells(frame);
                let (terms, wider) = (&mut self.system.terms, &mut self.frames[frame].wider);
                let first = wider.result.unwrap_or_else(|| known_outside(terms, value, first_term));
                let result = widen(terms, first, value);
                wider.result = Some(result);
                if patterns.result == Some(result) {
                    self.extract(result, self.result_slot(key), value, &mut ending.results);
                    self.extract_cells(&patterns, &mut ending.results);
                    ending.returns = self.guard();
                }
            }
            Err(Exit::Dead) => {}
            Err(exit) => return Err(exit),
        }
        for (location, length, ty) in std::mem::take(&mut self.frames[frame].arrays) {
            let table = match self.system.terms.op(location) {
                Op::Cell(cell) if !patterns.cells.contains_key(&(cell as usize)) => self.heap.get(cell as usize),
                _ if self.system.terms.traits(location).has_identity => continue,
                _ => self.system.terms.select(wild, location),
            };
            // A path that never returns may have left a write behind.
            if table.index() >= first_term && self.system.terms.traits(location).has_identity {
                continue;
            }
            self.system.lengths.entry(table).or_insert(length);
            self.system.procedures[procedure.index()].tables.push((table, ty));
        }
        self.frames[frame].wider.may_halt |= self.path.halted != Term::FALSE;
        self.system.procedures[procedure.index()].ending =
            Ending { halts: self.path.halted, event: self.path.event, ..ending };
        Ok(())
    }

    pub(super) fn call_recursively(&mut self, procedure: ProcedureId, held: &[Term]) -> Evaluated {
        let Some(frame) = self.frames.iter().position(|frame| frame.procedure == procedure) else {
            return Err(Exit::Dead);
        };
        self.widen_cells(frame);
        for (pattern, &value) in self.frames[frame].wider.held.iter_mut().zip(held) {
            *pattern = widen(&mut self.system.terms, *pattern, value);
        }
        let Frame { key, ref patterns, .. } = self.frames[frame];
        self.call_procedure(procedure, key, &patterns.clone(), held)
    }

    fn widen_cells(&mut self, frame: usize) {
        let Frame { mark, ref mut wider, .. } = self.frames[frame];
        for (cell, before) in self.heap.writes(mark) {
            // The first write of a cell remembers what it held at the start.
            wider.cells.entry(cell).or_insert(before);
        }
        for (&cell, pattern) in &mut wider.cells {
            *pattern = widen(&mut self.system.terms, *pattern, self.heap.get(cell));
        }
    }

    fn call_procedure(&mut self, callee: ProcedureId, key: Key, patterns: &Patterns, held: &[Term]) -> Evaluated {
        let mut arguments = Vec::new();
        for ((&pattern, slot), &value) in patterns.held.iter().zip(self.activation_slots(key.code)).zip(held) {
            self.extract(pattern, slot, value, &mut arguments);
        }
        self.extract_cells(patterns, &mut arguments);
        let (caller, call, guard) = (self.procedure(), self.next_call(callee, patterns.may_halt), self.guard());
        self.system.procedures[caller.index()].steps.push(Step::Call { call, guard, arguments });

        let Ending { returns, halts, event, .. } = self.system.call(call).ending;
        self.halt_if(halts, event);
        let Some(result) = patterns.result else { return Err(Exit::Dead) };
        self.assume(returns)?;
        let mut position = 0;
        let mut result_variable = |this: &mut Self, slot: Slot| {
            if position == this.system.call(call).ending.results.len() {
                let variable = this.variable(caller, Role::Result(call, position), slot);
                this.system.calls[call.index()].ending.results.push(variable);
            }
            position += 1;
            this.system.call(call).ending.results[position - 1]
        };
        let value = self.fill(result, self.result_slot(key), &mut result_variable);
        for (&cell, &pattern) in &patterns.cells {
            let slot = self.cell_slot(cell);
            let slot = Slot { name: slot.name.map(|name| format!("earlier({name})")), ..slot };
            let value = self.fill(pattern, slot, &mut result_variable);
            self.replace(cell, value);
        }
        Ok(value)
    }

    /// Gives a cell the value that a pattern has made for it.
    pub(super) fn replace(&mut self, cell: usize, value: Term) {
        let length = self.heap.cells[cell].origin.and_then(|(_, location)| self.system.lengths.get(&location).copied());
        self.system.lengths.extend(length.map(|length| (value, length)));
        self.heap.set(cell, value);
    }

    /// The call that this path makes next of `callee`. Other paths may have come to it already.
    fn next_call(&mut self, callee: ProcedureId, may_halt: bool) -> CallId {
        let position = self.path.calls.iter().position(|call| call.0 == callee).unwrap_or_else(|| {
            self.path.calls.push((callee, 0));
            self.path.calls.len() - 1
        });
        let (caller, ordinal) = (self.procedure(), self.path.calls[position].1);
        self.path.calls[position].1 += 1;
        let (calls, first) = (&self.system.calls, self.frames.last().map_or(self.system.calls.len(), |f| f.first_call));
        let is_it = |call: &Call| (call.caller, call.callee, call.ordinal) == (caller, callee, ordinal);
        if let Some(position) = calls[first..].iter().position(is_it) {
            return CallId::from_index(first + position);
        }
        let id = CallId::from_index(calls.len());
        let mut fresh =
            |role, is_boolean| self.system.fresh(Variable { owner: caller, role, kind: Kind::Other }, is_boolean);
        let mut ending = Ending { returns: fresh(Role::Returns(id), true), ..Ending::NEVER };
        if may_halt {
            (ending.halts, ending.event) = (fresh(Role::Halts(id), true), fresh(Role::Event(id), false));
        }
        self.system.calls.push(Call { caller, callee, ordinal, guard: Term::FALSE, arguments: Vec::new(), ending });
        id
    }

    fn extract_cells(&mut self, patterns: &Patterns, found: &mut Vec<Term>) {
        for (&cell, &pattern) in &patterns.cells {
            self.extract(pattern, self.cell_slot(cell), self.heap.get(cell), found);
        }
    }

    /// The unknown values that `code` can get at, through closures, records and cells.
    fn scope(&mut self, code: Expr, held: &[Term]) -> Vec<Term> {
        let mut found = [&[self.system.terms.build(Variant::closure(code), &[])], held].concat();
        let (mut seen, mut scope, mut next) = (FxHashSet::default(), Vec::new(), 0);
        while let Some(&term) = found.get(next).filter(|_| scope.len() < MOST_IN_SCOPE && next < MOST_IN_SCOPE * 8) {
            match self.system.terms.node(term) {
                _ if !seen.insert(term) => {}
                (Op::Cell(cell), _) => found.push(self.heap.get(cell as usize)),
                (Op::Build(variant), fields) if self.system.terms.merges(variant.family) => {
                    let free = variant.code().map(|code| self.outline.free(code)).unwrap_or_default();
                    found.extend(fields.into_iter().chain(free.iter().filter_map(|b| self.globals.get(b).copied())));
                }
                _ => scope.push(term),
            }
            next += 1;
        }
        scope
    }
}
