//! Leaving out the checks that are proved.
//!
//! A condition goes only if it is *quiet*: it ends, without a stop, an event or a write. A proof may rest on a condition
//! that hangs, since no run gets past it.
//!
//! A value is *tame* if each function in it, given tame arguments, is quiet and gives a tame result. As in Tait's proof
//! that typed terms end, only recursion, and functions kept in cells or declared fields, can make one that is not.

mod proved;
mod recursion;
mod rules;

use std::collections::BTreeSet;

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Terms};
use rustc_hash::FxHashMap;

use self::proved::Proofs;
use self::recursion::Recursion;
use crate::Span;
use crate::prove::Outcome;

/// The program without the quiet checks that `outcome` proves, and where those are written.
pub(crate) fn prune(derivation: &Derivation, outcome: &Outcome) -> (Program, BTreeSet<Span>) {
    let program = derivation.program();
    let (tame, depth, is_plain, recursion, proved) = Default::default();
    let (terms, proofs) = (program.terms.clone(), Proofs::new(program, outcome));
    let mut pruner = Pruner { derivation, terms, proofs, tame, depth, is_plain, recursion, proved };
    pruner.visit(program.body);
    let written = |span| program.effects.contracts.check(span).map_or(span, |check| check.contract);
    let left_out = pruner.proved.iter().filter(|(_, is_left_out)| *is_left_out).map(|&(span, _)| written(span));
    (Program { terms: pruner.terms, ..program.clone() }, left_out.collect())
}

/// When something holds. The lesser of two is when both do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum When {
    Never,
    /// If the parameters and recursive functions in scope are tame, from this depth inwards.
    Given(u32),
    Always,
}

impl When {
    /// The same, where all from `depth` inwards is granted.
    fn granting(self, depth: u32) -> Self {
        if self >= Self::Given(depth) { Self::Always } else { self }
    }
}

/// What is known of a term.
#[derive(Clone, Copy)]
struct Known {
    quiet: When,
    tame: When,
}

impl Known {
    const NOTHING: Self = Self { quiet: When::Never, tame: When::Never };
    const ALL: Self = Self { quiet: When::Always, tame: When::Always };

    fn and(self, other: Self) -> Self {
        Self { quiet: self.quiet.min(other.quiet), tame: self.tame.min(other.tame) }
    }

    fn both(self) -> When {
        self.quiet.min(self.tame)
    }
}

struct Pruner<'p> {
    derivation: &'p Derivation,
    /// The program's terms, as they are pruned.
    terms: Terms,
    proofs: Proofs<'p>,
    tame: FxHashMap<Binder, When>,
    /// How many `fun`s and `let rec`s are around the term in hand.
    depth: u32,
    is_plain: FxHashMap<Type, bool>,
    recursion: Recursion,
    /// Each proved `assert` so far, and whether it is left out.
    proved: Vec<(Span, bool)>,
}

impl Pruner<'_> {
    fn visit(&mut self, expr: Expr) -> Known {
        self.visit_applied(expr, &mut Vec::new())
    }

    /// Visits a term that is applied to `arguments`, of which the first is given last.
    fn visit_applied(&mut self, expr: Expr, arguments: &mut Vec<Expr>) -> Known {
        let known = deep(|| self.rule(expr, arguments));
        if self.is_plain(self.derivation.type_of(expr)) { Known { tame: When::Always, ..known } } else { known }
    }

    /// Whether no function can be got from a value of type `ty`.
    fn is_plain(&mut self, ty: Type) -> bool {
        if let Some(&known) = self.is_plain.get(&ty) {
            return known;
        }
        let store = &self.derivation.program().store;
        let node = store.ty(ty);
        let is_holder = node.may_be_data() || matches!(node, TypeNode::Ref(_) | TypeNode::Array(_));
        let is_plain =
            is_holder && !self.may_hide_functions(ty) && deep(|| store.children(node).all(|part| self.is_plain(part)));
        *self.is_plain.entry(ty).or_insert(is_plain)
    }

    /// Whether a value of type `ty` may have a field that its type arguments say nothing of. A function there can be given
    /// the value that holds it, and so loop without `let rec`.
    fn may_hide_functions(&self, ty: Type) -> bool {
        let program = self.derivation.program();
        let shape = program.store.shape_of(program.calculus, ty);
        let TypeNode::Data(data, _) = program.store.ty(shape) else { return shape == Type::ERROR };
        !program.store.data().properties(data).holds_only_data
    }
}
