//! The instructions that find whom a broken contract blames, and the values that broke it. A program without contracts
//! has none of them.

use flowgrain_kernel::contracts::{Check, CheckKind};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::{Compiler, Operand};
use crate::code::{Evidence, Op, Register};

/// The most variables that a stop shows.
const MOST_SHOWN: usize = 8;

impl Compiler<'_> {
    /// Comes right before a call, and records which written call the callee runs for.
    pub(super) fn note_call(&mut self, is_tail: bool) {
        if !self.blames_calls {
            return;
        }
        if self.program.effects.contracts.is_written_call(self.span, self.function) {
            self.emit(Op::SetSite { is_tail });
        } else if !is_tail {
            self.emit(Op::PassSite);
        }
    }

    /// The value of `let binder = value`, which may be one that a contract put there.
    pub(super) fn bound_value(&mut self, binder: Binder, value: Expr, free: Register) -> Operand {
        let (contracts, tag) = (&self.program.effects.contracts, self.program.terms.binder(binder).span);
        if contracts.is_passer(tag) && self.program.terms[value] == Node::Unit {
            self.emit(Op::Site { to: free });
            return Operand::register(free);
        }
        let operand = self.value(value, free);
        if let Some(input) = contracts.assumption(tag) {
            self.code.assumed.push(input);
            self.emit(Op::Assumed);
        }
        operand
    }

    /// `assert condition`, where that is `check`.
    pub(super) fn check(&mut self, check: Check, condition: Expr, free: Register) {
        let fails = self.test(condition, free);
        let holds = self.emit(Op::Jump { target: 0 });
        self.land(fails);
        let evidence = self.evidence(condition);
        self.reserve(free + evidence.variables().count() as Register);
        for (to, binder) in (free..).zip(evidence.variables()) {
            let value = self.variable(binder, to);
            self.store(value, to);
        }
        self.emit(Op::Breach { from: free, evidence: self.code.evidence.len() as u32 });
        self.code.evidence.push(evidence);
        self.land(holds);
        if let CheckKind::Event { trace, event } = check.kind {
            self.emit(Op::Traced { trace: trace as u32, event: event as u32 });
        }
    }

    /// The variables in scope that `condition` names.
    fn evidence(&self, condition: Expr) -> Evidence {
        let (terms, contracts) = (&self.program.terms, &self.program.effects.contracts);
        let mut evidence = Evidence::default();
        for expr in terms.descendants(condition) {
            let Node::Var(binder) = terms[expr] else { continue };
            let info = terms.binder(binder);
            if self.bindings[binder.index()].is_none() {
                continue;
            } else if contracts.is_passer(info.span) {
                evidence.passer = Some(binder);
            } else if !info.generated && evidence.shown.len() < MOST_SHOWN && !evidence.shown.contains(&binder) {
                evidence.shown.push(binder);
            }
        }
        evidence
    }
}
