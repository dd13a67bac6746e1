//! Splits facts into groups that share no variable and no function, and so can be decided apart.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::term::{Operation, Term, Terms};

/// Each group keeps the order of `facts`.
pub(crate) fn independent_groups(terms: &Terms, facts: &[Term]) -> Vec<Vec<Term>> {
    let all = terms.subterms(facts);
    let place: FxHashMap<Term, usize> = all.iter().copied().zip(0..).collect();
    let mut classes = UnionFind::new(all.len());
    let mut first_call = FxHashMap::default();
    for (here, &term) in all.iter().enumerate() {
        let node = terms.node(term);
        for part in node.parts().filter(|&part| !matches!(terms.node(part), Operation::Int(_) | Operation::Bool(_))) {
            classes.union(here, place[&part]);
        }
        if let Operation::Apply(function, _) = node {
            classes.union(here, *first_call.entry(function).or_insert(here));
        }
    }
    let (mut groups, mut group_of) = (Vec::<Vec<Term>>::new(), FxHashMap::default());
    for fact in facts {
        let group = *group_of.entry(classes.find_mut(place[fact])).or_insert(groups.len());
        groups.resize_with(groups.len().max(group + 1), Vec::new);
        groups[group].push(*fact);
    }
    groups
}
