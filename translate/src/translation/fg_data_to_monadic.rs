//! FG → CG and FG → SLIO*, for declared data, arrays and primitives.
//!
//! A shared field is stored without an `Lb`: its label is that of the value that holds it, as with a list's tail.

use flowgrain_kernel::store::{Constructor, Data, Label, Symbol};
use flowgrain_kernel::term::{Arm, Expr, Node, Primitive};

use super::fg_to_monadic::{Monadic, ToMonadic};

impl<M: Monadic> ToMonadic<'_, M> {
    /// `coerce_taint (bind(e₁, a₁. … bind(unlabel aᵢ, cᵢ. … ret (Lb (K a₁ … cᵢ …)))))`, where each field `i` is shared.
    pub(super) fn construct(&self, expr: Expr, constructor: Constructor, p: Label) -> Expr {
        let fields = &self.source.program().store.data()[constructor].fields;
        let built = self.on_operands(expr, p, |position| self.is_shared(fields[position]), |value| self.ret_lb(value));
        if fields.iter().any(|&field| self.is_shared(field)) { self.coerce_taint(built) } else { built }
    }

    /// As FC-case, and each shared field gets an `Lb`.
    pub(super) fn match_variant(&self, expr: Expr, subject: Expr, p: Label) -> Expr {
        let (Node::Match { arms: original, .. }, Node::Match { arms, .. }) = (self.node(expr), self.annotated(expr, p))
        else {
            return self.add(Node::Error);
        };
        let (program, mut arms) = (self.source.program(), self.terms_mut().arms(arms).to_vec());
        self.eliminate(subject, p, |subject, raised| {
            for (arm, &Arm { constructor, fields, body }) in arms.iter_mut().zip(program.terms.arms(original)) {
                let declared = constructor.map_or(&[][..], |constructor| &program.store.data()[constructor].fields);
                let (mut binders, mut body) = (program.terms.binders(fields).to_vec(), self.arm(body, expr, raised));
                for (binder, _) in binders.iter_mut().zip(declared).rev().filter(|(_, field)| self.is_shared(**field)) {
                    let bare = self.namesake(*binder);
                    (body, *binder) = (self.relabel(*binder, bare, body), bare);
                }
                (arm.fields, arm.body) = (self.terms_mut().add_binders(&binders), body);
            }
            let arms = self.terms_mut().add_arms(&arms);
            self.add(Node::Match { subject, arms })
        })
    }

    /// As FC-fst, and a shared field gets an `Lb`.
    pub(super) fn field(&self, expr: Expr, record: Expr, (data, name): (Data, Symbol), p: Label) -> Expr {
        let table = self.source.program().store.data();
        let field = table.position(data, name).map(|position| table[data].variants[0].fields[position]);
        self.eliminate(record, p, |record, _| {
            let value = self.with_these_children(self.annotated(expr, p), &[record]);
            if field.is_some_and(|field| self.is_shared(field)) { self.ret_lb(value) } else { self.ret(value) }
        })
    }

    pub(super) fn primitive(&self, expr: Expr, op: Primitive, p: Label) -> Expr {
        let label_result = |computation| self.bind("b", computation, |b| self.ret_lb(b));
        match op {
            // As FC-ref. The length is opened, and the value of the cells is not.
            Primitive::ArrayEmpty => self.on_operands(expr, p, |_| false, label_result),
            Primitive::ArrayMake => {
                self.coerce_taint(self.on_operands(expr, p, |position| position == 0, label_result))
            }
            // As FC-deref.
            Primitive::ArrayGet => self.coerce_taint(self.on_operands(expr, p, |_| true, |read| read)),
            // As FC-assign, whose result depends on nothing that was opened.
            Primitive::ArraySet | Primitive::Assert => {
                self.for_its_effect(self.on_operands(expr, p, |position| position < 2, |effect| effect))
            }
            // As an operator.
            Primitive::ArrayLength
            | Primitive::StringLength
            | Primitive::StringOfInt
            | Primitive::StringIsInt
            | Primitive::StringAsInt
            | Primitive::StringSub
            | Primitive::StringIndex => self.coerce_taint(self.on_operands(expr, p, |_| true, |it| self.ret_lb(it))),
        }
    }

    /// Runs the operands of `expr`, and then unlabels those that are `opened`. `rest` gets the same form on the results.
    pub(super) fn on_operands(
        &self,
        expr: Expr,
        p: Label,
        opened: impl Fn(usize) -> bool,
        rest: impl FnOnce(Expr) -> Expr,
    ) -> Expr {
        let operands = self.source.program().terms.children(expr);
        let mut steps: Vec<_> = operands.iter().map(|&operand| (self.fresh("a"), self.term(operand, p))).collect();
        let mut values: Vec<Expr> = steps.iter().map(|&(binder, _)| self.var(binder)).collect();
        for (_, value) in values.iter_mut().enumerate().filter(|&(position, _)| opened(position)) {
            let contents = self.fresh("c");
            steps.push((contents, self.unlabel(*value)));
            *value = self.var(contents);
        }
        self.bind_all(steps, rest(self.with_these_children(self.annotated(expr, p), &values)))
    }
}
