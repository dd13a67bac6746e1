//! What FG → CG (section 5.2.1) and FG → SLIO* (section 3.3.1) share: every rule but those for functions.
//!
//! A term of type `A^ℓ` becomes a computation that taints nothing, and returns a `Labeled ℓ ⟦A⟧`.

use std::marker::PhantomData;

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Constraints, Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Group, Node, Recursive};

use super::target::{Rules, Target};

/// The translation out of FG into the monadic calculus `M`.
pub(super) struct FgTo<M>(PhantomData<M>);

pub(super) type ToMonadic<'s, M> = Target<'s, FgTo<M>>;

/// What a function is applied to.
#[derive(Clone, Copy)]
pub(super) enum Argument {
    /// `e e'`, with `e'` in the target.
    Value(Expr),
    /// `e [ℓ]`.
    Label(Label),
    /// `e •`.
    Constraint,
}

/// A function of any of the three kinds.
#[derive(Clone, Copy)]
pub(super) struct Function {
    pub(super) parameter: Parameter,
    pub(super) latent: Label,
    pub(super) body: Expr,
}

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    /// `λx : τ`.
    Value(Binder, Type),
    /// `Λα`.
    Label(Symbol),
    /// `ν c`.
    Constraints(Constraints),
}

/// What the type of a function of any of the three kinds takes.
#[derive(Clone, Copy)]
pub(super) enum Domain {
    /// `τ →`.
    Value(Type),
    /// `∀α`, with a name to print.
    Label(Symbol),
    /// `c ⇒`.
    Constraints(Constraints),
}

impl Function {
    fn of(node: Node) -> Option<Self> {
        let (parameter, latent, body) = if let Node::Lam { param, ty, latent, body } = node {
            (Parameter::Value(param, ty), latent, body)
        } else if let Node::LabelLam { variable, latent, body } = node {
            (Parameter::Label(variable), latent, body)
        } else {
            let Node::ConstraintLam { constraints, latent, body } = node else { return None };
            (Parameter::Constraints(constraints), latent, body)
        };
        Some(Self { parameter, latent, body })
    }
}

/// The rules in which the two targets differ.
pub(super) trait Monadic: Sized {
    const CALCULUS: Calculus;

