//! The default values of inputs. A literal has no `Lb` and no annotation, so its type says how it is translated.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Side};

use super::target::{Rules, Target};

impl<R: Rules> Target<'_, R> {
    pub(super) fn literal(&self, literal: Expr, ty: Type) -> Expr {
        let (mut node, shape) = (self.node(literal), self.store().ty(ty));
        if let TypeNode::Labeled(_, inner) = shape {
            return R::labeled_literal(self, deep(|| self.literal(literal, inner)));
        }
        let mut parts: Vec<Type> = self.store().children(shape).collect();
        if let (Node::Construct { constructor, ty: written, .. }, TypeNode::Data(data, arguments)) = (&mut node, shape)
        {
            let program = self.source.program();
            let fields = program.store.data()[*constructor].fields.iter();
            parts = fields.map(|it| self.store_mut().instance(program.calculus, it.ty, data, arguments)).collect();
            (constructor.data, *written) = (self.handle_for(ty).unwrap_or(data), Type::HOLE);
        } else if let Node::Inject { side: Side::Right, .. } = node {
            parts.reverse();
        } else if let Node::Cons(..) = node {
            parts.push(ty);
        }
        // Every item of a list has its one element type.
        let part = |position: usize| parts.get(position).or(parts.last()).copied().unwrap_or(Type::ERROR);
        deep(|| self.with_children(literal, node, |position, child| self.literal(child, part(position))))
    }
}
