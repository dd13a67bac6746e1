//! Where a release would cure an error. That is the last cure to offer, since it is the only one that gives a secret away.

use flowgrain_kernel::effects::ReleaseKind;
use flowgrain_kernel::store::{Label, Store, Type};
use flowgrain_kernel::term::{Expr, Node};

use super::Narrator;
use super::cure::{Cure, MOST_CHANGES, Trials};
use super::findings::Finding;
use super::path::{Path, Stop, Unseen};
use super::quote::listed;
use crate::solver::{Solver, SupposedRelease, Supposition, Trace};
use crate::why::{Aspect, Reason};

/// How many of the values on a path are tried.
const MOST_PLACES: usize = 3;

/// Where on a path a release might go. A decision tells less than the value that it is made from, so it comes first.
#[derive(Clone, Copy)]
enum Place {
    Decision,
    /// The value that has this many after it.
    FromTheEnd(usize),
}

/// The terms to put in releases, and what those must be.
pub struct Offer {
    values: Vec<Expr>,
    kinds: Vec<ReleaseKind>,
    label: Label,
}

impl<T: Fn(&mut Store, Trace) -> Solver<'_>> Trials<T> {
    /// Adds a release to the cures of the first error in the text that one would cure.
    pub fn offer_a_release(&mut self, narrator: &mut Narrator<'_>, findings: &mut [Finding]) {
        // Where a flow is only incidental, there is nothing to tell on purpose.
        let is_incidental = |finding: &Finding| {
            matches!(finding.cures[..], [Cure::Restructure(..)]) || !narrator.crossings(&finding.path).is_empty()
        };
        let mut real: Vec<_> = findings.iter_mut().filter(|finding| !is_incidental(finding)).collect();
        real.sort_by_key(|finding| narrator.terms.span(finding.sink.0.unwrap_or(finding.path.site)).start());
        self.allowed += self.allowed / 2;
        for finding in real {
            let (arriving, upper) = (narrator.store.join_all(finding.arriving.clone()), finding.path.upper);
            let kinds = narrator.kinds_to_lower(arriving, upper);
            if kinds.is_empty() || finding.path.source.is_none() || finding.path.starts_at_a_pc() {
                continue;
            }
            // The higher result releases less, but other uses of the value may need the lower.
            let labels = [upper, narrator.store.meet(arriving, upper)];
            let places = [Place::Decision].into_iter().chain((0..MOST_PLACES).map(Place::FromTheEnd));
            let mut offers = places.flat_map(|place| labels.map(|label| (place, label)));
            let offer = offers.find_map(|(place, label)| self.releases(narrator, finding, place, (&kinds, label)));
            if let Some(offer) = offer {
                return finding.cures.push(Cure::Release(offer));
            }
        }
    }

    /// Puts a release at `place` on one path after another, until none arrives and nothing new is wrong.
    fn releases(
        &mut self,
        narrator: &mut Narrator<'_>,
        finding: &Finding,
        place: Place,
        (kinds, label): (&[ReleaseKind], Label),
    ) -> Option<Offer> {
        let raised = kinds.iter().fold(label, |raised, &kind| {
            let authority = narrator.store.authority(kind);
            narrator.store.join(raised, authority)
        });
        let (mut path, mut values, mut suppositions) = (finding.path.clone(), Vec::new(), Vec::new());
        while values.len() < MOST_CHANGES {
            let value = match place {
                Place::Decision => narrator.decision(&path),
                Place::FromTheEnd(count) => narrator.handed_on(&path).get(count).copied(),
            };
            let value = value.filter(|&it| !values.contains(&it) && narrator.may_release(it))?;
            let user = if narrator.calculus.is_monadic() { Some(narrator.user(value)?) } else { None };
            values.push(value);
            suppositions.push(Supposition::Released(SupposedRelease { value, user, label, raised }));
            let errors = self.errors(narrator, &suppositions)?;
            let Some(left) = errors.get(&finding.sink) else {
                return errors.keys().all(|sink| self.sinks.contains(sink)).then_some(Offer {
                    values,
                    kinds: kinds.to_vec(),
                    label,
                });
            };
            path = left.paths.first()?.clone();
        }
        None
    }
}

