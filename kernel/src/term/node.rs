//! The forms of terms.

use crate::store::{Constraints, Label, Symbol, Type};

crate::handle! {
    /// A node of a term.
    pub Expr
}

crate::handle! {
    /// The place where a variable is bound.
    pub Binder
}

/// The elements of a list literal; see [`Terms::items`](super::Terms::items).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Items {
    pub(super) start: u32,
    pub(super) end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Node {
    Unit,
    Int(i64),
    Bool(bool),
    Str(Symbol),
    Var(Binder),
    /// `fun (param : ty) -[latent]-> body`. Here and below, `latent` is `⊤` in CG and SLIO*.
    Lam {
        param: Binder,
        ty: Type,
        latent: Label,
        body: Expr,
    },
    App(Expr, Expr),
    /// Λ: `fun 'variable -[latent]-> body`. `variable` is not already in scope, and `latent` may mention it.
    LabelLam {
        variable: Symbol,
        latent: Label,
        body: Expr,
    },
    /// `e @l`.
    LabelApp(Expr, Label),
    /// ν: `fun [constraints] -[latent]-> body`.
    ConstraintLam {
        constraints: Constraints,
        latent: Label,
        body: Expr,
    },
    /// `e @*`.
    ConstraintApp(Expr),
    Pair(Expr, Expr),
    /// `fst e` or `snd e`.
    Project(Side, Expr),
    /// `inl<other> value` or `inr<other> value`.
    Inject {
        side: Side,
        other: Type,
        value: Expr,
    },
    Case {
        subject: Expr,
        left: Binder,
        on_left: Expr,
        right: Binder,
        on_right: Expr,
    },
    /// `nil<element>`.
    Nil(Type),
    /// `[a, b]`, with at least one element.
    List(Items),
    Cons(Expr, Expr),
    ListCase {
        subject: Expr,
        on_nil: Expr,
        head: Binder,
        tail: Binder,
        on_cons: Expr,
    },
    If {
        form: IfForm,
        condition: Expr,
        then: Expr,
        otherwise: Expr,
    },
    Unary(UnaryOp, Expr),
    Binary(BinaryOp, Expr, Expr),
    /// Also `a; b` in FG, with a binder named `_`.
    Let {
        binder: Binder,
        value: Expr,
        body: Expr,
    },
    /// `value` is a `Lam`, `LabelLam` or `ConstraintLam`.
    LetRec {
        binder: Binder,
        ty: Type,
        value: Expr,
        body: Expr,
    },
    /// `(e : ty)`.
    Ascribe(Expr, Type),
    /// `new<cell> value`.
    New {
        cell: Type,
        value: Expr,
    },
    Deref(Expr),
    Assign(Expr, Expr),
    /// `Lb<label> e`; plain `Lb e` has `⊥`.
    Lb(Label, Expr),
    Unlabel(Expr),
    ToLabeled(Expr),
    Ret(Expr),
    /// Also `a; b` in CG and SLIO*, with a binder named `_`.
    Bind {
        binder: Binder,
        value: Expr,
        body: Expr,
    },
    /// `at l e`.
    At(Label, Expr),
    /// Stands for a term that an error has been reported about, so that checking can go on.
    Error,
}

/// `fst` and `inl`, or `snd` and `inr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub fn pick<T>(self, left: T, right: T) -> T {
        if self == Self::Left { left } else { right }
    }
}

/// How an `if` was written. Only messages and the printer care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfForm {
    If,
    /// `condition && then`; `otherwise` is `false`.
    And,
    /// `condition || otherwise`; `then` is `true`.
    Or,
    /// The test of a `while` loop.
    While,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Negate,
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Concat,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl UnaryOp {
    /// The base type of the operand and of the result.
    pub fn operand(self) -> Type {
        if self == Self::Negate { Type::INT } else { Type::BOOL }
    }
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Concat => "++",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
        }
    }

    /// The base type of both operands, or `None` where they may be two ints, two bools or two strings.
    pub fn operand(self) -> Option<Type> {
        match self {
            Self::Equal | Self::NotEqual => None,
            Self::Concat => Some(Type::STRING),
            _ => Some(Type::INT),
        }
    }

    pub fn result(self) -> Type {
        match self {
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Remainder => Type::INT,
            Self::Concat => Type::STRING,
            _ => Type::BOOL,
        }
    }
}
