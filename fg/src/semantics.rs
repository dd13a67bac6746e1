//! The big-step semantics of FG and FG⁻.
