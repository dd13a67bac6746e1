//! The tables that give equal names, labels and types equal handles.

use std::sync::Arc;

use smallvec::SmallVec;

use super::data::DataTable;
use super::label::{Constraint, Constraints, Label, LabelNode};
use super::summary::Summary;
use super::symbol::Symbol;
use super::types::{ArgumentList, Arguments, Base, Data, Type, TypeNode, TypePart};
use crate::calculus::Calculus;
use crate::handle::{HomeInterner, Interner};
use crate::lattice::{Element, Lattice};

/// How many operands of a join or a meet count as one node: each takes much less memory than a node does.
const OPERANDS_PER_NODE: usize = 4;

/// The lattice of a program, and the tables behind its handles. Tables only grow, so a handle stays good in a clone.
#[derive(Clone, Debug)]
pub struct Store {
    lattice: Arc<Lattice>,
    symbols: Interner<Arc<str>>,
    labels: Interner<LabelNode>,
    label_summaries: Vec<Summary>,
    constraints: HomeInterner<Arc<[Constraint]>>,
    arguments: Interner<Arc<ArgumentList>>,
    pub(super) data: Arc<DataTable>,
    types: HomeInterner<TypeNode>,
    type_summaries: Vec<Summary>,
    /// The operands of all joins and meets, the sides of all constraints, and all arguments.
    operand_count: usize,
}

impl Store {
    pub fn new(lattice: Arc<Lattice>) -> Self {
        let mut store = Self {
            lattice,
            symbols: Interner::default(),
            labels: Interner::default(),
            label_summaries: Vec::new(),
            constraints: HomeInterner::default(),
            arguments: Interner::default(),
            data: Arc::default(),
            types: HomeInterner::default(),
            type_summaries: Vec::new(),
            operand_count: 0,
        };
        store.symbol("_");
        store.add_fixed_labels();
        store.add_fixed_types();
        store
    }

    pub fn lattice(&self) -> &Arc<Lattice> {
        &self.lattice
    }

    pub fn symbol(&mut self, text: &str) -> Symbol {
        self.find_symbol(text).unwrap_or_else(|| Symbol::from_index(self.symbols.push(text.into())))
    }

    pub fn find_symbol(&self, text: &str) -> Option<Symbol> {
        self.symbols.find(text).map(Symbol::from_index)
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        &self.symbols.items()[symbol.index()]
    }

    pub fn symbol_count(&self) -> usize {
        self.symbols.items().len()
    }

    /// The size of the tables, to hold against the limit on nodes.
    pub fn node_count(&self) -> usize {
        self.label_summaries.len() + self.type_summaries.len() + self.operand_count / OPERANDS_PER_NODE
    }
}

impl Store {
    fn add_fixed_labels(&mut self) {
        // Pushed rather than interned: in a lattice of one label, bottom is top.
        let (bottom, top) = (self.lattice.bottom(), self.lattice.top());
        for node in [LabelNode::Const(bottom), LabelNode::Const(top), LabelNode::Hole, LabelNode::Error] {
            self.push_label(node);
        }
    }

    fn push_label(&mut self, node: LabelNode) -> Label {
        let summary = match &node {
            LabelNode::Const(_) => Summary::LEAF,
            LabelNode::Var(name) => Summary::free(*name),
            LabelNode::Bound(index) => Summary::bound(*index),
            LabelNode::Join(operands) | LabelNode::Meet(operands) => {
                self.operand_count += operands.len();
                operands.iter().fold(Summary::LEAF, |all, &operand| all.and(self.label_summary(operand)))
            }
            LabelNode::Hole => Summary::HOLE,
            LabelNode::Error => Summary::ERROR,
        };
        self.label_summaries.push(summary);
        Label::from_index(self.labels.push(node))
    }

    pub(super) fn intern_label(&mut self, node: LabelNode) -> Label {
        self.labels.find(&node).map_or_else(|| self.push_label(node), Label::from_index)
    }

    #[inline]
    pub fn label(&self, label: Label) -> &LabelNode {
        &self.labels.items()[label.index()]
    }

    #[inline]
    pub fn label_summary(&self, label: Label) -> Summary {
        self.label_summaries[label.index()]
    }

    pub fn constant(&mut self, element: Element) -> Label {
        self.intern_label(LabelNode::Const(element))
    }

    pub fn variable(&mut self, name: Symbol) -> Label {
        self.intern_label(LabelNode::Var(name))
    }

    pub fn bound(&mut self, index: u32) -> Label {
        self.intern_label(LabelNode::Bound(index))
    }

    /// The element that `label` is, if it has no variables.
    #[inline]
    pub fn element(&self, label: Label) -> Option<&Element> {
        match self.label(label) {
            LabelNode::Const(element) => Some(element),
            _ => None,
        }
    }

    /// The conjunction of `constraints`. With none it is `⊥ ⊑ ⊤`, since the syntax has no empty one.
    pub fn conjunction(&mut self, constraints: &[Constraint]) -> Constraints {
        let truth = [Constraint { lower: Label::BOT, upper: Label::TOP }];
        let constraints = if constraints.is_empty() { &truth } else { constraints };
        let home = constraints.iter().map(|it| it.lower.max(it.upper).index()).max().unwrap_or(0);
        let index = self.constraints.find(home, constraints).unwrap_or_else(|| {
            self.operand_count += OPERANDS_PER_NODE + 2 * constraints.len();
            self.constraints.push(home, constraints.into())
        });
        Constraints::from_index(index)
    }

    pub fn conjuncts(&self, constraints: Constraints) -> &Arc<[Constraint]> {
        &self.constraints.items()[constraints.index()]
    }

