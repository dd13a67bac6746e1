//! Moves the arms of a `case` to where its subject is built.
//!
//! `case (if c then inr e else inl v) of inl x -> a | inr y -> b` becomes `if c then let y = e in b else let x = v in a`.
//! That is how a `raise` meets what follows it, and how FG spells the associativity of `bind`. No arm is copied, unless
//! it only passes its value on.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Expr, Node, Side};

use super::shape::{is_branch, statement};
use super::usage::Usage;
use crate::joins::Joins;

/// The most terms to look at on the way to a subject's results, which keeps the pass linear.
const LONGEST_SEARCH: usize = 64;
/// The most constructors in an arm that may be copied.
const LONGEST_COPY: usize = 4;

/// Returns whether it changed anything.
pub(super) fn commute(program: &mut Program) -> bool {
    let (usage, outermost_first) =
        (Usage::of(&program.terms, program.body), program.terms.descendants(program.body).collect::<Vec<_>>());
    let (mut pass, mut changed) = (Commute { program, usage, joins: Joins::as_they_stand() }, false);
    for expr in outermost_first.into_iter().rev() {
        changed |= pass.pure(expr).or_else(|| pass.forced(expr)).is_some();
    }
    changed
}

struct Commute<'p> {
    program: &'p mut Program,
    usage: Usage,
    joins: Joins,
}

/// A place where a subject ends in `inl value` or `inr value`, perhaps inside a `ret`.
struct Leaf {
    place: Expr,
    side: Side,
    value: Expr,
}

/// The variable and body of a `case`'s left arm, and of its right.
type Arms = [(Binder, Expr); 2];

impl Commute<'_> {
    /// `case subject of …`.
    fn pure(&mut self, expr: Expr) -> Option<()> {
        let (subject, arms) = self.as_case(expr)?;
        self.move_arms(subject, arms, false)?;
        self.replace(expr, subject);
        Some(())
    }

    /// `bind v = subject in case v of …`, where the `case` may be inside a `ret`, and more may follow it.
    fn forced(&mut self, expr: Expr) -> Option<()> {
        let terms = &self.program.terms;
        let Node::Bind { binder, value: subject, body } = terms[expr] else { return None };
        let next = if let Node::Bind { value, .. } = terms[body] { value } else { body };
        let case = if let Node::Ret(result) = terms[next] { result } else { next };
        let (used, arms) = self.as_case(case)?;
        if terms[used] != Node::Var(binder) || !terms.binder(binder).generated || !self.usage.is_linear(binder) {
            return None;
        }
        self.move_arms(subject, arms, case != next)?;
        self.replace(next, subject);
        self.replace(expr, body);
        Some(())
    }

    fn as_case(&self, expr: Expr) -> Option<(Expr, Arms)> {
        let Node::Case { subject, left, on_left, right, on_right } = self.program.terms[expr] else { return None };
        Some((subject, [(left, on_left), (right, on_right)]))
    }

    fn replace(&mut self, place: Expr, by: Expr) {
        let node = self.program.terms[by];
        self.program.terms.set(place, node);
    }

    /// Puts an arm at each end of `subject`, inside a `ret` if `returned`. If that cannot be done, nothing changes.
    fn move_arms(&mut self, subject: Expr, arms: Arms, returned: bool) -> Option<()> {
        let leaves = self.leaves(subject)?;
        let counts = [Side::Left, Side::Right].map(|side| leaves.iter().filter(|leaf| leaf.side == side).count());
        let fits = |(&(_, arm), count): (&(Binder, Expr), usize)| count == 1 || count > 1 && self.only_passes_on(arm);
        arms.iter().zip(counts).all(fits).then_some(())?;
        for Leaf { place, side, value } in leaves {
            let (arm, count) = side.pick((arms[0], counts[0]), (arms[1], counts[1]));
            let (binder, body) = if count == 1 { arm } else { self.copy(arm) };
            let terms = &mut self.program.terms;
            let body = if returned { terms.add(Node::Ret(body), terms.span(body)) } else { body };
            terms.set(place, Node::Let { binder, value, body });
        }
        Some(())
    }

    /// The ends of `subject`, if each is an injection.
    fn leaves(&mut self, subject: Expr) -> Option<Vec<Leaf>> {
        let Program { terms, store, .. } = &*self.program;
        let (mut pending, mut leaves) = (vec![subject], Vec::new());
        for _ in 0..LONGEST_SEARCH {
            let Some(place) = pending.pop() else { return Some(leaves) };
            if is_branch(terms[place]) {
                pending.extend(terms.children(place).into_iter().skip(1));
            } else if let Some((_, rest)) = statement(terms, terms[place]) {
                pending.push(rest);
            } else {
                let result = if let Node::Ret(result) = terms[place] { result } else { place };
                let Node::Inject { side, other, value } = terms[result] else { return None };
                // An arm's variable will have the type of `value`, which may be smaller than it had.
                if self.joins.is_delicate(store, other) {
                    return None;
                }
                leaves.push(Leaf { place, side, value });
            }
        }
        None
    }

    /// Whether `arm` is a variable or `()` inside a few constructors.
    fn only_passes_on(&self, arm: Expr) -> bool {
        let terms = &self.program.terms;
        let parts = std::iter::successors(Some(arm), |&part| wrapped(terms[part])).take(LONGEST_COPY + 1);
        parts.last().is_some_and(|core| matches!(terms[core], Node::Var(_) | Node::Unit))
    }

    /// A copy, with a variable of its own, of an arm that only passes its value on.
    fn copy(&mut self, (binder, arm): (Binder, Expr)) -> (Binder, Expr) {
        let terms = &mut self.program.terms;
        let own = terms.add_binder(terms.binder(binder));
        let parts: Vec<Expr> = std::iter::successors(Some(arm), |&part| wrapped(terms[part])).collect();
        let copy = parts.into_iter().rfold(arm, |inner, part| {
            let node = if terms[part] == Node::Var(binder) {
                Node::Var(own)
            } else {
                terms.with_children(terms[part], &[inner])
            };
            terms.add(node, terms.span(part))
        });
        (own, copy)
    }
}

fn wrapped(node: Node) -> Option<Expr> {
    let (Node::Ret(inner) | Node::Lb(_, inner) | Node::Inject { value: inner, .. }) = node else { return None };
    Some(inner)
}
