//! The lattice, aliases, inputs and the output.

use flowgrain_diagnostic::{Code, Diagnostic, ToDiagnostic};
use flowgrain_kernel::lattice::{Factor, Lattice};
use flowgrain_kernel::program::{Alias, Input, Output};
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::Expr;

use super::{Lowered, Lowering, fail};
use crate::tree::{Phrase, Phrases, Rule};
use crate::words::{normalised, shortened};

#[derive(Default)]
pub(super) struct Declarations {
    pub aliases: Vec<Alias>,
    pub inputs: Vec<Input>,
    pub output: Option<Output>,
}

pub(super) fn lattice(declaration: Phrase<'_>) -> Lowered<Lattice> {
    let names = |phrase: Phrase<'_>| -> Vec<String> {
        let names = phrase.descendants().filter(|part| part.rule == Rule::label_name);
        names.map(|name| normalised(name.text()).into_owned()).collect()
    };
    let (mut factors, mut dual) = (Vec::new(), false);
    for part in declaration.parts() {
        let factor = match part.rule {
            Rule::order => Factor::order(part.parts().only(Rule::chain).map(names).collect()),
            Rule::powerset => Factor::powerset(names(part)),
            other => {
                dual ^= other == Rule::dual;
                continue;
            }
        };
        let factor = if std::mem::take(&mut dual) { Factor::dual_of(factor) } else { factor };
        factors.push(factor.map_err(|error| error.at(part.span()))?);
    }
    Ok(Lattice::product(factors).map_err(|error| error.at(declaration.span()))?)
}

impl<'l> Lowering<'l> {
    pub(super) fn declarations(&mut self, pieces: &mut Phrases<'l>) -> Lowered<Declarations> {
        let mut all = Declarations::default();
        while let Some(declaration) = pieces.peek() {
            match declaration.rule {
                Rule::alias => all.aliases.push(self.alias(declaration)?),
                Rule::input => all.inputs.push(self.input(declaration)?),
                Rule::output => {
                    let written = declaration.parts().seek(Rule::ty)?;
                    let ty = self.full_type(written, "the output")?;
                    if all.output.is_some() {
                        self.report(Code::Redeclared, declaration.span(), "the output is declared twice");
                    }
                    all.output.get_or_insert(Output { ty, span: written.span() });
                }
                _ => break,
            }
            pieces.next();
        }
        Ok(all)
    }

    fn alias(&mut self, declaration: Phrase<'l>) -> Lowered<Alias> {
        let mut parts = declaration.parts();
        let (binder, written) = (parts.required()?, parts.seek(Rule::ty)?);
        let (name, ty) = (self.name(binder), self.ty(written)?);
        if self.aliases.get(name).is_some() {
            self.redeclared("type", binder);
        }
        self.aliases.bind(name, (ty, binder.span()));
        Ok(Alias { name, ty, span: written.span() })
    }

    fn input(&mut self, declaration: Phrase<'l>) -> Lowered<Input> {
        let mut parts = declaration.parts();
        let (binder, written) = (parts.required()?, parts.seek(Rule::ty)?);
        let ty = self.full_type(written, "an input")?;
        let default = self.literal(parts.seek(Rule::literal)?)?;
        let name = self.name(binder);
        if self.variables.get(name).is_some() {
            self.redeclared("input", binder);
        }
        Ok(Input { binder: self.bind(binder), ty, span: written.span(), default })
    }

    fn redeclared(&mut self, what: &str, name: Phrase<'_>) {
        self.report(
            Code::Redeclared,
            name.span(),
            format!("the {what} `{}` is declared twice", shortened(name.text())),
        );
    }

    /// A type that may leave nothing to inference.
    fn full_type(&mut self, written: Phrase<'l>, of: &str) -> Lowered<Type> {
        let ty = self.ty(written)?;
        if !self.store.summary(ty).has_hole {
            return Ok(ty);
        }
        self.report(Code::IllFormed, written.span(), format!("the type of {of} must be written in full, without `_`"));
        Ok(Type::ERROR)
    }

    /// An input's value: an expression in the form in which `run` prints values.
    pub(super) fn literal(&mut self, literal: Phrase<'l>) -> Lowered<Expr> {
        let mut negated = None;
        for part in literal.descendants() {
            let allowed = match part.rule {
                Rule::head if part.keyword() == "Lb" => {
                    let message = "a value for an input is written without `Lb`: its type says where the labels go";
                    return fail(Code::Unexpected, super::keyword_span(part), message);
                }
                _ if negated.is_some() => part.rule == Rule::integer,
                Rule::literal | Rule::expr => part.parts().filter(|part| !is_sign_or_tag(*part)).count() == 1,
                Rule::integer | Rule::string | Rule::boolean | Rule::nil | Rule::group | Rule::list => true,
                Rule::comma | Rule::close_paren | Rule::close_bracket => true,
                _ => is_sign_or_tag(part),
            };
            if !allowed {
                let has_steps = part.parts().only(Rule::operator).any(|operator| operator.text() == ";");
                let note = if has_steps {
                    "write commas between the items of a list or a tuple"
                } else {
                    "a value is a number, a string, `true`, `false`, `()`, a tuple, a list, `inl v` or `inr v`"
                };
                let error = Diagnostic::new(Code::Unexpected, part.span(), "expected a plain value for the input");
                return Err(Box::new(error.with_note(note)));
            }
            negated = (part.rule == Rule::negate).then_some(part);
        }
        Ok(self.chain(literal.parts())?.expr)
    }
}

fn is_sign_or_tag(part: Phrase<'_>) -> bool {
    part.rule == Rule::negate || part.rule == Rule::head && matches!(part.keyword(), "inl" | "inr" | "Lb")
}
