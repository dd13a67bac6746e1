//! Running one entry.

use std::ops::ControlFlow;
use std::sync::atomic::Ordering;

use flowgrain_kernel::term::Binder;
use flowgrain_runtime::{Executable, Outlet, RunError, Stream, Value, View, default_inputs};

use super::Host;
use super::chain::Chain;
use super::image::Copier;
use super::memory::Memory;
use super::script::Script;
use crate::{Checked, Diagnostic, Error};

/// An image is worth keeping only if restoring it is quicker than the run that made it. One node takes about as long as
/// `STEPS_PER_NODE` steps, and `FREE_NODES` no time that shows.
const STEPS_PER_NODE: u64 = 32;
const FREE_NODES: u64 = 4096;

/// The values of the `shown` variables and the memory afterwards, unless the host interrupts.
type Ran = ControlFlow<(), (Vec<Value>, Memory)>;

pub(super) fn run(checked: &Checked, memory: &Memory, shown: &[Binder], host: &Host<'_>) -> Result<Ran, Error> {
    let setting = checked.setting();
    setting.within_memory(|| carry_out(checked, memory, shown, host))?.map_err(|error| setting.error(error))
}

fn carry_out(checked: &Checked, memory: &Memory, shown: &[Binder], host: &Host<'_>) -> Result<Ran, Diagnostic> {
    let (chain, limits) = (Chain::of(checked), checked.limits());
    let plan = memory.plan(&chain, shown);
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
    let values = words.by_ref().take(shown.len()).map(|word| run.export(word, limits));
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

/// Takes off the `Lb` that `toLabeled` has put on a result.
pub(super) fn unlabel(result: &mut Value) {
    if let Value::Lb(inner) = result {
        *result = std::mem::take(&mut **inner);
    }
}
