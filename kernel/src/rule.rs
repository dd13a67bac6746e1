//! The names of the typing rules.

use crate::calculus::Calculus;
use crate::term::{Node, Primitive, Surface};

/// A typing rule. The same form has a rule of the same name in each calculus that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rule {
    Var,
    Lam,
    App,
    Prod,
    Fst,
    Snd,
    Inl,
    Inr,
    Case,
    Sub,
    Ref,
    Deref,
    Assign,
    UnitI,
    FI,
    FE,
    CI,
    CE,
    Label,
    Unlabel,
    ToLabeled,
    Ret,
    Bind,
    // The rest are not in the paper.
    Literal,
    Op,
    If,
    Let,
    LetRec,
    Nil,
    List,
    Cons,
    ListCase,
    At,
    Construct,
    Match,
    Field,
    Assert,
    ArrayEmpty,
    ArrayMake,
    ArrayLength,
    ArrayGet,
    ArraySet,
    Send,
    Release,
    Invoke,
}

impl Rule {
    /// The one rule that can type `node`: the kernel never has a choice.
    pub fn of(node: &Node) -> Self {
        match node {
            Node::Var(_) | Node::Error => Self::Var,
            Node::Lam { .. } => Self::Lam,
            Node::App(..) => Self::App,
            Node::Pair(..) => Self::Prod,
            Node::Project(side, _) => side.pick(Self::Fst, Self::Snd),
            Node::Inject { side, .. } => side.pick(Self::Inl, Self::Inr),
            Node::Case { .. } => Self::Case,
            Node::Ascribe(..) => Self::Sub,
            Node::New { .. } => Self::Ref,
            Node::Deref(_) => Self::Deref,
            Node::Assign(..) => Self::Assign,
            Node::Unit => Self::UnitI,
            Node::LabelLam { .. } => Self::FI,
            Node::LabelApp(..) => Self::FE,
            Node::ConstraintLam { .. } => Self::CI,
            Node::ConstraintApp(_) => Self::CE,
            Node::Lb(..) => Self::Label,
            Node::Unlabel(_) => Self::Unlabel,
            Node::ToLabeled(_) => Self::ToLabeled,
            Node::Ret(_) => Self::Ret,
            Node::Bind { .. } => Self::Bind,
            Node::Int(_) | Node::Bool(_) | Node::Str(_) => Self::Literal,
            Node::Unary(..) | Node::Binary(..) => Self::Op,
            Node::If { .. } => Self::If,
            Node::Let { .. } => Self::Let,
            Node::LetRec { .. } => Self::LetRec,
            Node::Nil(_) => Self::Nil,
            Node::List(_) => Self::List,
            Node::Cons(..) => Self::Cons,
            Node::ListCase { .. } => Self::ListCase,
            Node::At(..) => Self::At,
            Node::Construct { .. } | Node::Surface(Surface::Update { .. }) => Self::Construct,
            Node::Match { .. } | Node::Surface(Surface::Match { .. }) => Self::Match,
            Node::Field { .. } => Self::Field,
            Node::Surface(Surface::Raise { .. }) => Self::Inr,
            Node::Surface(Surface::Try { .. }) => Self::Case,
            Node::Send { .. } => Self::Send,
            Node::Release { .. } => Self::Release,
            Node::Invoke { .. } => Self::Invoke,
            Node::Primitive { op, .. } => match op {
                Primitive::Assert => Self::Assert,
                Primitive::ArrayEmpty => Self::ArrayEmpty,
                Primitive::ArrayMake => Self::ArrayMake,
                Primitive::ArrayLength => Self::ArrayLength,
                Primitive::ArrayGet => Self::ArrayGet,
                Primitive::ArraySet => Self::ArraySet,
                Primitive::StringLength
                | Primitive::StringOfInt
                | Primitive::StringIsInt
                | Primitive::StringAsInt
                | Primitive::StringSub
                | Primitive::StringIndex => Self::Op,
            },
        }
    }

    /// The name as the paper spells it, such as `FG-app` or `SLIO*-toLabeled`.
    pub fn name(self, calculus: Calculus) -> String {
        let name = format!("{self:?}");
        match self {
            Self::FI | Self::FE | Self::CI | Self::CE => format!("{calculus}-{name}"),
            _ => format!("{calculus}-{}{}", name[..1].to_lowercase(), &name[1..]),
        }
    }
}
