//! Cells and arrays.
//!
//! A *known* cell has a value of its own, which a write replaces. Where a summary would lose track of a location, all
//! that are made at that place are *wild* instead: they are numbers, and index one table (Burstall's model).

use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Expr, Primitive};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluated, Executor};
use crate::Obstacle;
use crate::system::Kind;
use crate::term::{LONGEST, Op, Term, Terms, Variant};
use crate::types::Form;

/// The cells that every run has: how many events were seen, the last wild location, and the table of wild cells.
pub(super) const COUNT: usize = 0;
pub(super) const LAST_WILD: usize = 1;
pub(super) const WILD: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) value: Term,
    pub(super) kind: Kind,
    /// Where it was made, and its location.
    pub(super) origin: Option<(Expr, Term)>,
}

/// The cells, and a trail of what they held before. A number is never used twice, even after an undo.
pub(super) struct Heap {
    pub(super) cells: Vec<Cell>,
    trail: Vec<(usize, Term)>,
    /// What the cells and arrays that have been made hold, the wild ones included.
    pub(super) contents: FxHashSet<Type>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    cells: usize,
    trail: usize,
}

type Writes = FxHashMap<usize, Term>;

impl Heap {
    pub(super) fn new() -> Self {
        let cells = [Kind::Count, Kind::Other, Kind::Heap].map(|kind| Cell { value: Term::ZERO, kind, origin: None });
        Self { cells: cells.into(), trail: Vec::new(), contents: FxHashSet::default() }
    }

    pub(super) fn get(&self, cell: usize) -> Term {
        self.cells[cell].value
    }

    pub(super) fn set(&mut self, cell: usize, value: Term) {
        let before = std::mem::replace(&mut self.cells[cell].value, value);
        self.trail.push((cell, before));
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len() }
    }

    /// Each write since `mark` to a cell that was there, with what the cell held before it.
    pub(super) fn writes(&self, mark: Mark) -> impl Iterator<Item = (usize, Term)> {
        self.trail[mark.trail..].iter().copied().filter(move |&(cell, _)| cell < mark.cells)
    }

    /// Takes back the writes since `mark`, and gives what they had come to.
    pub(super) fn undo(&mut self, mark: Mark) -> Writes {
        let mut writes = Writes::default();
        for (cell, before) in self.trail.drain(mark.trail..).rev() {
            writes.entry(cell).or_insert(std::mem::replace(&mut self.cells[cell].value, before));
        }
        writes
    }

    pub(super) fn merge(&mut self, terms: &mut Terms, mark: Mark, condition: Term, then: &Writes, otherwise: &Writes) {
        let mut written: Vec<usize> = then.keys().chain(otherwise.keys()).copied().collect();
        written.sort_unstable();
        written.dedup();
        for cell in written {
            let (a, b, before) = (then.get(&cell).copied(), otherwise.get(&cell).copied(), self.get(cell));
            let merged = match a.or(b) {
                Some(only) if cell >= mark.cells => only,
                _ => terms.ite(condition, a.unwrap_or(before), b.unwrap_or(before)),
            };
            self.set(cell, merged);
        }
    }
}

impl Executor<'_, '_> {
    pub(super) fn allocate(&mut self, site: Expr, kind: Kind, value: Term) -> Evaluated {
        if let Kind::Value(ty) | Kind::Table(ty) = kind {
            self.heap.contents.insert(ty);
        }
        if self.lessons.wild.contains(&site) {
            let location = self.system.terms.add(self.heap.get(LAST_WILD), Term::ONE);
            self.heap.set(LAST_WILD, location);
            return self.update(location, &mut |_, _| value).map(|_| location);
        }
        let location = self.system.terms.raw(Op::Cell(self.heap.cells.len() as u32), &[]);
        self.heap.cells.push(Cell { value, kind, origin: Some((site, location)) });
        Ok(location)
    }

    pub(super) fn read(&mut self, location: Term) -> Evaluated {
        self.at_location(location, &mut |this, location| match this.system.terms.op(location) {
            Op::Cell(cell) => Ok(this.heap.get(cell as usize)),
            _ => Ok(this.system.terms.select(this.heap.get(WILD), location)),
        })
    }