impl Narrator<'_> {
    /// The kinds of release that it takes to get from `lower` to `upper`. None, if either has a variable.
    pub(super) fn kinds_to_lower(&self, lower: Label, upper: Label) -> Vec<ReleaseKind> {
        let Some((lower, upper)) = self.store.element(lower).zip(self.store.element(upper)) else { return Vec::new() };
        let lattice = self.store.lattice();
        let is_needed = |kind: &ReleaseKind| {
            let own = lattice.top_in(|factor| factor.is_integrity() == (*kind == ReleaseKind::Endorse));
            !lattice.leq(&lattice.meet(lower, &own), upper)
        };
        [ReleaseKind::Declassify, ReleaseKind::Endorse].into_iter().filter(is_needed).collect()
    }

    /// The first term on `path` that decides something: a comparison, or what a branch tests. In CG and SLIO* only a
    /// `Labeled` value can be released, so it is what the last `unlabel` opens.
    fn decision(&self, path: &Path) -> Option<Expr> {
        let path = self.visible(path);
        if self.calculus.is_monadic() {
            let opened = path.steps().rfind(|why| why.reason == Reason::Unlabel)?;
            return self.terms.children(opened.site).first().copied();
        }
        path.stops.iter().find_map(|stop| {
            let &Stop::Step { why, unseen, .. } = stop else { return None };
            let decision = match why.reason {
                Reason::Operand => matches!(self.terms[why.site], Node::Binary(op, ..) if op.result() == Type::BOOL)
                    .then_some(why.site),
                Reason::Branch | Reason::Chosen if self.exception_span(why.site).is_none() => {
                    self.terms.children(why.site).first().copied()
                }
                Reason::Argument if unseen == Unseen::Branches && path.ends_at_an_effect() => self.value_at(why),
                _ => None,
            };
            decision.filter(|&decision| self.may_release(decision))
        })
    }

    /// The terms of the user's that `path` hands on, the last first.
    fn handed_on(&self, path: &Path) -> Vec<Expr> {
        let path = self.visible(path);
        let handed = path.steps().rev().filter(|why| why.aspect == Aspect::Value).filter_map(|why| self.value_at(why));
        let mut values: Vec<Expr> =
            self.offending_part(&path).into_iter().chain(handed).filter(|&it| self.may_release(it)).collect();
        values.dedup();
        values
    }

    /// Whether `value` is written in the file with the policy, which alone can call a release.
    fn may_release(&self, value: Expr) -> bool {
        let is_made_up = matches!(self.terms[value], Node::Var(it) if self.is_parameter(it) && self.name(it).is_none());
        !is_made_up && self.sources.file(self.terms.span(value)).is_none_or(|(file, _)| file.base == 0)
    }

    /// The computation that `value` is an operand of, or a part of one.
    fn user(&self, value: Expr) -> Option<Expr> {
        let mut around = std::iter::successors(self.index.parent(value), |&expr| self.index.parent(expr));
        let user =
            around.find(|&expr| !matches!(self.terms[expr], Node::Pair(..) | Node::Inject { .. } | Node::List(_)))?;
        let runs = matches!(
            self.terms[user],
            Node::Unlabel(_)
                | Node::Ret(_)
                | Node::Send { .. }
                | Node::Invoke { .. }
                | Node::Assign(..)
                | Node::New { .. }
        );
        runs.then_some(user)
    }

    pub(super) fn offer(&self, Offer { values, kinds, label }: &Offer) -> String {
        let describe = |&value: &Expr| {
            let span = self.terms.span(value);
            let line = self.sources.locate(span).map(|(source, span)| source.position(span.start()).line);
            let written = self.excerpt(span).map(|text| format!("`{text}`")).or_else(|| self.quote(value));
            written.unwrap_or_else(|| line.map_or("this value".to_owned(), |line| format!("the value on line {line}")))
        };
        let mut described: Vec<String> = values.iter().map(describe).collect();
        described.dedup();
        let (what, label) = (listed(&described).unwrap_or_default(), self.label(*label));
        let (meant, release) = match kinds[..] {
            [ReleaseKind::Declassify] => ("told", "a `declassify`"),
            [ReleaseKind::Endorse] => ("trusted", "an `endorse`"),
            _ => ("told and trusted", "a `declassify` and then an `endorse`"),
        };
        let (what, it, result) = match (self.calculus.is_monadic(), described.len()) {
            (true, _) => (format!("something of {what} is"), "that", format!("`Labeled {label} …`")),
            (false, 1) => (format!("{what} is"), "it", label),
            (false, _) => (format!("{what} are"), "each", label),
        };
        format!("if {what} meant to be {meant}, compute {it} in {release} whose result is {result}")
    }
}
