//! What a run does that can be seen before it ends: it sends to a named output, or a release returns.

use flowgrain_kernel::effects::{Channel, Effects, Release, Signature};

use crate::view::Size;
use crate::{Outcome, RunError, Value};

/// A named output or a release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Outlet {
    Output(Channel),
    Release(Release),
}

impl Outlet {
    /// Its name, and the type of its values.
    pub fn signature(self, effects: &Effects) -> Signature {
        match self {
            Self::Output(channel) => effects[channel],
            Self::Release(release) => effects[release].result,
        }
    }
}

/// A value that was sent, or that a release returned. In CG and SLIO* it is an `Lb`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    pub outlet: Outlet,
    pub value: Value,
}

/// The events of a run, and how it ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct History {
    pub events: Vec<Event>,
    pub outcome: Result<Outcome, RunError>,
}

/// Events that are kept. Together they stay within the limits on one value, so endless output reaches a limit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kept {
    pub(crate) events: Vec<Event>,
    pub(crate) size: Size,
}

impl Kept {
    /// The memory that they need, with room for their list to grow.
    pub(crate) fn bytes(&self) -> usize {
        self.size.nodes * 2 * size_of::<Event>() + self.size.bytes
    }
}
