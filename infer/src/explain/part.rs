//! The one part of a written type that holds a label, and the part of a term that has it.

use flowgrain_kernel::term::{Expr, Node, Side};
use flowgrain_syntax::locate::{Slot, Turn};
use rustc_hash::FxHashSet;

use super::Narrator;
use super::index::Definition;
use crate::solver::{OpenLabel, Solver};
use crate::types::{Applied, Form, OpenType};

/// Past this many, the parts around a part are not named one by one.
const MOST_NAMED: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub turns: Vec<Turn>,
    pub slot: Slot,
    pub covers: Option<Covers>,
}

/// What FG's label on a container is about, since that is not what it holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Covers {
    Length,
    /// The constructors of a declared type that has type arguments, and the fields that share its label.
    Shape,
}

impl Covers {
    fn of(solver: &Solver<'_>, ty: OpenType) -> Option<Self> {
        let form = solver.form(ty);
        let has_contents =
            matches!(form, Form::Data(_, arguments) if !solver.types.applied(arguments).types.is_empty());
        matches!(form, Form::List(_) | Form::Array(_)).then_some(Self::Length).or(has_contents.then_some(Self::Shape))
    }
}

impl Part {
    /// Where `label` stands in `ty`. Each type that is looked at uses up one of `room`.
    pub fn find(solver: &Solver<'_>, ty: OpenType, label: OpenLabel, room: &mut usize) -> Option<Self> {
        // Each type, with the index of the one around it and the turn from there.
        let mut visits: Vec<(OpenType, usize, Option<Turn>)> = vec![(ty, 0, None)];
        let (mut seen, mut repeated, mut found) = (FxHashSet::default(), FxHashSet::default(), None);
        let is_monadic = solver.calculus.is_monadic();
        let mut at = 0;
        while let Some(&(ty, ..)) = visits.get(at) {
            *room = room.checked_sub(1)?;
            if !seen.insert(ty) {
                repeated.insert(ty);
                at += 1;
                continue;
            }
            let mut has = |own, slot| found = found.or((own == label).then_some((at, slot)));
            let mut visit = |part, turn| visits.push((part, at, turn));
            match solver.form(ty) {
                Form::Error | Form::Base(_) => {}
                Form::Data(_, arguments) => {
                    let Applied { labels, types } = solver.types.applied(arguments);
                    (0..).zip(labels).for_each(|(position, own)| has(own, Slot::Argument(position)));
                    (0..)
                        .zip(types.into_iter().rev())
                        .for_each(|(from_end, ty)| visit(ty, Some(Turn::Argument { from_end })));
                }
                Form::Pair(a, b) => {
                    [(a, Turn::First), (b, Turn::Second)].into_iter().for_each(|(t, turn)| visit(t, Some(turn)))
                }
                Form::Sum(a, b) => {
                    [(a, Turn::Inl), (b, Turn::Inr)].into_iter().for_each(|(t, turn)| visit(t, Some(turn)))
                }
                Form::List(element) => visit(element, Some(Turn::Element)),
                Form::Ref(cell) | Form::Array(cell) => visit(cell, Some(Turn::Cell)),
                Form::Labeled(own, inner) => {
                    has(own, Slot::Own);
                    visit(inner, is_monadic.then_some(Turn::Inside));
                }
                Form::Fun { param, latent, result } => {
                    has(latent, Slot::Latent);
                    visit(param, Some(Turn::Parameter));
                    visit(result, Some(Turn::Result));
                }
                Form::Forall { latent, body, .. } | Form::Constrained { latent, body, .. } => {
                    has(latent, Slot::Latent);
                    visit(body, Some(Turn::Inside));
                }
                Form::Monad { from, to, value } => {
                    has(from, Slot::From);
                    has(to, Slot::To);
                    visit(value, Some(Turn::Inside));
                }
            }
            at += 1;
        }
        let (holder, slot) = found?;
        let way: Vec<_> = std::iter::successors(Some(holder), |&at| (at > 0).then(|| visits[at].1)).collect();
        // A large type that is written twice has one set of labels, so there is no telling which of the two is meant.
        if way.iter().any(|&at| repeated.contains(&visits[at].0)) {
            return None;
        }
        let covers = if let Form::Labeled(_, inner) = solver.form(visits[holder].0)
            && !is_monadic
        {
            Covers::of(solver, inner)
        } else {
            None
        };
        Some(Self { turns: way.iter().rev().filter_map(|&at| visits[at].2).collect(), slot, covers })
    }

