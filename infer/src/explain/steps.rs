//! The steps of a path: which are told, which share a line, and where each is drawn.

use flowgrain_diagnostic::{Step, Weight};
use flowgrain_kernel::Span;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Expr, Node};

use super::Narrator;
use super::creep::{Carrier, Dependence};
use super::path::{Path, Stop, Unseen};
use super::phrase::{Phrase, Story};
use crate::why::{Aspect, Origin, Reason, Why};

/// A step, while it may still be joined by the next.
struct Line {
    span: Span,
    /// As it reads after the line before, and as it reads alone.
    words: [String; 2],
    weight: Weight,
    /// Whether it lies inside a function that the path went into.
    is_inside: bool,
    /// Its last step, unless it tells of a written label.
    why: Option<Why>,
}

impl Line {
    /// Adds what a built-in function does with what this line gives it.
    fn remark(&mut self, unseen: Unseen) {
        let (remark, weight) = match unseen {
            Unseen::Nothing | Unseen::Passes => return,
            Unseen::Writes => (", which stores it", Weight::Write),
            Unseen::Branches => (", which branches on it", Weight::Decisive),
        };
        self.words.iter_mut().for_each(|words| *words += remark);
        self.weight = self.weight.max(weight);
    }

    fn plain((span, message): (Span, String)) -> Self {
        Self { span, words: [message.clone(), message], weight: Weight::Plain, is_inside: false, why: None }
    }
}

