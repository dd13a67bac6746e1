//! The names in types: aliases, data types and type variables, with their arguments.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Label, Symbol, Type, TypeNode};

use super::modules::{Lookup, TypeName};
use super::{Lowered, Lowering};
use crate::advice::for_type_name;
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

/// `1 label`, `2 labels`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl<'l> Lowering<'l> {
    /// Runs `inside` on a top-level definition or a `let`. The type variables of an outermost one end with it.
    #[inline]
    pub(super) fn with_type_variables<T>(&mut self, inside: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let (is_inner, outer) = (std::mem::replace(&mut self.is_in_definition, true), self.type_variables.depth());
        let result = inside(self);
        self.is_in_definition = is_inner;
        while !is_inner && self.type_variables.depth() > outer {
            self.type_variables.unbind();
        }
        result
    }

    /// Runs `inside` on the types of a declaration, where a letter that is not declared is an error.
    pub(super) fn in_declaration<T>(&mut self, inside: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = std::mem::replace(&mut self.is_in_declaration, true);
        let result = inside(self);
        self.is_in_declaration = outer;
        result
    }

    pub(super) fn named_type(&mut self, written: Phrase<'l>, arguments: Option<Phrase<'l>>) -> Lowered<Type> {
        if let Some(ty) = (written.rule == Rule::type_name).then(|| self.type_variable(written)).flatten() {
            let Some(arguments) = arguments else { return Ok(ty) };
            self.report(
                Code::IllFormed,
                arguments.span(),
                format!("`{}` takes no arguments", shortened(written.text())),
            );
            return Ok(Type::ERROR);
        }
        let name = match self.lookup(written, |module| &module.types)? {
            Lookup::Found(TypeName::Alias(alias)) if !self.is_visible(alias, written) => None,
            Lookup::Found(name) => Some(name),
            Lookup::Unknown => None,
            Lookup::Reported => return Ok(Type::ERROR),
        };
        let Some(name) = name else {
            self.unknown_type(written, arguments);
            return Ok(Type::ERROR);
        };
        let (mut list, [labels, _]) = (ArgumentList::default(), self.arity_of(name));
        for argument in arguments.into_iter().flat_map(Phrase::parts) {
            if argument.rule == Rule::type_atom {
                list.types.push(deep(|| self.refined_type(argument))?);
                continue;
            }
            match self.label_atom(argument)? {
                Label::HOLE if list.labels.len() >= labels || !list.types.is_empty() => list.types.push(Type::HOLE),
                label if list.types.is_empty() => list.labels.push(label),
                _ => {
                    self.report(Code::IllFormed, argument.span(), "a type's labels come before its types");
                    return Ok(Type::ERROR);
                }
            }
        }
        self.applied(name, list, written)
    }

    fn arity_of(&self, name: TypeName) -> [usize; 2] {
        match name {
            TypeName::Alias(alias) => self.items.aliases[alias].arity,
            TypeName::Data(data) => self.items.data[data].arity,
        }
    }

    pub(super) fn applied(&mut self, name: TypeName, arguments: ArgumentList, written: Phrase<'l>) -> Lowered<Type> {
        let (wanted, given) = (self.arity_of(name), [arguments.labels.len(), arguments.types.len()]);
        if wanted != given {
            let has_too_many = given[1] > wanted[1] && wanted[1] > 0;
            let [wanted, given] = [wanted, given].map(|counts| match counts {
                [0, 0] => "no arguments".to_owned(),
                [labels, 0] => counted(labels, "label"),
                [0, types] => counted(types, "type"),
                [labels, types] => format!("{} and {}", counted(labels, "label"), counted(types, "type")),
            });
            let message = format!("`{}` takes {wanted}, and is given {given}", shortened(written.text().trim_end()));
            let note = "an argument that has arguments of its own needs parentheses, as in `option (list int)`";
            let error = Diagnostic::new(Code::IllFormed, written.span(), message);
            self.errors.push(if has_too_many { error.with_note(note) } else { error });
            return Ok(Type::ERROR);
        }
        Ok(match name {
            TypeName::Alias(alias) => {
                self.check_size(written.span())?;
                self.expanded(alias, &arguments, written)
            }
            TypeName::Data(data) => {
                let handle = self.handle_of(data)?;
                let ty = self.store.applied(handle, arguments.labels, arguments.types);
                self.unlabeled(ty)
            }
        })
    }

    /// What a name stands for if it is `_`, a parameter, or a single letter that names no type.
    fn type_variable(&mut self, written: Phrase<'l>) -> Option<Type> {
        let name = self.name(written);
        if name == Symbol::WILDCARD {
            return Some(Type::HOLE);
        }
        let is_letter = self.store.text(name).chars().nth(1).is_none();
        if is_letter
            && !self.is_in_declaration
            && self.type_variables.get(name).is_none()
            && !self.module().types.contains_key(&name)
        {
            self.type_variables.bind(name, self.type_variable_count);
            self.type_variable_count += 1;
        }
        let number = self.type_variables.get(name)?;
        Some(self.store.intern(TypeNode::Parameter(number)))
    }

    fn unknown_type(&mut self, written: Phrase<'l>, arguments: Option<Phrase<'l>>) {
        let name = self.name(written);
        let advice = if self.module().types.contains_key(&name) {
            Some("in a file that ends in an expression, an alias is known only after its declaration")
        } else if written.text().chars().nth(1).is_none() && arguments.is_none() {
            Some("a declaration has no type variables but its own parameters, as in `data box a = Box a;`")
        } else {
            for_type_name(written.text(), self.calculus)
        };
        let message = format!("the type `{}` is not defined", shortened(written.text()));
        self.unknown((Code::UnknownName, written.span()), message, advice, |suggestions, this| {
            this.lacks_prefix(name, |module| &module.types).or_else(|| {
                let (own, names) = (this.store.text(name), ["int", "bool", "string", "unit"].into_iter());
                let names = names.chain(this.visible(|module| &module.types)).filter(|&other| other != own);
                suggestions.nearest(own, names).map(str::to_owned)
            })
        });
    }
}
