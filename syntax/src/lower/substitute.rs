//! Puts an alias's arguments in place of its parameters.
//!
//! The kernel substitutes only closed arguments. One here may name the variable of a `forall` around the alias's use, and
//! that variable's index grows with each `forall` of the alias that the argument is put under.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{
    ArgumentList, Constraint, Label, LabelNode, Store, Summary, Symbol, Type, TypeNode, TypePart,
};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy)]
enum Change<'c> {
    /// These label parameters, and the type parameters, become the arguments.
    Apply(&'c [Symbol], &'c ArgumentList),
    /// Each variable of a `forall` outside the type is this many further out.
    Shift(u32),
}

struct Rewrite<'r> {
    store: &'r mut Store,
    calculus: Calculus,
    change: Change<'r>,
    /// By type and by the number of `forall`s around it, so that a shared part is rewritten once.
    done: FxHashMap<(Type, u32), Type>,
}

pub(super) fn substituted(
    store: &mut Store,
    calculus: Calculus,
    ty: Type,
    labels: &[Symbol],
    arguments: &ArgumentList,
) -> Type {
    Rewrite { store, calculus, change: Change::Apply(labels, arguments), done: FxHashMap::default() }.ty(ty, 0)
}

impl Rewrite<'_> {
    fn shifting(&mut self, by: u32) -> Rewrite<'_> {
        Rewrite { store: self.store, calculus: self.calculus, change: Change::Shift(by), done: FxHashMap::default() }
    }

    fn touches(&self, summary: Summary, depth: u32) -> bool {
        match self.change {
            Change::Apply(..) => summary.has_variables() || summary.has_parameter,
            Change::Shift(by) => by > 0 && summary.binders_needed > depth,
        }
    }

    fn label(&mut self, label: Label, depth: u32) -> Label {
        if !self.touches(self.store.label_summary(label), depth) {
            return label;
        }
        match (self.store.label(label).clone(), self.change) {
            (LabelNode::Var(name), Change::Apply(names, arguments)) => {
                let argument = names.iter().zip(&arguments.labels).find(|&(&parameter, _)| parameter == name);
                argument.map_or(label, |(_, &argument)| self.shifting(depth).label(argument, 0))
            }
            (LabelNode::Bound(index), Change::Shift(by)) => self.store.bound(index + by),
            (LabelNode::Join(operands), _) => self.combined(&operands, depth, Store::join_all),
            (LabelNode::Meet(operands), _) => self.combined(&operands, depth, Store::meet_all),
            (LabelNode::Var(_) | LabelNode::Bound(_) | LabelNode::Const(_) | LabelNode::Hole | LabelNode::Error, _) => {
                label
            }
        }
    }

    /// `_` cannot be part of a join or a meet, so one that has it is left to inference as a whole.
    fn combined(&mut self, operands: &[Label], depth: u32, combine: fn(&mut Store, Vec<Label>) -> Label) -> Label {
        let operands: Vec<Label> = operands.iter().map(|&operand| deep(|| self.label(operand, depth))).collect();
        if operands.contains(&Label::HOLE) { Label::HOLE } else { combine(self.store, operands) }
    }

    fn ty(&mut self, ty: Type, depth: u32) -> Type {
        if !self.touches(self.store.summary(ty), depth) {
            return ty;
        }
        if let Some(&known) = self.done.get(&(ty, depth)) {
            return known;
        }
        let result = self.argument_for(ty, depth).unwrap_or_else(|| {
            let node = deep(|| self.node(self.store.ty(ty), depth));
            self.store.intern(node)
        });
        self.done.insert((ty, depth), result);
        result
    }

    /// The argument that `ty` stands for, if it is a parameter or FG's `parameter^label`.
    fn argument_for(&mut self, ty: Type, depth: u32) -> Option<Type> {
        let Change::Apply(_, arguments) = self.change else { return None };
        let (label, inner) =
            self.store.as_labeled(ty).filter(|_| !self.calculus.is_monadic()).unwrap_or((Label::BOT, ty));
        let TypeNode::Parameter(position) = self.store.ty(inner) else { return None };
        let argument = self.shifting(depth).ty(*arguments.types.get(position as usize)?, 0);
        let label = self.label(label, depth);
        Some(match self.store.as_labeled(argument) {
            _ if label == Label::BOT => argument,
            Some((own, shape)) if own == Label::HOLE || label == Label::HOLE => self.store.labeled(Label::HOLE, shape),
            None if matches!(self.store.ty(argument), TypeNode::Parameter(_)) => self.store.labeled(label, argument),
            _ => self.store.taint(argument, label),
        })
    }

    fn node(&mut self, mut node: TypeNode, depth: u32) -> TypeNode {
        node.visit(|part, binders| {
            let depth = depth + binders;
            match part {
                TypePart::Type(ty) => *ty = self.ty(*ty, depth),
                TypePart::Label(label) => *label = self.label(*label, depth),
                TypePart::Constraints(constraints) => {
                    let old = self.store.conjuncts(*constraints).clone();
                    let new = old
                        .iter()
                        .map(|c| Constraint { lower: self.label(c.lower, depth), upper: self.label(c.upper, depth) });
                    let new: Vec<Constraint> = new.collect();
                    *constraints = self.store.conjunction(&new);
                }
                TypePart::Arguments(arguments) => {
                    let mut list = ArgumentList::clone(self.store.arguments(*arguments));
                    list.labels.iter_mut().for_each(|label| *label = self.label(*label, depth));
                    list.types.iter_mut().for_each(|ty| *ty = self.ty(*ty, depth));
                    *arguments = self.store.intern_arguments(list);
                }
            }
        });
        node
    }
}
