//! FG's rules for named outputs and releases, which the paper does not have.

use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Binder, Binders, Expr, Items};
use flowgrain_kernel::{Guard, ReleaseBody};

use super::Judgement;

impl Judgement<'_, '_> {
    /// FG-send: a write to a cell of the output's type.
    pub(super) fn send(&mut self, channel: Channel, value: Expr) -> Type {
        let ty = self.checker.channel(self.site, channel);
        self.checker.infer(value, self.pc);
        self.write(self.pc, ty, value, Guard::Send);
        Type::UNIT
    }

    /// FG-release: the body runs at the result's label, and has the result's type with the released factors raised.
    pub(super) fn release(&mut self, release: Release, parameters: Binders, body: Expr) -> Type {
        let Some(ReleaseBody { parameters, label, raised }) = self.checker.release_body(self.site, release, parameters)
        else {
            return Type::ERROR;
        };
        self.checker.infer_with(&parameters, body, label);
        self.checker.require_type(self.site, body, raised);
        Type::UNIT
    }

    /// FG-invoke: whoever sees the result may know that the call happened.
    pub(super) fn invoke(&mut self, release: Release, binder: Binder, arguments: Items) -> Type {
        let result = self.checker.invocation(self.site, release, binder, arguments);
        let label = self.checker.store.outer_label(result);
        self.checker.require_flow(self.site, self.pc, label, Guard::Invoke);
        result
    }
}
