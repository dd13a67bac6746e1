//! A path, in words.

use flowgrain_core::kernel::Rule;
use flowgrain_core::store::{Label, Store, Type};
use flowgrain_core::term::{Binder, Expr, Node, Terms};
use flowgrain_core::{Calculus, Code, Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::path::{Path, Stop};
use crate::why::{Aspect, Origin, Reason, Why};

pub struct Narrator<'n> {
    pub(super) store: &'n Store,
    pub(super) terms: &'n Terms,
    pub(super) calculus: Calculus,
    pub(super) output: Option<Type>,
    /// The binder of each `fun` and `new` that has one.
    pub(super) names: FxHashMap<Expr, Binder>,
}

/// What happens to the secret at a step.
enum Phrase {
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
struct Story {
    /// The secret's name, or a description.
    secret: String,
    label: String,
    /// The step before, unless an annotation came since.
    previous: Option<Why>,
}

impl<'n> Narrator<'n> {
    pub fn new(store: &'n Store, terms: &'n Terms, calculus: Calculus, output: Option<Type>) -> Self {
        let mut names = FxHashMap::default();
        for &node in terms.nodes() {
            if let Node::Let { binder, mut value, .. }
            | Node::LetRec { binder, mut value, .. }
            | Node::Bind { binder, mut value, .. } = node
            {
                names.extend(matches!(terms[value], Node::New { .. }).then_some((value, binder)));
                while let Node::Lam { body, .. }
                | Node::LabelLam { body, .. }
                | Node::ConstraintLam { body, .. }
                | Node::Ascribe(body, _) = terms[value]
                {
                    names.insert(value, binder);
                    value = body;
                }
            }
        }
        Self { store, terms, calculus, output, names }
    }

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
        let span = last.map(|why| self.place(why)).or(limit.as_ref().map(|limit| limit.0)).unwrap_or_default();
        steps.push(limit.unwrap_or_else(|| (span, format!("only {upper} is allowed here"))));

        let (code, complaint) = self.complaint(last, path.limit, &upper);
        let rule = last.filter(|_| code != Code::OutputFlow).map_or(Rule::Sub, |why| match why.reason {
            Reason::Ascribed | Reason::Output => Rule::Sub,
            _ => Rule::of(&self.terms[why.site]),
        });
        let error = Diagnostic::new(code, span, format!("{subject} {complaint}"));
        let error = steps.into_iter().fold(error, |error, (span, message)| error.with_step(span, message));
        let notes = [format!("the rule {} needs {lower} <= {upper}", rule.name(self.calculus))];
        let notes = notes.into_iter().chain(self.store.direction_note(path.lower, path.upper)).chain(self.advice(path));
        notes.fold(error, Diagnostic::with_note)
    }

