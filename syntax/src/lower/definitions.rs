//! `def`, and the uses of what it defines.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::effects::Release;
use flowgrain_kernel::program::Export;
use flowgrain_kernel::store::{Symbol, Type};
use flowgrain_kernel::term::{Binder, BinderInfo, Expr, Node};

use super::binders::ends_parameters;
use super::modules::Lookup;
use super::{Lowered, Lowering, fail};
use crate::advice;
use crate::built_in::PLAIN;
use crate::sugar::ending_at_bot;
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

/// How many definitions around an unknown name are searched for one of that name.
const MOST_ENCLOSING: usize = 16;

pub(super) struct Definition<'l> {
    phrase: Phrase<'l>,
    pub name: Phrase<'l>,
    pub module: usize,
    pub kind: Kind,
    /// A built-in definition has none until something uses it.
    pub binder: Option<Binder>,
    pub value: Option<Expr>,
    /// The definitions that its text names, and where.
    pub needs: Vec<(usize, Span)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Function,
    Value,
    /// `def c <- m`.
    Run,
    Release(Release),
    /// The test of an input's refinements.
    Assumption,
}

impl Kind {
    pub fn has_parameters(self) -> bool {
        matches!(self, Self::Function | Self::Release(_))
    }
}

impl<'l> Lowering<'l> {
    pub(super) fn add_definition(&mut self, module: usize, phrase: Phrase<'l>) -> Lowered<()> {
        let mut parts = phrase.parts();
        let (is_exported, name) = (parts.eat(Rule::exported).is_some(), parts.required()?);
        let has_parameters = !ends_parameters(parts.required()?);
        let kind = match phrase.parts().only(Rule::left_arrow).next() {
            Some(arrow) if has_parameters => {
                return fail(Code::Unexpected, arrow.span(), "a definition with parameters has `=`, and not `<-`");
            }
            Some(arrow) => {
                self.only_if(self.calculus.is_monadic(), arrow.span(), "`<-`", "it has no monad: write `=`")?;
                Kind::Run
            }
            None if phrase.rule == Rule::release => Kind::Release(self.add_release(phrase)?),
            None if has_parameters => Kind::Function,
            None => Kind::Value,
        };
        let position = self.items.definitions.len();
        self.declare((module, |module| &mut module.values), ("name", name), position, is_exported);
        let (binder, value, needs) = Default::default();
        self.items.definitions.push(Definition { phrase, name, module, kind, binder, value, needs });
        if self.items.modules[module].built_in.is_none() {
            self.binder_of(position);
        }
        Ok(())
    }

    /// Adds a definition that has no name in any scope. It needs what has been named since `needs` was cleared.
    pub(super) fn add_made_definition(&mut self, kind: Kind, name: Phrase<'l>, binder: Binder, value: Expr) {
        let (module, needs, binder, value) =
            (self.items.current, std::mem::take(&mut self.needs), Some(binder), Some(value));
        self.items.definitions.push(Definition { phrase: name, name, module, kind, binder, value, needs });
    }

    fn binder_of(&mut self, definition: usize) -> Binder {
        let Definition { name: written, module, binder, .. } = self.items.definitions[definition];
        binder.unwrap_or_else(|| {
            let built_in = self.items.modules[module].built_in;
            let name = match built_in {
                None | Some(PLAIN) => self.name(written),
                Some(prefix) => self.store.symbol(&format!("{prefix}.{}", written.text())),
            };
            self.wanted_definitions.extend(built_in.map(|_| definition));
            let binder = self.terms.add_binder(BinderInfo { name, span: written.span(), generated: false });
            *self.items.definitions[definition].binder.insert(binder)
        })
    }

    /// Lowers every definition of the current file.
    pub(super) fn own_definitions(&mut self) -> Lowered<()> {
        let (module, all) = (self.items.current, self.module().first_definition..self.items.definitions.len());
        for definition in all {
            if self.items.definitions[definition].module == module {
                self.definition(definition)?;
            }
        }
        Ok(())
    }

    /// Lowers those that have been used, and those that they use.
    pub(super) fn built_in_definitions(&mut self) -> Lowered<()> {
        while let Some(definition) = self.wanted_definitions.pop() {
            self.definition(definition)?;
        }
        Ok(())
    }

