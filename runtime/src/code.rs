//! The machine's instructions.
//!
//! Each call has a window of registers, which begins where its caller's live registers end. Register 0 holds the
//! closure that was called, and then the result; the arguments are in the registers from 1 on.

use std::num::{NonZeroU8, NonZeroU32};

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::Contracts;
use flowgrain_kernel::term::{BinaryOp, Binder, Primitive, Side};

use super::Outlet;
use super::constructors::Constructors;
use super::primitives::Relation;
use super::text::Text;
use super::word::{Kind, Word, Wrapper};

pub(super) type Register = u32;

/// A register with a low number. An instruction has room for more of these.
pub(super) type Near = u16;

/// An instruction pointer: the index of an instruction.
pub(super) type Ip = u32;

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
    Closure { kind: Kind, to: Register, count: u32, entry: Ip },
    /// Another function of the `let rec` that `from` is of. They share what they capture.
    Sibling { kind: Kind, to: Register, from: Register, entry: Ip },
    /// Puts the arguments of the partial application that was called in their registers, and its function in register 0.
    Gather { arity: Register },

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

    /// Its fields are in the registers from `from` on.
    Construct { to: Register, number: u32, from: Register },
    Construct1 { to: Register, number: u32, field: Register },
    Construct2 { to: Register, number: u32, fields: [Near; 2] },
    Construct3 { to: Register, number: u32, fields: [Near; 3] },
    Field { to: Register, from: Register, position: u32 },
    ArrayMake { to: Register, length: Register, value: Register },
    ArrayLength { to: Register, array: Register },
    ArrayGet { to: Register, array: Register, index: Register },
    ArraySet { array: Register, index: Register, from: Register },
    /// A primitive on strings, whose operands are in the registers from `from` on.
    String { op: Primitive, to: Register, from: Register },

    Jump { target: Ip },
    JumpUnless { condition: Register, target: Ip },
    JumpUnlessRelated { relation: Relation, a: Register, b: Register, target: Ip },
    JumpUnlessRelatedConstant { relation: Relation, a: Register, b: i32, target: Ip },
    /// Takes the `inl` or `inr` off, and jumps if it was `inr`.
    Case { to: Register, from: Register, target: Ip },
    /// Jumps if the list is empty, or else puts its head in `to` and its tail in the next register.
    ListCase { to: Register, from: Register, target: Ip },
    /// Jumps as the [`Switch`] at `table` says, and puts the fields in the registers from `to` on.
    Switch { to: Register, from: Register, table: u32 },
    /// If `from` is a Λ or ν over a value, takes it off and skips the next instruction, which calls a thunk.
    Instantiate { to: Register, from: Register },
    /// If `from` is not a computation, jumps.
    JumpUnlessComputation { from: Register, target: Ip },

    /// The callee's window begins at `to`.
    Call { kind: Kind, to: Register, callee: Register, argument: Register },
    /// Calls known code. Any closure or further argument that it needs is already in its window.
    CallKnown { to: Register, entry: Ip, argument: Register },
    /// Calls it on `argument + offset`, as most recursions and loops do.
    CallKnownOffset { to: Register, entry: Ip, argument: Register, offset: i16 },
    TailCall { kind: Kind, callee: Register, argument: Register },
    TailCallKnown { entry: Ip, argument: Register },
    TailCallKnownOffset { entry: Ip, argument: Register, offset: i16 },
    /// Calls known code on several arguments, and leaves its closure's register as it is.
    Call2 { to: Register, entry: Ip, arguments: [Near; 2] },
    Call3 { to: Register, entry: Ip, arguments: [Near; 3] },
    TailCall2 { entry: Ip, arguments: [Near; 2] },
    TailCall3 { entry: Ip, arguments: [Near; 3] },
    /// Moves `count` registers down, and jumps.
    TailCallMany { entry: Ip, to: Register, from: Register, count: u8 },
    Return { from: Register },
    /// Records that the program's result is a computation, which is being forced.
    MarkForced,
    /// Hands control to whoever runs the program.
    Event { outlet: Outlet, from: Register },
    FailAssertion,

    /// Makes this instruction the site of the call that follows: the written call that the callee runs for.
    SetSite { is_tail: bool },
    /// Gives the call that follows the site of the current one.
    PassSite,
    /// The site of the current call, as an integer.
    Site { to: Register },
    /// A check has failed. The values of the [`Evidence`] at `evidence` are in the registers from `from` on.
    Breach { from: Register, evidence: u32 },
    /// One more input has met its refinements.
    Assumed,
    /// A trace has allowed an event.
    Traced { trace: u32, event: u32 },
    Stuck,

    // Only fusion makes the rest. Each costs the steps of the instructions that it stands for.
    JumpIfLess { a: Register, b: i32, target: Ip },
    JumpIfGreater { a: Register, b: i32, target: Ip },
    JumpIfEqual { a: Register, b: i32, target: Ip },
    JumpUnlessEqual { a: Register, b: i32, target: Ip },
    MultiplyConstant(WithConstant),
    DivideConstant(WithConstant),
    RemainderConstant(WithConstant),
    /// Jumps if whether the remainder is 0 is as `is_zero` says.
    JumpOnRemainder { operands: WithConstant, is_zero: bool, target: Ip },
    /// A `Case` whose left arm is only its variable, as where no exception was raised.
    CaseAndJoin { to: Near, from: Near, target: Ip, join: Ip },
    DerefCaptured { to: Register, closure: Register, slot: u32 },
    /// `cell := !source + by`.
    Increment { to: Register, source: Near, by: i32, cell: Near },
    IncrementGlobal { to: Register, slot: u32, by: i32 },
    /// A call on `argument + offset`, and the test that the callee begins with.
    CallAndTest { to: u8, argument: u8, offset: i8, test: OpeningTest },
    TailCallAndTest { argument: u8, offset: i8, test: OpeningTest },
    ReturnConstant { to: Register, index: u32 },
    ReturnSum { to: Register, a: Register, b: Register },
    ReturnWrapped { wrapper: Wrapper, to: Register, from: Register },
}

