//! Random types, and whether a term of a type can be made.

use flowgrain_kernel::store::{Base, Label, Type, TypeNode};

use super::generator::{Generator, Mode};
use crate::Calculus;

/// The most nodes in a type that is taken over from a variable, lest types grow with the program.
const REUSABLE: u32 = 14;

impl Generator {
    /// A label for something made in `mode`.
    pub(super) fn label_in(&mut self, mode: Mode) -> Label {
        self.above(self.protection(mode))
    }

    /// The label of a function or a container, which is low more often than that of a number.
    fn outer_label(&mut self, mode: Mode) -> Label {
        if self.dice.chance(70) { self.protection(mode) } else { self.label_in(mode) }
    }

    pub(super) fn base_type(&mut self, mode: Mode) -> Type {
        let base = self.dice.one_of([Base::Int, Base::Int, Base::Int, Base::Int, Base::Bool, Base::String]);
        let label = self.label_in(mode);
        self.build(label, TypeNode::Base(base))
    }

    /// A type of which a term can be made in `mode`.
    pub(super) fn goal(&mut self, mode: Mode, depth: usize) -> Type {
        let ty = self.ty(mode, depth);
        if self.inhabited(ty, mode) { ty } else { self.base_type(mode) }
    }

    /// A type that is likely to be inhabited in `mode`.
    pub(super) fn ty(&mut self, mode: Mode, depth: usize) -> Type {
        if depth == 0 {
            return self.data_type(mode, 0);
        }
        if self.goes_beyond(8) {
            return self.array_type(mode, depth - 1);
        }
        if self.goes_beyond(20)
            && let Some(node) = self.declared_type(false, |this| this.ty(mode.operand(), depth - 1))
        {
            return self.labeled_container(mode, node);
        }
        match self.dice.below(20) {
            0..=3 => self.type_in_scope(mode).unwrap_or_else(|| self.data_type(mode, 0)),
            4..=6 => self.function_type(mode, depth - 1),
            7 | 8 => self.reference_type(mode, depth - 1),
            9..=12 => self.container(mode, |this| this.ty(mode.operand(), depth - 1)),
            13 if self.monadic() => self.computation_type(depth - 1),
            _ => self.data_type(mode, depth - 1),
        }
    }

    /// A type that an input may have.
    pub(super) fn data_type(&mut self, mode: Mode, depth: usize) -> Type {
        if depth > 0
            && self.goes_beyond(35)
            && let Some(node) = self.declared_type(true, |this| this.data_type(mode, depth - 1))
        {
            self.labeled_container(mode, node)
        } else if self.monadic() && self.dice.chance(30) {
            let (label, inner) = (self.label(), self.data_type(mode, depth.saturating_sub(1)));
            self.store.labeled(label, inner)
        } else if depth > 0 && self.dice.chance(60) {
            self.container(mode, |this| this.data_type(mode, depth - 1))
        } else if self.dice.chance(4) {
            self.build(self.protection(mode), TypeNode::Base(Base::Unit))
        } else {
            self.base_type(mode)
        }
    }

    fn container(&mut self, mode: Mode, mut part: impl FnMut(&mut Self) -> Type) -> Type {
        let node = match self.dice.below(if self.monadic() { 7 } else { 6 }) {
            0 | 1 => TypeNode::Pair(part(self), part(self)),
            2 | 3 => TypeNode::Sum(part(self), part(self)),
            4 | 5 => TypeNode::List(part(self)),
            _ => TypeNode::Labeled(self.label(), part(self)),
        };
        self.labeled_container(mode, node)
    }

    fn labeled_container(&mut self, mode: Mode, node: TypeNode) -> Type {
        let label = if self.dice.chance(50) { self.outer_label(mode) } else { self.label_in(mode) };
        self.build(label, node)
    }

    fn type_in_scope(&mut self, mode: Mode) -> Option<Type> {
        let ty = self.variable_where(|_, _, _| true)?.ty;
        (self.store.summary(ty).size <= REUSABLE).then(|| self.taint(ty, self.protection(mode)))
    }

    pub(super) fn reference_type(&mut self, mode: Mode, depth: usize) -> Type {
        let contents = if self.dice.chance(60) { self.base_type(mode) } else { self.ty(mode.operand(), depth) };
        let contents = if self.monadic() {
            let label = self.above(mode.floor());
            self.store.labeled(label, contents)
        } else {
            self.taint(contents, mode.floor())
        };
        let label = self.outer_label(mode);
        self.build(label, TypeNode::Ref(contents))
    }