    /// The code of an error whose last step is `last`, and the end of its message.
    fn complaint(&self, last: Option<Why>, limit: Option<Origin>, upper: &str) -> (Code, String) {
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
            (_, Aspect::Cell) => (Code::ValueFlow, format!("may be stored in a cell that is {upper}")),
            (Reason::Stored | Reason::Initial, Aspect::Value) => {
                (Code::ValueFlow, format!("is stored in {}, which is {upper}", self.cell(site)))
            }
            (Reason::Argument, Aspect::Value) => {
                (Code::ValueFlow, format!("is passed to {}, which takes only {upper}", self.callee(site)))
            }
            _ => (Code::ValueFlow, place),
        }
    }

    fn steps(&self, path: &Path, story: &mut Story) -> Vec<(Span, String)> {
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
    fn value_at(&self, why: Why) -> Option<Expr> {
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
    fn place(&self, why: Why) -> Span {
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

    fn phrase(&self, why: Why, story: &Story) -> Phrase {
        let (Why { site, reason, aspect }, Story { secret, label, .. }) = (why, story);
        let given = |place: &str| if reason == Reason::Argument { self.callee(site) } else { place.to_owned() };
        let value = || self.value_at(why).and_then(|value| self.quote(value));
        let inside = if self.calculus.is_monadic() { "after" } else { "inside" };
        Phrase::Sentence(match (reason, aspect) {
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
            (_, Aspect::Effect) => {
                format!("{} runs {} {inside} it", given("a caller"), value().unwrap_or_else(|| "this".to_owned()))
            }
            (Reason::Operand, _) => {
                return verb(
                    "used in ",
                    "uses it in ",
                    &self.quote(site).unwrap_or_else(|| "this expression".to_owned()),
                );
            }
            (Reason::Named, _) => match self.terms[site] {
                Node::Let { binder, .. } | Node::Bind { binder, .. } => {
                    return verb("named ", "names it ", &self.name(binder).unwrap_or_default());
                }
                _ => return verb("named", "names it", ""),
            },
            (Reason::Argument, _) => return verb("passed to ", "passes it to ", &self.callee(site)),
            (Reason::Returned, _) => {
                let function = self.named(site).unwrap_or_else(|| "this function".to_owned());
                return Phrase::Verb { passive: format!("returned by {function}"), active: "returns it".to_owned() };
            }
            (Reason::Stored | Reason::Initial, _) => return verb("stored in ", "stores it in ", &self.cell(site)),
            (Reason::Output, _) if self.calculus.is_monadic() && self.is_current_label(story) => {
                format!("so the program ends at {label}")
            }
            (Reason::Output, _) => return verb("", "makes it ", "the program's result"),
            (Reason::Ascribed | Reason::Recursion, _) => return verb("given ", "gives it ", "a written type"),
            (Reason::Part, _) => return verb("taken apart", "takes it apart", ""),
            (Reason::Merged, _) => return verb("put in ", "puts it in ", "this list"),
            (Reason::Boxed, _) => format!("`toLabeled` gives the result the label {label}"),
            (Reason::Constraint, _) => format!("a constraint of {} applies to it", self.callee(site)),
            (Reason::Read, _) => format!("{} is read here", self.cell(site)),
            (Reason::Branch, _) => format!("this {} depends on {secret}", self.test(site).1),
            (Reason::Chosen, _) => format!("this {} depends on {secret}, and so does its result", self.test(site).1),
            (Reason::WriteUnder, _) if matches!(self.terms[site], Node::New { .. }) => {
                format!("this cell is made {inside} it")
            }
            (Reason::WriteUnder, _) => format!("this write happens {inside} it, and changes {}", self.cell(site)),
            (Reason::CallUnder, _) => format!("this call of {} happens inside it", self.callee(site)),
            (Reason::MadeUnder, _) => "this value is made inside it, and FG⁻ protects every value at the pc".to_owned(),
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
            (Reason::Start, _) => "this computation runs after it".to_owned(),
            (Reason::Silent | Reason::Rising | Reason::WrittenRising | Reason::CommonRising, _) => {
                "the current label never falls".to_owned()
            }
        })
    }

    fn is_current_label(&self, story: &Story) -> bool {
        story.previous.is_some_and(|why| matches!(why.reason, Reason::Unlabel | Reason::Then | Reason::Start))
    }

    /// The step for a written label that is too high.
    fn source(&self, origin: Origin, label: Label) -> (Span, String) {
        let label = self.store.brief_label(label);
        let message = match origin {
            Origin::Input(binder) | Origin::Declared(binder) => {
                format!("{} is declared {label} here", self.name(binder).unwrap_or_else(|| "this".to_owned()))
            }
            Origin::Output(_) => format!("the policy says {label} here"),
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
                _ => format!("this annotation allows only {label}"),
            },
        };
        (self.span_of(origin), message)
    }

    fn span_of(&self, origin: Origin) -> Span {
        match origin {
            Origin::Input(binder) | Origin::Declared(binder) => self.terms.binder(binder).span,
            Origin::Output(span) => span,
            Origin::Latent(function) => {
                self.names.get(&function).map_or(self.terms.span(function), |&binder| self.terms.binder(binder).span)
            }
            Origin::Annotation(expr) => self.terms.span(expr),
        }
    }
}
