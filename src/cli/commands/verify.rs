//! `verify`.

use flowgrain::{Calculus, Error, Verification, VerifyOptions, printable};
use serde::Serialize;

use super::{Invocation, Job};
use crate::args::Verify;
use crate::json;
use crate::outcome::{Outcome, Status};

/// What came of one translation.
struct Attempt {
    from: Calculus,
    to: Calculus,
    found: Result<Verification, Error>,
}

impl Attempt {
    fn status(&self) -> Status {
        match &self.found {
            Ok(verification) if verification.agrees() => Status::Success,
            Ok(_) => Status::BadProgram,
            Err(error) => Status::of(error),
        }
    }
}

impl Invocation {
    pub fn verify(&self, args: &Verify) {
        self.with_each(&args.files, |job| match job.within_memory(|| self.attempts(job, args)) {
            attempts if args.json => as_json(job, &attempts),
            Ok(attempts) => attempts.iter().fold(Outcome::default(), |so_far, next| self.describe(job, next, so_far)),
            Err(error) => self.failure(job, &error),
        });
    }

    fn attempts(&self, job: &Job<'_>, args: &Verify) -> Result<Vec<Attempt>, Error> {
        let checked = job.check()?;
        let options = VerifyOptions::default().with_seed(args.seed).with_simplify(args.simplify);
        let options = args.trials.into_iter().fold(options, VerifyOptions::with_trials);
        let from = checked.calculus();
        let others: Vec<Calculus> = Calculus::ALL.iter().copied().filter(|&to| to != from).collect();
        let targets = if args.to.is_empty() { &others } else { &args.to };
        let found = targets.iter().zip(checked.verify_each(targets, &options));
        let attempts = found.map(|(&to, found)| Attempt { from, to, found }).collect();
        job.release(checked);
        Ok(attempts)
    }

    fn describe(&self, job: &Job<'_>, attempt: &Attempt, mut outcome: Outcome) -> Outcome {
        let words = match &attempt.found {
            Ok(verification) => printable(&verification.to_string()).into_owned(),
            Err(error) => {
                // A run that never ends stops every translation with the same words.
                let drawn = self.console.failure(error).errors;
                if !outcome.errors.ends_with(&drawn) {
                    outcome.errors += &drawn;
                }
                "has no verdict".to_owned()
            }
        };
        let line = format!("{}: {} → {} {words}", job.target.shown(), attempt.from, attempt.to);
        outcome.with_line(&line).with_status(attempt.status())
    }
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    translations: Vec<Translation<'a>>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Translation<'a> {
    to: &'static str,
    ok: bool,
    runs: usize,
    events: usize,
    cells: usize,
    calls: usize,
    cut_short: usize,
    opaque: usize,
    disagreement: Option<Difference<'a>>,
    diagnostics: Vec<json::Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Difference<'a> {
    part: &'static str,
    message: &'a str,
    inputs: json::Pairs<'a>,
}

fn as_json(job: &Job<'_>, attempts: &Result<Vec<Attempt>, Error>) -> Outcome {
    let status = match attempts {
        Ok(attempts) => attempts.iter().map(Attempt::status).max().unwrap_or_default(),
        Err(error) => Status::of(error),
    };
    let line = json::line(&Record {
        file: &job.target.name(),
        calculus: job.target.calculus().map(Calculus::extension),
        ok: status == Status::Success && !job.is_denied(),
        translations: attempts.iter().flatten().map(|attempt| translation(job, attempt)).collect(),
        diagnostics: job.errors_as_json(attempts.as_ref().err()),
        warnings: job.warnings_as_json(),
    });
    Outcome::printing(line + "\n").with_status(status)
}

fn translation<'a>(job: &Job<'_>, attempt: &'a Attempt) -> Translation<'a> {
    let found = attempt.found.as_ref().ok();
    let count = |what: fn(&Verification) -> usize| found.map_or(0, what);
    Translation {
        to: attempt.to.extension(),
        ok: attempt.status() == Status::Success,
        runs: count(Verification::runs),
        events: count(Verification::events),
        cells: count(Verification::cells),
        calls: count(Verification::calls),
        cut_short: count(Verification::cut_short),
        opaque: count(Verification::opaque),
        disagreement: found.and_then(Verification::disagreement).map(|disagreement| Difference {
            part: disagreement.part(),
            message: disagreement.message(),
            inputs: json::Pairs(disagreement.inputs().collect()),
        }),
        diagnostics: job.errors_as_json(attempt.found.as_ref().err()),
    }
}
