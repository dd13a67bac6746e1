//! Advice is tried before it is given: the program is typed again as if the advice had been followed.
//!
//! If the error is still there, what is left of it is the real flow, and that is drawn instead.

use std::rc::Rc;

use flowgrain_kernel::store::{Label, Store};
use flowgrain_kernel::term::{Expr, IfForm, Node};
use flowgrain_surface::roles::Role;
use flowgrain_syntax::locate::Slot;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Narrator;
use super::creep::{Creep, Dependence};
use super::findings::{Finding, Other};
use super::path::{Arrival, End, Path, Sink};
use super::release::Offer;
use super::search::{self, Outcome};
use super::sharing::Crossing;
use crate::solver::{Solver, Supposition, Trace};
use crate::why::{Origin, Reason, Why};

/// The most changes that one piece of advice asks for.
pub const MOST_CHANGES: usize = 4;
/// How many typings all trials may take, and how many flows those may have.
const MOST_TRIALS: usize = 32;
const MOST_FLOWS: usize = 300_000;
/// The same while a user is typing.
const MOST_URGENT_FLOWS: usize = 30_000;

pub enum Cure {
    /// Each of these `unlabel`s goes inside `toLabeled`, and each of these variables gets a parameter.
    Restructure(Vec<Creep>, Vec<Crossing>),
    /// This write, or this use of a function that writes, goes out of the reach of a branch or an `unlabel`.
    Move(Expr),
    /// The label at the end of the path becomes this higher one, or `_`.
    RaiseLimit(Label),
    /// The label at its start becomes this lower one.
    LowerSource(Label),
    /// These terms go in releases.
    Release(Offer),
}

type Arrivals = Rc<FxHashMap<Sink, Arrival>>;

pub struct Trials<T> {
    typed: T,
    /// The errors of the program as it is.
    pub(super) sinks: FxHashSet<Sink>,
    tried: FxHashMap<Vec<Supposition>, Option<Arrivals>>,
    pub(super) allowed: usize,
}

