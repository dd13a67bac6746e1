//! Handing out the events of a run: one at a time as they happen, or all together.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::Type;

use super::Run;
use super::watch::Watch;
use crate::observe::Veil;
use crate::view::{Size, Values};
use crate::{Breach, Event, Instance, Observer, Outlet, RunError, Value, Word};

/// What it costs in steps to copy one node of an event and keep it.
const KEEPING_COST: u64 = 64;

/// Where a run hands control back.
pub(super) enum Progress {
    Event(Outlet, Word),
    Finished(Word),
}

/// A run that goes on only when it is asked for its next event. It keeps none of them.
#[derive(Debug)]
pub struct Stream<'c> {
    run: Run<'c>,
    /// The value of the latest event, or the result.
    latest: Word,
    is_finished: bool,
}

impl<'c> Stream<'c> {
    pub(super) fn new(run: Run<'c>) -> Self {
        Self { run, latest: Word::UNIT, is_finished: false }
    }

    /// The run itself, and the latest event's value or else the result. That word is valid until the run goes on.
    pub fn latest(&mut self) -> (&mut Run<'c>, Word) {
        (&mut self.run, self.latest)
    }

    /// Runs up to the next event, or to the end. After an error the stream is of no more use.
    pub fn advance(&mut self) -> Result<Option<Outlet>, RunError> {
        if self.is_finished {
            return Ok(None);
        }
        let (outlet, word) = match self.run.resume(&mut ())? {
            Progress::Event(outlet, word) => (Some(outlet), word),
            Progress::Finished(result) => (None, result),
        };
        (self.latest, self.is_finished) = (word, outlet.is_none());
        Ok(outlet)
    }

    /// What is known of the check that stopped the run, if one did.
    pub fn breach(&self) -> Breach {
        self.run.breach()
    }

    /// A copy of the latest event's value, or of the result once there are no more events.
    pub fn value(&mut self) -> Result<Value, RunError> {
        if self.is_finished {
            return self.run.export(self.latest, &self.run.limits);
        }
        Ok(self.run.copy_event(self.latest, Size::default())?.0)
    }

    /// What `observer` sees of that value, which has the type `ty`. The rest counts towards no limit.
    pub fn value_seen(&mut self, observer: Observer<'_>, ty: Type) -> Result<Value, RunError> {
        let Some(ty) = observer.result_type(ty) else { return Ok(Value::Hidden) };
        let (veil, whole) = (Veil { values: &self.run, observer }, Some((self.latest, Instance::new(ty))));
        let size = veil.measure(vec![whole.clone()], Size::default(), &self.run.limits);
        let size =
            size.map_err(|error| if self.is_finished { error } else { error.of_event(self.run.event_span()) })?;
        let value = observer.view(veil.copy(whole), ty);
        self.run.steps += (size.nodes + size.bytes / 8) as u64;
        Ok(value)
    }
}

impl Run<'_> {
    /// Runs to the end of the current call, and keeps its events if this run does that.
    pub(super) fn complete(&mut self, watch: &mut impl Watch) -> Result<Word, RunError> {
        loop {
            let (outlet, word) = match self.resume(watch)? {
                Progress::Event(outlet, word) => (outlet, word),
                Progress::Finished(result) => return Ok(result),
            };
            let Some(before) = self.kept.as_ref().map(|kept| kept.size) else { continue };
            let (value, size) = self.copy_event(word, before)?;
            self.steps += KEEPING_COST * (size.nodes - before.nodes) as u64;
            let kept = self.kept.get_or_insert_default();
            kept.events.push(Event { outlet, value });
            kept.size = size;
        }
    }

    /// The events since this was last called, those of calls that stopped included, if events are being kept.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.kept.as_mut().map(std::mem::take).unwrap_or_default().events
    }

    /// Copies the value of the event that has just happened, and adds its size to `before`. Copying costs fuel.
    fn copy_event(&mut self, word: Word, before: Size) -> Result<(Value, Size), RunError> {
        let size = self.measure(vec![word], before, &self.limits).map_err(|error| error.of_event(self.event_span()))?;
        self.steps += (size.nodes - before.nodes + (size.bytes - before.bytes) / 8) as u64;
        Ok((self.copy(word), size))
    }

    fn event_span(&self) -> Span {
        self.code.spans[self.state.ip - 1]
    }
}
