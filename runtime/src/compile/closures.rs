//! Closures, and the way from a use of a variable to its value.
//!
//! A variable of the program's top level is global. Any other is copied into each closure between its binder and its
//! use, so that a closure keeps alive only what it needs. With deep nesting that would take quadratic time, so a far
//! variable is copied once, into the outermost of those closures, and reached by links that skip levels as a
//! skew-binary list does: in logarithmically many steps.

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::{Binding, Compiler, Demand, Location, Operand, Target};
use crate::code::{ARGUMENT, CLOSURE, FIRST_LOCAL, Op, Register};
use crate::word::{Kind, Word};

/// The most closures that a variable is copied through.
const NEAR: usize = 8;

/// A register of the function at a level. [`CLOSURE`] is that function's own closure.
type Origin = (usize, Register);

/// A function that is being compiled.
#[derive(Default)]
pub(super) struct Level {
    captured: Interner<Origin>,
    /// The level that this one's long link goes to.
    skip: usize,
}

/// A closure's code, under the Λs and νs that cost nothing because what follows them is a value.
struct Abstraction {
    poly: u32,
    kind: Kind,
    param: Option<Binder>,
    body: Expr,
}

impl Compiler<'_> {
    pub(super) fn variable(&mut self, binder: Binder, spare: Register) -> Operand {
        let Some(binding) = self.bindings[binder.index()] else { return self.stuck() };
        match binding.operand.location {
            Location::Constant(_) => binding.operand,
            Location::Register(register) => Operand {
                location: Location::Register(self.fetch((binding.level, register), spare)),
                ..binding.operand
            },
        }
    }

    /// A register of the current function that holds what `origin` does: `origin` itself, or else `to`.
    fn fetch(&mut self, origin: Origin, to: Register) -> Register {
        let (mut level, mut closure) = (self.levels.len() - 1, CLOSURE);
        if origin.0 == level {
            return origin.1;
        }
        if origin.0 == 0 {
            let slot = self.global_slot(origin);
            self.emit(Op::Global { to, slot });
            return to;
        }
        let holder = if level - origin.0 <= NEAR { level } else { origin.0 + 1 };
        while level > holder {
            let next = Some(self.levels[level].skip).filter(|&skip| skip >= holder).unwrap_or(level - 1);
            let slot = self.capture(level, (next, CLOSURE));
            self.emit(Op::Captured { to, closure, slot });
            (level, closure) = (next, to);
        }
        let slot = self.capture(holder, origin);
        self.emit(Op::Captured { to, closure, slot });
        to
    }

    fn global_slot(&mut self, origin: Origin) -> u32 {
        self.code.globals as u32 + self.capture(1, origin)
    }

    /// The slot of `expr`, if it is a global variable.
    pub(super) fn global(&mut self, expr: Expr) -> Option<u32> {
        let Node::Var(binder) = self.program.terms[expr] else { return None };
        match self.bindings[binder.index()]? {
            Binding { level: 0, operand: Operand { location: Location::Register(register), poly: 0 } } => {
                (self.levels.len() > 1).then(|| self.global_slot((0, register)))
            }
            _ => None,
        }
    }

    fn capture(&mut self, level: usize, origin: Origin) -> u32 {
        self.levels[level].captured.intern(origin) as u32
    }

    /// Whether `expr` is a monadic form, and so a value until it is forced.
    pub(super) fn is_computation(&self, expr: Expr) -> bool {
        use Node::*;
        match self.program.terms[expr] {
            Ret(_) | Bind { .. } | Unlabel(_) | ToLabeled(_) => true,
            New { .. } | Deref(_) | Assign(..) => self.program.calculus.is_monadic(),
            _ => false,
        }
    }

    fn abstraction(&self, mut expr: Expr) -> Option<Abstraction> {
        let mut poly = 0;
        for _ in 0..=self.terms_left {
            expr = match self.program.terms[expr] {
                Node::Ascribe(inner, _) | Node::At(_, inner) => inner,
                Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } => {
                    poly += 1;
                    body
                }
                Node::Lam { param, body, .. } => {
                    return Some(Abstraction { poly, kind: Kind::Function, param: Some(param), body });
                }
                _ if self.is_computation(expr) => {
                    return Some(Abstraction { poly, kind: Kind::Computation, param: None, body: expr });
                }
                _ => {
                    return Some(Abstraction {
                        poly: poly.checked_sub(1)?,
                        kind: Kind::Thunk,
                        param: None,
                        body: expr,
                    });
                }
            };
        }
        None
    }

    /// Makes the closure of a λ, Λ, ν or monadic form, in which `itself` names it.
    pub(super) fn closure(&mut self, expr: Expr, itself: Option<Binder>, free: Register) -> Operand {
        let Some(Abstraction { poly, kind, param, body }) = self.abstraction(expr) else { return self.stuck() };
        let over = self.emit(Op::Jump { target: 0 });
        let entry = self.here();
        let closed = Operand { location: Location::Constant(Word::new(kind, 0, entry)), poly };
        let top_level = self.levels.len() == 1;

        self.open_level();
        self.scoped(|this| {
            if let Some(itself) = itself {
                this.bind(itself, if top_level { closed } else { Operand { poly, ..Operand::register(CLOSURE) } });
            }
            if let Some(param) = param {
                this.bind(param, Operand::register(ARGUMENT));
            }
            let demand = if kind == Kind::Computation { Demand::Force } else { Demand::Value };
            this.term(body, demand, Target::returning(FIRST_LOCAL));
        });
        let level = self.levels.pop().unwrap_or_default();
        let captured = level.captured.items();
        self.land(over);

        if top_level {
            for &(_, from) in captured {
                self.emit(Op::SetGlobal { slot: self.code.globals as u32, from });
                self.code.globals += 1;
            }
        }
        if top_level || captured.is_empty() && itself.is_none() {
            return closed;
        }
        for (to, &origin) in (free..).zip(captured) {
            let from = self.fetch(origin, to);
            self.store(Operand::register(from), to);
        }
        let count = captured.len() as u32;
        self.reserve(free + count);
        self.emit(Op::Closure { kind, to: free, count, entry });
        Operand { poly, ..Operand::register(free) }
    }

    fn open_level(&mut self) {
        let parent = self.levels.len() - 1;
        let first = self.levels[parent].skip;
        let second = self.levels[first].skip;
        let skip = if parent - first == first - second { second } else { parent };
        self.levels.push(Level { captured: Interner::default(), skip });
    }
}
