//! Contracts and traces, as the `assert`s that the parser makes of them.

use std::convert::Infallible;

use flowgrain_kernel::contracts::{Blame, Check, CheckKind, Tagged};
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::sugar::{Checks, Events, Tables, Tracing};

use super::Lowering;
use crate::build::contracts::{Contract, Order};
use crate::build::term::Head;
use crate::build::tree::Tree;
use crate::{Code, Diagnostic, Span};

type Term = Tree<Head>;

impl Checks for Lowering {
    fn tables(&mut self) -> Tables<'_> {
        let (contracts, traces) = (&mut self.effects.contracts, &mut self.traces);
        Tables { store: &mut self.store, terms: &mut self.terms, contracts, traces }
    }
}

impl Lowering {
    pub(super) fn contract(&mut self, contract: &Contract, (checked, predicate): (&Term, &Term), span: Span) -> Node {
        self.only_if(!self.calculus.is_monadic(), span, "a contract");
        let value = self.term(checked, span);
        let (name, kind) = match contract {
            Contract::Refinement(name) => (name, CheckKind::Value),
            Contract::Ensures(name) => (name, CheckKind::Ensures),
            Contract::Requires => {
                let condition = self.term(predicate, span);
                let check = self.check(condition, CheckKind::Requires, Blame::Call);
                return Node::Let { binder: self.unnamed(), value: check, body: value };
            }
        };
        let place = self.terms.span(value);
        let binder = self.terms.generated(self.store.symbol("checked"), place);
        let ([named], condition) = self.scoped([name], predicate, span);
        let (subject, check) = (self.var(binder), self.check(condition, kind, Blame::Place(place)));
        let check = self.made(Node::Let { binder: named, value: subject, body: check });
        let result = self.terms.add(Node::Var(binder), place);
        Node::Let { binder, value, body: self.after_checks(&[check], result, place) }
    }

    fn check(&mut self, condition: Expr, kind: CheckKind, blame: Blame) -> Expr {
        self.assertion(condition, Check { kind, contract: self.terms.span(condition), blame })
    }

    /// The definition that tests the input at `position`, which has just been bound.
    pub(super) fn assumption(&mut self, position: usize, input: Binder, predicate: &Term) -> (Binder, Expr) {
        let info = self.terms.binder(input);
        self.only_if(!self.calculus.is_monadic(), predicate.span.unwrap_or(info.span), "a contract");
        let condition = self.term(predicate, info.span);
        let check = self.check(condition, CheckKind::Input(info.name), Blame::Place(info.span));
        let tag = self.effects.contracts.tag(Tagged::Assumption(position));
        (self.terms.generated(self.store.symbol("assumption"), tag), check)
    }

    pub(super) fn trace(&mut self, trace: &Tree<Order>) {
        let (span, mut names) = (trace.span.unwrap_or_default(), Interner::default());
        self.only_if(!self.calculus.is_monadic(), span, "a trace");
        let events = self.events(trace, &mut names, (span, 0));
        let added = events.and_then(|events| self.add_trace(&events, names.items().to_vec(), span));
        self.errors.extend(added.err().map(|error| *error));
    }

    fn events(
        &mut self,
        trace: &Tree<Order>,
        names: &mut Interner<Symbol>,
        (around, depth): (Span, usize),
    ) -> Result<Events, Box<Diagnostic>> {
        let span = trace.span.unwrap_or(around);
        Events::check_depth(depth, span)?;
        let parts = trace.parts().iter().map(|part| self.events(part, names, (span, depth + 1)));
        let parts = parts.collect::<Result<Vec<_>, _>>()?;
        match *trace.head() {
            Order::Event(ref name) => {
                self.events.traced.push((name.clone(), span));
                Ok(Events::one(names.intern(self.store.symbol(name))))
            }
            Order::Sequence => Ok(Events::sequence(parts)),
            Order::Choice if parts.is_empty() => {
                Err(Box::new(Diagnostic::new(Code::IllFormed, span, "a choice in a trace needs a part")))
            }
            Order::Choice => Ok(Events::choice(parts)),
            Order::Repeat(least, most) => Events::sequence(parts).repeated(least.into(), most.map(u64::from), span),
        }
    }

    /// The call of an output or a release, after its operands and then a step of each of its traces.
    pub(super) fn event(
        &mut self,
        name: Symbol,
        operands: &[Term],
        span: Span,
        call: impl FnOnce(&mut Self, &[Expr]) -> Node,
    ) -> Node {
        let mut operands: Vec<Expr> = operands.iter().map(|operand| self.term(operand, span)).collect();
        let (steps, mut before) = (self.steps_of_traces(name, span), Vec::new());
        for operand in operands.iter_mut().filter(|_| !steps.is_empty()) {
            let place = self.terms.span(*operand);
            let binder = self.terms.generated(self.store.symbol("x"), place);
            before.push((binder, std::mem::replace(operand, self.terms.add(Node::Var(binder), place))));
        }
        let call = call(self, &operands);
        let lets = before.into_iter().chain(steps);
        lets.rfold(call, |node, (binder, value)| Node::Let { binder, value, body: self.terms.add(node, span) })
    }

    /// `body` after the definitions of the traces and the `assumptions`, and before the checks that each trace is matched.
    pub(super) fn between_checks(&mut self, assumptions: Vec<(Binder, Expr)>, body: Expr) -> Expr {
        let (ends, span) = (self.ends_of_traces(), self.terms.span(body));
        if !ends.is_empty() {
            let Ok(()) = self.at_result::<Infallible>(body, |this, value| {
                let place = this.terms.span(value);
                let binder = this.terms.generated(this.store.symbol("checked"), place);
                let result = this.terms.add(Node::Var(binder), place);
                let body = this.after_checks(&ends, result, place);
                Ok(this.terms.add(Node::Let { binder, value, body }, place))
            });
        }
        let first = std::mem::take(&mut self.traces.definitions).into_iter().chain(assumptions);
        first.rfold(body, |body, (binder, value)| self.terms.add(Node::Let { binder, value, body }, span))
    }
}
