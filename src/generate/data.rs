//! Making values of declared types, and taking them apart.

use flowgrain_kernel::store::{ArgumentList, Arguments, Constructor, Data, Label, Type, TypeNode};
use flowgrain_kernel::term::{Arm, Expr, Node};

use super::generator::{Generator, Mode};
use super::scope::Origin;

impl Generator {
    /// The constructors of `data`, in the order declared.
    pub(super) fn constructors(&self, data: Data) -> Vec<Constructor> {
        (0..self.store.data()[data].variants.len() as u32).map(|index| Constructor { data, index }).collect()
    }

    /// The types of a constructor's fields, with `shared` joined into those that share their holder's label.
    pub(super) fn fields(&mut self, constructor: Constructor, arguments: Arguments, shared: Label) -> Vec<Type> {
        let table = self.store.data().clone();
        let instance = |ty| {
            let instance = self.store.instance(self.calculus, ty, constructor.data, arguments);
            if self.store.is_shared(ty) { self.taint(instance, shared) } else { instance }
        };
        table[constructor].fields.iter().map(|field| field.ty).map(instance).collect()
    }

    /// Whether `constructor` can make a value labelled `label` from operands that stand in `mode`.
    pub(super) fn can_construct(
        &mut self,
        constructor: Constructor,
        arguments: Arguments,
        label: Label,
        mode: Mode,
    ) -> bool {
        self.fields(constructor, arguments, label).into_iter().all(|field| self.inhabited(field, mode))
    }

    pub(super) fn construct(
        &mut self,
        data: Data,
        arguments: Arguments,
        label: Label,
        mode: Mode,
        size: usize,
    ) -> Node {
        let mut possible = self.constructors(data);
        possible.retain(|&constructor| self.can_construct(constructor, arguments, label, mode));
        // The first of them ends a tree.
        possible.truncate(if size == 0 { 1 } else { usize::MAX });
        let Some(constructor) = self.dice.pick(&possible) else { return Node::Error };
        let types = self.fields(constructor, arguments, label);
        let fields: Vec<Expr> = types.iter().map(|&ty| self.term(ty, mode, size / (types.len() + 1))).collect();
        let ty = self.build(Label::BOT, TypeNode::Data(data, arguments));
        Node::Construct { constructor, ty, fields: self.terms.add_items(&fields) }
    }

    /// A `match` whose arms come in any order, now and then with one for the rest.
    pub(super) fn match_on(
        &mut self,
        subject: Expr,
        (data, arguments): (Data, Arguments),
        goal: Type,
        mode: Mode,
        size: usize,
    ) -> Node {
        let (mut left, mut arms) = (self.constructors(data), Vec::new());
        let size = size / (left.len() + 1);
        while !left.is_empty() {
            let is_rest = !arms.is_empty() && self.dice.chance(25);
            let constructor = (!is_rest).then(|| left.remove(self.dice.below(left.len())));
            let types = constructor.map_or_else(Vec::new, |own| self.fields(own, arguments, Label::BOT));
            let depth = self.scope.depth();
            // Two variables of one pattern cannot have the same name.
            let binders: Vec<_> = types.into_iter().map(|ty| self.binder(ty)).collect();
            binders.iter().for_each(|&binder| _ = self.reveal(binder, Origin::Other));
            let body = self.joinable(goal, mode, size);
            self.leave(depth);
            arms.push(Arm { constructor, fields: self.terms.add_binders(&binders), body });
            if is_rest {
                break;
            }
        }
        Node::Match { subject, arms: self.terms.add_arms(&arms) }
    }

    /// Arguments that make a subtype if `down`, or else a supertype.
    pub(super) fn vary_arguments(&mut self, data: Data, arguments: Arguments, down: bool) -> Arguments {
        let (table, mut list) = (self.store.data().clone(), ArgumentList::clone(self.store.arguments(arguments)));
        let properties = table.properties(data);
        for (label, variance) in list.labels.iter_mut().zip(&properties.labels) {
            if variance.covariant != variance.contravariant {
                *label = if down == variance.covariant { self.below(*label) } else { self.above(*label) };
            }
        }
        for (ty, variance) in list.types.iter_mut().zip(&properties.parameters) {
            if variance.covariant != variance.contravariant {
                *ty = self.vary(*ty, down == variance.covariant);
            }
        }
        self.store.intern_arguments(list)
    }

    /// A value of a declared type, as the default of an input.
    pub(super) fn data_literal(&mut self, data: Data, arguments: Arguments) -> Node {
        let count = self.store.data()[data].variants.len();
        // The first variant is so likely that a tree ends.
        let index = if self.dice.chance(50) { 0 } else { self.dice.below(count) as u32 };
        let constructor = Constructor { data, index };
        let types = self.fields(constructor, arguments, Label::BOT);
        let fields: Vec<Expr> = types.into_iter().map(|ty| self.literal(ty)).collect();
        Node::Construct { constructor, ty: Type::HOLE, fields: self.terms.add_items(&fields) }
    }
}
