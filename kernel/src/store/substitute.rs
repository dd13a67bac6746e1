//! Substitution for label variables, and for the parameters of a declared type.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::label::{Constraint, Constraints, Label, LabelNode};
use super::summary::Summary;
use super::symbol::Symbol;
use super::tables::Store;
use super::types::{ArgumentList, Arguments, Data, Type, TypeNode, TypePart};
use crate::calculus::Calculus;
use crate::stack::deep;

/// Results are remembered for anything larger, so that a shared part is rewritten once.
const SMALL: u32 = 24;

/// A change to the variables of a `forall` and of those right inside it. A variable's level counts from the outermost.
enum Change<'c> {
    /// The variable of each level becomes this label.
    Open(&'c [Label]),
    /// Each of these free variables, which are sorted, becomes that of a level. The summary is of them all.
    Close(&'c [(Symbol, u32)], Summary),
    /// A declaration's label parameters and type parameters become its arguments. The flag is for FG's types.
    Apply(&'c [Symbol], &'c ArgumentList, bool),
}

struct Rewrite<'s> {
    store: &'s mut Store,
    change: Change<'s>,
    labels: FxHashMap<(Label, u32), Label>,
    types: FxHashMap<(Type, u32), Type>,
}

impl Store {
    /// The latent label and body of a `Forall`, with `argument` for its variable.
    pub fn open(&mut self, latent: Label, body: Type, argument: Label) -> (Label, Type) {
        self.open_run(latent, body, &[argument])
    }

    /// As [`Self::open`], and in the same pass the later `arguments` replace the variables of [`Self::run`]`(body)`. Those
    /// `forall`s stay, binding nothing, so that opening them costs nothing.
    pub fn open_run(&mut self, latent: Label, body: Type, arguments: &[Label]) -> (Label, Type) {
        let levels = 1 + self.run(body).take(arguments.len().saturating_sub(1)).count();
        self.rewrite(Change::Open(&arguments[..levels]), latent, body)
    }

    /// `forall 'variable [latent]. body`, where `variable` is free in `latent` and `body`.
    pub fn forall(&mut self, variable: Symbol, latent: Label, body: Type) -> Type {
        self.forall_run(&[variable], latent, body)
    }

    /// As [`Self::forall`], and in the same pass [`Self::run`]`(body)`, which bound nothing, binds the later `variables`.
    pub fn forall_run(&mut self, variables: &[Symbol], latent: Label, body: Type) -> Type {
        let levels = 1 + self.run(body).take(variables.len().saturating_sub(1)).count();
        let variables = &variables[..levels];
        let all = variables.iter().fold(Summary::EMPTY, |all, &variable| all.and(Summary::free(variable)));
        let mut sorted: SmallVec<[(Symbol, u32); 2]> = variables.iter().copied().zip(0..).collect();
        sorted.sort_unstable();
        let (latent, body) = self.rewrite(Change::Close(&sorted, all), latent, body);
        self.intern(TypeNode::Forall { hint: variables[0], latent, body })
    }

    /// The hints of the `forall`s that `ty` starts with, each perhaps under FG's label.
    pub fn run(&self, mut ty: Type) -> impl Iterator<Item = Symbol> {
        std::iter::from_fn(move || {
            let shape = self.as_labeled(ty).map_or(ty, |(_, shape)| shape);
            let TypeNode::Forall { hint, body, .. } = self.ty(shape) else { return None };
            ty = body;
            Some(hint)
        })
    }

    /// The type of a field of the declared type `data`, at these arguments.
    pub fn instance(&mut self, calculus: Calculus, field: Type, data: Data, arguments: Arguments) -> Type {
        let summary = self.summary(field);
        if !summary.has_variables() && !summary.has_parameter {
            return field;
        }
        let (table, arguments) = (self.data.clone(), self.arguments(arguments).clone());
        self.rewrite(Change::Apply(&table[data].labels, &arguments, !calculus.is_monadic()), Label::BOT, field).1
    }

    fn rewrite(&mut self, change: Change<'_>, latent: Label, body: Type) -> (Label, Type) {
        let mut rewrite = Rewrite { store: self, change, labels: FxHashMap::default(), types: FxHashMap::default() };
        (rewrite.label(latent, 0), rewrite.ty(body, 0))
    }
}

impl Rewrite<'_> {
    fn touches(&self, summary: Summary, depth: u32) -> bool {
        match &self.change {
            Change::Open(arguments) => summary.binders_needed + arguments.len() as u32 > depth + 1,
            Change::Close(_, variables) => summary.may_share_a_variable(*variables),
            Change::Apply(..) => summary.has_variables() || summary.has_parameter,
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
        let result = match (self.store.label(label).clone(), &self.change) {
            (LabelNode::Bound(index), Change::Open(arguments)) => {
                depth.checked_sub(index).and_then(|level| arguments.get(level as usize).copied()).unwrap_or(label)
            }
            (LabelNode::Var(name), Change::Close(levels, _)) => {
                let found = levels.binary_search_by_key(&name, |&(variable, _)| variable).ok();
                let index = found.and_then(|at| depth.checked_sub(levels[at].1));
                index.map_or(label, |index| self.store.bound(index))
            }
            (LabelNode::Var(name), Change::Apply(parameters, arguments, _)) => {
                let position = parameters.iter().position(|&parameter| parameter == name);
                position.and_then(|position| arguments.labels.get(position).copied()).unwrap_or(label)
            }
            (LabelNode::Join(operands), _) => {
                let operands = self.operands(&operands, depth);
                self.store.join_all(operands)
            }
            (LabelNode::Meet(operands), _) => {
                let operands = self.operands(&operands, depth);
                self.store.meet_all(operands)
            }
            (LabelNode::Const(_) | LabelNode::Var(_) | LabelNode::Bound(_) | LabelNode::Hole | LabelNode::Error, _) => {
                label
            }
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
        let result = self.argument_for(ty).unwrap_or_else(|| {
            let node = deep(|| self.node(self.store.ty(ty), depth));
            self.store.intern(node)
        });
        if summary.size > SMALL {
            self.types.insert((ty, depth), result);
        }
        result
    }

    /// The type argument that `ty` stands for, if it is a parameter or FG's `parameter^label`.
    fn argument_for(&mut self, ty: Type) -> Option<Type> {
        let Change::Apply(_, arguments, is_fg) = self.change else { return None };
        let (label, inner) = self.store.as_labeled(ty).filter(|_| is_fg).unwrap_or((Label::BOT, ty));
        let TypeNode::Parameter(position) = self.store.ty(inner) else { return None };
        let (argument, label) = (*arguments.types.get(position as usize)?, self.label(label, 0));
        Some(self.store.taint(argument, label))
    }

    fn node(&mut self, mut node: TypeNode, depth: u32) -> TypeNode {
        node.visit(|part, binders| match part {
            TypePart::Type(ty) => *ty = self.ty(*ty, depth + binders),
            TypePart::Label(label) => *label = self.label(*label, depth + binders),
            TypePart::Constraints(constraints) => *constraints = self.constraints(*constraints, depth + binders),
            TypePart::Arguments(arguments) => {
                let mut list = ArgumentList::clone(self.store.arguments(*arguments));
                list.labels.iter_mut().for_each(|label| *label = self.label(*label, depth + binders));
                list.types.iter_mut().for_each(|ty| *ty = self.ty(*ty, depth + binders));
                *arguments = self.store.intern_arguments(list);
            }
        });
        node
    }
}
