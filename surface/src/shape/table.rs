//! Shapes, which are types without their labels, and their unification.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Data, Store, Symbol, Type};
use flowgrain_kernel::term::Expr;
use rustc_hash::FxHashMap;

flowgrain_kernel::handle! {
    /// A type without its labels.
    pub Shape
}

impl Shape {
    /// Stands for a shape that an error has been reported about. It fits anything.
    pub const ERROR: Self = Self(0);
    pub const UNIT: Self = Self::base(Base::Unit);
    pub const INT: Self = Self::base(Base::Int);
    pub const BOOL: Self = Self::base(Base::Bool);
    pub const STRING: Self = Self::base(Base::String);

    pub const fn base(base: Base) -> Self {
        Self(1 + base as u32)
    }

    /// The shape of `int`, `bool` or `string`.
    pub(super) fn of_base(base: Type) -> Self {
        match base {
            Type::INT => Self::INT,
            Type::BOOL => Self::BOOL,
            _ => Self::STRING,
        }
    }
}

/// `Labeled` is a former only in CG and SLIO*: in FG every type has a label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Former {
    Unknown,
    Error,
    Base(Base),
    Pair,
    Sum,
    List,
    Ref,
    Array,
    /// Its one part holds its type arguments, as nested pairs that end in `unit`.
    Data(Data),
    Fun,
    Forall,
    Constrained,
    Labeled,
    Monad,
}

impl Former {
    pub fn arity(self) -> usize {
        match self {
            Self::Unknown | Self::Error | Self::Base(_) => 0,
            Self::Pair | Self::Sum | Self::Fun => 2,
            Self::List | Self::Ref | Self::Forall | Self::Constrained | Self::Labeled | Self::Monad => 1,
            Self::Array | Self::Data(_) => 1,
        }
    }

    pub fn is_quantifier(self) -> bool {
        matches!(self, Self::Forall | Self::Constrained)
    }
}

#[derive(Clone, Copy)]
enum Entry {
    /// With the use at which an unknown on the way to the representative got its former.
    Same(Shape, Option<Expr>),
    Formed(Former, [Shape; 2]),
}

/// The size of a shape that has not been measured, and of one that is being measured.
const UNMEASURED: u32 = 0;
const MEASURING: u32 = u32::MAX;

/// The level of a shape that each use of a definition gets a copy of.
pub(super) const GENERIC: u32 = u32::MAX;

/// Every shape of a program, with what has been unified.
pub struct Shapes {
    pub(super) is_monadic: bool,
    /// The level of each shape, and that of new unknowns: see `schemes`.
    pub(super) levels: Vec<u32>,
    pub(super) level: u32,
    /// The shapes of the written types that have no hole and no parameter.
    pub(super) written: FxHashMap<Type, Shape>,
    entries: Vec<Entry>,
    /// Where an unknown last became each shape: the term to blame if the shape then holds itself.
    sites: Vec<Option<Expr>>,
    /// What the unification in progress has overwritten.
    trail: Vec<(Shape, Entry)>,
    sizes: Vec<u32>,
    /// A closed written type for a `forall` or `=>` shape, since no such type can be made up.
    pub witnesses: FxHashMap<Shape, Type>,
    /// The written name of a `forall`'s variable.
    pub variables: FxHashMap<Shape, Symbol>,
    /// Whether each shape held a `forall` or a `=>` when it was made.
    polymorphic: Vec<bool>,
    /// For each side of the last unification that failed, the innermost differing part that an earlier use had fixed.
    pub(super) conflict: [Option<Fixed>; 2],
}

/// What a term should have had.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Shape(Shape),
    /// Any shape with this former.
    Former(Former),
    /// An int or a string.
    Ordered,
    /// A record with this field, such as this one.
    Field(Symbol, Data),
}

/// A use that made an unknown into `shape`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fixed {
    pub by: Expr,
    pub shape: Shape,
}

