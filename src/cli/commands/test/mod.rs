//! `test`.

mod diff;
mod snapshots;

use std::collections::HashSet;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use flowgrain::case::{Case, Evidence, Header, Miss};
use flowgrain::{Analysis, Checked, Error, Program, printable};

use super::{Invocation, Job, count};
use crate::args::Test;
use crate::batch;
use crate::console::Remark;
use crate::files::{self, Change, Target};
use crate::outcome::{Outcome, Status};

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    /// The libraries without a header.
    helpers: usize,
    /// What `--update` is to write.
    changes: Vec<Change>,
}

/// What one file came to.
enum Tested {
    Helper,
    /// It passes if there is nothing to report.
    Case {
        report: String,
        changes: Vec<Change>,
    },
}

fn is_main(path: &Path) -> bool {
    path.file_stem().is_some_and(|stem| stem == "main")
}

impl Invocation {
    pub fn test(&self, args: &Test) {
        let (found, tally) = (files::find(&args.files), Mutex::new(Tally::default()));
        let paths = found.targets.iter().map(|target| target.path.as_path());
        let programs: HashSet<&Path> = paths.filter(|path| is_main(path)).filter_map(Path::parent).collect();
        let is_import = |Target { path, .. }: &Target| {
            !is_main(path)
                && !args.files.paths.contains(path)
                && path.ancestors().any(|folder| programs.contains(folder))
        };
        batch::each(&found.targets, &self.console, |target| {
            let job = Job::new(target, false, self);
            if is_import(target) {
                return self.pass_over(&job);
            }
            let tested = job.within_memory(|| self.test_file(&job, args));
            self.count_in(&job, tested, &mut tally.lock().unwrap_or_else(PoisonError::into_inner))
        });
        self.tell_of_skipped(found.skipped);
        self.sum_up(tally.into_inner().unwrap_or_else(PoisonError::into_inner));
    }

    /// An import is no case, even if it has a header. That is worth a word, since its author may think that it is tested.
    fn pass_over(&self, job: &Job<'_>) -> Outcome {
        match job.read().and_then(|(source, _)| Header::read(source)) {
            Ok(Some(_)) => {
                let words = format!(
                    "`{}` has a header, but is not tested: a folder with a `main` is one case",
                    job.target.shown()
                );
                Outcome { errors: self.console.remark(Remark::Note, &words), ..Outcome::default() }
            }
            _ => Outcome::default(),
        }
    }

    fn test_file(&self, job: &Job<'_>, args: &Test) -> Result<Tested, Error> {
        let ((source, calculus), name) = (job.read()?, job.target.shown());
        let (header, has_snapshots) = (Header::read(source)?, args.snapshots || args.update);
        let analysis = job.keep_warnings(job.parse().map(Program::analyze), Analysis::warnings);
        let verdict = analysis.as_ref().and_then(Analysis::verdict);
        let mut report = String::new();
        match &header {
            Some(header) => {
                let case = Case { header, source, calculus, limits: &self.limits, loader: &job.imports };
                report.extend(case.test(analysis.as_ref()).misses.iter().map(|miss| describe(&name, miss)));
            }
            None if has_snapshots && verdict.is_ok() => {}
            None if verdict.is_ok_and(Checked::is_library) => return Ok(Tested::Helper),
            None => {
                report +=
                    &format!("{name}: it expects nothing; a header starts with a line such as `// expect: accept`\n")
            }
        }
        if job.is_denied() {
            report += &format!(
                "{name}: it has {}, and `--deny-warnings` allows none\n",
                count(job.warnings().len(), "warning")
            );
        }
        let mut changes = Vec::new();
        if has_snapshots && (verdict.is_ok() || report.is_empty()) {
            changes = snapshots::changes(job.target, calculus, verdict.ok(), args)?;
        }
        if !args.update {
            report.extend(changes.drain(..).map(|change| snapshots::describe(&change)));
        }
        Ok(Tested::Case { report, changes })
    }

    fn count_in(&self, job: &Job<'_>, tested: Result<Tested, Error>, tally: &mut Tally) -> Outcome {
        let heading = format!("FAILED {}\n", job.target.shown());
        match tested {
            Ok(Tested::Helper) => tally.helpers += 1,
            Ok(Tested::Case { report, changes }) if report.is_empty() => {
                tally.passed += 1;
                tally.changes.extend(changes);
            }
            Ok(Tested::Case { report, .. }) => {
                tally.failed += 1;
                return Outcome::printing(heading + &report + "\n").with_status(Status::BadProgram);
            }
            Err(error) => {
                tally.failed += 1;
                return Outcome { result: (heading + "\n").into(), ..self.console.failure(&error) };
            }
        }
        Outcome::default()
    }

    fn sum_up(&self, Tally { passed, failed, helpers, mut changes }: Tally) {
        let remark = |kind, words: &str| Outcome { errors: self.console.remark(kind, words), ..Outcome::default() };
        changes.sort_by(|a, b| a.path.cmp(&b.path));
        changes.dedup_by(|a, b| a.path == b.path);
        if failed > 0 && !changes.is_empty() {
            let words = format!("{} left unchanged, because a case fails", count(changes.len(), "snapshot"));
            self.console.show(&remark(Remark::Note, &words));
        } else if let Err(errors) = files::apply(&changes) {
            errors.iter().for_each(|error| self.console.show(&self.console.failure(error)));
        } else {
            changes
                .iter()
                .for_each(|change| self.console.show(&Outcome::default().with_line(&snapshots::done(change))));
        }
        let skipped =
            if helpers > 0 { format!(", {helpers} skipped as a library without a header") } else { String::new() };
        self.console.show(&Outcome::default().with_line(&format!("{passed} passed, {failed} failed{skipped}")));
        if passed + failed == 0 {
            self.console
                .show(&remark(Remark::Error, "nothing was tested: no file has a header").with_status(Status::BadCall));
        }
    }
}

fn describe(file: &str, Miss { line, message, evidence }: &Miss) -> String {
    let evidence = match evidence {
        Evidence::None => String::new(),
        Evidence::Text(text) => text.clone(),
        Evidence::Error(error) => error.render(),
        Evidence::Difference(expected, found) => diff::unified(expected, found),
    };
    format!("{file}:{line}: {}\n{}", printable(message), indented(&evidence))
}

fn indented(text: &str) -> String {
    text.lines()
        .map(|line| if line.is_empty() { "\n".to_owned() } else { format!("  {}\n", printable(line)) })
        .collect()
}
