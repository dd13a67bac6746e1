//! What a kernel keeps of its work: the rule, context, type and premises at each node.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::budget::Exhausted;
use crate::error::Error;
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
    /// `None` if nothing was left out.
    pub(super) full: Option<Arc<dyn FullCheck>>,
}

/// Checks a program again, once, for the types that the first check left out.
pub(super) trait FullCheck: Debug + Send + Sync + RefUnwindSafe {
    fn of(&self, program: &Program) -> Result<&Derivation, Exhausted>;
}

impl Derivation {
    /// This derivation with the type of every node. A check leaves out those inside a long run of `@l` or `fun 'a`, which
    /// together can be far larger than the program. The handles of this derivation stay good in that one.
    pub fn in_full(&self) -> Result<&Self, Exhausted> {
        self.full.as_ref().map_or(Ok(self), |full| full.of(&self.program))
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
