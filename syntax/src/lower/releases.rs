//! `declassify` and `endorse`.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::effects::{Release, ReleaseKind, ReleaseSignature, Signature};
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_kernel::{Calculus, Span};

use super::binders::Parameter;
use super::contracts::{Party, Site};
use super::definitions::Kind;
use super::operators::{Form, Pending};
use super::{Lowered, Lowering, Operand};
use crate::advice::for_release;
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

fn written_parameters(release: Phrase<'_>) -> impl Iterator<Item = Phrase<'_>> {
    release.parts().skip(1).take_while(|part| !matches!(part.rule, Rule::colon | Rule::equals))
}

impl<'l> Lowering<'l> {
    /// Gives a release its handle. Calls need to know only how many parameters it has, so its types can wait.
    pub(super) fn add_release(&mut self, phrase: Phrase<'l>) -> Lowered<Release> {
        let kind = if phrase.keyword() == "endorse" { ReleaseKind::Endorse } else { ReleaseKind::Declassify };
        let written = phrase.parts().required()?;
        let type_span = |parameter: Phrase<'_>| parameter.parts().only(Rule::ty).next().unwrap_or(parameter).span();
        let parameters: Vec<_> = written_parameters(phrase).map(|one| (Type::ERROR, type_span(one))).collect();
        let lacks = |what: &str| {
            let message = format!("the release `{}` needs {what}", shortened(written.text()));
            Box::new(Diagnostic::new(Code::Unexpected, written.span(), message).with_note(for_release(self.calculus)))
        };
        if parameters.is_empty() {
            return Err(lacks("a parameter, if only `()`"));
        }
        let span = phrase.parts().only(Rule::ty).next().ok_or_else(|| lacks("the type of its result"))?.span();
        let result = Signature { name: self.name(written), name_span: written.span(), ty: Type::ERROR, span };
        self.effects.releases.push(ReleaseSignature { kind, parameters, result });
        Ok(Release::from_index(self.effects.releases.len() - 1))
    }

    pub(super) fn release(&mut self, release: Release, phrase: Phrase<'l>) -> Lowered<Expr> {
        let (mut parts, base) = (phrase.parts(), self.pending.len());
        parts.seek(Rule::binder)?;
        let matches = self.in_declaration(|this| this.parameters(&mut parts, true))?;
        // A label parameter is an error, and whatever may name it is then left out.
        let has_labels = written_parameters(phrase).any(|parameter| parameter.rule == Rule::label_variable);
        let contract = self.in_declaration(|this| this.full_type(phrase.parts().seek(Rule::ty)?, "a release"))?;
        let result = if has_labels { Type::ERROR } else { contract.plain };
        self.effects.releases[release.index()].result.ty = result;
        let functions = self.pending.split_off(base);
        self.pending.extend(matches);
        let body = self.expr(parts.seek(Rule::expr)?)?;
        let site = Site::new(CheckKind::Result, Party::Place(body.span));
        let body = Operand { expr: self.checked_in_place(body.expr, contract, site)?, ..body };
        let body = self.reduce(base, body, |_| true);
        let body = if has_labels { self.terms.add(Node::Error, body.span) } else { body.expr };

        let mut binders = Vec::new();
        for (position, Pending { form, span }) in functions.into_iter().enumerate().rev() {
            let Form::Function(parameter, _) = form else { continue };
            self.end_scope(parameter);
            let (binder, ty) = self.release_parameter(parameter, span, result);
            self.effects.releases[release.index()].parameters[position].0 = if has_labels { Type::ERROR } else { ty };
            binders.push(binder);
        }
        binders.reverse();
        let parameters = self.terms.add_binders(&binders);
        Ok(self.terms.add(Node::Release { release, parameters, body }, phrase.span()))
    }

    fn release_parameter(&mut self, parameter: Parameter, span: Span, result: Type) -> (Binder, Type) {
        let (binder, message) = match parameter {
            // In FG⁻ even `()` is as secret as the pc of the caller, which may be as high as the result.
            Parameter::Value(binder, _)
                if self.calculus == Calculus::FgMinus && self.terms.binder(binder).generated =>
            {
                let unit = self.store.as_labeled(result).map(|(label, _)| self.store.labeled(label, Type::UNIT));
                return (binder, unit.unwrap_or(Type::ERROR));
            }
            Parameter::Value(binder, ty) | Parameter::Pattern(binder, ty, _) => match ty {
                Type::HOLE => (binder, "a parameter of a release must have its type written"),
                _ if self.store.summary(ty).has_hole => {
                    (binder, "the type of a release must be written in full, without `_`")
                }
                _ => return (binder, ty),
            },
            Parameter::Label(_) | Parameter::Constraints(_) => (
                self.terms.generated(Symbol::WILDCARD, span),
                "a release is not polymorphic: its parameters are values",
            ),
        };
        self.errors.push(Diagnostic::new(Code::IllFormed, span, message).with_note(for_release(self.calculus)));
        (binder, Type::ERROR)
    }

    /// `group` is sorted, and its definitions all need each other. A release that needs one of them is reported, and
    /// loses its body.
    pub(super) fn check_releases(&mut self, group: &[usize]) {
        for &member in group {
            let (all, own) = (&self.items.definitions, &self.items.definitions[member]);
            let (Kind::Release(_), Some(value)) = (own.kind, own.value) else { continue };
            let Some(&(needed, span)) = own.needs.iter().find(|(needed, _)| group.binary_search(needed).is_ok()) else {
                continue;
            };
            let [name, through] = [member, needed].map(|one| shortened(all[one].name.text()));
            let way = if needed == member { String::new() } else { format!(", through `{through}`") };
            let error = Diagnostic::new(Code::IllFormed, span, format!("the release `{name}` calls itself{way}"));
            self.errors.push(error.with_note("a release is not recursive: put the recursion in a `def` that it calls"));
            self.items.definitions[member].needs.clear();
            if let Node::Release { release, parameters, .. } = self.terms[value] {
                let body = self.terms.add(Node::Error, span);
                self.terms.set(value, Node::Release { release, parameters, body });
            }
        }
    }
}
