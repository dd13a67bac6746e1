//! Where lines come from: a terminal with editing and history, or a pipe.

use std::io::{self, BufRead, IsTerminal, Read};

use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

pub enum Lines {
    Terminal(Box<DefaultEditor>),
    /// With the most bytes of a line.
    Pipe(u64),
}

pub enum Line {
    /// Without its line end. What is pasted into a terminal may be many lines.
    Text(Vec<u8>),
    Interrupted,
    End,
}

impl Lines {
    pub fn new(most_bytes: usize) -> io::Result<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Pipe(most_bytes as u64));
        }
        // The prompt goes to the terminal even if the results go to a file.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let editor = DefaultEditor::with_config(Config::builder().behavior(behavior).build());
        Ok(Self::Terminal(Box::new(editor.map_err(io::Error::other)?)))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal(_))
    }

    pub fn next(&mut self, prompt: &str) -> io::Result<Line> {
        match self {
            Self::Terminal(editor) => match editor.readline(prompt) {
                Ok(line) => Ok(Line::Text(line.into())),
                Err(ReadlineError::Interrupted) => Ok(Line::Interrupted),
                Err(ReadlineError::Eof) => Ok(Line::End),
                Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => Ok(Line::Interrupted),
                Err(cause) => Err(io::Error::other(cause)),
            },
            Self::Pipe(most) => {
                let mut line = Vec::new();
                if io::stdin().lock().take(most.saturating_add(1)).read_until(b'\n', &mut line)? as u64 > *most {
                    return Err(io::Error::other(format!(
                        "a line passes the limit of {most} bytes, which `--max-bytes` raises"
                    )));
                }
                if line.is_empty() {
                    return Ok(Line::End);
                }
                line.pop_if(|last| *last == b'\n');
                line.pop_if(|last| *last == b'\r');
                Ok(Line::Text(line))
            }
        }
    }

    pub fn remember(&mut self, entry: &str) {
        if let Self::Terminal(editor) = self {
            _ = editor.add_history_entry(entry);
        }
    }
}
