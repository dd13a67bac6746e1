//! Changes several files, or none.

use std::path::{Path, PathBuf};
use std::{fs, io};

use flowgrain::Error;

use super::{cannot, replace};

/// A file's contents before and after. `None` means that it is not there.
pub struct Change {
    pub path: PathBuf,
    pub old: Option<Vec<u8>>,
    pub new: Option<Vec<u8>>,
}

pub fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    // A pipe or a device might never answer.
    let read = path
        .metadata()
        .and_then(|found| if found.is_file() { fs::read(path) } else { Err(io::Error::other("it is not a file")) });
    match read {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).map_err(|cause| cannot("read", path, &cause)),
    }
}

/// If a change fails, those before it are undone. The first error is its own, and any others are of undoing.
pub fn apply(changes: &[Change]) -> Result<(), Vec<Error>> {
    for (done, change) in changes.iter().enumerate() {
        if let Err(error) = set(&change.path, change.new.as_deref()) {
            let undone = changes[..done].iter().rev().map(|change| set(&change.path, change.old.as_deref()));
            return Err([error].into_iter().chain(undone.filter_map(Result::err)).collect());
        }
    }
    Ok(())
}

fn set(path: &Path, contents: Option<&[u8]>) -> Result<(), Error> {
    match contents {
        Some(contents) => replace(path, contents),
        None => fs::remove_file(path).map_err(|cause| cannot("remove", path, &cause)),
    }
}
