//! Generalising a shape, and taking an instance of it.
//!
//! An unknown's level is the number of definitions around it that may be generalised. No shape has a lower level than an
//! unknown inside it, so a walk can stop at any shape that is low enough.

use flowgrain_kernel::stack::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Former, GENERIC, Shape, Shapes};

impl Shapes {
    /// Makes generic the unknowns in `shape` that are above the current level. Returns whether it holds any.
    pub(super) fn generalise(&mut self, shape: Shape) -> bool {
        let (shape, former, parts) = self.look(shape);
        let level = self.levels[shape.index()];
        if level <= self.level || level == GENERIC {
            return level == GENERIC;
        }
        // Marked first, since it may hold itself.
        self.levels[shape.index()] = GENERIC;
        let inside = || parts[..former.arity()].iter().fold(false, |any, &part| self.generalise(part) | any);
        let is_generic = former == Former::Unknown || deep(inside);
        if !is_generic {
            self.levels[shape.index()] = self.level;
        }
        is_generic
    }

    pub(super) fn is_generic(&self, shape: Shape) -> bool {
        self.levels[self.find(shape).0.index()] == GENERIC
    }

    /// `shape` with a new unknown for each generic one. `copies` gains each generic part, with its copy.
    pub(super) fn instance(&mut self, shape: Shape, copies: &mut FxHashMap<Shape, Shape>) -> Shape {
        let (generic, former, mut parts) = self.look(shape);
        if !self.is_generic(generic) {
            return shape;
        }
        if let Some(&copy) = copies.get(&generic) {
            // A shape that holds itself is reported where it is defined, and not at each use.
            return if self.find(copy).1 == former { copy } else { Shape::ERROR };
        }
        let copy = self.unknown();
        copies.insert(generic, copy);
        deep(|| parts[..former.arity()].iter_mut().for_each(|part| *part = self.instance(*part, copies)));
        self.form_like(copy, generic, parts);
        copy
    }

    /// The generic unknowns in `shapes`, from left to right.
    pub(crate) fn generic_variables(&self, shapes: impl DoubleEndedIterator<Item = Shape>) -> Vec<Shape> {
        let (mut pending, mut seen, mut found) = (Vec::from_iter(shapes.rev()), FxHashSet::default(), Vec::new());
        while let Some(shape) = pending.pop() {
            let (shape, former, parts) = self.find(shape);
            if self.is_generic(shape) && seen.insert(shape) {
                found.extend((former == Former::Unknown).then_some(shape));
                pending.extend(parts[..former.arity()].iter().rev());
            }
        }
        found
    }
}
