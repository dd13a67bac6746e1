//! Ackermann's lemmas: equal operands give equal results.

use std::mem::discriminant;

use rustc_hash::FxHashSet;

use super::Words;
use crate::budget::{Budget, GaveUp};
use crate::search::circuit::Lit;
use crate::term::{Operation, Sort, Term, Terms};

impl Words<'_> {
    /// The literal of `a == b`, for either sort.
    pub(super) fn same(&mut self, a: Term, b: Term) -> Lit {
        if self.question.terms.sort(a) == Sort::Bool {
            return !self.atoms.circuit.xor(self.atoms.circuit.literal(a), self.atoms.circuit.literal(b));
        }
        let difference = self.difference(a, b);
        self.atoms.zero(&difference)
    }

    /// Adds the lemma for two terms if they have one shape, and gives the pairs of parts that it rests on.
    pub(super) fn congruence(&mut self, a: Term, b: Term) -> Vec<(Term, Term)> {
        let pairs = differing_parts(self.question.terms, a, b).unwrap_or_default();
        if !pairs.is_empty() {
            let mut lemma: Vec<Lit> = pairs.iter().map(|&(x, y)| !self.same(x, y)).collect();
            lemma.push(self.same(a, b));
            self.atoms.circuit.clause(&lemma);
        }
        pairs
    }

    /// Walks down both sides of each equation in step. When they come from two runs of one program, this names the
    /// equalities along the way, without which a proof must go through every path.
    pub(super) fn align_equations(&mut self, budget: &mut Budget) -> Result<(), GaveUp> {
        let question = self.question;
        let open = question.subterms.iter().filter(|term| question.facts.binary_search(term).is_err());
        let sides = |&term| if let Operation::Equal(a, b) = *question.terms.node(term) { Some((a, b)) } else { None };
        let (mut pending, mut seen): (Vec<_>, _) = (open.filter_map(sides).collect(), FxHashSet::default());
        while let Some((a, b)) = pending.pop().filter(|_| seen.len() < question.subterms.len()) {
            if seen.insert((a.min(b), a.max(b))) {
                pending.extend(self.congruence(a, b));
                self.atoms.pay(budget)?;
            }
        }
        Ok(())
    }
}

/// Pairs of terms such that `a == b` if the two of each pair are equal.
fn differing_parts(terms: &Terms, a: Term, b: Term) -> Option<Vec<(Term, Term)>> {
    let (left, right) = (terms.node(a), terms.node(b));
    let pairs: Vec<(Term, Term)> = match (left, right) {
        (Operation::Sum(_), _) | (_, Operation::Sum(_)) => {
            let difference = terms.combine([(a, 1), (b, -1)], 0);
            let (added, taken): (Vec<_>, Vec<_>) = difference.summands().iter().partition(|&&(_, by)| by > 0);
            let cancels = added.iter().map(|&&(_, by)| -by).eq(taken.iter().map(|&&(_, by)| by));
            (cancels && difference.constant() == 0)
                .then(|| added.iter().zip(taken).map(|(x, y)| (x.0, y.0)).collect())?
        }
        (Operation::Apply(f, _), Operation::Apply(g, _)) if f != g => return None,
        _ if discriminant(left) != discriminant(right) || left.parts().count() != right.parts().count() => return None,
        _ => left.parts().zip(right.parts()).filter(|(x, y)| x != y).collect(),
    };
    let may_be_equal =
        |&(x, y): &(Term, Term)| terms.sort(x) == terms.sort(y) && terms.range(x).meet(terms.range(y)).is_some();
    pairs.iter().all(may_be_equal).then_some(pairs)
}
