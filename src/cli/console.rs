//! Standard output, standard error and the exit code.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anstream::AutoStream;
use clap::ColorChoice;
use flowgrain::{Code, Error, Style, printable};
use indicatif::{ProgressBar, ProgressStyle};

use crate::args::DisplayFlags;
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
}

impl Console {
    pub fn new(flags: &DisplayFlags) -> Self {
        let terminal = io::stderr().is_terminal();
        let color = match flags.color {
            ColorChoice::Auto => terminal && AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never,
            choice => choice == ColorChoice::Always,
        };
        let style = flags.max_errors.into_iter().fold(Style::default().with_color(color), Style::with_max_errors);
        let style = flags.max_steps.into_iter().fold(style, Style::with_max_steps);
        Self { style, color, watched_since: terminal.then(Instant::now), state: Mutex::default() }
    }

    /// An error, drawn, with its exit code.
    pub fn failure(&self, error: &Error) -> Outcome {
        Outcome { status: Status::of(error), errors: error.render_with(&self.style), ..Outcome::default() }
    }

    pub fn show(&self, outcome: &Outcome) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.status = state.status.max(outcome.status);
        match state.bar.clone() {
            Some(bar) => bar.suspend(|| self.write(outcome, &mut state)),
            None => self.write(outcome, &mut state),
        }
    }

    fn write(&self, outcome: &Outcome, state: &mut State) {
        self.complain(&outcome.errors);
        if state.closed {
            return;
        }
        let mut stdout = io::stdout().lock();
        if let Err(cause) = stdout.write_all(&outcome.result).and_then(|()| stdout.flush()) {
            state.closed = true;
            if cause.kind() != io::ErrorKind::BrokenPipe {
                let error = Error::from_message(Code::Unreadable, format!("cannot write to standard output: {cause}"));
                self.complain(&error.render_with(&self.style));
                state.status = state.status.max(Status::BadCall);
            }
        }
    }

    /// If standard error fails too, there is nobody left to tell.
    fn complain(&self, text: &str) {
        _ = if self.color {
            AutoStream::always(io::stderr()).write_all(text.as_bytes())
        } else {
            io::stderr().write_all(text.as_bytes())
        };
    }

    /// Shows how far long work has got, on a terminal only.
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
    // A usage error quotes the arguments, and clap would pass on any escape codes in them.
    let plain = |text: &str| printable(text) == text;
    _ = if usage.use_stderr() && !std::env::args_os().all(|argument| plain(&argument.to_string_lossy())) {
        usage.to_string().lines().try_for_each(|line| writeln!(io::stderr(), "{}", printable(line)))
    } else {
        usage.print()
    };
    ExitCode::from(if usage.use_stderr() { Status::BadCall } else { Status::Success } as u8)
}
