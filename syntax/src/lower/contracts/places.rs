//! The contracts in the head of a function or a definition: on its parameters and their patterns, and on its result.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::store::{Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node};

use super::{Contract, Party, Site};
use crate::lower::operators::{Form, Pending};
use crate::lower::{Lowered, Lowering, Operand};
use crate::sugar::Checks;
use crate::tree::Phrase;

/// What a definition says of its body.
pub(in crate::lower) struct Promise<'l> {
    pub result: Option<Contract>,
    pub requires: Option<Phrase<'l>>,
    pub ensures: Option<Phrase<'l>>,
    pub has_parameters: bool,
}

impl Promise<'_> {
    pub fn has_checks(&self) -> bool {
        self.result.is_some_and(|contract| !contract.is_plain()) || self.requires.is_some() || self.ensures.is_some()
    }
}

pub(super) fn pending(lets: Vec<(Binder, Expr)>) -> impl Iterator<Item = Pending> {
    lets.into_iter().map(|(binder, value)| Pending { form: Form::Check(binder, value), span: Span::default() })
}

impl<'l> Lowering<'l> {
    /// Adds the checks of the parameter `named` to `inside`, and returns the binder that its `fun` is to have. The
    /// arguments of a library's export are `foreign`.
    pub fn check_parameter(
        &mut self,
        mut named: Binder,
        (contract, is_foreign): (Contract, bool),
        inside: &mut Vec<Pending>,
    ) -> Lowered<Binder> {
        if contract.is_plain() && !is_foreign {
            return Ok(named);
        }
        let reach = self.reach(contract.refined, is_foreign)?;
        let info = self.terms.binder(named);
        let name = Some(info.name).filter(|&name| name != Symbol::WILDCARD && !info.generated);
        if info.name == Symbol::WILDCARD && reach.anywhere {
            named = self.terms.add_binder(BinderInfo { name: self.store.symbol("argument"), ..info });
        }
        let site = Site::new(CheckKind::Argument(name), Party::Caller);
        let (site, mut lets) = (Site { is_foreign: is_foreign && !reach.in_function, ..site }, Vec::new());
        let param = self.parameter_checks(named, contract.refined, site, &mut lets)?;
        if let (Some((_, wrapped)), true) = (lets.first_mut(), param != named) {
            *wrapped = self.with_parameter_type(*wrapped, contract, info.span)?;
        }
        inside.extend(pending(lets));
        Ok(param)
    }

    /// `body` between the checks of what its definition promises.
    pub fn promised(&mut self, body: Operand, promise: &Promise<'l>) -> Lowered<Operand> {
        let itself = Party::Place(body.span);
        let caller = if promise.has_parameters { Party::Caller } else { itself };
        let before = promise.requires.map(|written| self.precondition(written, caller)).transpose()?;
        let mut expr = body.expr;
        if promise.result.is_some_and(|contract| !contract.is_plain()) || promise.ensures.is_some() {
            expr = promise.result.map_or(Ok(expr), |contract| self.shaped(expr, contract))?;
            let kind = if promise.has_parameters { CheckKind::Result } else { CheckKind::Value };
            let after = |this: &mut Self, result| {
                promise.ensures.into_iter().map(|written| this.postcondition(written, result, itself)).collect()
            };
            expr =
                self.checked(expr, promise.result.unwrap_or(Contract::NONE).refined, Site::new(kind, itself), after)?;
        }
        Ok(Operand { expr: self.after_checks(before.as_slice(), expr, body.span), ..body })
    }

    /// The value of `let rec f : contract = function`. It has to stay a function. Also returns the type of `f`.
    pub fn recursive_wrapper(&mut self, function: Operand, contract: Contract) -> Lowered<(Operand, Type)> {
        if self.mark_of(contract.refined).is_some() {
            self.misplaced(function.span, "a recursive function cannot be refined as a whole", "refine its result");
            return Ok((function, contract.plain));
        }
        let typed = self.terms.add(Node::Ascribe(function.expr, contract.plain), function.span);
        let node = self.store.ty(self.store.shape_of(self.calculus, contract.refined));
        let expr = self.wrapper(typed, node, Site::new(CheckKind::Value, Party::Place(function.span)))?;
        let is_inferred = matches!(node, TypeNode::Fun { .. }) && !self.keeps_type(contract.refined)?;
        Ok((Operand { expr, ..function }, if is_inferred { Type::HOLE } else { contract.plain }))
    }

    pub(super) fn misplaced(&mut self, span: Span, message: &str, cure: &str) {
        self.errors.push(Diagnostic::new(Code::MisplacedRefinement, span, message).with_note(cure));
    }
}
