//! Following a type into the fields of declared types, without adding to the store, which threads share.

use std::rc::Rc;

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Label, LabelNode, Store, Symbol, Type, TypeNode};

use super::Nested;

/// A type, with what the parameters stand for if it is part of a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    /// Never a parameter that has an argument.
    ty: Type,
    scope: Option<Rc<Nested<Scope>>>,
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Scope {
    labels: Vec<(Symbol, Option<Element>)>,
    types: Vec<Instance>,
}

impl Instance {
    /// A type that is outside any declaration.
    pub fn new(ty: Type) -> Self {
        Self { ty, scope: None }
    }

    /// The type as it is written.
    pub fn ty(&self) -> Type {
        self.ty
    }

    /// The instance of `part`, which is written inside this type.
    #[must_use]
    pub fn part(&self, store: &Store, part: Type) -> Self {
        let summary = store.summary(part);
        match (store.ty(part), &self.scope) {
            (TypeNode::Parameter(position), Some(scope)) if let Some(argument) = scope.types.get(position as usize) => {
                argument.clone()
            }
            _ if !summary.has_parameter && !summary.has_variables() => Self::new(part),
            _ => Self { ty: part, scope: self.scope.clone() },
        }
    }

    /// The types of the fields of `constructor`, if this is its declared type.
    pub fn fields(&self, store: &Store, constructor: Constructor) -> Option<Vec<Self>> {
        let TypeNode::Data(data, arguments) = store.ty(self.ty) else { return None };
        let variant = store.data().variant(constructor).filter(|_| constructor.data == data)?;
        let arguments = store.arguments(arguments);
        let labels = store.data()[data].labels.iter().zip(&arguments.labels);
        let scope = Scope {
            labels: labels.map(|(&name, &label)| (name, self.element(store, label))).collect(),
            types: arguments.types.iter().map(|&argument| self.part(store, argument)).collect(),
        };
        let inside = Self { ty: self.ty, scope: Some(Rc::new(Nested::new(scope))) };
        Some(variant.fields.iter().map(|field| inside.part(store, field.ty)).collect())
    }

    /// The element of the lattice that `label`, which is written inside this type, stands for.
    pub fn element(&self, store: &Store, label: Label) -> Option<Element> {
        if let Some(element) = store.element(label) {
            return Some(element.clone());
        }
        let (lattice, operand) = (store.lattice(), |&label: &Label| deep(|| self.element(store, label)));
        match store.label(label) {
            LabelNode::Var(name) => self.scope.as_ref()?.labels.iter().find(|(own, _)| own == name)?.1.clone(),
            LabelNode::Join(parts) => {
                parts.iter().try_fold(lattice.bottom(), |all, part| Some(lattice.join(&all, &operand(part)?)))
            }
            LabelNode::Meet(parts) => {
                parts.iter().try_fold(lattice.top(), |all, part| Some(lattice.meet(&all, &operand(part)?)))
            }
            LabelNode::Const(_) | LabelNode::Bound(_) | LabelNode::Hole | LabelNode::Error => None,
        }
    }
}