    pub(super) fn computation_type(&mut self, depth: usize) -> Type {
        let from = self.label();
        let to = if self.calculus == Calculus::Slio { self.above(from) } else { self.label() };
        let value = self.goal(Mode::Forced { from, to }, depth);
        self.store.monad(from, to, value)
    }

    /// The latent label of a function that is itself labelled `label`, and so can be called only at or above that.
    fn latent(&mut self, label: Label, last: bool) -> Label {
        match self.calculus {
            Calculus::FgMinus if !last && self.dice.chance(30) => label,
            Calculus::FgMinus => self.above(label),
            Calculus::Fg if last && self.dice.chance(80) || self.dice.chance(15) => self.above(label),
            _ => Label::TOP,
        }
    }

    /// A function of labels, constraints and values, in any order but mostly in that one.
    pub(super) fn function_type(&mut self, mode: Mode, depth: usize) -> Type {
        let label = self.outer_label(mode);
        let eager = !self.label_variables.is_empty();
        if self.may_quantify() && self.dice.chance(if eager { 25 } else { 50 }) {
            let ty = self.quantified(|this, name, _| {
                let latent = this.latent(label, false);
                let body = this.remainder(latent, depth, 95);
                this.store.forall(name, latent, body)
            });
            return self.build(label, self.store.ty(ty));
        }
        if self.polymorphism && self.dice.chance(if eager { 50 } else { 5 }) {
            let (constraints, latent) = (self.constraints(), self.latent(label, false));
            let body = self.assuming(constraints, |this| this.remainder(latent, depth, 90));
            return self.build(label, TypeNode::Constrained { constraints, latent, body });
        }
        let latent = self.latent(label, true);
        let param = match self.dice.below(10) {
            0 | 1 if depth > 0 => self.function_type(Mode::PURE, depth - 1),
            2 => self.reference_type(Mode::PURE, 0),
            _ => self.ty(Mode::PURE, depth),
        };
        let result = self.remainder(latent, depth, 15);
        self.build(label, TypeNode::Fun { param, latent, result })
    }

    /// The result of a function, which is another function `percent` times in a hundred.
    fn remainder(&mut self, latent: Label, depth: usize, percent: usize) -> Type {
        let inside = Mode::Direct(latent);
        if self.dice.chance(percent) {
            self.function_type(inside, depth)
        } else if self.monadic() && self.dice.chance(65) {
            self.computation_type(depth)
        } else {
            self.goal(inside, depth)
        }
    }

    /// A subtype of `ty`, made so by the rules rather than found so by the kernel.
    pub(super) fn narrower(&mut self, ty: Type) -> Type {
        self.vary(ty, true)
    }

    pub(super) fn vary(&mut self, ty: Type, down: bool) -> Type {
        let shift = |this: &mut Self, label, down| if down { this.below(label) } else { this.above(label) };
        let latent = |this: &mut Self, label| if this.monadic() { label } else { shift(this, label, !down) };
        let node = match self.store.ty(ty) {
            TypeNode::Labeled(label, inner) => TypeNode::Labeled(shift(self, label, down), self.vary(inner, down)),
            TypeNode::Pair(a, b) => TypeNode::Pair(self.vary(a, down), self.vary(b, down)),
            TypeNode::Sum(a, b) => TypeNode::Sum(self.vary(a, down), self.vary(b, down)),
            TypeNode::List(element) => TypeNode::List(self.vary(element, down)),
            TypeNode::Fun { param, latent: label, result } => {
                let (param, result) = (self.vary(param, !down), self.vary(result, down));
                TypeNode::Fun { param, latent: latent(self, label), result }
            }
            TypeNode::Forall { latent: label, body, .. } => {
                return self.quantified(|this, name, variable| {
                    let (label, body) = this.store.open(label, body, variable);
                    let (label, body) = (latent(this, label), this.vary(body, down));
                    this.store.forall(name, label, body)
                });
            }
            TypeNode::Constrained { constraints, latent: label, body } => {
                let (latent, body) = self.assuming(constraints, |this| (latent(this, label), this.vary(body, down)));
                // A supertype may ask for more.
                let more = if down { constraints } else { self.constraints() };
                let mut conjuncts = self.store.conjuncts(constraints).to_vec();
                conjuncts.extend(self.store.conjuncts(more).first().filter(|first| !conjuncts.contains(first)));
                TypeNode::Constrained { constraints: self.store.conjunction(&conjuncts), latent, body }
            }
            TypeNode::Monad { from, to, value } if down && self.calculus == Calculus::Slio => {
                let from = self.between(from, to);
                TypeNode::Monad { from, to: self.between(from, to), value: self.vary(value, down) }
            }
            TypeNode::Monad { from, to, value } => {
                let (from, to) = (shift(self, from, !down), shift(self, to, down));
                TypeNode::Monad { from, to, value: self.vary(value, down) }
            }
            TypeNode::Data(data, arguments) => TypeNode::Data(data, self.vary_arguments(data, arguments, down)),
            TypeNode::Base(_) | TypeNode::Ref(_) | TypeNode::Array(_) => return ty,
            TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => return ty,
        };
        self.store.intern(node)
    }

