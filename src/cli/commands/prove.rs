//! `prove`, and the proof behind `run --prove`.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use flowgrain::leak::Witness;
use flowgrain::prove::{self, Flow, Options, Verdict};
use flowgrain::{Calculus, Error, Span};
use serde::Serialize;

use super::leak::{Run, runs_as_json};
use super::{Invocation, Job};
use crate::args::{Format, ProofFlags, Prove};
use crate::console::Remark;
use crate::findings::Finding;
use crate::json;
use crate::outcome::{Outcome, Status};
use crate::solver::Solver;

impl Invocation {
    pub fn prove(&self, args: &Prove) {
        if let Err(missing) = find_solver(&args.proof) {
            let findings = missing.diagnostics().iter().map(Finding::of_the_call).collect();
            return self.console.show(&Outcome { findings, ..self.console.failure(&missing) });
        }
        // A leak in one file outranks an `unknown` in another, as it does within a file.
        let is_open = AtomicBool::new(false);
        self.with_each(&args.files, |job| {
            let outcome = self.prove_file(job, args);
            if outcome.status != Status::NoVerdict {
                return outcome;
            }
            is_open.store(true, Ordering::Relaxed);
            Outcome { status: Status::Success, ..outcome }
        });
        if is_open.into_inner() {
            self.console.replace_success(Status::NoVerdict);
        }
    }

    fn prove_file(&self, job: &Job<'_>, args: &Prove) -> Outcome {
        let mut findings = Vec::new();
        let (found, complaint) = self.with_means(job, &args.proof, |options, progress| {
            let options = args.observer.iter().fold(options, Options::with_observer);
            job.within_memory(|| {
                let analysis = job.analyze()?;
                let found = prove::prove_with_progress(&analysis, &options, progress);
                if let (Ok(found), true) = (&found, self.lists_findings()) {
                    findings = job.locator().proof(found, analysis.diagnostics());
                }
                job.release(analysis);
                found
            })
        });
        let mut outcome = match &found {
            _ if self.format == Format::Json => Outcome::default().with_line(&as_json(job, &found)),
            Ok(found) if job.alone => Outcome::default().with_line(&found.to_string()),
            Ok(found) => Outcome::default().with_line(&in_a_list(job, found)),
            Err(error) => self.failure(job, error),
        };
        outcome.errors += &complaint;
        outcome.findings.append(&mut findings);
        outcome.with_status(found.as_ref().map_or_else(Status::of, status))
    }

    /// Gives `work` the options that the flags ask for, and a way to show progress. The text is for standard error, and
    /// says what went wrong with the solver.
    pub(super) fn with_means<T>(
        &self,
        job: &Job<'_>,
        flags: &ProofFlags,
        work: impl FnOnce(Options, &dyn Fn(u64, u64)) -> T,
    ) -> (T, String) {
        let solver = Solver::new(flags).map(Arc::new);
        let mut options = Options::default().with_budget(flags.budget());
        if let Some(solver) = solver.clone() {
            options = options.with_solver(move |script| solver.ask(script));
        }
        let before = Cell::new(0);
        // In a list of files, the bar counts those.
        let progress = |done: u64, budget: u64| {
            if job.alone {
                if done < before.replace(done) {
                    self.console.end_progress();
                }
                let percent = done.saturating_mul(100) / budget.max(1);
                self.console.progress(percent as usize, 100, "of this question's budget");
            }
        };
        let result = work(options, &progress);
        if job.alone {
            self.console.end_progress();
        }
        let remark = |words| self.console.remark(Remark::Note, &format!("{}: {words}", job.target.shown()));
        (result, solver.and_then(|solver| solver.complaint()).map(remark).unwrap_or_default())
    }
}

pub(super) fn find_solver(flags: &ProofFlags) -> Result<(), Error> {
    Solver::new(flags).map_or(Ok(()), |solver| solver.find())
}

fn status(found: &prove::Outcome) -> Status {
    match (found.is_refuted(), found.is_proved()) {
        (true, _) => Status::BadProgram,
        (_, true) => Status::Success,
        _ => Status::NoVerdict,
    }
}

