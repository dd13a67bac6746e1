//! FG and FG⁻, the fine-grained information-flow calculi: typing rules and semantics.

#[doc(hidden)]
pub mod semantics;
