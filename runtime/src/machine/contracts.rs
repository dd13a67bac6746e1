//! What a run keeps track of for its contracts: how far its traces have got, and what broke a check.

use flowgrain_diagnostic::Limits;
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{Blame, CheckKind};

use super::{Keep, Run};
use crate::code::{Executable, Ip, Register};
use crate::contracts::{Breach, Broken, Progress, Shown};
use crate::{RunError, Stop, Value, View, Word};

/// The most events of a trace that a stop lists, and the most nodes of a value that it shows.
const MOST_RECENT: usize = 24;
const LARGEST_SHOWN: usize = 1 << 12;

#[derive(Clone, Debug, Default)]
pub(super) struct Monitor {
    traces: Vec<Progress>,
    /// How many inputs have met their refinements, and whether the run ends once all have.
    assumed: usize,
    only_assumes: bool,
    /// Where on the stack the evidence of the check that failed starts, and which it is.
    evidence: Option<(usize, usize)>,
}

impl Executable {
    /// The first input that breaks its refinements, and the steps that finding it took. So does one whose test stops, or
    /// passes a limit.
    pub fn broken_assumption(&self, inputs: &[Value], limits: &Limits) -> (Option<Broken>, u64) {
        if self.assumed.is_empty() {
            return (None, 0);
        }
        let mut run = Run::new(self, limits, Keep::Nothing);
        run.monitor.only_assumes = true;
        let error = run.begin(inputs).and_then(|()| run.complete(&mut ())).err();
        let input = self.assumed.get(run.monitor.assumed);
        (error.zip(input).map(|(error, &input)| Broken { input, error, breach: run.breach() }), run.steps)
    }

    /// Whether a run has stopped because an input breaks its refinement.
    pub fn is_broken_assumption(&self, error: &RunError) -> bool {
        let RunError::Stopped { stop: Stop::Contract(tag), .. } = *error else { return false };
        self.contracts.check(tag).is_some_and(|check| matches!(check.kind, CheckKind::Input(_)))
    }

    /// Whether the inputs meet their refinements, on the default fuel.
    pub fn meets_assumptions(&self, inputs: &[Value]) -> bool {
        self.broken_assumption(inputs, &Limits::default()).0.is_none()
    }
}

impl Run<'_> {
    /// Counts an input that has met its refinements, and says whether that ends the run.
    pub(super) fn assumed(&mut self) -> bool {
        self.monitor.assumed += 1;
        self.monitor.only_assumes && self.monitor.assumed == self.code.assumed.len()
    }

    pub(super) fn traced(&mut self, trace: usize, event: usize) {
        let traces = &mut self.monitor.traces;
        traces.resize_with(traces.len().max(trace + 1), Progress::default);
        let Progress { state, count, recent } = &mut traces[trace];
        *state = self.code.contracts.traces[trace].states[*state].next[event].map_or(*state, |next| next as usize);
        *count += 1;
        if recent.len() == MOST_RECENT {
            recent.pop_front();
        }
        recent.push_back(event);
    }

    /// The stop for the check that has just failed, whose evidence is in the registers from `from` on.
    pub(super) fn breached(&mut self, from: Register, evidence: u32) -> RunError {
        let (state, code) = (&self.state, self.code);
        let (tag, start) = (code.spans[state.ip - 1], state.base + from as usize);
        self.monitor.evidence = Some((start, evidence as usize));
        let place = |site: Ip| (site != 0).then(|| code.spans[site as usize]);
        let call = state.sites.get(state.frames.len()).copied().and_then(place);
        let span = code.contracts.check(tag).map_or(Span::default(), |check| match check.blame {
            Blame::Place(span) => span,
            Blame::Passer if code.evidence[evidence as usize].passer.is_some() => {
                place(state.stack[start].number() as Ip).unwrap_or(check.contract)
            }
            Blame::Call | Blame::Passer => call.unwrap_or(check.contract),
        });
        RunError::Stopped { stop: Stop::Contract(tag), span }
    }

    /// What is known of the check that stopped the run, if one did.
    pub(super) fn breach(&self) -> Breach {
        let Some((start, evidence)) = self.monitor.evidence else { return Breach::default() };
        let evidence = &self.code.evidence[evidence];
        let words = &self.state.stack[start + usize::from(evidence.passer.is_some())..];
        let values = evidence.shown.iter().zip(words).filter_map(|(&binder, &word)| Some((binder, self.shown(word)?)));
        Breach { values: values.collect(), traces: self.monitor.traces.clone() }
    }

    fn shown(&self, word: Word) -> Option<Shown> {
        let copy = |word| self.export(word, &self.limits.clone().with_nodes(LARGEST_SHOWN)).ok();
        Some(match self.view(word) {
            View::Function | View::Computation => return None,
            View::Ref(_) => Shown::Cell(copy(self.state.heap.field(word, 0))),
            View::Array(_) => Shown::Array(self.state.heap.arrays[word.address()].len()),
            _ => Shown::Value(copy(word)),
        })
    }
}
