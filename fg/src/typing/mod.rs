//! Σ;Ψ;Γ ⊢pc e : τ, for FG (Figure 1) and FG⁻ (Figure 8). [`Context::type_of`](crate::Context::type_of) applies it.
//!
//! Each rule gives the least type. Where the paper asks `τ ↘ ℓ` of a result, `ℓ` is joined into the result's label,
//! which is written `τ ⊔ ℓ`. FG⁻ has the same rules, and joins `pc` into every result.
//!
//! | rule | term | premises | type |
//! |---|---|---|---|
//! | var | `x` | | `Γ(x)` |
//! | unitI, literal | `()`, `1`, `true`, `"a"` | | `b^⊥` |
//! | lam | `fun (x : τ₁) -[ℓe]-> e` | `e : τ₂` at `ℓe` | `(τ₁ -[ℓe]-> τ₂)^⊥` |
//! | app | `e₁ e₂` | `e₁ : (τ₁ -[ℓe]-> τ₂)^ℓ`, `e₂ <: τ₁`, `pc ⊔ ℓ ⊑ ℓe` | `τ₂ ⊔ ℓ` |
//! | FI | `fun 'a -[ℓe]-> e` | `e : τ` at `ℓe` | `(forall 'a [ℓe]. τ)^⊥` |
//! | FE | `e @ℓ'` | `e : (forall 'a [ℓe]. τ)^ℓ`, `pc ⊔ ℓ ⊑ ℓe[ℓ'/'a]` | `τ[ℓ'/'a] ⊔ ℓ` |
//! | CI | `fun [c] -[ℓe]-> e` | `e : τ` at `ℓe`, assuming `c` | `(c =[ℓe]=> τ)^⊥` |
//! | CE | `e @*` | `e : (c =[ℓe]=> τ)^ℓ`, `c`, `pc ⊔ ℓ ⊑ ℓe` | `τ ⊔ ℓ` |
//! | prod, inl, inr, nil, list | `(e₁, e₂)`, `inl<τ> e`, `[e₁, e₂]`, … | | the constructor over the parts' types, labelled `⊥` |
//! | fst, snd | `fst e` | `e : (τ₁ * τ₂)^ℓ` | `τ₁ ⊔ ℓ` |
//! | case, if, listCase | `case e of …` | `e` is labelled `ℓ`; the arms have `τ₁` and `τ₂` at `pc ⊔ ℓ` | `τ₁ ⊔ τ₂ ⊔ ℓ` |
//! | cons | `e₁ :: e₂` | `e₁ : τ₁`, `e₂ : (list τ₂)^ℓ` | `(list (τ₁ ⊔ τ₂))^ℓ` |
//! | op | `e₁ + e₂`, … | the operands are labelled `ℓ₁` and `ℓ₂` | `b^(ℓ₁ ⊔ ℓ₂)` |
//! | ref | `new<τ> e` | `e <: τ`, `τ ↘ pc` | `(ref τ)^⊥` |
//! | deref | `!e` | `e : (ref τ)^ℓ` | `τ ⊔ ℓ` |
//! | assign | `e₁ := e₂` | `e₁ : (ref τ)^ℓ`, `e₂ <: τ`, `τ ↘ pc ⊔ ℓ` | `unit^⊥` |
//! | let | `let x = e₁ in e₂` | `x` has the type of `e₁` | that of `e₂` |
//! | letRec | `let rec f : τ = v and … in e` | each `v <: τ`, with every `f : τ` | that of `e` |
//! | sub | `(e : τ)` | `e <: τ` | `τ` |
//!
//! The paper lacks the rules below. `D` is a declared type, `K` a constructor of it, and `τᵢ` a field's type. A field is
//! *shared* if it is declared with the outer label `⊥`, and is not a type parameter.
//!
//! | rule | term | premises | type |
//! |---|---|---|---|
//! | construct | `K<D> e₁ … eₙ` | `eᵢ <: τᵢ`; for a shared field, `eᵢ` is labelled `ℓᵢ` and `eᵢ <: τᵢ ⊔ ℓᵢ` | `D` joined with every such `ℓᵢ` |
//! | match | `match e with K x₁ … xₙ -> e' …` | `e : D^ℓ`; each arm at `pc ⊔ ℓ`, with `xᵢ : τᵢ`; every `K` has an arm | the arms' join `⊔ ℓ` |
//! | field | `e.fᵢ` | `e : D^ℓ` | `τᵢ ⊔ ℓ` |
//! | arrayEmpty | `Array.empty<τ>` | | `(array τ)^⊥` |
//! | arrayMake | `Array.make<τ> n e` | `n : int^ℓ`, `e <: τ`, `τ ↘ pc ⊔ ℓ` | `(array τ)^ℓ` |
//! | arrayLength | `Array.length a` | `a : (array τ)^ℓ` | `int^ℓ` |
//! | arrayGet | `a.(i)` | `a : (array τ)^ℓ`, `i : int^ℓ'` | `τ ⊔ ℓ ⊔ ℓ'` |
//! | arraySet | `a.(i) := e` | `a : (array τ)^ℓ`, `i : int^ℓ'`, `e <: τ`, `τ ↘ pc ⊔ ℓ ⊔ ℓ'` | `unit^⊥` |
//! | assert | `assert e` | `e : bool^ℓ` | `unit^⊥` |
//!
//! An output `o` is declared with the type `τ`. A release `r` has parameters `xᵢ : τᵢ` and the result `τ`, whose label is `ℓ`.
//! `τ↑` is `τ` with the factors that `r` may lower raised to their tops.
//!
//! | rule | term | premises | type |
//! |---|---|---|---|
//! | send | `o e` | `e <: τ`, `τ ↘ pc` | `unit^⊥` |
//! | release | `declassify r x₁ … xₙ = e`, `endorse …` | `e <: τ↑` at `ℓ` | |
//! | invoke | `r e₁ … eₙ` | `eᵢ <: τᵢ`, `τ ↘ pc` | `τ` |

