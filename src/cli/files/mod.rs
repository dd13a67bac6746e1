//! Finding, reading and writing files.

mod find;
mod read;
mod write;

use std::io;
use std::path::Path;

use flowgrain::{Code, Error};

pub use find::find;
pub use read::Target;
pub use write::{is_same_file, replace};

/// Whether a path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn cannot(verb: &str, path: &Path, cause: &io::Error) -> Error {
    let cause = cause.to_string();
    let words = cause.split(" (os error").next().unwrap_or(&cause);
    Error::from_message(Code::Unreadable, format!("cannot {verb} `{}`: {words}", path.display()))
}
