//! Σ;Ψ;Γ ⊢ e : τ, as far as CG (Figure 10) and SLIO* (Figure 5) agree.
//!
//! The pure forms have their simply typed rules. What the monad's rules say about labels is each calculus's own.
//!
//! | rule | term | given | type |
//! |---|---|---|---|
//! | var | `x` | | `Γ(x)` |
//! | lam, app | `fun (x : τ₁) -> e`, `e₁ e₂` | `e : τ₂`; `e₁ : τ₁ -> τ₂`, `e₂ <: τ₁` | `τ₁ -> τ₂`; `τ₂` |
//! | FI, FE | `fun 'a -> e`, `e @ℓ` | `e : τ` under Σ,'a; `e : forall 'a. τ` | `forall 'a. τ`; `τ[ℓ/'a]` |
//! | CI, CE | `fun [c] -> e`, `e @*` | `e : τ` under Ψ,c; `e : c => τ`, `c` | `c => τ`; `τ` |
//! | prod, inl, inr, nil, list, cons | `(e₁, e₂)`, `inl<τ> e`, … | | the constructor over the parts' types |
//! | fst, snd | `fst e` | `e : τ₁ * τ₂` | `τ₁` |
//! | case, if, listCase | `case e of …` | the arms have `τ₁` and `τ₂` | `τ₁ ⊔ τ₂` |
//! | literal, op, let, letRec, sub | | as in ML | |
//!
//! The paper lacks the rules below. `D` is a declared type, `K` a constructor of it, and `τᵢ` a field's type.
//!
//! | rule | term | given | type |
//! |---|---|---|---|
//! | construct, field | `K<D> e₁ … eₙ`, `e.fᵢ` | `eᵢ <: τᵢ`; `e : D` | `D`; `τᵢ` |
//! | match | `match e with K x₁ … xₙ -> e' …` | `e : D`; `xᵢ : τᵢ`; every `K` has an arm | the arms' join |
//! | arrayEmpty, assert | `Array.empty<Labeled ℓ τ>`, `assert e` | `e : bool` | as for `ret`, of `array ℓ τ` and `unit` |
//! | arrayMake | `Array.make<Labeled ℓ τ> n e` | `n : int`, `e <: Labeled ℓ τ` | as for `new`, of `array ℓ τ` |
//! | arrayLength | `Array.length a` | `a : array ℓ τ` | `int` |
//! | arrayGet, arraySet | `a.(i)`, `a.(i) := e` | `a : array ℓ τ`, `i : int`, `e <: Labeled ℓ τ` | as for `!` and `:=` |

mod data;
mod events;

use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Side};
use flowgrain_kernel::{Annotation, Checker, Site, Wanted};

/// The two labels of `C from to τ` or `SLIO from to τ`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub from: Label,
    pub to: Label,
}

