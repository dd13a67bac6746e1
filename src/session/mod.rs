//! A session at the prompt, for the `repl` command.
//!
//! Each entry is checked with all the earlier ones as one program, so the kernel vouches for the whole session. It is run
//! on what `memory` has kept of them. An entry that fails changes nothing.

mod alone;
mod chain;
mod image;
mod imports;
mod memory;
mod run;
mod script;
mod trim;
mod types;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use flowgrain_kernel::store::TypeNode;
use flowgrain_syntax::session::{self as syntax, Binding, Entry, Role};

pub use flowgrain_syntax::session::{Reach, reach};

use self::imports::Imports;
use self::memory::Memory;
use self::types::Printed;
use crate::load::{Adapter, Loader};
use crate::{Calculus, Checked, Code, Diagnostic, Error, Limits, Program, Source, Span};

/// Whoever watches an entry run.
pub struct Host<'h> {
    /// Takes the name and the value of each output.
    pub output: &'h dyn Fn(&str, &str),
    /// Setting this gives the entry up.
    pub interrupt: &'h Arc<AtomicBool>,
}

/// The entries that have been accepted and have run to their end.
pub struct Session {
    calculus: Calculus,
    limits: Limits,
    /// The first entry's text. Spans start there.
    first: Option<Source>,
    entries: Vec<Entry>,
    imports: Imports,
    /// The type of each binding, as it was last told.
    printed: Vec<Printed>,
    memory: Memory,
}

/// An entry that is accepted after those of its session, and has not run.
pub struct Accepted {
    entry: Entry,
    first: Source,
    imports: Imports,
    checked: Checked,
    /// Those of the whole session, with their types.
    bindings: Vec<Binding>,
    printed: Vec<Printed>,
    /// How many of them are of earlier entries.
    earlier: usize,
    base: u32,
    has_items: bool,
}

impl Session {
    /// One with no entries.
    pub fn new(calculus: Calculus, limits: &Limits) -> Self {
        let (first, entries, imports, printed, memory) = Default::default();
        Self { calculus, limits: limits.clone(), first, entries, imports, printed, memory }
    }

    /// The calculus of its entries.
    pub fn calculus(&self) -> Calculus {
        self.calculus
    }

    /// Checks a text as the next entry, with its result taken as a value.
    ///
    /// # Errors
    /// Those of the entry, or that it would raise a label of a cell whose type has been told.
    pub fn check(&self, text: &Source, loader: &dyn Loader) -> Result<Accepted, Error> {
        self.check_entry(text, loader, false)
    }

    /// As [`Self::check`], for [`Self::run`]: a result that is a computation will be forced.
    ///
    /// # Errors
    /// As [`Self::check`], and those of forcing it.
    pub fn check_to_run(&self, text: &Source, loader: &dyn Loader) -> Result<Accepted, Error> {
        let as_value = self.check(text, loader)?;
        let derivation = as_value.checked.derivation();
        let is_computation = |result: &Binding| {
            matches!(derivation.program().store.ty(derivation.type_of_binder(result.binder)), TypeNode::Monad { .. })
        };
        if !as_value.result().is_some_and(is_computation) {
            return Ok(as_value);
        }
        // The type to tell is that of the computation, and not of what `toLabeled` gives.
        let mut forced = self.check_entry(text, loader, true).map_err(without_to_labeled)?;
        forced.printed.pop();
        forced.printed.extend(as_value.printed.last().cloned());
        Ok(forced)
    }

    fn check_entry(&self, text: &Source, loader: &dyn Loader, runs: bool) -> Result<Accepted, Error> {
        let (origin, adapter) = (loader.root(text).0, Adapter(loader));
        let rereads = text.text().contains("import") && self.imports.have_changed(&adapter);
        let (entry, first) =
            (Entry { origin, source: text.shared(), rereads, runs }, self.first.as_ref().unwrap_or(text));
        let entries = [&self.entries[..], std::slice::from_ref(&entry)].concat();
        let replay = self.imports.replay(&adapter, rereads);
        let read = syntax::read(&entries, self.calculus, &self.limits, &replay);
        let syntax::Session { parsed, mut bindings, base, has_items } =
            read.map_err(|unparsed| Error::new(vec![unparsed.error], Some(&first.with_files(&unparsed.sources))))?;

        let source = first.with_files(&parsed.sources);
        let checked = Program::new(parsed, Some(source), self.limits.clone()).check().map_err(|error| {
            let warnings = since(base, error.warnings());
            error.with_warnings(&warnings)
        })?;
        find_binders(&mut bindings, &checked);
        let printed = types::print(&checked, &bindings);
        let whole = Span::new(base, base + text.text().trim_end().len() as u32);
        types::require_same_cells(&checked, &bindings, [&self.printed, &printed], whole)?;
        let (first, imports, earlier) = (first.clone(), replay.finish(), self.printed.len());
        Ok(Accepted { entry, first, imports, checked, bindings, printed, earlier, base, has_items })
    }

