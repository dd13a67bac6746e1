//! The guarantee, as a test of two runs whose inputs look the same to an observer.

use flowgrain_kernel::store::Type;

use super::Observer;
use crate::{Event, Outlet, Value};

/// What an observer sees of a run: a list of events, and then the result if the run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sight {
    pub events: Vec<Event>,
    pub result: Option<Value>,
}

/// How two sights differ. A number is the position of the first difference, where the result follows the events.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// They are the same, or one run did not end and its list is a prefix of the other's.
    None,
    /// In the value of one and the same release, which may tell this observer as much.
    Released(usize),
    Leak(usize),
}

impl Observer<'_> {
    /// What it sees of a run of a program of type `ty`. A run that stopped or reached a limit has no `result`.
    pub fn sight(self, events: &[Event], result: Option<&Value>, ty: Type) -> Sight {
        let noticed = events.iter().filter(|event| self.notices(event.outlet));
        Sight {
            events: noticed.map(|event| self.event(event.clone())).collect(),
            result: result.map(|result| self.result(result.clone(), ty)),
        }
    }

    pub fn compare(self, first: &Sight, second: &Sight) -> Difference {
        let at = first.events.iter().zip(&second.events).take_while(|(a, b)| a == b).count();
        let is_over = |sight: &Sight| at == sight.events.len() && sight.result.is_none();
        match (first.events.get(at), second.events.get(at)) {
            _ if is_over(first) || is_over(second) => Difference::None,
            (None, None) if first.result == second.result => Difference::None,
            (Some(a), Some(b)) if a.outlet == b.outlet && self.may_learn_from(a.outlet) => Difference::Released(at),
            _ => Difference::Leak(at),
        }
    }

    /// Whether `outlet` is a release whose value is hidden at its body's raised type.
    ///
    /// Raising joins the release's authority into every label of the type, the outer one included. So an observer at
    /// or above the authority sees there just what it sees at the declared type, and any other sees nothing.
    fn may_learn_from(self, outlet: Outlet) -> bool {
        let Outlet::Release(release) = outlet else { return false };
        let lattice = self.program.store.lattice();
        !lattice.leq(&self.program.effects[release].kind.authority(lattice), self.label)
    }
}