    pub(super) fn update(&mut self, location: Term, change: &mut dyn FnMut(&mut Terms, Term) -> Term) -> Evaluated {
        self.at_location(location, &mut |this, location| {
            let before = this.read(location)?;
            let after = change(&mut this.system.terms, before);
            match this.system.terms.op(location) {
                Op::Cell(cell) => this.heap.set(cell as usize, after),
                _ => this.heap.set(WILD, this.system.terms.store(this.heap.get(WILD), location, after)),
            }
            Ok(Term::UNIT)
        })
    }

    /// Splits only a choice that has a known location in it.
    fn at_location(&mut self, location: Term, leaf: &mut dyn FnMut(&mut Self, Term) -> Evaluated) -> Evaluated {
        if self.system.terms.traits(location).has_identity {
            self.each_choice(location, leaf)
        } else {
            leaf(self, location)
        }
    }

    pub(super) fn primitive(&mut self, expr: Expr, op: Primitive, cell: Type, operands: &[Term]) -> Evaluated {
        let terms = &mut self.system.terms;
        match (op, operands) {
            (Primitive::Assert, &[holds]) => {
                let (holds, procedure) = (terms.truth(holds), self.procedure());
                self.system.procedures[procedure.index()].has_asserts = true;
                self.require(expr, holds).map(|()| Term::UNIT)
            }
            (Primitive::ArrayEmpty, []) => self.make_array(expr, cell, Term::ZERO, Term::ZERO),
            (Primitive::ArrayMake, &[length, value]) => {
                let (fits, table) = (terms.between(0, length, LONGEST), terms.raw(Op::Filled, &[value]));
                self.require(expr, fits)?;
                self.make_array(expr, cell, table, length)
            }
            (Primitive::ArrayLength, &[array]) => self.open_array(array).map(|(_, length)| length),
            (Primitive::ArrayGet, &[array, index]) => {
                let location = self.locate(expr, array, index)?;
                self.read(location).map(|table| self.system.terms.select(table, index))
            }
            (Primitive::ArraySet, &[array, index, value]) => {
                let location = self.locate(expr, array, index)?;
                self.update(location, &mut |terms, table| terms.store(table, index, value))
            }
            _ if op.signature().is_some() => Ok(terms.apply(Op::Text(op), operands)),
            _ => Err(self.stuck(expr, Obstacle::Form)),
        }
    }

    pub(super) fn make_array(&mut self, site: Expr, cell: Type, table: Term, length: Term) -> Evaluated {
        let location = self.allocate(site, Kind::Table(cell), table)?;
        self.system.lengths.insert(location, length);
        self.system.sizes.push(length);
        Ok(self.system.terms.tuple(&[location, length]))
    }

    /// The location and the length.
    fn open_array(&mut self, array: Term) -> Evaluated<(Term, Term)> {
        let parts = self.system.terms.fields(Variant::PAIR, 2, array);
        if !matches!(self.system.terms.op(parts[0]), Op::Cell(_)) {
            let fits = self.system.terms.between(0, parts[1], LONGEST);
            self.assume(fits)?;
        }
        Ok((parts[0], parts[1]))
    }

    fn locate(&mut self, expr: Expr, array: Term, index: Term) -> Evaluated {
        let (location, length) = self.open_array(array)?;
        let indexed = self.problem.program().terms.children(expr)[0];
        if let Form::Array(cell) = self.types.form(self.problem.derivation.type_of(indexed)) {
            self.frames.iter_mut().for_each(|frame| frame.note_array(location, length, cell));
        }
        let fits = self.system.terms.is_index(index, length);
        self.require(expr, fits).map(|()| location)
    }

    /// Notes that `value` is about to be known only as a variable, so what it holds must be reachable from one.
    pub(super) fn escape(&mut self, value: Term) {
        let (terms, mut pending, mut seen) = (&self.system.terms, vec![value], FxHashSet::default());
        while let Some(term) = pending.pop() {
            match terms.op(term) {
                _ if !terms.traits(term).has_identity || !seen.insert(term) => continue,
                Op::Cell(cell) if let Some((site, _)) = self.heap.cells[cell as usize].origin => {
                    self.lessons.is_new |= self.lessons.wild.insert(site);
                }
                Op::Build(variant) if let Some(code) = variant.code().filter(|c| !self.lessons.escaped.contains(c)) => {
                    self.lessons.escaped.push(code);
                    self.lessons.is_new = true;
                }
                _ => {}
            }
            pending.extend(terms.operands(term));
        }
    }
}
