//! The laws of declared data: a field of a value that is built in sight, and a `match` on one.

use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type};
use flowgrain_kernel::term::{Arms, Expr};

use super::block::{Effect, Known, Value};
use super::reduce::Reducer;

impl Reducer<'_> {
    pub(super) fn construct(&mut self, expr: Expr, constructor: Constructor) -> Value {
        let operands = self.source.program().terms.children(expr);
        let fields: Vec<Value> = operands.into_iter().map(|operand| self.operand(operand)).collect();
        let built = self.residual(expr, &fields, Effect::None);
        self.out.fields.push(fields);
        self.learn(built, Known::Construct(constructor, self.out.fields.len() - 1))
    }

    pub(super) fn field(&mut self, expr: Expr, record: Expr, (data, name): (Data, Symbol)) -> Value {
        let record = self.operand(record);
        match (self.known_of_ours(record), self.labels.store.data().position(data, name)) {
            (Some(Known::Construct(_, fields)), Some(position)) => {
                self.ascribe(self.out.fields[fields][position], self.source.type_of(expr))
            }
            _ => self.residual(expr, &[record], Effect::None),
        }
    }

    /// The body of the arm that `subject`, of type `ty`, is known to take. Its variables are then defined.
    pub(super) fn known_arm(&mut self, subject: Value, ty: Type, arms: Arms) -> Option<Expr> {
        // In FG, an arm may take a shared field for public, though what was put there is as secret as the whole.
        let is_public = self.labels.store.as_labeled(ty).is_none_or(|(label, _)| label == Label::BOT);
        let Known::Construct(own, fields) = self.known_of_ours(subject).filter(|_| is_public)? else { return None };
        let terms = &self.source.program().terms;
        let arm = terms.arms(arms).iter().find(|arm| arm.constructor.is_none_or(|constructor| constructor == own))?;
        for (position, &binder) in terms.binders(arm.fields).iter().enumerate() {
            let value = self.ascribe(self.out.fields[fields][position], self.source.type_of_binder(binder));
            self.define(binder, value);
        }
        Some(arm.body)
    }
}
