//! Label constraints and their least solution, for all four calculi.
//!
//! The algorithm is constraint-based let-polymorphism with subtyping, in the style of HM(X) (Odersky, Sulzmann and Wehr,
//! *Type inference with constrained types*, 1999), where X is inequalities between labels. Recursive functions are
//! polymorphic in their own bodies, by iterating their schemes to a fixed point (Dussart, Henglein and Mossin,
//! *Polymorphic recursion and subtype qualifications*, 1995). Each term is typed once, and no decision is undone.
//!
//! A constraint is taken apart into *edges* between atoms, each an unknown or a known label. Edges have a least solution,
//! found by propagation. What cannot be taken apart is a *choice* (`choose`). Unknowns belong to the innermost open
//! *scope*: a `let`-bound function (`generalise`), or a written Λ or ν or the whole program (`rigid`). Closing a scope
//! defines each of its unknowns by what lies outside it, and passes on only the edges that the outside needs.
//!
//! In a closing scope, a *source* is an unknown that the user of the scope's type chooses, and a *result* one that the
//! user gets. A *floor* is the join of what flows to an unknown, and a *ceiling* the meet of what it flows to.
//!
//! Each file adds methods to the [`Solver`] of `state`. `docs/inference.md` gives the costs, and what is not decided.

mod bounds;
mod choose;
mod export;
mod extent;
mod flow;
mod generalise;
mod graph;
mod labels;
mod map;
mod paths;
mod recursion;
mod relate;
mod rigid;
mod scope;
mod sets;
mod state;
mod summarise;
mod trace;
mod waypoints;

pub use crate::label::OpenLabel;
pub use export::{Binders, Exported};
pub use generalise::Simplified;
pub use recursion::{Call, Recursion};
pub use rigid::Boundary;
pub use state::{Failure, Scope, Solver};
pub use summarise::Summarised;
pub use trace::{Cause, Passage, SupposedRelease, Supposition, Trace, Written, shortest_distances, step_back};
