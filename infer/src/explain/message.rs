//! The message of a flow error, and the written labels at the ends of its path.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::store::Label;
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_kernel::{Rule, Span};
use flowgrain_syntax::print::{Show, direction_note};

use super::Narrator;
use super::path::Path;
use super::phrase::Story;
use crate::why::{Aspect, Origin, Reason, Why};

impl Narrator<'_> {
    pub fn diagnostic(&self, path: &Path) -> Diagnostic {
        let [lower, upper] = [path.lower, path.upper].map(|label| self.store.brief_label(label));
        let source = path.source();
        let secret = match source {
            Some(Origin::Input(binder) | Origin::Declared(binder)) => self.name(binder),
            _ => None,
        };
        let subject = match (&secret, source) {
            (Some(name), _) => format!("{name} is {lower}, but"),
            (_, Some(Origin::Latent(_))) => format!("a pc of {lower}"),
            (_, Some(Origin::Output(_))) => format!("the policy's {lower}"),
            _ => format!("{lower} data"),
        };
        let mut story =
            Story { secret: secret.unwrap_or_else(|| format!("{lower} data")), label: lower.clone(), previous: None };
        let mut steps = self.steps(path, &mut story);
        let last = path.steps().next_back();
        let limit = path.limit.map(|origin| self.limit(origin, &upper));
        let span = last.map(|why| self.place(why)).or(limit.as_ref().map(|limit| limit.0));
        let span = span.unwrap_or_else(|| self.terms.span(path.site));
        if steps.is_empty() {
            steps.push((span, format!("{lower} data flows through here")));
        }
        steps.push(limit.unwrap_or_else(|| (span, format!("only {upper} is allowed here"))));

        let (code, complaint) = self.complaint(path, &upper);
        let rule = last.filter(|_| code != Code::OutputFlow).map_or(Rule::Sub, |why| match why.reason {
            Reason::Ascribed | Reason::Output => Rule::Sub,
            _ => Rule::of(&self.terms[why.site]),
        });
        let error = Diagnostic::new(code, span, format!("{subject} {complaint}"));
        let error = steps.into_iter().fold(error, |error, (span, message)| error.with_step(span, message));
        let notes = [format!("the rule {} needs {lower} <= {upper}", rule.name(self.calculus))];
        let notes =
            notes.into_iter().chain(direction_note(self.store, path.lower, path.upper)).chain(self.advice(path));
        let escape = match path.escapes {
            true if path.lower == path.upper => Some(format!(
                "a label left out in a type, or outside the `fun` that binds {lower}, is never inferred to be {lower}: write it"
            )),
            true => Some(format!("on its way {lower} leaves its `fun`, and outside that it could be any label")),
            false => None,
        };
        notes.chain(escape).fold(error, Diagnostic::with_note)
    }

    /// The code of an error, and the end of its message.
    fn complaint(&self, path: &Path, upper: &str) -> (Code, String) {
        let (last, limit) = (path.steps().next_back(), path.limit);
        let place = format!("reaches a place that must be {upper}");
        let Some(Why { site, reason, aspect }) = last.filter(|_| !matches!(limit, Some(Origin::Output(_)))) else {
            let is_output = matches!(limit, Some(Origin::Output(_)));
            return if is_output {
                (Code::OutputFlow, format!("reaches the output, which must be {upper}"))
            } else {
                (Code::ValueFlow, place)
            };
        };
        match (reason, aspect) {
            (Reason::Output, _) => (Code::OutputFlow, format!("reaches the output, which must be {upper}")),
            (Reason::Constraint, _) => (
                Code::UnmetConstraint,
                format!("must be at or below {upper}, by a constraint of {}", self.callee(site)),
            ),
            (Reason::WriteUnder | Reason::WhichCell, _) => {
                (Code::EffectFlow, format!("decides a write to {}, which is {upper}", self.cell(site)))
            }
            (Reason::CallUnder | Reason::WhichFunction, _) => {
                (Code::EffectFlow, format!("decides a call of {}, which may write at {upper}", self.callee(site)))
            }
            (Reason::Start, _) => (Code::EffectFlow, format!("comes before a computation that allows only {upper}")),
            (_, Aspect::Effect) => (Code::EffectFlow, format!("may decide an effect at {upper}")),
            // The last steps only rename the cell. The one before them says what is done to it.
            (_, Aspect::Cell) => {
                let name = if let Some(Origin::Annotation(cell)) = limit { self.named(cell) } else { None };
                let cell = name.map_or(format!("a cell that is {upper}"), |name| format!("{name}, which is {upper}"));
                match path.steps().rfind(|why| why.aspect != Aspect::Cell).map(|why| why.reason) {
                    Some(Reason::WriteUnder | Reason::WhichCell) => {
                        (Code::EffectFlow, format!("decides a write to {cell}"))
                    }
                    _ => (Code::ValueFlow, format!("may be stored in {cell}")),
                }
            }
            (Reason::Stored | Reason::Initial, Aspect::Value) => {
                (Code::ValueFlow, format!("is stored in {}, which is {upper}", self.cell(site)))
            }
            (Reason::Argument, Aspect::Value) => {
                (Code::ValueFlow, format!("is passed to {}, which takes only {upper}", self.callee(site)))
            }
            _ => (Code::ValueFlow, place),
        }
    }

    /// The step for a written label that is too high.
    pub(super) fn source(&self, origin: Origin, label: Label) -> (Span, String) {
        let label = self.store.brief_label(label);
        let message = match origin {
            Origin::Input(binder) | Origin::Declared(binder) => {
                format!("{} is declared {label} here", self.name(binder).unwrap_or_else(|| "this".to_owned()))
            }
            Origin::Output(_) => format!("the policy says {label} here"),
            Origin::Variable(_) => format!("this must work however high {label} is"),
            Origin::Latent(function) => {
                format!(
                    "{} may be called at {label}",
                    self.named(function).unwrap_or_else(|| "this function".to_owned())
                )
            }
            Origin::Annotation(expr) => match self.terms[expr] {
                Node::New { .. } => format!("{} is declared to hold {label} here", self.cell(expr)),
                Node::LabelApp(..) => format!("{} is given the label {label} here", self.callee(expr)),
                Node::At(..) => format!("this computation starts at {label}"),
                _ if let Some(name) = self.result_type_of(expr).and_then(|function| self.name(function)) => {
                    format!("the result of {name} is declared {label} here")
                }
                _ => format!("this is labelled {label}"),
            },
        };
        (self.span_of(origin), message)
    }

    /// The step for a written label that is too low.
    fn limit(&self, origin: Origin, label: &str) -> (Span, String) {
        let message = match origin {
            Origin::Input(binder) | Origin::Declared(binder) => {
                format!("the type of {} allows only {label}", self.name(binder).unwrap_or_else(|| "this".to_owned()))
            }
            Origin::Output(_) => format!("the policy allows only {label}"),
            Origin::Variable(_) => format!("this must work however low {label} is"),
            Origin::Latent(function) => {
                format!(
                    "{} may be called only at {label}",
                    self.named(function).unwrap_or_else(|| "this function".to_owned())
                )
            }
            Origin::Annotation(expr) => match self.terms[expr] {
                Node::New { .. } => format!("{} may hold only {label}", self.cell(expr)),
                Node::LabelApp(..) => format!("{} is given only {label} here", self.callee(expr)),
                Node::At(..) => format!("this computation must start at {label}"),
                _ if let Some(name) = self.result_type_of(expr).and_then(|function| self.name(function)) => {
                    format!("the result type of {name} allows only {label}")
                }
                _ => format!("this annotation allows only {label}"),
            },
        };
        (self.span_of(origin), message)
    }

    /// The function whose written result type the node `expr` stands for.
    fn result_type_of(&self, expr: Expr) -> Option<Binder> {
        let Node::Ascribe(body, _) = self.terms[expr] else { return None };
        self.names.get(&expr).copied().filter(|_| self.terms.span(expr).end() <= self.terms.span(body).end())
    }

    fn span_of(&self, origin: Origin) -> Span {
        match origin {
            Origin::Input(binder) | Origin::Declared(binder) => self.terms.binder(binder).span,
            Origin::Output(span) => span,
            Origin::Latent(function) => {
                self.names.get(&function).map_or(self.terms.span(function), |&binder| self.terms.binder(binder).span)
            }
            // A result type is written by the function's name, though its node has the place of the body.
            Origin::Annotation(expr) if let Some(binder) = self.result_type_of(expr) => self.terms.binder(binder).span,
            Origin::Variable(expr) | Origin::Annotation(expr) => self.terms.span(expr),
        }
    }
}
