//! Interned text.

crate::handle! {
    /// A name, or the text of a string literal. A label variable's name is kept without its quote.
    pub Symbol
}

impl Symbol {
    /// `_`, the name of a binder that binds nothing.
    pub const WILDCARD: Self = Self(0);
}
