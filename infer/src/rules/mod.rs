//! The second half of inference: the typing rules of the four calculi, as constraints on labels.
//!
//! Each rule is the kernel's, with an unknown for each missing label. The kernel gives the elaboration types at or below
//! the ones found here, so whatever premise holds here holds there.

mod annotation;
mod binding;
mod branch;
mod check;
mod data;
mod effect;
mod event;
mod function;
mod primitive;
mod recursion;
mod scheme;
mod state;
mod supposed;
mod term;

pub use state::{Declarations, Typing};
