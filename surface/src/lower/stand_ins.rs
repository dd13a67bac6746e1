//! The types that a library's polymorphic exports are checked at. Each is named like a type variable, and so prints as one.
//!
//! `data a = A int` is data, has an order through its field, and is no other type.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Data, DataType, Field, Label, Symbol, Type, Variant};
use flowgrain_kernel::term::{Arm, Binder, Expr, Node};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashSet;

use super::ground::Assignment;
use super::state::Lowering;
use crate::shape::Shape;

impl Lowering<'_> {
    /// Declares further stand-ins, until there are `count`.
    fn have_stand_ins(&mut self, count: usize) {
        if count <= self.stand_ins.len() {
            return;
        }
        let (mut types, span) = (self.store.data().types().to_vec(), Sources::generated());
        let taken: FxHashSet<&str> = types.iter().map(|declared| self.store.text(declared.name)).collect();
        let names = ('a'..='z').map(String::from).chain((1..).map(|number: usize| format!("a{number}")));
        let names: Vec<String> =
            names.filter(|name| !taken.contains(&**name)).take(count - self.stand_ins.len()).collect();
        let ty = if self.calculus.is_monadic() { Type::INT } else { self.store.labeled(Label::BOT, Type::INT) };
        for name in names {
            let fields = vec![Field { name: Symbol::WILDCARD, ty, span }];
            self.stand_ins.push(Data::from_index(types.len()));
            types.push(DataType {
                name: self.store.symbol(&name),
                span,
                labels: Vec::new(),
                parameters: Vec::new(),
                variants: vec![Variant { name: self.store.symbol(&name.to_uppercase()), span, fields }],
                is_record: false,
                is_opaque: false,
                private_to: None,
            });
        }
        self.store.declare(types);
    }

    /// The types at which a definition is exported, if one of its `binders` is.
    pub fn exported_assignment(&mut self, binders: &[Binder]) -> Option<Assignment> {
        binders.iter().find(|binder| self.exported.contains(binder))?;
        let exported = binders.iter().filter(|binder| self.exported.contains(binder));
        let variables = self.shaped.shapes.generic_variables(exported.map(|binder| self.facts.binders[binder.index()]));
        self.have_stand_ins(variables.len());
        let pairs: Vec<(Shape, Data)> = variables.into_iter().zip(self.stand_ins.iter().copied()).collect();
        let stand_for = |(variable, data)| {
            let shape = self.shaped.shapes.declared(data, &[]);
            (variable, self.ground(shape))
        };
        let mut assignment: Assignment = pairs.into_iter().map(stand_for).collect();
        assignment.sort_unstable();
        Some(assignment)
    }

    /// The int inside `value`, a lowered term whose type is the stand-in `data`.
    pub fn rank(&mut self, data: Data, value: Expr, span: Span) -> Expr {
        let rank = self.generated("rank", span);
        let (fields, body) = (self.target.terms.add_binders(&[rank]), self.target.var(rank, span));
        let arms =
            self.target.terms.add_arms(&[Arm { constructor: Some(Constructor { data, index: 0 }), fields, body }]);
        self.target.terms.add(Node::Match { subject: value, arms }, span)
    }
}
