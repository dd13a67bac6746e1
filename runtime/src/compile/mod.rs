//! From terms to instructions, in one pass.
//!
//! A term is compiled together with what will be done to its value ([`Demand`]). So a computation that is forced
//! where it stands, or a λ that is applied where it stands, never becomes a closure: translated programs are mostly
//! those.

mod closures;
mod contracts;
mod control;
mod curried;
mod data;
mod emit;
mod events;
mod fuse;
mod terms;

pub(super) use fuse::MOST_FUSED;

use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::Blame;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Expr};
use rustc_hash::FxHashMap;

use super::code::{ARGUMENT, CLOSURE, Entries, Executable, FIRST_LOCAL, Ip, Op, Register};
use super::constructors::Constructors;
use super::word::{Kind, Word};
use closures::Level;
use curried::Direct;

/// What happens to a term's value next.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    Value,
    Force,
    /// It is applied to `()`, which is how FG spells forcing in a translated program.
    ApplyToUnit,
    /// It is the program's result, forced if it is a computation.
    Run,
}

/// Where a term's value goes, and the registers that it may use on the way.
#[derive(Clone, Copy)]
struct Target {
    /// Once the term has its value, no register from here on is needed. The value is here, lower, or a constant.
    result: Register,
    /// The first register that holds no variable in scope.
    free: Register,
    /// The value is returned.
    tail: bool,
}

impl Target {
    fn at(free: Register) -> Self {
        Self { result: free, free, tail: false }
    }

    fn returning(free: Register) -> Self {
        Self { tail: true, ..Self::at(free) }
    }

    /// The same target, with `operand` kept alive.
    fn keeping(self, operand: Operand) -> Self {
        Self { free: operand.next_free(self.free), ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Location {
    Constant(Word),
    Register(Register),
}

/// A value at compile time: what is at `location`, under `poly` Λs and νs that are not built unless it escapes.
#[derive(Clone, Copy)]
struct Operand {
    location: Location,
    poly: u32,
    /// Set if it is known to be a function of several parameters.
    direct: Option<Direct>,
}

impl Operand {
    const UNIT: Self = Self::constant(Word::UNIT);

    const fn constant(word: Word) -> Self {
        Self { location: Location::Constant(word), poly: 0, direct: None }
    }

    fn register(register: Register) -> Self {
        Self { location: Location::Register(register), poly: 0, direct: None }
    }

    /// The first free register, given the one from before this operand was computed.
    fn next_free(self, free: Register) -> Register {
        free + Register::from(self.location == Location::Register(free))
    }
}

/// A variable: its value, in the function at this depth of nesting.
#[derive(Clone, Copy)]
struct Binding {
    level: usize,
    operand: Operand,
    /// For one of several functions that share a closure, its own kind and code.
    sibling: Option<(Kind, Ip)>,
}

struct Compiler<'p> {
    program: &'p Program,
    code: Executable,
    bindings: Vec<Option<Binding>>,
    /// The binders in scope, innermost last.
    scope: Vec<Binder>,
    /// The functions around the term, the program first.
    levels: Vec<Level>,
    /// The number of each string literal.
    strings: FxHashMap<Symbol, usize>,
    /// How many more terms a tree could have.
    terms_left: usize,
    span: Span,
    /// Whether a check may blame a call. Then each call says where it is, and none is made in place.
    blames_calls: bool,
    /// The span of the innermost `fun`.
    function: Option<Span>,
}

impl Executable {
    /// Compiles a program. One with wrong shapes compiles too, and gets stuck when it runs.
    pub fn compile(program: &Program) -> Self {
        let span = program.terms.span(program.body);
        let mut compiler = Compiler {
            program,
            code: Self {
                inputs: program.inputs.len(),
                span,
                constructors: Constructors::of(&program.store),
                contracts: program.effects.contracts.clone(),
                ..Self::default()
            },
            bindings: vec![None; program.terms.binder_count()],
            scope: Vec::new(),
            levels: vec![Level::default()],
            strings: FxHashMap::default(),
            terms_left: program.terms.nodes().len(),
            span,
            blames_calls: false,
            function: None,
        };
        compiler.code.entries = compiler.entries(program.body);
        Self { fused: fuse::fused(&compiler.code), ..compiler.code }
    }
}

impl Compiler<'_> {
    fn entries(&mut self, body: Expr) -> Entries {
        let (subject, mut target) = (Operand::register(CLOSURE), Target::returning(FIRST_LOCAL));
        let apply = self.here();
        self.call(Kind::Function, subject, Some(Operand::register(ARGUMENT)), target);
        let instantiate = self.here();
        self.instantiate(subject, target);
        let force = self.here();
        self.call(Kind::Computation, subject, None, target);

        let main = self.here();
        self.blames_calls = self.code.contracts.checks().any(|check| !matches!(check.blame, Blame::Place(_)));
        for input in &self.program.inputs {
            self.bind(input.binder, Operand::register(target.free));
            target = Target::returning(target.free + 1);
        }
        self.term(body, Demand::Run, target);
        Entries { apply, instantiate, force, main }
    }

    fn bind(&mut self, binder: Binder, operand: Operand) {
        self.bindings[binder.index()] = Some(Binding { level: self.levels.len() - 1, operand, sibling: None });
        self.scope.push(binder);
    }

    /// Runs `inside`, and ends the scope of whatever it bound.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = inside(self);
        self.scope.drain(outer..).for_each(|binder| self.bindings[binder.index()] = None);
        result
    }

    fn stuck(&mut self) -> Operand {
        self.emit(Op::Stuck);
        Operand::UNIT
    }
}
