//! What a command has to say about one file, gathered so that files can be worked on in any order.

use flowgrain::{Error, Kind};

use crate::findings::Finding;

/// The exit codes. The highest of all the files' is the command's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    BadProgram = 1,
    BadCall = 2,
    NoVerdict = 3,
}

impl Status {
    pub fn of(error: &Error) -> Self {
        match error.kind() {
            Kind::Limit => Self::NoVerdict,
            Kind::Io => Self::BadCall,
            _ => Self::BadProgram,
        }
    }

    /// The result of a file that failed so, in a list of files.
    pub fn word(self) -> &'static str {
        match self {
            Self::Success => "ok",
            Self::BadProgram => "rejected",
            Self::BadCall => "not read",
            Self::NoVerdict => "no verdict",
        }
    }
}

#[derive(Default)]
pub struct Outcome {
    pub status: Status,
    /// For standard output.
    pub result: Vec<u8>,
    /// For standard error.
    pub errors: String,
    /// For the log that the command ends with.
    pub findings: Vec<Finding>,
}

impl Outcome {
    pub fn printing(result: impl Into<Vec<u8>>) -> Self {
        Self { result: result.into(), ..Self::default() }
    }

    pub fn with_line(mut self, line: &str) -> Self {
        self.result.extend_from_slice(line.as_bytes());
        self.result.push(b'\n');
        self
    }

    pub fn with_status(mut self, status: Status) -> Self {
        self.status = self.status.max(status);
        self
    }
}
