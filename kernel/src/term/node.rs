//! The forms of terms.

use super::parts::{Arms, Binder, Binders, Clauses, Expr, Group, Items, Side};
use super::primitive::Primitive;
use crate::effects::{Channel, Release};
use crate::store::{Constraints, Constructor, Data, Label, Symbol, Type};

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
    /// `let rec f = … and g = … in body`, with at least one function.
    LetRec {
        group: Group,
        body: Expr,
    },
    /// `Constructor<ty> field…` or `{ name = field, … }<ty>`, with every field, in the order declared.
    Construct {
        constructor: Constructor,
        /// The declared type with its arguments. In FG it has a label, as every written type does.
        ty: Type,
        fields: Items,
    },
    /// A `match` of one level on a variant. No constructor has two arms, and an arm for the rest comes last.
    Match {
        subject: Expr,
        arms: Arms,
    },
    /// `record.name`. Until inference has found the type of `record`, `data` is the last record declared with that field.
    Field {
        record: Expr,
        data: Data,
        name: Symbol,
    },
    /// A primitive with all its operands. `cell` is the annotation of one that makes an array, and `unit` otherwise.
    Primitive {
        op: Primitive,
        cell: Type,
        operands: Items,
    },
    /// `screen value`, a call of a named output.
    Send {
        channel: Channel,
        value: Expr,
    },
    /// The parameters and body of a release. It is the value of a `let` among a program's outermost definitions, whose
    /// variable only an `Invoke` may use.
    Release {
        release: Release,
        parameters: Binders,
        body: Expr,
    },
    /// A call, with all its arguments, of the release that `binder` is bound to.
    Invoke {
        release: Release,
        binder: Binder,
        arguments: Items,
    },
    Surface(Surface),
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

/// A form that the kernel has no rule for. It is translated into the others before labels are inferred.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// A `match` with any patterns and guards.
    Match { form: MatchForm, subject: Expr, clauses: Clauses },
    /// `{ record with name = value }`. `data` is as in [`Node::Field`].
    Update { record: Expr, data: Data, name: Symbol, value: Expr },
    /// `raise (Exception field…)`, with every field.
    Raise { exception: Constructor, fields: Items },
    /// `try body with clauses end`. The patterns are of the type of exceptions.
    Try { body: Expr, clauses: Clauses },
}

/// How a match was written. Only messages and the printer care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatchForm {
    Match,
    /// The pattern of a parameter, a `let` or a `bind`.
    Binding,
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

    /// Whether both operands may have the base type `base`.
    pub fn admits(self, base: Type) -> bool {
        match self.operand() {
            None => [Type::UNIT, Type::INT, Type::BOOL, Type::STRING].contains(&base),
            Some(usual) => base == usual || base == Type::STRING && self.result() == Type::BOOL,
        }
    }

    /// The usual base type of both operands. `==` and `!=` have none.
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
