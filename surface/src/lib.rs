//! From the language that users write to the kernel's forms, with the labels still left out.
//!
//! 1. `shape` finds every type but for its labels, as ML does.
//! 2. `patterns` makes a decision tree of each `match`, which also shows a missing value or an arm that is never taken.
//! 3. `lower` copies each function for each type that it is used at, and spells out matches, `with` and `==`.
//! 4. `exceptions` finds what each function may raise, and passes exceptions along as sums where one may.
//!
//! Nothing here is trusted: the kernel checks the result once its labels have been inferred.
//!
//! This crate is the inside of flowgrain, and may change in any release.

pub mod draft;
mod exceptions;
pub mod forms;
mod lower;
pub mod names;
mod patterns;
mod refined_fields;
pub mod roles;
mod room;
pub mod shape;
mod target;

use flowgrain_diagnostic::{Kind, Limits};
use flowgrain_syntax::Parsed;

use names::Names;
use room::Room;
use shape::{Found, Shaped};

/// Leaves `parsed` with only the kernel's forms and one shape for each variable, and returns the shapes. Errors are added
/// to those that it has. After one of kind `limit`, the program is not fit for further use.
pub fn lower(parsed: &mut Parsed, names: &mut Names, limits: &Limits) -> Shaped {
    let (room, read) = (Room::new(limits, &parsed.program), if parsed.is_draft { parsed.errors.len() } else { 0 });
    let copies = refined_fields::choose_checks(parsed, names, room);
    let Found { mut shaped, facts } = shape::infer(parsed, names, room);
    let Parsed { program, errors, sources, is_draft, .. } = parsed;
    let Some(facts) = facts.filter(|_| errors.iter().all(|error| error.kind() != Kind::Limit)) else { return shaped };
    errors.extend(refined_fields::misjudged_copies(program, &shaped, &copies));
    let trees = patterns::compile(program, &mut shaped, &facts, (room, is_draft.then_some(&*sources)), errors);
    match trees.and_then(|trees| lower::lower(program, &mut shaped, &facts, &trees, room)) {
        Err(limit) => errors.push(*limit),
        // What is raised can be found only in a program whose shapes are right.
        Ok(reraises) if errors.is_empty() || errors.len() == read && facts.ill_typed.is_empty() => {
            let lowered = exceptions::Lowered { reraises: &reraises, top_level: &facts.top_level, sources, room };
            errors.extend(exceptions::lower(program, &mut shaped, lowered));
        }
        Ok(_) => {}
    }
    if *is_draft && !errors.is_empty() {
        draft::erase_exceptions(program);
    }
    shaped
}
