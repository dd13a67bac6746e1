//! The way that an exception takes from its `raise`, for when it gets where it may not.

use flowgrain_kernel::term::Expr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Event {
    Raised,
    /// It leaves a call.
    Called,
    /// No arm of a `try` fits it.
    Missed,
    /// What may raise it is given a written type.
    Given,
}

flowgrain_kernel::handle! {
    /// A list of events. Lists share their parts, since one that leads through a function is a part of many.
    pub Way
}

impl Way {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy)]
enum Entry {
    Empty,
    One(Event, Expr),
    Then(Way, Way),
}

/// How many events are read from each end of a way. In between it may be exponentially long.
const READ_AT_EACH_END: usize = 64;

pub struct Ways(Vec<Entry>);

impl Ways {
    pub fn new() -> Self {
        Self(vec![Entry::Empty])
    }

    pub fn one(&mut self, event: Event, expr: Expr) -> Way {
        self.add(Entry::One(event, expr))
    }

    pub fn then(&mut self, first: Way, second: Way) -> Way {
        match (first, second) {
            (Way::EMPTY, only) | (only, Way::EMPTY) => only,
            _ => self.add(Entry::Then(first, second)),
        }
    }

    fn add(&mut self, entry: Entry) -> Way {
        self.0.push(entry);
        Way::from_index(self.0.len() - 1)
    }

    /// The events of `way` in order, without the middle of a very long one.
    pub fn events(&self, way: Way) -> Vec<(Event, Expr)> {
        let mut events: Vec<_> = self.walk(way, false).take(2 * READ_AT_EACH_END + 1).collect();
        if events.len() > 2 * READ_AT_EACH_END {
            events.truncate(READ_AT_EACH_END);
            events.extend(self.walk(way, true).take(READ_AT_EACH_END));
            events[READ_AT_EACH_END..].reverse();
        }
        events
    }

    fn walk(&self, way: Way, is_backward: bool) -> impl Iterator<Item = (Event, Expr)> {
        let mut pending = vec![way];
        std::iter::from_fn(move || {
            loop {
                match self.0[pending.pop()?.index()] {
                    Entry::Empty => {}
                    Entry::One(event, expr) => return Some((event, expr)),
                    Entry::Then(first, second) if is_backward => pending.extend([first, second]),
                    Entry::Then(first, second) => pending.extend([second, first]),
                }
            }
        })
    }
}
