//! CG, a coarse-grained information-flow calculus: typing rules and semantics.