    /// Runs an entry that was checked against this session as it is now, and adds it. Gives a line for each of its values
    /// and for each earlier name whose type it has changed, unless the host interrupts.
    ///
    /// # Errors
    /// If the run stops or reaches a limit.
    pub fn run(&mut self, accepted: Accepted, host: &Host<'_>) -> Result<ControlFlow<(), Vec<String>>, Error> {
        let ControlFlow::Continue((values, memory)) = run::run(&accepted, &self.memory, host)? else {
            return Ok(ControlFlow::Break(()));
        };
        let line = |((binding, ty), value): ((&Binding, &str), _)| match binding.role {
            Role::Result => format!("{value} : {ty}"),
            Role::Input | Role::Definition => format!("{} : {ty} = {value}", accepted.name(binding)),
        };
        let mut lines: Vec<String> = accepted.own().zip(values).map(line).collect();
        for ((binding, before), now) in accepted.bindings.iter().zip(&self.printed).zip(&accepted.printed) {
            if binding.is_visible && !before.is_like(now) {
                lines.push(format!("now {} : {}", accepted.name(binding), now.text));
            }
        }
        // While nothing is declared, an entry leaves no trace, and the lattice may still come.
        if accepted.has_items {
            let Accepted { entry, first, imports, printed, .. } = accepted;
            self.entries.push(entry);
            (self.first, self.imports, self.printed, self.memory) = (Some(first), imports, printed, memory);
        }
        Ok(ControlFlow::Continue(lines))
    }
}

/// An exception that may leave the `toLabeled` around a result, in words about what the user wrote.
fn without_to_labeled(error: Error) -> Error {
    let reworded = |own: &Diagnostic| match own.code() {
        Code::Uncaught => Diagnostic::new(own.code(), own.span(), "an exception may leave this computation")
            .with_path(own.path().to_vec())
            .with_note("catch it with `try … with … end`"),
        _ => own.clone(),
    };
    Error::new(error.diagnostics().iter().map(reworded).collect(), error.source_text()).with_warnings(error.warnings())
}

/// The warnings that have not been told before.
fn since(base: u32, warnings: &[Diagnostic]) -> Vec<Diagnostic> {
    warnings.iter().filter(|warning| warning.span().start() >= base).cloned().collect()
}

/// Gives each binding the binder that it has in the explicit program.
fn find_binders(bindings: &mut [Binding], checked: &Checked) {
    let program = checked.kernel().program();
    let (inputs, others): (Vec<_>, Vec<_>) = bindings.iter_mut().partition(|binding| binding.role == Role::Input);
    inputs.into_iter().zip(&program.inputs).for_each(|(binding, input)| binding.binder = input.binder);
    others
        .into_iter()
        .zip(program.exports.iter().flatten())
        .for_each(|(binding, export)| binding.binder = export.binder);
}

impl Accepted {
    /// The entry's own warnings.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        since(self.base, self.checked.warnings())
    }

    /// The text that spans point into.
    pub fn source(&self) -> Option<&Source> {
        self.checked.source()
    }

    /// The type of its result, or of each thing that it defines.
    pub fn types(&self) -> Vec<String> {
        let line = |(binding, ty): (&Binding, &str)| match binding.role {
            Role::Result => ty.to_owned(),
            Role::Input | Role::Definition => format!("{} : {ty}", self.name(binding)),
        };
        self.own().map(line).collect()
    }

    fn name(&self, binding: &Binding) -> &str {
        self.checked.kernel().program().name(binding.binder)
    }

    fn result(&self) -> Option<&Binding> {
        self.bindings[self.earlier..].last().filter(|last| last.role == Role::Result)
    }

    /// The entry's bindings with their types. A `main` is told as the result.
    fn own(&self) -> impl Iterator<Item = (&Binding, &str)> {
        let all = self.bindings.iter().zip(self.printed.iter().map(|printed| printed.text.as_str())).skip(self.earlier);
        all.filter(|(binding, _)| binding.role != Role::Definition || self.name(binding) != "main")
    }
}
