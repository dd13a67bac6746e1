//! Terms to build with.

use flowgrain_kernel::term::{Expr, IfForm, Node, Side, UnaryOp};

use super::contracts::Contract;
use super::effects::Signature;
use super::tree::Tree;
use super::{Arm, Constraint, Label, Name, Pattern, Type};
use crate::{Operator, Primitive, Span};

/// A term. Any annotation may be [`Type::inferred`] or [`Label::inferred`]; for `latent` labels, see [`Type`].
#[derive(Clone, Debug)]
pub struct Term(pub(super) Tree<Head>);

/// What a term holds besides the terms inside it.
pub(super) enum Head {
    Constant(Node),
    String(String),
    Variable(String),
    /// A form with one part, or two, that binds nothing and has no annotation.
    One(fn(Expr) -> Node),
    Two(fn(Expr, Expr) -> Node),
    /// Likewise, in CG and SLIO* only, with its keyword.
    Monadic(&'static str, fn(Expr) -> Node),
    Function(Name, Type, Label),
    LabelFunction(String, Label),
    ApplyLabel(Label),
    ConstraintFunction(Vec<Constraint>, Label),
    Pair,
    Inject(Side, Type),
    Case(Name, Name),
    Nil(Type),
    List,
    ListCase(Name, Name),
    If(IfForm),
    Binary(Operator),
    Let(Name),
    LetRec(Vec<(Name, Type)>),
    Construct(String, Type),
    /// Each arm's pattern, and whether it has a guard. The parts are the subject, and then each arm's guard and body.
    Match(Vec<(Pattern, bool)>),
    Field(String),
    Update(String),
    Primitive(Primitive, Type),
    Sequence,
    While,
    Ascribe(Type),
    New(Type),
    Labeled(Label),
    Bind(Name),
    At(Label),
    /// The parts are what is checked, and the predicate.
    Contract(Contract),
    Send(String),
    /// The parts are the release's body, and what follows it.
    Release(Box<Signature>),
    Invoke(String),
    Raise(String),
    /// As [`Head::Match`].
    Try(Vec<(Pattern, bool)>),
}

impl Term {
    pub(super) fn of(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        Self(Tree::new(head, parts.into_iter().map(|part| part.0)))
    }

    /// The same term at a place of its own, which the terms inside it share unless they have theirs.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }

    /// `()`.
    pub fn unit() -> Self {
        Self::of(Head::Constant(Node::Unit), [])
    }

    /// An integer.
    pub fn int(value: i64) -> Self {
        Self::of(Head::Constant(Node::Int(value)), [])
    }

    /// `true` or `false`.
    pub fn bool(value: bool) -> Self {
        Self::of(Head::Constant(Node::Bool(value)), [])
    }

    /// A string.
    pub fn string(value: impl Into<String>) -> Self {
        Self::of(Head::String(value.into()), [])
    }

    /// The nearest enclosing variable of this name, or an input.
    pub fn variable(name: impl AsRef<str>) -> Self {
        Self::of(Head::Variable(name.as_ref().to_owned()), [])
    }

    /// `fun (parameter : ty) -[latent]-> body`.
    pub fn function(parameter: impl Into<Name>, ty: Type, latent: Label, body: Self) -> Self {
        Self::of(Head::Function(parameter.into(), ty, latent), [body])
    }

    /// `function argument`.
    pub fn apply(function: Self, argument: Self) -> Self {
        Self::of(Head::Two(Node::App), [function, argument])
    }

    /// `fun 'variable -[latent]-> body`.
    pub fn label_function(variable: impl AsRef<str>, latent: Label, body: Self) -> Self {
        Self::of(Head::LabelFunction(variable.as_ref().to_owned(), latent), [body])
    }

    /// `function @label`.
    pub fn apply_label(function: Self, label: Label) -> Self {
        Self::of(Head::ApplyLabel(label), [function])
    }

    /// `fun [constraints] -[latent]-> body`.
    pub fn constraint_function(constraints: impl IntoIterator<Item = Constraint>, latent: Label, body: Self) -> Self {
        Self::of(Head::ConstraintFunction(constraints.into_iter().collect(), latent), [body])
    }