mod data;
mod events;

use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{BinaryOp, Binder, Expr, Node, Side, UnaryOp};
use flowgrain_kernel::{Annotation, Branch, Calculus, Checker, Guard, Rules, Site, Wanted};

/// The typing rules of FG and FG⁻.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fg;

impl Rules for Fg {
    const CALCULI: &'static [Calculus] = &[Calculus::Fg, Calculus::FgMinus];

    fn conclude(checker: &mut Checker<'_>, site: Site) -> Type {
        let ty = Judgement { checker, site, pc: site.context }.conclude();
        // FG⁻ is FG with every result protected at pc.
        if checker.calculus == Calculus::FgMinus { checker.protect(site, ty, site.context) } else { ty }
    }
}

struct Judgement<'j, 'p> {
    checker: &'j mut Checker<'p>,
    site: Site,
    pc: Label,
}

impl Judgement<'_, '_> {
    fn conclude(&mut self) -> Type {
        let (checker, site) = (&mut *self.checker, self.site);
        let introduced = match checker.terms[site.expr] {
            // FG-unitI, FG-lam, FG-FI, FG-CI, FG-prod, FG-inl, FG-inr, FG-ref: a new value has the label ⊥.
            Node::Unit => Type::UNIT,
            Node::Int(_) => Type::INT,
            Node::Bool(_) => Type::BOOL,
            Node::Str(_) => Type::STRING,
            Node::Lam { param, ty, latent, body } => checker.lam(site, (param, ty), latent, body),
            Node::LabelLam { variable, latent, body } => checker.forall_intro(site, variable, latent, body),
            Node::ConstraintLam { constraints, latent, body } => {
                checker.constraint_intro(site, constraints, latent, body)
            }
            Node::Pair(left, right) => checker.pair(site, left, right),
            Node::Inject { side, other, value } => checker.inject(site, side, other, value),
            Node::Nil(element) => checker.nil(site, element),
            Node::List(items) => checker.list(site, items),
            Node::New { cell, value } => self.allocate(cell, value),

            Node::Var(binder) => return checker.var(site, binder),
            Node::Ascribe(operand, ty) => return checker.ascribe(site, operand, ty),
            Node::Let { binder, value, body } => return checker.let_in(site, binder, value, body),
            Node::LetRec { group, body } => return checker.let_rec(site, group, body),

            Node::App(function, argument) => return self.app(function, argument),
            Node::LabelApp(function, label) => return self.forall_elim(function, label),
            Node::ConstraintApp(function) => return self.constraint_elim(function),
            Node::Project(side, pair) => return self.project(side, pair),
            Node::Case { subject, left, on_left, right, on_right } => {
                return self.case(subject, (left, on_left), (right, on_right));
            }
            Node::If { condition, then, otherwise, .. } => return self.if_then_else(condition, then, otherwise),
            Node::Cons(head, tail) => return self.cons(head, tail),
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                return self.list_case(subject, on_nil, (head, tail, on_cons));
            }
            Node::Unary(op, operand) => return self.unary(op, operand),
            Node::Binary(op, left, right) => return self.binary(op, left, right),
            Node::Deref(reference) => return self.deref(reference),
            Node::Assign(reference, value) => self.assign(reference, value),

            Node::Construct { constructor, ty, fields } => return self.construct(constructor, ty, fields),
            Node::Match { subject, arms } => return self.match_variant(subject, arms),
            Node::Field { record, data, name } => return self.field(record, data, name),
            Node::Primitive { op, cell, operands } => return self.primitive(op, cell, operands),

            Node::Send { channel, value } => self.send(channel, value),
            Node::Release { release, parameters, body } => self.release(release, parameters, body),
            Node::Invoke { release, binder, arguments } => return self.invoke(release, binder, arguments),

            Node::Surface(_) => return checker.surface(site),
            Node::Lb(..) | Node::Unlabel(_) | Node::ToLabeled(_) | Node::Ret(_) | Node::Bind { .. } | Node::At(..) => {
                return checker.foreign(site);
            }
            Node::Error => return checker.missing(site),
        };
        self.checker.store.labeled(Label::BOT, introduced)
    }

    /// `⊢pc e : A^ℓ`, as `(A, ℓ)`.
    fn operand(&mut self, expr: Expr) -> (Type, Label) {
        let ty = self.checker.infer(expr, self.pc);
        self.checker.store.as_labeled(ty).map_or((Type::ERROR, Label::ERROR), |(label, shape)| (shape, label))
    }

    /// `pc ⊔ ℓ`.
    fn pc_with(&mut self, label: Label) -> Label {
        self.checker.store.join(self.pc, label)
    }

    /// The premises of every call: `pc ⊔ ℓ ⊑ ℓe` and `τ ↘ ℓ`.
    fn call(&mut self, label: Label, latent: Label, result: Type) -> Type {
        let pc = self.pc_with(label);
        self.checker.require_flow(self.site, pc, latent, Guard::Call);
        self.checker.protect(self.site, result, label)
    }

    /// FG-app
    fn app(&mut self, function: Expr, argument: Expr) -> Type {
        let (shape, label) = self.operand(function);
        self.checker.infer(argument, self.pc);
        let TypeNode::Fun { param, latent, result } = self.checker.store.ty(shape) else {
            return self.checker.expected(function, Wanted::Function);
        };
        self.checker.require_type(self.site, argument, param);
        self.call(label, latent, result)
    }

    /// FG-FE
    fn forall_elim(&mut self, function: Expr, argument: Label) -> Type {
        let (shape, label) = self.operand(function);
        let argument = self.checker.written_label(self.checker.span(self.site), argument, Annotation::Label);
        let TypeNode::Forall { latent, body, .. } = self.checker.store.ty(shape) else {
            return self.checker.expected(function, Wanted::Forall);
        };
        let (latent, result) = self.checker.instantiate(self.site, latent, body, argument);
        self.call(label, latent, result)
    }

    /// FG-CE
    fn constraint_elim(&mut self, function: Expr) -> Type {
        let (shape, label) = self.operand(function);
        let TypeNode::Constrained { constraints, latent, body } = self.checker.store.ty(shape) else {
            return self.checker.expected(function, Wanted::Constrained);
        };
        self.checker.require_constraints(self.site, constraints);
        self.call(label, latent, body)
    }

    /// FG-fst, FG-snd
    fn project(&mut self, side: Side, pair: Expr) -> Type {
        let (shape, label) = self.operand(pair);
        let TypeNode::Pair(left, right) = self.checker.store.ty(shape) else {
            return self.checker.expected(pair, Wanted::Pair);
        };
        self.checker.protect(self.site, side.pick(left, right), label)
    }

    /// The premises of every branch on a value labelled `ℓ`: the arms run at `pc ⊔ ℓ`, and `τ ↘ ℓ`.
    fn branch(&mut self, label: Label, arms: &[Branch<'_>]) -> Type {
        let pc = self.pc_with(label);
        let ty = self.checker.branches(self.site, pc, arms);
        self.checker.protect(self.site, ty, label)
    }

    /// FG-case
    fn case(&mut self, subject: Expr, (x, on_left): (Binder, Expr), (y, on_right): (Binder, Expr)) -> Type {
        let (shape, label) = self.operand(subject);
        let (left, right) = self.checker.summands(subject, shape);
        self.branch(label, &[(&[(x, left)], on_left), (&[(y, right)], on_right)])
    }

    /// FG-if
    fn if_then_else(&mut self, condition: Expr, then: Expr, otherwise: Expr) -> Type {
        let (shape, label) = self.operand(condition);
        self.checker.require_base(condition, shape, Type::BOOL);
        self.branch(label, &[(&[], then), (&[], otherwise)])
    }

    /// FG-listCase: one label covers the whole spine, so the tail has the subject's type.
    fn list_case(&mut self, subject: Expr, on_nil: Expr, (head, tail, on_cons): (Binder, Binder, Expr)) -> Type {
        let (shape, label) = self.operand(subject);
        let element = self.checker.element(subject, shape);
        let list = if element == Type::ERROR { Type::ERROR } else { self.checker.store.labeled(label, shape) };
        self.branch(label, &[(&[], on_nil), (&[(head, element), (tail, list)], on_cons)])
    }

    /// FG-cons: the list takes its tail's label.
    fn cons(&mut self, head: Expr, tail: Expr) -> Type {
        self.checker.infer(head, self.pc);
        let (shape, label) = self.operand(tail);
        let list = self.checker.cons(self.site, head, tail, shape);
        self.checker.store.labeled(label, list)
    }

    /// FG-op, with one operand.
    fn unary(&mut self, op: UnaryOp, operand: Expr) -> Type {
        let (shape, label) = self.operand(operand);
        self.checker.require_base(operand, shape, op.operand());
        self.checker.store.labeled(label, op.operand())
    }

    /// FG-op: the result has the join of the operands' labels.
    fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr) -> Type {
        let ((a, l1), (b, l2)) = (self.operand(left), self.operand(right));
        let result = self.checker.operator(op, (left, a), (right, b));
        let label = self.checker.store.join(l1, l2);
        self.checker.store.labeled(label, result)
    }

    /// The premises of every write: the value has the cell's type `τ`, and `τ ↘ pc`.
    fn write(&mut self, pc: Label, cell: Type, value: Expr, guard: Guard) {
        self.checker.require_type(self.site, value, cell);
        let label = self.checker.store.outer_label(cell);
        self.checker.require_flow(self.site, pc, label, guard);
    }

    /// FG-ref
    fn allocate(&mut self, cell: Type, value: Expr) -> Type {
        let cell = self.checker.written_type(self.checker.span(self.site), cell, Annotation::Cell);
        self.checker.infer(value, self.pc);
        self.write(self.pc, cell, value, Guard::Allocation);
        self.checker.store.intern(TypeNode::Ref(cell))
    }

    /// FG-deref
    fn deref(&mut self, reference: Expr) -> Type {
        let (shape, label) = self.operand(reference);
        let TypeNode::Ref(cell) = self.checker.store.ty(shape) else {
            return self.checker.expected(reference, Wanted::Reference);
        };
        self.checker.protect(self.site, cell, label)
    }

    /// FG-assign, whose result is `unit^⊥`.
    fn assign(&mut self, reference: Expr, value: Expr) -> Type {
        let (shape, label) = self.operand(reference);
        self.checker.infer(value, self.pc);
        let TypeNode::Ref(cell) = self.checker.store.ty(shape) else {
            return self.checker.expected(reference, Wanted::Reference);
        };
        let pc = self.pc_with(label);
        self.write(pc, cell, value, Guard::Write);
        Type::UNIT
    }
}
