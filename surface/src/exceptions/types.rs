//! Shapes in which whatever can raise is marked with what it raises.
//!
//! In FG a function, a `forall` or a `=>` can raise, when it is applied. In CG and SLIO* only a computation can.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Store, Type, TypeNode};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::Set;
use crate::shape::{Former, Shape, Shapes};

/// The two things that are asked of whatever can raise.
#[derive(Clone, Copy)]
pub struct Effect {
    /// It grows along subtyping, so a function that raises less fits where one raises more.
    pub raised: Set,
    /// Whether its result is a sum. It is the same all along subtyping, so no list or cell has to be converted.
    pub is_sum: Set,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Marked {
    /// A shape in which nothing can raise, but for the fields of declared types.
    Plain(Shape),
    Formed(u32),
}

pub type Parts<T> = SmallVec<[T; 2]>;

#[derive(Clone)]
pub struct Formed {
    pub shape: Shape,
    pub former: Former,
    /// Those of a declared type are its type arguments.
    pub parts: Parts<Marked>,
    pub effect: Option<Effect>,
}

pub struct Types {
    calculus: Calculus,
    table: Vec<Formed>,
    /// The shapes that have been made here, so that two that are alike have one handle.
    made: FxHashMap<(Former, Parts<Shape>), Shape>,
    is_plain: FxHashMap<Shape, bool>,
}

impl Marked {
    pub const ERROR: Self = Self::Plain(Shape::ERROR);
}

/// The former of `shape` and its parts.
pub fn open(shapes: &Shapes, shape: Shape) -> (Former, Parts<Shape>) {
    let (_, former, parts) = shapes.find(shape);
    let is_declared = matches!(former, Former::Data(_));
    (former, if is_declared { shapes.arguments(shape).collect() } else { parts[..former.arity()].into() })
}

impl Types {
    pub fn new(calculus: Calculus) -> Self {
        Self { calculus, table: Vec::new(), made: FxHashMap::default(), is_plain: FxHashMap::default() }
    }

    pub fn can_raise(&self, former: Former) -> bool {
        if self.calculus.is_monadic() {
            former == Former::Monad
        } else {
            former == Former::Fun || former.is_quantifier()
        }
    }

    pub fn is_plain(&mut self, shapes: &Shapes, shape: Shape) -> bool {
        let (shape, former, parts) = shapes.find(shape);
        if former.arity() == 0 || self.can_raise(former) {
            return former.arity() == 0;
        }
        if let Some(&known) = self.is_plain.get(&shape) {
            return known;
        }
        let inside = || parts[..former.arity()].iter().all(|&part| self.is_plain(shapes, part));
        let is_plain = flowgrain_kernel::stack::deep(inside);
        self.is_plain.insert(shape, is_plain);
        is_plain
    }

    /// The constructor of the written type `ty`, past its label in FG.
    pub fn written(&self, store: &Store, ty: Type) -> TypeNode {
        store.ty(store.shape_of(self.calculus, ty))
    }

    pub fn formed(&self, ty: Marked) -> Option<&Formed> {
        if let Marked::Formed(index) = ty { Some(&self.table[index as usize]) } else { None }
    }

    pub fn effect(&self, ty: Marked) -> Option<Effect> {
        self.formed(ty)?.effect
    }

    /// The effect of `ty`, if that is the type of a computation.
    pub fn computation(&self, ty: Marked) -> Option<Effect> {
        self.effect(ty).filter(|_| self.calculus.is_monadic())
    }

    /// `ty` without its marks.
    pub fn shape(&self, ty: Marked) -> Shape {
        match ty {
            Marked::Plain(shape) => shape,
            Marked::Formed(index) => self.table[index as usize].shape,
        }
    }

    pub fn parts(&self, shapes: &Shapes, ty: Marked) -> Parts<Marked> {
        match self.formed(ty) {
            Some(formed) => Parts::from_slice(&formed.parts),
            None => open(shapes, self.shape(ty)).1.into_iter().map(Marked::Plain).collect(),
        }
    }

    pub fn part(&self, shapes: &Shapes, ty: Marked, position: usize) -> Marked {
        let part = match self.formed(ty) {
            Some(formed) => formed.parts.get(position).copied(),
            None => open(shapes, self.shape(ty)).1.get(position).copied().map(Marked::Plain),
        };
        part.unwrap_or(Marked::ERROR)
    }

    /// The last part of `ty`: what a function, a `forall`, a `=>` or a computation gives.
    pub fn result(&self, shapes: &Shapes, ty: Marked) -> Marked {
        self.parts(shapes, ty).last().copied().unwrap_or(Marked::ERROR)
    }

    pub fn add(&mut self, formed: Formed) -> Marked {
        self.table.push(formed);
        Marked::Formed(self.table.len() as u32 - 1)
    }

    /// The type with this former over `parts`.
    pub fn make(&mut self, shapes: &mut Shapes, former: Former, parts: &[Marked], effect: Option<Effect>) -> Marked {
        let shape = self.make_shape(shapes, former, parts.iter().map(|&part| self.shape(part)).collect());
        if effect.is_none() && parts.iter().all(|part| matches!(part, Marked::Plain(_))) {
            return Marked::Plain(shape);
        }
        self.add(Formed { shape, former, parts: parts.into(), effect })
    }

    pub fn make_shape(&mut self, shapes: &mut Shapes, former: Former, parts: Parts<Shape>) -> Shape {
        *self.made.entry((former, parts)).or_insert_with_key(|(_, parts)| match former {
            Former::Data(data) => shapes.declared(data, parts),
            _ => shapes.make(former, [0, 1].map(|position| parts.get(position).copied().unwrap_or(Shape::ERROR))),
        })
    }

    /// `ty` with another effect at its top.
    pub fn with_effect(&mut self, ty: Marked, effect: Effect) -> Marked {
        let Some(formed) = self.formed(ty).cloned() else { return ty };
        self.add(Formed { effect: Some(effect), ..formed })
    }
}