impl Narrator<'_> {
    /// The span of the error, and the steps of `path`, which is what is visible of `whole`.
    pub(super) fn steps(&self, path: &Path, whole: &Path) -> (Span, Vec<Step>) {
        let part = self.offending_part(path);
        let limit = path.limit.as_ref().map(|limit| self.limit(limit, path));
        let last = path.steps().next_back().map(|why| part.map_or(self.place(why), |part| self.terms.span(part)));
        let span = last.or(limit.as_ref().map(|limit| limit.0)).unwrap_or_else(|| self.terms.span(path.site));
        let mut lines = self.lines(path, part, self.carriers(whole));
        if lines.is_empty() {
            lines.push(Line::plain((span, format!("{} data flows through here", self.label(path.lower)))));
        }
        lines.push(Line::plain(
            limit.unwrap_or_else(|| (span, format!("only {} is allowed here", self.label(path.upper)))),
        ));
        let step = |(at, line): (usize, &Line)| {
            let [message, alone] = line.words.clone();
            let alone = match (line.is_inside, self.trip(line, &lines[at + 1..])) {
                (true, _) => {
                    self.function_around(line.span).map_or(alone.clone(), |name| format!("in {name}, {alone}"))
                }
                (false, Some(function)) => format!("it passes through {function}"),
                (false, None) => alone,
            };
            let folded = (alone != message).then_some(alone);
            Step::new(line.span, message, line.weight, folded)
        };
        (span, lines.iter().enumerate().map(step).collect())
    }

    /// The part of a term that the last step hands to the part of a written type that is too low.
    pub(super) fn offending_part(&self, path: &Path) -> Option<Expr> {
        let (mut steps, limit) = (path.steps(), path.limit.as_ref()?);
        let last = steps.next_back().filter(|why| why.aspect == Aspect::Value)?;
        let is_checked_there = match (last.reason, limit.written.origin) {
            (Reason::Output, Origin::Output(_)) | (Reason::Ascribed, _) => true,
            (Reason::Filled, Origin::Field(..))
            | (Reason::Stored, Origin::Channel(_))
            | (Reason::Given, Origin::Parameter(..))
            | (Reason::Released, Origin::Raised(_)) => true,
            (Reason::Initial, Origin::Annotation(cell)) => cell == last.site,
            _ => false,
        };
        let value = self.value_at(last).filter(|_| is_checked_there)?;
        let previous = steps.next_back();
        // A name that the secret was last given, or else the node that it last came out of, tells one arm from another.
        let name = match (previous.map(|why| (why.reason, self.terms[why.site])), path.origin()) {
            (Some((Reason::Named, Node::Let { binder, .. } | Node::Bind { binder, .. })), _)
            | (None, Some(Origin::Input(binder) | Origin::Declared(binder))) => Some(binder),
            _ => None,
        };
        let holds = |expr| match name {
            Some(name) => self.mentions(expr, &[name].into_iter().collect()) == Some(true),
            None => previous.is_some_and(|why| self.lies_in(why.site, self.terms.span(expr))),
        };
        let part = self.narrowed(value, limit.part.as_ref()?, holds);
        (part != value).then_some(part)
    }

    /// The function that `line` hands the secret to, if it comes back from there with nothing of weight in between.
    fn trip(&self, line: &Line, rest: &[Line]) -> Option<String> {
        let call =
            line.why.filter(|why| why.reason == Reason::Argument && line.weight == Weight::Plain && !line.is_inside)?;
        let details = rest.iter().take_while(|line| line.weight == Weight::Detail).count();
        let comes_back = rest[..details].last().is_some_and(|last| last.is_inside);
        (comes_back && rest.get(details).is_some_and(|next| !next.is_inside)).then(|| self.callee(call.site))
    }

    fn lines(&self, path: &Path, part: Option<Expr>, carriers: Vec<Carrier>) -> Vec<Line> {
        let (whole, end) = ("the program's result", path.limit.as_ref().and_then(|limit| limit.part.clone()));
        let mut story = Story {
            secret: self.secret(path),
            label: self.label(path.lower),
            result: end.map_or(whole.to_owned(), |end| end.container().of(whole)),
            ends_at_a_current_label: path.ends_at_a_current_label(),
            previous: None,
        };
        let carriers = self.last_carriers(carriers);
        let mut lines: Vec<Line> =
            path.source.iter().map(|source| Line::plain(self.source(source, path.lower))).collect();
        let stops = &path.stops;
        let last = stops.iter().rposition(|stop| stop.why().is_some_and(|why| !why.is_silent()));
        // Whether the last line starts with "which", and whether the next would if it could.
        let (mut relative, mut entered) = (false, false);
        for (at, &stop) in stops.iter().enumerate() {
            let (why, depth, unseen) = match stop {
                Stop::Written(origin, label) => {
                    lines.push(Line::plain(self.passed_label(origin, None, label)));
                    let repeats = |[a, b]: &[Line; 2]| (a.span, &a.words) == (b.span, &b.words);
                    lines.truncate(lines.len() - usize::from(lines.last_chunk().is_some_and(repeats)));
                    story.previous = None;
                    continue;
                }
                Stop::Step { why, depth, entering, unseen } => {
                    entered |= entering;
                    (why, depth, unseen)
                }
            };
            // A built-in function has had its one step, unless it goes on to decide by what it is given back.
            let comes_back =
                why.aspect == Aspect::Value && self.calls_a_built_in(why.site) && self.passes_a_function(why);
            if comes_back && unseen <= Unseen::Passes
                || self.goes_without_saying(why, story.previous, stops.get(at + 1))
            {
                continue;
            }
            if let Some(carrier) =
                story.previous.filter(|it| it.reason == Reason::Unlabel).and_then(|it| carriers.get(&it.site))
            {
                lines.extend(self.carried(carrier, why, &story));
            }
            if let (Reason::Shared, Aspect::Value, Node::Var(variable)) = (why.reason, why.aspect, self.terms[why.site])
            {
                let message = format!("{} has one set of labels for all its uses", self.callee(why.site));
                lines.push(Line {
                    weight: Weight::Decisive,
                    ..Line::plain((self.terms.binder(variable).span, message))
                });
            }
            let part = part.filter(|_| Some(at) == last);
            let span = part.map_or(self.place(why), |part| self.terms.span(part));
            let (weight, previous) = (self.weight(why, depth, story.previous), story.previous.map(|it| it.reason));
            let value = part.or(self.value_at(why)).filter(|_| why.aspect == Aspect::Value);
            let follows = story.previous.is_some_and(|previous| Some(previous.site) == value);
            let computes = |why: Why| {
                why.reason == Reason::Operand
                    || why.reason == Reason::Part && matches!(self.terms[why.site], Node::Field { .. })
            };
            let computed = story.previous.is_some_and(computes);
            let joins = follows && (computed || previous == Some(Reason::Read) && why.reason != Reason::Operand);
            let line = |words| Line { span, words, weight, is_inside: depth > 0, why: Some(why) };
            match (self.phrase(why, &story), lines.last_mut()) {
                (Phrase::Verb { passive, active }, Some(line)) if joins => {
                    let alone = match (why.reason, previous) {
                        (Reason::Output | Reason::Released, _) => format!("is {passive}"),
                        (_, Some(Reason::Read)) => format!("its value is {passive}"),
                        _ => passive,
                    };
                    let told = if relative && computed { &active } else { &alone };
                    line.words[0] += &format!(", and {told}");
                    line.words[1] += &format!(", and {alone}");
                    // The error is drawn at the term that the last step is about.
                    line.span = if Some(at) == last { span } else { line.span };
                    (line.weight, line.why) = (line.weight.max(weight), Some(why));
                }
                (Phrase::Verb { passive, active }, _) => {
                    relative = entered
                        && story
                            .previous
                            .is_some_and(|it| it.reason == Reason::Argument && !self.calls_a_built_in(it.site));
                    let alone = format!("it is {passive}");
                    lines.push(line([if relative { format!("which {active}") } else { alone.clone() }, alone]));
                }
                _ if self.restates_a_raise(why, story.previous) => {}
                (Phrase::Sentence(sentence), _) => lines.push(line([sentence.clone(), sentence])),
            }
            if let (Reason::Argument, Aspect::Value, Some(line)) = (why.reason, why.aspect, lines.last_mut()) {
                line.remark(unseen);
            }
            (story.previous, entered) = (Some(why), false);
        }
        lines
    }

    /// The branch, the use of the value and the call that lie between an `unlabel` and the step `next`. No rule of the monads tells of them.
    fn carried(&self, carrier: &Carrier, next: Why, story: &Story) -> impl Iterator<Item = Line> {
        let raise = carrier.passage.and(carrier.branch).and_then(|it| self.raiser(it)).map(|it| Reason::Raised.at(it));
        let decisions = [
            carrier.branch.map(|it| Reason::Branch.at(it)),
            raise,
            carrier.passage.map(|it| Reason::Branch.at(it)).filter(|&it| !self.restates_a_raise(it, raise)),
        ];
        let decisions = decisions.map(|why| {
            let Phrase::Sentence(sentence) = self.phrase(why?, story) else { return None };
            Some(Line { weight: Weight::Decisive, ..Line::plain((self.place(why?), sentence)) })
        });
        let call = carrier.effect.and_then(|effect| {
            let Node::Var(function) = self.terms[effect] else { return None };
            // The write inside a built-in function is not drawn.
            let verb = match self.sources.is_built_in(self.terms.binder(function).span) {
                true => "writes",
                false => (next.reason == Reason::WriteUnder).then_some("starts")?,
            };
            Some(Line::plain((self.terms.span(effect), format!("{} {verb} at {}", self.callee(effect), story.label))))
        });
        let value =
            self.first_use(carrier).filter(|_| carrier.dependence == Dependence::Data && carrier.effect.is_some());
        let value = value.and_then(|it| {
            Some(Line::plain((self.terms.span(it), format!("{} carries what was read", self.quote(it)?))))
        });
        decisions.into_iter().flatten().chain(value).chain(call)
    }

    fn weight(&self, why: Why, depth: u32, previous: Option<Why>) -> Weight {
        let compares = matches!(self.terms[why.site], Node::Binary(op, ..) if op.result() == Type::BOOL)
            || matches!(self.terms[why.site], Node::App(..));
        let comes_back = why.reason == Reason::Argument && previous.is_some_and(|it| self.is_callback(it, why));
        match why.reason {
            Reason::Stored | Reason::Initial if why.aspect == Aspect::Value => Weight::Write,
            Reason::WriteUnder => Weight::Write,
            Reason::Unlabel | Reason::Shared | Reason::Raised | Reason::Interrupted => Weight::Decisive,
            Reason::Operand if compares => Weight::Decisive,
            _ if why.is_control() => Weight::Decisive,
            Reason::Read => Weight::Plain,
            _ if depth > 0 || comes_back || why.aspect == Aspect::Parameter => Weight::Detail,
            _ => Weight::Plain,
        }
    }

    pub(super) fn passes_a_function(&self, why: Why) -> bool {
        let defined = |value| {
            if let Node::Var(name) = self.terms[value] { self.index.definition(name)?.value() } else { Some(value) }
        };
        let value = self.value_at(why).filter(|_| why.reason == Reason::Argument).and_then(defined);
        value.is_some_and(|value| matches!(self.terms[value], Node::Lam { .. }))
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
            (Reason::Ascribed, Node::Ascribe(value, _))
            | (Reason::Stored, Node::Send { value, .. })
            | (Reason::Released, Node::Release { body: value, .. }) => value,
            (Reason::Stored | Reason::Initial, Node::Primitive { operands, .. }) => {
                *self.terms.items(operands).last()?
            }
            (Reason::Ascribed | Reason::Filled | Reason::Given, _) => why.site,
            _ => return None,
        };
        Some(self.result(value))
    }

    fn goes_without_saying(&self, why: Why, previous: Option<Why>, next: Option<&Stop>) -> bool {
        let next = if let Some(&Stop::Step { why, entering, .. }) = next { Some((why, entering)) } else { None };
        let within = |next: Why| self.lies_in(why.site, self.place(next));
        match why.reason {
            Reason::Operand => next.is_some_and(|(next, _)| {
                matches!(next.reason, Reason::Operand | Reason::Branch | Reason::Chosen) && within(next)
            }),
            Reason::Shared => {
                why.aspect != Aspect::Value && previous.is_some_and(|previous| self.head(previous.site) == why.site)
            }
            Reason::Ascribed => self.run_definition(Origin::Annotation(why.site)).is_some(),
            Reason::Named => {
                matches!(self.terms[why.site], Node::Let { binder, .. } | Node::Bind { binder, .. } if self.name(binder).is_none())
            }
            Reason::Start => next.is_some_and(|(_, entering)| !entering),
            Reason::Then => next.is_some(),
            Reason::Released => why.aspect == Aspect::Effect,
            Reason::MadeUnder => next.is_some_and(|(next, _)| next.reason == Reason::MadeUnder),
            _ => false,
        }
    }

    /// Where a step is drawn.
    pub(super) fn place(&self, why: Why) -> Span {
        let expr = match (why.reason, self.terms[why.site]) {
            (Reason::Branch | Reason::Chosen | Reason::Part, _) if self.is_branch(why.site) => {
                return self.test(why.site).0;
            }
            (Reason::Named, Node::Let { binder, .. } | Node::Bind { binder, .. }) => {
                return self.terms.binder(binder).span;
            }
            (Reason::Then, Node::Bind { value, .. }) => value,
            (Reason::Start, Node::Bind { body, .. }) => {
                let next = self.terms[crate::forms::last_of(self.terms, body)];
                if let Node::Bind { value, .. } = next { value } else { self.result(body) }
            }
            (Reason::Entered, Node::Release { body, .. }) => body,
            (Reason::Stored | Reason::Initial, _) => why.site,
            _ => self.value_at(why).unwrap_or(why.site),
        };
        self.terms.span(expr)
    }
}
