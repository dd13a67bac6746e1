//! What a header says of `check` and of `run`.

use std::ops::ControlFlow;

use super::header::Ending;
use super::{Case, Evidence, Findings, line_of};
use crate::{Analysis, Error, Kind, RunOptions};

/// A run is ended once it has sent this many more outputs than expected.
const MOST_EXTRA: usize = 20;

fn verdict_in_words(kind: Option<Kind>) -> String {
    kind.map_or_else(|| "accept".to_owned(), |kind| format!("reject {kind}"))
}

impl Case<'_> {
    pub(super) fn test_verdict(&self, subject: Result<&Analysis, &Error>, findings: &mut Findings) {
        let Some((line, expected)) = self.header.expect else { return };
        let error = subject.and_then(Analysis::verdict).err();
        if error.map(Error::kind) != expected {
            let [found, expected] = [error.map(Error::kind), expected].map(verdict_in_words);
            let message = format!("the verdict is `{found}`, not `{expected}`");
            findings.miss(line, message, error.cloned().map_or(Evidence::None, Evidence::Error));
        }
    }

    pub(super) fn test_warnings(&self, subject: Result<&Analysis, &Error>, findings: &mut Findings) {
        let (warnings, source) =
            subject.map_or_else(|error| (error.warnings(), error.source_text()), |own| (own.warnings(), own.source()));
        let lines: Vec<u32> = warnings.iter().filter_map(|warning| line_of(source, warning.span())).collect();
        for &(line, expected) in self.header.warns.iter().filter(|(_, expected)| !lines.contains(expected)) {
            let others: String = lines.iter().map(|other| format!("; there is one on line {other}")).collect();
            findings.miss(line, format!("there is no warning on line {expected}{others}"), Evidence::None);
        }
    }

    /// A header that says anything of the run lists all its outputs.
    pub(super) fn test_run(&self, analysis: &Analysis, findings: &mut Findings) {
        let (out, ending) = (&self.header.out, &self.header.ending);
        let Some(first) = out.first().map(|said| said.0).or(ending.as_ref().map(|said| said.0)) else { return };
        let (expected, mut outputs): (String, _) =
            (out.iter().map(|(_, text)| format!("{text}\n")).collect(), Vec::new());
        let ran = analysis.run_hosted_unchecked(&RunOptions::default(), |name, value| {
            outputs.push(format!("{name}: {value}\n"));
            if outputs.len() > out.len() + MOST_EXTRA { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        if outputs.concat() != expected {
            findings.miss(first, "the outputs differ", Evidence::Difference(expected, outputs.concat()));
        }
        let Some(result) = ran.map(ControlFlow::continue_value).transpose() else { return };
        match (ending, result) {
            (None, Ok(_)) => {}
            (Some((line, Ending::Value(expected))), Ok(value)) => {
                if value.to_string() != *expected {
                    findings.miss(
                        *line,
                        "the value differs",
                        Evidence::Difference(format!("{expected}\n"), format!("{value}\n")),
                    );
                }
            }
            (Some((line, Ending::Stop(_))), Ok(value)) => {
                findings.miss(*line, format!("the run does not stop: it gives `{value}`"), Evidence::None);
            }
            (Some((line, Ending::Stop(expected))), Err(error)) if error.kind() == Kind::Stop => {
                let blamed = line_of(analysis.source(), error.diagnostics()[0].span());
                if let Some(expected) = expected.filter(|&expected| Some(expected) != blamed) {
                    findings.miss(
                        *line,
                        format!("the run stops, but does not blame line {expected}"),
                        Evidence::Error(error),
                    );
                }
            }
            (_, Err(error)) => {
                findings.miss(
                    ending.as_ref().map_or(first, |said| said.0),
                    "the run has no result",
                    Evidence::Error(error),
                );
            }
        }
    }
}
