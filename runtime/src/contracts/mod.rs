//! Broken contracts in words, and inputs that meet their refinements.

mod fit;
mod words;

use std::collections::VecDeque;

use flowgrain_kernel::term::Binder;

use crate::{RunError, Value};

/// What a run knew when a check stopped it.
#[derive(Clone, Debug, Default)]
pub struct Breach {
    /// The variables that the predicate names.
    pub(crate) values: Vec<(Binder, Shown)>,
    /// The traces, up to the last that has had an event.
    pub(crate) traces: Vec<Progress>,
}

/// What a stop shows of a variable. A value that is too large is left out.
#[derive(Clone, Debug)]
pub(crate) enum Shown {
    Value(Option<Value>),
    Cell(Option<Value>),
    /// Its length.
    Array(usize),
}

/// How far a trace has got.
#[derive(Clone, Debug, Default)]
pub(crate) struct Progress {
    pub(crate) state: usize,
    /// How many events there have been, and the latest.
    pub(crate) count: u64,
    pub(crate) recent: VecDeque<usize>,
}

/// An input that does not meet its refinements.
#[derive(Clone, Debug)]
pub struct Broken {
    /// Its position.
    pub input: usize,
    pub(crate) error: RunError,
    pub(crate) breach: Breach,
}
