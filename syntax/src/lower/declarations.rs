//! The lattice, the inputs and the outputs.

use flowgrain_diagnostic::{Code, Diagnostic, ToDiagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::effects::{Channel, Signature};
use flowgrain_kernel::lattice::{Factor, Lattice};
use flowgrain_kernel::program::{Input, Output};
use flowgrain_kernel::store::Type;

use super::contracts::Contract;
use super::{Lowered, Lowering};
use crate::tree::{Phrase, Rule, Tree};
use crate::words::{normalised, shortened};

pub(super) struct Policy {
    pub inputs: Vec<Input>,
    pub output: Option<Output>,
}

pub(crate) fn declared_lattice(tree: &Tree<'_>) -> Lowered<Option<Lattice>> {
    tree.roots().eat(Rule::lattice).map(lattice).transpose()
}

fn lattice(declaration: Phrase<'_>) -> Lowered<Lattice> {
    let names = |phrase: Phrase<'_>| -> Vec<String> {
        let names = phrase.descendants().filter(|part| part.rule == Rule::label_name);
        names.map(|name| normalised(name.text()).into_owned()).collect()
    };
    let (mut factors, mut dual, mut integrity) = (Vec::new(), false, false);
    for part in declaration.parts() {
        let factor = match part.rule {
            Rule::order => Factor::order(part.parts().only(Rule::chain).map(names).collect()),
            Rule::powerset => Factor::powerset(names(part)),
            other => {
                dual ^= other == Rule::dual;
                integrity |= other == Rule::integrity;
                continue;
            }
        };
        let factor = if std::mem::take(&mut dual) { Factor::dual_of(factor) } else { factor };
        let factor = factor.map_err(|error| error.at(part.span()))?;
        factors.push(if std::mem::take(&mut integrity) { factor.integrity() } else { factor });
    }
    Ok(Lattice::product(factors).map_err(|error| error.at(declaration.span()))?)
}

impl<'l> Lowering<'l> {
    /// Lowers the inputs and the outputs, and brings the inputs into scope.
    pub(super) fn policy(&mut self, items: &[Phrase<'l>]) -> Lowered<Policy> {
        let (mut typed, mut output) = (Vec::new(), None);
        for &item in items.iter().filter(|item| matches!(item.rule, Rule::input | Rule::output)) {
            let written = item.parts().seek(Rule::ty)?;
            let of = if item.rule == Rule::input { "an input" } else { "an output" };
            let contract = self.in_declaration(|this| this.full_type(written, of))?;
            let ty = contract.plain;
            match (item.rule, item.parts().eat(Rule::binder)) {
                (Rule::input, _) => typed.push((item, contract, written.span())),
                (_, Some(name)) => {
                    self.declare_output(Some(Channel::from_index(self.effects.channels.len())), contract, written);
                    self.add_channel(name, ty, written.span());
                }
                (_, None) if output.is_none() => {
                    self.declare_output(None, contract, written);
                    output = Some(Output { ty, span: written.span() });
                }
                (_, None) => self.report(Code::Redeclared, item.span(), "the output is declared twice"),
            }
        }
        // A default is read by its type, so the store must know the data types by now.
        if !typed.is_empty() {
            self.declare_data()?;
        }
        let mut inputs = Vec::new();
        for (item, contract, span) in typed {
            let ty = contract.plain;
            let (written, default) = (item.parts().required()?, self.literal(item.parts().seek(Rule::literal)?, ty)?);
            let name = self.name(written);
            if self.variables.get(name).is_some() {
                self.redeclared("input", written);
            } else {
                self.check_clash("an input", written);
            }
            let binder = self.bind(written);
            self.declare_input(binder, contract, item);
            inputs.push(Input { binder, ty, span, default });
        }
        items.iter().filter(|item| item.rule == Rule::trace).try_for_each(|&item| self.trace(item))?;
        Ok(Policy { inputs, output })
    }

    fn add_channel(&mut self, written: Phrase<'l>, ty: Type, span: Span) {
        let (name, channel) = (self.name(written), Channel::from_index(self.effects.channels.len()));
        self.effects.channels.push(Signature { name, name_span: written.span(), ty, span });
        if self.module().values.contains_key(&name) {
            return self.check_clash("an output", written);
        }
        self.declare((self.items.current, |module| &mut module.channels), ("output", written), channel, false);
    }

    /// Reports a name that is declared as `what` here, and as a definition or an output elsewhere.
    fn check_clash(&mut self, what: &str, written: Phrase<'l>) {
        let (name, module) = (self.name(written), self.module());
        let definition = module.values.get(&name).map(|entry| (entry.span, "a definition"));
        let Some(other) = definition.or(module.channels.get(&name).map(|entry| (entry.span, "an output"))) else {
            return;
        };
        let mut both = [other, (written.span(), what)];
        both.sort_by_key(|(span, _)| span.start());
        let message = format!("`{}` is the name of both {} and {}", shortened(written.text()), both[0].1, both[1].1);
        let error = Diagnostic::new(Code::Redeclared, written.span(), message);
        self.errors
            .push(both.iter().fold(error, |error, &(span, what)| error.with_step(span, format!("here it is {what}"))));
    }

    /// A type that may leave nothing to inference.
    pub(super) fn full_type(&mut self, written: Phrase<'l>, of: &str) -> Lowered<Contract> {
        let contract = self.contract(written)?;
        if !self.store.summary(contract.plain).has_hole {
            return Ok(contract);
        }
        self.report(Code::IllFormed, written.span(), format!("the type of {of} must be written in full, without `_`"));
        Ok(Contract { refined: Type::ERROR, plain: Type::ERROR })
    }
}
