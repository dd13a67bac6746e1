//! The machine's instructions.
//!
//! Each call has a window of registers, which begins where its caller's live registers end. Register 0 holds the
//! closure that was called, and then the result; register 1 holds the argument.

use std::sync::Arc;

use flowgrain_kernel::Span;
use flowgrain_kernel::term::{BinaryOp, Side};

use super::primitives::Relation;
use super::word::{Kind, Word, Wrapper};

pub(super) type Register = u32;

/// The index of an instruction.
pub(super) type Place = u32;

/// An instruction, which costs one step of fuel. It reads its operands before it writes `to`.
#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub(super) enum Op {
    Move { to: Register, from: Register },
    Constant { to: Register, index: u32 },
    Global { to: Register, slot: u32 },
    SetGlobal { slot: u32, from: Register },
    Captured { to: Register, closure: Register, slot: u32 },
    /// Captures the `count` registers from `to` on.
    Closure { kind: Kind, to: Register, count: u32, entry: Place },

    Add { to: Register, a: Register, b: Register },
    AddConstant { to: Register, a: Register, b: i32 },
    Arithmetic { op: BinaryOp, to: Register, a: Register, b: Register },
    Compare { relation: Relation, to: Register, a: Register, b: Register },
    Concat { to: Register, a: Register, b: Register },
    Not { to: Register, from: Register },

    Pair { to: Register, a: Register, b: Register },
    Project { side: Side, to: Register, from: Register },
    Cons { to: Register, head: Register, tail: Register },
    /// Makes a list of the `count` registers from `to` on.
    List { to: Register, count: u32 },
    Wrap { wrapper: Wrapper, to: Register, from: Register },
    /// Wraps in `count` Λs and νs.
    Generalise { to: Register, from: Register, count: u32 },
    Unlabel { to: Register, from: Register },
    New { to: Register, from: Register },
    Deref { to: Register, cell: Register },
    Assign { cell: Register, from: Register },
    DerefGlobal { to: Register, slot: u32 },
    AssignGlobal { slot: u32, from: Register },

    Jump { target: Place },
    JumpUnless { condition: Register, target: Place },
    JumpUnlessRelated { relation: Relation, a: Register, b: Register, target: Place },
    JumpUnlessRelatedConstant { relation: Relation, a: Register, b: i32, target: Place },
    /// Takes the `inl` or `inr` off, and jumps if it was `inr`.
    Case { to: Register, from: Register, target: Place },
    /// Jumps if the list is empty, or else puts its head in `to` and its tail in the next register.
    ListCase { to: Register, from: Register, target: Place },
    /// If `from` is a Λ or ν over a value, takes it off and skips the next instruction, which calls a thunk.
    Instantiate { to: Register, from: Register },
    /// If `from` is not a computation, jumps.
    JumpUnlessComputation { from: Register, target: Place },

    /// The callee's window begins at `to`.
    Call { kind: Kind, to: Register, callee: Register, argument: Register },
    /// Calls a closure that captures nothing.
    CallKnown { to: Register, entry: Place, argument: Register },
    /// Calls it on `argument + offset`, as most recursions and loops do.
    CallKnownOffset { to: Register, entry: Place, argument: Register, offset: i16 },
    TailCall { kind: Kind, callee: Register, argument: Register },
    TailCallKnown { entry: Place, argument: Register },
    TailCallKnownOffset { entry: Place, argument: Register, offset: i16 },
    Return { from: Register },
    /// Records that the program's result is a computation, which is being forced.
    MarkForced,
    Stuck,
}

/// Where a finished run can go on: each of these does one thing to register 0, and returns.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entries {
    pub(super) apply: Place,
    pub(super) instantiate: Place,
    pub(super) force: Place,
    /// The program itself, whose inputs are in the registers from [`FIRST_LOCAL`] on.
    pub(super) main: Place,
}

pub(super) const CLOSURE: Register = 0;
pub(super) const ARGUMENT: Register = 1;
pub(super) const FIRST_LOCAL: Register = 2;

/// A compiled program, to be run any number of times.
#[derive(Clone, Debug, Default)]
pub struct Executable {
    pub(super) ops: Vec<Op>,
    /// The term that each instruction came from.
    pub(super) spans: Vec<Span>,
    pub(super) constants: Vec<Word>,
    pub(super) texts: Vec<Arc<str>>,
    pub(super) entries: Entries,
    pub(super) inputs: usize,
    pub(super) globals: usize,
    /// The size of the largest window.
    pub(super) window: usize,
    /// The program's body.
    pub(super) span: Span,
}
