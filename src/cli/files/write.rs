//! Replaces a file whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use flowgrain::Error;
use tempfile::NamedTempFile;

use super::{OVERWRITING, attributes, cannot, folder_of, is_standard};

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Gives `path` these contents. A file keeps its links, owner, permissions and extended attributes.
pub fn replace(path: &Path, contents: &[u8]) -> Result<(), Error> {
    let written = destination(path).and_then(|destination| match destination {
        Some(file) => replace_file(&file, contents),
        None => OpenOptions::new().append(true).open(path)?.write_all(contents),
    });
    written.or_else(|cause| match cause.kind() {
        io::ErrorKind::BrokenPipe => Ok(()),
        _ => Err(cannot("write", path, &cause)),
    })
}

/// Whether `path` names a file, and not a stream, a device or a pipe.
pub fn is_replaceable(path: &Path) -> bool {
    !is_standard(path) && matches!(destination(path), Ok(Some(_)))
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

/// Writes a new file beside the old one, and renames it into place. If that would lose something, such as a hard link,
/// the old file is overwritten. The new one has then shown that the contents fit, and outlasts a crash.
fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    // Nobody else may read the contents before the old file's permissions say so.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if old.is_some() { 0o600 } else { 0o666 });
    let new = tempfile::Builder::new().prefix(".flowgrain").make_in(folder_of(path), |path| options.open(path))?;
    new.as_file().write_all(contents)?;
    let may_rename = old.is_none() || attributes::carry_over(path, new.as_file());
    new.as_file().sync_all()?;
    if may_rename { new.persist(path).map(drop).map_err(Into::into) } else { overwrite(path, contents, new) }
}

/// Writes over a file where it is, and puts the old bytes back if that fails. `copy` has the same contents.
fn overwrite(path: &Path, contents: &[u8], copy: NamedTempFile) -> io::Result<()> {
    let _alone = OVERWRITING.write();
    let file = OpenOptions::new().read(true).write(true).open(path)?;
    let old_length = file.metadata()?.len();
    let mut covered = Vec::new();
    (&file).take(contents.len() as u64).read_to_end(&mut covered)?;

    let Err(cause) = write_from_start(&file, contents, contents.len() as u64) else { return Ok(()) };
    if write_from_start(&file, &covered, old_length).is_ok() {
        return Err(cause);
    }
    let (_, kept) = copy.keep()?;
    Err(io::Error::other(format!("it may be half written, and its new contents are in `{}`: {cause}", kept.display())))
}

/// The length is set last, since the bytes that it cuts off cannot be put back.
fn write_from_start(mut file: &File, bytes: &[u8], length: u64) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.sync_all()?;
    file.set_len(length)
}
