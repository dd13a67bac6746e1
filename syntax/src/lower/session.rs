//! The entries of a session. Each is a module that starts with the names of the one before it.

use std::sync::Arc;

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::lattice::Lattice;
use flowgrain_kernel::program::{Alias, Export, Input, Output, Program};
use flowgrain_kernel::store::{Store, Symbol};
use flowgrain_kernel::term::{Binder, BinderInfo, Node, Terms};

use super::declarations::declared_lattice;
use super::definitions::{Definition, Kind};
use super::file::{Unit, split};
use super::modules::{BuiltInTrees, Table};
use super::{Lowered, Lowering, keyword_span};
use crate::imports::{check_imported, is_same_lattice};
use crate::parsed::Parsed;
use crate::session::{Binding, Role, Session};
use crate::source::File;
use crate::tree::{Phrase, Phrases, Rule, Tree, out_of_step};

/// The position of an entry's unit, and whether its result is run.
type Root = (usize, bool);

/// What the entries so far add to the store and the terms.
#[derive(Default)]
struct Entries {
    count: usize,
    /// The module of the last.
    module: Option<usize>,
    aliases: Vec<Alias>,
    inputs: Vec<Input>,
    /// A declared `output` waits for the next result.
    output: Option<Output>,
    bindings: Vec<Binding>,
}

