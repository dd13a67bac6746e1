//! Solved labels and types, as the store's.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Constraint, Constraints, Label, Store, Symbol, Type, TypeNode};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::state::Solver;
use crate::label::{Kind, OpenLabel, Operation};
use crate::types::{Form, OpenType};

/// What has been exported so far.
#[derive(Default)]
pub struct Exported {
    labels: FxHashMap<OpenLabel, Label>,
    types: FxHashMap<OpenType, Type>,
    pub schemes: Vec<Binders>,
}

/// The binders that a generalised function gets.
#[derive(Default)]
pub struct Binders {
    /// In FG⁻, a variable for the pc of each use, and the pc that the function is made at. The variable is the latent
    /// label of every binder, and the label of the function that they give.
    pub pc: Option<(Symbol, Label)>,
    /// Each variable, with its position among the scheme's parameters.
    pub variables: SmallVec<[(Symbol, u32); 2]>,
    pub constraints: Option<Constraints>,
    /// How many inferred variables, and how many for a pc, are in scope inside the function.
    pub depths: (u32, u32),
}

impl Binders {
    /// The latent label of each binder. Their bodies are values, so in FG it need hold nothing back.
    pub fn latent(&self, store: &mut Store) -> Label {
        self.pc.map_or(Label::TOP, |(pc, _)| store.variable(pc))
    }

    /// The type of a function of type `ty` once it is under these binders.
    pub fn quantify(&self, store: &mut Store, calculus: Calculus, mut ty: Type) -> Type {
        let latent = self.latent(store);
        let inside = if self.pc.is_some() { latent } else { Label::BOT };
        let labeled = |store: &mut Store, ty| if calculus.is_monadic() { ty } else { store.labeled(inside, ty) };
        ty = store.taint(ty, inside);
        if let Some(constraints) = self.constraints {
            ty = store.intern(TypeNode::Constrained { constraints, latent, body: ty });
            ty = labeled(store, ty);
        }
        // The inner `forall`s are made first, binding nothing, so that one pass over `ty` binds all the variables.
        let variables: Vec<Symbol> =
            self.pc.iter().map(|&(pc, _)| pc).chain(self.variables.iter().map(|&(name, _)| name)).collect();
        let Some((_, inner)) = variables.split_first() else { return ty };
        for &hint in inner.iter().rev() {
            ty = store.intern(TypeNode::Forall { hint, latent, body: ty });
            ty = labeled(store, ty);
        }
        ty = store.forall_run(&variables, latent, ty);
        match self.pc {
            Some((_, outside)) => store.labeled(outside, ty),
            None => labeled(store, ty),
        }
    }
}

impl Solver<'_> {
    /// The solution of `label`. Its unknowns must be defined, and its parameters named.
    pub fn export_label(&mut self, mut label: OpenLabel, done: &mut Exported) -> Label {
        let first = label;
        let solution = loop {
            match self.kind(label) {
                Kind::Known(known) => break known,
                Kind::Bound(index) => break self.store.bound(index),
                Kind::Defined(definition) => label = definition,
                Kind::Unknown { .. } | Kind::Parameter => break Label::ERROR,
                Kind::Compound(operation, ..) => break self.export_compound(label, operation, done),
            }
        };
        if first != label {
            self.define(first, Kind::Known(solution));
        }
        solution
    }

    fn export_compound(&mut self, label: OpenLabel, operation: Operation, done: &mut Exported) -> Label {
        if let Some(&known) = done.labels.get(&label) {
            return known;
        }
        let operands = self.operands(label, operation);
        if !self.spend(operands.len()) {
            return Label::ERROR;
        }
        let operands: SmallVec<[Label; 4]> =
            deep(|| operands.into_iter().map(|operand| self.export_label(operand, done)).collect());
        let solution =
            if operation == Operation::Join { self.store.join_all(operands) } else { self.store.meet_all(operands) };
        self.spend(self.store.label_summary(solution).size.min(1 << 16) as usize);
        if self.traits(label).is_large() {
            done.labels.insert(label, solution);
        }
        solution
    }

    pub fn export_type(&mut self, ty: OpenType, done: &mut Exported) -> Type {
        if !self.types.traits(ty).is_large() {
            return self.export_form(ty, done);
        }
        if let Some(&known) = done.types.get(&ty) {
            return known;
        }
        let result = deep(|| self.export_form(ty, done));
        done.types.insert(ty, result);
        result
    }

    fn export_form(&mut self, ty: OpenType, done: &mut Exported) -> Type {
        let node = match self.form(ty) {
            Form::Error => return Type::ERROR,
            Form::Base(base) => TypeNode::Base(base),
            Form::Pair(a, b) => TypeNode::Pair(self.export_type(a, done), self.export_type(b, done)),
            Form::Sum(a, b) => TypeNode::Sum(self.export_type(a, done), self.export_type(b, done)),
            Form::List(element) => TypeNode::List(self.export_type(element, done)),
            Form::Ref(cell) => TypeNode::Ref(self.export_type(cell, done)),
            Form::Array(cell) => TypeNode::Array(self.export_type(cell, done)),
            Form::Data(data, arguments) => {
                let applied = self.types.applied(arguments);
                let labels = applied.labels.iter().map(|&label| self.export_label(label, done)).collect();
                let types = applied.types.iter().map(|&ty| self.export_type(ty, done)).collect();
                TypeNode::Data(data, self.store.intern_arguments(ArgumentList { labels, types }))
            }
            Form::Labeled(label, inner) => {
                TypeNode::Labeled(self.export_label(label, done), self.export_type(inner, done))
            }
            Form::Fun { param, latent, result } => TypeNode::Fun {
                param: self.export_type(param, done),
                latent: self.export_label(latent, done),
                result: self.export_type(result, done),
            },
            Form::Forall { hint, captures, latent, body } => {
                let (latent, body) = (self.export_label(latent, done), self.export_type(body, done));
                if captures {
                    return self.store.forall(hint, latent, body);
                }
                TypeNode::Forall { hint, latent, body }
            }
            Form::Constrained { constraints, latent, body } => {
                let mut conjuncts = Vec::new();
                for &(lower, upper) in self.types.conjuncts(constraints).iter() {
                    conjuncts.push(Constraint {
                        lower: self.export_label(lower, done),
                        upper: self.export_label(upper, done),
                    });
                }
                TypeNode::Constrained {
                    constraints: self.store.conjunction(&conjuncts),
                    latent: self.export_label(latent, done),
                    body: self.export_type(body, done),
                }
            }
            Form::Monad { from, to, value } => TypeNode::Monad {
                from: self.export_label(from, done),
                to: self.export_label(to, done),
                value: self.export_type(value, done),
            },
        };
        self.store.intern(node)
    }
}
