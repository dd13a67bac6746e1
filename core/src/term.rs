//! Terms, one representation for the four calculi, before and after inference.
//!
//! Nodes live in a table and refer to each other by handle, so no tree is too deep to drop. Sugar is gone by now. An
//! annotation that was left out is [`Type::HOLE`] or [`Label::HOLE`]. A term is a tree: no node has two parents, and
//! each [`Binder`] is bound once. A variable is its binder, so names cannot capture; the printer keeps it that way.

use std::ops::Index;

use smallvec::{SmallVec, smallvec};

use crate::Span;
use crate::store::{Constraints, Label, Symbol, Type};

crate::handle! {
    /// A node of a term.
    pub Expr
}

crate::handle! {
    /// The place where a variable is bound.
    pub Binder
}

/// The elements of a list literal; see [`Terms::items`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Items {
    start: u32,
    end: u32,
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

#[derive(Clone, Copy, Debug)]
pub struct BinderInfo {
    /// Several binders may share a name. One named `_` is never used.
    pub name: Symbol,
    pub span: Span,
    /// Made by sugar, inference or a translation: its name is only a hint, and gives way to the user's.
    pub generated: bool,
}

/// The nodes and binders of a program.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    spans: Vec<Span>,
    items: Vec<Expr>,
    binders: Vec<BinderInfo>,
}

impl Terms {
    #[inline]
    pub fn add(&mut self, node: Node, span: Span) -> Expr {
        self.nodes.push(node);
        self.spans.push(span);
        Expr::from_index(self.nodes.len() - 1)
    }

    /// Changes a node in place, keeping its span.
    pub fn set(&mut self, expr: Expr, node: Node) {
        self.nodes[expr.index()] = node;
    }

    pub fn add_binder(&mut self, info: BinderInfo) -> Binder {
        self.binders.push(info);
        Binder::from_index(self.binders.len() - 1)
    }

    pub fn add_items(&mut self, items: &[Expr]) -> Items {
        let start = self.items.len() as u32;
        self.items.extend_from_slice(items);
        Items { start, end: self.items.len() as u32 }
    }

    /// Where the node was written. A node that inference or a translation made has the span of what it came from.
    #[inline]
    pub fn span(&self, expr: Expr) -> Span {
        self.spans[expr.index()]
    }

    pub fn set_span(&mut self, expr: Expr, span: Span) {
        self.spans[expr.index()] = span;
    }

    #[inline]
    pub fn binder(&self, binder: Binder) -> BinderInfo {
        self.binders[binder.index()]
    }

    pub fn items(&self, items: Items) -> &[Expr] {
        &self.items[items.start as usize..items.end as usize]
    }

    /// Every node, whether or not the program reaches it.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn binder_count(&self) -> usize {
        self.binders.len()
    }

    /// The terms right inside `expr`, from left to right.
    pub fn children(&self, expr: Expr) -> SmallVec<[Expr; 3]> {
        use Node::*;
        match self[expr] {
            Unit | Int(_) | Bool(_) | Str(_) | Var(_) | Nil(_) | Error => smallvec![],
            Lam { body, .. } | LabelLam { body, .. } | ConstraintLam { body, .. } => smallvec![body],
            LabelApp(a, _) | ConstraintApp(a) | Project(_, a) | Unary(_, a) | Ascribe(a, _) | Deref(a) => smallvec![a],
            Lb(_, a) | Unlabel(a) | ToLabeled(a) | Ret(a) | At(_, a) => smallvec![a],
            Inject { value, .. } | New { value, .. } => smallvec![value],
            App(a, b) | Pair(a, b) | Cons(a, b) | Binary(_, a, b) | Assign(a, b) => smallvec![a, b],
            Let { value, body, .. } | LetRec { value, body, .. } | Bind { value, body, .. } => smallvec![value, body],
            Case { subject, on_left, on_right, .. } => smallvec![subject, on_left, on_right],
            ListCase { subject, on_nil, on_cons, .. } => smallvec![subject, on_nil, on_cons],
            If { condition, then, otherwise, .. } => smallvec![condition, then, otherwise],
            List(items) => self.items(items).into(),
        }
    }

    /// `root` and every node under it, parents first and from left to right.
    pub fn descendants(&self, root: Expr) -> impl Iterator<Item = Expr> {
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            let expr = pending.pop()?;
            pending.extend(self.children(expr).into_iter().rev());
            Some(expr)
        })
    }
}

impl Index<Expr> for Terms {
    type Output = Node;

    #[inline]
    fn index(&self, expr: Expr) -> &Node {
        &self.nodes[expr.index()]
    }
}
