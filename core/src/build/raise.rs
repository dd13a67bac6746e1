//! From the kernel's labels and types back to plain values.

use flowgrain_kernel::lattice::{Element, Part};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{self, LabelNode, Store, Symbol, TypeNode};
use rustc_hash::FxHashMap;

use super::tree::Tree;
use super::types::Head;
use super::{Constraint, Label, Type};

/// A bound variable is named by its depth alone, so that a shared part is raised once and stays shared.
pub(crate) struct Raising<'s> {
    store: &'s Store,
    /// The user's name for each free variable.
    free: FxHashMap<Symbol, &'s str>,
    bound: Vec<String>,
    names_tried: usize,
    labels: FxHashMap<(store::Label, usize), Label>,
    types: FxHashMap<(store::Type, usize), Type>,
}

impl<'s> Raising<'s> {
    pub(crate) fn new(store: &'s Store, free: FxHashMap<Symbol, &'s str>) -> Self {
        let (bound, labels, types) = Default::default();
        Self { store, free, bound, names_tried: 0, labels, types }
    }

    /// `ty`, under `depth` binders.
    pub(crate) fn ty(&mut self, ty: store::Type, depth: usize) -> Type {
        if let Some(known) = self.types.get(&(ty, depth)) {
            return known.clone();
        }
        let raised = deep(|| self.new_type(ty, depth));
        self.types.insert((ty, depth), raised.clone());
        raised
    }

    fn new_type(&mut self, ty: store::Type, depth: usize) -> Type {
        let store = self.store;
        match store.ty(ty) {
            TypeNode::Base(_) => Type(Tree::new(Head::Base(ty), [])),
            TypeNode::Labeled(label, inner) => Type::labeled(self.label(label, depth), self.ty(inner, depth)),
            TypeNode::Pair(first, second) => Type::pair(self.ty(first, depth), self.ty(second, depth)),
            TypeNode::Sum(left, right) => Type::sum(self.ty(left, depth), self.ty(right, depth)),
            TypeNode::List(element) => Type::list(self.ty(element, depth)),
            TypeNode::Ref(cell) => Type::reference(self.ty(cell, depth)),
            TypeNode::Array(cell) => Type::array(self.ty(cell, depth)),
            TypeNode::Data(data, arguments) => {
                let arguments = store.arguments(arguments);
                let labels: Vec<Label> = arguments.labels.iter().map(|&label| self.label(label, depth)).collect();
                let types = arguments.types.iter().map(|&ty| self.ty(ty, depth));
                Type::declared(store.text(store.data()[data].name), labels, types)
            }
            TypeNode::Fun { param, latent, result } => {
                Type::function(self.ty(param, depth), self.label(latent, depth), self.ty(result, depth))
            }
            TypeNode::Forall { latent, body, .. } => {
                Type::forall(self.name_at(depth), self.label(latent, depth + 1), self.ty(body, depth + 1))
            }
            TypeNode::Constrained { constraints, latent, body } => {
                let raise =
                    |c: &store::Constraint| Constraint::new(self.label(c.lower, depth), self.label(c.upper, depth));
                let constraints: Vec<Constraint> = store.conjuncts(constraints).iter().map(raise).collect();
                Type::constrained(constraints, self.label(latent, depth), self.ty(body, depth))
            }
            TypeNode::Monad { from, to, value } => {
                Type::computation(self.label(from, depth), self.label(to, depth), self.ty(value, depth))
            }
            TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => Type::inferred(),
        }
    }

    fn label(&mut self, label: store::Label, depth: usize) -> Label {
        if let Some(known) = self.labels.get(&(label, depth)) {
            return known.clone();
        }
        let store = self.store;
        let mut fold = |operands: &[store::Label], combine: fn(Label, Label) -> Label| {
            deep(|| operands.iter().map(|&operand| self.label(operand, depth)).reduce(combine))
        };
        let raised = match store.label(label) {
            LabelNode::Const(_) if label == store::Label::TOP => Some(Label::top()),
            LabelNode::Const(element) => Some(constant(store, element)),
            LabelNode::Join(operands) => fold(operands, Label::join),
            LabelNode::Meet(operands) => fold(operands, Label::meet),
            LabelNode::Var(name) => self.free.get(name).map(Label::variable),
            LabelNode::Bound(index) => {
                depth.checked_sub(*index as usize + 1).map(|at| Label::variable(self.name_at(at)))
            }
            LabelNode::Hole | LabelNode::Error => None,
        };
        self.labels.entry((label, depth)).or_insert(raised.unwrap_or_else(Label::inferred)).clone()
    }

    /// `a` to `z`, then `a1` and so on, without the names of the free variables.
    fn name_at(&mut self, depth: usize) -> String {
        while self.bound.len() <= depth {
            let (letter, round) = (char::from(b'a' + (self.names_tried % 26) as u8), self.names_tried / 26);
            let name = if round == 0 { letter.to_string() } else { format!("{letter}{round}") };
            self.names_tried += 1;
            self.bound.extend(Some(name).filter(|name| !self.free.values().any(|free| free == name)));
        }
        self.bound[depth].clone()
    }
}

fn constant(store: &Store, element: &Element) -> Label {
    let component = |part: &Part<'_>| match part {
        Part::Name(name) => Label::named(name),
        Part::Set(names) => Label::set(names),
    };
    match store.lattice().parts(element).as_slice() {
        [only] => component(only),
        parts => Label::tuple(parts.iter().map(component)),
    }
}
