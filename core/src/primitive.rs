//! The built-in operations that cannot be written in the language, for terms that are built and terms that are walked.

use flowgrain_kernel::term;

macro_rules! primitives {
    ($($name:ident $doc:literal)*) => {
        /// An operation on strings or arrays, or `assert`. Its operands come in the order written.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Primitive {
            $(#[doc = $doc] $name,)*
        }

        impl Primitive {
            #[doc(hidden)]
            pub fn from_kernel(primitive: term::Primitive) -> Self {
                match primitive { $(term::Primitive::$name => Self::$name,)* }
            }

            pub(crate) fn to_kernel(self) -> term::Primitive {
                match self { $(Self::$name => term::Primitive::$name,)* }
            }
        }
    };
}

primitives! {
    Assert "`assert condition`."
    StringLength "`String.length text`."
    StringOfInt "`String.of_int number`."
    StringIsInt "`String.is_int text`."
    StringAsInt "`String.as_int text`, which is 0 if the text is no integer."
    StringSub "`String.sub text start count`."
    StringIndex "`String.index part text`, which is -1 if the text has no such part."
    ArrayEmpty "`Array.empty`."
    ArrayMake "`Array.make length value`."
    ArrayLength "`Array.length array`."
    ArrayGet "`array.(index)`."
    ArraySet "`array.(index) := value`."
}
