//! Closures, and the way from a use of a variable to its value.
//!
//! A variable of the program's top level is global. Any other is copied into each closure between its binder and its
//! use, so that a closure keeps alive only what it needs. With deep nesting that would take quadratic time, so a far
//! variable is copied once, into the outermost of those closures, and reached by links that skip levels as a
//! skew-binary list does: in logarithmically many steps.

use flowgrain_kernel::Span;
use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::term::{Binder, Expr, Node, Recursive};
use smallvec::SmallVec;

use super::curried::{Direct, MOST_PARAMETERS};
use super::{Binding, Compiler, Demand, Location, Operand, Target};
use crate::code::{ARGUMENT, CLOSURE, FIRST_LOCAL, Ip, Op, Register};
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
    /// Those of the λs that follow each other directly.
    params: SmallVec<[Binder; 4]>,
    body: Expr,
    /// A release is only ever given all its arguments. In CG and SLIO* its body is then forced.
    is_release: bool,
    /// That of its innermost λ.
    span: Option<Span>,
}

impl Abstraction {
    fn new(poly: u32, kind: Kind, params: SmallVec<[Binder; 4]>, body: Expr) -> Self {
        Self { poly, kind, params, body, is_release: false, span: None }
    }
}

/// An abstraction whose prologue has been emitted.
struct Function {
    abstraction: Abstraction,
    /// The name by which a `let rec` knows it.
    name: Option<Binder>,
    /// Where its closure is called, and where the prologue ends.
    entry: Ip,
    direct: Ip,
}

impl Function {
    /// Its value, if its closure is at `location`.
    fn operand(&self, location: Location) -> Operand {
        let Abstraction { poly, ref params, .. } = self.abstraction;
        let direct = (params.len() > 1).then_some(Direct { arity: params.len() as u32, entry: self.direct });
        Operand { location, poly, direct }
    }

    /// Its closure, if it captures nothing.
    fn closed(&self) -> Location {
        Location::Constant(Word::new(self.abstraction.kind, 0, self.entry))
    }
}

