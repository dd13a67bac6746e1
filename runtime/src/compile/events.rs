//! The instructions for named outputs and releases.

use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::term::{Binder, Expr};

use super::{Compiler, Operand, Target};
use crate::Outlet;
use crate::code::{ARGUMENT, Op};
use crate::word::{Kind, Wrapper};

impl Compiler<'_> {
    pub(super) fn send(&mut self, channel: Channel, value: Expr, target: Target) -> Operand {
        let from = self.in_register(value, target.free);
        self.emit(Op::Event { outlet: Outlet::Output(channel), from });
        self.deliver(Operand::UNIT, target)
    }

    /// A release's closure takes all its arguments at once. The call is never a tail call, since the event follows it.
    pub(super) fn invoke(&mut self, release: Release, binder: Binder, arguments: &[Expr], target: Target) -> Operand {
        let to = target.free;
        let closure = self.variable(binder, to);
        self.store(closure, to);
        self.in_a_row(arguments, to + ARGUMENT);
        self.note_call(false);
        self.emit(Op::Call { kind: Kind::Function, to, callee: to, argument: to + ARGUMENT });
        if self.program.calculus.is_monadic() {
            self.emit(Op::Wrap { wrapper: Wrapper::Lb, to, from: to });
        }
        self.emit(Op::Event { outlet: Outlet::Release(release), from: to });
        self.deliver(Operand::register(to), target)
    }
}
