//! A flow error as a whole: its code, its message, its path and its notes.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Rule;
use flowgrain_kernel::term::Expr;
use flowgrain_syntax::locate::Slot;
use flowgrain_syntax::print::direction_note;

use super::Narrator;
use super::findings::Finding;
use super::path::Path;
use crate::solver::Failure;
use crate::why::{Aspect, Origin, Reason, Why};

impl Narrator<'_> {
    pub(super) fn diagnostic(&mut self, finding: &Finding) -> Diagnostic {
        let path = &self.visible(&finding.path);
        self.worded_at = path.steps().next_back().map_or(self.terms.span(path.site), |why| self.place(why));
        let [lower, upper] = [path.lower, path.upper].map(|label| self.label(label));
        let subject = match (self.source_name(path), path.origin()) {
            _ if let Some(release) = self.entered(path) => {
                format!("the body of {} runs at {lower}, but", self.release(release))
            }
            (Some(name), _) => format!("{name} is {lower}, but"),
            _ if path.starts_at_a_pc() => format!("a pc of {lower}"),
            (_, Some(Origin::Output(_))) => format!("the policy's {lower}"),
            _ => format!("{lower} data"),
        };
        let (code, predicate) =
            self.event_headline(path, &finding.path, &upper).unwrap_or_else(|| self.headline(path, &upper));
        let rule =
            path.steps().next_back().filter(|_| code != Code::OutputFlow).map_or(Rule::Sub, |why| match why.reason {
                Reason::Ascribed | Reason::Output => Rule::Sub,
                Reason::Filled => Rule::Construct,
                Reason::Given => Rule::Invoke,
                _ => Rule::of(&self.terms[why.site]),
            });
        let (span, steps) = self.steps(path, &finding.path);
        let premise = format!("the rule {} needs {lower} <= {upper}", rule.name(self.calculus));
        let notes = [premise].into_iter().chain(direction_note(self.store, path.lower, path.upper));
        let error = Diagnostic::new(code, span, format!("{subject} {predicate}"))
            .with_path(steps)
            .with_fixes(self.fixes(finding));
        notes.chain(self.notes(finding)).fold(error, Diagnostic::with_note)
    }

    /// An error as the first typing knows it, where the one that keeps a trace could not find it again.
    pub(super) fn without_path(&mut self, failure: &Failure, passed_a_limit: bool) -> Diagnostic {
        let span = self.terms.span(Expr::from_index(failure.cause.index()));
        self.worded_at = span;
        let [lower, upper] = [failure.lower, failure.upper].map(|label| self.label(label));
        let note = match passed_a_limit {
            true => "finding the whole path passes a limit; `--solver-budget` and `--max-nodes` raise those",
            false => "this depends on labels that inference had to choose: writing them may cure it, or show the path",
        };
        Diagnostic::new(Code::ValueFlow, span, format!("{lower} data reaches a place that must be {upper}"))
            .with_step(span, format!("{lower} data flows through here"))
            .with_step(span, format!("only {upper} is allowed"))
            .with_note(note)
    }

    fn source_name(&self, path: &Path) -> Option<String> {
        self.secret_name(path.origin()?).filter(|_| !path.starts_at_a_pc())
    }

    pub(super) fn secret_name(&self, origin: Origin) -> Option<String> {
        match origin {
            Origin::Input(binder) | Origin::Declared(binder) => self.name(binder),
            Origin::Field(constructor, position) => Some(self.field(constructor, position)),
            Origin::Parameter(release, position) => Some(self.parameter(release, position)),
            Origin::Result(release) => Some(format!("the result of {}", self.release(release))),
            Origin::Output(_)
            | Origin::Channel(_)
            | Origin::Raised(_)
            | Origin::Latent(_)
            | Origin::Variable(_)
            | Origin::Annotation(_) => None,
        }
    }

    /// The secret's name, or a description.
    pub(super) fn secret(&self, path: &Path) -> String {
        self.source_name(path).unwrap_or_else(|| format!("{} data", self.label(path.lower)))
    }

    /// What the secret does to the effect at the end of `path`, as in "`pin` decides a write".
    pub(super) fn decides(&self, path: &Path) -> &'static str {
        match self.entered(path) {
            Some(_) => "makes",
            None if self.is_decided_by_a_raise(path) => "decides a `raise`, and so",
            None => "decides",
        }
    }

    /// The code of an error, and the end of its message.
    fn headline(&self, path: &Path, upper: &str) -> (Code, String) {
        let (last, limit) = (path.steps().next_back(), path.limit_origin());
        let place = format!("reaches a place that must be {upper}");
        if let Some(Origin::Output(_)) = limit {
            if path
                .limit
                .as_ref()
                .and_then(|limit| limit.part.as_ref())
                .is_some_and(|it| it.slot == Slot::To && it.turns.is_empty())
            {
                return (Code::OutputFlow, format!("reaches the output's final label, which must be {upper}"));
            }
            let part = path.limit.as_ref().and_then(|limit| limit.part.as_ref());
            let part = part.map_or("the output".to_owned(), |part| part.of("the output"));
            return (Code::OutputFlow, format!("reaches {part}, which must be {upper}"));
        }
        if let Some(name) = self.unfinished_run(path).and_then(|name| self.name(name)) {
            return (Code::ValueFlow, format!("is read by the definition of {name}, which must end at {upper}"));
        }
        let decides = self.decides(path);
        let Some(Why { site, reason, aspect }) = last else { return (Code::ValueFlow, place) };
        match (reason, aspect) {
            (Reason::Output, _) => (Code::OutputFlow, format!("reaches the output, which must be {upper}")),
            (Reason::Constraint, _) => (
                Code::UnmetConstraint,
                format!("must be at or below {upper}, by a constraint of {}", self.callee(site)),
            ),
            (Reason::WriteUnder | Reason::WhichCell, _) => {
                (Code::EffectFlow, format!("{decides} a write to {}, which is {upper}", self.cell(site)))
            }
            (Reason::CallUnder | Reason::WhichFunction, _) => {
                (Code::EffectFlow, format!("{decides} a call of {}, which may write at {upper}", self.callee(site)))
            }
            (Reason::Start, _) => (Code::EffectFlow, format!("comes before a computation that allows only {upper}")),
            (_, Aspect::Effect) => (Code::EffectFlow, format!("may decide an effect at {upper}")),
            // The last steps only rename the cell. The one before them says what is done to it.
            (_, Aspect::Cell) => {
                let name = if let Some(Origin::Annotation(cell)) = limit { self.named(cell) } else { None };
                let cell = name.map_or(format!("a cell that is {upper}"), |name| format!("{name}, which is {upper}"));
                match path.steps().rfind(|why| why.aspect != Aspect::Cell).map(|why| why.reason) {
                    Some(Reason::WriteUnder | Reason::WhichCell) => {
                        (Code::EffectFlow, format!("{decides} a write to {cell}"))
                    }
                    _ => (Code::ValueFlow, format!("may be stored in {cell}")),
                }
            }
            (Reason::Stored | Reason::Initial, Aspect::Value) => {
                (Code::ValueFlow, format!("is stored in {}, which is {upper}", self.cell(site)))
            }
            (Reason::Filled, Aspect::Value) => {
                (Code::ValueFlow, format!("is put in {}, which is {upper}", self.filled_field(site)))
            }
            (Reason::Argument, Aspect::Value) => {
                (Code::ValueFlow, format!("is passed to {}, which takes only {upper}", self.callee(site)))
            }
            _ => (Code::ValueFlow, place),
        }
    }
}
