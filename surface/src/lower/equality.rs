//! `==` on compound data, by one function for each type. It takes both values apart down to their base types, so in FG
//! its result has every label that they have.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Data, Symbol, Type};
use flowgrain_kernel::term::{Arm, BinaryOp, Binder, Expr, IfForm, Node, Recursive, Side, UnaryOp};
use flowgrain_syntax::source::Sources;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::state::Lowering;
use crate::shape::{Former, Shape};

/// The span of everything in these functions.
const NOWHERE: Span = Sources::generated();

#[derive(Default)]
pub(super) struct Equalities {
    /// Each function with the ground shape that it compares, and which calls which.
    calls: DiGraph<(Binder, Shape), ()>,
    by_shape: FxHashMap<Shape, NodeIndex>,
    /// The function being written.
    current: Option<NodeIndex>,
}

impl Lowering<'_> {
    /// `left op right`, where both are lowered and have the ground shape `shape`.
    pub fn comparison(&mut self, op: BinaryOp, shape: Shape, operands: [Expr; 2], span: Span) -> Expr {
        let [left, right] = match self.shaped.shapes.find(shape).1 {
            Former::Base(_) | Former::Error => operands,
            Former::Pair | Former::Sum | Former::List | Former::Data(_) if op.operand().is_none() => {
                let function = self.equality(shape);
                let equal = self.target.call(function, &operands, span);
                return if op == BinaryOp::Equal {
                    equal
                } else {
                    self.target.terms.add(Node::Unary(UnaryOp::Not, equal), span)
                };
            }
            Former::Data(data) if self.stand_ins.contains(&data) => operands.map(|value| self.rank(data, value, span)),
            _ => return self.failed(&operands, span),
        };
        self.target.terms.add(Node::Binary(op, left, right), span)
    }

    /// The function that compares values of the ground shape `shape`. It is written later.
    fn equality(&mut self, shape: Shape) -> Binder {
        let function = self.equalities.by_shape.get(&shape).copied().unwrap_or_else(|| {
            let kind = match self.shaped.shapes.find(shape).1 {
                Former::Data(data) => self.store.text(self.store.data()[data].name),
                Former::Pair => "pair",
                Former::Sum => "sum",
                _ => "list",
            };
            let binder = self.generated(&format!("equal_{kind}"), NOWHERE);
            *self.equalities.by_shape.entry(shape).or_insert(self.equalities.calls.add_node((binder, shape)))
        });
        if let Some(caller) = self.equalities.current {
            self.equalities.calls.add_edge(caller, function, ());
        }
        self.equalities.calls[function].0
    }

    /// `body` under the functions that it compares with, and those that they need in turn.
    pub fn with_equalities(&mut self, mut body: Expr) -> Expr {
        let (span, mut values) = (self.target.terms.span(body), Vec::new());
        while values.len() < self.equalities.calls.node_count() {
            if !self.has_room(span) {
                return body;
            }
            let function = NodeIndex::new(values.len());
            self.equalities.current = Some(function);
            values.push(self.equality_function(self.equalities.calls[function].1));
        }
        let calls = std::mem::take(&mut self.equalities.calls);
        // Each component comes after those that it calls, and the last must be innermost.
        for mut component in kosaraju_scc(&calls).into_iter().rev() {
            component.sort_unstable();
            let function =
                |index: NodeIndex| Recursive { binder: calls[index].0, ty: Type::HOLE, value: values[index.index()] };
            let node = match component[..] {
                [only] if !calls.contains_edge(only, only) => {
                    Node::Let { binder: calls[only].0, value: values[only.index()], body }
                }
                _ => {
                    component.iter().for_each(|&index| self.note_recursive(calls[index]));
                    let group: Vec<Recursive> = component.into_iter().map(function).collect();
                    Node::LetRec { group: self.target.terms.add_group(&group), body }
                }
            };
            body = self.target.terms.add(node, span);
        }
        body
    }

    fn note_recursive(&mut self, (function, compared): (Binder, Shape)) {
        let taking = |result, _| self.shaped.shapes.make(Former::Fun, [compared, result]);
        self.target.functions.push((function, (0..2).fold(Shape::BOOL, taking)));
    }

    fn equality_function(&mut self, shape: Shape) -> Expr {
        let both = self.two("left", "right");
        let body = match self.shaped.shapes.find(shape) {
            (_, Former::Pair, [first, second]) => {
                let parts = [(Side::Left, first), (Side::Right, second)]
                    .map(|(side, shape)| self.equal_parts(both, shape, |pair| Node::Project(side, pair)));
                self.connected(IfForm::And, &parts, NOWHERE)
            }
            (_, Former::Sum, parts) => self.equal_sums(both, parts),
            (_, Former::List, [element, _]) => self.equal_lists(both, element, shape),
            (_, Former::Data(data), _) if self.store.data()[data].is_record => self.equal_records(both, data, shape),
            (_, Former::Data(data), _) => self.equal_variants(both, data, shape),
            _ => self.target.terms.add(Node::Error, NOWHERE),
        };
        self.target.function(&both.map(|binder| (binder, shape)), body, NOWHERE)
    }

    fn two(&mut self, left: &str, right: &str) -> [Binder; 2] {
        [left, right].map(|hint| self.generated(hint, NOWHERE))
    }

    fn unused(&mut self) -> Binder {
        self.target.terms.generated(Symbol::WILDCARD, NOWHERE)
    }

    fn truth(&mut self, value: bool) -> Expr {
        self.target.terms.add(Node::Bool(value), NOWHERE)
    }

    fn equal(&mut self, both: [Binder; 2], shape: Shape) -> Expr {
        let operands = both.map(|binder| self.target.var(binder, NOWHERE));
        self.comparison(BinaryOp::Equal, shape, operands, NOWHERE)
    }

    /// Whether the `part` of each of `both`, which has the ground shape `shape`, is the same.
    fn equal_parts(&mut self, both: [Binder; 2], shape: Shape, part: impl Fn(Expr) -> Node) -> Expr {
        let operands = both.map(|binder| {
            let whole = self.target.var(binder, NOWHERE);
            self.target.terms.add(part(whole), NOWHERE)
        });
        self.comparison(BinaryOp::Equal, shape, operands, NOWHERE)
    }

    fn case(&mut self, subject: Binder, [(left, on_left), (right, on_right)]: [(Binder, Expr); 2]) -> Expr {
        let subject = self.target.var(subject, NOWHERE);
        self.target.terms.add(Node::Case { subject, left, on_left, right, on_right }, NOWHERE)
    }

    fn equal_sums(&mut self, [left, right]: [Binder; 2], [first, second]: [Shape; 2]) -> Expr {
        let arms = [(Side::Left, first), (Side::Right, second)].map(|(side, shape)| {
            let [x, y] = self.two("x", "y");
            let (same, other) = ((y, self.equal([x, y], shape)), (self.unused(), self.truth(false)));
            (x, self.case(right, side.pick([same, other], [other, same])))
        });
        self.case(left, arms)
    }

    fn list_case(&mut self, subject: Binder, on_nil: Expr, [head, tail]: [Binder; 2], on_cons: Expr) -> Expr {
        let subject = self.target.var(subject, NOWHERE);
        self.target.terms.add(Node::ListCase { subject, on_nil, head, tail, on_cons }, NOWHERE)
    }

    fn equal_lists(&mut self, [left, right]: [Binder; 2], element: Shape, list: Shape) -> Expr {
        let ([x, xs], [y, ys], ignored) = (self.two("x", "xs"), self.two("y", "ys"), [self.unused(), self.unused()]);
        let [both_empty, shorter, longer] = [true, false, false].map(|value| self.truth(value));
        let parts = [self.equal([x, y], element), self.equal([xs, ys], list)];
        let alike = self.connected(IfForm::And, &parts, NOWHERE);
        let on_nil = self.list_case(right, both_empty, ignored, shorter);
        let on_cons = self.list_case(right, longer, [y, ys], alike);
        self.list_case(left, on_nil, [x, xs], on_cons)
    }

    fn field_shape(&mut self, field: Type, holder: Shape) -> Shape {
        let shape = self.shaped.shapes.of_field(self.store, field, holder);
        self.ground(shape)
    }

    fn equal_records(&mut self, both: [Binder; 2], data: Data, shape: Shape) -> Expr {
        let (table, mut fields) = (self.store.data().clone(), Vec::new());
        for field in table[data].fields() {
            let shape = self.field_shape(field.ty, shape);
            fields.push(self.equal_parts(both, shape, |record| Node::Field { record, data, name: field.name }));
        }
        self.connected(IfForm::And, &fields, NOWHERE)
    }

    fn one_level_match(&mut self, subject: Binder, arms: &[Arm]) -> Expr {
        let (subject, arms) = (self.target.var(subject, NOWHERE), self.target.terms.add_arms(arms));
        self.target.terms.add(Node::Match { subject, arms }, NOWHERE)
    }

    fn equal_variants(&mut self, [left, right]: [Binder; 2], data: Data, shape: Shape) -> Expr {
        let (table, mut arms) = (self.store.data().clone(), Vec::new());
        for (variant, index) in table[data].variants.iter().zip(0..) {
            let (mut xs, mut ys, mut fields) = (Vec::new(), Vec::new(), Vec::new());
            for field in &variant.fields {
                let ([x, y], shape) = (self.two("x", "y"), self.field_shape(field.ty, shape));
                fields.push(self.equal([x, y], shape));
                xs.push(x);
                ys.push(y);
            }
            let (constructor, body) =
                (Some(Constructor { data, index }), self.connected(IfForm::And, &fields, NOWHERE));
            let mut inner = vec![Arm { constructor, fields: self.target.terms.add_binders(&ys), body }];
            if table[data].variants.len() > 1 {
                inner.push(Arm { constructor: None, fields: Default::default(), body: self.truth(false) });
            }
            let body = self.one_level_match(right, &inner);
            arms.push(Arm { constructor, fields: self.target.terms.add_binders(&xs), body });
        }
        self.one_level_match(left, &arms)
    }
}