    /// `⟦A⟧p`, for a function type of any of the three kinds.
    fn function_type(t: &ToMonadic<'_, Self>, domain: Domain, latent: Label, result: Type, p: Label) -> Type;

    /// What FC-lam, FC-FI and FC-CI put under their `Lb`. `body` translates the body, given its `p`.
    fn function(t: &ToMonadic<'_, Self>, function: Function, p: Label, body: impl FnOnce(Expr, Label) -> Expr) -> Expr;

    /// The call in FC-app, FC-FE and FC-CE. `raised` is `p ⊔ ℓ`, for a function labelled `ℓ`.
    fn call(t: &ToMonadic<'_, Self>, function: Expr, argument: Argument, p: Label, raised: Label) -> Expr;
}

impl<M: Monadic> Rules for FgTo<M> {
    const TARGET: Calculus = M::CALCULUS;

    fn ty(t: &ToMonadic<'_, M>, ty: TypeNode, p: Label) -> Type {
        match ty {
            // A type parameter has its own label, unless its type is split.
            TypeNode::Labeled(Label::BOT, inner) if t.is_parameter(inner) => inner,
            TypeNode::Labeled(label, inner) => t.labeled(t.join(p, label), t.ty(inner, t.raise(p, label))),
            TypeNode::Fun { param, latent, result } => M::function_type(t, Domain::Value(param), latent, result, p),
            TypeNode::Forall { hint, latent, body } => M::function_type(t, Domain::Label(hint), latent, body, p),
            TypeNode::Constrained { constraints, latent, body } => {
                M::function_type(t, Domain::Constraints(constraints), latent, body, p)
            }
            TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Ref(_) => {
                t.same_type(ty, p)
            }
            TypeNode::Array(_) | TypeNode::Data(..) | TypeNode::Parameter(_) => t.same_type(ty, p),
            TypeNode::Monad { .. } | TypeNode::Hole | TypeNode::Error => Type::ERROR,
        }
    }

    fn program_type(t: &ToMonadic<'_, M>, ty: Type) -> Type {
        t.monad(Label::BOT, Label::BOT, t.ty(ty, Label::BOT))
    }

    fn term(t: &ToMonadic<'_, M>, expr: Expr, p: Label) -> Expr {
        let node = t.node(expr);
        let rebuilt = |children: &[Expr]| t.with_these_children(t.annotated(expr, p), children);
        match node {
            // FC-var
            Node::Var(binder) => {
                let bare = t.rebound.borrow().get(&binder).copied();
                let variable = bare.map_or_else(|| t.var(binder), |bare| t.lb(t.var(bare)));
                t.ret(t.at_index(variable, binder, p))
            }
            // FC-lam, FC-FI, FC-CI
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                t.ret_lb(t.function(node, p, |body, p| t.term(body, p)))
            }
            // FC-app
            Node::App(function, argument) => t.coerce_taint(t.both(function, argument, p, |a, b| {
                t.bind("c", t.unlabel(a), |c| M::call(t, c, Argument::Value(b), p, t.raise(p, t.label_of(function))))
            })),
            // FC-FE
            Node::LabelApp(function, label) => {
                t.eliminate(function, p, |b, raised| M::call(t, b, Argument::Label(label), p, raised))
            }
            // FC-CE
            Node::ConstraintApp(function) => {
                t.eliminate(function, p, |b, raised| M::call(t, b, Argument::Constraint, p, raised))
            }
            // FC-prod
            Node::Pair(left, right) => t.both(left, right, p, |a, b| t.ret_lb(rebuilt(&[a, b]))),
            // FC-fst, FC-snd
            Node::Project(_, pair) => t.eliminate(pair, p, |b, _| t.ret(rebuilt(&[b]))),
            // FC-inl, FC-inr
            Node::Inject { value, .. } => t.bind("a", t.term(value, p), |a| t.ret_lb(rebuilt(&[a]))),
            // FC-case, and `if`
            Node::Case { subject, on_left: first, on_right: second, .. }
            | Node::If { condition: subject, then: first, otherwise: second, .. } => {
                t.eliminate(subject, p, |b, raised| {
                    rebuilt(&[b, t.arm(first, expr, raised), t.arm(second, expr, raised)])
                })
            }
            // FC-ref
            Node::New { value, .. } => t.bind("a", t.term(value, p), |a| t.bind("b", rebuilt(&[a]), |b| t.ret_lb(b))),
            // FC-deref
            Node::Deref(cell) => t.eliminate(cell, p, |b, _| rebuilt(&[b])),
            // FC-assign
            Node::Assign(cell, value) => {
                t.for_its_effect(t.both(cell, value, p, |a, b| t.bind("c", t.unlabel(a), |c| rebuilt(&[c, b]))))
            }
            // FG-sub
            Node::Ascribe(value, ty) => t.ascribe(t.term(value, p), t.ty(ty, p)),

            // The rest are our additions.
            Node::Unary(_, operand) => t.eliminate(operand, p, |b, _| t.ret_lb(rebuilt(&[b]))),
            Node::Binary(_, left, right) => t.coerce_taint(t.both(left, right, p, |a, b| {
                t.bind("c", t.unlabel(a), |c| t.bind("d", t.unlabel(b), |d| t.ret_lb(rebuilt(&[c, d]))))
            })),
            // A release is no computation, so its `let` stays one.
            Node::Let { value, .. } if matches!(t.node(value), Node::Release { .. }) => t.same_term(expr, p),
            Node::Let { binder, value, body } => {
                t.add(Node::Bind { binder, value: t.term(value, p), body: t.term(body, p) })
            }
            Node::LetRec { group, body } => t.let_rec(group, body, p),
            Node::List(_) => t.list(expr, p),
            Node::Cons(head, tail) => t.cons(expr, head, tail, p),
            Node::ListCase { subject, on_nil, head, tail, on_cons } => t.eliminate(subject, p, |subject, raised| {
                let (on_nil, bare) = (t.arm(on_nil, expr, raised), t.namesake(tail));
                let on_cons = t.relabel(tail, bare, t.arm(on_cons, expr, raised));
                t.add(Node::ListCase { subject, on_nil, head, tail: bare, on_cons })
            }),
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) => t.ret_lb(rebuilt(&[])),
            Node::Construct { constructor, .. } => t.construct(expr, constructor, p),
            Node::Match { subject, .. } => t.match_variant(expr, subject, p),
            Node::Field { record, data, name } => t.field(expr, record, (data, name), p),
            Node::Primitive { op, .. } => t.primitive(expr, op, p),
            // As FC-assign, with no reference to open.
            Node::Send { .. } => t.on_operands(expr, p, |_| false, |send| t.then_unit(send)),
            // The release puts the label back on what its body opens.
            Node::Release { release, body, .. } => {
                rebuilt(&[t.bind("y", t.term(body, t.release_index(release)), |y| t.unlabel(y))])
            }
            Node::Invoke { .. } => t.on_operands(expr, p, |_| false, |call| call),
            // No accepted FG program has these.
            Node::Surface(_)
            | Node::Lb(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::At(..)
            | Node::Error => t.add(Node::Error),
        }
    }
}

impl<M: Monadic> ToMonadic<'_, M> {
    fn function(&self, node: Node, p: Label, body: impl FnOnce(Expr, Label) -> Expr) -> Expr {
        Function::of(node).map_or_else(|| self.add(Node::Error), |function| M::function(self, function, p, body))
    }

    pub(super) fn ret_lb(&self, value: Expr) -> Expr {
        self.ret(self.lb(value))
    }

    /// `toLabeled (bind(m, y. unlabel y))`: moves the taint of `m` into the label of its result.
    pub(super) fn coerce_taint(&self, computation: Expr) -> Expr {
        self.to_labeled(self.bind("y", computation, |y| self.unlabel(y)))
    }

    /// `bind(toLabeled m, _. ret (Lb ()))`: drops the taint of `m` with its result.
    pub(super) fn for_its_effect(&self, computation: Expr) -> Expr {
        self.then_unit(self.to_labeled(computation))
    }

    /// `bind(m, _. ret (Lb ()))`.
    fn then_unit(&self, value: Expr) -> Expr {
        self.add(Node::Bind { binder: self.fresh("_"), value, body: self.ret_lb(self.unit()) })
    }

    /// `bind(e₁, a. bind(e₂, b. …))`.
    fn both(&self, first: Expr, second: Expr, p: Label, rest: impl FnOnce(Expr, Expr) -> Expr) -> Expr {
        self.bind("a", self.term(first, p), |a| self.bind("b", self.term(second, p), |b| rest(a, b)))
    }

    /// `coerce_taint (bind(e, a. bind(unlabel a, b. …)))`. `rest` also gets the index that holds after the `unlabel`.
    pub(super) fn eliminate(&self, subject: Expr, p: Label, rest: impl FnOnce(Expr, Label) -> Expr) -> Expr {
        let raised = self.raise(p, self.label_of(subject));
        self.coerce_taint(
            self.bind("a", self.term(subject, p), |a| self.bind("b", self.unlabel(a), |b| rest(b, raised))),
        )
    }

    /// Ascribes a type to what a computation returns, which leaves its start and end labels to the kernel.
    fn ascribe(&self, computation: Expr, ty: Type) -> Expr {
        self.bind("a", computation, |a| self.ret(self.add(Node::Ascribe(a, ty))))
    }

    /// Translates a term whose type the kernel will join with others into `⟦join⟧index`.
    fn joined(&self, expr: Expr, p: Label, join: Type, index: Label) -> Expr {
        let ascription = if FgTo::<M>::INDEXED { self.ascription(expr, join, index) } else { None };
        ascription.into_iter().fold(self.term(expr, p), |computation, ty| self.ascribe(computation, ty))
    }

    pub(super) fn arm(&self, arm: Expr, case: Expr, p: Label) -> Expr {
        self.joined(arm, p, self.source.type_of(case), p)
    }

    /// `let binder = Lb bare in body`.
    pub(super) fn relabel(&self, binder: Binder, bare: Binder, body: Expr) -> Expr {
        if self.binder(binder).name == Symbol::WILDCARD {
            return body;
        }
        self.add(Node::Let { binder, value: self.lb(self.var(bare)), body })
    }

    /// Recurses on the unlabelled functions. Each gets its `Lb` back where the group uses it, and after the group.
    fn let_rec(&self, group: Group, body: Expr, p: Label) -> Expr {
        let terms = &self.source.program().terms;
        let renamed: Vec<_> = terms.group(group).iter().map(|it| (it.binder, self.namesake(it.binder))).collect();
        self.rebound.borrow_mut().extend(renamed.iter().copied());
        let bare_function = |(&Recursive { ty, value, .. }, &(_, binder)): (&Recursive, &(Binder, Binder))| {
            let translated = self.ty(ty, p);
            let ty = self.store().as_labeled(translated).map_or(Type::ERROR, |(_, function)| function);
            self.note_binders(terms[value]);
            let value = self.within(terms.span(value), || self.function(terms[value], p, |body, p| self.term(body, p)));
            Recursive { binder, ty, value }
        };
        let functions: Vec<_> = terms.group(group).iter().zip(&renamed).map(bare_function).collect();
        renamed.iter().for_each(|(binder, _)| _ = self.rebound.borrow_mut().remove(binder));
        let body = renamed.iter().rfold(self.term(body, p), |body, &(binder, bare)| self.relabel(binder, bare, body));
        let group = self.terms_mut().add_group(&functions);
        self.add(Node::LetRec { group, body })
    }

    /// `bind(e₁, a₁. … bind(eₙ, aₙ. ret (Lb [a₁, …, aₙ])))`.
    fn list(&self, list: Expr, p: Label) -> Expr {
        let (items, element) = (self.source.program().terms.children(list), self.element_of(list));
        let bound: Vec<_> = items.iter().map(|&item| (self.fresh("a"), self.joined(item, p, element, p))).collect();
        let uses: Vec<_> = bound.iter().map(|&(binder, _)| self.var(binder)).collect();
        self.bind_all(bound, self.ret_lb(self.with_these_children(self.node(list), &uses)))
    }

    /// `coerce_taint (bind(h, a. bind(t, b. bind(unlabel b, c. ret (Lb (a :: c))))))`.
    fn cons(&self, cons: Expr, head: Expr, tail: Expr, p: Label) -> Expr {
        let head = self.joined(head, p, self.element_of(cons), self.raise(p, self.label_of(tail)));
        let tail = self.joined(tail, p, self.source.type_of(cons), p);
        self.coerce_taint(self.bind("a", head, |a| {
            self.bind("b", tail, |b| self.bind("c", self.unlabel(b), |c| self.ret_lb(self.add(Node::Cons(a, c)))))
        }))
    }
}
