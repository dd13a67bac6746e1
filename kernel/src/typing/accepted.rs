//! Checking a whole program, and the proof that it passed.

use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

use super::checker::{Checker, Scope, Site};
use super::derivation::{Derivation, FullCheck, Rejection};
use super::known_types::KnownTypes;
use super::runs::Runs;
use crate::budget::{Budget, Exhausted};
use crate::calculus::Calculus;
use crate::context::Context;
use crate::error::{Annotation, Cause, Error, Malformed, Mismatch};
use crate::literal;
use crate::program::{Alias, Input, Output, Program};
use crate::store::{Label, Type};
use crate::term::Expr;

/// The typing rules of a calculus.
pub trait Rules {
    /// The calculi that these are the rules of.
    const CALCULI: &'static [Calculus];
    /// Whether a monadic type must end no lower than it starts.
    const RISING_MONADS: bool = false;

    /// Checks the premises of the rule for the node at `site`, and returns its least type.
    fn conclude(checker: &mut Checker<'_>, site: Site) -> Type;
}

/// How much of a derivation a check makes.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    Declarations,
    Abridged,
    Full,
}

/// A program that the rules `R` accept. Nothing but checking makes one.
#[derive(Clone, Debug)]
pub struct Accepted<R> {
    derivation: Derivation,
    rules: PhantomData<fn() -> R>,
}

impl<R: Rules> Accepted<R> {
    /// Runs the kernel: the only code that says "accepted".
    pub fn new(program: Program, budget: Budget) -> Result<Self, Box<Rejection>> {
        let (derivation, errors) = Self::check(program, budget, Extent::Abridged);
        if errors.is_empty() {
            Ok(Self { derivation, rules: PhantomData })
        } else {
            Err(Box::new(Rejection { derivation, errors }))
        }
    }

    /// The program again, with the errors of what it declares. The body is not looked at.
    pub fn check_declarations(program: Program, budget: Budget) -> (Program, Vec<Error>) {
        let (derivation, errors) = Self::check(program, budget, Extent::Declarations);
        (derivation.program, errors)
    }

    fn check(mut program: Program, budget: Budget, extent: Extent) -> (Derivation, Vec<Error>) {
        let (terms, fresh_budget) = (&program.terms, budget.clone());
        let size = if extent == Extent::Declarations { 0 } else { terms.nodes().len() };
        let mut checker = Checker {
            store: &mut program.store,
            terms,
            calculus: program.calculus,
            conclude: R::conclude,
            context: Context::new(budget).with_rising_monads(R::RISING_MONADS),
            effects: &program.effects,
            events: Default::default(),
            release_names: Default::default(),
            known_types: KnownTypes::new(),
            runs: Runs::new(extent == Extent::Abridged),
            binders: vec![Type::ERROR; terms.binder_count()],
            scopes: vec![Scope::NotYet; terms.binder_count()],
            conclusions: vec![None; size],
            premises: Vec::with_capacity(size / 2),
            errors: Vec::new(),
            stopped: false,
        };
        if R::CALCULI.contains(&program.calculus) {
            let policy = checker.declarations(&program.aliases, &program.inputs, program.output);
            if extent != Extent::Declarations {
                checker.body(program.body, policy);
            }
        } else {
            checker.report(terms.span(program.body), Cause::WrongRules);
        }
        let Checker { mut conclusions, binders, premises, errors, runs, .. } = checker;
        for expr in &runs.abridged {
            conclusions[expr.index()].iter_mut().for_each(|conclusion| conclusion.ty = Type::ERROR);
        }
        let full = || Arc::new(Again { check: Self::check, budget: fresh_budget, result: OnceLock::new() }) as _;
        let full = (!runs.abridged.is_empty()).then(full);
        (Derivation { program, conclusions, binders, premises, full }, errors)
    }

    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    pub fn into_derivation(self) -> Derivation {
        self.derivation
    }
}

#[derive(Debug)]
struct Again {
    check: fn(Program, Budget, Extent) -> (Derivation, Vec<Error>),
    budget: Budget,
    result: OnceLock<Result<Derivation, Exhausted>>,
}

impl FullCheck for Again {
    fn of(&self, program: &Program) -> Result<&Derivation, Exhausted> {
        let result = self.result.get_or_init(|| {
            let (derivation, errors) = (self.check)(program.clone(), self.budget.clone(), Extent::Full);
            let limit = |error: &Error| if let Cause::Exhausted(limit) = error.cause { Some(limit) } else { None };
            errors.iter().find_map(limit).map_or(Ok(derivation), Err)
        });
        result.as_ref().map_err(|&exhausted| exhausted)
    }
}

impl Checker<'_> {
    /// Puts the inputs in Γ, and returns the output.
    fn declarations(&mut self, aliases: &[Alias], inputs: &[Input], output: Option<Output>) -> Option<Output> {
        self.data_declarations();
        // No rule may rely on a declared type that is ill formed.
        self.stopped |= self.errors.iter().any(|error| error.cause == Cause::Malformed(Malformed::Arity));
        // An alias may hold `_`, and then only its uses say anything.
        for alias in aliases {
            if !self.store.summary(alias.ty).has_hole {
                self.written_type(alias.span, alias.ty, Annotation::Type);
            }
        }
        inputs.iter().for_each(|input| self.input(input));
        self.event_declarations();
        output.map(|Output { ty, span }| Output { ty: self.written_type(span, ty, Annotation::Type), span })
    }

    /// A program is checked at `⊥`, against its output.
    fn body(&mut self, body: Expr, policy: Option<Output>) {
        self.release_definitions(body);
        let found = self.infer(body, Label::BOT);
        let Some(Output { ty: expected, span: demand }) = policy else { return };
        let cause = match self.context.subtype(self.store, found, expected) {
            Ok(()) => return,
            Err(Mismatch::Exhausted(exhausted)) => exhausted.into(),
            Err(mismatch) => Cause::OutputUnfit { found, expected, demand, mismatch },
        };
        self.report(self.terms.span(body), cause);
    }

    fn input(&mut self, input: &Input) {
        let ty = self.written_type(input.span, input.ty, Annotation::Type);
        self.bind(input.binder, ty);
        if !literal::is_data(self.store, ty) {
            self.report(input.span, Cause::InputIsNotData);
        } else if let Err(part) = literal::fits(self.store, self.terms, self.calculus, input.default, ty) {
            self.report(self.terms.span(part), Cause::DefaultDoesNotFit(ty));
        }
    }
}
