//! A path as the user wrote it: with nothing inside a built-in function, and nothing that a pass made up.

use flowgrain_kernel::term::{Binder, Expr, Node};
use rustc_hash::FxHashSet;

use super::Narrator;
use super::index::Definition;
use super::path::{End, Path, Stop, Unseen};
use crate::why::{Aspect, Origin, Reason, Why};

impl Narrator<'_> {
    /// Each run of steps inside a built-in function becomes a remark on the step that led into it.
    pub(super) fn visible(&self, path: &Path) -> Path {
        let path = &self.through_exceptions(path);
        let crossings = self.crossings(path).into_iter().filter(|crossing| self.name(crossing.variable).is_some());
        let crossed: FxHashSet<usize> = crossings.flat_map(|crossing| crossing.stops).collect();
        let (mut stops, mut starts_unseen): (Vec<Stop>, _) = (Vec::new(), false);
        for (at, &stop) in path.stops.iter().enumerate() {
            match stop {
                Stop::Written(origin, _) if self.is_made_up(origin) => {}
                Stop::Written(..) => stops.push(stop),
                Stop::Step { why, .. } if why.is_silent() && !crossed.contains(&at) => {}
                // The type that `def c <- m` gives to `m` matters only to an error that ends there.
                Stop::Step { why: Why { reason: Reason::Ascribed, site, .. }, .. }
                    if self.run_definition(Origin::Annotation(site)).is_some()
                        && path.limit_origin() != Some(Origin::Annotation(site)) => {}
                Stop::Step { why, .. } if self.is_built_in(why.site) => {
                    starts_unseen |= stops.is_empty();
                    if let Some(Stop::Step { unseen, .. }) = stops.last_mut() {
                        *unseen = Unseen::of(why).max(*unseen);
                    }
                }
                Stop::Step { why, depth, entering, unseen } => {
                    let comparison = std::mem::take(&mut starts_unseen).then(|| self.comparison_before(why)).flatten();
                    stops.extend(comparison.map(|why| Stop::Step { why, depth, entering, unseen }));
                    let repeats = |why: &Why| why.reason == Reason::Part && self.is_same_pattern(*why, stops.last());
                    let why = self.as_written(why).filter(|why| !repeats(why));
                    stops.extend(why.map(|why| Stop::Step { why, depth, entering, unseen }));
                }
            }
        }
        let written = |end: &Option<End>| end.clone().filter(|end| !self.is_built_in_origin(end.written.origin));
        Path { source: written(&path.source), stops, limit: written(&path.limit), ..*path }
    }

    /// The step that the user would know `why` as, if any.
    fn as_written(&self, why: Why) -> Option<Why> {
        let made_up_callee = self.called(why.site).filter(|&callee| self.terms.binder(callee).generated);
        match (why.reason, made_up_callee) {
            (Reason::Argument, _) if self.is_comparison(why.site) => {
                Some(Reason::Operand.at(self.whole_call(why.site)))
            }
            // A loop, or an arm that several patterns share.
            (Reason::Argument | Reason::CallUnder | Reason::WhichFunction, Some(_)) => None,
            (Reason::Returned, _) => {
                self.index.names.get(&why.site).is_none_or(|&name| !self.terms.binder(name).generated).then_some(why)
            }
            // The shape that a value is given before its contract is checked.
            (Reason::Ascribed, _) if self.is_before_check(why.site) => None,
            // The step that gave a built-in function the secret stands for its handing that to a function of the user's.
            (Reason::Argument, None) if why.aspect == Aspect::Parameter && self.calls_a_built_in(why.site) => None,
            (Reason::Part | Reason::Filled, _) if self.is_copied_field(why.site) => None,
            _ => Some(why),
        }
    }

    fn is_before_check(&self, ascription: Expr) -> bool {
        let is_unwritten = |value: &Expr| self.terms.span(*value) == self.terms.span(ascription);
        self.index.names.get(&ascription).is_some_and(|&name| self.terms.binder(name).generated)
            && self.terms.children(ascription).iter().all(is_unwritten)
    }

    /// Whether `call` stands for `==` on compound data, which calls a function that was made for the type.
    fn is_comparison(&self, call: Expr) -> bool {
        self.called(call).is_some_and(|callee| self.terms.binder(callee).generated) && self.calls_a_built_in(call)
    }

    /// The `==` that read a secret field and gave `next` its value, if only one can have.
    fn comparison_before(&self, next: Why) -> Option<Why> {
        const MOST_READ: usize = 256;
        let operand = self.terms.children(next.site).first().copied().filter(|_| self.is_branch(next.site));
        let inside = self.terms.descendants(self.value_at(next).or(operand).unwrap_or(next.site)).take(MOST_READ);
        let mut calls = inside.filter(|&expr| self.is_comparison(expr) && self.whole_call(expr) == expr);
        calls.next().filter(|_| calls.next().is_none()).map(|call| Reason::Operand.at(call))
    }

    /// Whether `part` takes apart what the step before did. One pattern becomes a test for each of its levels.
    fn is_same_pattern(&self, part: Why, previous: Option<&Stop>) -> bool {
        let is_field = |why: Why| matches!(self.terms[why.site], Node::Field { .. });
        let previous = previous.and_then(Stop::why).filter(|why| why.reason == Reason::Part && !is_field(*why));
        !is_field(part) && previous.is_some_and(|why| self.terms.span(why.site) == self.terms.span(part.site))
    }

    /// Whether `expr` reads a field only for `{ e with … }` to keep it.
    fn is_copied_field(&self, expr: Expr) -> bool {
        let Node::Field { record, .. } = self.terms[expr] else { return false };
        matches!(self.terms[record], Node::Var(binder) if self.terms.binder(binder).generated)
            && self.index.parent(expr).is_some_and(|parent| matches!(self.terms[parent], Node::Construct { .. }))
    }

    /// The variable at the head of `call`, if that is a call.
    fn called(&self, call: Expr) -> Option<Binder> {
        let head = self.head(call);
        if let Node::Var(binder) = self.terms[head] { (head != call).then_some(binder) } else { None }
    }

    /// The call with all its arguments that `expr` is the start of.
    pub(super) fn whole_call(&self, expr: Expr) -> Expr {
        let applies = |parent: Expr, expr| matches!(self.terms[parent], Node::App(function, _) if function == expr);
        let call = |&expr: &Expr| self.index.parent(expr).filter(|&parent| applies(parent, expr));
        std::iter::successors(Some(expr), call).last().unwrap_or(expr)
    }

    pub(super) fn calls_a_built_in(&self, call: Expr) -> bool {
        self.called(call).is_some_and(|callee| self.sources.is_built_in(self.terms.binder(callee).span))
    }

    pub(super) fn is_built_in(&self, expr: Expr) -> bool {
        self.sources.is_built_in(self.terms.span(expr))
    }

    fn is_built_in_origin(&self, origin: Origin) -> bool {
        self.sources.is_built_in(self.span_of(origin))
    }

    /// Whether the user did not write this label, and so cannot change it.
    pub(super) fn is_made_up(&self, origin: Origin) -> bool {
        self.is_built_in_origin(origin) || self.run_definition(origin).is_some()
    }

    /// The `c` of the `def c <- m` that this label stands for. Its `m` is given a type that ends at `bot`.
    pub(super) fn run_definition(&self, origin: Origin) -> Option<Binder> {
        let Origin::Annotation(expr) = origin else { return None };
        let Node::Ascribe(computation, _) = self.terms[expr] else { return None };
        let &name = self.index.names.get(&expr)?;
        let is_bare = self.terms.span(expr) == self.terms.span(computation) && !self.sources.files().is_empty();
        (is_bare && self.index.definition(name) == Some(Definition::Bind(expr))).then_some(name)
    }

    /// The `c` of a `def c <- m`, if `path` is stopped by where `m` must end, and not by the type written for `c`.
    pub(super) fn unfinished_run(&self, path: &Path) -> Option<Binder> {
        let limit = path.limit.as_ref()?;
        self.run_definition(limit.written.origin)
            .filter(|_| limit.part.as_ref().is_none_or(|part| part.turns.is_empty()))
    }
}

impl Unseen {
    fn of(why: Why) -> Self {
        match why.reason {
            Reason::Stored | Reason::Initial | Reason::WriteUnder => Self::Writes,
            _ if why.is_control() => Self::Branches,
            _ => Self::Passes,
        }
    }
}
