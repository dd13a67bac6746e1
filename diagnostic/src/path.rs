//! The steps of a path, and which of them to show when there is no room for all.

use std::cmp::Reverse;

use flowgrain_kernel::Span;

/// One stop on the way from a secret to the place that it must not reach.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub(crate) span: Span,
    message: String,
    weight: Weight,
    /// The message for a shortened path, if the usual one leans on steps that are left out there.
    folded: Option<String>,
}

/// How much a reader needs a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// Part of a trip through a function. The step at the call stands for it.
    Detail,
    Plain,
    Write,
    /// A branch, a comparison, or anything else that makes one thing depend on another.
    Decisive,
}

/// One line of a path as it is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shown<'p> {
    /// `number` counts from 1 in the whole path.
    Step { number: usize, span: Span, message: &'p str },
    /// This many steps are left out here.
    Gap(usize),
}

impl Step {
    #[doc(hidden)]
    pub fn new(span: Span, message: String, weight: Weight, folded: Option<String>) -> Self {
        Self { span, message, weight, folded }
    }

    /// Where this step happens.
    pub fn span(&self) -> Span {
        self.span
    }

    /// What happens there.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// About `most` steps of `path`, or all if that is 0. Trips through functions are folded first, and then the lightest
/// steps go, from the middle outwards.
pub fn shortened(path: &[Step], most: usize) -> Vec<Shown<'_>> {
    // A line that stands for a single step would save nothing.
    let is_whole = most == 0 || path.len() <= most.saturating_add(1);
    let is_end = |at: usize| at == 0 || at + 2 >= path.len();
    let mut kept: Vec<usize> =
        (0..path.len()).filter(|&at| is_whole || is_end(at) || path[at].weight != Weight::Detail).collect();
    if !is_whole && kept.len() > most + 1 {
        let from_an_end = |at: usize| at.min(path.len() - 1 - at);
        kept.sort_by_key(|&at| (Reverse((is_end(at), (!is_end(at)).then_some(path[at].weight))), from_an_end(at)));
        kept.truncate(most);
        kept.sort_unstable();
    }
    let (mut shown, mut next) = (Vec::new(), 0);
    for at in kept.into_iter().chain([path.len()]) {
        if path[next..at].iter().any(|step| step.weight != Weight::Detail) {
            shown.push(Shown::Gap(at - next));
        }
        shown.extend(path.get(at).map(|step| {
            let message = step.folded.as_ref().filter(|_| !is_whole).unwrap_or(&step.message);
            Shown::Step { number: at + 1, span: step.span, message }
        }));
        next = at + 1;
    }
    shown
}
