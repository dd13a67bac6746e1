//! The answers of `leak` and `prove` as findings. What is typed, proved or not found is none.

use flowgrain::leak::Witness;
use flowgrain::prove::{self, Check, Flow, Stuck, Verdict};
use flowgrain::{Code, Diagnostic, Span};

use super::{Finding, Level, Locator, Step};

impl Locator<'_> {
    /// A witness does not say which flow error it comes by. So it has the path of each, and stands at the first that starts
    /// from an input that its runs differ in.
    pub fn leak(&self, witness: &Witness, errors: &[Diagnostic]) -> Finding {
        let [first, second] = witness.runs();
        let secrets: Vec<&str> =
            first.inputs().zip(second.inputs()).filter(|(a, b)| a != b).map(|((name, _), _)| name).collect();
        let mut errors: Vec<&Diagnostic> = errors.iter().collect();
        errors.sort_by_key(|error| !error.path().first().is_some_and(|start| self.is_one_of(start.span(), &secrets)));
        let message = format!("an observer at {} learns about `{}`", witness.observer(), secrets.join("`, `"));
        let (code, place) =
            errors.first().map_or((Code::OutputFlow, self.whole_file()), |error| (error.code(), self.blamed(error)));
        let replay = |(ordinal, run): (&str, &flowgrain::leak::Run)| {
            let result = run.ended().then(|| format!("result: {}", run.seen()));
            let agreed = first.events().iter().zip(second.events()).take_while(|(a, b)| a == b).count();
            let seen = run.events().get(agreed).map(ToString::to_string).or(result).unwrap_or_default();
            format!("the {ordinal} run, `{}`, shows `{seen}`", run.command())
        };
        let notes = errors.first().map(|error| error.message().to_owned());
        let notes = notes.into_iter().chain([("first", first), ("second", second)].map(replay)).collect();
        Finding { notes, flows: self.flows(errors), ..Finding::new(code, message, Some(place)) }
    }

    pub fn proof(&self, outcome: &prove::Outcome, errors: &[Diagnostic]) -> Vec<Finding> {
        let flow = match outcome.flow() {
            Flow::Leak(witness) => Some(self.leak(witness, errors)),
            Flow::Unknown(stuck) => {
                let span = errors.first().map_or(stuck.span(), Diagnostic::span);
                Some(Finding { flows: self.flows(errors), ..self.unknown("a secret can show", span, stuck) })
            }
            _ => None,
        };
        flow.into_iter().chain(outcome.checks().iter().filter_map(|check| self.check(check))).collect()
    }

    fn check(&self, check: &Check) -> Option<Finding> {
        let kind = check.kind().name();
        match check.verdict() {
            Verdict::Fails(failure) => {
                let inputs: Vec<String> = failure.inputs().map(|(name, literal)| format!("{name}={literal}")).collect();
                let called = || format!("`{}` stops on `{}`", failure.export().unwrap_or_default(), inputs.join(" "));
                let (stop, replay) =
                    (failure.stop(), failure.command().map_or_else(called, |command| format!("`{command}` shows it")));
                let place = self.place(check.span()).unwrap_or_else(|| self.blamed(stop));
                let finding =
                    Finding::new(stop.code(), format!("this {kind} can fail: {}", stop.message()), Some(place));
                Some(Finding { notes: vec![replay], related: self.steps(stop), ..finding })
            }
            Verdict::Unknown(stuck) => Some(self.unknown(&format!("this {kind} can fail"), check.span(), stuck)),
            _ => None,
        }
    }

    fn unknown(&self, question: &str, span: Span, stuck: &Stuck) -> Finding {
        let message = format!("it is unknown whether {question}: {}", stuck.reason());
        let place = self.place(span).unwrap_or_else(|| self.whole_file());
        let related =
            self.place(stuck.span()).map(|place| Step { place, message: "the proof got stuck here".to_owned() });
        let (notes, related) = (vec![stuck.help().to_owned()], related.into_iter().collect());
        Finding { level: Level::Warning, notes, related, ..Finding::new(Code::SolverBudget, message, Some(place)) }
    }

    fn flows<'e>(&self, errors: impl IntoIterator<Item = &'e Diagnostic>) -> Vec<Vec<Step>> {
        errors.into_iter().map(|error| self.steps(error)).filter(|steps| !steps.is_empty()).collect()
    }

    fn is_one_of(&self, span: Span, names: &[&str]) -> bool {
        let text = self.source.and_then(|source| source.text().get(span.start() as usize..span.end() as usize));
        text.is_some_and(|text| names.contains(&text))
    }
}
