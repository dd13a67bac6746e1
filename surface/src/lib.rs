//! From the language that users write to the kernel's forms, with the labels still left out.
//!
//! 1. `shape` finds every type but for its labels, as ML does.
//! 2. `patterns` makes a decision tree of each `match`, which also shows a missing value or an arm that is never taken.
//! 3. `lower` copies each function for each type that it is used at, and spells out matches, `with` and `==`.
//!
//! Nothing here is trusted: the kernel checks the result once its labels have been inferred.
//!
//! This crate is the inside of flowgrain, and may change in any release.

pub mod forms;
mod lower;
pub mod names;
mod patterns;
pub mod roles;
mod room;
pub mod shape;

use flowgrain_diagnostic::{Kind, Limits};
use flowgrain_syntax::Parsed;

use names::Names;
use room::Room;
use shape::{Found, Shaped};

/// Leaves `parsed` with only the kernel's forms and one shape for each variable, and returns the shapes. Errors are added
/// to those that it has. After one of kind `limit`, the program is not fit for further use.
pub fn lower(parsed: &mut Parsed, names: &mut Names, limits: &Limits) -> Shaped {
    let room = Room::new(limits, &parsed.program);
    let Found { mut shaped, facts } = shape::infer(parsed, names, room);
    let Parsed { program, errors, .. } = parsed;
    let Some(facts) = facts.filter(|_| errors.iter().all(|error| error.kind() != Kind::Limit)) else { return shaped };
    let trees = patterns::compile(program, &mut shaped, &facts, room, errors);
    if let Err(limit) = trees.and_then(|trees| lower::lower(program, &mut shaped, &facts, &trees, room)) {
        errors.push(*limit);
    }
    shaped
}
