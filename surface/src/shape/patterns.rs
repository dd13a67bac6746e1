//! The shapes of patterns.

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Data};
use flowgrain_kernel::term::{Binder, Clauses, Expr, MatchForm, Pattern, PatternNode, Subpatterns};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::fields::{Access, AccessForm};
use super::table::{Former, Shape, Wanted};
use super::unifier::Unifier;

/// The match that a pattern is in.
struct Within {
    subject: Expr,
    first: Pattern,
    /// The variables met so far. Each side of a `|` has them again.
    bound: FxHashSet<Binder>,
}

impl Unifier<'_> {
    /// Types the subject, patterns and guards of the match at `expr`, and returns its arms.
    pub(super) fn clauses(&mut self, expr: Expr, form: MatchForm, subject: Expr, list: Clauses) -> SmallVec<[Expr; 2]> {
        let Some(first) = self.terms.clauses(list).first().map(|clause| clause.pattern) else { return SmallVec::new() };
        let is_whole = matches!(self.terms.pattern(first), PatternNode::Bind(_) | PatternNode::Ascribe(..));
        let shape = if is_whole { self.shape(subject) } else { self.operand(subject) };
        self.clauses_on(expr, form, (subject, shape), list)
    }

    /// Likewise, for a subject that has been given its shape.
    pub(super) fn clauses_on(
        &mut self,
        expr: Expr,
        form: MatchForm,
        (subject, shape): (Expr, Shape),
        list: Clauses,
    ) -> SmallVec<[Expr; 2]> {
        let clauses = self.terms.clauses(list).to_vec();
        let Some(first) = clauses.first().map(|clause| clause.pattern) else { return SmallVec::new() };
        self.facts.matches.push((self.terms.span(expr), form, list));
        let mut within = Within { subject, first, bound: FxHashSet::default() };
        clauses.iter().for_each(|clause| self.pattern(clause.pattern, shape, &mut within));
        clauses.iter().filter_map(|clause| clause.guard).for_each(|guard| _ = self.check(guard, Shape::BOOL));
        clauses.iter().map(|clause| clause.body).collect()
    }

    /// Requires `pattern` to fit values of the shape `value`, and binds its variables.
    fn pattern(&mut self, pattern: Pattern, value: Shape, within: &mut Within) {
        deep(|| match self.terms.pattern(pattern) {
            PatternNode::Wildcard => {}
            PatternNode::Error => _ = self.facts.ill_typed.insert(within.first),
            PatternNode::Bind(binder) if within.bound.insert(binder) => self.bind(binder, value),
            PatternNode::Bind(binder) => {
                let other = self.facts.binders[binder.index()];
                if !self.shapes.unify(value, other, within.subject) {
                    self.sides_differ(pattern, within.first, binder, [value, other]);
                }
            }
            PatternNode::Unit => _ = self.pattern_parts(pattern, value, Former::Base(Base::Unit), within),
            PatternNode::Int(_) => _ = self.pattern_parts(pattern, value, Former::Base(Base::Int), within),
            PatternNode::Bool(_) => _ = self.pattern_parts(pattern, value, Former::Base(Base::Bool), within),
            PatternNode::Str(_) => _ = self.pattern_parts(pattern, value, Former::Base(Base::String), within),
            PatternNode::Nil => _ = self.pattern_parts(pattern, value, Former::List, within),
            PatternNode::Pair(left, right) => {
                let [a, b] = self.pattern_parts(pattern, value, Former::Pair, within).unwrap_or([Shape::ERROR; 2]);
                self.pattern(left, a, within);
                self.pattern(right, b, within);
            }
            PatternNode::Inject(side, inside) => {
                let parts = self.pattern_parts(pattern, value, Former::Sum, within);
                self.pattern(inside, parts.map_or(Shape::ERROR, |[a, b]| side.pick(a, b)), within);
            }
            PatternNode::Cons(head, tail) => {
                let parts = self.pattern_parts(pattern, value, Former::List, within);
                let (element, list) = parts.map_or((Shape::ERROR, Shape::ERROR), |[element, _]| (element, value));
                self.pattern(head, element, within);
                self.pattern(tail, list, within);
            }
            PatternNode::Construct(constructor, fields) => {
                let fits = self.pattern_parts(pattern, value, Former::Data(constructor.data), within).is_some();
                for at in 0..fields.len() {
                    let shape = if fits { self.field_of(constructor, at, value) } else { Shape::ERROR };
                    self.pattern(self.terms.subpatterns(fields)[at].pattern, shape, within);
                }
            }
            PatternNode::Record(fallback, fields) => self.record_pattern(pattern, (fallback, fields), value, within),
            PatternNode::Or(left, right) => {
                self.pattern(left, value, within);
                self.pattern(right, value, within);
            }
            PatternNode::Ascribe(inside, ty) => {
                let written = self.shape_of_type(ty, within.subject);
                self.facts.patterns.insert(pattern, written);
                if !self.shapes.unify(value, written, within.subject) {
                    self.pattern_mismatch(pattern, within.first, Wanted::Shape(written), value);
                }
                self.pattern(inside, written, within);
            }
        });
    }

    fn record_pattern(
        &mut self,
        pattern: Pattern,
        (fallback, fields): (Data, Subpatterns),
        record: Shape,
        within: &mut Within,
    ) {
        self.facts.patterns.insert(pattern, record);
        let Within { subject, first, .. } = *within;
        for field in self.terms.subpatterns(fields).to_vec() {
            let form = AccessForm::Pattern { own: field.pattern, first };
            let shape = self.access(Access { subject, record, name: field.name, fallback, form, field: Shape::ERROR });
            self.pattern(field.pattern, shape, within);
        }
    }

    /// The parts of `value`, if it can have the former of `pattern`.
    fn pattern_parts(&mut self, pattern: Pattern, value: Shape, former: Former, within: &Within) -> Option<[Shape; 2]> {
        let parts = self.parts_of(value, former, within.subject);
        if self.shapes.find(value).1 == Former::Error {
            self.facts.ill_typed.insert(within.first);
        } else if parts.is_none() {
            self.pattern_mismatch(pattern, within.first, Wanted::Former(former), value);
        }
        parts
    }
}
