//! The stable codes of errors and warnings, and their kinds.

use std::fmt;

/// The class of an error or a warning. A program with several reports them in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// The text is not a program.
    Syntax,
    /// The declared order is not a lattice.
    Lattice,
    /// An unknown name or label.
    Scope,
    /// Shapes differ, or a type is ill formed.
    Type,
    /// Shapes fit, and labels do not.
    Flow,
    /// No verdict: a stated limit was reached.
    Limit,
    /// The call is wrong: a file cannot be read, or an argument does not fit.
    Io,
    /// A run stopped itself: an index was out of bounds, an `assert` was false, or a contract or a trace was broken.
    Stop,
}

impl Kind {
    /// The name in JSON output.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Lattice => "lattice",
            Self::Scope => "scope",
            Self::Type => "type",
            Self::Flow => "flow",
            Self::Limit => "limit",
            Self::Io => "io",
            Self::Stop => "stop",
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

macro_rules! codes {
    ($($number:literal $name:ident $kind:ident $summary:literal)*) => {
        /// What a diagnostic is about. A code never changes its number or its meaning.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = concat!($number, ": ", $summary, ".")] $name,)*
        }

        impl Code {
            /// Every code, in order of number.
            pub const ALL: &'static [Self] = &[$(Self::$name,)*];

            /// The code as printed, such as `E0301`.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$name => $number,)* }
            }

            /// Whether this is the code of a warning, which changes no verdict.
            pub fn is_warning(self) -> bool {
                self.as_str().starts_with('W')
            }

            /// The class that the code belongs to.
            pub fn kind(self) -> Kind {
                match self { $(Self::$name => Kind::$kind,)* }
            }

            /// What the code means, in a few words.
            pub fn summary(self) -> &'static str {
                match self { $(Self::$name => $summary,)* }
            }
        }
    };
}

codes! {
    "E0001" Unexpected Syntax "the text does not follow the grammar"
    "E0002" Unclosed Syntax "a comment or string is never closed"
    "E0003" BadLiteral Syntax "an integer or a string escape is out of range"
    "E0004" BadCharacter Syntax "a character is not part of the language"
    "E0005" WrongCalculus Syntax "a form belongs to another calculus"
    "E0006" Empty Syntax "there is no program"
    "E0051" Cycle Lattice "the declared order has a cycle"
    "E0052" MissingBound Lattice "two labels have no join or no meet"
    "E0053" BadLattice Lattice "a lattice is empty or names a principal twice"
    "E0054" OtherLattice Lattice "an imported file declares another lattice"
    "E0055" NoIntegrity Lattice "`endorse` is used, and no factor of the lattice is marked `integrity`"
    "E0101" UnknownName Scope "a variable or type name is not defined"
    "E0102" UnknownLabel Scope "a label or label variable is not declared"
    "E0103" Redeclared Scope "a name or the output is declared twice"
    "E0104" ImportCycle Scope "files import each other"
    "E0105" ValueOrder Scope "a top-level value needs itself or a later one"
    "E0106" NotVisible Scope "a name or a type belongs to another file, which does not export it"
    "E0107" PolicyInImport Scope "an imported file has an input, an output or a result"
    "E0201" Mismatch Type "two types differ in shape"
    "E0202" NotExplicit Type "an annotation that the kernel needs is missing"
    "E0203" IllFormed Type "a type or term is not well formed"
    "E0204" NoCommonType Type "two types have no least common type"
    "E0205" InfiniteType Type "a type would have to contain itself"
    "E0206" BadInput Type "an input is not data, or its default does not fit its type"
    "E0207" MissingArm Type "a match has no arm for some value"
    "E0208" OtherFamily Type "an imported file is in the other family of calculi"
    "E0209" Uncaught Type "an exception may leave a place that none may leave"
    "E0210" ImpurePredicate Type "a predicate has an effect"
    "E0211" MisplacedRefinement Type "a refinement stands where it cannot be checked"
    "E0301" OutputFlow Flow "a secret reaches the output"
    "E0302" ValueFlow Flow "a value reaches a place with a lower label"
    "E0303" EffectFlow Flow "an effect depends on a secret"
    "E0304" UnmetConstraint Flow "a label constraint does not hold"
    "E0305" ChannelFlow Flow "a secret is sent to a named output, or decides a call of one"
    "E0306" ReleaseDecided Flow "data above a release's label decides whether it happens"
    "E0307" ReleaseExceeded Flow "a release is asked to lower a factor that its kind does not"
    "E0401" TooLarge Limit "a program or type is too large"
    "E0402" TooDeep Limit "a program is nested too deeply"
    "E0403" SolverBudget Limit "label constraints are too hard to decide"
    "E0404" OutOfFuel Limit "a run used up its fuel"
    "E0405" OutOfMemory Limit "a run used up its memory"
    "E0406" NoTranslation Limit "a declared type cannot be translated at this type argument"
    "E0499" Internal Limit "flowgrain itself is at fault"
    "E0501" Unreadable Io "a file cannot be read or written"
    "E0502" Encoding Io "a file is not UTF-8 or UTF-16 text"
    "E0503" BadArgument Io "an argument does not fit the program"
    "E0601" AssertionFailed Stop "an `assert` is false"
    "E0602" OutOfBounds Stop "an index or the length of an array is out of bounds"
    "E0603" Stopped Stop "a run stopped, and its observer may not know where or why"
    "E0604" BrokenContract Stop "a refinement, a `requires` or an `ensures` is false"
    "E0605" BrokenTrace Stop "the outputs and releases of a run do not match a `trace`"
    "W0001" HiddenCharacter Syntax "a character is invisible, or changes how the text around it looks"
    "W0002" HiddenLineBreak Syntax "a character looks like the end of a line, and is not"
    "W0003" SequenceInList Syntax "a `;` between the brackets of a list drops what stands before it"
    "W0101" LookAlike Scope "two different names look the same"
    "W0201" InsertedEffect Type "an `@l` or `@*` that inference put in may run effects"
    "W0202" UnusedArm Type "an arm of a match is never taken"
    "W0301" UnusedRelease Flow "a release is never called"
    "W0302" NeedlessRelease Flow "a release lowers nothing"
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}
