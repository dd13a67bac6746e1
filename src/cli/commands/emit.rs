//! The commands that make one text: `run`, `elaborate`, `translate`, `derive`, `report` and `gen`.

use std::path::Path;

use flowgrain::views::{self, Format};
use flowgrain::{Checked, Code, Error, Inputs, Program, TranslateOptions, generate};

use super::{Invocation, Job};
use crate::args::{Derive, DeriveFormat, File, Gen, Report, Run, Translate};
use crate::files;
use crate::outcome::Outcome;

impl Invocation {
    pub fn run(&self, args: &Run) {
        self.with_one(&args.file, |job| {
            let inputs: Inputs = args.inputs.iter().cloned().collect();
            let value = if args.unchecked {
                job.target.parse(&self.limits)?.analyze().run_unchecked(&inputs)?
            } else {
                self.with_checked(job, |checked| checked.run_with(&inputs))?
            };
            let outcome = Outcome::printing(format!("{value}\n"));
            job.release(value);
            Ok(outcome)
        });
    }

    pub fn elaborate(&self, file: &File) {
        self.with_one(file, |job| self.with_checked(job, Checked::to_text).map(Outcome::printing));
    }

    pub fn translate(&self, args: &Translate) {
        let options = TranslateOptions::default().with_simplify(args.simplify).with_applied(args.applied);
        self.with_one(&args.file, |job| {
            let translated = job.target.parse(&self.limits)?.check()?.translate_with(args.to, &options)?;
            let text = translated.to_text()?;
            job.release(translated);
            deliver(job, text, args.output.as_deref())
        });
    }

    pub fn derive(&self, args: &Derive) {
        let format = match args.format {
            DeriveFormat::Text => Format::Text,
            DeriveFormat::Latex => Format::Latex,
        };
        self.with_one(&args.file, |job| {
            let text = self.with_checked(job, |checked| views::derivation(checked, format))?;
            deliver(job, text, args.output.as_deref())
        });
    }

    /// The page is written whatever the verdict, and the exit code is that of `check`.
    pub fn report(&self, args: &Report) {
        self.with_one(&args.file, |job| {
            let (source, calculus) = job.target.read(&self.limits)?;
            let (html, error) = match Program::parse_source(&source, calculus, &self.limits).map(Program::analyze) {
                Ok(analysis) => (views::report(&analysis), analysis.verdict().err().cloned()),
                Err(error) => (views::report_error(&error), Some(error)),
            };
            let page = deliver(job, html, Some(&args.output))?;
            Ok(Outcome { result: page.result, ..error.map(|error| self.console.failure(&error)).unwrap_or_default() })
        });
    }

    pub fn generate(&self, args: &Gen) {
        let options = generate::Options::default().with_seed(args.seed);
        let options = args.size.into_iter().fold(options, generate::Options::with_size);
        self.console.show(&match generate::program(args.calculus, &options) {
            Ok(generated) => Outcome::printing(generated.text()),
            Err(limit) => self.console.failure(&limit),
        });
    }

    fn with_checked<T>(&self, job: &Job<'_>, make: impl FnOnce(&Checked) -> Result<T, Error>) -> Result<T, Error> {
        let checked = job.target.parse(&self.limits)?.check()?;
        let made = make(&checked);
        job.release(checked);
        made
    }
}

/// Sends a finished text where `-o` says.
fn deliver(job: &Job<'_>, text: String, output: Option<&Path>) -> Result<Outcome, Error> {
    let Some(path) = output.filter(|path| !files::is_standard(path)) else { return Ok(Outcome::printing(text)) };
    if job.target.is_file(path) {
        let message = format!("`-o {}` would write over the program itself", path.display());
        return Err(Error::from_message(Code::BadArgument, message));
    }
    files::replace(path, text.as_bytes()).map(|()| Outcome::default())
}
