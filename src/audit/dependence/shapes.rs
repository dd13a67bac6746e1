//! Types without their labels.

use std::rc::Rc;

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Constructor, Data, Store, Type, TypeNode};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Fault, Found};

flowgrain_kernel::handle! {
    /// A type without its labels.
    pub Shape
}

impl Shape {
    pub const UNIT: Self = Self(0);
    /// An int, a bool or a string.
    pub const SCALAR: Self = Self(1);
}

/// What makes a shape of its operands. They are also the parts of its values, but for `List` and `Data`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Former {
    Unit,
    Scalar,
    Pair,
    Sum,
    List,
    /// The operands are its type arguments.
    Data(Data),
    /// A cell or an array: what is read from it, and what is written to it.
    Cell,
    /// A function, a release, or an abstraction over labels: its result, what decides a call, and any parameters.
    Function,
    /// As a function without parameters.
    Computation,
}

impl Former {
    /// Whether the part at `position` is given to a value, rather than by it.
    pub fn takes(self, position: usize) -> bool {
        matches!(self, Self::Cell | Self::Function | Self::Computation) && position > 0
    }
}

#[derive(Clone, Copy)]
struct Traits {
    has_one_value: bool,
    is_data: bool,
}

pub struct Shapes<'s> {
    store: &'s Store,
    known: Interner<(Former, Rc<[Shape]>)>,
    traits: Vec<Traits>,
    /// By a type, and the declared shape whose field it is in.
    erased: FxHashMap<(Type, Option<Shape>), Shape>,
    /// By shape, once they are asked for.
    fields: Vec<Option<Rc<[Shape]>>>,
    /// For each declared type, a number that those which mention each other share, and whether it leads back to itself.
    cycles: Vec<(usize, bool)>,
    /// For each variant of each declared type, how many fields those before it have.
    offsets: Vec<Vec<usize>>,
}

impl<'s> Shapes<'s> {
    pub fn new(store: &'s Store) -> Self {
        let offsets = store.data().types().iter().map(|declared| {
            let counts = declared.variants.iter().map(|variant| variant.fields.len());
            counts.scan(0, |total, count| Some(std::mem::replace(total, *total + count))).collect()
        });
        let (known, traits, erased, fields) = Default::default();
        let mut shapes =
            Self { store, known, traits, erased, fields, cycles: cycles(store), offsets: offsets.collect() };
        shapes.make(Former::Unit, &[]);
        shapes.make(Former::Scalar, &[]);
        shapes
    }

    pub fn make(&mut self, former: Former, operands: &[Shape]) -> Shape {
        let index = self.known.intern((former, operands.into()));
        if index == self.traits.len() {
            let all = |has: fn(Traits) -> bool| operands.iter().all(|operand| has(self.traits[operand.index()]));
            let is_data = match former {
                Former::Cell | Former::Function | Former::Computation => false,
                Former::Data(data) => self.store.data().properties(data).holds_only_data,
                Former::Unit | Former::Scalar | Former::Pair | Former::Sum | Former::List => true,
            };
            self.fields.push(None);
            self.traits.push(Traits {
                has_one_value: matches!(former, Former::Unit | Former::Pair) && all(|traits| traits.has_one_value),
                is_data: is_data && all(|traits| traits.is_data),
            });
        }
        Shape::from_index(index)
    }

    pub fn former(&self, shape: Shape) -> Former {
        self.known.items()[shape.index()].0
    }

    pub fn operands(&self, shape: Shape) -> Rc<[Shape]> {
        self.known.items()[shape.index()].1.clone()
    }

    /// Whether its values are all the same, and so tell nothing.
    pub fn has_one_value(&self, shape: Shape) -> bool {
        self.traits[shape.index()].has_one_value
    }

    pub fn is_data(&self, shape: Shape) -> bool {
        self.traits[shape.index()].is_data
    }

    /// The cycle and the arguments of a declared type that may occur inside itself.
    pub fn cycle_of(&self, shape: Shape) -> Option<(usize, Rc<[Shape]>)> {
        let (Former::Data(data), operands) = &self.known.items()[shape.index()] else { return None };
        let (cycle, is_recursive) = self.cycles[data.index()];
        (is_recursive || !operands.is_empty()).then(|| (cycle, operands.clone()))
    }