    fn definition(&mut self, definition: usize) -> Lowered<()> {
        let Definition { phrase, module, kind, .. } = self.items.definitions[definition];
        let mut parts = phrase.parts();
        parts.seek(Rule::binder)?;
        self.items.current = module;
        self.needs.clear();
        let is_export =
            self.contracts.is_library && self.module().text.is_none() && phrase.parts().eat(Rule::exported).is_some();
        self.contracts.is_export = is_export;
        let value = self.with_type_variables(|this| match kind {
            Kind::Function | Kind::Value | Kind::Assumption => Ok(this.bound_value(&mut parts, false)?.0.expr),
            Kind::Release(release) => this.release(release, phrase),
            Kind::Run => {
                let written = parts.eat(Rule::colon).map(|_| this.contract(parts.required()?)).transpose()?;
                let ty = written.map_or(Type::HOLE, |contract| contract.plain);
                let computation = this.expr(parts.seek(Rule::expr)?)?;
                Ok(ending_at_bot(this.store, this.terms, this.calculus, computation.expr, ty))
            }
        })?;
        if is_export {
            self.keep_head(phrase)?;
        }
        let lowered = &mut self.items.definitions[definition];
        (lowered.value, lowered.needs) = (Some(value), std::mem::take(&mut self.needs));
        Ok(())
    }

    /// The current file's `main`.
    pub(super) fn main(&mut self) -> Option<usize> {
        let main = self.module().values.get(&self.store.find_symbol("main")?)?.item;
        let Definition { name, kind, .. } = self.items.definitions[main];
        if kind.has_parameters() {
            let error = Diagnostic::new(Code::IllFormed, name.span(), "`main` has no parameters");
            self.errors.push(
                error.with_note("write `def main = …`; `input x : int = 0;` gives a program a value from outside"),
            );
        }
        Some(main)
    }

    /// The current file's exported definitions, in the order written.
    pub(super) fn exports(&self) -> Vec<Export> {
        let mut exported: Vec<_> = self.module().values.iter().filter(|(_, entry)| entry.is_exported).collect();
        exported.sort_unstable_by_key(|(_, entry)| entry.item);
        let binder = |definition: usize| self.items.definitions[definition].binder;
        exported.into_iter().filter_map(|(&name, entry)| Some(Export { name, binder: binder(entry.item)? })).collect()
    }

    /// A name, with or without a prefix.
    #[inline]
    pub(super) fn variable(&mut self, written: Phrase<'l>) -> Lowered<Node> {
        let local = (written.rule != Rule::path).then(|| self.name(written)).and_then(|name| self.variables.get(name));
        local.map_or_else(|| self.top_level_variable(written), |binder| Ok(Node::Var(binder)))
    }

    fn top_level_variable(&mut self, written: Phrase<'l>) -> Lowered<Node> {
        match self.lookup(written, |module| &module.values)? {
            Lookup::Found(definition) => {
                self.needs.push((definition, written.span()));
                return Ok(Node::Var(self.binder_of(definition)));
            }
            Lookup::Unknown => self.unknown_variable(written),
            Lookup::Reported => {}
        }
        Ok(Node::Error)
    }

    fn unknown_variable(&mut self, written: Phrase<'l>) {
        let (name, site) = (self.name(written), (Code::UnknownName, written.span()));
        if name == Symbol::WILDCARD {
            return self.unknown(
                site,
                "`_` binds nothing, so it cannot be used as a value".to_owned(),
                None,
                |_, _| None,
            );
        }
        let advice = if self.defining.iter().rev().take(MOST_ENCLOSING).any(|&defined| defined == written.text()) {
            Some("a function that calls itself needs `let rec`")
        } else {
            advice::for_unknown_name(written.source(), written.span_in_source(), self.calculus)
        };
        self.unknown(site, format!("`{}` is not defined", shortened(written.text())), advice, |suggestions, this| {
            this.lacks_prefix(name, |module| &module.values).or_else(|| {
                let names = this.variables.names().map(|name| this.store.text(name));
                suggestions
                    .nearest(
                        this.store.text(name),
                        names
                            .chain(this.visible(|module| &module.values))
                            .chain(this.visible(|module| &module.channels)),
                    )
                    .map(str::to_owned)
            })
        });
    }
}