    /// `function @*`.
    pub fn apply_constraint(function: Self) -> Self {
        Self::of(Head::One(Node::ConstraintApp), [function])
    }

    /// `(first, second)`.
    pub fn pair(first: Self, second: Self) -> Self {
        Self::of(Head::Pair, [first, second])
    }

    /// `fst pair`.
    pub fn first(pair: Self) -> Self {
        Self::of(Head::One(|pair| Node::Project(Side::Left, pair)), [pair])
    }

    /// `snd pair`.
    pub fn second(pair: Self) -> Self {
        Self::of(Head::One(|pair| Node::Project(Side::Right, pair)), [pair])
    }

    /// `inl<right> value`.
    pub fn left(value: Self, right: Type) -> Self {
        Self::of(Head::Inject(Side::Left, right), [value])
    }

    /// `inr<left> value`.
    pub fn right(left: Type, value: Self) -> Self {
        Self::of(Head::Inject(Side::Right, left), [value])
    }

    /// `case subject of inl left -> on_left | inr right -> on_right end`.
    pub fn case(subject: Self, left: impl Into<Name>, on_left: Self, right: impl Into<Name>, on_right: Self) -> Self {
        Self::of(Head::Case(left.into(), right.into()), [subject, on_left, on_right])
    }

    /// `nil<element>`.
    pub fn nil(element: Type) -> Self {
        Self::of(Head::Nil(element), [])
    }

    /// `[a, b]`. With no elements, their type is left to inference.
    pub fn list(elements: impl IntoIterator<Item = Self>) -> Self {
        let list = Tree::new(Head::List, elements.into_iter().map(|element| element.0));
        if list.parts().is_empty() { Self::nil(Type::inferred()) } else { Self(list) }
    }

    /// `head :: tail`.
    pub fn cons(head: Self, tail: Self) -> Self {
        Self::of(Head::Two(Node::Cons), [head, tail])
    }

    /// `case subject of nil -> on_nil | head :: tail -> on_cons end`.
    pub fn list_case(subject: Self, on_nil: Self, head: impl Into<Name>, tail: impl Into<Name>, on_cons: Self) -> Self {
        Self::of(Head::ListCase(head.into(), tail.into()), [subject, on_nil, on_cons])
    }

    /// `if condition then then else otherwise`.
    pub fn if_then_else(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::of(Head::If(IfForm::If), [condition, then, otherwise])
    }

    /// `left && right`.
    pub fn and(left: Self, right: Self) -> Self {
        Self::of(Head::If(IfForm::And), [left, right, Self::bool(false)])
    }

    /// `left || right`.
    pub fn or(left: Self, right: Self) -> Self {
        Self::of(Head::If(IfForm::Or), [left, Self::bool(true), right])
    }

    /// `-operand`.
    pub fn negate(operand: Self) -> Self {
        Self::of(Head::One(|operand| Node::Unary(UnaryOp::Negate, operand)), [operand])
    }

    /// `not operand`.
    pub fn logical_not(operand: Self) -> Self {
        Self::of(Head::One(|operand| Node::Unary(UnaryOp::Not, operand)), [operand])
    }

    /// `left operator right`.
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::of(Head::Binary(operator), [left, right])
    }

    /// `let variable = value in body`. A function that is bound so is generalised over the labels left to inference.
    pub fn let_in(variable: impl Into<Name>, value: Self, body: Self) -> Self {
        Self::of(Head::Let(variable.into()), [value, body])
    }

    /// `let rec variable : ty = function in body`, for a function of any of the three kinds.
    pub fn let_rec(variable: impl Into<Name>, ty: Type, function: Self, body: Self) -> Self {
        Self::let_rec_group([(variable, ty, function)], body)
    }

    /// `let rec f : t = … and g : u = … in body`, for functions that may call each other.
    pub fn let_rec_group(functions: impl IntoIterator<Item = (impl Into<Name>, Type, Self)>, body: Self) -> Self {
        let (heads, values): (Vec<_>, Vec<_>) =
            functions.into_iter().map(|(name, ty, function)| ((name.into(), ty), function)).unzip();
        if heads.is_empty() { body } else { Self::of(Head::LetRec(heads), values.into_iter().chain([body])) }
    }

