//! Standard output, standard error and the exit code.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use anstream::stream::{AsLockedWrite, RawStream};
use clap::builder::styling::AnsiColor;
use flowgrain::{Code, Error, Style, printable};
use indicatif::{ProgressBar, ProgressStyle};

use crate::args::DisplayFlags;
use crate::color;
use crate::findings::Finding;
use crate::outcome::{Outcome, Status};

/// Work that ends sooner than this shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub struct Console {
    style: Style,
    color: bool,
    /// When the command began, if there is a terminal to show progress on.
    watched_since: Option<Instant>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    status: Status,
    /// Standard output takes no more. The work goes on, since the exit code must still be the verdict.
    closed: bool,
    bar: Option<ProgressBar>,
    findings: Vec<Finding>,
}

/// The kinds of one-line message on standard error.
#[derive(Clone, Copy)]
pub enum Remark {
    Error,
    Note,
    Help,
}

impl Console {
    pub fn new(flags: &DisplayFlags) -> Self {
        let terminal = io::stderr().is_terminal();
        let color = color::wanted(flags.color, &io::stderr());
        let style = flags.max_errors.into_iter().fold(Style::default().with_color(color), Style::with_max_errors);
        let style = flags.max_steps.into_iter().fold(style, Style::with_max_steps);
        Self { style, color, watched_since: terminal.then(Instant::now), state: Mutex::default() }
    }

    pub fn style(&self) -> &Style {
        &self.style
    }

    /// A line for standard error, in the colours of a diagnostic.
    pub fn remark(&self, kind: Remark, words: &str) -> String {
        let (name, color) = match kind {
            Remark::Error => ("error", AnsiColor::BrightRed),
            Remark::Note => ("note", AnsiColor::BrightGreen),
            Remark::Help => ("help", AnsiColor::BrightCyan),
        };
        let style = if self.color { color.on_default().bold() } else { Default::default() };
        format!("{style}{name}{style:#}: {words}\n")
    }

    /// An error, drawn, with its exit code.
    pub fn failure(&self, error: &Error) -> Outcome {
        Outcome { status: Status::of(error), errors: error.render_with(&self.style), ..Outcome::default() }
    }

    pub fn show(&self, outcome: &Outcome) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.status = state.status.max(outcome.status);
        state.findings.extend_from_slice(&outcome.findings);
        match state.bar.clone() {
            Some(bar) => bar.suspend(|| self.write(outcome, &mut state)),
            None => self.write(outcome, &mut state),
        }
    }

    /// Sets the exit code, unless something has failed.
    pub fn replace_success(&self, status: Status) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        if state.status == Status::Success {
            state.status = status;
        }
    }

    /// The exit code so far.
    pub fn status(&self) -> Status {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).status
    }

    /// The findings of the outcomes that have been shown, in their order.
    pub fn take_findings(&self) -> Vec<Finding> {
        std::mem::take(&mut self.state.lock().unwrap_or_else(PoisonError::into_inner).findings)
    }

    /// Whether standard output takes no more.
    pub fn is_closed(&self) -> bool {
        self.state.lock().unwrap_or_else(PoisonError::into_inner).closed
    }

    fn write(&self, outcome: &Outcome, state: &mut State) {
        self.write_errors(&outcome.errors);
        if state.closed {
            return;
        }
        let mut stdout = io::stdout().lock();
        if let Err(cause) = stdout.write_all(&outcome.result).and_then(|()| stdout.flush()) {
            state.closed = true;
            if cause.kind() != io::ErrorKind::BrokenPipe {
                let error = Error::from_message(Code::Unreadable, format!("cannot write to standard output: {cause}"));
                self.write_errors(&error.render_with(&self.style));
                state.status = state.status.max(Status::BadCall);
            }
        }
    }

    fn write_errors(&self, text: &str) {
        write_styled(io::stderr(), text, self.color);
    }

    /// Shows how far long work has got, on a terminal only. The bar has no colour.
    pub fn progress(&self, done: usize, total: usize, unit: &'static str) {
        if self.watched_since.is_none_or(|start| start.elapsed() < PATIENCE) {
            return;
        }
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        let bar = state.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}");
            style.into_iter().fold(ProgressBar::new(total as u64), ProgressBar::with_style).with_message(unit)
        });
        bar.set_position(bar.position().max(done as u64));
    }

    pub fn end_progress(&self) {
        if let Some(bar) = self.state.lock().unwrap_or_else(PoisonError::into_inner).bar.take() {
            bar.finish_and_clear();
        }
    }

    pub fn exit_code(self) -> ExitCode {
        ExitCode::from(self.state.into_inner().unwrap_or_else(PoisonError::into_inner).status as u8)
    }
}

/// Prints help, the version or a usage error.
pub fn usage(usage: &clap::Error) -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let (choice, message) = (color::choice_in(&arguments), usage.render());
    let text = |color| if color { message.ansi().to_string() } else { message.to_string() };
    if !usage.use_stderr() {
        let color = color::wanted(choice, &io::stdout());
        write_styled(io::stdout(), &text(color), color);
        return ExitCode::SUCCESS;
    }
    // A usage error quotes the arguments, and escape codes in them could not be told from clap's own colours.
    let is_plain = |text: &str| printable(text) == text;
    if arguments.iter().all(|argument| is_plain(&argument.to_string_lossy())) {
        let color = color::wanted(choice, &io::stderr());
        write_styled(io::stderr(), &text(color), color);
    } else {
        let escaped: String = text(false).lines().map(|line| printable(line).into_owned() + "\n").collect();
        write_styled(io::stderr(), &escaped, false);
    }
    ExitCode::from(Status::BadCall as u8)
}

/// If writing a message fails, there is nobody left to tell.
fn write_styled(mut stream: impl RawStream + AsLockedWrite, text: &str, color: bool) {
    _ = if color { AutoStream::always(stream).write_all(text.as_bytes()) } else { stream.write_all(text.as_bytes()) };
}
