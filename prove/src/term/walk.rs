//! Walks over terms, each of which visits a shared part once.

use flowgrain_kernel::stack::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Op, Operands, Term, Terms};

/// Replacements, and the results so far.
pub(crate) type Substitution = FxHashMap<Term, Term>;

impl Terms {
    /// The roots and every term inside them, operands first.
    pub(crate) fn subterms(&self, roots: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut found = self.unseen(roots, &mut FxHashSet::default());
        found.sort_unstable();
        found
    }

    /// The roots and the terms inside them that are not yet in `seen`, to which they are added.
    pub(crate) fn unseen(&self, roots: impl IntoIterator<Item = Term>, seen: &mut FxHashSet<Term>) -> Vec<Term> {
        let mut found: Vec<Term> = roots.into_iter().filter(|&root| seen.insert(root)).collect();
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            found.extend(self.operands(term).iter().filter(|&&operand| seen.insert(operand)));
            next += 1;
        }
        found
    }

    /// The parts that `formula` is the conjunction of, from left to right.
    pub(crate) fn conjuncts(&self, formula: Term) -> Vec<Term> {
        let (mut pending, mut seen, mut found) = (vec![formula], FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match self.op(term) {
                _ if term == Term::TRUE || !seen.insert(term) => {}
                Op::And => pending.extend(self.operands(term).iter().rev()),
                _ => found.push(term),
            }
        }
        found
    }

    pub(crate) fn substitute(&mut self, term: Term, substitution: &mut Substitution) -> Term {
        self.rewrite(term, substitution, &mut |_, _| None)
    }

    /// As [`Self::substitute`], and asks `unknown` what becomes of each variable or unknown function that is not listed.
    pub(crate) fn rewrite(
        &mut self,
        term: Term,
        known: &mut Substitution,
        unknown: &mut dyn FnMut(&mut Self, Op) -> Option<Term>,
    ) -> Term {
        if !self.traits(term).has_variable {
            return term;
        }
        if let Some(&image) = known.get(&term) {
            return image;
        }
        self.effort += 1;
        let (op, operands) = self.node(term);
        let given = if matches!(op, Op::Variable { .. } | Op::Unknown(_)) { unknown(self, op) } else { None };
        let image = given.unwrap_or_else(|| {
            deep(|| {
                // A choice that is settled costs only the side that is taken.
                let first = operands.first().map(|&first| self.rewrite(first, known, unknown));
                match (op, first) {
                    (Op::Ite, Some(Term::TRUE)) => self.rewrite(operands[1], known, unknown),
                    (Op::Ite, Some(Term::FALSE)) => self.rewrite(operands[2], known, unknown),
                    (Op::And, Some(Term::FALSE)) | (_, None) => first.unwrap_or(term),
                    _ => {
                        let images: Operands =
                            operands.iter().map(|&part| self.rewrite(part, known, unknown)).collect();
                        if images == operands { term } else { self.apply(op, &images) }
                    }
                }
            })
        });
        known.insert(term, image);
        image
    }
}
