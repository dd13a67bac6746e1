//! One module for each command that has much to it, and what they share.

mod audit;
mod check;
mod emit;
mod fmt;
mod help;
mod job;
mod leak;
mod prove;
mod repl;
mod run;
mod test;
mod verify;

use std::process::ExitCode;

use flowgrain::{Error, Kind, Limits};

use self::job::Job;
use crate::args::{Cli, File, Files, Format};
use crate::batch;
use crate::console::{Console, Remark};
use crate::files::{self, Target};
use crate::findings::{self, Finding};
use crate::outcome::{Outcome, Status};

pub struct Invocation {
    pub console: Console,
    pub limits: Limits,
    deny_warnings: bool,
    format: Format,
}

impl Invocation {
    pub fn new(cli: &Cli) -> Self {
        let (console, limits) = (Console::new(&cli.display), cli.limits.limits());
        Self { console, limits, deny_warnings: cli.deny_warnings, format: cli.command.format() }
    }

    /// Prints the log, if one is wanted, and gives the exit code.
    pub fn finish(self) -> ExitCode {
        if self.format == Format::Sarif {
            let log = findings::sarif(&self.console.take_findings(), self.console.status());
            self.console.show(&Outcome::default().with_line(&log));
        }
        self.console.exit_code()
    }

    fn with_each(&self, files: &Files, work: impl Fn(&Job<'_>) -> Outcome + Sync) {
        let found = files::find(files);
        batch::each(&found.targets, &self.console, |target| {
            let job = Job::new(target, found.alone, self);
            self.add_warnings(&job, work(&job))
        });
        self.tell_of_skipped(found.skipped);
    }

    fn tell_of_skipped(&self, skipped: usize) {
        if skipped > 0 {
            let files = count(skipped, "file");
            let words = format!("skipped {files}, hidden or ignored; `--no-ignore` takes every program");
            self.console.show(&Outcome { errors: self.console.remark(Remark::Note, &words), ..Outcome::default() });
        }
    }

    fn with_one(&self, file: &File, work: impl FnOnce(&Job<'_>) -> Result<Outcome, Error>) {
        let target = Target::new(&file.path, file.calculus);
        let job = Job::new(&target, true, self);
        let outcome = job.within_memory(|| work(&job)).unwrap_or_else(|error| self.failure(&job, &error));
        self.console.show(&self.add_warnings(&job, outcome));
    }

    /// Warnings are drawn first: one may explain an error, and the errors stay next to the prompt.
    fn add_warnings(&self, job: &Job<'_>, mut outcome: Outcome) -> Outcome {
        let warnings = || job.warnings().iter().map(|warning| job.finding(warning, job.source()));
        match self.format {
            Format::Text if !job.warnings().is_empty() => {
                if job.is_denied() && outcome.status == Status::Success {
                    let warnings = count(job.warnings().len(), "warning");
                    let words = format!("`{}` has {warnings}, and `--deny-warnings` allows none", job.target.shown());
                    outcome.errors += &self.console.remark(Remark::Error, &words);
                }
                let gap = if outcome.errors.is_empty() { "" } else { "\n" };
                outcome.errors = job.draw_warnings() + gap + &outcome.errors;
            }
            Format::Text | Format::Json => {}
            Format::Short => {
                let all = warnings().chain(std::mem::take(&mut outcome.findings));
                outcome.errors = all.map(|finding| format!("{finding}\n")).collect::<String>() + &outcome.errors;
            }
            Format::Sarif => {
                outcome.result.clear();
                outcome.findings.splice(..0, warnings());
            }
        }
        outcome.with_status(if job.is_denied() { Status::BadProgram } else { Status::Success })
    }

    /// Whether what is found is told as [`Finding`]s.
    fn lists_findings(&self) -> bool {
        matches!(self.format, Format::Short | Format::Sarif)
    }

    /// The error and, in a list, the file's result.
    fn failure(&self, job: &Job<'_>, error: &Error) -> Outcome {
        let outcome = if self.lists_findings() {
            let findings: Vec<Finding> =
                error.diagnostics().iter().map(|own| job.finding(own, error.source_text())).collect();
            Outcome { status: Status::of(error), findings, ..Outcome::default() }
        } else {
            self.drawn_failure(job, error)
        };
        if job.alone {
            return outcome;
        }
        let line = format!("{}: {}", job.target.shown(), outcome.status.word());
        outcome.with_line(&line)
    }

    /// The error, drawn; and after a flow error, the commands that settle it.
    fn drawn_failure(&self, job: &Job<'_>, error: &Error) -> Outcome {
        let mut outcome = self.console.failure(error);
        if let Some(source) = job.source().filter(|_| error.kind() == Kind::Flow) {
            let flag =
                job.target.chosen.map(|chosen| format!(" --calculus {}", chosen.extension())).unwrap_or_default();
            for (command, what) in [
                ("prove", "tries to settle whether the secret can really show"),
                ("leak", "looks for two runs that show the secret"),
            ] {
                let words = format!("`flowgrain {command} {}{flag}` {what}", source.shell_word());
                outcome.errors += &self.console.remark(Remark::Help, &words);
            }
        }
        outcome
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
