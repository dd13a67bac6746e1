//! What is known while a program's labels are typed.

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::effects::Effects;
use flowgrain_kernel::program::{Input, Output};
use flowgrain_kernel::store::{Data, Type};
use flowgrain_kernel::term::{Binder, Expr, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::event::Events;
use crate::fill::{Fill, Scheme};
use crate::label::OpenLabel;
use crate::shape::Shaped;
use crate::solver::{Call, Recursion, Solver};
use crate::types::{Applied, OpenType, SchemeId};
use crate::why::Why;

/// The parts of a program that inference does not change.
#[derive(Clone, Copy)]
pub struct Declarations<'p> {
    pub inputs: &'p [Input],
    pub output: Option<Output>,
    pub effects: &'p Effects,
    pub body: Expr,
}

/// The labels that a term is typed under.
#[derive(Clone, Copy)]
pub(super) struct Ambient {
    /// The pc in FG and FG⁻, the ambient label in SLIO*, and `⊥` in CG.
    pub(super) pc: OpenLabel,
    /// In SLIO*, the label of the enclosing `at`. The kernel's ambient label lies between this and `pc`.
    pub(super) entry: OpenLabel,
    /// In SLIO*, whether the term is run as soon as it is evaluated, and so must start at the ambient label.
    pub(super) runs: bool,
}

impl Ambient {
    pub(super) const OUTERMOST: Self = Self { pc: OpenLabel::BOT, entry: OpenLabel::BOT, runs: false };

    /// The same, for an operand.
    pub(super) fn aside(self) -> Self {
        Self { runs: false, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) ty: OpenType,
    pub(super) scheme: Option<SchemeId>,
}

pub struct Typing<'s, 't> {
    pub solver: Solver<'s>,
    /// What the elaboration must add, each node's inside before its outside.
    pub fills: Vec<(Expr, Fill)>,
    /// In the order that they start.
    pub schemes: Vec<Scheme>,
    /// Errors other than flows.
    pub diagnostics: Vec<Diagnostic>,
    pub(super) terms: &'t Terms,
    pub(super) shaped: &'t Shaped,
    pub(super) bindings: Vec<Binding>,
    pub(super) events: Events,
    /// The scheme whose function is being typed.
    pub(super) enclosing: Option<SchemeId>,
    /// The written types without holes, unless a trace is kept.
    pub(super) written: FxHashMap<Type, OpenType>,
    /// For each `@l` of a recursive call, the function's name there, and which of its variables the label is for.
    pub(super) recursive_arguments: FxHashMap<Expr, (Expr, usize)>,
    /// For that name, once it is typed, the position of its group among `recursions`, and the call.
    pub(super) recursive_calls: FxHashMap<Expr, (usize, Call)>,
    /// The fewest arguments, `@l` and `@*` that any use of each variable has. Counted when first needed.
    pub(super) fewest_arguments: Option<FxHashMap<Binder, usize>>,
    /// The Λs to which every use gives a label at once.
    pub(super) always_applied: FxHashSet<Expr>,
    pub(super) body: Expr,
    /// While the type of a field is read: its declared type, and the arguments to put for that type's parameters.
    pub(super) instance: Option<(Data, Applied)>,
    /// The groups of recursive functions whose bodies are being typed, outermost first.
    pub(super) recursions: Vec<Recursion>,
    /// The polymorphic types that terms not yet typed must have.
    pub(super) expected: FxHashMap<Expr, Expected>,
    /// The program's result, if no `output` asks anything of it. A function named there keeps its scheme.
    pub(super) free_result: Option<Expr>,
}

/// The polymorphic type of a function, or of the part that an `inl`, `inr` or `nil` lacks.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    pub(super) ty: OpenType,
    pub(super) why: Why,
    /// Whether the kernel will join its type with another.
    pub(super) is_joined: bool,
}
