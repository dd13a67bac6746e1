//! `run`.

use std::ops::ControlFlow;

use flowgrain::{Calculus, Code, Diagnostic, Error, Proved, RunOptions, Span, Value};
use serde::Serialize;

use super::prove::find_solver;
use super::{Invocation, Job};
use crate::args::{ProofFlags, Run};
use crate::json;
use crate::outcome::{Outcome, Status};

/// What one output adds to a JSON object, beyond its name and value.
const PUNCTUATION: usize = r#"{"name":"","value":""},"#.len();

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    outputs: Vec<json::Event<String>>,
    value: Option<&'a str>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

impl Invocation {
    pub fn run(&self, args: &Run) {
        self.with_one(&args.file, |job| if args.json { Ok(self.record(job, args)) } else { self.print(job, args) });
    }

    /// Prints each output as it happens. The run ends if nobody reads them any more.
    fn print(&self, job: &Job<'_>, args: &Run) -> Result<Outcome, Error> {
        let ending = self.execute(job, args, |name, value| {
            self.console
                .show(&Outcome { errors: job.draw_warnings(), ..Outcome::printing(format!("{name}: {value}\n")) });
            if self.console.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(ending.continue_value().map(|result| Outcome::printing(result + "\n")).unwrap_or_default())
    }

    /// Gathers the outputs for one object, which is held to the limit on text.
    fn record(&self, job: &Job<'_>, args: &Run) -> Outcome {
        let (mut outputs, mut bytes, most) = (Vec::new(), 0, self.limits.bytes());
        let result = job.within_memory(|| {
            let ending = self.execute(job, args, |name, value| {
                let value = value.to_string();
                bytes += name.len() + value.len() + PUNCTUATION;
                if bytes > most {
                    return ControlFlow::Break(());
                }
                outputs.push(json::Event { name: name.to_owned(), value });
                ControlFlow::Continue(())
            })?;
            ending.continue_value().ok_or_else(|| too_much_output(most))
        });
        as_json(job, outputs, &result)
    }

    /// The result as it prints, unless `host` ended the run.
    fn execute(
        &self,
        job: &Job<'_>,
        args: &Run,
        host: impl FnMut(&str, Value) -> ControlFlow<()>,
    ) -> Result<ControlFlow<(), String>, Error> {
        let options = RunOptions::default().with_inputs(args.inputs.iter().cloned().collect());
        let options = args.observer.iter().fold(options, RunOptions::with_observer);
        let ending = if args.prove {
            self.proved(job, &args.proof)?.run_hosted(&options, host)?
        } else if args.unchecked {
            job.analyze()?.run_hosted_unchecked(&options, host)?
        } else {
            job.with_checked(|checked| checked.run_hosted(&options, host))?
        };
        Ok(ending.map_continue(|value| {
            let text = value.to_string();
            job.release(value);
            text
        }))
    }

    fn proved(&self, job: &Job<'_>, flags: &ProofFlags) -> Result<Proved, Error> {
        find_solver(flags)?;
        let (proved, errors) =
            self.with_means(job, flags, |options, progress| Proved::with_progress(job.analyze()?, &options, progress));
        self.console.show(&Outcome { errors, ..Outcome::default() });
        proved
    }
}

fn too_much_output(most: usize) -> Error {
    let message = format!("the outputs are too large for one JSON object: they pass the limit of {most} bytes");
    let note = "`--max-bytes` raises the limit; without `--json`, outputs are printed as they happen and not kept";
    Diagnostic::new(Code::TooLarge, Span::default(), message).with_note(note).into()
}

fn as_json(job: &Job<'_>, outputs: Vec<json::Event<String>>, value: &Result<String, Error>) -> Outcome {
    let error = value.as_ref().err();
    let line = json::line(&Record {
        file: &job.target.name(),
        calculus: job.target.calculus().map(Calculus::extension),
        ok: value.is_ok() && !job.is_denied(),
        outputs,
        value: value.as_deref().ok(),
        diagnostics: job.errors_as_json(error),
        warnings: job.warnings_as_json(),
    });
    Outcome::printing(line + "\n").with_status(error.map_or(Status::Success, Status::of))
}
