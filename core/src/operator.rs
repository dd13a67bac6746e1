//! The primitive operators, for terms that are built and terms that are walked.

use flowgrain_kernel::term::BinaryOp;

macro_rules! operators {
    ($($name:ident $doc:literal)*) => {
        /// An operator on two ints, bools or strings. `&&` and `||` are not among them: they are conditionals.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Operator {
            $(#[doc = $doc] $name,)*
        }

        impl Operator {
            #[doc(hidden)]
            pub fn from_kernel(operator: BinaryOp) -> Self {
                match operator { $(BinaryOp::$name => Self::$name,)* }
            }

            pub(crate) fn to_kernel(self) -> BinaryOp {
                match self { $(Self::$name => BinaryOp::$name,)* }
            }
        }
    };
}

operators! {
    Add "`+`, which wraps at 64 bits."
    Subtract "`-`."
    Multiply "`*`."
    Divide "`/`, which rounds toward zero; `x / 0` is 0."
    Remainder "`%`; `x % 0` is `x`."
    Concat "`++`, on strings."
    Equal "`==`, on ints, bools or strings."
    NotEqual "`!=`, on ints, bools or strings."
    Less "`<`."
    LessEqual "`<=`."
    Greater "`>`."
    GreaterEqual "`>=`."
}

impl Operator {
    /// The operator as it is written.
    pub fn symbol(self) -> &'static str {
        self.to_kernel().symbol()
    }
}
