//! Substitution of labels for label variables.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::label::{Constraint, Constraints, Label, LabelNode};
use super::summary::Summary;
use super::symbol::Symbol;
use super::tables::Store;
use super::types::{Type, TypeNode, TypePart};
use crate::stack::deep;

/// Results are remembered for anything larger, so that a shared part is rewritten once.
const SMALL: u32 = 24;

#[derive(Clone, Copy)]
enum Change {
    /// The variable of the binder just outside becomes this label.
    Open(Label),
    /// This free variable becomes that of a binder just outside.
    Close(Symbol),
}

struct Rewrite<'s> {
    store: &'s mut Store,
    change: Change,
    labels: FxHashMap<(Label, u32), Label>,
    types: FxHashMap<(Type, u32), Type>,
}

impl Store {
    /// The latent label and body of a `Forall`, with `argument` for its variable.
    pub fn open(&mut self, latent: Label, body: Type, argument: Label) -> (Label, Type) {
        self.rewrite(Change::Open(argument), latent, body)
    }

    /// `forall 'variable [latent]. body`, where `variable` is free in `latent` and `body`.
    pub fn forall(&mut self, variable: Symbol, latent: Label, body: Type) -> Type {
        let (latent, body) = self.close(variable, latent, body);
        self.intern(TypeNode::Forall { hint: variable, latent, body })
    }

    fn close(&mut self, variable: Symbol, latent: Label, body: Type) -> (Label, Type) {
        self.rewrite(Change::Close(variable), latent, body)
    }

    fn rewrite(&mut self, change: Change, latent: Label, body: Type) -> (Label, Type) {
        let mut rewrite = Rewrite { store: self, change, labels: FxHashMap::default(), types: FxHashMap::default() };
        (rewrite.label(latent, 0), rewrite.ty(body, 0))
    }
}

impl Rewrite<'_> {
    fn touches(&self, summary: Summary, depth: u32) -> bool {
        match self.change {
            Change::Open(_) => summary.binders_needed > depth,
            Change::Close(variable) => summary.may_mention(variable),
        }
    }

    /// `depth` counts the binders crossed.
    fn label(&mut self, label: Label, depth: u32) -> Label {
        let summary = self.store.label_summary(label);
        if !self.touches(summary, depth) {
            return label;
        }
        if let Some(&known) = self.labels.get(&(label, depth)) {
            return known;
        }
        let result = match (self.store.label(label).clone(), self.change) {
            (LabelNode::Bound(index), Change::Open(argument)) if index == depth => argument,
            (LabelNode::Var(name), Change::Close(variable)) if name == variable => self.store.bound(depth),
            (LabelNode::Join(operands), _) => {
                let operands = self.operands(&operands, depth);
                self.store.join_all(operands)
            }
            (LabelNode::Meet(operands), _) => {
                let operands = self.operands(&operands, depth);
                self.store.meet_all(operands)
            }
            _ => label,
        };
        if summary.size > SMALL {
            self.labels.insert((label, depth), result);
        }
        result
    }

    fn operands(&mut self, operands: &[Label], depth: u32) -> SmallVec<[Label; 8]> {
        deep(|| operands.iter().map(|&operand| self.label(operand, depth)).collect())
    }

    fn constraints(&mut self, constraints: Constraints, depth: u32) -> Constraints {
        let conjuncts = self.store.conjuncts(constraints).clone();
        let rewrite =
            |c: &Constraint| Constraint { lower: self.label(c.lower, depth), upper: self.label(c.upper, depth) };
        let conjuncts: SmallVec<[Constraint; 4]> = conjuncts.iter().map(rewrite).collect();
        self.store.conjunction(&conjuncts)
    }

    fn ty(&mut self, ty: Type, depth: u32) -> Type {
        let summary = self.store.summary(ty);
        if !self.touches(summary, depth) {
            return ty;
        }
        if let Some(&known) = self.types.get(&(ty, depth)) {
            return known;
        }
        let node = deep(|| self.node(self.store.ty(ty), depth));
        let result = self.store.intern(node);
        if summary.size > SMALL {
            self.types.insert((ty, depth), result);
        }
        result
    }

    fn node(&mut self, mut node: TypeNode, depth: u32) -> TypeNode {
        node.visit(|part, binders| match part {
            TypePart::Type(ty) => *ty = self.ty(*ty, depth + binders),
            TypePart::Label(label) => *label = self.label(*label, depth + binders),
            TypePart::Constraints(constraints) => *constraints = self.constraints(*constraints, depth + binders),
        });
        node
    }
}
