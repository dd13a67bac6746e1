//! What each file declares and exports, and finding a name among that.
//!
//! A built-in module is parsed when one of its names is first looked up, and each of its types and definitions is
//! lowered only once something uses it.

use std::cell::OnceCell;
use std::sync::Arc;

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::effects::Channel;
use flowgrain_kernel::store::{Constructor, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::aliases::DeclaredAlias;
use super::data::DeclaredData;
use super::definitions::Definition;
use super::{Lowered, Lowering};
use crate::built_in::{FILES, MODULES, PLAIN, PRIMITIVES};
use crate::source::{File, Origin, Source};
use crate::tree::{Phrase, Rule, Tree, out_of_step};
use crate::words::shortened;

/// How many of a module's names are searched for one that shares a part with an unknown name.
const MOST_AKIN: usize = 100;

pub(super) type BuiltInTrees = [OnceCell<Tree<'static>>; FILES.len()];
pub(super) type Table<T> = FxHashMap<Symbol, Entry<T>>;

/// The top-level items of all the files. They refer to each other by their positions in these lists.
#[derive(Default)]
pub(super) struct Items<'l> {
    pub modules: Vec<Module>,
    /// The module whose text is being lowered.
    pub current: usize,
    pub definitions: Vec<Definition<'l>>,
    pub aliases: Vec<DeclaredAlias<'l>>,
    pub data: Vec<DeclaredData<'l>>,
    /// The module for each of [`MODULES`] that has been read.
    built_in: [Option<usize>; MODULES.len()],
    pub built_in_trees: Option<&'l BuiltInTrees>,
    pub built_in_files: Vec<File>,
    /// Where the next built-in file goes in the space of spans.
    pub next_base: u32,
}

#[derive(Default)]
pub(super) struct Module {
    pub values: Table<usize>,
    pub types: Table<TypeName>,
    pub channels: Table<Channel>,
    pub constructors: Table<ConstructorName>,
    pub imports: FxHashMap<Symbol, usize>,
    pub imported: FxHashSet<usize>,
    /// Its definitions, aliases and data types start at these positions.
    pub first_definition: usize,
    pub first_alias: usize,
    pub first_data: usize,
    /// The text that may use what it does not export. The root file has nobody to hide from.
    pub text: Option<Span>,
    /// Its prefix, if it is built in.
    pub built_in: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub(super) struct Entry<T> {
    pub item: T,
    pub is_exported: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum TypeName {
    Alias(usize),
    Data(usize),
}

#[derive(Clone, Copy)]
pub(super) enum ConstructorName {
    /// A data type, and the position of the variant in it.
    Variant(usize, u32),
    Exception(Constructor),
}

pub(super) enum Lookup<T> {
    Found(T),
    /// It has a prefix, and the error about it has been reported.
    Reported,
    Unknown,
}

/// The prefix of a name that may have one, and the name.
pub(super) fn qualified(written: Phrase<'_>) -> (Option<Phrase<'_>>, Phrase<'_>) {
    let mut parts = written.parts();
    (parts.eat(Rule::module_name), parts.next().unwrap_or(written))
}

impl<'l> Lowering<'l> {
    pub(super) fn module(&self) -> &Module {
        &self.items.modules[self.items.current]
    }

    /// Makes the module of one of the user's files, and makes it the current one.
    pub(super) fn open_module(
        &mut self,
        items: &[Phrase<'l>],
        imports: impl Iterator<Item = usize>,
        text: Option<Span>,
    ) -> Lowered<usize> {
        let module = self.add_module(items, text, None)?;
        self.items.current = module;
        for (import, imported) in items.iter().filter(|item| item.rule == Rule::import).zip(imports) {
            let written = import.parts().seek(Rule::module_name)?;
            let name = self.name(written);
            self.items.modules[module].imported.insert(imported);
            if self.items.modules[module].imports.insert(name, imported).is_some() {
                self.redeclared("module", written);
            }
        }
        Ok(module)
    }

    fn add_module(
        &mut self,
        items: &[Phrase<'l>],
        text: Option<Span>,
        built_in: Option<&'static str>,
    ) -> Lowered<usize> {
        let Items { modules, definitions, aliases, data, .. } = &mut self.items;
        let (first_definition, first_alias, first_data) = (definitions.len(), aliases.len(), data.len());
        let module = modules.len();
        modules.push(Module { first_definition, first_alias, first_data, text, built_in, ..Module::default() });
        for &item in items {
            match item.rule {
                Rule::definition | Rule::release => self.add_definition(module, item)?,
                Rule::alias => self.add_alias(module, item)?,
                Rule::data => self.add_data(module, item)?,
                _ => {}
            }
        }
        // They come last, so that the handles of a file's data types are consecutive.
        for &item in items.iter().filter(|item| item.rule == Rule::exception) {
            self.add_exception(module, item)?;
        }
        Ok(module)
    }

    /// Enters a name in one of a module's tables. The first of two declarations stays.
    pub(super) fn declare<T>(
        &mut self,
        (module, table): (usize, fn(&mut Module) -> &mut Table<T>),
        (what, written): (&str, Phrase<'l>),
        item: T,
        is_exported: bool,
    ) {
        let name = self.name(written);
        let table = table(&mut self.items.modules[module]);
        let span = written.span();
        if name != Symbol::WILDCARD && table.entry(name).or_insert(Entry { item, is_exported, span }).span != span {
            self.redeclared(what, written);
        }
    }

    pub(super) fn redeclared(&mut self, what: &str, name: Phrase<'_>) {
        let message = format!("the {what} `{}` is declared twice", shortened(name.text()));
        self.report(Code::Redeclared, name.span(), message);
    }

    fn built_in_module(&mut self, name: &str) -> Lowered<Option<usize>> {
        let Some(position) = MODULES.iter().position(|&module| module == name) else { return Ok(None) };
        if self.items.built_in[position].is_none() {
            let (trees, start, calculus) =
                (self.items.built_in_trees.ok_or_else(out_of_step)?, self.items.next_base, self.calculus);
            let mut items = Vec::new();
            for (file, cell) in FILES.iter().zip(trees).filter(|(file, _)| file.module == name && file.is_for(calculus))
            {
                let base = self.items.next_base;
                let tree = file.tree(calculus)?.starting_at(base);
                self.items.next_base = tree.span().end() + 1;
                items.extend(cell.get_or_init(|| tree).roots());
                let origin = Origin { name: format!("<built-in>/{}", file.name), ..Origin::default() };
                let source = Arc::new(Source::new(file.text));
                self.items.built_in_files.push(File { origin, source, base, is_built_in: true });
            }
            let text = Span::new(start, self.items.next_base - 1);
            self.items.built_in[position] = Some(self.add_module(&items, Some(text), Some(MODULES[position]))?);
        }
        Ok(self.items.built_in[position])
    }

    /// Whether a prefix names one of the current file's imports, which hide the built-in modules.
    pub(super) fn is_imported(&mut self, prefix: Phrase<'l>) -> bool {
        let name = self.name(prefix);
        self.module().imports.contains_key(&name)
    }

    /// What a name stands for. One without a prefix is the current file's, or else built in.
    pub(super) fn lookup<T: Copy>(
        &mut self,
        written: Phrase<'l>,
        table: fn(&Module) -> &Table<T>,
    ) -> Lowered<Lookup<T>> {
        let (prefix, last) = qualified(written);
        let name = self.name(last);
        let entry = match prefix {
            Some(prefix) => self.exported(prefix, last, table)?,
            None => match table(self.module()).get(&name) {
                Some(&own) => Some(own),
                None => {
                    let plain = self.built_in_module(PLAIN)?.ok_or_else(out_of_step)?;
                    table(&self.items.modules[plain]).get(&name).copied().filter(|entry| entry.is_exported)
                }
            },
        };
        Ok(match entry {
            Some(entry) => Lookup::Found(entry.item),
            None if prefix.is_some() => Lookup::Reported,
            None => Lookup::Unknown,
        })
    }

    /// What a module exports under a name. If it is nothing, this reports why.
    fn exported<T: Copy>(
        &mut self,
        prefix: Phrase<'l>,
        last: Phrase<'l>,
        table: fn(&Module) -> &Table<T>,
    ) -> Lowered<Option<Entry<T>>> {
        let Some(module) = self.named_module(prefix)? else { return Ok(None) };
        let (name, span) = (self.name(last), prefix.span().to(last.span()));
        let (shown, owner) = (shortened(last.text()), shortened(prefix.text()));
        let is_built_in = self.items.modules[module].built_in.is_some();
        match table(&self.items.modules[module]).get(&name).copied() {
            Some(entry) if entry.is_exported => return Ok(Some(entry)),
            Some(entry) if !is_built_in => {
                let error = Diagnostic::new(Code::NotVisible, span, format!("`{owner}` does not export `{shown}`"))
                    .with_step(entry.span, "it is declared here")
                    .with_step(span, "and used here");
                self.errors.push(error.with_note("write `export` before its declaration"));
            }
            _ => self.unknown(
                (Code::UnknownName, span),
                format!("`{owner}` has no `{shown}`"),
                None,
                |suggestions, this| {
                    let module = &this.items.modules[module];
                    let own = table(module).iter().filter(|(_, entry)| entry.is_exported);
                    let primitives =
                        PRIMITIVES.iter().filter(|(of, ..)| Some(*of) == module.built_in).map(|&(_, name, _)| name);
                    let names = own.map(|(&name, _)| this.store.text(name)).chain(primitives);
                    // Other libraries say `fold_left`, `rev` and `for_all`.
                    let is_akin = |name: &&str| {
                        last.text().len() > 2 && name.starts_with(last.text())
                            || last.text().split('_').any(|part| part == *name)
                    };
                    let akin = || names.clone().take(MOST_AKIN).filter(is_akin).min();
                    suggestions.nearest(last.text(), names.clone()).or_else(akin).map(|near| format!("{owner}.{near}"))
                },
            ),
        }
        Ok(None)
    }

    fn named_module(&mut self, prefix: Phrase<'l>) -> Lowered<Option<usize>> {
        let name = self.name(prefix);
        let module = match self.module().imports.get(&name) {
            Some(&imported) => Some(imported),
            None => self.built_in_module(prefix.text())?,
        };
        if module.is_none() {
            let shown = shortened(prefix.text());
            let advice = format!("`import \"file.{}\" as {shown};` names one", self.calculus.extension());
            let message = format!("there is no module `{shown}`");
            self.unknown((Code::UnknownName, prefix.span()), message, Some(&advice), |suggestions, this| {
                let names = this.module().imports.keys().map(|&name| this.store.text(name));
                suggestions.nearest(prefix.text(), names.chain(MODULES[1..].iter().copied())).map(str::to_owned)
            });
        }
        Ok(module)
    }

    /// The names in one table that the current file may write without a prefix.
    pub(super) fn visible<T>(&self, table: fn(&Module) -> &Table<T>) -> Vec<&str> {
        let plain = self.items.built_in[0].map(|plain| &self.items.modules[plain]);
        let names = [self.module()].into_iter().chain(plain).flat_map(|module| table(module).keys());
        names.map(|&name| self.store.text(name)).collect()
    }

    /// Advice for a name that the current file lacks and one of its imports exports.
    pub(super) fn lacks_prefix<T>(&self, name: Symbol, table: fn(&Module) -> &Table<T>) -> Option<String> {
        let exports =
            |module: usize| table(&self.items.modules[module]).get(&name).is_some_and(|entry| entry.is_exported);
        let (&prefix, _) =
            self.module().imports.iter().filter(|&(_, &module)| exports(module)).min_by_key(|(_, module)| **module)?;
        Some(format!("{}.{}", self.store.text(prefix), self.store.text(name)))
    }
}
