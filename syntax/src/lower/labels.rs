//! Labels and constraints.

use flowgrain_diagnostic::{Code, Diagnostic, Fix};
use flowgrain_kernel::Span;
use flowgrain_kernel::lattice::{Factor, NotALabel, Part};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constraint, Constraints, Label, Symbol};
use smallvec::SmallVec;

use super::{LabelVariable, Lowered, Lowering, fail};
use crate::advice::{for_label, rewritten_label};
use crate::tree::{Phrase, Rule};
use crate::words::{normalised, shortened};

type Labels = SmallVec<[Label; 4]>;

impl<'l> Lowering<'l> {
    /// A join of meets.
    pub(super) fn label(&mut self, label: Phrase<'l>) -> Lowered<Label> {
        let (mut joined, mut met) = (Labels::new(), Labels::new());
        let alone = label.parts().nth(1).is_none();
        for part in label.parts() {
            match part.rule {
                _ if alone => return self.label_atom(part),
                Rule::join => joined.push(self.store.meet_all(met.drain(..))),
                Rule::meet => {}
                _ => {
                    let operand = self.label_atom(part)?;
                    met.push(self.without_hole(operand, part.span(), "joined to or met with another label"));
                }
            }
        }
        joined.push(self.store.meet_all(met));
        Ok(self.store.join_all(joined))
    }

    /// Rejects `_` where it cannot be inferred.
    pub(super) fn without_hole(&mut self, label: Label, span: Span, usage: &str) -> Label {
        if label != Label::HOLE {
            return label;
        }
        self.report(Code::IllFormed, span, format!("`_` stands for a whole label, and cannot be {usage}"));
        Label::ERROR
    }

    pub(super) fn label_atom(&mut self, atom: Phrase<'l>) -> Lowered<Label> {
        self.check_size(atom.span())?;
        match atom.rule {
            Rule::bottom => Ok(Label::BOT),
            Rule::top => Ok(if self.store.element(Label::TOP) == self.store.element(Label::BOT) {
                Label::BOT
            } else {
                Label::TOP
            }),
            Rule::label_hole => Ok(Label::HOLE),
            Rule::label_variable => Ok(self.label_variable(atom)),
            Rule::label_group if atom.parts().nth(2).is_none() => deep(|| self.label(atom.parts().required()?)),
            _ => match self.elements.get(atom.text()) {
                Some(&known) => Ok(known),
                None => self.element(atom).inspect(|&label| _ = self.elements.insert(atom.text(), label)),
            },
        }
    }

    /// The name of a label variable, without its quote.
    pub(super) fn label_variable_name(&mut self, variable: Phrase<'_>) -> Symbol {
        self.store.symbol(&normalised(&variable.text()[1..]))
    }

    fn label_variable(&mut self, variable: Phrase<'l>) -> Label {
        let name = self.label_variable_name(variable);
        match self.label_variables.get(name) {
            Some(LabelVariable::OfTerm(name)) => self.store.variable(name),
            Some(LabelVariable::OfType(outside)) => self.store.bound(self.foralls - outside - 1),
            None => {
                let message = format!("the label variable `{}` is not bound", shortened(variable.text()));
                self.unknown((Code::UnknownLabel, variable.span()), message, None, |suggestions, this| {
                    let names = this.label_variables.names().map(|name| this.store.text(name));
                    suggestions.nearest(this.store.text(name), names).map(|near| format!("'{near}"))
                });
                Label::ERROR
            }
        }
    }

    /// A name, a set, or a tuple of those.
    fn element(&mut self, written: Phrase<'l>) -> Lowered<Label> {
        let mut components = Vec::new();
        for label in written.parts().only(Rule::label) {
            match (label.parts().next(), label.parts().nth(1)) {
                (Some(only), None) if matches!(only.rule, Rule::label_name | Rule::set) => components.push(only),
                _ => return fail(Code::Unexpected, label.span(), "expected a label name or a set in this tuple"),
            }
        }
        if components.is_empty() {
            components.push(written);
        }
        let names = |component: Phrase<'l>| component.descendants().filter(|part| part.rule == Rule::label_name);
        let spelt: Vec<Vec<_>> = components.iter().map(|&c| names(c).map(|n| normalised(n.text())).collect()).collect();
        let parts = components.iter().zip(&spelt).map(|(component, names)| match names.as_slice() {
            [name] if component.rule == Rule::label_name => Part::Name(name),
            names => Part::Set(names.iter().map(AsRef::as_ref).collect()),
        });
        match self.store.lattice().element(&parts.collect::<Vec<_>>()) {
            Ok(element) => return Ok(self.store.constant(element)),
            Err(NotALabel::Unknown { name, factor }) => {
                let culprit = names(components[factor]).find(|written| normalised(written.text()) == name);
                let message = format!("the lattice has no label `{}`", shortened(&name));
                let lattice = self.store.lattice();
                let lacks_braces = components[factor].rule == Rule::label_name
                    && lattice.factors().nth(factor).is_some_and(Factor::is_powerset);
                let advice = lacks_braces.then(|| for_label(lattice, &[]));
                let span = culprit.unwrap_or(written).span();
                self.unknown((Code::UnknownLabel, span), message, advice.as_deref(), |suggestions, this| {
                    let names = this.store.lattice().factors().nth(factor)?.names().iter().map(String::as_str);
                    suggestions.nearest(&name, names).map(str::to_owned)
                });
            }
            Err(NotALabel::WrongForm { .. }) => {
                let message =
                    format!("`{}` does not have the form of this lattice's labels", shortened(written.text()));
                let names: Vec<&str> = spelt.iter().flatten().map(AsRef::as_ref).collect();
                let advice = for_label(self.store.lattice(), &names);
                let fix =
                    rewritten_label(self.store.lattice(), &names).map(|label| Fix::writing(written.span(), &label));
                let error = Diagnostic::new(Code::UnknownLabel, written.span(), message);
                self.errors.push(error.with_note(advice).with_fixes(fix));
            }
        }
        Ok(Label::ERROR)
    }

    pub(super) fn constraints(&mut self, constraints: Phrase<'l>) -> Lowered<Constraints> {
        let mut conjuncts = Vec::new();
        for bounds in constraints.parts().only(Rule::bounds) {
            let mut below = None;
            for written in bounds.parts().only(Rule::label) {
                let upper = self.label(written)?;
                conjuncts.extend(below.map(|lower| Constraint { lower, upper }));
                // The two uses of `_` in `a <= _, _ <= b` would be unrelated, so `a <= _ <= b` is `a <= _, a <= b`.
                if upper != Label::HOLE || below.is_none() {
                    below = Some(upper);
                }
            }
        }
        Ok(self.store.conjunction(&conjuncts))
    }

    /// The latent pc that is written in an arrow or a `forall`, if any.
    pub(super) fn latent(&mut self, holder: Phrase<'l>) -> Lowered<Option<Label>> {
        let Some(latent) = holder.parts().only(Rule::latent).next() else { return Ok(None) };
        let instead = "here effects show in the monad of the result's type: leave out the `[label]`";
        self.only_if(!self.calculus.is_monadic(), latent.span(), "a latent pc", instead)?;
        self.label(latent.parts().required()?).map(Some)
    }
}
