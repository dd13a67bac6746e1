//! How a sink depends on a secret. In CG and SLIO* it may not at all, and only come after an `unlabel`: label creep.

use flowgrain_kernel::store::{Label, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Event, Expr, Node};
use flowgrain_surface::roles::Role;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Narrator;
use super::index::{Definition, definitions};
use super::path::{Path, Stop};
use crate::why::{Aspect, Origin, Reason, Why};

/// From the most direct to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    Data,
    Control,
    /// Only the current label carries it.
    Creep,
}

/// An `unlabel` whose raised label could fall back before it does harm.
#[derive(Clone, Copy, Debug)]
pub struct Creep {
    pub unlabel: Expr,
    /// The first computation of the `bind` that `toLabeled` should enclose.
    pub computation: Expr,
    /// Whether the program's result uses what was read, and has room for it under a label.
    pub is_returned: bool,
}

/// A `bind` that hands the label of an `unlabel` on to the computation that it harms.
pub struct Carrier {
    pub unlabel: Expr,
    /// The first computation of the `bind`.
    computation: Expr,
    pub dependence: Dependence,
    /// The later one that is harmed, and the variables that depend on the `bind`.
    pub harmed: Expr,
    secret: FxHashSet<Binder>,
    /// The write inside `harmed`, or the use there of the function that makes it.
    pub effect: Option<Expr>,
    /// The branch on what was read that decides whether `harmed` runs, or has its effect.
    pub branch: Option<Expr>,
    /// Where an exception that depends on what was read would skip `harmed`, or be caught by it.
    pub passage: Option<Expr>,
}

