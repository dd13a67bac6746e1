//! Programs that say in their first comments what is right for them, for the `test` command.

mod header;
mod inputs;
mod results;
mod searches;
mod types;

pub use header::Header;

use crate::load::Loader;
use crate::{Analysis, Calculus, Error, Limits, Program, Source, leak, prove};

/// A program with its header.
pub struct Case<'c> {
    /// What it expects.
    pub header: &'c Header,
    /// Its text.
    pub source: &'c Source,
    /// The calculus that it is read in.
    pub calculus: Calculus,
    /// The bounds on checking and running it.
    pub limits: &'c Limits,
    /// Where its imports come from.
    pub loader: &'c dyn Loader,
}

/// One way in which a program is not as its header says.
#[derive(Clone, Debug)]
pub struct Miss {
    /// The line of the header.
    pub line: u32,
    /// What was expected and found, in a sentence.
    pub message: String,
    /// What shows more.
    pub evidence: Evidence,
}

/// What shows more of a [`Miss`].
#[derive(Clone, Debug)]
pub enum Evidence {
    /// The message says all.
    None,
    /// What a command would print.
    Text(String),
    /// The error that came in place of what was expected.
    Error(Error),
    /// The text that was expected, and the one that was found.
    Difference(String, String),
}

/// What a test found.
#[derive(Debug, Default)]
pub struct Findings {
    /// Empty if the case passes.
    pub misses: Vec<Miss>,
    /// The search for a leak, if the header asks for one.
    pub search: Option<leak::Outcome>,
    /// The proof, likewise.
    pub proof: Option<prove::Outcome>,
}

impl Findings {
    fn miss(&mut self, line: u32, message: impl Into<String>, evidence: Evidence) {
        self.misses.push(Miss { line, message: message.into(), evidence });
    }
}

impl Case<'_> {
    /// The program, as `check` reads it.
    ///
    /// # Errors
    /// As [`Program::load`].
    pub fn parse(&self) -> Result<Program, Error> {
        Program::load(self.source, self.calculus, self.limits, self.loader)
    }

    /// Holds the program to each line of its header. `subject` is its analysis, or the error that left it without one.
    pub fn test(&self, subject: Result<&Analysis, &Error>) -> Findings {
        let mut findings = Findings::default();
        self.test_verdict(subject, &mut findings);
        self.test_type(subject, &mut findings);
        self.test_warnings(subject, &mut findings);
        match subject.map_err(Error::clone).and_then(|analysis| analysis.runnable().map(|_| analysis)) {
            Ok(analysis) => {
                self.test_run(analysis, &mut findings);
                self.test_search(analysis, &mut findings);
                self.test_proof(analysis, &mut findings);
                self.test_inputs(analysis, &mut findings);
            }
            Err(error) => {
                if let Some(line) = self.header.first_that_runs() {
                    let message = "this line needs a program that is accepted, or rejected only for flows";
                    findings.miss(line, message, Evidence::Error(error));
                }
            }
        }
        findings.misses.sort_by_key(|miss| miss.line);
        findings
    }
}

/// The line of the case's own file on which `span` starts.
fn line_of(source: Option<&Source>, span: crate::Span) -> Option<u32> {
    let (file, span) = source?.locate(span)?;
    source?.is(&file).then(|| file.position(span.start()).line())
}
