//! `fmt`.

use flowgrain::{Error, Program};

use super::{Invocation, Job};
use crate::args::Fmt;
use crate::files;
use crate::outcome::{Outcome, Status};

impl Invocation {
    pub fn format(&self, args: &Fmt) {
        self.with_each(&args.files, |job| {
            job.within_memory(|| self.format_one(job, args.check)).unwrap_or_else(|e| self.console.failure(&e))
        });
    }

    fn format_one(&self, job: &Job<'_>, only_check: bool) -> Result<Outcome, Error> {
        let (source, calculus) = job.read()?;
        // A program is laid out whatever its lattice, names or imports, so parsing it is only for the warnings.
        _ = job.keep_warnings(job.keep_files(Program::parse_source(source, calculus, &self.limits)), Program::warnings);
        let formatted = flowgrain::format(source, calculus, &self.limits)?;
        let changed = formatted != source.text();
        let path = &job.target.path;
        Ok(match (only_check, changed) {
            (true, true) => Outcome::default().with_line(&job.target.shown()).with_status(Status::BadProgram),
            // What came through a pipe cannot be put back.
            (false, _) if !files::is_replaceable(path) => Outcome::printing(source.encode(&formatted)),
            (false, true) if !job.is_denied() => {
                files::replace(path, &source.encode(&formatted)).map(|()| Outcome::default())?
            }
            _ => Outcome::default(),
        })
    }
}
