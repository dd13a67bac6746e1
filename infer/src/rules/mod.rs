//! The second half of inference: the typing rules of the four calculi, as constraints on labels.
//!
//! Each rule is the kernel's, with an unknown for each missing label. The kernel gives the elaboration types at or below
//! the ones found here, so whatever premise holds here holds there.

mod annotation;
mod binding;
mod branch;
mod effect;
mod function;
mod recursion;
mod scheme;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Label, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::FxHashMap;

pub use scheme::Scheme;

use crate::shape::Shaped;
use crate::solver::{Boundary, OpenLabel, Solver};
use crate::types::{Form, OpenType, SchemeId};
use crate::why::{Origin, Reason, Why};
use crate::write::Fill;
use crate::{Declarations, Strategy};

/// Where a term is typed.
#[derive(Clone, Copy)]
struct Place {
    /// The pc in FG and FG⁻, the ambient label in SLIO*, and `⊥` in CG.
    pc: OpenLabel,
    /// In SLIO*, the label of the enclosing `at`. The kernel's ambient label lies between this and `pc`.
    entry: OpenLabel,
    /// In SLIO*, whether the term is run as soon as it is evaluated, and so must start at the ambient label.
    runs: bool,
}

impl Place {
    /// The place of an operand.
    fn aside(self) -> Self {
        Self { runs: false, ..self }
    }
}

#[derive(Clone, Copy)]
struct Binding {
    ty: OpenType,
    scheme: Option<SchemeId>,
}

pub struct Typing<'s, 't> {
    pub solver: Solver<'s>,
    /// What the elaboration must add, each node's inside before its outside.
    pub fills: Vec<(Expr, Fill)>,
    /// In the order that they start.
    pub schemes: Vec<Scheme>,
    /// Errors other than flows.
    pub diagnostics: Vec<Diagnostic>,
    /// Whether [`Strategy::Frugal`] left some function as it is.
    pub was_frugal: bool,
    terms: &'t Terms,
    shaped: &'t Shaped,
    bindings: Vec<Binding>,
    /// The scheme whose function is being typed.
    enclosing: Option<SchemeId>,
    /// The written types without holes, unless a trace is kept.
    written: FxHashMap<Type, OpenType>,
    /// The `@_` of recursive calls that pass on the function's own variable.
    passed_on: FxHashMap<Expr, Symbol>,
    /// The fewest `@l` and `@*` that any use of each variable has, if the strategy asks.
    applied: FxHashMap<Binder, usize>,
    /// The `fun` after the written binders of the function being entered, if it is to be generalised there.
    nested: Option<Expr>,
    /// The program's result, if no `output` asks anything of it. A function named there keeps its scheme.
    free_result: Option<Expr>,
}

impl<'s, 't> Typing<'s, 't> {
    /// Types the whole program, and solves its constraints.
    pub fn run(solver: Solver<'s>, terms: &'t Terms, shaped: &'t Shaped, program: Declarations<'_>) -> Self {
        let nests = solver.strategy >= Strategy::Nested;
        let mut typing = Self {
            solver,
            applied: if nests { scheme::fewest_applications(terms, program.body) } else { FxHashMap::default() },
            nested: None,
            free_result: program.output.is_none().then(|| result_of(terms, program.body)),
            fills: Vec::new(),
            schemes: Vec::new(),
            diagnostics: Vec::new(),
            was_frugal: false,
            terms,
            shaped,
            bindings: vec![Binding { ty: OpenType::ERROR, scheme: None }; terms.binder_count()],
            enclosing: None,
            written: FxHashMap::default(),
            passed_on: FxHashMap::default(),
        };
        let scope = typing.solver.enter_rigid(Boundary::Program);
        for input in program.inputs {
            let ty = typing.declared(input.ty, Origin::Input(input.binder));
            typing.bind(input.binder, ty);
        }
        let place = Place { pc: OpenLabel::BOT, entry: OpenLabel::BOT, runs: false };
        match program.output {
            Some(output) => {
                let policy = typing.declared(output.ty, Origin::Output(output.span));
                typing.check(program.body, policy, Reason::Output.at(result_of(terms, program.body)), place);
            }
            None => _ = typing.infer(program.body, place),
        }
        typing.solver.site = program.body;
        typing.solver.leave_rigid(scope, None);
        typing
    }

    fn calculus(&self) -> Calculus {
        self.solver.calculus
    }

    fn is_monadic(&self) -> bool {
        self.solver.calculus.is_monadic()
    }

    fn bind(&mut self, binder: Binder, ty: OpenType) {
        self.bindings[binder.index()] = Binding { ty, scheme: None };
    }

    fn infer(&mut self, expr: Expr, place: Place) -> OpenType {
        self.solver.site = expr;
        let ty = match self.terms[expr] {
            Node::Unit => self.base(Base::Unit),
            Node::Int(_) => self.base(Base::Int),
            Node::Bool(_) => self.base(Base::Bool),
            Node::Str(_) => self.base(Base::String),
            Node::Var(binder) if self.free_result == Some(expr) && self.bindings[binder.index()].scheme.is_some() => {
                return self.bindings[binder.index()].ty;
            }
            Node::Var(binder) => return self.var(expr, binder, place),
            Node::Error => return OpenType::ERROR,
            _ if !self.solver.has_room(0) => return OpenType::ERROR,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => return deep(|| self.chain(expr, place)),
            node => deep(|| self.conclude(expr, node, place)),
        };
        self.solver.site = expr;
        self.protect(ty, expr, place)
    }

