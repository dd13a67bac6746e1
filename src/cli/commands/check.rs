//! `check`.

use flowgrain::{Calculus, Error};
use serde::Serialize;

use super::{Invocation, Job};
use crate::args::Check;
use crate::json;
use crate::outcome::{Outcome, Status};

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    r#type: Option<&'a str>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

impl Invocation {
    pub fn check(&self, args: &Check) {
        self.with_each(&args.files, |job| match job.within_memory(|| self.type_of(job, args.explicit)) {
            verdict if args.json => as_json(job, &verdict),
            Ok(ty) if job.alone => Outcome::printing(ty + "\n"),
            Ok(ty) => Outcome::printing(format!("{}: {ty}\n", job.target.shown())),
            Err(error) => self.failure(job, &error),
        });
    }

    fn type_of(&self, job: &Job<'_>, explicit: bool) -> Result<String, Error> {
        let checked = if explicit { job.check_explicit() } else { job.check() }?;
        let ty = checked.ty().to_text().map_err(|error| job.locate(error));
        job.release(checked);
        ty
    }
}

fn as_json(job: &Job<'_>, verdict: &Result<String, Error>) -> Outcome {
    let error = verdict.as_ref().err();
    let line = json::line(&Record {
        file: &job.target.name(),
        calculus: job.target.calculus().map(Calculus::extension),
        ok: verdict.is_ok() && !job.is_denied(),
        r#type: verdict.as_deref().ok(),
        diagnostics: json::diagnostics(error),
        warnings: job.warnings_as_json(),
    });
    Outcome::printing(line + "\n").with_status(error.map_or(Status::Success, Status::of))
}