/// Lowers the entries at `roots` and the files that they import. `files` gains the built-in ones that were read.
pub(crate) fn session(
    units: &[Unit<'_>],
    roots: &[Root],
    files: &mut Vec<File>,
    calculus: Calculus,
    limits: &Limits,
) -> Lowered<Session> {
    let trees: Vec<&Tree<'_>> = roots.iter().map(|&(unit, _)| units[unit].0).collect();
    let last = trees.last().ok_or_else(out_of_step)?.span();
    let (mut store, mut terms) = (Store::new(Arc::new(lattice(&trees)?)), Terms::default());
    let built_in = BuiltInTrees::default();
    let mut lowering = Lowering::new(calculus, &mut store, &mut terms, limits);
    let entries = lowering.entries(units, roots, &built_in);
    files.append(&mut lowering.items.built_in_files);
    let Entries { aliases, inputs, bindings, .. } = entries?;
    let (body, definitions) = lowering.in_order(None, None, last);
    let Lowering { mut errors, effects, .. } = lowering;
    flowgrain_diagnostic::sort(&mut errors);

    let export = |&Binding { binder, .. }: &Binding| Export { name: terms.binder(binder).name, binder };
    let exports = Some(bindings.iter().filter(|binding| binding.role != Role::Input).map(export).collect());
    let program = Program { calculus, store, terms, aliases, inputs, output: None, effects, body, exports };
    let has_items = trees.iter().any(|tree| tree.roots().any(Phrase::is_item));
    Ok(Session { parsed: Parsed { errors, definitions, ..program.into() }, bindings, base: last.start(), has_items })
}

/// The first entry settles the lattice. Under another one, the labels that are already written would mean something else.
fn lattice(entries: &[&Tree<'_>]) -> Lowered<Lattice> {
    let (first, later) = entries.split_first().ok_or_else(out_of_step)?;
    let lattice = declared_lattice(first)?.unwrap_or_default();
    for entry in later {
        if let (Some(own), Some(declaration)) = (declared_lattice(entry)?, entry.roots().next())
            && !is_same_lattice(&own, &lattice)
        {
            let message = "the lattice must come before every other declaration and definition";
            let error = Diagnostic::new(Code::OtherLattice, keyword_span(declaration), message);
            return Err(Box::new(error.with_note("`:reset` forgets the entries so far")));
        }
    }
    Ok(lattice)
}

/// Gives `own` each entry of `earlier` that it lacks, unless its name is `hidden`.
fn inherit<T: Copy>(own: &mut Table<T>, earlier: &Table<T>, hidden: &[Symbol]) {
    for (name, &entry) in earlier.iter().filter(|(name, _)| !hidden.contains(name)) {
        own.entry(*name).or_insert(entry);
    }
}

impl<'l> Lowering<'l> {
    fn entries(&mut self, units: &[Unit<'l>], roots: &[Root], built_in: &'l BuiltInTrees) -> Lowered<Entries> {
        self.items.built_in_trees = Some(built_in);
        self.items.next_base = units.iter().map(|(tree, _)| tree.span().end() + 1).max().unwrap_or(0);
        self.effects.contracts.end_of_files = self.items.next_base;
        let (mut entries, mut modules) = (Entries::default(), Vec::new());
        for (unit, &(tree, imports)) in units.iter().enumerate() {
            let (mut items, expression) = split(tree)?;
            // Values are evaluated in this order, and `main` is the last.
            items.sort_by_key(|item| {
                item.is_definition() && item.parts().only(Rule::binder).any(|name| name.is("main"))
            });
            let imports: Vec<usize> = imports.iter().map(|&unit| modules[unit]).collect();
            match roots.get(entries.count) {
                Some(&(root, runs)) if root == unit => {
                    let main = self.entry_items(&items, &imports, &mut entries)?;
                    self.entry_result(expression, main, runs, &mut entries)?;
                    entries.count += 1;
                }
                _ => self.imported_by_an_entry(tree, &items, &imports)?,
            }
            modules.push(self.items.current);
        }
        for binding in &mut entries.bindings {
            binding.is_visible = self.meaning(self.terms.binder(binding.binder).name) == Some(binding.binder);
        }
        self.check_cells()?;
        self.prefix_imported_types();
        // The built-in names must not see the inputs.
        self.unbind_all(self.variables.depth());
        self.built_in_definitions()?;
        self.built_in_fields()?;
        self.store.declare(self.data.types.clone());
        Ok(entries)
    }

    fn imported_by_an_entry(&mut self, tree: &Tree<'_>, items: &[Phrase<'l>], imports: &[usize]) -> Lowered<()> {
        check_imported(tree, self.store.lattice())?;
        let inputs = std::mem::take(&mut self.variables);
        self.open_module(items, imports.iter().copied(), Some(tree.span()))?;
        self.declared_types(items, false)?;
        self.own_definitions()?;
        self.variables = inputs;
        Ok(())
    }

    /// The input or the definition that a name stands for at the top level. A release is no value, and so neither.
    fn meaning(&self, name: Symbol) -> Option<Binder> {
        let definition = || self.items.definitions.get(self.module().values.get(&name)?.item);
        self.variables.get(name).or_else(|| definition().filter(|own| !matches!(own.kind, Kind::Release(_)))?.binder)
    }

    /// Lowers an entry's declarations and definitions, and gives its `main`.
    fn entry_items(
        &mut self,
        items: &[Phrase<'l>],
        imports: &[usize],
        entries: &mut Entries,
    ) -> Lowered<Option<usize>> {
        if let ([], Some(earlier)) = (items, entries.module) {
            self.items.current = earlier;
            return Ok(None);
        }
        let named = items.iter().filter(|item| item.is_definition() || matches!(item.rule, Rule::input | Rule::output));
        let written = named.filter_map(|item| item.parts().only(Rule::binder).next());
        let names: Vec<Symbol> = written.map(|name| self.name(name)).collect();
        // `def n = n + 1` would be an error in a file. Here it means the earlier `n`.
        let hidden = entries.module.zip(names.first()).filter(|_| items.len() == 1).and_then(|(earlier, &name)| {
            self.items.current = earlier;
            Some((name, self.meaning(name)?))
        });
        let module = self.open_entry(items, imports, entries.module, &names)?;
        let own = self.module().first_definition..self.items.definitions.len();
        entries.module = Some(module);
        entries.aliases.extend(self.declared_types(items, false)?);
        let policy = self.policy(items)?;
        let hidden =
            hidden.filter(|_| self.items.definitions[own.clone()].iter().any(|own| !own.kind.has_parameters()));
        hidden.iter().for_each(|&(name, earlier)| self.variables.bind(name, earlier));
        self.own_definitions()?;
        hidden.iter().for_each(|_| self.variables.unbind());

        let binding = |binder, role| Binding { binder, entry: entries.count, role, is_visible: true };
        entries.bindings.extend(policy.inputs.iter().map(|input| binding(input.binder, Role::Input)));
        let values = self.items.definitions[own.clone()].iter().filter(|own| !matches!(own.kind, Kind::Release(_)));
        entries.bindings.extend(values.filter_map(|own| Some(binding(own.binder?, Role::Definition))));
        entries.inputs.extend(policy.inputs);
        entries.output = policy.output.or(entries.output);
        self.assumptions(&entries.inputs)?;
        self.check_unused_contracts()?;
        Ok(self.main().filter(|main| own.contains(main)))
    }

    /// Makes an entry's module. `names` are those of its definitions, inputs and outputs.
    fn open_entry(
        &mut self,
        items: &[Phrase<'l>],
        imports: &[usize],
        earlier: Option<usize>,
        names: &[Symbol],
    ) -> Lowered<usize> {
        let module = self.open_module(items, imports.iter().copied(), None)?;
        let first_data = self.module().first_data;
        self.items.data[first_data..].iter_mut().for_each(|declared| declared.is_exported = true);
        names.iter().for_each(|&name| self.hide_input(name));
        let Some(earlier) = earlier else { return Ok(module) };
        let [own, before] = self.items.modules.get_disjoint_mut([module, earlier]).map_err(|_| out_of_step())?;
        inherit(&mut own.values, &before.values, names);
        inherit(&mut own.channels, &before.channels, names);
        inherit(&mut own.types, &before.types, &[]);
        inherit(&mut own.constructors, &before.constructors, &[]);
        before.imports.iter().for_each(|(&prefix, &imported)| _ = own.imports.entry(prefix).or_insert(imported));
        own.imported.extend(before.imported.iter().chain([&earlier]));
        Ok(module)
    }

    /// Adds a definition without a name for an entry's result, if it has one.
    fn entry_result(
        &mut self,
        expression: Phrases<'l>,
        main: Option<usize>,
        runs: bool,
        entries: &mut Entries,
    ) -> Lowered<()> {
        self.needs.clear();
        let (phrase, value) = match (expression.peek(), main) {
            (Some(first), _) => (first, self.with_type_variables(|this| this.chain(expression))?),
            (None, Some(main)) => {
                let Definition { name, binder, .. } = self.items.definitions[main];
                self.needs.push((main, name.span()));
                (name, self.add(binder.map_or(Node::Error, Node::Var), name.span()))
            }
            (None, None) => return Ok(()),
        };
        let (span, mut value) = (value.span, self.checked_result(value.expr)?);
        if let Some(output) = entries.output.take() {
            value = self.terms.add(Node::Ascribe(value, output.ty), span);
        }
        if runs {
            value = self.terms.add(Node::ToLabeled(value), span);
        }
        let binder = self.terms.add_binder(BinderInfo { name: Symbol::WILDCARD, span, generated: false });
        self.add_made_definition(if runs { Kind::Run } else { Kind::Value }, phrase, binder, value);
        entries.bindings.push(Binding { binder, entry: entries.count, role: Role::Result, is_visible: false });
        Ok(())
    }
}
