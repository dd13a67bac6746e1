//! The way that one secret takes to a place that it must not reach.

use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::Expr;
use flowgrain_syntax::locate::Slot;

use super::part::Part;
use crate::solver::Written;
use crate::why::{Origin, Reason, Why};

#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// A label that the program writes, and that the path passes through.
    Written(Origin, Label),
    /// `depth` counts the functions that the path is inside. `entering` if this is the first step in one.
    Step { why: Why, depth: u32, entering: bool, unseen: Unseen },
}

/// What a built-in function does with the secret, after the step that gives it that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unseen {
    Nothing,
    Passes,
    Writes,
    Branches,
}

/// The written label at one end of a path.
#[derive(Clone, Debug)]
pub struct End {
    pub written: Written,
    pub label: Label,
    /// Where it stands in its type, if it stands in one.
    pub part: Option<Part>,
}

/// Tells one error from another, in any typing of the program: the node of its last step, and the label that is too low.
pub type Sink = (Option<Expr>, Option<Written>);

#[derive(Clone, Debug)]
pub struct Path {
    pub source: Option<End>,
    pub stops: Vec<Stop>,
    pub limit: Option<End>,
    /// The label that flows, and the one that it may not flow to.
    pub lower: Label,
    pub upper: Label,
    /// Whether a label variable was raised on the way, to leave its scope.
    pub escapes: bool,
    /// The node whose rule failed.
    pub site: Expr,
}

/// All that wrongly arrives at one place.
#[derive(Clone, Debug)]
pub struct Arrival {
    pub sink: Sink,
    /// The shortest path of each secret, shortest first. There is at least one.
    pub paths: Vec<Path>,
    /// Secrets that arrive too, past the number whose paths are worked out.
    pub further: Vec<(Origin, Label)>,
}

impl Path {
    pub fn origin(&self) -> Option<Origin> {
        self.source.as_ref().map(|source| source.written.origin)
    }

    pub fn limit_origin(&self) -> Option<Origin> {
        self.limit.as_ref().map(|limit| limit.written.origin)
    }

    /// The input, field or result of a release that the path starts at, with the label that it has there.
    pub fn secret(&self) -> Option<(Origin, Label)> {
        self.origin().filter(|origin| origin.is_secret()).map(|origin| (origin, self.lower))
    }

    /// Whether the label that is too high is a latent pc, and so is that of no value.
    pub fn starts_at_a_pc(&self) -> bool {
        let slot = self.source.as_ref().and_then(|source| source.part.as_ref()).map(|part| part.slot);
        slot == Some(Slot::Latent) || matches!(self.origin(), Some(Origin::Latent(_)))
    }

    /// Whether the last step is an effect, which harms by happening and not by its value.
    pub fn ends_at_an_effect(&self) -> bool {
        let mut reasons = self.steps().rev().map(|why| why.reason);
        // In FG⁻ the pc also gets there by way of the value.
        matches!(
            [reasons.next(), reasons.next()],
            [Some(Reason::WriteUnder), _] | [Some(Reason::Stored), Some(Reason::MadeUnder)]
        )
    }

    /// Whether the label that is too low is the second of a monad.
    pub fn ends_at_a_current_label(&self) -> bool {
        self.limit.as_ref().and_then(|limit| limit.part.as_ref()).is_some_and(|part| part.slot == Slot::To)
    }

    /// The steps that a reader is told of.
    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Why> {
        self.stops.iter().filter_map(Stop::why).filter(|why| !why.is_silent())
    }
}

impl Stop {
    /// This step, told as another.
    pub fn telling(self, why: Why) -> Self {
        let Self::Step { depth, entering, unseen, .. } = self else { return self };
        Self::Step { why, depth, entering, unseen }
    }

    pub fn why(&self) -> Option<Why> {
        if let Self::Step { why, .. } = *self { Some(why) } else { None }
    }
}

impl Origin {
    /// Whether a label here says that something is secret, and is not just an annotation that a secret may pass through.
    pub fn is_secret(self) -> bool {
        matches!(self, Self::Input(_) | Self::Field(..) | Self::Result(_))
    }
}
