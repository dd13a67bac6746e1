//! The built-in operations that cannot be written in the language.

use crate::store::Type;

/// Operands are evaluated from left to right. In CG and SLIO*, those that [`Self::is_effect`] are computations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `assert b` stops the run if `b` is false.
    Assert,
    /// `String.length s`, in code points.
    StringLength,
    /// `String.of_int n`.
    StringOfInt,
    /// `String.is_int s`: whether `s` is an optional `-` and decimal digits, of a number that fits 64 bits.
    StringIsInt,
    /// `String.as_int s`: that number, or else 0.
    StringAsInt,
    /// `String.sub s start count`: those of the code points from `start` up to `start + count` that `s` has.
    StringSub,
    /// `String.index part s`: the code point at which `part` first starts in `s`, or else -1.
    StringIndex,
    /// `Array.empty<cell>`.
    ArrayEmpty,
    /// `Array.make<cell> length value` stops the run if the length is below 0 or above 2³².
    ArrayMake,
    /// `Array.length a`.
    ArrayLength,
    /// `a.(i)` stops the run if `i` is out of bounds.
    ArrayGet,
    /// `a.(i) := value`, likewise.
    ArraySet,
}

impl Primitive {
    /// The base types of the operands and of the result, if it is an operator on base types.
    pub fn signature(self) -> Option<(&'static [Type], Type)> {
        Some(match self {
            Self::StringLength | Self::StringAsInt => (&[Type::STRING], Type::INT),
            Self::StringOfInt => (&[Type::INT], Type::STRING),
            Self::StringIsInt => (&[Type::STRING], Type::BOOL),
            Self::StringSub => (&[Type::STRING, Type::INT, Type::INT], Type::STRING),
            Self::StringIndex => (&[Type::STRING, Type::STRING], Type::INT),
            Self::Assert | Self::ArrayEmpty | Self::ArrayMake | Self::ArrayLength | Self::ArrayGet | Self::ArraySet => {
                return None;
            }
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Self::ArrayEmpty => 0,
            Self::Assert | Self::ArrayLength => 1,
            Self::StringLength | Self::StringOfInt | Self::StringIsInt | Self::StringAsInt => 1,
            Self::StringIndex | Self::ArrayMake | Self::ArrayGet => 2,
            Self::StringSub | Self::ArraySet => 3,
        }
    }

    /// Whether it uses the heap or may stop the run.
    pub fn is_effect(self) -> bool {
        self.signature().is_none() && self != Self::ArrayLength
    }

    /// Whether it is annotated with the type of an array's cells.
    pub fn has_cell(self) -> bool {
        matches!(self, Self::ArrayEmpty | Self::ArrayMake)
    }
}
