//! A flow through an exception, told in terms of `raise` and `try`. Labels are inferred after those have become sums.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::Constructor;
use flowgrain_kernel::term::{Expr, Node};
use flowgrain_surface::roles::Role;

use super::Narrator;
use super::path::{Path, Stop};
use super::phrase::Story;
use super::quote::listed;
use crate::why::{Aspect, Reason, Why};

/// The most exceptions that a step names.
const MOST_NAMED: usize = 3;

impl Narrator<'_> {
    /// `path` without the steps that only hand an exception on, and with one for each `raise` that it decides.
    pub(super) fn through_exceptions(&self, path: &Path) -> Path {
        // From the end, since it is what comes next that shows a step to be about an exception and not a result.
        let (mut stops, mut in_flight): (Vec<Stop>, _) = (Vec::new(), false);
        for &stop in path.stops.iter().rev() {
            let Some(why) = stop.why().filter(|why| !why.is_silent()) else {
                stops.push(stop);
                continue;
            };
            if self.only_hands_on(why, in_flight) {
                continue;
            }
            if in_flight && why.aspect == Aspect::Value && self.passes_a_function(why) {
                let next = stops.iter().filter_map(Stop::why).rfind(|next| !next.is_silent());
                if next.is_some_and(|next| self.is_built_in(next.site)) {
                    stops.push(stop.telling(Reason::Interrupted.at(self.whole_call(why.site))));
                }
                continue;
            }
            match (in_flight && why.reason == Reason::Chosen).then(|| self.raiser(why.site)).flatten() {
                Some(raiser) => {
                    stops.extend([Reason::Raised.at(raiser), Reason::Branch.at(why.site)].map(|why| stop.telling(why)))
                }
                None => stops.push(stop),
            }
            in_flight = match (why.reason, self.shaped.role(why.site)) {
                (Reason::Branch | Reason::Chosen, Some(Role::Skip | Role::Handle)) => true,
                (Reason::Branch | Reason::Chosen | Reason::Part, _) => self.catches(why.site),
                _ => false,
            };
        }
        stops.reverse();
        Path { source: path.source.clone(), stops, limit: path.limit.clone(), ..*path }
    }

    fn only_hands_on(&self, why: Why, in_flight: bool) -> bool {
        use Reason::{Branch, Chosen, MadeUnder, Named, Part, Returned};
        match (why.reason, self.shaped.role(why.site)) {
            (Branch | Chosen | Part | MadeUnder | Returned, Some(Role::Return | Role::PassOn | Role::Unwrap))
            | (Chosen | Part | MadeUnder, Some(Role::Skip))
            | (Part, Some(Role::Handle)) => true,
            (Chosen, Some(Role::Handle)) | (Returned | Named, _) => in_flight,
            _ => false,
        }
    }

    /// Whether `expr` is the test of which exception a `try` has caught.
    fn catches(&self, expr: Expr) -> bool {
        let Node::Match { arms, .. } = self.terms[expr] else { return false };
        let first = self.terms.arms(arms).first().and_then(|arm| arm.constructor);
        first.is_some_and(|constructor| Some(constructor.data) == self.effects.exceptions)
    }

    /// Whether `branch` is one of the tests that the patterns of a `try` became. What they test has the span of the `try`.
    pub(super) fn chooses_an_arm(&self, branch: Expr) -> bool {
        const MOST_NESTED: usize = 64;
        let subject =
            self.terms.children(branch).first().filter(|_| self.is_branch(branch)).map(|&it| self.terms.span(it));
        let around = std::iter::successors(self.index.parent(branch), |&expr| self.index.parent(expr));
        let handle = around.take(MOST_NESTED).find(|&expr| self.shaped.role(expr) == Some(Role::Handle));
        handle.is_some_and(|handle| Some(self.terms.span(handle)) == subject)
    }

    /// Whether `why` would only say that a branch may raise, just after the `raise` in it was shown.
    pub(super) fn restates_a_raise(&self, why: Why, previous: Option<Why>) -> bool {
        let subject = self.what_may_raise(why.site).filter(|&subject| self.is_branch(subject));
        let raise = previous.filter(|previous| previous.reason == Reason::Raised);
        (why.reason, self.shaped.role(why.site)) == (Reason::Branch, Some(Role::Skip))
            && subject.zip(raise).is_some_and(|(subject, raise)| self.lies_in(raise.site, self.terms.span(subject)))
    }

    /// The first `raise` in the arms of `branch`, or else the first call there that may raise.
    pub(super) fn raiser(&self, branch: Expr) -> Option<Expr> {
        let (mut pending, mut call) = (self.arms(branch), None);
        pending.reverse();
        while let Some(expr) = pending.pop() {
            self.room.set(self.room.get().checked_sub(1)?);
            match self.shaped.role(expr) {
                Some(Role::Raise) => return Some(expr),
                Some(Role::Call) => call = call.or(Some(expr)),
                // What the body of a `try` raises may be caught there.
                Some(Role::Handle) => pending.extend(self.arms(expr)),
                _ if matches!(self.terms[expr], Node::Lam { .. }) => {}
                _ => pending.extend(self.terms.children(expr).into_iter().rev()),
            }
        }
        call
    }

    /// What `expr` may raise, in words.
    fn exceptions_of(&self, expr: Expr) -> String {
        let name = |&exception: &Constructor| format!("`{}`", self.store.text(self.store.data()[exception].name));
        let names: Vec<String> = self.shaped.raised(expr).iter().map(name).collect();
        let names = listed(&names).filter(|_| names.len() <= MOST_NAMED);
        names.map_or("an exception".to_owned(), |names| names.replace("` and `", "` or `"))
    }

    /// The words for a step that is about an exception, or that comes straight after one.
    pub(super) fn exception_phrase(&self, why: Why, story: &Story) -> Option<String> {
        let (Why { site, reason, aspect }, secret) = (why, &story.secret);
        let previous = story.previous.map(|previous| (previous.reason, self.shaped.role(previous.site)));
        let effect = || match reason {
            Reason::CallUnder => Some(format!("call of {}", self.callee(site))),
            Reason::WriteUnder => Some(self.effect(site)),
            Reason::Branch | Reason::Chosen => None,
            _ => (aspect == Aspect::Effect).then(|| "call".to_owned()),
        };
        Some(match (reason, self.shaped.role(site)) {
            (Reason::Raised | Reason::MadeUnder, Some(Role::Raise)) => format!("so this `raise` depends on {secret}"),
            (Reason::Raised, _) => {
                format!("so this call, which may raise {}, depends on {secret}", self.exceptions_of(site))
            }
            (Reason::Interrupted, _) => format!("the exception would cut {} short", self.callee(site)),
            (Reason::Branch, Some(Role::Skip)) => self.may_raise(site)?,
            (Reason::Branch, Some(Role::Handle)) if self.calculus.is_monadic() => {
                format!("catching does not lower the current label, so the arms of this `try` run at {}", story.label)
            }
            (Reason::Branch, Some(Role::Handle)) => {
                format!("so whether this `try` catches anything depends on {secret}")
            }
            (Reason::Chosen, Some(Role::Handle)) => format!("so the result of this `try` depends on {secret}"),
            (Reason::Branch | Reason::Chosen, _) if self.chooses_an_arm(site) => {
                format!("which arm of this `try` runs depends on {secret}")
            }
            (Reason::Part, _) if self.catches(site) => "it is caught here, with its label".to_owned(),
            _ => match previous? {
                (Reason::Branch, Some(Role::Skip)) if reason == Reason::MadeUnder => {
                    "this later value is made only if nothing is raised, and FG⁻ protects every value at the pc"
                        .to_owned()
                }
                (Reason::Branch, Some(Role::Handle)) if reason == Reason::MadeUnder => {
                    "this value is made under that, and FG⁻ protects every value at the pc".to_owned()
                }
                (Reason::Interrupted, _) if aspect == Aspect::Effect => {
                    "so later calls of this may not happen".to_owned()
                }
                (Reason::Branch, Some(Role::Skip)) => format!("so this later {} may not happen", effect()?),
                (Reason::Branch, Some(Role::Handle)) => format!("this {} happens only if it does", effect()?),
                _ => return None,
            },
        })
    }

    /// The term whose exception `skip` passes on. In CG and SLIO* a `bind` runs it first.
    fn what_may_raise(&self, skip: Expr) -> Option<Expr> {
        let tester = if self.calculus.is_monadic() { self.index.parent(skip)? } else { skip };
        self.terms.children(tester).first().copied()
    }

    /// The words for `skip`, which passes an exception on in place of running what follows.
    fn may_raise(&self, skip: Expr) -> Option<String> {
        let subject = self.what_may_raise(skip)?;
        let text = self.excerpt(self.terms.span(skip)).filter(|_| !self.is_branch(subject));
        let text = text.map_or("this".to_owned(), |text| format!("`{text}`"));
        Some(format!("{text} may raise {}, and skip what follows", self.exceptions_of(subject)))
    }

    /// Where a step at `branch` is drawn, if that stands for a `try` or for what may raise.
    pub(super) fn exception_span(&self, branch: Expr) -> Option<Span> {
        let span = self.terms.span(branch);
        let keyword = Span::new(span.start(), span.end().min(span.start() + "try".len() as u32));
        let role = self.shaped.role(branch);
        if role == Some(Role::Handle) || self.chooses_an_arm(branch) {
            return Some(if self.sources.text(keyword) == Some("try") { keyword } else { span });
        }
        role.map(|_| span)
    }

    /// Whether it is an exception that decides the effect at the end of `path`.
    pub(super) fn is_decided_by_a_raise(&self, path: &Path) -> bool {
        let by_exception = |why: Why| match why.reason {
            Reason::Branch => matches!(self.shaped.role(why.site), Some(Role::Skip | Role::Handle)),
            reason => reason == Reason::Interrupted,
        };
        let mut decisions = path.steps().filter(|why| matches!(why.reason, Reason::Branch | Reason::Interrupted));
        decisions.next_back().is_some_and(by_exception)
            || self.carriers(path).last().is_some_and(|it| it.passage.is_some())
    }

    /// The term that the user wrote for the normal result of `expr`, if that is one that passes exceptions along.
    pub(super) fn normal_result(&self, expr: Expr) -> Option<Expr> {
        let children = self.terms.children(expr);
        match (self.shaped.role(expr)?, self.terms[expr]) {
            (Role::Skip, Node::Case { on_left, .. }) => Some(on_left),
            (Role::Return, Node::Inject { .. }) | (Role::Unwrap, Node::Case { .. }) => children.first().copied(),
            _ => None,
        }
    }
}
