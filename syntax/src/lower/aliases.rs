//! `type`. An alias is expanded where it is used.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::program::Alias;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Symbol, Type};

use super::modules::TypeName;
use super::substitute::substituted;
use super::{LabelVariable, Lowered, Lowering};
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

pub(super) struct DeclaredAlias<'l> {
    pub phrase: Phrase<'l>,
    pub arity: [usize; 2],
    state: State,
}

enum State {
    Waiting,
    /// The aliases that it names are being lowered.
    Started,
    /// Its label parameters, and the type that has them and its type parameters in it.
    Lowered(Vec<Symbol>, Type),
}

/// How many labels and how many types a declaration takes.
pub(super) fn arity(declaration: Phrase<'_>) -> [usize; 2] {
    [Rule::label_variable, Rule::type_parameter].map(|rule| declaration.parts().only(rule).count())
}

impl<'l> Lowering<'l> {
    pub(super) fn add_alias(&mut self, module: usize, phrase: Phrase<'l>) -> Lowered<()> {
        let (is_exported, name) = (phrase.parts().eat(Rule::exported).is_some(), phrase.parts().seek(Rule::binder)?);
        let alias = TypeName::Alias(self.items.aliases.len());
        self.declare((module, |module| &mut module.types), ("type", name), alias, is_exported);
        self.items.aliases.push(DeclaredAlias { phrase, arity: arity(phrase), state: State::Waiting });
        Ok(())
    }

    /// Lowers the current file's aliases, data types and exceptions, and gives the aliases that have no parameters. In a
    /// file that ends in an expression, only a field may name an alias that is declared after it.
    pub(super) fn declared_types(&mut self, items: &[Phrase<'l>], has_expression: bool) -> Lowered<Vec<Alias>> {
        let mut plain = Vec::new();
        self.sees_later_aliases = !has_expression;
        for alias in self.module().first_alias..self.items.aliases.len() {
            self.alias(alias)?;
            let DeclaredAlias { phrase, arity, ref state } = self.items.aliases[alias];
            // A refined alias is no name for its plain type.
            if let (&State::Lowered(_, ty), [0, 0]) = (state, arity)
                && self.erased(ty) == ty
            {
                let name = self.name(phrase.parts().seek(Rule::binder)?);
                plain.push(Alias { name, ty, span: phrase.parts().seek(Rule::ty)?.span() });
            }
        }
        self.sees_later_aliases = true;
        self.own_data()?;
        self.exception_fields(items)?;
        self.sees_later_aliases = !has_expression;
        Ok(plain)
    }

    /// Lowers the aliases that this one names first, so that no declaration is lowered in the scope of another.
    fn alias(&mut self, alias: usize) -> Lowered<()> {
        let DeclaredAlias { phrase, state: State::Waiting, .. } = self.items.aliases[alias] else { return Ok(()) };
        self.items.aliases[alias].state = State::Started;
        let written = phrase.parts().seek(Rule::ty)?;
        let mut inside = written.descendants();
        while let Some(part) = inside.next() {
            let name = match part.rule {
                Rule::type_name => self.name(part),
                Rule::array_of => self.store.symbol("array"),
                // The name after a prefix is another file's.
                Rule::module_name if inside.next().is_some() => continue,
                _ => continue,
            };
            if let Some(TypeName::Alias(other)) = self.module().types.get(&name).map(|entry| entry.item)
                && self.is_visible(other, part)
            {
                deep(|| self.alias(other))?;
            }
        }
        let (labels, _, contract) = self.with_parameters(phrase, |this| this.contract(written))?;
        self.declare_contract(contract, written);
        self.items.aliases[alias].state = State::Lowered(labels, contract.refined);
        Ok(())
    }

    pub(super) fn is_visible(&self, alias: usize, written: Phrase<'l>) -> bool {
        self.sees_later_aliases
            || alias < self.module().first_alias
            || self.items.aliases[alias].phrase.span().end() <= written.span().start()
    }

    /// Runs `inside` with a declaration's parameters in scope, and gives the names of its labels and of its types too.
    pub(super) fn with_parameters<T>(
        &mut self,
        declaration: Phrase<'l>,
        inside: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(Vec<Symbol>, Vec<Symbol>, T)> {
        let (mut labels, mut types) = (Vec::new(), Vec::new());
        for written in declaration.parts().only(Rule::label_variable) {
            let name = self.label_variable_name(written);
            if self.label_variables.get(name).is_some() {
                self.redeclared("parameter", written);
            }
            self.label_variables.bind(name, LabelVariable::OfTerm(name));
            labels.push(name);
        }
        for written in declaration.parts().only(Rule::type_parameter) {
            let name = self.name(written);
            if self.type_variables.get(name).is_some() {
                self.redeclared("parameter", written);
            }
            self.type_variables.bind(name, types.len() as u32);
            types.push(name);
        }
        let result = self.in_declaration(inside)?;
        labels.iter().for_each(|_| self.label_variables.unbind());
        types.iter().for_each(|_| self.type_variables.unbind());
        Ok((labels, types, result))
    }

    pub(super) fn expanded(&mut self, alias: usize, arguments: &ArgumentList, written: Phrase<'l>) -> Type {
        match &self.items.aliases[alias].state {
            &State::Lowered(_, ty) if arguments.labels.is_empty() && arguments.types.is_empty() => ty,
            State::Lowered(labels, ty) => substituted(self.store, self.calculus, *ty, labels, arguments),
            State::Waiting | State::Started => {
                let message = format!("the type `{}` is defined in terms of itself", shortened(written.text()));
                let error = Diagnostic::new(Code::UnknownName, written.span(), message);
                self.errors.push(error.with_note("only a type that is declared with `data` may be recursive"));
                Type::ERROR
            }
        }
    }
}