/// One line for a file that is proved, and all that there is to say of any other.
fn in_a_list(job: &Job<'_>, found: &prove::Outcome) -> String {
    let (name, flow) = (job.target.shown(), found.flow().name());
    match found.checks().len() {
        _ if !found.is_proved() => {
            let indented = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("\n  {line}") };
            format!("{name}:{}", found.to_string().trim_end().lines().map(indented).collect::<String>())
        }
        0 => format!("{name}: flow {flow}, no checks"),
        checks => format!("{name}: flow {flow}, {} proved", super::count(checks, "check")),
    }
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    calculus: Option<&'static str>,
    ok: bool,
    flow: Option<&'static str>,
    observer: Option<&'a str>,
    runs: Vec<Run<'a>>,
    stuck: Option<Stuck>,
    cleared: Vec<json::Diagnostic<'a>>,
    checks: Vec<Check<'a>>,
    invariants: Vec<Invariant<'a>>,
    diagnostics: Vec<json::Diagnostic<'a>>,
    warnings: Vec<json::Diagnostic<'a>>,
}

#[derive(Serialize)]
struct Check<'a> {
    #[serde(flatten)]
    location: json::Location,
    kind: &'static str,
    verdict: &'static str,
    inputs: Option<json::Pairs<'a>>,
    export: Option<&'a str>,
    message: Option<&'a str>,
    stuck: Option<Stuck>,
}

#[derive(Serialize)]
struct Stuck {
    #[serde(flatten)]
    location: json::Location,
    message: String,
    help: String,
}

#[derive(Serialize)]
struct Invariant<'a> {
    #[serde(flatten)]
    location: json::Location,
    claim: &'static str,
    text: &'a str,
}

fn as_json<'a>(job: &Job<'_>, found: &'a Result<prove::Outcome, Error>) -> String {
    let (file, outcome) = (job.target.name(), found.as_ref().ok());
    let locate = |span: Span| json::Location::new(&file, job.source(), span);
    let describe = |stuck: &prove::Stuck| Stuck {
        location: locate(stuck.span()),
        message: stuck.reason().to_owned(),
        help: stuck.help().to_owned(),
    };
    let check = |check: &'a prove::Check| {
        let (failure, stuck) = match check.verdict() {
            Verdict::Fails(failure) => (Some(failure), None),
            Verdict::Unknown(stuck) => (None, Some(describe(stuck))),
            _ => (None, None),
        };
        Check {
            location: locate(check.span()),
            kind: check.kind().name(),
            verdict: check.verdict().name(),
            inputs: failure.map(|failure| json::Pairs(failure.inputs().collect())),
            export: failure.and_then(prove::Failure::export),
            message: failure.map(|failure| failure.stop().message()),
            stuck,
        }
    };
    let invariant = |invariant: &'a prove::Invariant| Invariant {
        location: locate(invariant.span()),
        claim: invariant.claim().phrase(),
        text: invariant.text(),
    };
    let (witness, stuck) = match outcome.map(prove::Outcome::flow) {
        Some(Flow::Leak(witness)) => (Some(&**witness), None),
        Some(Flow::Unknown(stuck)) => (None, Some(describe(stuck))),
        _ => (None, None),
    };
    json::line(&Record {
        file: &file,
        calculus: job.target.calculus().map(Calculus::extension),
        ok: outcome.is_some_and(prove::Outcome::is_proved) && !job.is_denied(),
        flow: outcome.map(|outcome| outcome.flow().name()),
        observer: witness.map(Witness::observer),
        runs: runs_as_json(witness),
        stuck,
        cleared: json::list(outcome.map_or(&[], prove::Outcome::cleared), &file, job.source()),
        checks: outcome.into_iter().flat_map(prove::Outcome::checks).map(check).collect(),
        invariants: outcome.into_iter().flat_map(prove::Outcome::invariants).map(invariant).collect(),
        diagnostics: job.errors_as_json(found.as_ref().err()),
        warnings: job.warnings_as_json(),
    })
}
