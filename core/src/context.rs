//! The judgements of a calculus, asked one at a time.

use std::marker::PhantomData;

use flowgrain_diagnostic::{ToDiagnostic, within_memory};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_kernel::{Accepted, Cause, Derivation, Error, Mismatch, Rules};
use flowgrain_syntax::print::Show;

use crate::build::{Constraint, Declarations, Label, Lattice, Raising, Term, Type};
use crate::evaluation::{Evaluation, Semantics};
use crate::{Calculus, Checked, Diagnostic, Limits, wording};

/// Σ;Ψ;Γ over a lattice: the label variables, hypotheses and variables that a judgement is made under.
///
/// Each question becomes a small program for the kernel, so the answers are those of the checker. An error means that
/// there is no answer: a name is unknown, a type is not one of the calculus, or a limit was reached.
#[derive(Clone, Debug)]
pub struct Context<R> {
    declarations: Declarations,
    label_variables: Vec<String>,
    hypotheses: Vec<Constraint>,
    variables: Vec<(String, Type)>,
    pc: Option<Label>,
    limits: Limits,
    rules: PhantomData<fn() -> R>,
}

impl<R: Rules> Default for Context<R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<R: Rules> Context<R> {
    /// The empty context, over the lattice `{ L < H }`.
    pub fn new() -> Self {
        let (label_variables, hypotheses, variables, pc, limits, rules) = Default::default();
        let declarations = Declarations::new(R::CALCULI[0]);
        Self { declarations, label_variables, hypotheses, variables, pc, limits, rules }
    }

    /// Chooses between the calculi of one crate: [`Calculus::FgMinus`] in place of [`Calculus::Fg`].
    #[must_use]
    pub fn with_calculus(mut self, calculus: Calculus) -> Self {
        self.declarations.calculus = calculus;
        self
    }

    /// Sets the lattice.
    #[must_use]
    pub fn with_lattice(mut self, lattice: Lattice) -> Self {
        self.declarations.lattice = lattice;
        self
    }

    /// Σ,α. The name has no quote.
    #[must_use]
    pub fn with_label_variable(mut self, name: impl Into<String>) -> Self {
        let name = name.into();
        if !self.label_variables.contains(&name) {
            self.label_variables.push(name);
        }
        self
    }

    /// Ψ,c.
    #[must_use]
    pub fn with_hypothesis(mut self, hypothesis: Constraint) -> Self {
        self.hypotheses.push(hypothesis);
        self
    }

    /// Γ, x : τ. It hides an earlier variable of that name.
    #[must_use]
    pub fn with_variable(mut self, name: impl Into<String>, ty: Type) -> Self {
        self.variables.push((name.into(), ty));
        self
    }

    /// The label that [`Self::type_of`] types a term at, in place of `⊥`: the `pc` of FG and FG⁻, or the ambient label of
    /// SLIO*. CG has neither, and gives an error.
    #[must_use]
    pub fn with_pc(mut self, pc: Label) -> Self {
        self.pc = Some(pc);
        self
    }

    /// Sets the bounds on each question.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// Σ;Ψ ⊢ `lower ⊑ upper`: whether it holds for all values of the label variables that meet the hypotheses.
    ///
    /// # Errors
    /// If there is no answer.
    pub fn flows(&self, lower: &Label, upper: &Label) -> Result<bool, Diagnostic> {
        let demand = [Constraint::new(lower.clone(), upper.clone())];
        let question = Term::apply_constraint(Term::constraint_function(demand, Label::top(), Term::unit()));
        let is_no = |cause: &Cause| matches!(cause, Cause::UnmetConstraint { .. });
        Ok(self.ask(&[], question)?.unless(is_no)?.is_some())
    }

    /// Σ;Ψ ⊢ `sub <: sup`.
    ///
    /// # Errors
    /// If there is no answer.
    pub fn is_subtype(&self, sub: &Type, sup: &Type) -> Result<bool, Diagnostic> {
        let question = Term::ascribe(Term::variable("x"), sup.clone());
        Ok(self.ask(&[("x", sub)], question)?.unless(is_unfit)?.is_some())
    }

    /// The least common supertype, which a branch between the two types has, if there is one.
    ///
    /// # Errors
    /// If there is no answer.
    pub fn join(&self, a: &Type, b: &Type) -> Result<Option<Type>, Diagnostic> {
        let question = Term::if_then_else(Term::bool(true), Term::variable("x"), Term::variable("y"));
        Ok(self.ask(&[("x", a), ("y", b)], question)?.unless(is_unfit)?.map(|answer| self.raise(&answer)))
    }

    /// A type in the language's syntax, as `flowgrain check` prints it.
    ///
    /// # Errors
    /// If the type is not well formed here, or its text would pass [`Limits::bytes`].
    pub fn type_text(&self, ty: &Type) -> Result<String, Diagnostic> {
        let answer = self.ask(&[("x", ty)], Term::variable("x"))?;
        answer.first_error(|_| false)?;
        let program = answer.derivation.program();
        let text = program.store.show_type(program.calculus, answer.ty(), self.limits.bytes());
        text.map_err(|too_large| too_large.at(program.body_span()))
    }