impl Compiler<'_> {
    pub(super) fn variable(&mut self, binder: Binder, spare: Register) -> Operand {
        let Some(binding) = self.bindings[binder.index()] else { return self.stuck() };
        match binding.operand.location {
            Location::Constant(_) => binding.operand,
            Location::Register(register) => {
                let mut register = self.fetch((binding.level, register), spare);
                if let Some((kind, entry)) = binding.sibling {
                    self.emit(Op::Sibling { kind, to: spare, from: register, entry });
                    register = spare;
                }
                Operand { location: Location::Register(register), ..binding.operand }
            }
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
            Binding { level: 0, operand: Operand { location: Location::Register(register), poly: 0, .. }, .. } => {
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
        let node = self.program.terms[expr];
        let is_effect = matches!(node, New { .. } | Deref(_) | Assign(..) | Send { .. } | Invoke { .. })
            || matches!(node, Primitive { op, .. } if op.is_effect());
        matches!(node, Ret(_) | Bind { .. } | Unlabel(_) | ToLabeled(_))
            || is_effect && self.program.calculus.is_monadic()
    }

    fn abstraction(&self, mut expr: Expr) -> Option<Abstraction> {
        let (terms, mut poly) = (&self.program.terms, 0);
        for _ in 0..=self.terms_left {
            if let Node::Ascribe(inner, _) | Node::At(_, inner) = terms[expr] {
                expr = inner;
            } else if let Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } = terms[expr] {
                (expr, poly) = (body, poly + 1);
            } else {
                return self.code_under(poly, expr);
            }
        }
        None
    }

    /// The abstraction whose code is `expr`, which is under `poly` Λs and νs.
    fn code_under(&self, poly: u32, mut expr: Expr) -> Option<Abstraction> {
        if let Node::Release { parameters, body, .. } = self.program.terms[expr] {
            let params = self.program.terms.binders(parameters).into();
            return Some(Abstraction { is_release: true, ..Abstraction::new(poly, Kind::Function, params, body) });
        }
        let (mut params, mut span) = (SmallVec::new(), None);
        while let Node::Lam { param, body, .. } = self.unascribed(expr)
            && params.len() < MOST_PARAMETERS
        {
            params.push(param);
            span = Some(self.program.terms.span(expr));
            expr = body;
        }
        Some(match () {
            () if !params.is_empty() => Abstraction { span, ..Abstraction::new(poly, Kind::Function, params, expr) },
            () if self.is_computation(expr) => Abstraction::new(poly, Kind::Computation, params, expr),
            () => Abstraction::new(poly.checked_sub(1)?, Kind::Thunk, params, expr),
        })
    }

    /// Makes the closure of a λ, Λ, ν, release or monadic form.
    pub(super) fn closure(&mut self, expr: Expr, free: Register) -> Operand {
        let Some((functions, shared)) = self.closures(&[(None, expr)], free) else { return self.stuck() };
        functions[0].operand(shared.unwrap_or(functions[0].closed()))
    }

    /// Makes the functions of a `let rec` and binds them. Gives the closure that they share, which must be kept.
    pub(super) fn let_rec(&mut self, group: &[Recursive], free: Register) -> Operand {
        let named: Vec<_> = group.iter().map(|function| (Some(function.binder), function.value)).collect();
        let Some((functions, shared)) = self.closures(&named, free) else { return self.stuck() };
        self.bind_functions(&functions, shared);
        shared.map_or(Operand::UNIT, |location| Operand { location, ..Operand::UNIT })
    }

    fn bind_functions(&mut self, functions: &[Function], shared: Option<Location>) {
        for function in functions {
            let Some(name) = function.name else { continue };
            self.bind(name, function.operand(shared.unwrap_or(function.closed())));
            if let Some(binding) = self.bindings[name.index()].as_mut().filter(|_| functions.len() > 1) {
                binding.sibling = Some((function.abstraction.kind, function.entry));
            }
        }
    }

    /// Compiles functions that may call each other. Gives them, and their one closure unless they capture nothing.
    fn closures(
        &mut self,
        named: &[(Option<Binder>, Expr)],
        free: Register,
    ) -> Option<(Vec<Function>, Option<Location>)> {
        let abstractions: Vec<_> = named.iter().map(|&(_, expr)| self.abstraction(expr)).collect::<Option<_>>()?;
        let over = self.emit(Op::Jump { target: 0 });
        let mut functions = Vec::new();
        for (abstraction, &(name, _)) in abstractions.into_iter().zip(named) {
            let entry = self.here();
            if !abstraction.is_release {
                self.prologue(abstraction.params.len() as Register);
            }
            // Each needs a known entry before any body is compiled. The last one's body comes next.
            let direct =
                if functions.len() + 1 < named.len() { self.emit(Op::Jump { target: 0 }) } else { self.here() };
            functions.push(Function { abstraction, name, entry, direct });
        }
        let top_level = self.levels.len() == 1;

        self.open_level();
        self.scoped(|this| {
            this.bind_functions(&functions, (!top_level).then_some(Location::Register(CLOSURE)));
            for function in functions.iter().rev() {
                if function.direct != this.here() {
                    this.land(function.direct);
                }
                this.scoped(|this| this.body(&function.abstraction));
            }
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
        let first = functions.first()?;
        if top_level || captured.is_empty() && first.name.is_none() {
            return Some((functions, None));
        }
        for (to, &origin) in (free..).zip(captured) {
            let from = self.fetch(origin, to);
            self.store(Operand::register(from), to);
        }
        let count = captured.len() as u32;
        self.reserve(free + count);
        self.emit(Op::Closure { kind: first.abstraction.kind, to: free, count, entry: first.entry });
        Some((functions, Some(Location::Register(free))))
    }

    fn body(&mut self, Abstraction { kind, params, body, is_release, span, .. }: &Abstraction) {
        let outer = std::mem::replace(&mut self.function, *span);
        (ARGUMENT..).zip(params).for_each(|(register, &param)| self.bind(param, Operand::register(register)));
        let is_forced = *kind == Kind::Computation || *is_release && self.program.calculus.is_monadic();
        let demand = if is_forced { Demand::Force } else { Demand::Value };
        self.term(*body, demand, Target::returning(FIRST_LOCAL.max(ARGUMENT + params.len() as Register)));
        self.function = outer;
    }

    fn open_level(&mut self) {
        let parent = self.levels.len() - 1;
        let first = self.levels[parent].skip;
        let second = self.levels[first].skip;
        let skip = if parent - first == first - second { second } else { parent };
        self.levels.push(Level { captured: Interner::default(), skip });
    }
}
