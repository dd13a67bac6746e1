//! The rule for each form of term.

use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::{Expr, Node, Primitive, Side};

use super::{Flow, Holder, Instance, Slot, Use};

impl Flow<'_> {
    /// Says how the values of a term come from those of its parts.
    pub(super) fn connect(&mut self, term @ (_, context): Instance, node: Node) {
        let (terms, own) = (&self.program.terms, Holder::Term(term));
        let (of, variable) = (|expr| Holder::Term((expr, context)), |binder| Holder::Variable(binder, context));
        match node {
            Node::Var(binder) => self.copy(variable(binder), own),
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => self.add(own, term),
            Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function) => {
                self.subscribe(of(function), Use::Call(term));
            }
            Node::Ascribe(inner, _) => self.copy(of(inner), own),
            Node::Let { binder, value, body } => {
                self.copy(of(value), variable(binder));
                self.copy(of(body), own);
            }
            Node::LetRec { group, body } => {
                terms.group(group).iter().for_each(|function| self.copy(of(function.value), variable(function.binder)));
                self.copy(of(body), own);
            }

            Node::Pair(left, right) => {
                self.build(term, [(Slot::Pair(Side::Left), left), (Slot::Pair(Side::Right), right)]);
            }
            Node::Inject { side, value, .. } => self.build(term, [(Slot::Sum(side), value)]),
            Node::List(items) => self.build(term, terms.items(items).iter().map(|&item| (Slot::Element, item))),
            Node::Cons(head, tail) => {
                self.build(term, [(Slot::Element, head)]);
                self.copy(of(tail), own);
            }
            Node::Construct { constructor, fields, .. } => {
                let fields = terms.items(fields).iter().enumerate();
                self.build(term, fields.map(|(position, &field)| (Slot::Field(constructor, position), field)));
            }
            Node::Project(side, pair) => self.subscribe(of(pair), Use::Read(Slot::Pair(side), own)),
            Node::Field { record, data, name } => {
                let position = self.program.store.data().position(data, name).unwrap_or_default();
                self.subscribe(of(record), Use::Read(Slot::Field(Constructor { data, index: 0 }, position), own));
            }

            Node::If { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|arm| self.copy(of(arm), own)),
            Node::Case { subject, left, on_left, right, on_right } => {
                for (side, binder, arm) in [(Side::Left, left, on_left), (Side::Right, right, on_right)] {
                    self.subscribe(of(subject), Use::Read(Slot::Sum(side), variable(binder)));
                    self.copy(of(arm), own);
                }
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                self.subscribe(of(subject), Use::Read(Slot::Element, variable(head)));
                self.copy(of(subject), variable(tail));
                [on_nil, on_cons].into_iter().for_each(|arm| self.copy(of(arm), own));
            }
            Node::Match { subject, arms } => {
                for arm in terms.arms(arms) {
                    let slots = arm.constructor.into_iter().flat_map(|own| (0..).map(move |at| Slot::Field(own, at)));
                    for (&binder, slot) in terms.binders(arm.fields).iter().zip(slots) {
                        self.subscribe(of(subject), Use::Read(slot, variable(binder)));
                    }
                    self.copy(of(arm.body), own);
                }
            }

            Node::New { value, .. } => self.allocate(term, Some(value)),
            Node::Deref(cell) => self.subscribe(of(cell), Use::Read(Slot::Contents, own)),
            Node::Assign(cell, value) => self.subscribe(of(cell), Use::Write(of(value))),
            Node::Primitive { op, operands, .. } => match (op, terms.items(operands)) {
                (Primitive::ArrayEmpty | Primitive::ArrayMake, operands) => {
                    self.allocate(term, operands.last().copied())
                }
                (Primitive::ArrayGet, &[array, _]) => self.subscribe(of(array), Use::Read(Slot::Contents, own)),
                (Primitive::ArraySet, &[array, _, value]) => self.subscribe(of(array), Use::Write(of(value))),
                _ => {}
            },

            // These give plain data, or are not part of an explicit program of FG.
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) => {}
            Node::Unary(..) | Node::Binary(..) | Node::Send { .. } | Node::Release { .. } | Node::Invoke { .. } => {}
            Node::Lb(..) | Node::Unlabel(_) | Node::ToLabeled(_) | Node::Ret(_) | Node::Bind { .. } | Node::At(..) => {}
            Node::Surface(_) | Node::Error => {}
        }
    }

    fn build(&mut self, data: Instance, parts: impl IntoIterator<Item = (Slot, Expr)>) {
        for (slot, part) in parts {
            self.copy(Holder::Term((part, data.1)), Holder::Part(data, slot));
            self.subscribe(Holder::Part(data, slot), Use::Build(data));
        }
    }

    fn allocate(&mut self, cell: Instance, contents: Option<Expr>) {
        self.add(Holder::Term(cell), cell);
        self.build(cell, contents.map(|value| (Slot::Contents, value)));
    }
}
