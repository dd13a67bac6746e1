//! The steps for the written labels at the ends of a path.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::locate::{Located, Slot, WrittenTypes};

use super::Narrator;
use super::index::Definition;
use super::part::{Covers, Part};
use super::path::{End, Path};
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
            Origin::Field(constructor, position) => {
                format!("{} is declared {label} here", of(self.field(constructor, position)))
            }
            Origin::Output(_) | Origin::Channel(_) | Origin::Raised(_) => format!("the policy says {label} here"),
            Origin::Parameter(release, position) => {
                format!("{} is declared {label} here", of(self.parameter(release, position)))
            }
            Origin::Result(release) => {
                format!("{} is declared {label} here", of(format!("the result of {}", self.release(release))))
            }
            Origin::Variable(_) => format!("this must work however high {label} is"),
            Origin::Latent(function) => format!("{} may be called at {label}", self.function(function)),
            Origin::Annotation(expr) if matches!(self.terms[expr], Node::New { .. } | Node::Primitive { .. }) => {
                format!("{} is declared to hold {label} here", self.cell(expr))
            }
            Origin::Annotation(expr) if let Node::LabelApp(..) = self.terms[expr] => {
                format!("{} is given the label {label} here", self.callee(expr))
            }
            Origin::Annotation(expr) if let Node::At(..) = self.terms[expr] => {
                format!("this computation starts at {label}")
            }
            Origin::Annotation(expr) => match self.result_type_of(expr).and_then(|function| self.name(function)) {
                Some(name) => format!("{} is declared {label} here", of(format!("the result of {name}"))),
                None => format!("this is labelled {label}"),
            },
        };
        (self.span_of(origin), message)
    }

    /// The step for a written label that is too low.
    pub(super) fn limit(&self, limit: &End, path: &Path) -> (Span, String) {
        let (origin, label) = (limit.written.origin, self.label(path.upper));
        let mut message = match origin {
            Origin::Input(binder) | Origin::Declared(binder) => {
                let ty = self.name(binder).map_or("this annotation".to_owned(), |name| format!("the type of {name}"));
                format!("{ty} allows only {label}")
            }
            Origin::Field(constructor, position) => {
                format!("{} allows only {label}", self.field(constructor, position))
            }
            _ if let Some(name) = self.unfinished_run(path) => {
                return (
                    self.span_of(origin),
                    format!("{} is defined with `<-`, so its computation must end at {label}", self.name_or_this(name)),
                );
            }
            _ if let Some(name) = self.run_definition(origin) => {
                format!("the type of {} allows only {label}", self.name_or_this(name))
            }
            Origin::Output(_) => format!("the policy allows only {label}"),
            Origin::Channel(channel) if path.ends_at_an_effect() => {
                format!("each call of {} is seen at {label}", self.channel(channel))
            }
            Origin::Channel(channel) => format!("the output {} allows only {label}", self.channel(channel)),
            Origin::Parameter(release, position) => {
                format!("{} allows only {label}", self.parameter(release, position))
            }
            Origin::Result(release) => format!("each call of {} is seen at {label}", self.release(release)),
            Origin::Raised(release) => {
                let span = self.locate(limit).map_or(self.span_of(origin), |located| located.span);
                return (span, format!("{} may lower at most {label} to this type", self.release(release)));
            }
            Origin::Variable(_) => format!("this must work however low {label} is"),
            Origin::Latent(function) => format!("{} may be called only at {label}", self.function(function)),
            Origin::Annotation(expr) if matches!(self.terms[expr], Node::New { .. } | Node::Primitive { .. }) => {
                format!("{} may hold only {label}", self.cell(expr))
            }
            Origin::Annotation(expr) if let Node::LabelApp(..) = self.terms[expr] => {
                format!("{} is given only {label} here", self.callee(expr))
            }
            Origin::Annotation(expr) if let Node::At(..) = self.terms[expr] => {
                format!("this computation must start at {label}")
            }
            Origin::Annotation(expr) => match self.result_type_of(expr).and_then(|function| self.name(function)) {
                Some(name) => format!("the result type of {name} allows only {label}"),
                None => format!("this annotation allows only {label}"),
            },
        };
        let (Some(located), Some(part)) = (self.locate(limit), &limit.part) else {
            return (self.span_of(origin), message);
        };
        message += match part.slot {
            Slot::Own if part.covers == Some(Covers::Length) => " for the length",
            Slot::Own if part.covers == Some(Covers::Shape) => " for the shape",
            Slot::Own | Slot::Argument(_) => "",
            Slot::Latent => " as the pc of a call",
            Slot::From => " as the current label at the start",
            Slot::To => " as the current label at the end",
        };
        if let Some(alias) = located.alias.and_then(|alias| self.excerpt(alias)) {
            message += &format!(", by way of `{alias}`");
        }
        if located.label.is_none() && part.slot == Slot::Own {
            let this = match self.excerpt(located.span).filter(|text| !text.contains('^')) {
                _ if part.covers.is_some() => "this as a whole".to_owned(),
                Some(text) => format!("this `{text}`"),
                None => "this as a whole".to_owned(),
            };
            message += &format!(": {this} has no label, which means `bot`");
        }
        (located.span, message)
    }

    /// Where the text has the part of a type that `end` stands in.
    pub(super) fn locate(&self, end: &End) -> Option<Located> {
        let (part, origin) = (end.part.as_ref()?, end.written.origin);
        // Such a function's type is put together from its parameters, and is written nowhere.
        let is_unwritten = |binder| matches!(self.index.definition(binder), Some(Definition::Recursive(_, Type::HOLE)));
        if matches!(origin, Origin::Declared(binder) if is_unwritten(binder)) || self.is_made_up(origin) {
            return None;
        }
        let ((file, owner), mut files) = (self.sources.file(self.span_of(origin))?, self.written_types.borrow_mut());
        let types =
            files.entry(file.base).or_insert_with(|| WrittenTypes::new(file.source.text(), self.calculus, self.limits));
        types.read_around(file.source.text(), owner.start(), self.calculus, self.limits);
        let located = types.locate(owner, &part.turns, part.slot)?;
        // A name from another file may have a label that this one does not show.
        let is_default = located.label.is_some()
            || part.slot != Slot::Own
            || end.label == Label::BOT
            || matches!(origin, Origin::Raised(_));
        is_default.then(|| located.shifted(file.base))
    }

    /// A field of a declared type, in words.
    pub(super) fn field(&self, constructor: Constructor, position: u32) -> String {
        let (data, store) = (self.store.data(), &*self.store);
        let variant = &data[constructor];
        match variant.fields.as_slice() {
            fields if data[constructor.data].is_record => {
                format!("the field `{}`", store.text(fields[position as usize].name))
            }
            [_] => format!("the field of `{}`", store.text(variant.name)),
            _ => format!("field {} of `{}`", position + 1, store.text(variant.name)),
        }
    }

    fn name_or_this(&self, binder: Binder) -> String {
        self.name(binder).unwrap_or_else(|| "this".to_owned())
    }

    /// The function whose written result type the node `expr` stands for.
    fn result_type_of(&self, expr: Expr) -> Option<Binder> {
        let Node::Ascribe(body, _) = self.terms[expr] else { return None };
        let (whole, body) = (self.terms.span(expr), self.terms.span(body));
        // In `(e : t)` the type stands between the body and the closing parenthesis.
        let after = self.sources.text(Span::new(body.end(), whole.end().max(body.end())));
        let is_bare = after.map_or(whole.end() <= body.end(), |after| !after.contains(':'));
        self.index.names.get(&expr).copied().filter(|_| is_bare)
    }

    pub(super) fn span_of(&self, origin: Origin) -> Span {
        match origin {
            Origin::Input(binder) | Origin::Declared(binder) => self.terms.binder(binder).span,
            Origin::Output(span) => span,
            Origin::Channel(channel) => self.effects[channel].span,
            Origin::Parameter(release, position) => self.effects[release].parameters[position as usize].1,
            Origin::Result(release) | Origin::Raised(release) => self.effects[release].result.span,
            Origin::Field(constructor, position) => self.store.data()[constructor].fields[position as usize].span,
            Origin::Latent(function) => self
                .index
                .names
                .get(&function)
                .map_or(self.terms.span(function), |&binder| self.terms.binder(binder).span),
            // A result type is written by the function's name, though its node has the span of the body.
            Origin::Annotation(expr) if let Some(binder) = self.result_type_of(expr) => self.terms.binder(binder).span,
            Origin::Variable(expr) | Origin::Annotation(expr) => self.terms.span(expr),
        }
    }
}
