//! The steps for the written labels at the ends of a path.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::locate::{Located, Slot, WrittenTypes};

use super::Narrator;
use super::part::Part;
use super::path::End;
use crate::why::Origin;

impl Narrator<'_> {
    /// The step for the label that a path starts at.
    pub(super) fn source(&self, source: &End, label: Label) -> (Span, String) {
        let origin = source.written.origin;
        match (self.locate(source), &source.part) {
            (Some(Located { span, label: None, .. }), Some(Part { slot: Slot::Latent, .. })) => {
                let label = self.label(label);
                (span, format!("this has no latent pc, so it is `top`: the function must be safe to call at {label}"))
            }
            // An input is known by its name, wherever in its type the label stands.
            (Some(located), _) if !matches!(origin, Origin::Input(_)) => {
                (located.span, self.passed_label(origin, source.part.as_ref(), label).1)
            }
            _ => self.passed_label(origin, source.part.as_ref(), label),
        }
    }

    /// The step for a written label that is too high.
    pub(super) fn passed_label(&self, origin: Origin, part: Option<&Part>, label: Label) -> (Span, String) {
        let label = self.label(label);
        let of = |whole: String| part.map_or(whole.clone(), |part| part.of(&whole));
        let message = match origin {
            Origin::Input(binder) | Origin::Declared(binder) => {
                format!("{} is declared {label} here", of(self.name_or_this(binder)))
            }
            Origin::Output(_) => format!("the policy says {label} here"),
            Origin::Variable(_) => format!("this must work however high {label} is"),
            Origin::Latent(function) => format!("{} may be called at {label}", self.function(function)),
            Origin::Annotation(expr) => match self.terms[expr] {
                Node::New { .. } => format!("{} is declared to hold {label} here", self.cell(expr)),
                Node::LabelApp(..) => format!("{} is given the label {label} here", self.callee(expr)),
                Node::At(..) => format!("this computation starts at {label}"),
                _ if let Some(name) = self.result_type_of(expr).and_then(|function| self.name(function)) => {
                    format!("{} is declared {label} here", of(format!("the result of {name}")))
                }
                _ => format!("this is labelled {label}"),
            },
        };
        (self.span_of(origin), message)
    }

    /// The step for a written label that is too low.
    pub(super) fn limit(&self, limit: &End, label: Label) -> (Span, String) {
        let (origin, label) = (limit.written.origin, self.label(label));
        let mut message = match origin {
            Origin::Input(binder) | Origin::Declared(binder) => {
                format!("the type of {} allows only {label}", self.name_or_this(binder))
            }
            Origin::Output(_) => format!("the policy allows only {label}"),
            Origin::Variable(_) => format!("this must work however low {label} is"),
            Origin::Latent(function) => format!("{} may be called only at {label}", self.function(function)),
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
        let (Some(located), Some(part)) = (self.locate(limit), &limit.part) else {
            return (self.span_of(origin), message);
        };
        message += match part.slot {
            Slot::Own if part.is_length => " for the length",
            Slot::Own => "",
            Slot::Latent => " as the pc of a call",
            Slot::From => " as the current label at the start",
            Slot::To => " as the current label at the end",
        };
        if let Some(alias) = located.alias.and_then(|alias| self.excerpt(alias)) {
            message += &format!(", by way of `{alias}`");
        }
        if located.label.is_none() && part.slot == Slot::Own {
            let this = match self.excerpt(located.span).filter(|text| !text.contains('^')) {
                _ if part.is_length => "the list itself".to_owned(),
                Some(text) => format!("this `{text}`"),
                None => "this as a whole".to_owned(),
            };
            message += &format!(": {this} has no label, which means `bot`");
        }
        (located.span, message)
    }

    /// Where the text has the part of a type that `end` stands in.
    pub(super) fn locate(&self, end: &End) -> Option<Located> {
        let (part, text, origin) = (end.part.as_ref()?, self.text?, end.written.origin);
        // Such a function's type is put together from its parameters, and is written nowhere.
        if let Origin::Declared(binder) = origin
            && matches!(self.terms[*self.definitions.get(&binder)?], Node::LetRec { ty: Type::HOLE, .. })
        {
            return None;
        }
        let types = self.written_types.get_or_init(|| WrittenTypes::new(text, self.calculus, self.limits));
        types.locate(self.span_of(origin), &part.turns, part.slot)
    }

    fn name_or_this(&self, binder: Binder) -> String {
        self.name(binder).unwrap_or_else(|| "this".to_owned())
    }

    /// The function whose written result type the node `expr` stands for.
    fn result_type_of(&self, expr: Expr) -> Option<Binder> {
        let Node::Ascribe(body, _) = self.terms[expr] else { return None };
        let (whole, body) = (self.terms.span(expr), self.terms.span(body));
        // In `(e : t)` the type stands between the body and the closing parenthesis.
        let after = self.text.and_then(|text| text.get(body.end() as usize..whole.end() as usize));
        let is_bare = after.map_or(whole.end() <= body.end(), |after| !after.contains(':'));
        self.names.get(&expr).copied().filter(|_| is_bare)
    }

    fn span_of(&self, origin: Origin) -> Span {
        match origin {
            Origin::Input(binder) | Origin::Declared(binder) => self.terms.binder(binder).span,
            Origin::Output(span) => span,
            Origin::Latent(function) => {
                self.names.get(&function).map_or(self.terms.span(function), |&binder| self.terms.binder(binder).span)
            }
            // A result type is written by the function's name, though its node has the span of the body.
            Origin::Annotation(expr) if let Some(binder) = self.result_type_of(expr) => self.terms.binder(binder).span,
            Origin::Variable(expr) | Origin::Annotation(expr) => self.terms.span(expr),
        }
    }
}