    /// Σ;Ψ;Γ ⊢ `term : τ`, for the least τ. The term is explicit: nothing in it is left to inference.
    ///
    /// # Errors
    /// Every premise that fails.
    pub fn type_of(&self, term: &Term) -> Result<Type, Vec<Diagnostic>> {
        let variables: Vec<(&str, &Type)> = self.variables.iter().map(|(name, ty)| (name.as_str(), ty)).collect();
        let answer = self.check(&variables, self.pc.clone(), term.clone())?;
        if answer.errors.is_empty() { Ok(self.raise(&answer)) } else { Err(answer.worded(&answer.errors)) }
    }

    /// Checks a closed term, and evaluates it from the empty heap by the big-step rules. A computation is forced. Of this
    /// context, only the calculus, the lattice and the limits count.
    ///
    /// # Errors
    /// Every premise that fails, or the limit that the evaluation reached.
    pub fn evaluate(&self, term: &Term) -> Result<Evaluation, Vec<Diagnostic>>
    where
        R: Semantics,
    {
        let program = self.declarations.program(term, &self.limits)?;
        let checked = Checked::<R>::within_memory(program, &self.limits)?;
        checked.evaluate(&self.limits).map_err(|error| vec![error])
    }

    fn ask(&self, variables: &[(&str, &Type)], question: Term) -> Result<Answer, Diagnostic> {
        self.check(variables, None, question).map_err(|mut errors| errors.swap_remove(0))
    }

    /// Checks `term` inside one abstraction for each part of the context.
    fn check(&self, variables: &[(&str, &Type)], pc: Option<Label>, term: Term) -> Result<Answer, Vec<Diagnostic>> {
        let (mut around, mut depth) = match (pc, self.declarations.calculus.is_monadic()) {
            (Some(ambient), true) => (Term::at(ambient, Term::ret(term)), 2),
            (None, true) => (term, 0),
            (pc, false) => (Term::function("_", Type::unit(), pc.unwrap_or_else(Label::bottom), term), 1),
        };
        for &(name, ty) in variables.iter().rev() {
            around = Term::function(name, ty.clone(), Label::top(), around);
        }
        around = Term::constraint_function(self.hypotheses.iter().cloned(), Label::top(), around);
        for name in self.label_variables.iter().rev() {
            around = Term::label_function(name, Label::top(), around);
        }
        depth += variables.len() + 1 + self.label_variables.len();
        let program = self.declarations.program(&around, &self.limits)?;
        let spine = std::iter::successors(Some(program.body), |&expr| program.terms.children(expr).first().copied());
        let spine = spine.take(depth + 1).collect();
        let verdict =
            within_memory(|| Accepted::<R>::new(program, self.limits.budget())).map_err(|limit| vec![limit])?;
        let (derivation, errors) = match verdict {
            Ok(accepted) => (accepted.into_derivation(), Vec::new()),
            Err(rejection) => (rejection.derivation, rejection.errors),
        };
        Ok(Answer { derivation, errors, spine })
    }

    fn raise(&self, answer: &Answer) -> Type {
        let Program { store, terms, .. } = answer.derivation.program();
        let variable =
            |&expr: &Expr| if let Node::LabelLam { variable, .. } = terms[expr] { Some(variable) } else { None };
        let free = answer.spine.iter().map_while(variable).zip(self.label_variables.iter().map(String::as_str));
        Raising::new(store, free.collect()).ty(answer.ty(), 0)
    }
}

fn is_unfit(cause: &Cause) -> bool {
    matches!(cause, Cause::Unfit { mismatch: Mismatch::Flow(_) | Mismatch::NoBound | Mismatch::Shape, .. })
}

/// What the kernel made of a question.
struct Answer {
    derivation: Derivation,
    errors: Vec<Error>,
    /// The abstractions for the context, outermost first, and then the term that was asked about.
    spine: Vec<Expr>,
}

impl Answer {
    fn ty(&self) -> store::Type {
        self.spine.last().map_or(store::Type::ERROR, |&term| self.derivation.type_of(term))
    }

    fn worded(&self, errors: &[Error]) -> Vec<Diagnostic> {
        wording::all(self.derivation.program(), None, Vec::new(), errors)
    }

    /// The first error that does not just answer "no".
    fn first_error(&self, is_no: impl Fn(&Cause) -> bool) -> Result<(), Diagnostic> {
        let error = self.errors.iter().copied().find(|error| !is_no(&error.cause));
        self.worded(error.as_slice()).pop().map_or(Ok(()), Err)
    }

    /// This answer, or `None` if it is "no".
    fn unless(self, is_no: impl Fn(&Cause) -> bool) -> Result<Option<Self>, Diagnostic> {
        self.first_error(is_no)?;
        Ok(self.errors.is_empty().then_some(self))
    }
}
