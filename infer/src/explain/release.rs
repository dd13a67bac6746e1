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
        for finding in real {
            // A decision tells less than the value that it is made from, or than one that is made from it.
            let choices: [fn(&Narrator<'_>, &Path) -> Option<Expr>; 2] =
                [|it, path| it.decision(path), |it, path| it.last_value(path)];
            if let Some(offer) = choices.into_iter().find_map(|choose| self.releases(narrator, finding, choose)) {
                return finding.cures.push(Cure::Release(offer));
            }
        }
    }

    /// Releases what `choose` picks from one path after another, until none arrives and nothing new is wrong.
    fn releases(
        &mut self,
        narrator: &mut Narrator<'_>,
        finding: &Finding,
        choose: fn(&Narrator<'_>, &Path) -> Option<Expr>,
    ) -> Option<Offer> {
        let (mut path, label) = (finding.path.clone(), finding.path.upper);
        let arriving = narrator.store.join_all(finding.arriving.clone());
        let kinds = narrator.kinds_to_lower(arriving, label);
        if kinds.is_empty() || path.source.is_none() || path.starts_at_a_pc() {
            return None;
        }
        let raised = kinds.iter().fold(label, |raised, &kind| {
            let authority = narrator.store.authority(kind);
            narrator.store.join(raised, authority)
        });
        let (mut values, mut suppositions) = (Vec::new(), Vec::new());
        while values.len() < MOST_CHANGES {
            let value = choose(narrator, &path).filter(|&it| !values.contains(&it) && narrator.may_release(it))?;
            let user = if narrator.calculus.is_monadic() { Some(narrator.user(value)?) } else { None };
            values.push(value);
            suppositions.push(Supposition::Released(SupposedRelease { value, user, label, raised }));
            let errors = self.errors(narrator, &suppositions)?;
            let Some(left) = errors.get(&finding.sink) else {
                return errors.keys().all(|sink| self.sinks.contains(sink)).then_some(Offer { values, kinds, label });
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

    /// The last term of the user's that `path` hands on.
    fn last_value(&self, path: &Path) -> Option<Expr> {
        let path = self.visible(path);
        let handed = path.steps().rev().map_while(|why| self.value_at(why).filter(|_| why.aspect == Aspect::Value));
        self.offending_part(&path).into_iter().chain(handed).find(|&value| self.may_release(value))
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