    /// Whether a higher label here asks less of a term that must have the type.
    pub fn is_plainly_covariant(&self) -> bool {
        matches!(self.slot, Slot::Own | Slot::To)
            && !self.turns.iter().any(|turn| matches!(turn, Turn::Cell | Turn::Parameter | Turn::Argument { .. }))
    }

    /// The list, array or value of a declared type that this is the contents, length or shape of, or else itself.
    pub fn container(mut self) -> Self {
        while self
            .turns
            .pop_if(|turn| matches!(turn, Turn::Element | Turn::Cell | Turn::Argument { .. } | Turn::Inside))
            .is_some()
        {}
        Self { covers: None, ..self }
    }

    /// This part of `whole` in words, such as "the length of part 2 of the output".
    pub fn of(&self, whole: &str) -> String {
        let (mut words, mut turns) = (Vec::new(), self.turns.iter().peekable());
        while let Some(turn) = turns.next() {
            words.push(match turn {
                Turn::First => "part 1".to_owned(),
                // `(a, b, c)` is `(a, (b, c))`.
                Turn::Second => {
                    let number = 2 + std::iter::from_fn(|| turns.next_if_eq(&&Turn::Second)).count();
                    turns.next_if_eq(&&Turn::First);
                    format!("part {number}")
                }
                Turn::Inl => "the `inl` side".to_owned(),
                Turn::Inr => "the `inr` side".to_owned(),
                Turn::Element => "each element".to_owned(),
                Turn::Cell => "the contents".to_owned(),
                Turn::Parameter => "the parameter".to_owned(),
                Turn::Result => "the result".to_owned(),
                Turn::Argument { .. } => "the contents".to_owned(),
                Turn::Inside => continue,
            });
        }
        if words.len() > MOST_NAMED {
            words.splice(1.., ["a part".to_owned()]);
        }
        words.extend(
            self.covers.map(|covers| if covers == Covers::Length { "the length" } else { "the shape" }.to_owned()),
        );
        words.into_iter().fold(whole.to_owned(), |whole, part| format!("{part} of {whole}"))
    }
}

impl Narrator<'_> {
    /// The smallest term inside `expr` that surely gives this part of its value. Of the arms of a branch, or
    /// the elements of a list, it is in the only one that `holds` the secret.
    pub(super) fn narrowed(&self, mut expr: Expr, part: &Part, holds: impl Fn(Expr) -> bool) -> Expr {
        let mut turns = part.turns.as_slice();
        let mut sure = expr;
        let only = |choices: &[Expr]| {
            let mut holders = choices.iter().copied().filter(|&choice| holds(choice));
            holders.next().filter(|_| holders.next().is_none())
        };
        while let Some((&turn, rest)) = turns.split_first() {
            let inner = match (turn, self.terms[expr]) {
                (Turn::First, Node::Pair(inner, _))
                | (Turn::Second, Node::Pair(_, inner))
                | (Turn::Inl, Node::Inject { side: Side::Left, value: inner, .. })
                | (Turn::Inr, Node::Inject { side: Side::Right, value: inner, .. })
                | (Turn::Inside, Node::Ret(inner) | Node::Lb(_, inner))
                | (Turn::Result, Node::Lam { body: inner, .. }) => Some(inner),
                (Turn::Element, Node::List(items)) => only(self.terms.items(items)),
                _ => None,
            };
            if let Some(inner) = inner {
                (expr, turns) = (self.result(inner), rest);
                sure = expr;
            } else if let Some(arm) = only(&self.arms(expr)) {
                expr = self.result(arm);
            } else if let Node::Var(name) = self.terms[expr]
                && let Some(Definition::Let(value)) = self.index.definition(name)
            {
                expr = self.result(value);
            } else {
                break;
            }
        }
        sure
    }

    /// The arms of a branch. Any other node has none.
    pub(super) fn arms(&self, branch: Expr) -> Vec<Expr> {
        if self.is_branch(branch) { self.terms.children(branch)[1..].to_vec() } else { Vec::new() }
    }

    pub(super) fn is_branch(&self, expr: Expr) -> bool {
        matches!(self.terms[expr], Node::If { .. } | Node::Case { .. } | Node::ListCase { .. } | Node::Match { .. })
    }
}
