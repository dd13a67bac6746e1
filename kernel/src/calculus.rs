//! The four calculi, by name.

use std::fmt;

/// One of the calculi of Rajani and Garg.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Calculus {
    /// FG: every type has a label, and a `pc` tracks control flow.
    Fg,
    /// FG⁻: as FG, and every result is protected at `pc`.
    FgMinus,
    /// SLIO*: `Labeled` values and the monad `SLIO start end t`.
    Slio,
    /// CG: `Labeled` values and the monad `C writes reads t`.
    Cg,
}

impl Calculus {
    /// Every calculus, in the order that commands report them.
    pub const ALL: &'static [Self] = &[Self::Fg, Self::FgMinus, Self::Slio, Self::Cg];

    /// The file extension, which also names the calculus in flags and JSON.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Fg => "fg",
            Self::FgMinus => "fgm",
            Self::Slio => "slio",
            Self::Cg => "cg",
        }
    }

    /// The calculus with this extension, in either letter case.
    pub fn from_extension(extension: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|calculus| calculus.extension().eq_ignore_ascii_case(extension))
    }

    /// Whether a monad tracks labels (CG, SLIO*), rather than a label on every type (FG, FG⁻).
    pub fn is_monadic(self) -> bool {
        matches!(self, Self::Slio | Self::Cg)
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Fg => "FG",
            Self::FgMinus => "FG⁻",
            Self::Slio => "SLIO*",
            Self::Cg => "CG",
        })
    }
}
