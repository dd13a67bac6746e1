//! One module for each command that has much to it, and what they share.

mod check;
mod emit;
mod fmt;
mod help;
mod leak;
mod verify;

use std::mem;

use flowgrain::{Error, Kind, Limits};

use crate::args::{File, Files};
use crate::batch;
use crate::console::{Console, Remark};
use crate::files::{self, Target};
use crate::outcome::Outcome;

pub struct Invocation {
    pub console: Console,
    pub limits: Limits,
}

/// One file's part of a command.
struct Job<'j> {
    target: &'j Target,
    /// The user named this one file, so its result needs no name before it.
    alone: bool,
}

impl Job<'_> {
    /// Done with something large. If the process is about to end, freeing it piece by piece would only take time.
    fn release<T>(&self, large: T) {
        if self.alone {
            mem::forget(large);
        }
    }
}

impl Invocation {
    fn with_each(&self, files: &Files, work: impl Fn(&Job<'_>) -> Outcome + Sync) {
        let found = files::find(files);
        batch::each(&found.targets, &self.console, |target| work(&Job { target, alone: found.alone }));
        if found.skipped > 0 {
            let files = count(found.skipped, "file");
            let words = format!("skipped {files}, hidden or ignored; `--no-ignore` takes every program");
            self.console.show(&Outcome { errors: self.console.remark(Remark::Note, &words), ..Outcome::default() });
        }
    }

    fn with_one(&self, file: &File, work: impl FnOnce(&Job<'_>) -> Result<Outcome, Error>) {
        let job = Job { target: &Target::new(&file.path, file.calculus), alone: true };
        self.console.show(&work(&job).unwrap_or_else(|error| self.failure(&job, &error)));
    }

    /// The error, drawn; after a flow error, the command that looks for proof; and in a list, the file's result.
    fn failure(&self, job: &Job<'_>, error: &Error) -> Outcome {
        let mut outcome = self.console.failure(error);
        if error.kind() == Kind::Flow {
            let file = flowgrain::Source::new("", "").with_path(&job.target.path).shell_word();
            let flag =
                job.target.chosen.map(|chosen| format!(" --calculus {}", chosen.extension())).unwrap_or_default();
            let command = format!("flowgrain leak {}{flag}", file);
            outcome.errors += &format!("help: `{command}` looks for two runs that show the secret\n");
        }
        if job.alone {
            return outcome;
        }
        let line = format!("{}: {}", job.target.shown(), outcome.status.word());
        outcome.with_line(&line)
    }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
