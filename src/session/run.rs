//! Running one entry.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use flowgrain_kernel::term::Binder;
use flowgrain_runtime::{Executable, Outlet, Run, RunError, Stream, View, Word, default_inputs};
use flowgrain_syntax::session::Role;

use super::chain::Chain;
use super::image::Copier;
use super::memory::Memory;
use super::script::Script;
use super::{Accepted, Host};
use crate::{Diagnostic, Error};

/// An image is worth keeping only if restoring it is quicker than the run that made it. One node takes about as long as
/// `STEPS_PER_NODE` steps, and `FREE_NODES` no time that shows.
const STEPS_PER_NODE: u64 = 32;
const FREE_NODES: u64 = 4096;

/// A larger value of a definition is not printed. Its name, as an entry, shows it.
const MOST_NODES_SHOWN: usize = 1000;
const MOST_BYTES_SHOWN: usize = 1 << 14;

/// The values of the entry's bindings and the memory afterwards, unless the host interrupts.
type Ran = ControlFlow<(), (Vec<String>, Memory)>;

pub(super) fn run(accepted: &Accepted, memory: &Memory, host: &Host<'_>) -> Result<Ran, Error> {
    let setting = accepted.checked.setting();
    setting.within_memory(|| carry_out(accepted, memory, host))?.map_err(|error| setting.error(error))
}

fn carry_out(accepted: &Accepted, memory: &Memory, host: &Host<'_>) -> Result<Ran, Diagnostic> {
    let (checked, shown) = (&accepted.checked, Vec::from_iter(accepted.own().map(|(binding, _)| binding.binder)));
    let (chain, limits) = (Chain::of(checked), checked.limits());
    let plan = memory.plan(&chain, &shown);
    let watched = memory.watched(&chain, &plan);
    let results: Vec<Binder> = shown.iter().chain(watched.iter().map(|(binder, _)| binder)).copied().collect();
    let script = Script::new(checked, &chain, &plan, &results);
    let code = Executable::compile(&script.program);
    let mut stream = code.stream(&default_inputs(&script.program)?, limits).map_err(|error| error.diagnostic())?;
    let ending = drive(&mut stream, &script, limits.fuel(), host);
    if host.interrupt.load(Ordering::Relaxed) {
        return Ok(ControlFlow::Break(()));
    }
    ending.map_err(|error| stream.breach().diagnostic(&script.program, error))?;

    let (run, mut rest) = stream.latest();
    let mut words = std::iter::from_fn(|| {
        let View::Cons(head, tail) = run.view(rest) else { return None };
        rest = tail;
        Some(head)
    });
    let values = accepted.own().zip(&mut words).map(|((binding, _), word)| show(accepted, binding.role, run, word));
    let values = values.collect::<Result<_, _>>().map_err(|error| error.diagnostic())?;
    let kept = watched.into_iter().map(|(_, key)| key.clone()).zip(words).collect();
    let mut copier = Copier::new(run, checked, FREE_NODES + run.steps() / STEPS_PER_NODE);
    Ok(ControlFlow::Continue((values, memory.after(&chain, &plan, kept, &mut copier))))
}

/// Each new step has `fuel` of its own. A step that is made again is known to end, and its outputs have been sent.
fn drive(stream: &mut Stream<'_>, script: &Script, fuel: u64, host: &Host<'_>) -> Result<(), RunError> {
    let ((run, _), mut is_new) = (stream.latest(), false);
    run.interrupt_on(host.interrupt.clone());
    run.set_fuel(0);
    while let Some(outlet) = stream.advance()? {
        let Outlet::Output(channel) = outlet else { continue };
        if channel == script.marker {
            let (run, word) = stream.latest();
            is_new = run.view(word) == View::Bool(true);
            run.set_fuel(if is_new { fuel } else { 0 });
        } else if is_new {
            let name = script.program.store.text(script.program.effects[channel].name);
            (host.output)(name, &stream.value()?.to_string());
        }
    }
    Ok(())
}

fn show(accepted: &Accepted, role: Role, run: &Run<'_>, word: Word) -> Result<String, RunError> {
    let limits = accepted.checked.limits();
    if role != Role::Result {
        let value = run.export(word, &limits.clone().with_nodes(MOST_NODES_SHOWN).with_bytes(MOST_BYTES_SHOWN));
        return Ok(value.map_or_else(|_| "…".to_owned(), |value| value.to_string()));
    }
    // The `Lb` is that of the `toLabeled` which a computation is run under.
    let result = if let (View::Lb(inner), true) = (run.view(word), accepted.entry.runs) { inner } else { word };
    Ok(run.export(result, limits)?.to_string())
}
