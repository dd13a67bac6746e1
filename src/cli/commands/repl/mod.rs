//! `repl`.

mod entries;
mod lines;
mod request;

use std::io;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use flowgrain::session::{Accepted, Host, Session};
use flowgrain::{Calculus, Code, Diagnostic, Error, Source, TranslateOptions};
use flowgrain_diagnostic::within_memory;

use self::entries::Entries;
use self::request::{HELP, Request};
use super::Invocation;
use crate::args::Repl;
use crate::console::Remark;
use crate::files::{self, Imports, Target};
use crate::outcome::Outcome;

struct Prompt<'p> {
    invocation: &'p Invocation,
    session: Session,
    /// Set by Ctrl-C, and when nobody reads the results any more.
    interrupt: Arc<AtomicBool>,
    /// How many entries have been given a number.
    count: usize,
}

impl Invocation {
    /// An entry that fails does not change the exit code. Only a file or an input that cannot be read does.
    pub fn repl(&self, args: &Repl) {
        let first = args.file.as_deref().map(|path| self.read_to_load(path, args.calculus)).transpose();
        let first = match first {
            Ok(first) => first,
            Err(error) => return self.console.show(&self.console.failure(&error)),
        };
        let calculus = first.as_ref().map(|&(_, own)| own).or(args.calculus).unwrap_or(Calculus::Fg);
        let session = Session::new(calculus, &self.limits);
        let mut prompt = Prompt { invocation: self, session, interrupt: Arc::default(), count: 0 };
        if let Err(cause) = prompt.converse(first.map(|(source, _)| source)) {
            let error = Error::from_message(Code::Unreadable, format!("cannot read standard input: {cause}"));
            self.console.show(&self.console.failure(&error));
        }
    }

    fn read_to_load(&self, path: &Path, calculus: Option<Calculus>) -> Result<(Source, Calculus), Error> {
        if files::is_standard(path) {
            return Err(Error::from_message(
                Code::BadArgument,
                "standard input cannot be loaded: the entries come from there",
            ));
        }
        Target::new(path, calculus).read(&self.limits)
    }
}

impl Prompt<'_> {
    fn converse(&mut self, first: Option<Source>) -> io::Result<()> {
        let (Invocation { console, limits, .. }, calculus) = (self.invocation, self.session.calculus());
        signal_hook::flag::register(signal_hook::consts::SIGINT, self.interrupt.clone())?;
        let mut entries = Entries::new(calculus, limits)?;
        if entries.lines.is_terminal() {
            let errors =
                format!("flowgrain {}, in {calculus}. `:help` lists the commands.\n", env!("CARGO_PKG_VERSION"));
            console.show(&Outcome { errors, ..Outcome::default() });
        }
        if let Some(file) = first {
            self.attempt(|this| this.run(&file));
        }
        while !console.is_closed()
            && let Some(entry) = entries.next()?
        {
            match entry.as_deref().map_err(Error::clone).and_then(Request::read) {
                Ok(Request::Quit) => break,
                request => self.attempt(|this| this.answer(request?)),
            }
        }
        Ok(())
    }

    /// Does `work`, and tells of its error.
    fn attempt(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Error>) {
        self.interrupt.store(false, Ordering::Relaxed);
        if let Err(error) = within_memory(|| work(self)).unwrap_or_else(|limit| Err(limit.into())) {
            self.draw(error.warnings(), error.source_text());
            self.draw(error.diagnostics(), error.source_text());
        }
    }

    fn answer(&mut self, request: Request<'_>) -> Result<(), Error> {
        let (limits, calculus) = (&self.invocation.limits, self.session.calculus());
        match request {
            Request::Run(code) => {
                let entry = self.numbered(code);
                self.run(&entry)?;
            }
            Request::Type(code) => {
                let types = self.check(code)?.types();
                types.iter().for_each(|line| self.print(line));
            }
            Request::Translate { to, simplify, code } => {
                let to = to.unwrap_or(if calculus.is_monadic() { Calculus::Fg } else { Calculus::Cg });
                let translated = self
                    .check(code)?
                    .alone()?
                    .translate_with(to, &TranslateOptions::default().with_simplify(simplify))?;
                self.print(translated.to_readable_text()?.trim_end());
            }
            Request::Load(path) => self.load(path.as_ref())?,
            Request::Reset => self.session = Session::new(calculus, limits),
            Request::Help => self.print(HELP),
            Request::Quit => {}
        }
        Ok(())
    }

    fn numbered(&mut self, code: &str) -> Source {
        self.count += 1;
        Source::new(format!("<entry {}>", self.count), code)
    }

    fn check(&mut self, code: &str) -> Result<Accepted, Error> {
        let entry = self.numbered(code);
        let accepted = self.session.check(&entry, &Imports::new(&self.invocation.limits))?;
        self.draw(&accepted.warnings(), accepted.source());
        Ok(accepted)
    }

    /// A file is read in the session's calculus, as an import is.
    fn load(&mut self, path: &Path) -> Result<(), Error> {
        let calculus = self.session.calculus();
        if let Some(own) = Target::new(path, None).calculus().filter(|own| own.is_monadic() != calculus.is_monadic()) {
            let message = format!(
                "`{}` is in {own}, and this session is in {calculus}; `flowgrain repl FILE` starts one in a file's calculus",
                path.display()
            );
            return Err(Error::from_message(Code::OtherFamily, message));
        }
        self.run(&self.invocation.read_to_load(path, Some(calculus))?.0)
    }

    fn run(&mut self, entry: &Source) -> Result<(), Error> {
        let Invocation { console, limits, deny_warnings, .. } = self.invocation;
        let remark = |kind, words| console.show(&Outcome { errors: console.remark(kind, words), ..Outcome::default() });
        let accepted = self.session.check_to_run(entry, &Imports::new(limits))?;
        let warnings = accepted.warnings();
        self.draw(&warnings, accepted.source());
        if *deny_warnings && !warnings.is_empty() {
            remark(Remark::Error, "the entry has a warning, and `--deny-warnings` allows none");
            return Ok(());
        }
        let interrupt = &self.interrupt;
        let output = |name: &str, value: &str| {
            console.show(&Outcome::printing(format!("{name}: {value}\n")));
            interrupt.fetch_or(console.is_closed(), Ordering::Relaxed);
        };
        match self.session.run(accepted, &Host { output: &output, interrupt })? {
            ControlFlow::Continue(lines) => lines.iter().for_each(|line| self.print(line)),
            ControlFlow::Break(()) if console.is_closed() => {}
            ControlFlow::Break(()) => remark(Remark::Note, "interrupted; the entry is forgotten"),
        }
        Ok(())
    }

    fn print(&self, line: &str) {
        self.invocation.console.show(&Outcome::default().with_line(line));
    }

    fn draw(&self, diagnostics: &[Diagnostic], source: Option<&Source>) {
        let console = &self.invocation.console;
        console.show(&Outcome { errors: console.style().render(diagnostics, source), ..Outcome::default() });
    }
}
