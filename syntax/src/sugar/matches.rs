//! Tells a `match` that the kernel has a rule for from one that must be translated first.

use flowgrain_kernel::store::{DataType, Symbol};
use flowgrain_kernel::term::{
    Arm, BinderInfo, Binders, Clause, Expr, MatchForm, Node, PatternNode, Subpattern, Surface, Terms,
};
use rustc_hash::FxHashSet;

/// `match subject with clauses end`, where `types` are the declared ones.
pub fn match_with(terms: &mut Terms, types: &[DataType], subject: Expr, clauses: &[Clause]) -> Node {
    if !is_one_level(terms, types, clauses) {
        return Node::Surface(Surface::Match { form: MatchForm::Match, subject, clauses: terms.add_clauses(clauses) });
    }
    let arms: Vec<Arm> = clauses.iter().map(|clause| one_level_arm(terms, clause)).collect();
    Node::Match { subject, arms: terms.add_arms(&arms) }
}

/// Whether the kernel has this match as it stands: one arm for each constructor of a type, over names or `_`, or
/// for some of them and a last `_` for the rest.
fn is_one_level(terms: &Terms, types: &[DataType], clauses: &[Clause]) -> bool {
    let Some((last, others)) = clauses.split_last() else { return false };
    let PatternNode::Construct(first, _) = terms.pattern(clauses[0].pattern) else { return false };
    let has_rest = terms.pattern(last.pattern) == PatternNode::Wildcard;
    let (tests, mut covered) = (if has_rest { others } else { clauses }, FxHashSet::default());
    let is_leaf =
        |field: &Subpattern| matches!(terms.pattern(field.pattern), PatternNode::Bind(_) | PatternNode::Wildcard);
    let is_flat = |clause: &Clause| {
        let PatternNode::Construct(own, fields) = terms.pattern(clause.pattern) else { return false };
        own.data == first.data && covered.insert(own.index) && terms.subpatterns(fields).iter().all(is_leaf)
    };
    clauses.iter().all(|clause| clause.guard.is_none())
        && tests.iter().all(is_flat)
        && has_rest == (tests.len() < types.get(first.data.index()).map_or(0, |declared| declared.variants.len()))
}

fn one_level_arm(terms: &mut Terms, clause: &Clause) -> Arm {
    let PatternNode::Construct(constructor, fields) = terms.pattern(clause.pattern) else {
        return Arm { constructor: None, fields: Binders::default(), body: clause.body };
    };
    let mut binders = Vec::new();
    for Subpattern { pattern, .. } in terms.subpatterns(fields).to_vec() {
        binders.push(if let PatternNode::Bind(binder) = terms.pattern(pattern) {
            binder
        } else {
            terms.add_binder(BinderInfo { name: Symbol::WILDCARD, span: terms.pattern_span(pattern), generated: false })
        });
    }
    Arm { constructor: Some(constructor), fields: terms.add_binders(&binders), body: clause.body }
}
