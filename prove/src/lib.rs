//! Settles, for all inputs, whether a program keeps the guarantee and whether its checks can stop it.
//!
//! | module | job |
//! |---|---|
//! | `term` | symbolic values |
//! | `execute` | symbolic execution, which leaves a `system` of procedures |
//! | `infer` | invariants of one run and of two |
//! | `solve` | questions to the solver |
//! | `question` | which of those to try, in which order |
//!
//! It refutes nothing by itself: it offers inputs, which its caller runs. It does no I/O, and counts work, not time.
//!
//! This crate is the inside of flowgrain, and may change in any release.

mod execute;
mod infer;
mod observer;
mod question;
mod solve;
mod system;
mod term;
mod types;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::Binder;
use flowgrain_kernel::{Derivation, Span};
use flowgrain_runtime::Value;
use rustc_hash::FxHashSet;

pub use infer::{Claim, Invariant};
pub use solve::External;
pub use system::Place;

use question::Engine;
use solve::Work;

/// An explicit program whose shapes fit.
pub struct Problem<'p> {
    /// With the type of every node.
    pub derivation: &'p Derivation,
    /// Where the kernel finds each of its errors. The types are believed only of text that has none of these.
    pub flow_errors: FxHashSet<Span>,
    /// Where to point when no better place is known.
    pub first_flow_error: Span,
    pub is_built_in: &'p dyn Fn(Span) -> bool,
    pub lemmas: Lemmas,
}

/// The functions that earlier questions have proved from their contracts. It starts empty.
#[derive(Default)]
pub struct Lemmas(RefCell<FxHashSet<system::Lemma>>);

/// What a question may use.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub budget: u64,
    pub external: Option<External<'a>>,
    /// Is told the work done so far, and the budget.
    pub progress: &'a dyn Fn(u64, u64),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict<T> {
    Proved(Vec<Invariant>),
    /// With what the caller made of the inputs that it ran.
    Refuted(T),
    Unknown(Stuck),
}

/// Where and why a proof got no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stuck {
    pub span: Span,
    pub obstacle: Obstacle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The work ran out.
    Budget,
    /// No invariant that is strong enough was found for this recursion.
    Invariant,
    /// A question without recursion was too hard, or turns on what is known of strings.
    Formula,
    /// The observer sees a function, a computation, a cell or an array in the result, and the types do not clear it.
    OpaqueResult,
    /// A library and its caller share functions or cells in a way that is not modelled.
    ForeignCode,
    /// A function that an importer passes may raise, and the library may catch that.
    ForeignException,
    /// A flow error reaches the exports of a library, which has no runs to compare.
    Library,
    /// As `Formula`, in a library, whose cells may hold anything at a call.
    State,
    /// Too many observers matter.
    Observers,
    /// A term has no rule, or no type.
    Form,
}

/// What is known of a program's checks. One that is neither failing nor open never fails, unless the program as a whole is stuck.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// With inputs that were run, and stopped there.
    pub failing: BTreeMap<Place, Vec<Value>>,
    pub open: BTreeMap<Place, Stuck>,
    /// Each contract, with each place that it was seen to be able to blame.
    pub contracts: BTreeSet<Place>,
    pub stuck: Option<Stuck>,
    pub invariants: Vec<Invariant>,
}

impl<'p> Problem<'p> {
    fn program(&self) -> &'p Program {
        self.derivation.program()
    }

    /// The observers for whom the guarantee must be shown, unless they are too many.
    pub fn observers(&self) -> Option<BTreeSet<Element>> {
        observer::observers(self.program(), &mut types::Types::new(self.derivation), self.derivation.ty())
    }

    /// Whether the guarantee holds for `observer`. `replay` runs two sets of inputs, and gives a witness if they leak.
    ///
    /// Only data is compared. `is_rest_typed` says that the types clear whatever else the result holds.
    pub fn flow<T>(
        &self,
        observer: &Element,
        is_rest_typed: bool,
        means: Means<'_>,
        replay: &mut dyn FnMut(&[Vec<Value>]) -> Option<T>,
    ) -> Verdict<T> {
        Engine::new(self, &Work::new(means.budget, means.progress), means.external).flow(
            observer,
            is_rest_typed,
            replay,
        )
    }

    /// Which checks can stop a run, or a call of a library's `export`. Those at `failing` are known to.
    ///
    /// `replay` runs inputs or arguments, and says where that stops. Among arguments, an array is given as a list and a
    /// cell as what it holds.
    pub fn checks(
        &self,
        export: Option<Binder>,
        failing: &[Span],
        means: Means<'_>,
        replay: &mut dyn FnMut(&[Value]) -> Option<Place>,
    ) -> Findings {
        Engine::new(self, &Work::new(means.budget, means.progress), means.external).checks(export, failing, replay)
    }
}