/// The labels in the monad's rules. Each method checks its rule's label premises, and returns its conclusion's effect.
#[doc(hidden)]
pub trait Monad {
    /// `ret e` and `!e`, which neither write nor raise the label.
    fn pure(site: Site) -> Effect;
    /// `unlabel e`, for `e : Labeled label τ`.
    fn unlabel(checker: &mut Checker<'_>, site: Site, label: Label) -> Effect;
    /// `toLabeled e`, for an `e` with the effect `inner`.
    fn to_labeled(checker: &mut Checker<'_>, site: Site, inner: Effect) -> Effect;
    /// `new e` and `e₁ := e₂` on a cell labelled `cell`, and a call of an output or a release with that label.
    fn write(checker: &mut Checker<'_>, site: Site, cell: Label) -> Effect;
    /// The context of the body of a `bind` whose first computation has the effect `first`.
    fn after(site: Site, first: Effect) -> Label;
    /// `bind x = e₁ in e₂`.
    fn bind(checker: &mut Checker<'_>, site: Site, first: Effect, second: Effect) -> Effect;
    /// `at start e`, where the calculus has it.
    fn at(checker: &mut Checker<'_>, site: Site, _start: Label, _inner: Expr) -> Type {
        checker.foreign(site)
    }
}

/// The least type of the node at `site`.
#[doc(hidden)]
pub fn conclude<M: Monad>(checker: &mut Checker<'_>, site: Site) -> Type {
    let context = site.context;
    match checker.terms[site.expr] {
        Node::Unit => Type::UNIT,
        Node::Int(_) => Type::INT,
        Node::Bool(_) => Type::BOOL,
        Node::Str(_) => Type::STRING,
        Node::Var(binder) => checker.var(site, binder),
        Node::Ascribe(operand, ty) => checker.ascribe(site, operand, ty),
        Node::Let { binder, value, body } => checker.let_in(site, binder, value, body),
        Node::LetRec { group, body } => checker.let_rec(site, group, body),

        Node::Lam { param, ty, latent, body } => checker.lam(site, (param, ty), latent, body),
        Node::App(function, argument) => app(checker, site, function, argument),
        Node::LabelLam { variable, latent, body } => checker.forall_intro(site, variable, latent, body),
        Node::LabelApp(function, label) => forall_elim(checker, site, function, label),
        Node::ConstraintLam { constraints, latent, body } => checker.constraint_intro(site, constraints, latent, body),
        Node::ConstraintApp(function) => constraint_elim(checker, site, function),

        Node::Pair(left, right) => checker.pair(site, left, right),
        Node::Project(side, pair) => project(checker, site, side, pair),
        Node::Inject { side, other, value } => checker.inject(site, side, other, value),
        Node::Case { subject, left, on_left, right, on_right } => {
            let sum = checker.infer(subject, context);
            let (a, b) = checker.summands(subject, sum);
            checker.branches(site, context, &[(&[(left, a)], on_left), (&[(right, b)], on_right)])
        }
        Node::If { condition, then, otherwise, .. } => {
            let ty = checker.infer(condition, context);
            checker.require_base(condition, ty, Type::BOOL);
            checker.branches(site, context, &[(&[], then), (&[], otherwise)])
        }
        Node::Nil(element) => checker.nil(site, element),
        Node::List(items) => checker.list(site, items),
        Node::Cons(head, tail) => {
            let [_, list] = [head, tail].map(|operand| checker.infer(operand, context));
            checker.cons(site, head, tail, list)
        }
        Node::ListCase { subject, on_nil, head, tail, on_cons } => {
            let list = checker.infer(subject, context);
            let element = checker.element(subject, list);
            let list = if element == Type::ERROR { Type::ERROR } else { list };
            checker.branches(site, context, &[(&[], on_nil), (&[(head, element), (tail, list)], on_cons)])
        }
        Node::Unary(op, operand) => {
            let ty = checker.infer(operand, context);
            checker.require_base(operand, ty, op.operand());
            op.operand()
        }
        Node::Binary(op, left, right) => {
            let [left, right] = [left, right].map(|operand| (operand, checker.infer(operand, context)));
            checker.operator(op, left, right)
        }

        Node::Lb(label, value) => lb(checker, site, label, value),
        Node::Ret(value) => ret::<M>(checker, site, value),
        Node::Bind { binder, value, body } => bind::<M>(checker, site, binder, value, body),
        Node::Unlabel(labeled) => unlabel::<M>(checker, site, labeled),
        Node::ToLabeled(inner) => to_labeled::<M>(checker, site, inner),
        Node::New { cell, value } => allocate::<M>(checker, site, cell, value),
        Node::Deref(reference) => deref::<M>(checker, site, reference),
        Node::Assign(reference, value) => assign::<M>(checker, site, reference, value),
        Node::At(start, inner) => M::at(checker, site, start, inner),

        Node::Construct { constructor, ty, fields } => data::construct(checker, site, constructor, ty, fields),
        Node::Match { subject, arms } => data::match_variant(checker, site, subject, arms),
        Node::Field { record, data, name } => {
            let ty = checker.infer(record, context);
            checker.field(record, ty, (data, name))
        }
        Node::Primitive { op, cell, operands } => data::primitive::<M>(checker, site, op, cell, operands),

        Node::Send { channel, value } => events::send::<M>(checker, site, channel, value),
        Node::Release { release, parameters, body } => events::release::<M>(checker, site, release, parameters, body),
        Node::Invoke { release, binder, arguments } => events::invoke::<M>(checker, site, release, binder, arguments),

        Node::Surface(_) => checker.surface(site),
        Node::Error => checker.missing(site),
    }
}

/// The type former of the least type of `expr`.
fn operand(checker: &mut Checker<'_>, site: Site, expr: Expr) -> TypeNode {
    let ty = checker.infer(expr, site.context);
    checker.store.ty(ty)
}

/// The effect and result of `expr`, already found to have the type `ty`, which must be a computation.
#[doc(hidden)]
pub fn computation(checker: &mut Checker<'_>, expr: Expr, ty: Type) -> (Effect, Type) {
    let TypeNode::Monad { from, to, value } = checker.store.ty(ty) else {
        return (Effect { from: Label::ERROR, to: Label::ERROR }, checker.expected(expr, Wanted::Computation));
    };
    (Effect { from, to }, value)
}

fn monad(checker: &mut Checker<'_>, effect: Effect, value: Type) -> Type {
    checker.store.monad(effect.from, effect.to, value)
}

/// app
fn app(checker: &mut Checker<'_>, site: Site, function: Expr, argument: Expr) -> Type {
    let shape = operand(checker, site, function);
    checker.infer(argument, site.context);
    let TypeNode::Fun { param, result, .. } = shape else { return checker.expected(function, Wanted::Function) };
    checker.require_type(site, argument, param);
    result
}

/// FE
fn forall_elim(checker: &mut Checker<'_>, site: Site, function: Expr, label: Label) -> Type {
    let label = checker.written_label(checker.span(site), label, Annotation::Label);
    let TypeNode::Forall { latent, body, .. } = operand(checker, site, function) else {
        return checker.expected(function, Wanted::Forall);
    };
    checker.instantiate(site, latent, body, label).1
}

/// CE
fn constraint_elim(checker: &mut Checker<'_>, site: Site, function: Expr) -> Type {
    let TypeNode::Constrained { constraints, body, .. } = operand(checker, site, function) else {
        return checker.expected(function, Wanted::Constrained);
    };
    checker.require_constraints(site, constraints);
    body
}

/// fst, snd
fn project(checker: &mut Checker<'_>, site: Site, side: Side, pair: Expr) -> Type {
    let TypeNode::Pair(left, right) = operand(checker, site, pair) else { return checker.expected(pair, Wanted::Pair) };
    side.pick(left, right)
}

/// label
fn lb(checker: &mut Checker<'_>, site: Site, label: Label, value: Expr) -> Type {
    let label = checker.written_label(checker.span(site), label, Annotation::Label);
    let value = checker.infer(value, site.context);
    checker.store.labeled(label, value)
}

/// ret
fn ret<M: Monad>(checker: &mut Checker<'_>, site: Site, value: Expr) -> Type {
    let value = checker.infer(value, site.context);
    monad(checker, M::pure(site), value)
}

/// bind
fn bind<M: Monad>(checker: &mut Checker<'_>, site: Site, binder: Binder, first: Expr, second: Expr) -> Type {
    let ty = checker.infer(first, site.context);
    let (first, bound) = computation(checker, first, ty);
    let ty = checker.infer_with(&[(binder, bound)], second, M::after(site, first));
    let (second, value) = computation(checker, second, ty);
    let effect = M::bind(checker, site, first, second);
    monad(checker, effect, value)
}

/// unlabel
fn unlabel<M: Monad>(checker: &mut Checker<'_>, site: Site, labeled: Expr) -> Type {
    let TypeNode::Labeled(label, value) = operand(checker, site, labeled) else {
        return checker.expected(labeled, Wanted::Labeled);
    };
    let effect = M::unlabel(checker, site, label);
    monad(checker, effect, value)
}

/// toLabeled: the result carries the label at which the computation ends.
fn to_labeled<M: Monad>(checker: &mut Checker<'_>, site: Site, inner: Expr) -> Type {
    let ty = checker.infer(inner, site.context);
    let (inner, value) = computation(checker, inner, ty);
    let (effect, labeled) = (M::to_labeled(checker, site, inner), checker.store.labeled(inner.to, value));
    monad(checker, effect, labeled)
}

/// The premises of every write, of a `value` already typed.
fn write<M: Monad>(checker: &mut Checker<'_>, site: Site, cell: Type, value: Expr) -> Effect {
    checker.require_type(site, value, cell);
    M::write(checker, site, checker.store.outer_label(cell))
}

/// ref
fn allocate<M: Monad>(checker: &mut Checker<'_>, site: Site, cell: Type, value: Expr) -> Type {
    let reference = checker.store.intern(TypeNode::Ref(cell));
    let reference = checker.written_type(checker.span(site), reference, Annotation::Cell);
    checker.infer(value, site.context);
    let effect = write::<M>(checker, site, if reference == Type::ERROR { Type::ERROR } else { cell }, value);
    monad(checker, effect, reference)
}

/// deref
fn deref<M: Monad>(checker: &mut Checker<'_>, site: Site, reference: Expr) -> Type {
    let TypeNode::Ref(cell) = operand(checker, site, reference) else {
        return checker.expected(reference, Wanted::Reference);
    };
    monad(checker, M::pure(site), cell)
}

/// assign
fn assign<M: Monad>(checker: &mut Checker<'_>, site: Site, reference: Expr, value: Expr) -> Type {
    let shape = operand(checker, site, reference);
    checker.infer(value, site.context);
    let TypeNode::Ref(cell) = shape else { return checker.expected(reference, Wanted::Reference) };
    let effect = write::<M>(checker, site, cell, value);
    monad(checker, effect, Type::UNIT)
}
