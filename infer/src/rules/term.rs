//! The rule for each form of term, and the rules that are too short for a file of their own.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Ambient, Binding, Declarations, Typing};
use crate::forms::result_of;
use crate::label::{Leaning, OpenLabel};
use crate::shape::Shaped;
use crate::solver::{Boundary, Solver};
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason, Why};

impl<'s, 't> Typing<'s, 't> {
    /// Types the whole program, and solves its constraints.
    pub fn run(mut solver: Solver<'s>, terms: &'t Terms, shaped: &'t Shaped, program: Declarations<'_>) -> Self {
        solver.expect_terms(terms.nodes().len());
        let mut typing = Self {
            solver,
            free_result: program.output.is_none().then(|| result_of(terms, program.body)),
            fills: Vec::with_capacity(terms.nodes().len() / 3),
            schemes: Vec::new(),
            diagnostics: Vec::new(),
            terms,
            shaped,
            bindings: vec![Binding { ty: OpenType::ERROR, scheme: None }; terms.binder_count()],
            events: Default::default(),
            enclosing: None,
            written: FxHashMap::default(),
            recursive_arguments: FxHashMap::default(),
            recursive_calls: FxHashMap::default(),
            expected: FxHashMap::default(),
            fewest_arguments: None,
            always_applied: FxHashSet::default(),
            body: program.body,
            instance: None,
            recursions: Vec::new(),
        };
        let scope = typing.solver.enter_rigid(Boundary::Program);
        for input in program.inputs {
            let ty = typing.declared(input.ty, Origin::Input(input.binder));
            typing.bind(input.binder, ty);
        }
        typing.declare_events(program.effects);
        let ambient = Ambient::OUTERMOST;
        let ty = match program.output {
            Some(output) => {
                let policy = typing.declared(output.ty, Origin::Output(output.span));
                typing.check(program.body, policy, Reason::Output.at(result_of(terms, program.body)), ambient);
                None
            }
            None => Some(typing.infer(program.body, ambient)).filter(|_| typing.solver.has_choices()),
        };
        typing.solver.site = program.body;
        typing.solver.leave_with_type(scope, ty, false);
        typing
    }

    pub(super) fn calculus(&self) -> Calculus {
        self.solver.calculus
    }

    pub(super) fn is_monadic(&self) -> bool {
        self.solver.calculus.is_monadic()
    }

    pub(super) fn bind(&mut self, binder: Binder, ty: OpenType) {
        self.bindings[binder.index()] = Binding { ty, scheme: None };
    }

    pub(super) fn infer(&mut self, expr: Expr, ambient: Ambient) -> OpenType {
        let ty = self.infer_as_written(expr, ambient);
        if self.solver.trace.is_some() { self.after_supposed_release(expr, ty, ambient) } else { ty }
    }

    fn infer_as_written(&mut self, expr: Expr, ambient: Ambient) -> OpenType {
        self.solver.site = expr;
        let node = self.terms[expr];
        if let Node::Var(binder) = node {
            return self.var(expr, binder, ambient);
        }
        if !self.solver.has_room(0) {
            return OpenType::ERROR;
        }
        let ty = deep(|| self.conclude(expr, node, ambient));
        // A `let` has the type of its body, which is protected already.
        if matches!(node, Node::Let { .. } | Node::LetRec { .. }) {
            return ty;
        }
        self.solver.site = expr;
        self.protect(ty, expr, ambient)
    }

    /// FG⁻ is FG with every result protected at pc.
    pub(super) fn protect(&mut self, ty: OpenType, expr: Expr, ambient: Ambient) -> OpenType {
        if self.calculus() == Calculus::FgMinus { self.taint(ty, ambient.pc, Reason::MadeUnder.at(expr)) } else { ty }
    }

