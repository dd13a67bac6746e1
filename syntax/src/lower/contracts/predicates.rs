//! The `assert` for one predicate.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Blame, Check, CheckKind};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node};

use super::refinements::Refinement;
use super::{NOWHERE, Party, Site};
use crate::lower::{Lowered, Lowering, keyword_span};
use crate::sugar::Checks;
use crate::tree::{Phrase, Rule};

/// The checks that any program may have. It may have one more for each byte of its text.
const MOST_CHECKS: usize = 1 << 15;

impl<'l> Lowering<'l> {
    /// `let name = subject in assert predicate`.
    pub(super) fn predicate(&mut self, refinement: Refinement<'l>, subject: Binder, site: Site) -> Lowered<Expr> {
        let Refinement { phrase, module, scope } = refinement;
        self.contracts.used.insert(phrase.span());
        let most = MOST_CHECKS.max(self.limits.nodes() / 512) + self.effects.contracts.end_of_files as usize;
        if self.effects.contracts.len() > most {
            let message = format!("the program is too large: it passes the limit of {most} checks");
            let error = Diagnostic::new(Code::TooLarge, phrase.span(), message)
                .with_note("a refinement is checked at each place that a type has it");
            return Err(Box::new(error.with_note("`--max-nodes` raises the limit")));
        }
        if self.contracts.open.contains(&phrase.span()) {
            let message = "checking this refinement needs a check of the same refinement";
            let error = Diagnostic::new(Code::MisplacedRefinement, phrase.span(), message);
            self.errors.push(error.with_note("its predicate may not build a value that has it"));
            return Ok(self.made(Node::Unit));
        }
        let is_root = self.items.modules[module].text.is_none();
        for &(name, local) in &scope {
            let local = local.map(|binder| self.contracts.arguments.get(&binder).copied().unwrap_or(binder));
            self.variables.set(name, local.or(self.contracts.inputs.get(&name).copied().filter(|_| is_root)));
        }
        let (binder, written) = (self.bind(phrase.parts().required()?), phrase.parts().seek(Rule::expr)?);
        let outer_module = std::mem::replace(&mut self.items.current, module);
        self.contracts.open.push(phrase.span());
        let body = self.condition(written, phrase.span(), site)?;
        self.contracts.open.pop();
        self.items.current = outer_module;
        self.unbind_all(scope.len() + 1);
        let value = self.var(subject);
        Ok(self.made(Node::Let { binder, value, body }))
    }

    /// `assert predicate`, in the current scope.
    fn condition(&mut self, predicate: Phrase<'l>, contract: Span, site: Site) -> Lowered<Expr> {
        let outer = (std::mem::take(&mut self.is_in_declaration), self.contracts.walkers.take());
        let mut condition = self.with_type_variables(|this| this.expr(predicate))?.expr;
        (self.is_in_declaration, self.contracts.walkers) = outer;
        let blame = match site.party {
            Party::Place(span) => Blame::Place(span),
            Party::Caller => Blame::Call,
            Party::Passer(passer) => {
                let passer = self.var(passer);
                condition = self.after_checks(&[passer], condition, NOWHERE);
                Blame::Passer
            }
        };
        Ok(self.assertion(condition, Check { kind: site.kind, contract, blame }))
    }

    /// `requires predicate`.
    pub(super) fn precondition(&mut self, written: Phrase<'l>, party: Party) -> Lowered<Expr> {
        self.only_in_fg(keyword_span(written), "`requires`")?;
        self.condition(written.parts().required()?, written.span(), Site::new(CheckKind::Requires, party))
    }

    /// `ensures predicate`, of the variable `result`.
    pub(super) fn postcondition(&mut self, written: Phrase<'l>, result: Binder, party: Party) -> Lowered<Expr> {
        self.only_in_fg(keyword_span(written), "`ensures`")?;
        let name = self.store.symbol("result");
        let binder = self.enter(BinderInfo { name, span: keyword_span(written), generated: false });
        let body = self.condition(written.parts().required()?, written.span(), Site::new(CheckKind::Ensures, party))?;
        self.variables.unbind();
        let value = self.var(result);
        Ok(self.made(Node::Let { binder, value, body }))
    }
}
