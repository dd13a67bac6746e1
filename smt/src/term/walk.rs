//! Walks over terms. None recurses, so a term may be of any depth.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operation, Term, Terms};

impl Operation {
    /// The terms directly inside it.
    pub fn parts(&self) -> impl Iterator<Item = Term> {
        let (few, many, summands): (_, &[Term], &[_]) = match self {
            Self::Bool(_) | Self::Int(_) | Self::Variable(_) => ([None; 3], &[], &[]),
            Self::Not(a) => ([Some(*a), None, None], &[], &[]),
            Self::Equal(a, b) | Self::Less(a, b) | Self::Divide(a, b) | Self::Remainder(a, b) => {
                ([Some(*a), Some(*b), None], &[], &[])
            }
            Self::Ite(condition, a, b) => ([Some(*condition), Some(*a), Some(*b)], &[], &[]),
            Self::Apply(_, parts) | Self::And(parts) | Self::Product(parts) => ([None; 3], parts, &[]),
            Self::Sum(sum) => ([None; 3], &[], sum.summands()),
        };
        few.into_iter().flatten().chain(many.iter().copied()).chain(summands.iter().map(|&(term, _)| term))
    }
}

impl Terms {
    /// The roots and every term inside them, once each, parts first.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        self.subterms_outside(roots, |_| false)
    }

    /// The same, but for what is `known` and what lies only inside that.
    pub(crate) fn subterms_outside(&self, roots: &[Term], known: impl Fn(Term) -> bool) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut is_new = |term: &Term| !known(*term) && seen.insert(*term);
        let mut found: Vec<Term> = roots.iter().copied().filter(&mut is_new).collect();
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            found.extend(self.node(term).parts().filter(&mut is_new));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The free variables of the roots, oldest first.
    pub fn variables(&self, roots: &[Term]) -> Vec<Term> {
        let mut found = self.subterms(roots);
        found.retain(|&term| matches!(self.node(term), Operation::Variable(_)));
        found
    }

    /// Replaces each first term, which need not be a variable, by its second, all at once.
    pub fn substitute(&mut self, root: Term, replacements: &[(Term, Term)]) -> Term {
        self.substitute_all(&[root], replacements)[0]
    }

    /// [`Self::substitute`] on many terms, sharing the work.
    pub fn substitute_all(&mut self, roots: &[Term], replacements: &[(Term, Term)]) -> Vec<Term> {
        let mut images: FxHashMap<Term, Term> = replacements.iter().copied().collect();
        let oldest = replacements.iter().map(|&(from, _)| from).min();
        let untouched = |term| oldest.is_none_or(|oldest| term < oldest) || images.contains_key(&term);
        for term in self.subterms_outside(roots, untouched) {
            let image = self.rebuild(term, |part| images.get(&part).copied().unwrap_or(part));
            images.insert(term, image);
        }
        roots.iter().map(|root| *images.get(root).unwrap_or(root)).collect()
    }

    /// `term` with each direct part replaced by its `image`, normalised again.
    pub fn rebuild(&mut self, term: Term, image: impl Fn(Term) -> Term) -> Term {
        if self.node(term).parts().all(|part| image(part) == part) {
            return term;
        }
        let node = self.shared_node(term);
        match *node {
            Operation::Bool(_) | Operation::Int(_) | Operation::Variable(_) => term,
            Operation::Apply(function, _) => self.apply(function, &node.parts().map(image).collect::<Vec<_>>()),
            Operation::Not(a) => self.not(image(a)),
            Operation::And(_) => self.all(node.parts().map(image)),
            Operation::Ite(condition, a, b) => self.ite(image(condition), image(a), image(b)),
            Operation::Equal(a, b) => self.equal(image(a), image(b)),
            Operation::Less(a, b) => self.less(image(a), image(b)),
            Operation::Sum(ref sum) => {
                self.sum(sum.summands().iter().map(|&(part, by)| (image(part), by)), sum.constant())
            }
            Operation::Product(_) => node.parts().map(image).reduce(|a, b| self.multiply(a, b)).unwrap_or(term),
            Operation::Divide(a, b) => self.divide(image(a), image(b)),
            Operation::Remainder(a, b) => self.remainder(image(a), image(b)),
        }
    }
}
