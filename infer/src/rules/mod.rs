//! The second half of inference: the typing rules of the four calculi, as constraints on labels.
//!
//! Each rule is the kernel's, with an unknown for each missing label. The kernel gives the elaboration types at or below
//! the ones found here, so whatever premise holds here holds there.

mod annotation;
mod binding;
mod branch;
mod check;
mod effect;
mod function;
mod recursion;
mod scheme;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

pub use scheme::Scheme;

use crate::Declarations;
use crate::forms::result_of;
use crate::shape::Shaped;
use crate::solver::{Boundary, Leaning, OpenLabel, Solver};
use crate::types::{Form, OpenType, SchemeId};
use crate::why::{Origin, Reason, Why};
use crate::write::Fill;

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
    terms: &'t Terms,
    shaped: &'t Shaped,
    bindings: Vec<Binding>,
    /// The scheme whose function is being typed.
    enclosing: Option<SchemeId>,
    /// The written types without holes, unless a trace is kept.
    written: FxHashMap<Type, OpenType>,
    /// For each `@l` of a recursive call, the function's name there, and which of its variables the label is for.
    recursive_arguments: FxHashMap<Expr, (Expr, usize)>,
    /// For that name, once it is typed, its scheme and the number of the call.
    recursive_calls: FxHashMap<Expr, (SchemeId, usize)>,
    /// The fewest arguments, `@l` and `@*` that any use of each variable has. Counted when first needed.
    fewest_arguments: Option<FxHashMap<Binder, usize>>,
    /// The Λs to which every use gives a label at once.
    always_applied: FxHashSet<Expr>,
    body: Expr,
    /// The polymorphic types that terms not yet typed must have.
    expected: FxHashMap<Expr, check::Expected>,
    /// The program's result, if no `output` asks anything of it. A function named there keeps its scheme.
    free_result: Option<Expr>,
}

impl<'s, 't> Typing<'s, 't> {
    /// Types the whole program, and solves its constraints.
    pub fn run(solver: Solver<'s>, terms: &'t Terms, shaped: &'t Shaped, program: Declarations<'_>) -> Self {
        let mut typing = Self {
            solver,
            free_result: program.output.is_none().then(|| result_of(terms, program.body)),
            fills: Vec::new(),
            schemes: Vec::new(),
            diagnostics: Vec::new(),
            terms,
            shaped,
            bindings: vec![Binding { ty: OpenType::ERROR, scheme: None }; terms.binder_count()],
            enclosing: None,
            written: FxHashMap::default(),
            recursive_arguments: FxHashMap::default(),
            recursive_calls: FxHashMap::default(),
            expected: FxHashMap::default(),
            fewest_arguments: None,
            always_applied: FxHashSet::default(),
            body: program.body,
        };
        let scope = typing.solver.enter_rigid(Boundary::Program);
        for input in program.inputs {
            let ty = typing.declared(input.ty, Origin::Input(input.binder));
            typing.bind(input.binder, ty);
        }
        let place = Place { pc: OpenLabel::BOT, entry: OpenLabel::BOT, runs: false };
        let ty = match program.output {
            Some(output) => {
                let policy = typing.declared(output.ty, Origin::Output(output.span));
                typing.check(program.body, policy, Reason::Output.at(result_of(terms, program.body)), place);
                None
            }
            None => Some(typing.infer(program.body, place)).filter(|_| typing.solver.has_choices()),
        };
        typing.solver.site = program.body;
        typing.solver.leave_with_type(scope, ty, false);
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
        let node = self.terms[expr];
        if let Node::Var(binder) = node {
            return self.var(expr, binder, place);
        }
        if !self.solver.has_room(0) {
            return OpenType::ERROR;
        }
        let ty = deep(|| self.conclude(expr, node, place));
        // A `let` has the type of its body, which is protected already.
        if matches!(node, Node::Let { .. } | Node::LetRec { .. }) {
            return ty;
        }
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
            Node::Unit => return self.base(Base::Unit),
            Node::Int(_) => return self.base(Base::Int),
            Node::Bool(_) => return self.base(Base::Bool),
            Node::Str(_) => return self.base(Base::String),
            Node::Var(binder) => return self.var(expr, binder, place),
            Node::Error => return OpenType::ERROR,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => return self.chain(expr, place),

            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                return match self.expected.remove(&expr) {
                    Some(expected) => self.function_as_expected(expr, expected, aside),
                    None => self.function(expr, aside, None),
                };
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
                let (other, value) = (self.absent_part(expr, other), self.infer(value, aside));
                side.pick(Form::Sum(value, other), Form::Sum(other, value))
            }
            Node::Nil(element) => Form::List(self.absent_part(expr, element)),
            Node::List(items) => Form::List(self.elements(expr, items, aside)),
            Node::Cons(head, tail) => return self.cons(expr, head, tail, aside),
            Node::Case { subject, left, on_left, right, on_right } => {
                let label = self.sum_subject(expr, subject, [left, right], aside);
                return self.branch(expr, label, [on_left, on_right], place);
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                let label = self.list_subject(expr, subject, [head, tail], aside);
                return self.branch(expr, label, [on_nil, on_cons], place);
            }
            Node::If { condition, then, otherwise, .. } => {
                let (_, label) = self.operand(condition, aside);
                return self.branch(expr, label, [then, otherwise], place);
            }
            Node::Unary(op, operand) => return self.operator(expr, &[operand], op.operand(), aside),
            Node::Binary(op, left, right) => return self.operator(expr, &[left, right], op.result(), aside),
            Node::New { cell, value } => return self.new_cell(expr, cell, value, place),
            Node::Deref(reference) => return self.deref(expr, reference, place),
            Node::Assign(reference, value) => return self.assign(expr, reference, value, place),
            Node::Lb(label, value) => {
                let label = self.label_annotation(expr, label, Leaning::Low, Origin::Annotation(expr));
                Form::Labeled(label, self.infer(value, aside))
            }
            Node::Ret(value) => return self.ret(expr, value, place),
            Node::Unlabel(labeled) => return self.unlabel(expr, labeled, place),
            Node::ToLabeled(inner) => return self.box_result(expr, inner, place),
            Node::At(start, inner) => return self.at(expr, start, inner),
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
