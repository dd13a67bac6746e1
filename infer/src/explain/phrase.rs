//! The words for each kind of step.

use flowgrain_kernel::term::{Node, Primitive};

use super::Narrator;
use crate::why::{Aspect, Reason, Why};

/// What happens to the secret at a step.
pub(super) enum Phrase {
    /// As in "it is `passive`" and "which `active`".
    Verb {
        passive: String,
        active: String,
    },
    Sentence(String),
}

fn verb(passive: &str, active: &str, object: &str) -> Phrase {
    Phrase::Verb { passive: format!("{passive}{object}"), active: format!("{active}{object}") }
}

/// What the steps of a path may refer to.
pub(super) struct Story {
    /// The secret's name, or a description.
    pub secret: String,
    pub label: String,
    /// The part of the program's result that the path ends in.
    pub result: String,
    pub ends_at_a_current_label: bool,
    /// The step before, unless an annotation came since.
    pub previous: Option<Why>,
}

impl Narrator<'_> {
    pub(super) fn phrase(&self, why: Why, story: &Story) -> Phrase {
        if let Some(sentence) = self.exception_phrase(why, story) {
            return Phrase::Sentence(sentence);
        }
        let (Why { site, reason, aspect }, Story { secret, label, .. }) = (why, story);
        let given = |place: &str| if reason == Reason::Argument { self.callee(site) } else { place.to_owned() };
        let value = || self.value_at(why).and_then(|value| self.quote(value));
        let inside =
            if self.calculus.is_monadic() { format!("at the current label {label}") } else { "inside it".to_owned() };
        Phrase::Sentence(match (reason, aspect) {
            (Reason::Shared, _) => {
                let name = self.quote(site).unwrap_or_else(|| "this".to_owned());
                match aspect {
                    Aspect::Value => format!("so this use of {name} has the label {label} too"),
                    _ => format!("{name} is used with the label {label} here"),
                }
            }
            (Reason::Merged, Aspect::Cell) | (Reason::Merged, Aspect::Value)
                if !matches!(self.terms[site], Node::List(_) | Node::Cons(..)) =>
            {
                "this gives one of two cells, so each must allow what the other does".to_owned()
            }
            (Reason::Named, Aspect::Cell) if let Node::Let { binder, .. } = self.terms[site] => {
                let name = self.name(binder).unwrap_or_else(|| "this".to_owned());
                format!("{name} is another name for {}", value().unwrap_or_else(|| "a cell that this gives".to_owned()))
            }
            (Reason::Argument, Aspect::Cell) => {
                format!(
                    "{} is the cell that {} is given",
                    value().unwrap_or_else(|| "this".to_owned()),
                    self.callee(site)
                )
            }
            (_, Aspect::Cell) => {
                format!("{} is another name for that cell", value().unwrap_or_else(|| "this".to_owned()))
            }
            (_, Aspect::Parameter) => {
                format!("{} passes it to {}", given("a caller"), value().unwrap_or_else(|| "this function".to_owned()))
            }
            (Reason::Output, Aspect::Effect) => format!("so the program must be able to run at {label}"),
            (Reason::Argument, Aspect::Effect) => {
                format!("{} runs {} {inside}", self.callee(site), value().unwrap_or_else(|| "this".to_owned()))
            }
            (_, Aspect::Effect) => {
                let code = if self.calculus.is_monadic() { "this computation" } else { "this function" };
                format!("{} may be what runs {inside}", value().unwrap_or_else(|| code.to_owned()))
            }
            (Reason::Operand, _) => {
                return verb(
                    "used in ",
                    "uses it in ",
                    &self.quote(site).unwrap_or_else(|| "this expression".to_owned()),
                );
            }
            (Reason::Named, _) if let Node::Let { binder, .. } | Node::Bind { binder, .. } = self.terms[site] => {
                return verb("named ", "names it ", &self.name(binder).unwrap_or_default());
            }
            (Reason::Named, _) => return verb("named", "names it", ""),
            (Reason::Argument, _) if story.previous.is_some_and(|previous| self.is_callback(previous, why)) => {
                format!("so it comes back to {}", self.callee(site))
            }
            (Reason::Argument, _) => return verb("passed to ", "passes it to ", &self.callee(site)),
            (Reason::Returned, _) => {
                let function = self.function(site);
                return Phrase::Verb { passive: format!("returned by {function}"), active: "returns it".to_owned() };
            }
            (Reason::Stored, _) if let Some(name) = self.event(site) => return verb("sent to ", "sends it to ", &name),
            (Reason::Stored | Reason::Initial, _) => return verb("stored in ", "stores it in ", &self.cell(site)),
            (Reason::Output, _) if story.ends_at_a_current_label => {
                format!("so the program ends at {label}")
            }
            (Reason::Output, _) => return verb("", "makes it ", &story.result),
            (Reason::Ascribed | Reason::Recursion, _) => return verb("given ", "gives it ", "a written type"),
            (Reason::Part, _) if let Node::Field { name, .. } = self.terms[site] => {
                return verb("read from ", "reads it from ", &format!("the field `{}`", self.store.text(name)));
            }
            (Reason::Given, _) => {
                let release = self.index.parent(site).and_then(|call| self.event(call));
                return verb("passed to ", "passes it to ", &release.unwrap_or_else(|| "a release".to_owned()));
            }
            (Reason::Entered, _) => format!("so the body of {} runs at {label}", self.function(site)),
            (Reason::Released, _) => return verb("", "makes it ", &format!("the result of {}", self.function(site))),
            (Reason::Obtained, _) => format!("this call of {} gives it", self.callee(site)),
            (Reason::Raised | Reason::Interrupted, _) => format!("an exception depends on {secret}"),
            (Reason::Filled, _) => return verb("put in ", "puts it in ", &self.filled_field(site)),
            (Reason::Part, _) => return verb("taken apart", "takes it apart", ""),
            (Reason::Merged, _) => return verb("put in ", "puts it in ", "this list"),
            (Reason::Boxed, _) => format!("`toLabeled` gives the result the label {label}"),
            (Reason::Constraint, _) => format!("a constraint of {} applies to it", self.callee(site)),
            (Reason::Read, _) => format!("{} is read here", self.cell(site)),
            (Reason::Branch, _) => format!("this {} depends on {secret}", self.test(site).1),
            (Reason::Chosen, _) => format!("this {} depends on {secret}, and so does its result", self.test(site).1),
            (Reason::WriteUnder, _) if matches!(self.terms[site], Node::Primitive { op: Primitive::ArrayMake, .. }) => {
                format!("this array is made {inside}")
            }
            (Reason::WriteUnder, _) if let Some(name) = self.event(site) => {
                format!("this call of {name} happens {inside}")
            }
            (Reason::WriteUnder, _) if matches!(self.terms[site], Node::New { .. }) => {
                format!("this cell is made {inside}")
            }
            (Reason::WriteUnder, _) => format!("this write happens {inside}, and changes {}", self.cell(site)),
            (Reason::CallUnder, _) => format!("this call of {} happens inside it", self.callee(site)),
            (Reason::MadeUnder, _) => "this value is made inside it, and FG⁻ protects every value at the pc".to_owned(),
            (Reason::WhichCell, _) if let Node::Primitive { op, .. } = self.terms[site] => match op {
                Primitive::ArrayMake => format!("the length of {} depends on {secret}", self.cell(site)),
                Primitive::ArraySet => format!("which element of {} is written depends on {secret}", self.cell(site)),
                _ => format!("which element of {} is read depends on {secret}", self.cell(site)),
            },
            (Reason::WhichCell, _) if matches!(self.terms[site], Node::Deref(_)) => {
                format!("which cell is read here depends on {secret}")
            }
            (Reason::WhichCell, _) => format!("which cell is written here depends on {secret}"),
            (Reason::WhichFunction, _) => format!("which function is called here depends on {secret}"),
            (Reason::Unlabel, _) => {
                format!(
                    "{} raises the current label to {label}",
                    self.quote(site).unwrap_or_else(|| "this `unlabel`".to_owned())
                )
            }
            (Reason::Then, _) => format!("this computation ends at {label}"),
            (Reason::Start, _) => format!("this computation starts at {label}"),
            (Reason::Silent | Reason::Rising | Reason::WrittenRising | Reason::CommonRising, _) => {
                "the current label never falls".to_owned()
            }
        })
    }

    /// Whether `returned` leaves the very function that `argument` hands over, rather than a call of it.
    pub(super) fn is_callback(&self, returned: Why, argument: Why) -> bool {
        returned.reason == Reason::Returned
            && self.value_at(argument).is_some_and(|value| {
                let Node::Var(binder) = self.terms[value] else { return matches!(self.terms[value], Node::Lam { .. }) };
                self.index.names.get(&returned.site) == Some(&binder)
            })
    }
}
