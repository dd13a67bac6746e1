//! Replaces a file whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flowgrain::Error;

use super::cannot;

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Gives `path` these contents. A link stays a link, and a file keeps its permissions.
pub fn replace(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let written = destination(path).and_then(|destination| match destination {
        Some(file) => swap(&file, contents),
        None => OpenOptions::new().append(true).open(path)?.write_all(contents),
    });
    written.or_else(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Ok(()),
        _ => Err(cannot("write", path, &cause)),
    })
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a == b)
}

/// The file, there or not, at the end of any links. `None` for a device, a pipe, or an open descriptor such as
/// `/dev/stdout`, which can be written to but not replaced.
fn destination(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd")) {
            return Ok(None);
        }
        match path.symlink_metadata() {
            Ok(found) if found.is_symlink() => path = folder.join(path.read_link()?),
            Ok(found) => return Ok(found.is_file().then_some(path)),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Some(path)),
            Err(cause) => return Err(cause),
        }
    }
    Err(io::Error::other("it is a loop of links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a new file beside the old one, and renames it into place.
fn swap(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let new = tempfile::Builder::new().prefix(".flowgrain").make_in(folder_of(path), create)?;
    let mut file = new.as_file();
    if let Some(old) = old {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only a privileged user may give a file away, and any other does as well as they can.
            _ = fchown(file, Some(old.uid()), Some(old.gid()));
        }
        file.set_permissions(old.permissions())?;
    }
    file.write_all(contents)?;
    file.sync_all()?;
    new.persist(path)?;
    Ok(())
}
