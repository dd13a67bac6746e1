//! Functions of several parameters.
//!
//! The body of `fun a -> fun b -> e` is compiled once, to take both arguments in registers. A call that is known to give
//! it both goes straight there. Any other goes through a prologue, which gathers the arguments one call at a time.

use flowgrain_kernel::term::{Expr, Node};
use smallvec::SmallVec;

use super::{Compiler, Location, Operand, Target};
use crate::code::{ARGUMENT, CLOSURE, Ip, Op, Register};
use crate::word::Kind;

/// The most parameters that are passed at once.
pub(super) const MOST_PARAMETERS: usize = 16;

/// The code that takes all the arguments of a function at once.
#[derive(Clone, Copy)]
pub(super) struct Direct {
    pub(super) arity: u32,
    pub(super) entry: Ip,
}

/// A call that gives a known function all its arguments.
pub(super) struct Saturated {
    function: Expr,
    entry: Ip,
    arguments: SmallVec<[Expr; 4]>,
}

impl Compiler<'_> {
    /// Emits the code that takes `arity` arguments one at a time, and falls into the code that takes them at once.
    ///
    /// A partial application captures the closure that was called and the argument, so those form a list.
    pub(super) fn prologue(&mut self, arity: Register) {
        if arity < 2 {
            return;
        }
        for _ in 1..arity {
            self.emit(Op::Closure { kind: Kind::Function, to: CLOSURE, count: 2, entry: self.here() + 2 });
            self.emit(Op::Return { from: CLOSURE });
        }
        self.emit(Op::Gather { arity });
        self.reserve(ARGUMENT + arity);
    }

    /// The parts of `expr`, if it gives a function of several parameters just that many arguments.
    pub(super) fn saturated(&self, mut expr: Expr) -> Option<Saturated> {
        let (terms, mut arguments) = (&self.program.terms, SmallVec::new());
        while let Node::App(function, argument) = terms[expr] {
            if arguments.len() == MOST_PARAMETERS {
                return None;
            }
            arguments.insert(0, argument);
            expr = function;
        }
        let (function, mut instantiations) = (expr, 0);
        for _ in (0..=self.terms_left).take_while(|_| arguments.len() > 1) {
            if let Node::Ascribe(inner, _) | Node::At(_, inner) = terms[expr] {
                expr = inner;
            } else if let Node::LabelApp(inner, _) | Node::ConstraintApp(inner) = terms[expr] {
                (expr, instantiations) = (inner, instantiations + 1);
            } else {
                let Node::Var(binder) = terms[expr] else { return None };
                let Operand { poly, direct, .. } = self.bindings[binder.index()]?.operand;
                let Direct { arity, entry } = direct?;
                let fits = poly == instantiations && arity as usize == arguments.len();
                return fits.then_some(Saturated { function, entry, arguments });
            }
        }
        None
    }

    pub(super) fn call_saturated(&mut self, call: Saturated, target: Target) -> Operand {
        let (Saturated { function, entry, arguments }, Target { free, tail, .. }) = (call, target);
        let closure = self.value(function, free);
        // The callee needs no closure, or is to have that of the function that it replaces.
        let is_in_place = match closure.location {
            Location::Constant(_) => true,
            Location::Register(register) => tail && register == CLOSURE,
        };
        let (to, first) = if is_in_place { (target.result, free) } else { (free, free + ARGUMENT) };
        if !is_in_place {
            self.store(closure, free);
        }
        let is_near = Self::is_near(first) && (is_in_place || !tail);
        let op = match *arguments {
            [a, b] if is_near => {
                let arguments = self.in_near_registers([a, b], first);
                if tail { Op::TailCall2 { entry, arguments } } else { Op::Call2 { to, entry, arguments } }
            }
            [a, b, c] if is_near => {
                let arguments = self.in_near_registers([a, b, c], first);
                if tail { Op::TailCall3 { entry, arguments } } else { Op::Call3 { to, entry, arguments } }
            }
            _ => {
                self.in_a_row(&arguments, free + ARGUMENT);
                if !tail {
                    self.note_call(false);
                    self.emit(Op::CallKnown { to: free, entry, argument: free + ARGUMENT });
                    return self.deliver(Operand::register(free), target);
                }
                let skipped = Register::from(is_in_place);
                let count = (ARGUMENT + arguments.len() as Register - skipped) as u8;
                Op::TailCallMany { entry, to: skipped, from: free + skipped, count }
            }
        };
        self.reserve(first + arguments.len() as Register);
        self.note_call(tail);
        self.emit(op);
        if tail { Operand::UNIT } else { self.deliver(Operand::register(to), target) }
    }
}
