//! Precedence, which the parser and the printer must agree on.

use flowgrain_kernel::term::BinaryOp;

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    /// `;`, and the bodies of `let`, `bind` and `fun`, which reach across it.
    Body,
    /// `if`, `at` and `:=`.
    Statement,
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Negation,
    Application,
    Simple,
}

impl Level {
    pub fn of(operator: BinaryOp) -> Self {
        match operator {
            BinaryOp::Add | BinaryOp::Subtract => Self::Sum,
            BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder => Self::Product,
            BinaryOp::Concat => Self::Cons,
            BinaryOp::Equal
            | BinaryOp::NotEqual
            | BinaryOp::Less
            | BinaryOp::LessEqual
            | BinaryOp::Greater
            | BinaryOp::GreaterEqual => Self::Comparison,
        }
    }

    /// The level of an infix operator's operands, on the side where it does not group.
    pub fn tighter(self) -> Self {
        match self {
            Self::Body | Self::Statement => Self::Or,
            Self::Or => Self::And,
            Self::And => Self::Comparison,
            Self::Comparison => Self::Cons,
            Self::Cons => Self::Sum,
            Self::Sum => Self::Product,
            _ => Self::Negation,
        }
    }

    pub fn groups_left(self) -> bool {
        matches!(self, Self::Or | Self::And | Self::Sum | Self::Product)
    }
}
