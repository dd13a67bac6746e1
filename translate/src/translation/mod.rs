//! The five translations of the paper, and the way through FG between any other two calculi.

mod copies;
mod data_types;
mod events;
mod fg_data_to_monadic;
mod fg_to_cg;
mod fg_to_fg_minus;
mod fg_to_monadic;
mod fg_to_slio;
mod literals;
mod monadic_to_fg;
mod syntax;
mod target;
mod unused_parameters;

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::{Output, Program};
use flowgrain_syntax::print;

use crate::AnyChecked;
use crate::simplify::simplify;
use fg_to_cg::Cg;
use fg_to_fg_minus::FgToFgMinus;
use fg_to_monadic::FgTo;
use fg_to_slio::Slio;
use monadic_to_fg::MonadicToFg;
pub(crate) use target::{FAR, label_variables};
use target::{Target, Translation};

#[derive(Clone, Copy, Debug, Default)]
pub struct TranslateOptions {
    /// Rewrite the translation into what a person would write.
    pub simplify: bool,
    /// Call the function that a computation becomes in FG.
    pub applied: bool,
}

/// Translates a program, and has the kernel of `to` check the result at the translated type.
pub fn translate(
    source: &AnyChecked,
    to: Calculus,
    options: TranslateOptions,
    limits: &Limits,
) -> Result<AnyChecked, Diagnostic> {
    match (source.calculus(), to) {
        (from, _) if from == to => Ok(source.clone()),
        (Calculus::Fg, _) => out_of_fg(source, to, options, limits),
        (_, Calculus::Fg) => into_fg(source, options, limits),
        _ => out_of_fg(&into_fg(source, options, limits)?, to, options, limits),
    }
}

pub(crate) fn into_fg(
    source: &AnyChecked,
    options: TranslateOptions,
    limits: &Limits,
) -> Result<AnyChecked, Diagnostic> {
    let (derivation, program) = (source.derivation(), source.program());
    if !source.calculus().is_monadic() {
        // An FG⁻ program is an FG program as it stands.
        let output = program.output.unwrap_or(Output { ty: derivation.ty(), span: program.terms.span(program.body) });
        let output = program.exports.is_none().then_some(output);
        let mut program = Program { calculus: Calculus::Fg, output, ..program.clone() };
        print::abbreviate(&mut program);
        return AnyChecked::of_ours(program, "translation", limits);
    }
    let mut translation = Target::<MonadicToFg>::translate(derivation, limits)?;
    if options.applied && source.is_computation() && program.exports.is_none() {
        monadic_to_fg::apply(&mut translation.program);
    }
    Draft::new(translation, limits)?.finish(source, options, limits)
}

fn out_of_fg(
    source: &AnyChecked,
    to: Calculus,
    options: TranslateOptions,
    limits: &Limits,
) -> Result<AnyChecked, Diagnostic> {
    Draft::out_of_fg(source, to, limits)?.finish(source, options, limits)
}

/// A translation that is ready to print, and that no kernel has checked yet.
pub(crate) struct Draft(Translation);

impl Draft {
    pub(crate) fn out_of_fg(source: &AnyChecked, to: Calculus, limits: &Limits) -> Result<Self, Diagnostic> {
        let translation = match to {
            Calculus::Cg => Target::<FgTo<Cg>>::translate(source.derivation(), limits),
            Calculus::Slio => Target::<FgTo<Slio>>::translate(source.derivation(), limits),
            _ => Target::<FgToFgMinus>::translate(source.derivation(), limits),
        };
        Self::new(translation?, limits)
    }

    fn new(mut translation: Translation, limits: &Limits) -> Result<Self, Diagnostic> {
        let program = &mut translation.program;
        if program.terms.nodes().len() > limits.nesting() && print::least_nesting(program) > limits.nesting() {
            let message =
                format!("the translation is nested too deeply: it passes the limit of {} levels", limits.nesting());
            let error = Diagnostic::new(Code::TooDeep, program.terms.span(program.body), message);
            return Err(error.with_note("`--max-nesting` raises the limit"));
        }
        print::abbreviate(program);
        Ok(Self(translation))
    }

    pub(crate) fn program(&self) -> &Program {
        &self.0.program
    }

    /// Has the kernel check it, and then simplifies it if the options say so.
    pub(crate) fn finish(
        self,
        source: &AnyChecked,
        options: TranslateOptions,
        limits: &Limits,
    ) -> Result<AnyChecked, Diagnostic> {
        let Translation { program, inexact } = self.0;
        let to = program.calculus;
        let checked = AnyChecked::of_ours(program, "translation", limits).map_err(|error| match inexact {
            Some(data) if error.code() == Code::Internal => {
                copies::no_translation(&source.program().store, data, to, error.span())
            }
            _ => error,
        })?;
        if options.simplify { simplify(checked, source.program(), limits) } else { Ok(checked) }
    }
}
