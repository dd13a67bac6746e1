//! `leak`.

use flowgrain::leak::{self, Witness};
use flowgrain::{Calculus, Error};
use serde::Serialize;

use super::{Invocation, Job};
use crate::args::{Format, Leak};
use crate::findings::Finding;
use crate::json;
use crate::outcome::{Outcome, Status};

impl Invocation {
    pub fn leak(&self, args: &Leak) {
        self.with_one(&args.file, |job| {
            let mut findings = Vec::new();
            let found = job.within_memory(|| self.search(job, args, &mut findings));
            self.console.end_progress();
            let status = match &found {
                Ok(report) if report.witness().is_some() => Status::BadProgram,
                Ok(_) => Status::Success,
                Err(error) => Status::of(error),
            };
            let text = if self.format == Format::Json { as_json(job, &found) + "\n" } else { format!("{}\n", found?) };
            Ok(Outcome { findings, ..Outcome::printing(text).with_status(status) })
        });
    }

    fn search(&self, job: &Job<'_>, args: &Leak, findings: &mut Vec<Finding>) -> Result<leak::Outcome, Error> {
        let options =
            args.trials.into_iter().fold(leak::Options::default().with_seed(args.seed), leak::Options::with_trials);
        let options = args.observer.iter().fold(options, leak::Options::with_observer);
        let analysis = job.analyze()?;
        let found =
            leak::search_with_progress(&analysis, &options, |done, total| self.console.progress(done, total, "trials"));
        let witness = found.as_ref().ok().and_then(leak::Outcome::witness).filter(|_| self.lists_findings());
        findings.extend(witness.map(|witness| job.locator().leak(witness, analysis.diagnostics())));
        job.release(analysis);
        found
    }
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    leak: bool,
    observer: Option<&'a str>,
    runs: Vec<Run<'a>>,
    pairs_tried: usize,
    unfinished_runs: usize,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

#[derive(Serialize)]
pub(super) struct Run<'a> {
    inputs: json::Pairs<'a>,
    result: Option<&'a str>,
    seen: Option<&'a str>,
    events: Vec<json::Event<&'a str>>,
}

pub(super) fn runs_as_json(witness: Option<&Witness>) -> Vec<Run<'_>> {
    let runs = witness.into_iter().flat_map(Witness::runs).map(|run| Run {
        inputs: json::Pairs(run.inputs().collect()),
        result: run.ended().then(|| run.result()),
        seen: run.ended().then(|| run.seen()),
        events: run.events().iter().map(|event| json::Event { name: event.name(), value: event.value() }).collect(),
    });
    runs.collect()
}

fn as_json(job: &Job<'_>, found: &Result<leak::Outcome, Error>) -> String {
    let report = found.as_ref().ok();
    let witness = report.and_then(leak::Outcome::witness);
    json::line(&Record {
        file: &job.target.name(),
        calculus: job.target.calculus().map(Calculus::extension),
        leak: witness.is_some(),
        observer: witness.map(Witness::observer),
        runs: runs_as_json(witness),
        pairs_tried: report.map_or(0, leak::Outcome::pairs_tried),
        unfinished_runs: report.map_or(0, leak::Outcome::unfinished_runs),
        diagnostics: job.errors_as_json(found.as_ref().err()),
        warnings: job.warnings_as_json(),
    })
}
