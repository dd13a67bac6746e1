//! The steps of a path: which are told, which share a line, and where each is drawn.

use flowgrain_kernel::Span;
use flowgrain_kernel::term::{Expr, Node};

use super::Narrator;
use super::path::{Path, Stop};
use super::phrase::{Phrase, Story};
use crate::why::{Aspect, Reason, Why};

impl Narrator<'_> {
    pub(super) fn steps(&self, path: &Path, story: &mut Story) -> Vec<(Span, String)> {
        let mut steps: Vec<(Span, String)> = Vec::new();
        // Whether the last step told starts with "which", and whether the next would if it could.
        let (mut relative, mut entered) = (false, false);
        for (at, &stop) in path.stops.iter().enumerate() {
            let why = match stop {
                Stop::Written(origin, label) => {
                    steps.push(self.source(origin, label));
                    steps.dedup_by(|later, earlier| later == earlier);
                    story.previous = None;
                    continue;
                }
                Stop::Step { why, entering } => {
                    entered |= entering;
                    why
                }
            };
            if self.goes_without_saying(why, path.stops.get(at + 1)) {
                continue;
            }
            let (span, previous) = (self.place(why), story.previous.map(|previous| previous.reason));
            let follows = story.previous.is_some_and(|previous| self.is_operand_of(previous.site, why));
            match (self.phrase(why, story), steps.last_mut()) {
                (Phrase::Verb { passive, active }, Some((_, told))) if follows && previous == Some(Reason::Operand) => {
                    let and = if relative {
                        active
                    } else if why.reason == Reason::Output {
                        format!("is {passive}")
                    } else {
                        passive
                    };
                    *told += &format!(", and {and}");
                }
                (Phrase::Verb { passive, .. }, Some((_, told)))
                    if follows && previous == Some(Reason::Read) && why.reason != Reason::Operand =>
                {
                    *told += &format!(
                        ", and {} {passive}",
                        if why.reason == Reason::Output { "is" } else { "its value is" }
                    );
                }
                (Phrase::Verb { passive, active }, _) => {
                    relative = entered && matches!(previous, Some(Reason::Argument));
                    steps.push((span, if relative { format!("which {active}") } else { format!("it is {passive}") }));
                }
                (Phrase::Sentence(sentence), _) => steps.push((span, sentence)),
            }
            (story.previous, entered) = (Some(why), false);
        }
        steps
    }

    /// Whether the step `why` acts on the very value that `operand` gives.
    fn is_operand_of(&self, operand: Expr, why: Why) -> bool {
        why.aspect == Aspect::Value && self.value_at(why) == Some(operand)
    }

    /// The term whose value a step moves.
    pub(super) fn value_at(&self, why: Why) -> Option<Expr> {
        let value = match (why.reason, self.terms[why.site]) {
            (Reason::Output, _) => why.site,
            (
                Reason::Returned,
                Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. },
            ) => body,
            (Reason::Argument | Reason::Stored, Node::App(_, value) | Node::Assign(_, value)) => value,
            (
                Reason::Initial | Reason::Named,
                Node::New { value, .. } | Node::Let { value, .. } | Node::Bind { value, .. },
            ) => value,
            (Reason::Ascribed, Node::Ascribe(value, _)) => value,
            (Reason::Ascribed, _) => why.site,
            _ => return None,
        };
        Some(self.result(value))
    }

    fn goes_without_saying(&self, why: Why, next: Option<&Stop>) -> bool {
        let next = if let Some(&Stop::Step { why, entering }) = next { Some((why, entering)) } else { None };
        let within = |next: Why| {
            let (inner, outer) = (self.terms.span(why.site), self.place(next));
            outer.start() <= inner.start() && inner.end() <= outer.end()
        };
        let is_loop =
            |expr| matches!(self.terms[self.head(expr)], Node::Var(binder) if self.terms.binder(binder).generated);
        match why.reason {
            Reason::Operand => next.is_some_and(|(next, _)| {
                matches!(next.reason, Reason::Operand | Reason::Branch | Reason::Chosen) && within(next)
            }),
            Reason::CallUnder => is_loop(why.site),
            Reason::Named => {
                matches!(self.terms[why.site], Node::Let { binder, .. } | Node::Bind { binder, .. } if self.name(binder).is_none())
            }
            Reason::Start => next.is_some_and(|(_, entering)| !entering),
            Reason::Then => next.is_some(),
            Reason::MadeUnder => next.is_some_and(|(next, _)| next.reason == Reason::MadeUnder),
            _ => false,
        }
    }

    /// Where a step is drawn.
    pub(super) fn place(&self, why: Why) -> Span {
        let expr = match (why.reason, self.terms[why.site]) {
            (
                Reason::Branch | Reason::Chosen | Reason::Part,
                Node::If { .. } | Node::Case { .. } | Node::ListCase { .. },
            ) => {
                return self.test(why.site).0;
            }
            (Reason::Named, Node::Let { binder, .. } | Node::Bind { binder, .. }) => {
                return self.terms.binder(binder).span;
            }
            (Reason::Then, Node::Bind { value, .. }) => value,
            (Reason::Start, Node::Bind { body, .. }) => match self.terms[crate::shape::last_of(self.terms, body)] {
                Node::Bind { value, .. } => value,
                _ => self.result(body),
            },
            (Reason::Stored | Reason::Initial, _) => why.site,
            _ => self.value_at(why).unwrap_or(why.site),
        };
        self.terms.span(expr)
    }
}
