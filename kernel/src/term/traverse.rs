//! The one traversal of terms. Only [`Node::visit`] knows each form's children, binders and annotations.

use smallvec::SmallVec;

use super::node::{Binder, Expr, Items, Node};
use super::table::Terms;
use crate::store::{Constraints, Label, Type};

/// One part of a node.
#[derive(Debug)]
pub enum Part<'n> {
    Child(&'n mut Expr),
    /// Any number of children, kept in the table.
    Children(&'n mut Items),
    /// The scope of a variable starts. It covers the children up to its `Unbind`.
    Bind(&'n mut Binder),
    Unbind(Binder),
    Use(&'n mut Binder),
    Type(&'n mut Type),
    Label(&'n mut Label),
    Constraints(&'n mut Constraints),
}

impl Node {
    /// Gives each part of this node, in the order of the text.
    #[inline]
    pub fn visit(&mut self, mut visit: impl FnMut(Part<'_>)) {
        use Part::{Child, Children, Constraints, Label, Type, Use};
        let visit = &mut visit;
        match self {
            Self::Unit | Self::Int(_) | Self::Bool(_) | Self::Str(_) | Self::Error => {}
            Self::Var(binder) => visit(Use(binder)),
            Self::Lam { param, ty, latent, body } => {
                visit(Type(ty));
                visit(Label(latent));
                scope(visit, [param], [body]);
            }
            Self::LabelLam { variable: _, latent: label, body } | Self::Lb(label, body) | Self::At(label, body) => {
                visit(Label(label));
                visit(Child(body));
            }
            Self::ConstraintLam { constraints, latent, body } => {
                visit(Constraints(constraints));
                visit(Label(latent));
                visit(Child(body));
            }
            Self::LabelApp(function, label) => {
                visit(Child(function));
                visit(Label(label));
            }
            Self::ConstraintApp(operand)
            | Self::Project(_, operand)
            | Self::Unary(_, operand)
            | Self::Deref(operand)
            | Self::Unlabel(operand)
            | Self::ToLabeled(operand)
            | Self::Ret(operand) => visit(Child(operand)),
            Self::App(left, right)
            | Self::Pair(left, right)
            | Self::Cons(left, right)
            | Self::Binary(_, left, right)
            | Self::Assign(left, right) => scope(visit, [], [left, right]),
            Self::Inject { side: _, other: ty, value } | Self::New { cell: ty, value } => {
                visit(Type(ty));
                visit(Child(value));
            }
            Self::Ascribe(value, ty) => {
                visit(Child(value));
                visit(Type(ty));
            }
            Self::Nil(element) => visit(Type(element)),
            Self::List(items) => visit(Children(items)),
            Self::If { form: _, condition, then, otherwise } => scope(visit, [], [condition, then, otherwise]),
            Self::Case { subject, left, on_left, right, on_right } => {
                visit(Child(subject));
                scope(visit, [left], [on_left]);
                scope(visit, [right], [on_right]);
            }
            Self::ListCase { subject, on_nil, head, tail, on_cons } => {
                scope(visit, [], [subject, on_nil]);
                scope(visit, [head, tail], [on_cons]);
            }
            Self::Let { binder, value, body } | Self::Bind { binder, value, body } => {
                visit(Child(value));
                scope(visit, [binder], [body]);
            }
            Self::LetRec { binder, ty, value, body } => {
                visit(Type(ty));
                scope(visit, [binder], [value, body]);
            }
        }
    }

    /// This node with `change` applied to the types written on it.
    #[must_use]
    pub fn map_types(mut self, mut change: impl FnMut(Type) -> Type) -> Self {
        self.visit(|part| {
            if let Part::Type(ty) = part {
                *ty = change(*ty);
            }
        });
        self
    }
}

/// Gives `children`, which are in the scope of `binders`.
#[inline]
fn scope<const B: usize, const C: usize>(
    visit: &mut impl FnMut(Part<'_>),
    binders: [&mut Binder; B],
    children: [&mut Expr; C],
) {
    let binders = binders.map(|binder| {
        visit(Part::Bind(binder));
        *binder
    });
    children.into_iter().for_each(|child| visit(Part::Child(child)));
    binders.into_iter().rev().for_each(|binder| visit(Part::Unbind(binder)));
}

/// What a walk over a term meets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A node, before anything inside it.
    Node(Expr),
    Bind(Binder),
    Unbind(Binder),
    Use(Binder),
}

impl Terms {
    /// Reports the children of `node`, and the variables that it binds and uses.
    #[inline]
    pub fn for_each_event(&self, mut node: Node, mut report: impl FnMut(Event)) {
        node.visit(|part| match part {
            Part::Child(child) => report(Event::Node(*child)),
            Part::Children(items) => self.items(*items).iter().for_each(|&child| report(Event::Node(child))),
            Part::Bind(binder) => report(Event::Bind(*binder)),
            Part::Unbind(binder) => report(Event::Unbind(binder)),
            Part::Use(binder) => report(Event::Use(*binder)),
            Part::Type(_) | Part::Label(_) | Part::Constraints(_) => {}
        });
    }

    /// The terms right inside `expr`, from left to right.
    pub fn children(&self, expr: Expr) -> SmallVec<[Expr; 3]> {
        let mut children = SmallVec::new();
        self.for_each_event(self[expr], |event| {
            if let Event::Node(child) = event {
                children.push(child);
            }
        });
        children
    }

    /// `root` and every node under it, parents first and from left to right.
    pub fn descendants(&self, root: Expr) -> impl Iterator<Item = Expr> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(self.children(expr).into_iter().rev());
            Some(expr)
        })
    }

    /// Every node, scope and use of a variable in `root`, in the order of the text.
    pub fn events(&self, root: Expr) -> impl Iterator<Item = Event> {
        let mut pending = vec![Event::Node(root)];
        std::iter::from_fn(move || {
            let event = pending.pop()?;
            if let Event::Node(expr) = event {
                let first = pending.len();
                self.for_each_event(self[expr], |inside| pending.push(inside));
                pending[first..].reverse();
            }
            Some(event)
        })
    }

    /// `node`, which may be of another table, with `children` of this one in place of its own.
    pub fn with_children(&mut self, mut node: Node, mut children: &[Expr]) -> Node {
        node.visit(|part| {
            if let Part::Child(child) = part {
                *child = children.split_off_first().copied().unwrap_or(*child);
            } else if let Part::Children(items) = part {
                *items = self.add_items(children.split_off(..(items.end - items.start) as usize).unwrap_or_default());
            }
        });
        node
    }
}
