//! Shapes and written types, with a sum as the result of whatever gives one in the copy being made.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Label, Type, TypeNode};
use flowgrain_kernel::term::Binder;

use super::{Encoder, Style};
use crate::exceptions::graph::Set;
use crate::exceptions::types::{Effect, Formed, Marked, Parts, open};
use crate::shape::{Former, Shape};

/// The most parts of a type that are looked at to tell people what it raises.
const LARGEST_SHOWN: usize = 256;

impl Encoder<'_> {
    pub(super) fn make_shape(&mut self, former: Former, parts: &[Shape]) -> Shape {
        self.analysis.types.make_shape(&mut self.shaped.shapes, former, parts.into())
    }

    pub(super) fn sum_shape(&mut self, result: Shape) -> Shape {
        self.make_shape(Former::Sum, &[result, self.exception])
    }

    pub(super) fn shape(&mut self, ty: Marked) -> Shape {
        if let Some(&known) = self.known.get(&ty) {
            return known;
        }
        let Some(Formed { shape: own, former, parts, .. }) = self.analysis.types.formed(ty).cloned() else {
            return self.analysis.types.shape(ty);
        };
        self.analysis.graph.spend(1);
        let mut parts: Parts<Shape> = deep(|| parts.into_iter().map(|part| self.shape(part)).collect());
        if let (Style::Sum, Some(result)) = (self.style_of(ty), parts.last_mut()) {
            *result = self.sum_shape(*result);
        }
        let shape = match self.shaped.shapes.witnesses.get(&self.shaped.shapes.find(own).0) {
            _ if parts == open(&self.shaped.shapes, own).1 => own,
            None => self.make_shape(former, &parts),
            // A `forall` has a shape of its own for each written type that it takes its labels from.
            Some(&witness) => {
                let (shape, witness) =
                    (self.shaped.shapes.make(former, [parts[0], Shape::ERROR]), self.written(witness, ty));
                self.shaped.shapes.witnesses.insert(shape, witness);
                shape
            }
        };
        self.known.insert(ty, shape);
        shape
    }

    /// The annotation `ty`, which has been given the type `marked`.
    pub(super) fn written(&mut self, ty: Type, marked: Marked) -> Type {
        let Some(Formed { parts, effect, .. }) = self.analysis.types.formed(marked).cloned() else { return ty };
        self.rewritten(ty, effect, |this, position, child| {
            parts.get(position).map_or(child, |&part| this.written(child, part))
        })
    }

    /// `ty` with what `inside` makes of its children, and with a sum as its result if its `effect` calls for one.
    pub(super) fn rewritten(
        &mut self,
        ty: Type,
        effect: Option<Effect>,
        mut inside: impl FnMut(&mut Self, usize, Type) -> Type,
    ) -> Type {
        let node = self.analysis.types.written(self.store, ty);
        let mut children: Parts<Type> = self.store.children(node).collect();
        if children.is_empty() || !self.analysis.graph.spend(1) {
            return ty;
        }
        deep(|| children.iter_mut().enumerate().for_each(|(position, child)| *child = inside(self, position, *child)));
        if let Some((effect, result)) = effect.filter(|effect| !self.is_empty(effect.is_sum)).zip(children.last_mut()) {
            *result = if self.is_empty(effect.raised) { self.idle_sum(*result, node) } else { self.open_sum(*result) };
        }
        let node = self.store.with_children(node, &children);
        let (bare, label) = (self.store.intern(node), self.store.as_labeled(ty).map(|(label, _)| label));
        label.map_or(bare, |label| self.labeled(label, bare))
    }

    /// `ty` with a label, in FG.
    fn labeled(&mut self, label: Label, ty: Type) -> Type {
        if self.calculus.is_monadic() { ty } else { self.store.labeled(label, ty) }
    }

    /// `result + exn`, with its labels left to inference.
    pub(super) fn open_sum(&mut self, result: Type) -> Type {
        let sum = self.store.intern(TypeNode::Sum(result, Type::HOLE));
        self.labeled(Label::HOLE, sum)
    }

    /// `result + exn` for the `function` type, which raises nothing, so that no secret decides which side it gives.
    fn idle_sum(&mut self, result: Type, function: TypeNode) -> Type {
        let labels = vec![Label::BOT; self.labels];
        let exception = self.declared.map_or(Type::UNIT, |data| self.store.applied(data, labels, Vec::new()));
        let exception = self.labeled(Label::BOT, exception);
        let sum = self.store.intern(TypeNode::Sum(result, exception));
        // In FG⁻ every result is protected at the pc.
        if let TypeNode::Fun { latent, .. } | TypeNode::Forall { latent, .. } | TypeNode::Constrained { latent, .. } =
            function
            && self.calculus == Calculus::FgMinus
        {
            return self.labeled(latent, sum);
        }
        self.labeled(Label::BOT, sum)
    }

    /// The exceptions in `set`.
    pub(super) fn exceptions(&mut self, set: Set) -> Vec<Constructor> {
        let indices = self.analysis.graph.value(set).iter();
        let exceptions: Vec<_> =
            indices.filter_map(|&index| Some(Constructor { data: self.declared?, index })).collect();
        self.analysis.graph.spend(exceptions.len());
        exceptions
    }

    /// Records what the type of the variable `own` raises in its `copy`, if the user wrote it.
    pub(super) fn note_variable(&mut self, own: Binder, copy: Binder) {
        if !self.source.binder(own).generated {
            self.note_raised(Some(copy), self.analysis.binders[own.index()]);
        }
    }

    pub(super) fn note_raised(&mut self, owner: Option<Binder>, ty: Marked) {
        let (mut sets, mut room) = (Vec::new(), LARGEST_SHOWN);
        self.sums_in(ty, &mut sets, &mut room);
        if room > 0 && !sets.is_empty() {
            let raised = sets.into_iter().map(|set| self.exceptions(set)).collect();
            self.raised.insert(owner, raised);
        }
    }

    /// Adds to `sets` what each sum in `ty` stands for, from left to right.
    fn sums_in(&self, ty: Marked, sets: &mut Vec<Set>, room: &mut usize) {
        let Some(formed) = self.analysis.types.formed(ty).filter(|_| *room > 0) else { return };
        *room -= 1;
        for (position, &part) in formed.parts.iter().enumerate() {
            if position + 1 == formed.parts.len() && self.style_of(ty) == Style::Sum {
                sets.extend(formed.effect.map(|effect| effect.raised));
            }
            deep(|| self.sums_in(part, sets, room));
        }
    }
}
