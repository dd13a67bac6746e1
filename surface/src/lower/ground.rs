//! Ground shapes: those of one copy, with no unknown left. Two that are alike have one handle.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Type, TypeNode};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::state::Lowering;
use crate::shape::{Former, Shape};

/// The ground shape that each of some generic variables stands for, in the order of the variables.
pub(super) type Assignment = Vec<(Shape, Shape)>;

#[derive(Default)]
pub(super) struct Grounds {
    /// By former and parts, and by the written type that a `forall` takes its labels from.
    table: FxHashMap<(Former, [Shape; 2], Option<Type>), Shape>,
    /// What the generic variables of the definitions being copied stand for.
    assigned: FxHashMap<Shape, Shape>,
    /// The shapes that have been made ground in the innermost copy.
    known: FxHashMap<Shape, Shape>,
    /// How many shapes have been made ground in all copies.
    pub work: usize,
}

impl Lowering<'_> {
    /// Runs `copy` with further generic variables assigned.
    pub fn under<T>(&mut self, assignment: &Assignment, copy: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.grounds.known);
        self.grounds.assigned.extend(assignment.iter().copied());
        let result = copy(self);
        assignment.iter().for_each(|(variable, _)| _ = self.grounds.assigned.remove(variable));
        self.grounds.known = outer;
        result
    }

    /// `shape` in the copy being made. What nothing decides is `unit`, or `int` if it is compared.
    pub fn ground(&mut self, shape: Shape) -> Shape {
        let (shape, former, mut parts) = self.shaped.shapes.find(shape);
        match former {
            Former::Base(base) => return Shape::base(base),
            Former::Error => return Shape::ERROR,
            Former::Unknown => {
                let otherwise = if self.facts.classes.contains_key(&shape) { Shape::INT } else { Shape::UNIT };
                return self.grounds.assigned.get(&shape).copied().unwrap_or(otherwise);
            }
            _ => {}
        }
        if let Some(&known) = self.grounds.known.get(&shape) {
            return known;
        }
        deep(|| parts[..former.arity()].iter_mut().for_each(|part| *part = self.ground(*part)));
        let shapes = &mut self.shaped.shapes;
        let witness = shapes.witnesses.get(&shape).copied();
        let ground = *self.grounds.table.entry((former, parts, witness)).or_insert_with(|| {
            let ground = shapes.make(former, parts);
            shapes.witnesses.extend(witness.map(|witness| (ground, witness)));
            ground
        });
        self.grounds.known.insert(shape, ground);
        self.grounds.work += 1;
        ground
    }

    /// Whether a value of the ground shape `shape` with the least labels fits that shape with any labels.
    pub fn is_covariant(&mut self, shape: Shape) -> bool {
        let (mut pending, mut seen) = (vec![shape], FxHashSet::default());
        while let Some(shape) = pending.pop() {
            let (_, former, parts) = self.shaped.shapes.find(shape);
            let only_rises = match former {
                Former::Data(data) => {
                    let properties = self.store.data().properties(data);
                    properties.labels.iter().chain(&properties.parameters).all(|variance| !variance.contravariant)
                }
                Former::Ref | Former::Array | Former::Fun | Former::Monad => false,
                _ => !former.is_quantifier(),
            };
            if !only_rises {
                return false;
            }
            self.grounds.work += 1;
            pending.extend(parts[..former.arity()].iter().filter(|&&part| seen.insert(part)));
        }
        true
    }

    /// `ty` with a hole for each type variable, so that its labels are inferred at each place.
    pub fn without_variables(&mut self, ty: Type) -> Type {
        self.with_holes(ty, &mut FxHashMap::default())
    }

    fn with_holes(&mut self, ty: Type, done: &mut FxHashMap<Type, Type>) -> Type {
        let node = self.store.ty(ty);
        if !self.store.summary(ty).has_parameter {
            return ty;
        }
        if let TypeNode::Parameter(_) = node {
            return Type::HOLE;
        }
        if let Some(&known) = done.get(&ty) {
            return known;
        }
        let children: SmallVec<[Type; 2]> =
            deep(|| self.store.children(node).map(|child| self.with_holes(child, done)).collect());
        let node = self.store.with_children(node, &children);
        *done.entry(ty).or_insert(self.store.intern(node))
    }
}
