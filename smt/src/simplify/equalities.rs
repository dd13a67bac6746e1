//! Removes the variables that the facts define, and uses each fact to simplify the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::signed;
use crate::budget::{Budget, GaveUp};
use crate::model::Model;
use crate::term::{Operation, Sort, Term, Terms};

/// A round removes at least half of a chain of definitions, so few are needed.
const MOST_ROUNDS: usize = 16;

/// Facts that have a model just if the original ones do.
pub(crate) struct Reduced {
    /// In order, and none a conjunction.
    pub facts: Vec<Term>,
    /// For each round, the variables that it removed, as terms over those that it left.
    definitions: Vec<Vec<(Term, Term)>>,
}

impl Reduced {
    pub fn new(terms: &mut Terms, facts: &[Term], budget: &mut Budget) -> Result<Self, GaveUp> {
        let mut reduced = Self { facts: conjuncts(terms, facts), definitions: Vec::new() };
        for _ in 0..MOST_ROUNDS {
            if reduced.is_false() {
                break;
            }
            reduced.facts = join_opposite_bounds(terms, &reduced.facts);
            let facts = reduced.substitute_definitions(terms, budget)?;
            let facts = simplify_by_each_other(terms, &facts, budget)?;
            if facts == reduced.facts {
                break;
            }
            reduced.facts = facts;
        }
        Ok(reduced)
    }

    pub fn is_false(&self) -> bool {
        self.facts.first() == Some(&Term::FALSE)
    }

    /// Makes a model of the reduced facts one of the original facts.
    pub fn extend(&self, terms: &Terms, model: &mut Model) {
        for round in self.definitions.iter().rev() {
            let bodies: Vec<Term> = round.iter().map(|&(_, body)| body).collect();
            for (&(variable, _), value) in round.iter().zip(model.evaluate_all(terms, &bodies)) {
                model.set(variable, value);
            }
        }
    }

    fn substitute_definitions(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Vec<Term>, GaveUp> {
        let (mut images, mut round) = (FxHashMap::default(), Vec::new());
        for &fact in &self.facts {
            if let Some((variable, body)) = definition(terms, fact, &images) {
                let body = rewrite(terms, &[body], &mut images, budget)?[0];
                images.insert(variable, body);
                round.push((variable, body));
            }
        }
        if round.is_empty() {
            return Ok(self.facts.clone());
        }
        self.definitions.push(round);
        let facts = rewrite(terms, &self.facts, &mut images, budget)?;
        Ok(conjuncts(terms, &facts))
    }
}

/// `a <= b` and `b <= a`, as when a loop has just ended, become `a == b`.
fn join_opposite_bounds(terms: &mut Terms, facts: &[Term]) -> Vec<Term> {
    let mut joined = facts.to_vec();
    for (place, &fact) in facts.iter().enumerate() {
        if let (atom, false) = signed(terms, fact)
            && let Operation::Less(a, b) = *terms.node(atom)
            && let Ok(other) = facts.binary_search(&terms.less_equal(a, b))
        {
            let equal = terms.equal(a, b);
            (joined[place], joined[other]) = (equal, equal);
        }
    }
    conjuncts(terms, &joined)
}

/// A variable and what `fact` says that it equals. One that has an image is passed over: it is defined already, or
/// an earlier definition uses it.
fn definition(terms: &mut Terms, fact: Term, images: &FxHashMap<Term, Term>) -> Option<(Term, Term)> {
    let is_free =
        |terms: &Terms, term| matches!(terms.node(term), Operation::Variable(_)) && !images.contains_key(&term);
    let inside = |terms: &Terms, roots: &[Term]| terms.subterms_outside(roots, |term| images.contains_key(&term));
    let (atom, value) = signed(terms, fact);
    match *terms.node(atom) {
        Operation::Variable(_) if is_free(terms, atom) => Some((atom, terms.bool(value))),
        Operation::Equal(a, b) if terms.sort(a) == Sort::Bool => {
            let defines = |&(x, body): &(Term, Term)| is_free(terms, x) && !inside(terms, &[body]).contains(&x);
            let (variable, body) = [(b, a), (a, b)].into_iter().find(defines)?;
            Some((variable, if value { body } else { terms.not(body) }))
        }
        Operation::Equal(a, b) if value => {
            let difference = terms.combine([(a, 1), (b, -1)], 0);
            let parts = difference.summands().iter().flat_map(|&(term, _)| terms.node(term).parts());
            let nested = inside(terms, &parts.collect::<Vec<_>>());
            let &(variable, _) = difference.summands().iter().rfind(|&&(term, factor)| {
                factor.unsigned_abs() == 1 && is_free(terms, term) && nested.binary_search(&term).is_err()
            })?;
            Some((variable, terms.intern_linear(difference.solved_for(variable)?)))
        }
        _ => None,
    }
}

/// Where a fact is a proper part of another, it becomes `true` there. A part is smaller than the whole, so no two
/// facts can remove each other.
fn simplify_by_each_other(terms: &mut Terms, facts: &[Term], budget: &mut Budget) -> Result<Vec<Term>, GaveUp> {
    let signed: Vec<(Term, bool)> = facts.iter().map(|&fact| signed(terms, fact)).collect();
    let mut images = FxHashMap::default();
    for &(atom, value) in &signed {
        if images.insert(atom, terms.bool(value)).is_some() {
            return Ok(vec![Term::FALSE]);
        }
    }
    let parts: Vec<Term> = signed.iter().flat_map(|&(atom, _)| terms.node(atom).parts()).collect();
    rewrite(terms, &parts, &mut images, budget)?;
    let mut simplified = Vec::new();
    for (atom, value) in signed {
        let atom = terms.rebuild(atom, |part| images[&part]);
        simplified.push(if value { atom } else { terms.not(atom) });
    }
    Ok(conjuncts(terms, &simplified))
}

/// The images of `roots`. Each term inside them gets an image too.
fn rewrite(
    terms: &mut Terms,
    roots: &[Term],
    images: &mut FxHashMap<Term, Term>,
    budget: &mut Budget,
) -> Result<Vec<Term>, GaveUp> {
    for term in terms.subterms_outside(roots, |term| images.contains_key(&term)) {
        let before = terms.count();
        let image = terms.rebuild(term, |part| images[&part]);
        budget.spend(1 + terms.node(image).parts().count() / 4 + 4 * (terms.count() - before))?;
        images.insert(term, image);
    }
    Ok(roots.iter().map(|root| images[root]).collect())
}

fn conjuncts(terms: &Terms, facts: &[Term]) -> Vec<Term> {
    let (mut pending, mut seen, mut found) = (facts.to_vec(), FxHashSet::default(), Vec::new());
    while let Some(fact) = pending.pop() {
        match terms.node(fact) {
            _ if fact == Term::TRUE || !seen.insert(fact) => {}
            Operation::And(inner) => pending.extend_from_slice(inner),
            _ => found.push(fact),
        }
    }
    found.sort_unstable();
    found
}
