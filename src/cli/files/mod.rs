//! Finding, reading and writing files.

mod attributes;
mod changes;
mod find;
mod imports;
mod read;
mod rules;
mod search;
mod write;

use std::io;
use std::path::Path;
use std::sync::RwLock;

use flowgrain::{Code, Error};

pub use changes::{Change, apply, read_if_there};
pub use find::find;
pub use imports::{Imports, real_path};
pub use read::Target;
pub use search::programs_in;
pub use write::{is_replaceable, replace};

/// Keeps one thread from reading a file while another overwrites it under a different name.
static OVERWRITING: RwLock<()> = RwLock::new(());

/// Whether a path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether a path leads to a file with a program's extension.
pub fn is_program(path: &Path) -> bool {
    path.is_file() && [path, &real_path(path)].into_iter().any(|path| read::calculus_of(path).is_some())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cannot(verb: &str, path: &Path, cause: &io::Error) -> Error {
    let cause = cause.to_string();
    let words = cause.split(" (os error").next().unwrap_or(&cause);
    Error::from_message(Code::Unreadable, format!("cannot {verb} `{}`: {words}", path.display()))
}