    fn conclude(&mut self, expr: Expr, node: Node, ambient: Ambient) -> OpenType {
        let aside = ambient.aside();
        let form = match node {
            Node::Unit => return self.base(Base::Unit),
            Node::Int(_) => return self.base(Base::Int),
            Node::Bool(_) => return self.base(Base::Bool),
            Node::Str(_) => return self.base(Base::String),
            Node::Var(binder) => return self.var(expr, binder, ambient),
            Node::Error | Node::Surface(_) => return OpenType::ERROR,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => return self.chain(expr, ambient),

            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                return match self.expected.remove(&expr) {
                    Some(expected) => self.function_as_expected(expr, expected, aside),
                    None => self.function(expr, aside),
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
                return self.branch(expr, label, &[on_left, on_right], ambient);
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                let label = self.list_subject(expr, subject, [head, tail], aside);
                return self.branch(expr, label, &[on_nil, on_cons], ambient);
            }
            Node::If { condition, then, otherwise, .. } => {
                let (_, label) = self.operand(condition, aside);
                return self.branch(expr, label, &[then, otherwise], ambient);
            }
            Node::Construct { constructor, ty, fields } => return self.construct(expr, constructor, ty, fields, aside),
            Node::Match { subject, arms } => return self.match_variant(expr, subject, arms, ambient),
            Node::Field { record, name, .. } => return self.field(expr, record, name, aside),
            Node::Primitive { op, cell, operands } => return self.primitive(expr, op, cell, operands, ambient),
            Node::Unary(op, operand) => return self.operator(expr, &[operand], op.operand(), aside),
            Node::Binary(op, left, right) => return self.operator(expr, &[left, right], op.result(), aside),
            Node::New { cell, value } => return self.new_cell(expr, cell, value, ambient),
            Node::Deref(reference) => return self.deref(expr, reference, ambient),
            Node::Assign(reference, value) => return self.assign(expr, reference, value, ambient),
            Node::Lb(label, value) => {
                let label = self.label_annotation(expr, label, Leaning::Low, Origin::Annotation(expr));
                Form::Labeled(label, self.infer(value, aside))
            }
            Node::Ret(value) => return self.ret(expr, value, ambient),
            Node::Unlabel(labeled) => return self.unlabel(expr, labeled, ambient),
            Node::ToLabeled(inner) => return self.box_result(expr, inner, ambient),
            Node::At(start, inner) => return self.at(expr, start, inner),
            Node::Send { channel, value } => return self.send(expr, channel, value, ambient),
            Node::Release { release, parameters, body } => return self.release(expr, release, parameters, body),
            Node::Invoke { release, arguments, .. } => return self.invoke(expr, release, arguments, ambient),
        };
        self.introduce(form)
    }

    pub(super) fn base(&self, base: Base) -> OpenType {
        if self.is_monadic() { OpenType::base(base) } else { OpenType::public(base) }
    }

    /// The type of a new value: in FG it has the label `⊥`.
    pub(super) fn introduce(&mut self, form: Form) -> OpenType {
        let ty = self.solver.make(form);
        if self.is_monadic() { ty } else { self.solver.make(Form::Labeled(OpenLabel::BOT, ty)) }
    }

    /// FG's `A^ℓ` as `(A, ℓ)`. In CG and SLIO* the label is `⊥`.
    pub(super) fn split(&self, ty: OpenType) -> (Form, OpenLabel) {
        let form = self.solver.form(ty);
        let (Form::Labeled(label, inner), false) = (form, self.is_monadic()) else { return (form, OpenLabel::BOT) };
        (self.solver.form(inner), label)
    }

    pub(super) fn operand(&mut self, expr: Expr, ambient: Ambient) -> (Form, OpenLabel) {
        let ty = self.infer(expr, ambient);
        self.split(ty)
    }

    /// `τ ↘ ℓ`, made true by joining `ℓ` into the label of `τ`.
    pub(super) fn taint(&mut self, ty: OpenType, label: OpenLabel, why: Why) -> OpenType {
        let Form::Labeled(own, inner) = self.solver.form(ty) else { return ty };
        if own == label || self.solver.is_trivial(label, Label::BOT) {
            return ty;
        }
        let label = self.solver.via(label, why);
        let label = self.solver.join(own, label);
        self.solver.make(Form::Labeled(label, inner))
    }

    /// `ty`, after a step that a path should name.
    pub(super) fn passed(&mut self, ty: OpenType, why: Why) -> OpenType {
        let (Form::Labeled(label, inner), Some(_)) = (self.solver.form(ty), &self.solver.trace) else { return ty };
        let label = self.solver.via(label, why);
        self.solver.make(Form::Labeled(label, inner))
    }

    /// op: the result has the join of the operands' labels.
    pub(super) fn operator(&mut self, expr: Expr, operands: &[Expr], result: Type, ambient: Ambient) -> OpenType {
        let base = match result {
            Type::INT => Base::Int,
            Type::BOOL => Base::Bool,
            _ => Base::String,
        };
        operands.iter().fold(self.base(base), |ty, &operand| {
            let (_, label) = self.operand(operand, ambient);
            self.taint(ty, label, Reason::Operand.at(expr))
        })
    }
}
