//! Paths that go in at one use of a variable and come out at another, because the variable is not polymorphic.

use flowgrain_kernel::term::{Binder, Expr, Node};
use rustc_hash::FxHashMap;

use super::Narrator;
use super::index::Definition;
use super::path::{Path, Stop};
use crate::why::{Aspect, Reason};

#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub variable: Binder,
    /// The indices of the two stops.
    pub stops: [usize; 2],
    pub is_function: bool,
}

impl Narrator<'_> {
    /// A flow from one use to another through a cell is real, and is not among these.
    pub(super) fn crossings(&self, path: &Path) -> Vec<Crossing> {
        let (mut entered, mut crossings) = (FxHashMap::default(), Vec::new());
        for (at, &stop) in path.stops.iter().enumerate() {
            let Stop::Step { why, depth, .. } = stop else { continue };
            if matches!(why.reason, Reason::Stored | Reason::Initial | Reason::WriteUnder | Reason::WhichCell) {
                entered = FxHashMap::default();
            }
            let (Reason::Shared, Node::Var(variable)) = (why.reason, self.terms[why.site]) else { continue };
            if why.aspect != Aspect::Value {
                entered.insert(variable, (at, why, depth));
            } else if let Some((start, entry, entry_depth)) = entered.remove(&variable)
                // One use inside a function stands for all of that function's calls, and shows as a change of depth.
                && (entry.site != why.site || entry_depth != depth && self.could_take_a_parameter(variable))
                && !self.is_built_in(why.site)
                && !self.is_argument_of(entry.site, why.site)
            {
                crossings.push(Crossing {
                    variable,
                    stops: [start, at],
                    is_function: entry.aspect == Aspect::Parameter,
                });
            }
        }
        crossings
    }

    /// Whether `inner` lies in an argument of the call that starts with `function`, as in `f (f x)`.
    fn is_argument_of(&self, inner: Expr, function: Expr) -> bool {
        let whole = self.whole_call(function);
        inner != function && self.lies_in(inner, self.terms.span(whole))
    }

    pub(super) fn is_parameter(&self, variable: Binder) -> bool {
        self.index.definition(variable) == Some(Definition::Parameter)
    }

    /// Whether a `let` that the user wrote binds `variable`, so that it could be given a parameter.
    pub(super) fn could_take_a_parameter(&self, variable: Binder) -> bool {
        self.name(variable).is_some() && matches!(self.index.definition(variable), Some(Definition::Let(_)))
    }
}
