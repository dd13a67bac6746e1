//! `run`.

use flowgrain::{Calculus, Error, Inputs};
use serde::Serialize;

use super::{Invocation, Job};
use crate::args::Run;
use crate::json;
use crate::outcome::{Outcome, Status};

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    /// What the run sent before its result. The language has no form that sends.
    outputs: [(); 0],
    value: Option<&'a str>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

impl Invocation {
    pub fn run(&self, args: &Run) {
        self.with_one(&args.file, |job| match job.within_memory(|| value_of(job, args)) {
            value if args.json => Ok(as_json(job, &value)),
            value => Ok(Outcome::printing(value? + "\n")),
        });
    }
}

fn value_of(job: &Job<'_>, args: &Run) -> Result<String, Error> {
    let inputs: Inputs = args.inputs.iter().cloned().collect();
    let value = match args.unchecked {
        true => job.analyze()?.run_unchecked(&inputs)?,
        false => job.with_checked(|checked| checked.run_with(&inputs))?,
    };
    let text = value.to_string();
    job.release(value);
    Ok(text)
}

fn as_json(job: &Job<'_>, value: &Result<String, Error>) -> Outcome {
    let error = value.as_ref().err();
    let line = json::line(&Record {
        file: &job.target.name(),
        calculus: job.target.calculus().map(Calculus::extension),
        ok: value.is_ok() && !job.is_denied(),
        outputs: [],
        value: value.as_deref().ok(),
        diagnostics: job.errors_as_json(error),
        warnings: job.warnings_as_json(),
    });
    Outcome::printing(line + "\n").with_status(error.map_or(Status::Success, Status::of))
}