impl Narrator<'_> {
    pub(super) fn dependence(&self, path: &Path) -> Dependence {
        let carried = self.carriers(path).into_iter().map(|carrier| carrier.dependence).max();
        let branches = !self.calculus.is_monadic() && path.steps().any(|why| why.is_control());
        carried.unwrap_or(if branches { Dependence::Control } else { Dependence::Data })
    }

    /// The first place on `path` where `toLabeled` would stop the label.
    pub(super) fn creep(&self, path: &Path) -> Option<Creep> {
        let (carriers, last) = (self.carriers(path), path.steps().rfind(|why| why.reason == Reason::Unlabel)?.site);
        let policy = self.output.filter(|_| matches!(path.limit_origin(), Some(Origin::Output(_))));
        let policy = policy.filter(|_| path.ends_at_a_current_label()).map(|output| output.ty);
        let creep =
            |&Carrier { unlabel, computation, .. }: &_, is_returned| Creep { unlabel, computation, is_returned };
        let unused = carriers.iter().find(|carrier| carrier.dependence == Dependence::Creep);
        unused.map(|carrier| creep(carrier, false)).or_else(|| {
            let carrier = carriers.last().filter(|carrier| carrier.unlabel == last)?;
            self.has_room(policy?, carrier, path.lower).then(|| creep(carrier, true))
        })
    }

    /// The carriers on `path`, in its order.
    pub(super) fn carriers(&self, path: &Path) -> Vec<Carrier> {
        let is = |stop: &Stop, reasons: &[Reason]| stop.why().is_some_and(|why| reasons.contains(&why.reason));
        let mut carriers = Vec::new();
        for run in path.stops.chunk_by(|_, next| !is(next, &[Reason::Unlabel])) {
            let Stop::Step { why: Why { reason: Reason::Unlabel, site: unlabel, .. }, depth, .. } = run[0] else {
                continue;
            };
            let (carried, after) =
                run.split_at(run.iter().take_while(|it| !is(it, &[Reason::Boxed, Reason::WriteUnder])).count());
            // A function may write to any cell, so the write that matters is known by the call that gives it this one.
            let steps = after.iter().filter_map(Stop::why).filter(|why| !why.is_silent());
            let write = steps.take_while(|why| {
                why.reason == Reason::WriteUnder || (why.reason, why.aspect) == (Reason::Argument, Aspect::Cell)
            });
            let Some(writers) = write.last().map_or(Some(FxHashSet::default()), |why| self.runners(why.site)) else {
                break;
            };
            // SLIO* hands the label down through every later `bind`, even inside the computations that those run.
            let (mut lowest, mut shared, mut later) = (depth, 0_u32, FxHashSet::default());
            for &stop in carried {
                let Stop::Step { why, depth, .. } = stop else { continue };
                if why.reason == Reason::Shared {
                    shared = if why.aspect == Aspect::Value { shared.saturating_sub(1) } else { shared + 1 };
                }
                lowest = lowest.min(depth);
                if why.reason == Reason::Then
                    && (depth, shared) == (lowest, 0)
                    && !later.contains(&why.site)
                    && !self.is_built_in(why.site)
                {
                    carriers.extend(self.carrier(unlabel, why.site, &writers, &mut later));
                }
            }
        }
        carriers
    }

    /// The carrier of each `unlabel` that is nearest to the harm. The `raise` that it tells of may lie in an earlier one.
    pub(super) fn last_carriers(&self, carriers: Vec<Carrier>) -> FxHashMap<Expr, Carrier> {
        let (mut last, mut raising) = (FxHashMap::default(), FxHashMap::default());
        for mut carrier in carriers {
            let branch = carrier.branch.unwrap_or(carrier.harmed);
            let is_decided = |&subject: &Expr| self.mentions(subject, &carrier.secret) == Some(true);
            if self.shaped.role(branch).is_none()
                && self.raiser(branch).is_some()
                && self.terms.children(branch).first().is_some_and(is_decided)
            {
                raising.entry(carrier.unlabel).or_insert(branch);
            }
            carrier.branch = carrier.passage.and(raising.get(&carrier.unlabel).copied()).or(carrier.branch);
            last.insert(carrier.unlabel, carrier);
        }
        last
    }

    /// Of the computations after `bind` that are among `writers`, the one that depends on it most is harmed. If there is
    /// none, the last is. `binds` gains every later `bind`.
    fn carrier(
        &self,
        unlabel: Expr,
        bind: Expr,
        writers: &FxHashSet<Expr>,
        binds: &mut FxHashSet<Expr>,
    ) -> Option<Carrier> {
        let Node::Bind { binder, value: computation, body: mut rest } = self.terms[bind] else { return None };
        self.room.get().checked_sub(1)?;
        binds.extend(self.terms.descendants(rest).filter(|&expr| matches!(self.terms[expr], Node::Bind { .. })));
        let (mut secret, mut worst): (FxHashSet<Binder>, Option<(Dependence, Expr)>) =
            ([binder].into_iter().collect(), None);
        let (mut branch, mut passage) = (None, None);
        loop {
            if let (Some(Role::Skip), Node::Case { subject, left, on_left, .. }) =
                (self.shaped.role(rest), self.terms[rest])
            {
                if self.mentions(subject, &secret)? {
                    passage = passage.or(worst.is_none().then_some(rest));
                    secret.insert(left);
                }
                rest = on_left;
                continue;
            }
            let defined = definitions(self.terms, rest);
            let links = defined
                .iter()
                .filter_map(|&(binder, it)| Some((Some(binder), it.value()?, matches!(it, Definition::Bind(_)))));
            for (binder, link, is_run) in links.chain(defined.is_empty().then_some((None, rest, true))) {
                let depends = self.mentions(link, &secret)?;
                if is_run && writers.contains(&link) || binder.is_none() && worst.is_none() {
                    let dependence = match depends {
                        false if passage.is_some() => Dependence::Control,
                        false => Dependence::Creep,
                        true if self.only_tests(link, &secret)? => Dependence::Control,
                        true => Dependence::Data,
                    };
                    worst = worst.filter(|&(earlier, _)| earlier <= dependence).or(Some((dependence, link)));
                }
                secret.extend(binder.filter(|_| depends));
                branch = if depends && passage.is_none() && self.is_branch(link) { Some(link) } else { branch };
            }
            let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = self.terms[rest]
            else {
                break;
            };
            rest = body;
        }
        let (dependence, harmed) = worst?;
        let inner = |&expr: &Expr| self.terms.children(expr).into_iter().find(|child| writers.contains(child));
        let effect = std::iter::successors(writers.contains(&harmed).then_some(harmed), inner).last();
        if self.shaped.role(harmed) == Some(Role::Handle) && self.is_branch(harmed) {
            passage = passage.or(Some(harmed));
        }
        let branch = if passage.is_some() { branch.filter(|&it| it != harmed) } else { Some(harmed) };
        let [branch, passage] = [branch, passage].map(|it| it.filter(|_| dependence == Dependence::Control));
        Some(Carrier { unlabel, computation, dependence, harmed, secret, effect, branch, passage })
    }

    /// Where the harmed computation first uses a variable that depends on what was read.
    pub(super) fn first_use(&self, carrier: &Carrier) -> Option<Expr> {
        let is_secret = |&expr: &Expr| matches!(self.terms[expr], Node::Var(used) if carrier.secret.contains(&used));
        self.terms.descendants(carrier.harmed).find(is_secret)
    }

    /// Whether `expr` uses one of `variables`. `None` once too much has been read.
    pub(super) fn mentions(&self, expr: Expr, variables: &FxHashSet<Binder>) -> Option<bool> {
        let mut found = false;
        for inner in self.terms.descendants(expr) {
            self.room.set(self.room.get().checked_sub(1)?);
            found |= matches!(self.terms[inner], Node::Var(used) if variables.contains(&used));
        }
        Some(found)
    }

    /// Whether `expr` is a branch that uses `variables` only to choose an arm.
    fn only_tests(&self, expr: Expr, variables: &FxHashSet<Binder>) -> Option<bool> {
        let arms = self.arms(expr);
        // What an arm binds comes from the subject, but a `try` only tests it, or passes it on.
        let is_try = self.shaped.role(expr) == Some(Role::Handle);
        let mut variables = variables.clone();
        self.terms.for_each_event(self.terms[expr], |event| {
            if let (Event::Bind(binder), false) = (event, is_try) {
                variables.insert(binder);
            }
        });
        arms.iter().try_fold(!arms.is_empty(), |only, &arm| Some(only && !self.mentions(arm, &variables)?))
    }

    /// Whether each part of the result that uses the secret stands where `policy` has a `Labeled` for `label`.
    fn has_room(&self, policy: Type, carrier: &Carrier, label: Label) -> bool {
        let store = &*self.store;
        let fits = |own| store.element(label).zip(store.element(own)).is_some_and(|(a, b)| store.lattice().leq(a, b));
        let mut pending = vec![(carrier.harmed, policy)];
        while let Some((expr, ty)) = pending.pop() {
            let Some(depends) = self.mentions(expr, &carrier.secret) else { return false };
            let node = self.terms[expr];
            if !depends || store.as_labeled(ty).is_some_and(|(own, _)| fits(own)) {
            } else if let TypeNode::Monad { value, .. } = store.ty(ty) {
                pending.push((if let Node::Ret(result) = node { result } else { expr }, value));
            } else if let TypeNode::Pair(first, second) = store.ty(ty) {
                let (left, right) = if let Node::Pair(left, right) = node { (left, right) } else { (expr, expr) };
                pending.extend([(left, first), (right, second)]);
            } else {
                return false;
            }
        }
        true
    }
}