impl<T: Fn(&mut Store, Trace) -> Solver<'_>> Trials<T> {
    pub fn new(outcome: &Outcome, is_urgent: bool, typed: T) -> Self {
        let sinks = outcome.arrivals.iter().map(|arrival| arrival.sink).collect();
        let allowed = MOST_TRIALS.min(if is_urgent { MOST_URGENT_FLOWS } else { MOST_FLOWS } / outcome.flows.max(1));
        Self { typed, sinks, tried: FxHashMap::default(), allowed }
    }

    /// Each change that is known to cure `finding`. Its path may be replaced by a more direct one.
    pub fn cures(&mut self, narrator: &mut Narrator<'_>, finding: &mut Finding) -> Vec<Cure> {
        if let Some(cure) = self.restructure(narrator, finding) {
            return vec![cure];
        }
        let moved = self.move_effect(narrator, finding);
        let relabelled = self.lower_source(narrator, finding).or_else(|| self.raise_limit(narrator, finding));
        moved.into_iter().chain(relabelled).collect()
    }

    /// The errors that are left under `suppositions`, if that can be found out.
    pub(super) fn errors(&mut self, narrator: &mut Narrator<'_>, suppositions: &[Supposition]) -> Option<Arrivals> {
        if !self.tried.contains_key(suppositions) && self.tried.len() < self.allowed {
            let solver = (self.typed)(narrator.store, Trace::supposing(suppositions.to_vec()));
            let by_sink = |outcome: Outcome| outcome.arrivals.into_iter().map(|it| (it.sink, it)).collect();
            self.tried.insert(suppositions.to_vec(), search::run(solver, narrator.limits).map(by_sink).map(Rc::new));
        }
        self.tried.get(suppositions)?.clone()
    }

    /// Takes away one incidental flow after another, until none arrives or a real one is left.
    fn restructure(&mut self, narrator: &mut Narrator<'_>, finding: &mut Finding) -> Option<Cure> {
        let (mut creeps, mut crossings, mut suppositions) = (Vec::new(), Vec::new(), Vec::new());
        let mut path = finding.path.clone();
        for _ in 0..MOST_CHANGES {
            let crossing =
                narrator.crossings(&path).into_iter().rfind(|it| narrator.could_take_a_parameter(it.variable));
            if let Some(crossing) = crossing {
                suppositions.push(Supposition::Polymorphic(crossing.variable));
                crossings.push(crossing);
            } else if let Some(creep) = narrator.creep(&path) {
                suppositions.push(Supposition::Confined(creep.unlabel));
                creeps.push(creep);
            } else {
                finding.redraw(narrator, path);
                return None;
            }
            let errors = self.errors(narrator, &suppositions)?;
            let Some(left) = errors.get(&finding.sink) else { return Some(Cure::Restructure(creeps, crossings)) };
            path = narrator.most_direct_first(left.paths.clone()).into_iter().next()?.1;
        }
        None
    }

    fn move_effect(&mut self, narrator: &mut Narrator<'_>, finding: &Finding) -> Option<Cure> {
        let (decider, effect) = if narrator.calculus.is_monadic() {
            let carrier = narrator.carriers(&finding.path).pop().filter(|it| it.dependence != Dependence::Creep)?;
            (carrier.unlabel, carrier.effect?)
        } else {
            let steps: Vec<Why> = narrator.visible(&finding.path).steps().collect();
            let pair = steps.windows(2).rfind(|pair| {
                matches!((pair[0].reason, pair[1].reason), (Reason::Branch, Reason::CallUnder | Reason::WriteUnder))
            })?;
            // What a loop repeats cannot be taken out of it.
            let is_branch =
                matches!(narrator.terms[pair[0].site], Node::If { form: IfForm::If, .. } | Node::Match { .. });
            (is_branch || narrator.shaped.role(pair[0].site) == Some(Role::Skip))
                .then_some((pair[0].site, pair[1].site))?
        };
        let errors = self.errors(narrator, &[Supposition::Confined(decider)])?;
        (!errors.contains_key(&finding.sink)).then_some(Cure::Move(effect))
    }

    fn raise_limit(&mut self, narrator: &mut Narrator<'_>, finding: &Finding) -> Option<Cure> {
        let (path, limit) = (&finding.path, finding.path.limit.as_ref()?);
        let raised = finding.arriving.iter().fold(path.upper, |all, &label| narrator.store.join(all, label));
        let is_own = limit.part.as_ref().is_some_and(|part| part.slot == Slot::Own);
        let label = match limit.written.origin {
            // A label that the policy or a field spells out is meant, and it is the program that must change.
            origin @ (Origin::Output(_) | Origin::Field(..) | Origin::Channel(_) | Origin::Parameter(..)) => {
                let is_unwritten = is_own && narrator.locate(limit)?.label.is_none();
                let is_covariant = limit.part.as_ref()?.is_plainly_covariant()
                    && narrator.store.element(raised).is_some()
                    && matches!(origin, Origin::Output(_));
                (is_unwritten && (is_covariant || self.relabelling_cures(narrator, finding, limit, raised)))
                    .then_some(raised)
            }
            // With a higher result, a release would release less than it is there for.
            Origin::Result(_) | Origin::Raised(_) => None,
            // A parameter whose label is left to inference may have another at each call.
            Origin::Declared(binder) if is_own && narrator.is_parameter(binder) => {
                [Label::HOLE, raised].into_iter().find(|&label| self.relabelling_cures(narrator, finding, limit, label))
            }
            _ => self.relabelling_cures(narrator, finding, limit, raised).then_some(raised),
        };
        label.map(Cure::RaiseLimit)
    }

    fn lower_source(&mut self, narrator: &mut Narrator<'_>, finding: &Finding) -> Option<Cure> {
        let (path, source) = (&finding.path, finding.path.source.as_ref()?);
        if matches!(
            source.written.origin,
            Origin::Output(_) | Origin::Field(..) | Origin::Parameter(..) | Origin::Result(_)
        ) {
            return None;
        }
        let label = narrator.store.meet(path.lower, path.upper);
        self.relabelling_cures(narrator, finding, source, label).then_some(Cure::LowerSource(label))
    }

    /// Whether writing `label` at `end` takes the error away, and brings no new one.
    fn relabelling_cures(&mut self, narrator: &mut Narrator<'_>, finding: &Finding, end: &End, label: Label) -> bool {
        // An input's label says what is secret, and a variable may be out of scope where it would be written.
        if matches!(end.written.origin, Origin::Input(_) | Origin::Variable(_))
            || narrator.is_made_up(end.written.origin)
            || [label, finding.path.lower, finding.path.upper]
                .iter()
                .any(|&it| narrator.store.label_summary(it).has_variables())
        {
            return false;
        }
        let errors = self.errors(narrator, &[Supposition::Relabelled(end.written, label)]);
        errors.is_some_and(|errors| errors.keys().all(|sink| *sink != finding.sink && self.sinks.contains(sink)))
    }
}

impl Finding {
    /// Draws `path` instead, unless its secret has an error of its own.
    fn redraw(&mut self, narrator: &Narrator<'_>, path: Path) {
        let secret = path.secret().map(|(origin, _)| origin);
        if path.origin() == self.path.origin() {
            self.path = path;
        } else if let Some(at) = self.others.iter().position(|other| Some(other.origin) == secret) {
            let (dependence, before) = (Some(narrator.dependence(&self.path)), std::mem::replace(&mut self.path, path));
            self.others.splice(at..=at, before.secret().map(|(origin, label)| Other { origin, label, dependence }));
        }
    }
}
