//! The forms that bind names: `let`, `bind` and `fun`. Each leaves its scope open, with a form that waits for its body.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraints, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Binders, Expr, Node, PatternNode, Recursive, Side};

use super::contracts::{Contract, Promise};
use super::operators::{Form, Pending};
use super::{LabelVariable, Lowered, Lowering, Operand, keyword_span};
use crate::tree::{Phrase, Phrases, Rule, out_of_step};

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Value(Binder, Type),
    /// With the variables of its pattern.
    Pattern(Binder, Type, Binders),
    Label(Symbol),
    Constraints(Constraints),
}

/// Whether a part of a head comes after all its parameters.
pub(super) fn ends_parameters(part: Phrase<'_>) -> bool {
    use Rule::*;
    matches!(part.rule, colon | equals | arrow | left_arrow | precondition | postcondition)
}

fn is_function(node: Node) -> bool {
    matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
}

impl<'l> Lowering<'l> {
    /// Brings a name that the user wrote into scope.
    pub(super) fn bind(&mut self, written: Phrase<'_>) -> Binder {
        let name = self.name(written);
        self.enter(BinderInfo { name, span: written.span(), generated: false })
    }

    pub(super) fn enter(&mut self, info: BinderInfo) -> Binder {
        let binder = self.terms.add_binder(info);
        self.variables.bind(if info.generated { Symbol::WILDCARD } else { info.name }, binder);
        binder
    }

    pub(super) fn let_in(&mut self, written: Phrase<'l>) -> Lowered<()> {
        let mut parts = written.parts();
        let form = if parts.eat(Rule::recursive).is_some() {
            self.with_type_variables(|this| this.let_rec(parts))?
        } else {
            let name = parts.required()?;
            self.defining.push(name.text());
            let (value, _) = self.with_type_variables(|this| this.bound_value(&mut parts, false))?;
            self.defining.pop();
            if let Some(also) = parts.eat(Rule::also) {
                let error = Diagnostic::new(
                    Code::Unexpected,
                    keyword_span(also),
                    "`and` only joins the functions of a `let rec`",
                );
                return Err(Box::new(error.with_note("give each definition its own `let … in`")));
            }
            Form::Let(self.bind(name), value.expr)
        };
        self.pending.push(Pending { form, span: written.span() });
        Ok(())
    }

