//! The shapes of written types, and of the fields of declared ones.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Store, Type, TypeNode};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::table::{Former, Shape, Shapes};

struct Reader<'r> {
    shapes: &'r mut Shapes,
    store: &'r Store,
    parameter: &'r mut dyn FnMut(&mut Shapes, u32) -> Shape,
    /// The shapes of the parts that have a parameter and no hole.
    open: FxHashMap<Type, Shape>,
}

impl Shapes {
    /// The shape of `ty`, with an unknown for each hole. `parameter` gives that of each type parameter.
    pub(super) fn of_type(
        &mut self,
        store: &Store,
        ty: Type,
        parameter: &mut dyn FnMut(&mut Self, u32) -> Shape,
    ) -> Shape {
        Reader { shapes: self, store, parameter, open: FxHashMap::default() }.read(ty)
    }

    /// The shape of a field with the declared type `field`, in a value of the shape `holder`.
    pub(crate) fn of_field(&mut self, store: &Store, field: Type, holder: Shape) -> Shape {
        if store.summary(field).has_hole {
            return Shape::ERROR;
        }
        let mut argument =
            |shapes: &mut Self, at: u32| shapes.arguments(holder).nth(at as usize).unwrap_or(Shape::ERROR);
        self.of_type(store, field, &mut argument)
    }
}

impl Reader<'_> {
    fn read(&mut self, ty: Type) -> Shape {
        if ty == Type::HOLE {
            return self.shapes.unknown();
        }
        let summary = self.store.summary(ty);
        if let Some(&known) = self.known(ty).get(&ty) {
            return known;
        }
        let node = self.store.ty(ty);
        let parts: SmallVec<[Shape; 2]> = deep(|| self.store.children(node).map(|child| self.read(child)).collect());
        let shape = match node {
            TypeNode::Base(base) => return Shape::base(base),
            TypeNode::Hole | TypeNode::Error => return Shape::ERROR,
            TypeNode::Parameter(number) => return (self.parameter)(self.shapes, number),
            TypeNode::Labeled(..) if !self.shapes.is_monadic => return parts[0],
            TypeNode::Labeled(..) => self.shapes.wrap(Former::Labeled, parts[0]),
            TypeNode::Pair(..) => self.shapes.make(Former::Pair, [parts[0], parts[1]]),
            TypeNode::Sum(..) => self.shapes.make(Former::Sum, [parts[0], parts[1]]),
            TypeNode::Fun { .. } => self.shapes.make(Former::Fun, [parts[0], parts[1]]),
            TypeNode::List(_) => self.shapes.wrap(Former::List, parts[0]),
            TypeNode::Ref(_) => self.shapes.wrap(Former::Ref, parts[0]),
            TypeNode::Array(_) => self.shapes.wrap(Former::Array, parts[0]),
            TypeNode::Data(data, _) if self.takes(data.index(), parts.len()) => self.shapes.declared(data, &parts),
            TypeNode::Data(..) => return Shape::ERROR,
            TypeNode::Forall { .. } => self.shapes.wrap(Former::Forall, parts[0]),
            TypeNode::Constrained { .. } => self.shapes.wrap(Former::Constrained, parts[0]),
            TypeNode::Monad { .. } => self.shapes.wrap(Former::Monad, parts[0]),
        };
        if let TypeNode::Forall { hint, .. } = node {
            self.shapes.variables.insert(shape, hint);
        }
        if !summary.has_hole {
            self.known(ty).insert(ty, shape);
            let is_closed = !summary.has_variables() && !summary.has_parameter && summary.binders_needed == 0;
            if is_closed && self.shapes.find(shape).1.is_quantifier() {
                self.shapes.witnesses.insert(shape, ty);
            }
        }
        shape
    }

    /// Whether there is a declared type at `index`, with this many type parameters.
    fn takes(&self, index: usize, arguments: usize) -> bool {
        self.store.data().types().get(index).is_some_and(|declared| declared.parameters.len() == arguments)
    }

    /// The table that the shape of `ty` is kept in.
    fn known(&mut self, ty: Type) -> &mut FxHashMap<Type, Shape> {
        if self.store.summary(ty).has_parameter { &mut self.open } else { &mut self.shapes.written }
    }
}
