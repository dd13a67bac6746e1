//! A whole program: the imported files, then the root, then the built-in names that they use.

use std::sync::Arc;

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::program::{Alias, Export, Program};
use flowgrain_kernel::store::Store;
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Span};

use super::declarations::{Policy, declared_lattice};
use super::modules::BuiltInTrees;
use super::{Lowered, Lowering, fail, keyword_span};
use crate::advice::EXCEPTION;
use crate::parsed::Parsed;
use crate::source::File;
use crate::tree::{Phrase, Phrases, Rule, Tree, out_of_step};

/// A file, and the position among the files of each that it imports.
pub(crate) type Unit<'l> = (&'l Tree<'l>, &'l [usize]);

/// What the root file adds to the store and the terms.
struct Root {
    aliases: Vec<Alias>,
    policy: Policy,
    body: Expr,
    definitions: usize,
    exports: Option<Vec<Export>>,
}

/// Lowers the files of a program, each after those that it imports. `files` gains the built-in ones that were read.
pub(crate) fn files(units: &[Unit<'_>], files: &mut Vec<File>, calculus: Calculus, limits: &Limits) -> Lowered<Parsed> {
    let declared = declared_lattice(units.last().ok_or_else(out_of_step)?.0);
    let lattice = declared.clone().ok().flatten().unwrap_or_default();
    let (mut store, mut terms, built_in) = (Store::new(Arc::new(lattice)), Terms::default(), BuiltInTrees::default());
    let mut lowering = Lowering::new(calculus, &mut store, &mut terms, limits);
    let root = lowering.units(units, &built_in);
    files.append(&mut lowering.items.built_in_files);
    let Root { aliases, policy: Policy { inputs, output }, body, definitions, exports } = root?;
    // A bad lattice is reported only now, because syntax errors come first.
    declared?;
    let Lowering { mut errors, effects, .. } = lowering;
    flowgrain_diagnostic::sort(&mut errors);
    let program = Program { calculus, store, terms, aliases, inputs, output, effects, body, exports };
    Ok(Parsed { errors, definitions, ..program.into() })
}

/// Lowers one file as if it imported nothing.
pub(crate) fn program(tree: &Tree<'_>, calculus: Calculus, limits: &Limits) -> Lowered<Parsed> {
    files(&[(tree, &[])], &mut Vec::new(), calculus, limits)
}

/// A file's declarations and definitions after its lattice, and the pieces of its final expression.
pub(super) fn split<'l>(tree: &'l Tree<'l>) -> Lowered<(Vec<Phrase<'l>>, Phrases<'l>)> {
    let (mut items, mut rest) = (Vec::new(), tree.roots());
    rest.eat(Rule::lattice);
    while let Some(item) = rest.peek().filter(|piece| piece.is_item()) {
        if item.rule == Rule::lattice {
            return fail(Code::Unexpected, keyword_span(item), "the lattice must come first, once");
        }
        items.extend(rest.next());
    }
    match rest.peek() {
        Some(first)
            if first.is("exception") && items.iter().copied().chain(rest.clone()).any(Phrase::is_definition) =>
        {
            let error =
                Diagnostic::new(Code::Unexpected, first.span(), "expected a name with a capital after `exception`");
            Err(Box::new(error.with_note(EXCEPTION)))
        }
        Some(first) if items.iter().any(|item| item.is_definition()) => {
            let error =
                Diagnostic::new(Code::Unexpected, first.span(), "a file of definitions has no final expression");
            Err(Box::new(error.with_note("its result is its `main`: write `def main = …`")))
        }
        _ => Ok((items, rest)),
    }
}

impl<'l> Lowering<'l> {
    fn units(&mut self, units: &[Unit<'l>], built_in: &'l BuiltInTrees) -> Lowered<Root> {
        self.items.built_in_trees = Some(built_in);
        self.items.next_base = units.iter().map(|(tree, _)| tree.span().end() + 1).max().unwrap_or(0);
        self.effects.contracts.end_of_files = self.items.next_base;
        let (&(root, root_imports), imported) = units.split_last().ok_or_else(out_of_step)?;
        let mut modules = Vec::with_capacity(units.len());
        for &(tree, imports) in imported {
            let (items, _) = split(tree)?;
            modules.push(self.open_module(&items, imports.iter().map(|&unit| modules[unit]), Some(tree.span()))?);
            self.declared_types(&items, false)?;
            self.own_definitions()?;
        }
        let (items, expression) = split(root)?;
        self.open_module(&items, root_imports.iter().map(|&unit| modules[unit]), None)?;
        self.prefix_imported_types();
        self.root(&items, expression, root.span())
    }

    fn root(&mut self, items: &[Phrase<'l>], expression: Phrases<'l>, file: Span) -> Lowered<Root> {
        let has_expression = expression.peek().is_some();
        let aliases = self.declared_types(items, has_expression)?;
        let policy = self.policy(items)?;
        self.contracts.is_library = !has_expression
            && self.store.find_symbol("main").is_none_or(|main| !self.module().values.contains_key(&main));
        self.own_definitions()?;
        let expression = has_expression.then(|| self.chain(expression)).transpose()?;
        let (main, exports) = (self.main(), self.exports());
        self.end_contracts(expression.map(|whole| whole.expr), main, &policy)?;
        // The built-in names must not see the inputs.
        policy.inputs.iter().for_each(|_| self.variables.unbind());
        self.built_in_definitions()?;
        self.declare_data()?;

        let definitions = items.iter().filter(|item| item.is_definition()).map(|item| item.span());
        let span = expression.map(|whole| whole.span).or(definitions.reduce(Span::to)).unwrap_or(file);
        let is_library = expression.is_none() && main.is_none();
        let mut policy = policy;
        if is_library && let Some(output) = policy.output.take() {
            let error =
                Diagnostic::new(Code::UnknownName, output.span, "this file has an output, and no result for it");
            self.errors.push(error.with_note("write `def main = …`, or end the file with an expression"));
        }
        let (body, definitions) = self.in_order(expression.map(|whole| whole.expr), main, span);
        Ok(Root { aliases, policy, body, definitions, exports: is_library.then_some(exports) })
    }

    /// The checks of the result and of the inputs, and what can be said of refinements only once all are known.
    fn end_contracts(&mut self, expression: Option<Expr>, main: Option<usize>, policy: &Policy) -> Lowered<()> {
        self.needs.clear();
        if let Some(body) = expression.or(main.and_then(|main| self.items.definitions[main].value)) {
            self.check_result(body)?;
        }
        if let Some(main) = main {
            self.items.definitions[main].needs.append(&mut self.needs);
        }
        self.assumptions(&policy.inputs)?;
        self.check_unused_contracts()?;
        self.check_cells()
    }
}
