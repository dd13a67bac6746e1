//! What `check`, `leak` and `prove` find, as a list for other tools: one line each, or a SARIF log.

mod locate;
mod sarif;
mod uris;
mod verdicts;

use std::fmt;
use std::path::PathBuf;

use flowgrain::{Code, Diagnostic, Position, printable};

pub use locate::Locator;
pub use sarif::sarif;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Finding {
    code: Code,
    level: Level,
    message: String,
    notes: Vec<String>,
    /// `None` if it is about the call, and not a file.
    place: Option<Place>,
    /// Each way from a secret to where it must not go.
    flows: Vec<Vec<Step>>,
    /// Other places that it is about.
    related: Vec<Step>,
    /// Whether it kept a file from getting a verdict.
    is_obstacle: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Level {
    Error,
    Warning,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Step {
    place: Place,
    message: String,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    /// What messages call the file.
    name: String,
    /// `None` for standard input.
    path: Option<PathBuf>,
    /// The first character and the one after the last, or `None` for the whole file.
    range: Option<[Position; 2]>,
}

impl Level {
    fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }

    fn of(code: Code) -> Self {
        if code.is_warning() { Self::Warning } else { Self::Error }
    }
}

impl Finding {
    fn new(code: Code, message: String, place: Option<Place>) -> Self {
        let (notes, flows, related, is_obstacle) = Default::default();
        Self { code, level: Level::of(code), message, notes, place, flows, related, is_obstacle }
    }

    /// An error that is about no file.
    pub fn of_the_call(error: &Diagnostic) -> Self {
        Self {
            notes: error.notes().to_vec(),
            is_obstacle: true,
            ..Self::new(error.code(), error.message().to_owned(), None)
        }
    }
}

/// `file:line:column: error[CODE]: message`, with no line break whatever the name and the message hold.
impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(Place { name, range, .. }) = &self.place {
            let start = range.map_or_else(|| "1:1".to_owned(), |[start, _]| start.to_string());
            write!(f, "{}:{start}: ", printable(name))?;
        }
        write!(f, "{}[{}]: {}", self.level.name(), self.code, printable(&self.message))
    }
}
