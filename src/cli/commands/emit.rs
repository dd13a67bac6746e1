//! The commands that make one text: `elaborate`, `translate`, `derive`, `report` and `gen`.

use std::path::Path;

use flowgrain::views::{self, Format};
use flowgrain::{Checked, Code, Error, TranslateOptions, generate};

use super::{Invocation, Job};
use crate::args::{Derive, DeriveFormat, File, Gen, Report, Translate};
use crate::files;
use crate::outcome::Outcome;

impl Invocation {
    pub fn elaborate(&self, file: &File) {
        self.with_one(file, |job| job.with_checked(Checked::to_readable_text).map(Outcome::printing));
    }

    pub fn translate(&self, args: &Translate) {
        let options = TranslateOptions::default().with_simplify(args.simplify).with_applied(args.applied);
        self.with_one(&args.file, |job| {
            let translated = job.check()?.translate_with(args.to, &options)?;
            let text = translated.to_readable_text()?;
            job.release(translated);
            deliver(job, text, args.output.as_deref(), !job.is_denied())
        });
    }

    pub fn derive(&self, args: &Derive) {
        let format = match args.format {
            DeriveFormat::Text => Format::Text,
            DeriveFormat::Latex => Format::Latex,
        };
        self.with_one(&args.file, |job| {
            let text = job.with_checked(|checked| views::derivation(checked, format))?;
            deliver(job, text, args.output.as_deref(), !job.is_denied())
        });
    }

    /// The page is written whatever the verdict, and the exit code is that of `check`.
    pub fn report(&self, args: &Report) {
        self.with_one(&args.file, |job| {
            let (html, error) = match job.analyze() {
                Ok(analysis) => (views::report(&analysis), analysis.verdict().err().cloned()),
                Err(unread) if job.source().is_none() => return Err(unread),
                // Not all the imports of a program that did not load are known, so any program might be one.
                Err(error) if files::is_program(&args.output) => {
                    self.console.show(&self.console.failure(&error));
                    let message = format!("`-o {}` would write over a program", args.output.display());
                    return Err(Error::from_message(Code::BadArgument, message));
                }
                Err(error) => (views::report_error(&error), Some(error)),
            };
            let page = deliver(job, html, Some(&args.output), true)?;
            Ok(Outcome { result: page.result, ..error.map(|error| self.console.failure(&error)).unwrap_or_default() })
        });
    }

    pub fn generate(&self, args: &Gen) {
        let options =
            generate::Options::default().with_seed(args.seed).with_language(args.language).with_surface(args.surface);
        let options = options.with_effects(args.effects);
        let options = args.size.into_iter().fold(options, generate::Options::with_size);
        self.console.show(&match generate::program(args.calculus, &options) {
            Ok(generated) => Outcome::printing(generated.text()),
            Err(limit) => self.console.failure(&limit),
        });
    }
}

/// Sends a finished text where `-o` says. A command that is going to fail may not write a file.
fn deliver(job: &Job<'_>, text: String, output: Option<&Path>, may_write: bool) -> Result<Outcome, Error> {
    let Some(path) = output.filter(|path| !files::is_standard(path)) else { return Ok(Outcome::printing(text)) };
    if job.target.is_file(path) {
        let message = format!("`-o {}` would write over the program itself", path.display());
        return Err(Error::from_message(Code::BadArgument, message));
    }
    if job.imports.includes(path) {
        let message = format!("`-o {}` would write over a file that the program imports", path.display());
        return Err(Error::from_message(Code::BadArgument, message));
    }
    if may_write {
        files::replace(path, text.as_bytes())?;
    }
    Ok(Outcome::default())
}
