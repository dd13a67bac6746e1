//! The state of a program in the making.

use std::sync::Arc;

use flowgrain_kernel::Context;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Terms};

use super::scope::Scope;
use super::{Options, lattices};
use crate::{Calculus, Code, Error, Limits, Span};

/// Random choices that do not depend on the machine's word size.
pub(super) struct Dice(fastrand::Rng);

impl Dice {
    pub(super) fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// A number below `bound`, or 0.
    pub(super) fn below(&mut self, bound: usize) -> usize {
        self.0.u64(..bound.max(1) as u64) as usize
    }

    pub(super) fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub(super) fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    pub(super) fn one_of<T: Copy, const N: usize>(&mut self, items: [T; N]) -> T {
        items[self.below(N)]
    }

    /// Shares `size`, less one for their parent, between two terms.
    pub(super) fn split(&mut self, size: usize) -> (usize, usize) {
        let first = self.below(size);
        (first, size.saturating_sub(first + 1))
    }
}

/// Where a term stands. This is all that tells the calculi's effects apart.
#[derive(Clone, Copy)]
pub(super) enum Mode {
    /// The term gives its value when evaluated, at this `pc`. CG and SLIO* ignore the `pc`, and allow no effect here.
    Direct(Label),
    /// The term is a computation that is forced on the spot: a `C from to` or a `SLIO from to` of the value.
    Forced { from: Label, to: Label },
}

impl Mode {
    pub(super) const PURE: Self = Self::Direct(Label::BOT);

    /// Where the operands of a term stand.
    pub(super) fn operand(self) -> Self {
        if self.is_forced() { Self::PURE } else { self }
    }

    pub(super) fn is_forced(self) -> bool {
        matches!(self, Self::Forced { .. })
    }

    /// The label that every write must be at or above.
    pub(super) fn floor(self) -> Label {
        let (Self::Direct(label) | Self::Forced { from: label, .. }) = self;
        label
    }
}

pub(super) struct Generator {
    pub(super) calculus: Calculus,
    pub(super) polymorphism: bool,
    /// Whether to go beyond the paper's core. If not, no die is cast for the other forms, so a seed keeps its program.
    language: bool,
    /// How many of the declared types may be used.
    pub(super) declared: usize,
    pub(super) dice: Dice,
    pub(super) store: Store,
    pub(super) terms: Terms,
    pub(super) context: Context,
    pub(super) scope: Scope,
    /// Every element of the lattice, some more than once.
    pub(super) constants: Vec<Label>,
    pub(super) label_variables: Vec<Label>,
    /// How many more calls the code being made may cause. See `abstraction`.
    pub(super) calls_left: usize,
    /// Whether SLIO*'s ambient label is surely `⊥`.
    pub(super) ambient_is_bottom: bool,
}

impl Generator {
    pub(super) fn new(calculus: Calculus, options: &Options) -> Result<Self, Error> {
        let mut dice = Dice::new(options.seed);
        let lattice =
            lattices::any(&mut dice).map_err(|error| Error::from_message(Code::Internal, format!("{error:?}")))?;
        let mut store = Store::new(Arc::new(lattice));
        let unbounded = Limits::default().with_solver_budget(u64::MAX).with_nodes(usize::MAX);
        Ok(Self {
            calculus,
            polymorphism: options.polymorphism,
            language: options.language,
            declared: 0,
            dice,
            constants: super::labels::constants(&mut store),
            store,
            terms: Terms::default(),
            context: Context::new(unbounded.budget()),
            scope: Scope::default(),
            label_variables: Vec::new(),
            calls_left: 0,
            ambient_is_bottom: true,
        })
    }

    pub(super) fn add(&mut self, node: Node) -> Expr {
        self.terms.add(node, Span::default())
    }

    /// Whether to make a form beyond the paper's core, which is so `percent` times in a hundred if they are allowed.
    pub(super) fn goes_beyond(&mut self, percent: usize) -> bool {
        self.language && self.dice.chance(percent)
    }

    pub(super) fn monadic(&self) -> bool {
        self.calculus.is_monadic()
    }

    pub(super) fn flows(&mut self, lower: Label, upper: Label) -> bool {
        self.context.flows(&self.store, lower, upper) == Ok(true)
    }

    pub(super) fn subtype(&mut self, sub: Type, sup: Type) -> bool {
        self.context.subtype(&mut self.store, sub, sup).is_ok()
    }

    /// The label that FG puts on every type, which is `⊥` in CG and SLIO*, and the type under it.
    pub(super) fn view(&self, ty: Type) -> (Label, TypeNode) {
        match self.store.as_labeled(ty) {
            Some((label, inner)) if !self.monadic() => (label, self.store.ty(inner)),
            _ => (Label::BOT, self.store.ty(ty)),
        }
    }

    /// The inverse of [`Self::view`].
    pub(super) fn build(&mut self, label: Label, node: TypeNode) -> Type {
        let ty = self.store.intern(node);
        if self.monadic() { ty } else { self.store.labeled(label, ty) }
    }

    /// `(ty)^label` in FG and FG⁻.
    pub(super) fn taint(&mut self, ty: Type, label: Label) -> Type {
        if self.monadic() { ty } else { self.store.taint(ty, label) }
    }

    /// What every result is protected at: the `pc` in FG⁻, and `⊥` elsewhere.
    pub(super) fn protection(&self, mode: Mode) -> Label {
        if self.calculus == Calculus::FgMinus { mode.floor() } else { Label::BOT }
    }

    /// Where a term stands that runs only after something labelled `label` was looked at.
    pub(super) fn after(&mut self, mode: Mode, label: Label) -> Mode {
        match mode {
            Mode::Direct(pc) => Mode::Direct(self.store.join(pc, label)),
            Mode::Forced { from, to } => Mode::Forced { from: self.store.join(from, label), to },
        }
    }

    /// The label of a cell that holds `contents`.
    pub(super) fn cell_label(&self, contents: Type) -> Label {
        self.store.as_labeled(contents).map_or(Label::BOT, |(label, _)| label)
    }

    /// Whether `new` and `:=` can stand here, for a cell that holds `contents`.
    pub(super) fn may_write(&mut self, contents: Type, mode: Mode) -> bool {
        mode.is_forced() == self.monadic()
            && self.flows(mode.floor(), self.cell_label(contents))
            && self.inhabited(contents, mode.operand())
    }
}
