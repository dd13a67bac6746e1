//! Refinements, `requires`, `ensures` and traces, as ordinary terms and `assert`s.
//!
//! A check is `let _ = assert p in …` beside the value, so it raises no label. No later pass sees a refinement, and
//! [`flowgrain_kernel::contracts`] says what each `assert` is there for.

mod assumptions;
mod checks;
mod exports;
mod patterns;
mod places;
mod predicates;
mod refinements;
mod session;
mod traces;
mod values;
mod wrappers;

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::store::{Constructor, Data, Symbol, Type};
use flowgrain_kernel::term::Binder;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::places::Promise;
use self::refinements::Mark;
use crate::lower::Lowering;
use crate::sugar::{Checks, NOWHERE, Tables, Traces};
use crate::tree::Phrase;

/// A written type, with its refinements and without.
#[derive(Clone, Copy)]
pub(super) struct Contract {
    pub refined: Type,
    pub plain: Type,
}

impl Contract {
    pub const NONE: Self = Self { refined: Type::HOLE, plain: Type::HOLE };

    pub fn is_plain(self) -> bool {
        self.refined == self.plain
    }
}

/// Who answers for a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Party {
    Place(Span),
    Caller,
    /// The call that this variable stands for.
    Passer(Binder),
}

/// Why a value is checked.
#[derive(Clone, Copy)]
pub(super) struct Site {
    kind: CheckKind,
    party: Party,
    /// Whether the value comes from outside the program, so that no constructor has checked its fields.
    is_foreign: bool,
}

impl Site {
    pub fn new(kind: CheckKind, party: Party) -> Self {
        Self { kind, party, is_foreign: false }
    }
}

/// What lowering knows of the contracts so far.
#[derive(Default)]
pub(super) struct Contracts<'l> {
    marks: Vec<Mark<'l>>,
    erased: FxHashMap<Type, Type>,
    /// The refined types that are written, to be searched for cells once all data types are known.
    written: Vec<(Type, Span)>,
    /// The refined types of declarations, each with its declaration and module.
    declared: Vec<(Contract, Phrase<'l>, usize)>,
    /// The type of each refined field by its constructor and position, and of each refined output by its index.
    fields: FxHashMap<(Constructor, usize), Contract>,
    outputs: FxHashMap<usize, Contract>,
    /// The type and the declaration of each input, and the type of the program's result if that is refined.
    assumed: Vec<(Contract, Phrase<'l>)>,
    result: Option<Contract>,
    inputs: FxHashMap<Symbol, Binder>,
    /// The refinements whose predicates have been lowered, and those whose predicates are being.
    used: FxHashSet<Span>,
    open: Vec<Span>,
    /// The variable that each named parameter of a function type is, in the wrapper being made.
    arguments: FxHashMap<Binder, Binder>,
    /// How many lists are being walked, one inside another.
    lists: usize,
    walkers: Option<checks::Walkers>,
    boxes: FxHashMap<wrappers::Boxed, Data>,
    /// What is to be done once the pattern just read has matched.
    pub in_pattern: Vec<patterns::Step<'l>>,
    /// Whether the root file has no result, and whether the parameters that come next are those of one of its exports.
    pub is_library: bool,
    pub is_export: bool,
    pub traces: Traces,
}

impl Checks for Lowering<'_> {
    fn tables(&mut self) -> Tables<'_> {
        let (contracts, traces) = (&mut self.effects.contracts, &mut self.contracts.traces);
        Tables { store: self.store, terms: self.terms, contracts, traces }
    }
}
