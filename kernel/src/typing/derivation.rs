//! What a kernel keeps of its work: the rule, context, type and premises at each node.

use std::sync::OnceLock;

use crate::budget::{Budget, Exhausted};
use crate::error::{Cause, Error};
use crate::program::Program;
use crate::rule::Rule;
use crate::store::{Constraint, Label, Type};
use crate::term::{Binder, Expr};

/// A side condition that a rule checked, under the hypotheses in scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Premise {
    /// `lower ⊑ upper`.
    Flows(Constraint),
    /// `τ ↘ ℓ`, which the kernel makes true by joining `ℓ` into the result, or checks of a cell.
    Protected(Type, Label),
    /// `τ <: τ'`, by the rule `sub`.
    Subtype(Type, Type),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Conclusion {
    pub(super) ty: Type,
    pub(super) context: Label,
    pub(super) rule: Rule,
}

/// A program and its typing. Only an `Accepted` shows which rules made it.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub(super) program: Program,
    pub(super) conclusions: Vec<Option<Conclusion>>,
    pub(super) binders: Vec<Type>,
    pub(super) premises: Vec<(Expr, Premise)>,
    pub(super) abridgement: Option<Abridgement>,
}

type Check = fn(Program, Budget) -> (Derivation, Vec<Error>);

/// How to get the types that a check left out, and those once they have been asked for.
#[derive(Clone, Debug)]
pub(super) struct Abridgement {
    check_in_full: Check,
    budget: Budget,
    full: OnceLock<Result<Box<Derivation>, Exhausted>>,
}

impl Abridgement {
    pub(super) fn new(check_in_full: Check, budget: Budget) -> Self {
        Self { check_in_full, budget, full: OnceLock::new() }
    }
}

impl Derivation {
    /// This derivation with the type of every node. A check leaves out those inside a long run of `@l` or `fun 'a`, which
    /// together can be far larger than the program. The handles of this derivation stay good in that one.
    pub fn in_full(&self) -> Result<&Self, Exhausted> {
        let Some(Abridgement { check_in_full, budget, full }) = &self.abridgement else { return Ok(self) };
        let full = full.get_or_init(|| {
            let (derivation, errors) = check_in_full(self.program.clone(), budget.clone());
            let limit = |error: &Error| if let Cause::Exhausted(limit) = error.cause { Some(limit) } else { None };
            errors.iter().find_map(limit).map_or_else(|| Ok(Box::new(derivation)), Err)
        });
        full.as_deref().map_err(|&exhausted| exhausted)
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn into_program(self) -> Program {
        self.program
    }

    /// The program's type: its `output` if it declares one, or else the least type of its body.
    pub fn ty(&self) -> Type {
        self.program.output.map_or_else(|| self.type_of(self.program.body), |output| output.ty)
    }

    /// The least type of a node of the body. To ask of any node, start from [`Self::in_full`].
    #[inline]
    pub fn type_of(&self, expr: Expr) -> Type {
        self.conclusions[expr.index()].map_or(Type::ERROR, |conclusion| conclusion.ty)
    }

    /// The label that a node was checked at: the `pc` in FG and FG⁻, the ambient label in SLIO*, and `⊥` in CG.
    #[inline]
    pub fn context_of(&self, expr: Expr) -> Label {
        self.conclusions[expr.index()].map_or(Label::ERROR, |conclusion| conclusion.context)
    }

    /// The rule that typed a node, or `None` if the node is not in the body.
    pub fn rule_of(&self, expr: Expr) -> Option<Rule> {
        self.conclusions[expr.index()].map(|conclusion| conclusion.rule)
    }

    /// The type that Γ gives a variable.
    pub fn type_of_binder(&self, binder: Binder) -> Type {
        self.binders[binder.index()]
    }

    /// Each side condition with the node whose rule checked it, in the order checked.
    pub fn premises(&self) -> &[(Expr, Premise)] {
        &self.premises
    }
}

/// A program that the kernel rejected, and why. There is at least one error.
#[derive(Clone, Debug)]
pub struct Rejection {
    /// The typing as far as it went, with the error type where there is none.
    pub derivation: Derivation,
    pub errors: Vec<Error>,
}
