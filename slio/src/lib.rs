//! SLIO*, a coarse-grained information-flow calculus with a floating label.