    fn let_rec(&mut self, first: Phrases<'l>) -> Lowered<Form> {
        let (mut heads, mut functions) = (Vec::<(Binder, Phrases<'l>)>::new(), Vec::new());
        for mut parts in [first.clone()].into_iter().chain(first.only(Rule::also).map(Phrase::parts)) {
            let written = parts.required()?;
            let name = self.name(written);
            // Binders are numbered in order, so one of this group is no earlier than its first.
            if heads
                .first()
                .zip(self.variables.get(name))
                .is_some_and(|((first, _), known)| known.index() >= first.index())
            {
                self.redeclared("function", written);
            }
            heads.push((self.bind(written), parts));
        }
        for (binder, mut parts) in heads {
            let (value, ty) = self.bound_value(&mut parts, true)?;
            functions.push(Recursive { binder, ty, value: value.expr });
        }
        let Some(other) = functions.iter().find(|function| !is_function(self.terms[function.value])) else {
            return Ok(Form::LetRec(self.terms.add_group(&functions)));
        };
        let span = self.terms.span(other.value);
        self.report(Code::IllFormed, span, "`let rec` must bind a function, and this is not a `fun`");
        let mut forms: Vec<Form> =
            functions.iter().map(|function| Form::Let(function.binder, self.terms.add(Node::Error, span))).collect();
        let last = forms.pop().ok_or_else(out_of_step)?;
        self.pending.extend(forms.into_iter().map(|form| Pending { form, span }));
        Ok(last)
    }

    /// What follows the name in a `let` or a `def`: parameters, a type and a value. With `is_recursive`, a type that
    /// follows no parameters is given apart, and the other is a hole.
    pub(super) fn bound_value(&mut self, parts: &mut Phrases<'l>, is_recursive: bool) -> Lowered<(Operand, Type)> {
        let base = self.pending.len();
        let matches = self.parameters(parts, false)?;
        let (inside, has_parameters) = (self.pending.len(), self.pending.len() > base);
        let checks_parameters = matches.iter().any(|pending| matches!(pending.form, Form::Check(..) | Form::Let(..)));
        self.pending.extend(matches);
        let result = parts.eat(Rule::colon).map(|_| self.contract(parts.required()?)).transpose()?;
        let (requires, ensures) = (parts.eat(Rule::precondition), parts.eat(Rule::postcondition));
        let mut value = self.expr(parts.seek(Rule::expr)?)?;
        if let Some(own) = result.filter(|_| is_recursive && !has_parameters) {
            let needs_wrapper = !own.is_plain() && is_function(self.terms[value.expr]);
            return if needs_wrapper { self.recursive_wrapper(value, own) } else { Ok((value, own.plain)) };
        }
        let promise = Promise { result, requires, ensures, has_parameters };
        if promise.has_checks() || checks_parameters {
            // The checks go inside the result's type, which inference looks for right under the parameters.
            value = self.promised(value, &promise)?;
            value = self.reduce(inside, value, |_| true);
        }
        if let Some(contract) = result {
            value.expr = self.with_plain_type(value.expr, contract, value.span)?;
        }
        Ok((self.reduce(base, value, |_| true), Type::HOLE))
    }

    pub(super) fn let_pattern(&mut self, written: Phrase<'l>) -> Lowered<()> {
        let mut parts = written.parts();
        let pattern = parts.required()?;
        let (value, _) = self.bound_value(&mut parts, false)?;
        let (pattern, binders) = self.bind_pattern(pattern)?;
        let form = Form::Match { subject: value.expr, pattern, binders, ends_scope: true };
        self.pending.push(Pending { form, span: written.span() });
        let checks = self.pattern_checks(false)?;
        self.pending.extend(checks);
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
        if name.rule == Rule::binder {
            let form = Form::Bind(self.bind(name), value.expr);
            self.pending.push(Pending { form, span: written.span() });
            return Ok(());
        }
        let hint = self.store.symbol("result");
        let result = self.enter(BinderInfo { name: hint, span: name.span(), generated: true });
        let (subject, (pattern, binders)) = (self.terms.add(Node::Var(result), name.span()), self.bind_pattern(name)?);
        let forms = [Form::Bind(result, value.expr), Form::Match { subject, pattern, binders, ends_scope: true }];
        self.pending.extend(forms.map(|form| Pending { form, span: written.span() }));
        Ok(())
    }

    pub(super) fn function(&mut self, written: Phrase<'l>) -> Lowered<()> {
        let (mut parts, first) = (written.parts(), self.pending.len());
        let arrow = written.parts().seek(Rule::arrow)?;
        let matches = self.parameters(&mut parts, arrow.parts().next().is_some())?;
        self.pending[first].span = written.span();
        if let Some(label) = self.latent(arrow)?
            && let Some(Pending { form: Form::Function(_, latent), .. }) = self.pending.last_mut()
        {
            *latent = label;
        }
        self.pending.extend(matches);
        Ok(())
    }

    /// Opens one function for each parameter. `has_latent` is whether the arrow after them names a latent pc.
    /// Gives a match for each pattern and the checks of each refinement, to go inside all the functions, so that a partial
    /// application tests nothing.
    pub(super) fn parameters(&mut self, parts: &mut Phrases<'l>, has_latent: bool) -> Lowered<Vec<Pending>> {
        let (mut matches, is_export) = (Vec::new(), std::mem::take(&mut self.contracts.is_export));
        let latent = if has_latent || self.calculus.is_monadic() { Label::TOP } else { Label::HOLE };
        while let Some(written) = parts.peek() {
            let parameter = match written.rule {
                Rule::binder => Parameter::Value(self.bind(written), Type::HOLE),
                Rule::typed_parameter => self.typed_parameter(written, (latent, is_export), &mut matches)?,
                Rule::constraints => Parameter::Constraints(self.constraints(written)?),
                Rule::label_variable => {
                    let name = self.label_variable_name(written);
                    let variable = self.label_scope.push(self.store, name);
                    self.label_variables.bind(name, LabelVariable::OfTerm(variable));
                    Parameter::Label(variable)
                }
                _ if ends_parameters(written) => break,
                _ => self.pattern_parameter(written, is_export, &mut matches)?,
            };
            self.pending.push(Pending { form: Form::Function(parameter, latent), span: written.span() });
            parts.next();
        }
        Ok(matches)
    }

    fn pattern_parameter(
        &mut self,
        written: Phrase<'l>,
        is_export: bool,
        matches: &mut Vec<Pending>,
    ) -> Lowered<Parameter> {
        let (span, (pattern, binders, contract)) = (written.span(), self.bind_parameter(written)?);
        let (of_names, contract) = (self.pattern_checks(true)?, (contract.unwrap_or(Contract::NONE), is_export));
        let (pattern, ty) = if let PatternNode::Ascribe(inner, ty) = self.terms.pattern(pattern) {
            (inner, ty)
        } else {
            (pattern, Type::HOLE)
        };
        if let PatternNode::Bind(only) = self.terms.pattern(pattern) {
            let param = self.check_parameter(only, contract, matches)?;
            matches.extend(of_names);
            return Ok(Parameter::Value(param, ty));
        }
        let whole = self.terms.generated(self.store.symbol("argument"), span);
        let (param, subject) =
            (self.check_parameter(whole, contract, matches)?, self.terms.add(Node::Var(whole), span));
        matches.push(Pending { form: Form::Match { subject, pattern, binders, ends_scope: false }, span });
        matches.extend(of_names);
        Ok(Parameter::Pattern(param, ty, binders))
    }

    fn typed_parameter(
        &mut self,
        written: Phrase<'l>,
        (latent, is_export): (Label, bool),
        checks: &mut Vec<Pending>,
    ) -> Lowered<Parameter> {
        let mut parts = written.parts();
        if let Some(name) = parts.eat(Rule::binder) {
            let contract = self.contract(parts.seek(Rule::ty)?)?;
            let named = self.bind(name);
            return Ok(Parameter::Value(self.check_parameter(named, (contract, is_export), checks)?, contract.plain));
        }
        // In FG⁻ even `()` is as secret as the pc of the caller, so its label is left to inference with the latent pc.
        let open = self.calculus == Calculus::FgMinus && latent == Label::HOLE;
        let ty = if open { self.store.labeled(Label::HOLE, Type::UNIT) } else { self.unlabeled(Type::UNIT) };
        let binder = self.enter(BinderInfo { name: Symbol::WILDCARD, span: written.span(), generated: true });
        Ok(Parameter::Value(binder, ty))
    }

    pub(super) fn end_scope(&mut self, parameter: Parameter) {
        match parameter {
            Parameter::Value(..) => self.variables.unbind(),
            Parameter::Pattern(.., binders) => self.unbind_all(binders.len()),
            Parameter::Label(_) => {
                self.label_variables.unbind();
                self.label_scope.pop();
            }
            Parameter::Constraints(_) => {}
        }
    }

    /// Ends a parameter's scope, and makes its function.
    pub(super) fn abstraction(&mut self, parameter: Parameter, latent: Label, body: Expr) -> Node {
        self.end_scope(parameter);
        match parameter {
            Parameter::Value(param, ty) | Parameter::Pattern(param, ty, _) => Node::Lam { param, ty, latent, body },
            Parameter::Label(variable) => Node::LabelLam { variable, latent, body },
            Parameter::Constraints(constraints) => Node::ConstraintLam { constraints, latent, body },
        }
    }
}