    /// `Constructor<ty> field…`, with every field in the order declared. A record's constructor is its type's name.
    pub fn construct(constructor: impl AsRef<str>, ty: Type, fields: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Head::Construct(constructor.as_ref().to_owned(), ty), fields)
    }

    /// `match subject with arm | … end`. The first arm that fits is taken.
    pub fn match_with(subject: Self, arms: impl IntoIterator<Item = Arm>) -> Self {
        Self::with_arms(Head::Match, subject, arms)
    }

    pub(super) fn with_arms(
        head: fn(Vec<(Pattern, bool)>) -> Head,
        first: Self,
        arms: impl IntoIterator<Item = Arm>,
    ) -> Self {
        let (mut heads, mut parts) = (Vec::new(), vec![first]);
        for Arm { pattern, guard, body } in arms {
            heads.push((pattern, guard.is_some()));
            parts.extend(guard.into_iter().chain([body]));
        }
        Self::of(head(heads), parts)
    }

    /// `record.name`.
    pub fn field(record: Self, name: impl AsRef<str>) -> Self {
        Self::of(Head::Field(name.as_ref().to_owned()), [record])
    }

    /// `{ record with name = value }`.
    pub fn update(record: Self, name: impl AsRef<str>, value: Self) -> Self {
        Self::of(Head::Update(name.as_ref().to_owned()), [record, value])
    }

    /// A primitive with all its operands. The cells of an array that it makes have their type inferred.
    pub fn primitive(primitive: Primitive, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::of(Head::Primitive(primitive, Type::inferred()), operands)
    }

    /// `Array.empty<cell>`.
    pub fn empty_array(cell: Type) -> Self {
        Self::of(Head::Primitive(Primitive::ArrayEmpty, cell), [])
    }

    /// `Array.make<cell> length value`.
    pub fn new_array(cell: Type, length: Self, value: Self) -> Self {
        Self::of(Head::Primitive(Primitive::ArrayMake, cell), [length, value])
    }

    /// `first; second`, in any calculus.
    pub fn sequence(first: Self, second: Self) -> Self {
        Self::of(Head::Sequence, [first, second])
    }

    /// `while condition do step done`, in FG and FG⁻.
    pub fn while_do(condition: Self, step: Self) -> Self {
        Self::of(Head::While, [condition, step])
    }

    /// `(term : ty)`.
    pub fn ascribe(term: Self, ty: Type) -> Self {
        Self::of(Head::Ascribe(ty), [term])
    }

    /// `new<cell> value`.
    pub fn new_cell(cell: Type, value: Self) -> Self {
        Self::of(Head::New(cell), [value])
    }

    /// `!cell`.
    pub fn read(cell: Self) -> Self {
        Self::of(Head::One(Node::Deref), [cell])
    }

    /// `cell := value`.
    pub fn assign(cell: Self, value: Self) -> Self {
        Self::of(Head::Two(Node::Assign), [cell, value])
    }

    /// `Lb<label> value`, in CG and SLIO*.
    pub fn labeled(label: Label, value: Self) -> Self {
        Self::of(Head::Labeled(label), [value])
    }

    /// `unlabel value`, in CG and SLIO*.
    pub fn unlabel(value: Self) -> Self {
        Self::of(Head::Monadic("`unlabel`", Node::Unlabel), [value])
    }

    /// `toLabeled computation`, in CG and SLIO*.
    pub fn to_labeled(computation: Self) -> Self {
        Self::of(Head::Monadic("`toLabeled`", Node::ToLabeled), [computation])
    }

    /// `ret value`, in CG and SLIO*.
    pub fn ret(value: Self) -> Self {
        Self::of(Head::Monadic("`ret`", Node::Ret), [value])
    }

    /// `bind variable = computation in body`, in CG and SLIO*.
    pub fn bind(variable: impl Into<Name>, computation: Self, body: Self) -> Self {
        Self::of(Head::Bind(variable.into()), [computation, body])
    }

    /// `at label computation`, in SLIO*.
    pub fn at(label: Label, computation: Self) -> Self {
        Self::of(Head::At(label), [computation])
    }
}