    pub fn constraints_summary(&self, constraints: Constraints) -> Summary {
        let sides = self.conjuncts(constraints).iter().flat_map(|constraint| [constraint.lower, constraint.upper]);
        sides.fold(Summary::EMPTY, |all, label| all.and(self.label_summary(label)))
    }
}

impl Store {
    fn add_fixed_types(&mut self) {
        let bases = [Base::Unit, Base::Int, Base::Bool, Base::String].map(TypeNode::Base);
        for node in bases.into_iter().chain([TypeNode::Hole, TypeNode::Error]) {
            self.intern(node);
        }
    }

    #[inline]
    pub fn ty(&self, ty: Type) -> TypeNode {
        self.types.items()[ty.index()]
    }

    #[inline]
    pub fn summary(&self, ty: Type) -> Summary {
        self.type_summaries[ty.index()]
    }

    pub fn intern(&mut self, node: TypeNode) -> Type {
        let home = home_of(node);
        if let Some(index) = self.types.find(home, &node) {
            return Type::from_index(index);
        }
        let mut summary = self.summary_of(node);
        if let TypeNode::Forall { .. } = node {
            summary.binders_needed = summary.binders_needed.saturating_sub(1);
        }
        self.type_summaries.push(summary);
        Type::from_index(self.types.push(home, node))
    }

    fn summary_of(&self, mut node: TypeNode) -> Summary {
        let (mut own, mut inside) = (Summary::EMPTY, Summary::EMPTY);
        node.visit(|part, _| match part {
            TypePart::Type(ty) => inside = inside.and(self.summary(*ty)),
            TypePart::Label(label) => own = own.and(self.label_summary(*label)),
            TypePart::Constraints(constraints) => own = own.and(self.constraints_summary(*constraints)),
            TypePart::Arguments(arguments) => {
                let ArgumentList { labels, types } = &**self.arguments(*arguments);
                own = labels.iter().fold(own, |all, &label| all.and(self.label_summary(label)));
                inside = types.iter().fold(inside, |all, &ty| all.and(self.summary(ty)));
            }
        });
        own.size = own.size.max(1);
        own.has_hole |= node == TypeNode::Hole;
        own.has_error |= node == TypeNode::Error;
        own.has_parameter |= matches!(node, TypeNode::Parameter(_));
        own.and(inside)
    }

    pub fn intern_arguments(&mut self, list: ArgumentList) -> Arguments {
        let index = self.arguments.find(&list).unwrap_or_else(|| {
            self.operand_count += OPERANDS_PER_NODE + list.labels.len() + list.types.len();
            self.arguments.push(list.into())
        });
        Arguments::from_index(index)
    }

    pub fn arguments(&self, arguments: Arguments) -> &Arc<ArgumentList> {
        &self.arguments.items()[arguments.index()]
    }

    /// `data labels types`, without FG's label.
    pub fn applied(&mut self, data: Data, labels: Vec<Label>, types: Vec<Type>) -> Type {
        let arguments = self.intern_arguments(ArgumentList { labels, types });
        self.intern(TypeNode::Data(data, arguments))
    }

    /// The types right inside `node`. Those of a declared type are its arguments.
    #[inline]
    pub fn children(&self, mut node: TypeNode) -> smallvec::IntoIter<[Type; 2]> {
        let mut children = SmallVec::new();
        node.visit(|part, _| match part {
            TypePart::Type(child) => children.push(*child),
            TypePart::Arguments(arguments) => children.extend_from_slice(&self.arguments(*arguments).types),
            TypePart::Label(_) | TypePart::Constraints(_) => {}
        });
        children.into_iter()
    }

    /// `node` with `children` in place of its own.
    pub fn with_children(&mut self, mut node: TypeNode, children: &[Type]) -> TypeNode {
        let mut rest = children.iter().copied();
        node.visit(|part, _| match part {
            TypePart::Type(child) => *child = rest.next().unwrap_or(*child),
            TypePart::Arguments(arguments) => {
                let labels = self.arguments(*arguments).labels.clone();
                *arguments = self.intern_arguments(ArgumentList { labels, types: children.to_vec() });
            }
            TypePart::Label(_) | TypePart::Constraints(_) => {}
        });
        node
    }

    /// `Labeled label ty`, which in FG is `ty^label`.
    pub fn labeled(&mut self, label: Label, ty: Type) -> Type {
        self.intern(TypeNode::Labeled(label, ty))
    }

    pub fn monad(&mut self, from: Label, to: Label, value: Type) -> Type {
        self.intern(TypeNode::Monad { from, to, value })
    }

    /// `ty` without the outer label that every type of FG and FG⁻ has.
    pub fn shape_of(&self, calculus: Calculus, ty: Type) -> Type {
        self.as_labeled(ty).filter(|_| !calculus.is_monadic()).map_or(ty, |(_, shape)| shape)
    }

    /// The label of a `Labeled` type, and what it labels.
    #[inline]
    pub fn as_labeled(&self, ty: Type) -> Option<(Label, Type)> {
        let TypeNode::Labeled(label, inner) = self.ty(ty) else { return None };
        Some((label, inner))
    }

    /// The label `ℓ` of `A^ℓ` or of `Labeled ℓ τ`.
    pub fn outer_label(&self, ty: Type) -> Label {
        self.as_labeled(ty).map_or(Label::ERROR, |(label, _)| label)
    }
}

/// The newest type right inside `node`.
#[inline]
fn home_of(mut node: TypeNode) -> usize {
    let mut newest = 0;
    node.visit(|part, _| {
        if let TypePart::Type(ty) = part {
            newest = newest.max(ty.index());
        }
    });
    newest
}