    /// FG⁻ is FG with every result protected at pc.
    fn protect(&mut self, ty: OpenType, expr: Expr, place: Place) -> OpenType {
        if self.calculus() == Calculus::FgMinus { self.taint(ty, place.pc, Reason::MadeUnder.at(expr)) } else { ty }
    }

    fn conclude(&mut self, expr: Expr, node: Node, place: Place) -> OpenType {
        let aside = place.aside();
        let form = match node {
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                return self.function(expr, aside, None);
            }
            Node::App(function, argument) => return self.app(expr, function, argument, aside),
            Node::LabelApp(function, label) => return self.forall_elim(expr, function, label, aside),
            Node::ConstraintApp(function) => return self.constraint_elim(expr, function, aside),
            Node::Ascribe(value, ty) => return self.ascribe(expr, value, ty, Origin::Annotation(expr), aside),

            Node::Pair(left, right) => Form::Pair(self.infer(left, aside), self.infer(right, aside)),
            Node::Project(side, pair) => {
                let (Form::Pair(left, right), label) = self.operand(pair, aside) else { return OpenType::ERROR };
                return self.taint(side.pick(left, right), label, Reason::Part.at(expr));
            }
            Node::Inject { side, other, value } => {
                let (other, value) = (self.annotation(expr, other, Origin::Annotation(expr)), self.infer(value, aside));
                side.pick(Form::Sum(value, other), Form::Sum(other, value))
            }
            Node::Nil(element) => Form::List(self.annotation(expr, element, Origin::Annotation(expr))),
            Node::List(items) => Form::List(self.elements(expr, items, aside)),
            Node::Cons(head, tail) => return self.cons(expr, head, tail, aside),
            Node::Case { .. } | Node::ListCase { .. } | Node::If { .. } => return self.branch(expr, node, place),
            Node::Unary(op, operand) => return self.operator(expr, &[operand], op.operand(), aside),
            Node::Binary(op, left, right) => return self.operator(expr, &[left, right], op.result(), aside),
            _ if self.is_monadic() => return self.computation(expr, node, place),
            _ => return self.heap(expr, node, place),
        };
        self.introduce(form)
    }

    fn base(&self, base: Base) -> OpenType {
        if self.is_monadic() { OpenType::base(base) } else { OpenType::public(base) }
    }

    /// The type of a new value: in FG it has the label `⊥`.
    fn introduce(&mut self, form: Form) -> OpenType {
        let ty = self.solver.make(form);
        if self.is_monadic() { ty } else { self.solver.make(Form::Labeled(OpenLabel::BOT, ty)) }
    }

    /// FG's `A^ℓ` as `(A, ℓ)`. In CG and SLIO* the label is `⊥`.
    fn split(&self, ty: OpenType) -> (Form, OpenLabel) {
        match self.solver.form(ty) {
            Form::Labeled(label, inner) if !self.is_monadic() => (self.solver.form(inner), label),
            form => (form, OpenLabel::BOT),
        }
    }

    fn operand(&mut self, expr: Expr, place: Place) -> (Form, OpenLabel) {
        let ty = self.infer(expr, place);
        self.split(ty)
    }

    /// `τ ↘ ℓ`, made true by joining `ℓ` into the label of `τ`.
    fn taint(&mut self, ty: OpenType, label: OpenLabel, why: Why) -> OpenType {
        match self.solver.form(ty) {
            Form::Labeled(own, inner) if own != label && !self.solver.is_trivial(label, Label::BOT) => {
                let label = self.solver.via(label, why);
                let label = self.solver.join(own, label);
                self.solver.make(Form::Labeled(label, inner))
            }
            _ => ty,
        }
    }

    /// `ty`, after a step that a path should name.
    fn passed(&mut self, ty: OpenType, why: Why) -> OpenType {
        match self.solver.form(ty) {
            Form::Labeled(label, inner) if self.solver.trace.is_some() => {
                let label = self.solver.via(label, why);
                self.solver.make(Form::Labeled(label, inner))
            }
            _ => ty,
        }
    }

    /// op: the result has the join of the operands' labels.
    fn operator(&mut self, expr: Expr, operands: &[Expr], result: Type, place: Place) -> OpenType {
        let base = match result {
            Type::INT => Base::Int,
            Type::BOOL => Base::Bool,
            _ => Base::String,
        };
        operands.iter().fold(self.base(base), |ty, &operand| {
            let (_, label) = self.operand(operand, place);
            self.taint(ty, label, Reason::Operand.at(expr))
        })
    }
}

/// The term that gives a chain of `let`s and `bind`s its result.
fn result_of(terms: &Terms, mut expr: Expr) -> Expr {
    while let Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. } = terms[expr] {
        expr = body;
    }
    expr
}