impl Shapes {
    pub(super) fn new(calculus: Calculus) -> Self {
        let mut shapes = Self {
            is_monadic: calculus.is_monadic(),
            levels: Vec::new(),
            level: 0,
            written: FxHashMap::default(),
            entries: Vec::new(),
            sites: Vec::new(),
            trail: Vec::new(),
            sizes: Vec::new(),
            witnesses: FxHashMap::default(),
            variables: FxHashMap::default(),
            polymorphic: Vec::new(),
            conflict: [None; 2],
        };
        let bases = [Base::Unit, Base::Int, Base::Bool, Base::String].map(Former::Base);
        for former in [Former::Error].into_iter().chain(bases) {
            shapes.make(former, [Shape::ERROR; 2]);
        }
        shapes
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn make(&mut self, former: Former, parts: [Shape; 2]) -> Shape {
        let holds_quantifier = parts[..former.arity()].iter().any(|&part| self.is_polymorphic(part));
        self.polymorphic.push(former.is_quantifier() || holds_quantifier);
        self.levels.push(if former.arity() == 0 && former != Former::Unknown { 0 } else { self.level });
        self.entries.push(Entry::Formed(former, parts));
        self.sites.push(None);
        Shape::from_index(self.entries.len() - 1)
    }

    pub(super) fn wrap(&mut self, former: Former, part: Shape) -> Shape {
        self.make(former, [part, Shape::ERROR])
    }

    pub(super) fn unknown(&mut self) -> Shape {
        self.make(Former::Unknown, [Shape::ERROR; 2])
    }

    pub(crate) fn declared(&mut self, data: Data, arguments: &[Shape]) -> Shape {
        let list = arguments.iter().rfold(Shape::UNIT, |rest, &argument| self.make(Former::Pair, [argument, rest]));
        self.wrap(Former::Data(data), list)
    }

    /// The shape of exceptions, which are the variants of `declared`. If there are none, any shape will do.
    pub(crate) fn exceptions(&mut self, declared: Option<Data>) -> Shape {
        declared.map_or(Shape::UNIT, |data| self.declared(data, &[]))
    }

    /// The type arguments of a declared type. Any other shape has none.
    pub fn arguments(&self, shape: Shape) -> impl Iterator<Item = Shape> {
        let (_, former, [mut list, _]) = self.find(shape);
        std::iter::from_fn(move || {
            let (Former::Data(_), (_, Former::Pair, [argument, rest])) = (former, self.find(list)) else { return None };
            list = rest;
            Some(argument)
        })
    }

    /// A shape with this former, and new unknowns for its parts.
    pub(super) fn any(&mut self, store: &Store, former: Former) -> Shape {
        let mut parts = [Shape::ERROR; 2];
        match former {
            Former::Base(base) => return Shape::base(base),
            Former::Data(data) => {
                let arguments: Vec<Shape> = store.data()[data].parameters.iter().map(|_| self.unknown()).collect();
                return self.declared(data, &arguments);
            }
            _ => parts[..former.arity()].fill_with(|| self.unknown()),
        }
        if self.is_monadic && matches!(former, Former::Ref | Former::Array) {
            parts[0] = self.wrap(Former::Labeled, parts[0]);
        }
        self.make(former, parts)
    }

    /// Gives the new unknown `copy` the former of `original`, over other parts.
    pub(super) fn form_like(&mut self, copy: Shape, original: Shape, parts: [Shape; 2]) {
        self.entries[copy.index()] = Entry::Formed(self.find(original).1, parts);
        self.polymorphic[copy.index()] = self.is_polymorphic(original);
        if let Some(&name) = self.variables.get(&original) {
            self.variables.insert(copy, name);
        }
    }

    /// Keeps the definitions above `level` from generalising anything in `shape`.
    pub(super) fn lower(&mut self, shape: Shape, level: u32) {
        let (shape, former, parts) = self.find(shape);
        if self.levels[shape.index()] > level {
            self.levels[shape.index()] = level;
            deep(|| parts[..former.arity()].iter().for_each(|&part| self.lower(part, level)));
        }
    }

    /// Whether no definition may generalise anything in `shape`.
    pub(super) fn is_global(&self, shape: Shape) -> bool {
        self.levels[self.find(shape).0.index()] == 0
    }

    /// The representative of `shape`, with its former and parts.
    #[inline]
    pub fn find(&self, mut shape: Shape) -> (Shape, Former, [Shape; 2]) {
        loop {
            match self.entries[shape.index()] {
                Entry::Same(next, _) => shape = next,
                Entry::Formed(former, parts) => return (shape, former, parts),
            }
        }
    }

    /// As [`Self::find`], shortening the way for next time.
    #[inline]
    pub(super) fn look(&mut self, mut shape: Shape) -> (Shape, Former, [Shape; 2]) {
        let found = self.find(shape);
        if !matches!(self.entries[shape.index()], Entry::Same(next, _) if next != found.0) {
            return found;
        }
        let mut fixed_by = self.fixed(shape).map(|fixed| fixed.by);
        while let Entry::Same(next, own) = self.entries[shape.index()]
            && next != found.0
        {
            self.overwrite(shape, Entry::Same(found.0, fixed_by));
            (shape, fixed_by) = (next, fixed_by.filter(|_| own.is_none()));
        }
        found
    }

    /// The use that gave `shape` its former, if it began as an unknown.
    pub(super) fn fixed(&self, mut shape: Shape) -> Option<Fixed> {
        while let Entry::Same(next, fixed_by) = self.entries[shape.index()] {
            if let Some(by) = fixed_by {
                return Some(Fixed { by, shape: next });
            }
            shape = next;
        }
        None
    }

    /// Whether `shape` was made with a `forall` or a `=>` in it.
    pub fn is_polymorphic(&self, shape: Shape) -> bool {
        self.polymorphic[self.find(shape).0.index()]
    }

    fn overwrite(&mut self, shape: Shape, entry: Entry) {
        self.trail.push((shape, std::mem::replace(&mut self.entries[shape.index()], entry)));
    }

    /// Makes two shapes equal, or else changes nothing. Shapes that hold themselves are left to `measure`, so that
    /// this takes nearly constant time.
    pub(super) fn unify(&mut self, a: Shape, b: Shape, site: Expr) -> bool {
        self.trail.clear();
        self.conflict = [None; 2];
        let unified = self.merge(a, b, site);
        while !unified && let Some((shape, entry)) = self.trail.pop() {
            self.entries[shape.index()] = entry;
        }
        while let Some((shape, entry)) = self.trail.pop() {
            if matches!(entry, Entry::Formed(Former::Unknown, _)) {
                self.lower(shape, self.levels[shape.index()]);
            }
        }
        unified
    }

    fn merge(&mut self, a: Shape, b: Shape, site: Expr) -> bool {
        let merged = self.merge_formers(a, b, site);
        if !merged {
            for (side, shape) in [a, b].into_iter().enumerate() {
                self.conflict[side] = self.conflict[side].or(self.fixed(shape).filter(|fixed| fixed.by != site));
            }
        }
        merged
    }

    fn merge_formers(&mut self, a: Shape, b: Shape, site: Expr) -> bool {
        let ((a, first, a_parts), (b, second, b_parts)) = (self.look(a), self.look(b));
        match (first, second) {
            _ if a == b => {}
            (Former::Unknown, _) | (_, Former::Unknown) => {
                let (unknown, shape) = if first == Former::Unknown { (a, b) } else { (b, a) };
                self.overwrite(unknown, Entry::Same(shape, (first != second).then_some(site)));
                self.sites[shape.index()] = Some(site);
            }
            (Former::Error, _) | (_, Former::Error) => {}
            _ if first != second => return false,
            _ => {
                let (from, to) = if first.is_quantifier() && self.witnesses.contains_key(&a) { (b, a) } else { (a, b) };
                self.overwrite(from, Entry::Same(to, None));
                self.sites[to.index()] = Some(site);
                if first == Former::Forall
                    && let Some(&name) = self.variables.get(&from)
                {
                    self.variables.entry(to).or_insert(name);
                }
                return deep(|| (0..first.arity()).all(|at| self.merge(a_parts[at], b_parts[at], site)));
            }
        }
        true
    }

    /// Finds the size of every shape. One that holds itself becomes the error shape; the terms to blame are returned.
    pub(crate) fn measure(&mut self) -> Vec<Expr> {
        self.sizes = vec![UNMEASURED; self.entries.len()];
        let (mut path, mut cycles) = (Vec::new(), Vec::new());
        for index in 0..self.entries.len() {
            self.measure_one(Shape::from_index(index), &mut path, &mut cycles);
            self.trail.clear();
        }
        cycles
    }

    fn measure_one(&mut self, shape: Shape, path: &mut Vec<Shape>, cycles: &mut Vec<Expr>) -> u32 {
        let (shape, former, parts) = self.look(shape);
        match self.sizes[shape.index()] {
            _ if former.arity() == 0 => 1,
            UNMEASURED => {
                self.sizes[shape.index()] = MEASURING;
                path.push(shape);
                let mut inside = |this: &mut Self| {
                    parts[..former.arity()]
                        .iter()
                        .map(|&part| this.measure_one(part, path, cycles))
                        .fold(1, u32::saturating_add)
                };
                let size = deep(|| inside(self)).min(MEASURING - 1);
                path.pop();
                self.sizes[shape.index()] = size;
                size
            }
            MEASURING => {
                let cycle = path.iter().rev().take_while(|&&on| on != shape).chain([&shape]);
                cycles.extend(cycle.take(1 << 10).filter_map(|on| self.sites[on.index()]).max());
                self.entries[shape.index()] = Entry::Same(Shape::ERROR, None);
                1
            }
            size => size,
        }
    }

    /// The number of nodes in `shape` when written out in full, saturating.
    pub fn size(&self, shape: Shape) -> usize {
        self.sizes[self.find(shape).0.index()].max(1) as usize
    }
}
