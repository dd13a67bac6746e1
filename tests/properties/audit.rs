//! An audit never omits a flow: whatever changes with one input alone is listed as reached by it.

use flowgrain::audit::{self, Audit};
use flowgrain_kernel::program::Program;
use flowgrain_runtime::{Executable, History, Outlet, Value, default_inputs};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::support::runner::{Tally, in_each_calculus};
use crate::support::sample::{EFFECTS, LANGUAGE, Programs, SURFACE, Sample, limits};

const VARIATIONS: usize = 3;

/// The values that were sent to one output, or that one release returned.
fn events<'h>(program: &Program, history: &'h History, name: &str) -> Vec<&'h Value> {
    let name_of = |outlet: Outlet| program.store.text(outlet.signature(&program.effects).name);
    history.events.iter().filter(|event| name_of(event.outlet) == name).map(|event| &event.value).collect()
}

/// `runs` both ended, and differ only in the input `from`. Returns how many outputs differ.
fn is_explained(audit: &Audit, program: &Program, from: &str, runs: [&History; 2]) -> Result<usize, TestCaseError> {
    let differs = |name: &str| events(program, runs[0], name) != events(program, runs[1], name);
    let results = runs.map(|run| run.outcome.as_ref().ok().map(|outcome| &outcome.value));
    let outputs = audit.outputs().iter().map(|output| Some(output.name())).chain([None]);
    let changed: Vec<_> = outputs.filter(|to| to.map_or(results[0] != results[1], differs)).collect();
    for &to in &changed {
        let flow = audit.flows().iter().find(|flow| flow.from() == from && flow.to() == to);
        let has_a_way = flow.is_some_and(|flow| flow.is_direct() || flow.through().iter().any(|name| differs(name)));
        prop_assert!(has_a_way, "`{from}` changes {to:?}, but the audit has {flow:?}");
    }
    for release in audit.releases() {
        let name = release.declaration().name();
        let [is_read, decides] = [release.reads(), release.decided_by()].map(|all| all.iter().any(|one| one == from));
        let counts = runs.map(|run| events(program, run, name).len());
        prop_assert!(decides || counts[0] == counts[1], "`{from}` decides the calls of `{name}`");
        prop_assert!(decides || is_read || !differs(name), "`{from}` changes what `{name}` gives");
        prop_assert!(counts == [0, 0] || !release.calls().is_empty(), "`{name}` is called");
    }
    Ok(changed.len())
}

fn omits_nothing(sample: &Sample, tally: &Tally) -> TestCaseResult {
    let analysis = sample.parse()?.analyze();
    let Some(program) = flowgrain_infer::elaborate(sample.parsed(), &limits()).program else { return Ok(()) };
    let (audit, code) = (audit::of(&analysis)?, Executable::compile(&program));
    let (mut others, mut changes) = (sample.inputs(&program), 0);
    for base in [default_inputs(&program)?, others.next().unwrap()] {
        let first = code.history(&base, &limits());
        for other in others.by_ref().take(VARIATIONS) {
            for (position, input) in audit.inputs().iter().enumerate() {
                let mut varied = base.clone();
                varied[position] = other[position].clone();
                let second = code.history(&varied, &limits());
                if first.outcome.is_ok() && second.outcome.is_ok() {
                    changes += is_explained(&audit, &program, input.name(), [&first, &second])?;
                }
            }
        }
    }
    tally.count("in which an input changed an output", changes > 0);
    tally.count("with a flow left unlisted", audit.flows().len() < audit.inputs().len() * (audit.outputs().len() + 1));
    Ok(())
}

fn holds_of(cases: u32, programs: Programs) {
    for tally in in_each_calculus(cases, programs, omits_nothing) {
        tally.at_least(25, "in which an input changed an output");
        tally.at_least(25, "with a flow left unlisted");
    }
}

#[test]
fn no_flow_is_omitted_among_outputs_releases_and_exceptions() {
    holds_of(12, EFFECTS);
}

#[test]
fn no_flow_is_omitted_in_a_program_that_may_leak() {
    holds_of(12, Programs { most_mutations: 2, ..EFFECTS });
}

#[test]
fn no_flow_is_omitted_through_definitions_and_built_in_names() {
    holds_of(12, Programs { size: 30, ..SURFACE });
}

#[test]
fn no_flow_is_omitted_through_closures_cells_and_arrays() {
    holds_of(16, LANGUAGE);
}
