//! The one traversal of terms. Only this file knows each form's children, binders and annotations.

use smallvec::SmallVec;

use super::node::{Node, Surface};
use super::parts::{Arm, Arms, Binder, Binders, Clause, Clauses, Expr, Group, Items, Recursive};
use super::table::Terms;
use crate::store::{Constraints, Label, Type};

/// One part of a node.
#[derive(Debug)]
pub enum Part<'n> {
    Child(&'n mut Expr),
    /// The scope of a variable starts. It covers the children up to its `Unbind`.
    Bind(&'n mut Binder),
    Unbind(Binder),
    Use(&'n mut Binder),
    Type(&'n mut Type),
    Label(&'n mut Label),
    Constraints(&'n mut Constraints),
}

/// How a list of type `L` is read from the table, and how one is added.
type Access<L, T> = (fn(&Terms, L) -> &[T], fn(&mut Terms, &[T]) -> L);

/// A table that a traversal reads lists from, and perhaps writes the changed ones to.
trait Table {
    fn terms(&self) -> &Terms;
    fn writable(&mut self) -> Option<&mut Terms>;

    /// Shows `visit` a copy of a list, and makes that the list if it has changed.
    #[inline]
    fn list<L: Copy, T: Copy + PartialEq>(
        &mut self,
        list: &mut L,
        (read, add): Access<L, T>,
        visit: impl FnOnce(&mut Self, &mut [T]),
    ) {
        let mut copy: SmallVec<[T; 4]> = SmallVec::from_slice(read(self.terms(), *list));
        visit(self, &mut copy);
        if let Some(terms) = self.writable().filter(|terms| read(terms, *list) != &*copy) {
            *list = add(terms, &copy);
        }
    }

    fn items(&mut self, items: &mut Items, visit: &mut impl FnMut(Part<'_>)) {
        self.list(items, (Terms::items, Terms::add_items), |_, items| {
            items.iter_mut().map(Part::Child).for_each(visit)
        });
    }

    fn scope<'c>(
        &mut self,
        binders: &mut Binders,
        children: impl Iterator<Item = &'c mut Expr>,
        visit: &mut impl FnMut(Part<'_>),
    ) {
        self.list(binders, (Terms::binders, Terms::add_binders), |_, binders| {
            binders.iter_mut().for_each(|binder| visit(Part::Bind(binder)));
            children.for_each(|child| visit(Part::Child(child)));
            binders.iter().rev().for_each(|&binder| visit(Part::Unbind(binder)));
        });
    }

    fn arms(&mut self, arms: &mut Arms, visit: &mut impl FnMut(Part<'_>)) {
        self.list(arms, (Terms::arms, Terms::add_arms), |this, arms| {
            for Arm { constructor: _, fields, body } in arms {
                this.scope(fields, [body].into_iter(), visit);
            }
        });
    }

    /// A pattern is no part: a pass that changes its binders or annotations makes a new one.
    fn clauses(&mut self, clauses: &mut Clauses, visit: &mut impl FnMut(Part<'_>)) {
        self.list(clauses, (Terms::clauses, Terms::add_clauses), |this, clauses| {
            for Clause { pattern: _, binders, guard, body } in clauses {
                this.scope(binders, guard.iter_mut().chain([body]), visit);
            }
        });
    }

    fn group(&mut self, group: &mut Group, body: &mut Expr, visit: &mut impl FnMut(Part<'_>)) {
        self.list(group, (Terms::group, Terms::add_group), |_, group: &mut [Recursive]| {
            group.iter_mut().for_each(|function| visit(Part::Type(&mut function.ty)));
            group.iter_mut().for_each(|function| visit(Part::Bind(&mut function.binder)));
            group.iter_mut().for_each(|function| visit(Part::Child(&mut function.value)));
            visit(Part::Child(body));
            group.iter().rev().for_each(|function| visit(Part::Unbind(function.binder)));
        });
    }
}

impl Table for &Terms {
    fn terms(&self) -> &Terms {
        self
    }

    fn writable(&mut self) -> Option<&mut Terms> {
        None
    }
}

impl Table for &mut Terms {
    fn terms(&self) -> &Terms {
        self
    }

    fn writable(&mut self) -> Option<&mut Terms> {
        Some(self)
    }
}

impl Node {
    #[inline]
    fn traverse(&mut self, mut table: impl Table, visit: &mut impl FnMut(Part<'_>)) {
        use Part::{Child, Constraints, Label, Type, Use};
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
            Self::List(items) => table.items(items, visit),
            Self::Construct { constructor: _, ty, fields } => {
                visit(Type(ty));
                table.items(fields, visit);
            }
            Self::Primitive { op, cell, operands } => {
                if op.has_cell() {
                    visit(Type(cell));
                }
                table.items(operands, visit);
            }
            Self::Field { record, data: _, name: _ } => visit(Child(record)),
            Self::Match { subject, arms } => {
                visit(Child(subject));
                table.arms(arms, visit);
            }
            Self::Send { channel: _, value } => visit(Child(value)),
            Self::Release { release: _, parameters, body } => table.scope(parameters, [body].into_iter(), visit),
            Self::Invoke { release: _, binder, arguments } => {
                visit(Use(binder));
                table.items(arguments, visit);
            }
            Self::Surface(Surface::Raise { exception: _, fields }) => table.items(fields, visit),
            Self::Surface(Surface::Match { form: _, subject, clauses } | Surface::Try { body: subject, clauses }) => {
                visit(Child(subject));
                table.clauses(clauses, visit);
            }
            Self::Surface(Surface::Update { record, data: _, name: _, value }) => scope(visit, [], [record, value]),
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
            Self::LetRec { group, body } => table.group(group, body, visit),
        }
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
    /// Shows each part of `node`, in the order of the text. What `visit` changes is dropped.
    #[inline]
    pub fn visit(&self, mut node: Node, mut visit: impl FnMut(Part<'_>)) {
        node.traverse(self, &mut visit);
    }

    /// `node` with what `change` does to each of its parts.
    #[inline]
    pub fn map(&mut self, mut node: Node, mut change: impl FnMut(Part<'_>)) -> Node {
        node.traverse(self, &mut change);
        node
    }

    /// `node` with `change` applied to the types written on it.
    pub fn map_types(&mut self, node: Node, mut change: impl FnMut(Type) -> Type) -> Node {
        self.map(node, |part| {
            if let Part::Type(ty) = part {
                *ty = change(*ty);
            }
        })
    }

    /// Reports the children of `node`, and the variables that it binds and uses.
    #[inline]
    pub fn for_each_event(&self, node: Node, mut report: impl FnMut(Event)) {
        self.visit(node, |part| match part {
            Part::Child(child) => report(Event::Node(*child)),
            Part::Bind(binder) => report(Event::Bind(*binder)),
            Part::Unbind(binder) => report(Event::Unbind(binder)),
            Part::Use(binder) => report(Event::Use(*binder)),
            Part::Type(_) | Part::Label(_) | Part::Constraints(_) => {}
        });
    }

    /// Reports the terms right inside `expr`, from left to right.
    #[inline]
    pub fn for_each_child(&self, expr: Expr, mut report: impl FnMut(Expr)) {
        self.visit(self[expr], |part| {
            if let Part::Child(child) = part {
                report(*child);
            }
        });
    }

    /// The terms right inside `expr`, from left to right.
    pub fn children(&self, expr: Expr) -> SmallVec<[Expr; 3]> {
        let mut children = SmallVec::new();
        self.for_each_child(expr, |child| children.push(child));
        children
    }

    /// `root` and every node under it, parents first and from left to right.
    pub fn descendants(&self, root: Expr) -> impl Iterator<Item = Expr> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            let first = pending.len();
            self.for_each_child(expr, |child| pending.push(child));
            pending[first..].reverse();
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

    /// `node` with `children` in place of its own. It may be of the table that [`Self::with_binders_only`] made this from.
    pub fn with_children(&mut self, node: Node, children: &[Expr]) -> Node {
        let mut children = children.iter().copied();
        self.map(node, |part| {
            if let Part::Child(child) = part {
                *child = children.next().unwrap_or(*child);
            }
        })
    }
}