    /// Whether [`Self::introduce`] can meet `goal`. It cannot where a cell would be made below the `pc` or outside the
    /// monad, or where FG⁻ would need a result below the `pc`.
    pub(super) fn inhabited(&mut self, goal: Type, mode: Mode) -> bool {
        let ((label, node), operand) = (self.view(goal), mode.operand());
        self.flows(self.protection(mode), label)
            && match node {
                TypeNode::Base(_) | TypeNode::List(_) => true,
                TypeNode::Pair(a, b) => self.inhabited(a, operand) && self.inhabited(b, operand),
                TypeNode::Sum(a, b) => self.inhabited(a, operand) || self.inhabited(b, operand),
                TypeNode::Labeled(_, inner) => self.inhabited(inner, operand),
                TypeNode::Ref(contents) => self.may_write(contents, mode) || self.reference(goal).is_some(),
                TypeNode::Fun { latent, result, .. } => self.inhabited(result, Mode::Direct(latent)),
                TypeNode::Forall { latent, body, .. } => self.quantified(|this, _, variable| {
                    let (latent, body) = this.store.open(latent, body, variable);
                    this.inhabited(body, Mode::Direct(latent))
                }),
                TypeNode::Constrained { constraints, latent, body } => {
                    self.assuming(constraints, |this| this.inhabited(body, Mode::Direct(latent)))
                }
                TypeNode::Monad { from, to, value } => self.inhabited(value, Mode::Forced { from, to }),
                TypeNode::Array(_) => mode.is_forced() == self.monadic(),
                TypeNode::Data(data, arguments) => self
                    .constructors(data)
                    .into_iter()
                    .any(|constructor| self.can_construct(constructor, arguments, label, operand)),
                // The field of a declaration is only ever made at an argument.
                TypeNode::Parameter(_) => true,
                TypeNode::Hole | TypeNode::Error => false,
            }
    }

    /// Whether any two subtypes of `ty` have a join below it. Constraints can stand in the way: two of them may have
    /// no meet, and cells or SLIO* computations may fit each other only under the constraints of `ty` itself.
    pub(super) fn has_joins(&self, ty: Type, positive: bool, constrained: bool) -> bool {
        match self.store.ty(ty) {
            TypeNode::Ref(_) | TypeNode::Array(_) => !constrained,
            TypeNode::Data(data, _) if !self.store.data().properties(data).holds_only_data => false,
            TypeNode::Monad { .. } if constrained && !positive => false,
            TypeNode::Constrained { body, .. } => positive && self.has_joins(body, positive, true),
            TypeNode::Fun { param, result, .. } => {
                self.has_joins(param, !positive, constrained) && self.has_joins(result, positive, constrained)
            }
            node @ TypeNode::Base(_)
            | node @ TypeNode::Pair(..)
            | node @ TypeNode::Sum(..)
            | node @ TypeNode::List(_)
            | node @ TypeNode::Data(..)
            | node @ TypeNode::Parameter(_)
            | node @ TypeNode::Forall { .. }
            | node @ TypeNode::Labeled(..)
            | node @ TypeNode::Monad { .. }
            | node @ TypeNode::Hole
            | node @ TypeNode::Error => {
                self.store.children(node).all(|child| self.has_joins(child, positive, constrained))
            }
        }
    }
}
