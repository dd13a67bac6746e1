//! Checking a whole program, and the proof that it passed.

use std::marker::PhantomData;

use super::checker::Scope;
use super::well_formed::KnownTypes;
use super::{Checker, Context, Derivation, Rejection, Rule, Site, literal};
use crate::program::{Alias, Input, Output, Program};
use crate::store::{Label, Type};
use crate::term::Expr;
use crate::{Calculus, Code, Diagnostic, Limits, diagnostic};

/// The typing rules of a calculus.
pub trait Rules {
    /// The calculi that these are the rules of.
    const CALCULI: &'static [Calculus];
    /// Whether a monadic type must end no lower than it starts.
    const RISING_MONADS: bool = false;

    /// Checks the premises of the rule for the node at `site`, and returns its least type.
    fn conclude(checker: &mut Checker<'_>, site: Site) -> Type;
}

/// A program that the rules `R` accept. Nothing but checking makes one.
#[derive(Clone, Debug)]
pub struct Checked<R> {
    derivation: Derivation,
    rules: PhantomData<fn() -> R>,
}

impl<R: Rules> Checked<R> {
    /// Runs the kernel: the only code that says "accepted".
    #[doc(hidden)]
    pub fn new(program: Program, limits: &Limits) -> Result<Self, Box<Rejection>> {
        let body = program.body;
        let (derivation, diagnostics) = Self::check(program, limits, Some(body));
        if diagnostics.is_empty() {
            Ok(Self { derivation, rules: PhantomData })
        } else {
            Err(Box::new(Rejection { derivation, diagnostics }))
        }
    }

    /// The program again, with its `faults` and those of its aliases, inputs and output. The body is not looked at.
    #[doc(hidden)]
    pub fn check_declarations(program: Program, limits: &Limits) -> (Program, Vec<Diagnostic>) {
        let (derivation, diagnostics) = Self::check(program, limits, None);
        (derivation.program, diagnostics)
    }

    fn check(mut program: Program, limits: &Limits, body: Option<Expr>) -> (Derivation, Vec<Diagnostic>) {
        let terms = &program.terms;
        let mut checker = Checker {
            store: &mut program.store,
            terms,
            calculus: program.calculus,
            conclude: R::conclude,
            context: Context::new(limits).with_rising_monads(R::RISING_MONADS),
            known_types: KnownTypes::new(),
            binders: vec![Type::ERROR; terms.binder_count()],
            scopes: vec![Scope::NotYet; terms.binder_count()],
            conclusions: vec![None; terms.nodes().len()],
            premises: Vec::new(),
            diagnostics: program.faults.clone(),
            stopped: false,
        };
        if R::CALCULI.contains(&program.calculus) {
            let policy = checker.declarations(&program.aliases, &program.inputs, program.output);
            body.into_iter().for_each(|body| checker.body(body, policy));
        } else {
            let message = format!("this kernel does not check {}", program.calculus);
            checker.report(Diagnostic::new(Code::WrongCalculus, terms.span(program.body), message));
        }
        let Checker { conclusions, binders, premises, mut diagnostics, .. } = checker;
        diagnostic::sort(&mut diagnostics);
        (Derivation { program, conclusions, binders, premises }, diagnostics)
    }

    #[doc(hidden)]
    pub fn derivation(&self) -> &Derivation {
        &self.derivation
    }

    #[doc(hidden)]
    pub fn into_derivation(self) -> Derivation {
        self.derivation
    }
}

impl Checker<'_> {
    /// Puts the inputs in Γ, and returns the output.
    fn declarations(&mut self, aliases: &[Alias], inputs: &[Input], output: Option<Output>) -> Option<Output> {
        // An alias may hold `_`, and then only its uses say anything.
        for alias in aliases {
            if !self.store.summary(alias.ty).has_hole {
                self.written_type(alias.span, alias.ty, "part of this type");
            }
        }
        inputs.iter().for_each(|input| self.input(input));
        output.map(|Output { ty, span }| Output { ty: self.written_type(span, ty, "part of this type"), span })
    }

    /// A program is checked at `⊥`, against its output.
    fn body(&mut self, body: Expr, policy: Option<Output>) {
        let ty = self.infer(body, Label::BOT);
        if let Some(policy) = policy
            && let Err(misfit) = self.context.subtype(self.store, ty, policy.ty)
        {
            self.report_misfit(Code::OutputFlow, Rule::Sub, (body, policy.ty), policy.span, misfit);
        }
    }

    fn input(&mut self, input: &Input) {
        let ty = self.written_type(input.span, input.ty, "part of this type");
        self.bind(input.binder, ty);
        if !literal::is_data(self.store, ty) {
            let message = "an input must be data: base types, pairs, sums, lists and labels";
            self.report(Diagnostic::new(Code::BadInput, input.span, message));
        } else if let Err(part) = literal::fits(self.store, self.terms, input.default, ty) {
            let message = format!("the default does not fit the type `{}`", self.store.brief_type(self.calculus, ty));
            self.report(Diagnostic::new(Code::BadInput, self.terms.span(part), message));
        }
    }
}
