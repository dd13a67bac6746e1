//! The names that the items of a file declare.

use flowgrain_kernel::Span;

use super::{Declaration, Id, Index, Mention, Module, Sort, Space};
use crate::tree::{Phrase, Rule, Tree};
use crate::words::normalised;

impl Declaration {
    pub(super) fn new(name: &str, sort: Sort, span: Span) -> Self {
        let (name, (parent, is_exported, is_built_in, scope, has_contract, module)) =
            (normalised(name).into_owned(), Default::default());
        Self {
            name,
            sort,
            span,
            extent: span,
            parent,
            is_exported,
            is_built_in,
            scope,
            head: span,
            has_contract,
            module,
        }
    }

    /// The declaration of `name` that `whole` is.
    pub(super) fn by(whole: Phrase<'_>, name: Phrase<'_>, sort: Sort) -> Self {
        let is_past_head = |part: &Phrase<'_>| match part.rule {
            Rule::equals | Rule::left_arrow => sort.space() == Space::Value,
            other => other == Rule::semicolon,
        };
        let head = || whole.parts().take_while(|part| !is_past_head(part));
        let is_contract =
            |part: Phrase<'_>| matches!(part.rule, Rule::refinement | Rule::precondition | Rule::postcondition);
        Self {
            extent: whole.span(),
            head: Span::new(whole.span().start(), head().last().unwrap_or(name).span().end()),
            has_contract: head().flat_map(Phrase::descendants).any(is_contract),
            ..Self::new(name.text(), sort, name.span())
        }
    }
}

impl Mention {
    pub(super) fn new(span: Span, space: Space, meaning: Option<Id>) -> Self {
        Self { span, space, meaning, is_binding: false, is_pun: false, owner: None, has_prefix: false, braces: None }
    }
}

/// Whether the name at the start of a binding or a definition has parameters after it.
pub(super) fn has_parameters(binding: Phrase<'_>) -> bool {
    let next = binding.parts().skip_while(|part| part.rule != Rule::binder).nth(1).map(|part| part.rule);
    !matches!(next, Some(Rule::colon | Rule::equals | Rule::left_arrow | Rule::precondition | Rule::postcondition))
}

impl Index {
    pub(super) fn add(&mut self, declaration: Declaration) -> Id {
        let id = self.declarations.len();
        if !declaration.is_built_in {
            let mention = Mention::new(declaration.span, declaration.sort.space(), Some(id));
            self.mentions.push(Mention { is_binding: true, ..mention });
        }
        self.declarations.push(declaration);
        id
    }

    /// The first of two declarations stays.
    pub(super) fn enter(&mut self, module: usize, declaration: Declaration) -> Id {
        let (space, name) = (declaration.sort.space(), declaration.name.clone());
        let id = self.add(declaration);
        if !matches!(name.as_str(), "" | "_") {
            self.modules[module].0[space as usize].entry(name).or_insert(id);
        }
        id
    }

    pub(super) fn declare_file(&mut self, tree: &Tree<'_>, imports: &[usize]) {
        let (module, mut imports) = (self.modules.len(), imports.iter().copied());
        self.modules.push(Module::default());
        for item in tree.roots().filter(|piece| piece.is_item()) {
            match item.parts().only(Rule::module_name).next() {
                Some(name) => {
                    let declaration =
                        Declaration { module: imports.next(), ..Declaration::by(item, name, Sort::Module) };
                    self.enter(module, declaration);
                }
                None => _ = self.declare_item(module, item, false),
            }
        }
    }

    /// Gives `None` if it declares no name.
    pub(super) fn declare_item(&mut self, module: usize, item: Phrase<'_>, is_built_in: bool) -> Option<Id> {
        let part = |rule| item.parts().only(rule).next();
        let sort = match item.rule {
            Rule::definition if has_parameters(item) => Sort::Function,
            Rule::definition => Sort::Constant,
            Rule::release => Sort::Release,
            Rule::input => Sort::Input,
            Rule::output => Sort::Output,
            Rule::alias => Sort::Alias,
            Rule::data if part(Rule::record_type).is_some() => Sort::Record,
            Rule::data => Sort::Variants,
            Rule::exception => Sort::Exception,
            _ => return None,
        };
        let name = part(Rule::binder).or_else(|| part(Rule::opaque).or(part(Rule::variant))?.parts().next())?;
        let is_exported = part(Rule::exported).is_some();
        let id = self.enter(module, Declaration { is_exported, is_built_in, ..Declaration::by(item, name, sort) });
        let (parent, is_exported) = (Some(id), is_exported && part(Rule::opaque).is_none());
        let variants = item.parts().only(Rule::variant).filter(|_| sort == Sort::Variants);
        let fields = part(Rule::record_type).into_iter().flat_map(|record| record.parts().only(Rule::field_type));
        for member in variants.chain(fields) {
            let sort = if member.rule == Rule::variant { Sort::Constructor } else { Sort::Field };
            let own = Declaration::by(member, member.parts().next()?, sort);
            self.enter(module, Declaration { parent, is_exported, is_built_in, ..own });
        }
        Some(id)
    }

    /// Those of the root's lattice, or of the default one. Every file sees them.
    pub(super) fn declare_labels(&mut self, root: Option<&Tree<'_>>) {
        let Some(lattice) = root.and_then(|root| root.roots().eat(Rule::lattice)) else {
            for name in flowgrain_kernel::lattice::Lattice::default().factors().flat_map(|factor| factor.names()) {
                let label = Declaration::new(name, Sort::Label, Span::default());
                self.enter(self.plain, Declaration { is_built_in: true, is_exported: true, ..label });
            }
            return;
        };
        for name in lattice.descendants().filter(|part| part.rule == Rule::label_name) {
            if self.modules[self.plain].get(Space::Label, &normalised(name.text())).is_none() {
                let label = Declaration { extent: name.span(), ..Declaration::by(lattice, name, Sort::Label) };
                self.enter(self.plain, Declaration { is_exported: true, ..label });
            }
        }
    }
}
