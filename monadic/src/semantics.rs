//! The big-step semantics of CG and SLIO*.
