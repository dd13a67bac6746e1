//! Labels and constraints.

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::store;
use flowgrain_kernel::store::{Constraints, LabelNode};
use flowgrain_syntax::print::{TooLarge, TypePrinter, cut_short};

use super::Typing;

/// How many bytes of a type or label `Display` shows.
pub(super) const BRIEF: usize = 240;

/// The names of the `forall`s that a walk has gone under, innermost last.
#[derive(Clone)]
pub(super) struct Binders<'a> {
    pub(super) typing: Typing<'a>,
    pub(super) names: Arc<[Arc<str>]>,
}

impl<'a> Binders<'a> {
    pub(super) fn none(typing: Typing<'a>) -> Self {
        Self { typing, names: Arc::default() }
    }

    pub(super) fn label(&self, label: store::Label) -> Label<'a> {
        Label { binders: self.clone(), label }
    }

    pub(super) fn printer<'p>(&'p self, ty: store::Type, out: &'p mut String, most: usize) -> TypePrinter<'p> {
        let printer = TypePrinter::new(self.typing.store(), self.typing.program().calculus, out, most);
        if self.names.is_empty() {
            printer
        } else {
            printer.under(self.names.iter().map(|name| name.to_string()).collect(), ty)
        }
    }

    pub(super) fn brief(
        &self,
        ty: store::Type,
        print: impl FnOnce(&mut TypePrinter<'_>) -> Result<(), TooLarge>,
    ) -> String {
        cut_short(BRIEF, |text| print(&mut self.printer(ty, text, BRIEF)))
    }
}

/// A label. `Display` prints it in the language's syntax, cut short with `…` past 240 bytes.
#[derive(Clone)]
pub struct Label<'a> {
    binders: Binders<'a>,
    label: store::Label,
}

/// The outermost constructor of a [`Label`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum LabelForm<'a> {
    /// An element of the lattice.
    #[non_exhaustive]
    Element {
        /// The element as it is written, such as `H`, `{Ann, Ben}` or `(H, {})`.
        name: String,
    },
    /// A label variable.
    #[non_exhaustive]
    Variable {
        /// Its name, without the quote.
        name: String,
    },
    /// `a \/ b`.
    #[non_exhaustive]
    Join {
        /// Two or more labels.
        operands: Vec<Label<'a>>,
    },
    /// `a /\ b`.
    #[non_exhaustive]
    Meet {
        /// Two or more labels.
        operands: Vec<Label<'a>>,
    },
    /// A part of a rejected program that has no label.
    Unknown,
}

impl<'a> Label<'a> {
    pub(super) fn new(typing: Typing<'a>, label: store::Label) -> Self {
        Binders::none(typing).label(label)
    }

    /// What kind of label it is, with its parts.
    pub fn form(&self) -> LabelForm<'a> {
        let store = self.binders.typing.store();
        let all = |labels: &[store::Label]| labels.iter().map(|&label| self.binders.label(label)).collect();
        match store.label(self.label) {
            LabelNode::Const(element) => LabelForm::Element { name: store.lattice().show(element) },
            LabelNode::Var(name) => LabelForm::Variable { name: store.text(*name).to_owned() },
            LabelNode::Bound(index) => match self.binders.names.iter().rev().nth(*index as usize) {
                Some(name) => LabelForm::Variable { name: name.to_string() },
                None => LabelForm::Unknown,
            },
            LabelNode::Join(operands) => LabelForm::Join { operands: all(operands) },
            LabelNode::Meet(operands) => LabelForm::Meet { operands: all(operands) },
            LabelNode::Hole | LabelNode::Error => LabelForm::Unknown,
        }
    }

    /// Whether it is the least element of the lattice: what everyone may see.
    pub fn is_bottom(&self) -> bool {
        self.label == store::Label::BOT
    }

    /// Whether this label is at or below `other`. `None` unless both are elements of one program's lattice.
    pub fn flows_to(&self, other: &Label<'_>) -> Option<bool> {
        let (own, others) = (self.binders.typing.store(), other.binders.typing.store());
        let (lower, upper) = (own.element(self.label)?, others.element(other.label)?);
        Arc::ptr_eq(own.lattice(), others.lattice()).then(|| own.lattice().leq(lower, upper))
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.binders.brief(store::Type::UNIT, |printer| printer.label(self.label)))
    }
}

impl fmt::Debug for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Label({self})")
    }
}

/// `lower <= upper`.
#[derive(Clone, Debug)]
pub struct Constraint<'a> {
    lower: Label<'a>,
    upper: Label<'a>,
}

impl<'a> Constraint<'a> {
    pub(super) fn all(typing: Typing<'a>, all: Constraints, view: impl Fn(store::Label) -> Label<'a>) -> Vec<Self> {
        typing
            .store()
            .conjuncts(all)
            .iter()
            .map(|each| Self { lower: view(each.lower), upper: view(each.upper) })
            .collect()
    }

    /// The label that must be at or below the other.
    pub fn lower(&self) -> &Label<'a> {
        &self.lower
    }

    /// The label that must be at or above the other.
    pub fn upper(&self) -> &Label<'a> {
        &self.upper
    }
}