/// The code at `entry` begins by comparing its argument with `b`, as a recursion does to find its base case.
#[derive(Clone, Copy, Debug)]
pub(super) struct OpeningTest {
    pub(super) entry: Ip,
    pub(super) relation: Relation,
    pub(super) b: i32,
    /// How far past `entry` it goes on if they are not related.
    pub(super) distance: u16,
    /// The register that it returns at once if they are.
    pub(super) result: Option<NonZeroU8>,
}

/// The operands of an operator whose second is a positive constant, which is also put in `spare`.
#[derive(Clone, Copy, Debug)]
pub(super) struct WithConstant {
    pub(super) to: u8,
    pub(super) a: u8,
    pub(super) spare: u8,
    pub(super) b: NonZeroU32,
}

const _: () = assert!(size_of::<Op>() == 16);

/// Where a `match` goes on for a constructor, and how many of its fields are needed there.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Branch {
    pub(super) target: Ip,
    pub(super) fields: Register,
}

/// The jump table of a `match`.
#[derive(Clone, Debug, Default)]
pub(super) struct Switch {
    /// The number of the constructor that `branches` starts at.
    first: u32,
    branches: Box<[Branch]>,
    otherwise: Branch,
}

impl Switch {
    pub(super) fn new(numbered: &[(u32, Branch)], otherwise: Branch) -> Self {
        let numbers = || numbered.iter().map(|&(number, _)| number);
        let first = numbers().min().unwrap_or(0);
        let mut branches = vec![otherwise; numbers().max().map_or(0, |last| last - first + 1) as usize];
        numbered.iter().rev().for_each(|&(number, branch)| branches[(number - first) as usize] = branch);
        Self { first, branches: branches.into(), otherwise }
    }

    #[inline(always)]
    pub(super) fn branch(&self, number: usize) -> Branch {
        *self.branches.get(number.wrapping_sub(self.first as usize)).unwrap_or(&self.otherwise)
    }
}

/// The variables of a check that a stop needs.
#[derive(Clone, Debug, Default)]
pub(super) struct Evidence {
    pub(super) passer: Option<Binder>,
    pub(super) shown: Vec<Binder>,
}

impl Evidence {
    pub(super) fn variables(&self) -> impl Iterator<Item = Binder> {
        self.passer.into_iter().chain(self.shown.iter().copied())
    }
}

/// Where a finished run can go on: each of these does one thing to register 0, and returns.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entries {
    pub(super) apply: Ip,
    pub(super) instantiate: Ip,
    pub(super) force: Ip,
    /// The program itself, whose inputs are in the registers from [`FIRST_LOCAL`] on.
    pub(super) main: Ip,
}

pub(super) const CLOSURE: Register = 0;
pub(super) const ARGUMENT: Register = 1;
pub(super) const FIRST_LOCAL: Register = 2;

/// A compiled program, to be run any number of times.
#[derive(Clone, Debug, Default)]
pub struct Executable {
    pub(super) ops: Vec<Op>,
    /// For each instruction, itself or a faster one that also does the work of those after it.
    pub(super) fused: Vec<Op>,
    /// The term that each instruction came from.
    pub(super) spans: Vec<Span>,
    pub(super) constants: Vec<Word>,
    pub(super) texts: Vec<Text>,
    pub(super) switches: Vec<Switch>,
    pub(super) constructors: Constructors,
    pub(super) contracts: Contracts,
    pub(super) evidence: Vec<Evidence>,
    /// The positions of the inputs that are tested, in order.
    pub(super) assumed: Vec<usize>,
    pub(super) entries: Entries,
    pub(super) inputs: usize,
    pub(super) globals: usize,
    /// The size of the largest window.
    pub(super) window: usize,
    /// The program's body.
    pub(super) span: Span,
}
