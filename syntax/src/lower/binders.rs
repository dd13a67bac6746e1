//! The forms that bind names: `let`, `bind` and `fun`. Each leaves its scope open, with a form that waits for its body.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraints, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node, Side};

use super::operators::{Form, Pending};
use super::{LabelVariable, Lowered, Lowering, keyword_span};
use crate::tree::{Phrase, Phrases, Rule};

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Value(Binder, Type),
    Label(Symbol),
    Constraints(Constraints),
}

impl<'l> Lowering<'l> {
    /// Brings a name that the user wrote into scope.
    pub(super) fn bind(&mut self, written: Phrase<'_>) -> Binder {
        let name = self.name(written);
        self.enter(BinderInfo { name, span: written.span(), generated: false })
    }

    fn enter(&mut self, info: BinderInfo) -> Binder {
        let binder = self.terms.add_binder(info);
        self.variables.bind(if info.generated { Symbol::WILDCARD } else { info.name }, binder);
        binder
    }

    pub(super) fn let_in(&mut self, written: Phrase<'l>) -> Lowered<()> {
        let mut parts = written.parts();
        let (recursive, name) = (parts.eat(Rule::recursive).is_some(), parts.required()?);
        let early = recursive.then(|| self.bind(name));
        let base = self.pending.len();
        self.parameters(&mut parts, false)?;
        let annotation = parts.eat(Rule::colon).map(|_| self.ty(parts.required()?)).transpose()?;
        let outer = self.defining.len();
        self.defining.extend((!recursive).then(|| name.text()));
        let mut value = self.expr(parts.seek(Rule::expr)?)?;
        self.defining.truncate(outer);
        let own_type = annotation.filter(|_| recursive && self.pending.len() == base);
        if let (Some(ty), None) = (annotation, own_type) {
            value = self.add(Node::Ascribe(value.expr, ty), value.span);
        }
        let value = self.reduce(base, value, |_| true);
        let is_function =
            matches!(self.terms[value.expr], Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. });
        let form = match early {
            None => Form::Let(self.bind(name), value.expr),
            Some(binder) if is_function => Form::LetRec(binder, own_type.unwrap_or(Type::HOLE), value.expr),
            Some(binder) => {
                self.report(Code::IllFormed, value.span, "`let rec` must bind a function, and this is not a `fun`");
                Form::Let(binder, self.terms.add(Node::Error, value.span))
            }
        };
        self.pending.push(Pending { form, span: written.span() });
        Ok(())
    }

    /// `let (a, b) = e in` is `let pair = e in let a = fst pair in let b = snd pair in`.
    pub(super) fn let_tuple(&mut self, written: Phrase<'l>) -> Lowered<()> {
        let mut value = self.expr(written.parts().seek(Rule::expr)?)?.expr;
        let mut names = written.parts().only(Rule::binder).peekable();
        let (hint, span) = (self.store.symbol("pair"), written.span());
        while let Some(name) = names.next() {
            let Some(next) = names.peek() else {
                let form = Form::Let(self.bind(name), value);
                self.pending.push(Pending { form, span });
                break;
            };
            let pair = self.enter(BinderInfo { name: hint, span: self.terms.span(value), generated: true });
            self.pending.push(Pending { form: Form::Let(pair, value), span });
            let [first, rest] = [(Side::Left, name.span()), (Side::Right, next.span())].map(|(side, at)| {
                let pair = self.terms.add(Node::Var(pair), self.terms.span(value));
                self.terms.add(Node::Project(side, pair), at)
            });
            let form = Form::Let(self.bind(name), first);
            self.pending.push(Pending { form, span });
            value = rest;
        }
        Ok(())
    }

    pub(super) fn bind_in(&mut self, written: Phrase<'l>) -> Lowered<()> {
        self.only_if(self.calculus.is_monadic(), keyword_span(written), "`bind`", "it has no monad: write `let`")?;
        let mut parts = written.parts();
        let (name, value) = (parts.required()?, self.expr(parts.seek(Rule::expr)?)?);
        let form = Form::Bind(self.bind(name), value.expr);
        self.pending.push(Pending { form, span: written.span() });
        Ok(())
    }

    pub(super) fn function(&mut self, written: Phrase<'l>) -> Lowered<()> {
        let (mut parts, first) = (written.parts(), self.pending.len());
        let arrow = written.parts().seek(Rule::arrow)?;
        self.parameters(&mut parts, arrow.parts().next().is_some())?;
        self.pending[first].span = written.span();
        if let Some(label) = self.latent(arrow)?
            && let Some(Pending { form: Form::Function(_, latent), .. }) = self.pending.last_mut()
        {
            *latent = label;
        }
        Ok(())
    }

    /// Opens one function for each parameter. `has_latent` is whether the arrow after them names a latent pc.
    fn parameters(&mut self, parts: &mut Phrases<'l>, has_latent: bool) -> Lowered<()> {
        let latent = if has_latent || self.calculus.is_monadic() { Label::TOP } else { Label::HOLE };
        while let Some(written) = parts.peek() {
            let parameter = match written.rule {
                Rule::binder => Parameter::Value(self.bind(written), Type::HOLE),
                Rule::typed_parameter => self.typed_parameter(written, latent)?,
                Rule::constraints => Parameter::Constraints(self.constraints(written)?),
                Rule::label_variable => {
                    let name = self.label_variable_name(written);
                    let variable = self.label_scope.push(self.store, name);
                    self.label_variables.bind(name, (LabelVariable::OfTerm(variable), written.span()));
                    Parameter::Label(variable)
                }
                _ => break,
            };
            self.pending.push(Pending { form: Form::Function(parameter, latent), span: written.span() });
            parts.next();
        }
        Ok(())
    }

    fn typed_parameter(&mut self, written: Phrase<'l>, latent: Label) -> Lowered<Parameter> {
        let mut parts = written.parts();
        if let Some(name) = parts.eat(Rule::binder) {
            let ty = self.ty(parts.seek(Rule::ty)?)?;
            return Ok(Parameter::Value(self.bind(name), ty));
        }
        // In FG⁻ even `()` is as secret as the pc of the caller, so its label is left to inference with the latent pc.
        let open = self.calculus == Calculus::FgMinus && latent == Label::HOLE;
        let ty = if open { self.store.labeled(Label::HOLE, Type::UNIT) } else { self.unlabeled(Type::UNIT) };
        let binder = self.enter(BinderInfo { name: Symbol::WILDCARD, span: written.span(), generated: true });
        Ok(Parameter::Value(binder, ty))
    }

    /// Ends a parameter's scope.
    pub(super) fn abstraction(&mut self, parameter: Parameter, latent: Label, body: Expr) -> Node {
        match parameter {
            Parameter::Value(param, ty) => {
                self.variables.unbind();
                Node::Lam { param, ty, latent, body }
            }
            Parameter::Label(variable) => {
                self.label_variables.unbind();
                self.label_scope.pop();
                Node::LabelLam { variable, latent, body }
            }
            Parameter::Constraints(constraints) => Node::ConstraintLam { constraints, latent, body },
        }
    }
}