    /// The position of a constructor's first field among the parts of its type.
    pub fn offset(&self, constructor: Constructor) -> usize {
        self.offsets[constructor.data.index()][constructor.index as usize]
    }

    /// The shapes of a value's parts. Those of a declared type are the fields of all its variants.
    pub fn parts(&mut self, shape: Shape) -> Found<Rc<[Shape]>> {
        let Former::Data(data) = self.former(shape) else { return Ok(self.operands(shape)) };
        if let Some(fields) = &self.fields[shape.index()] {
            return Ok(fields.clone());
        }
        let store = self.store;
        let fields = store.data()[data].fields().map(|field| self.erase_in(field.ty, Some(shape)));
        let fields = fields.collect::<Found<Rc<[Shape]>>>()?;
        self.fields[shape.index()] = Some(fields.clone());
        Ok(fields)
    }

    pub fn erase(&mut self, ty: Type) -> Found<Shape> {
        self.erase_in(ty, None)
    }

    fn erase_in(&mut self, ty: Type, holder: Option<Shape>) -> Found<Shape> {
        if let Some(&shape) = self.erased.get(&(ty, holder)) {
            return Ok(shape);
        }
        let store = self.store;
        let mut erase = |inner| deep(|| self.erase_in(inner, holder));
        let (former, operands) = match store.ty(ty) {
            TypeNode::Base(Base::Unit) => return Ok(Shape::UNIT),
            TypeNode::Base(_) => return Ok(Shape::SCALAR),
            TypeNode::Labeled(_, inner) => return erase(inner),
            TypeNode::Parameter(position) => {
                let argument = holder.and_then(|holder| self.operands(holder).get(position as usize).copied());
                return argument.ok_or(Fault::Malformed);
            }
            TypeNode::Hole | TypeNode::Error => return Err(Fault::Malformed),
            TypeNode::Pair(left, right) => (Former::Pair, vec![erase(left)?, erase(right)?]),
            TypeNode::Sum(left, right) => (Former::Sum, vec![erase(left)?, erase(right)?]),
            TypeNode::List(element) => (Former::List, vec![erase(element)?]),
            TypeNode::Ref(held) | TypeNode::Array(held) => (Former::Cell, vec![erase(held)?; 2]),
            TypeNode::Data(data, arguments) => {
                (Former::Data(data), store.arguments(arguments).types.iter().copied().map(erase).collect::<Found<_>>()?)
            }
            TypeNode::Fun { param, result, .. } => {
                (Former::Function, vec![erase(result)?, Shape::SCALAR, erase(param)?])
            }
            TypeNode::Forall { body, .. } | TypeNode::Constrained { body, .. } => {
                (Former::Function, vec![erase(body)?, Shape::SCALAR])
            }
            TypeNode::Monad { value, .. } => (Former::Computation, vec![erase(value)?, Shape::SCALAR]),
        };
        let shape = self.make(former, &operands);
        self.erased.insert((ty, holder), shape);
        Ok(shape)
    }
}

/// The strong components of the graph in which a declared type leads to those that its fields mention.
fn cycles(store: &Store) -> Vec<(usize, bool)> {
    let types = store.data().types();
    let mut mentions = DiGraph::<(), ()>::new();
    types.iter().for_each(|_| _ = mentions.add_node(()));
    for (index, declared) in types.iter().enumerate() {
        let (mut pending, mut seen) = (Vec::from_iter(declared.fields().map(|field| field.ty)), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if let TypeNode::Data(other, _) = store.ty(ty) {
                mentions.add_edge(NodeIndex::new(index), NodeIndex::new(other.index()), ());
            }
            pending.extend(store.children(store.ty(ty)).filter(|&inner| seen.insert(inner)));
        }
    }
    let mut cycles = vec![(0, false); types.len()];
    for (number, members) in kosaraju_scc(&mentions).into_iter().enumerate() {
        let is_recursive = members.len() > 1 || members.iter().any(|&only| mentions.contains_edge(only, only));
        members.into_iter().for_each(|member| cycles[member.index()] = (number, is_recursive));
    }
    cycles
}
