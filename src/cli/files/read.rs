//! One program to read.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use flowgrain::{Calculus, Code, Error, Limits, Source, printable};
use same_file::Handle;

use super::{OVERWRITING, cannot, is_standard};

pub struct Target {
    pub path: PathBuf,
    /// What `--calculus` says.
    pub chosen: Option<Calculus>,
    /// Why it cannot be read, if searching showed that already.
    pub(super) error: Option<Error>,
}

pub(super) fn calculus_of(path: &Path) -> Option<Calculus> {
    Calculus::from_extension(path.extension()?.to_str()?)
}

pub(super) fn read_source(path: &Path, name: &str, limits: &Limits) -> Result<Source, Error> {
    let most = limits.bytes();
    let Some(bytes) = bytes(path, most as u64).map_err(|cause| cannot("read", name.as_ref(), &cause))? else {
        let message = format!("`{name}` passes the limit of {most} bytes, which `--max-bytes` raises");
        return Err(Error::from_message(Code::TooLarge, message));
    };
    Ok(Source::from_bytes(name, bytes)?.with_path(path))
}

/// The contents, unless there are more than `most` bytes. A pipe or a device may never end.
fn bytes(path: &Path, most: u64) -> io::Result<Option<Vec<u8>>> {
    let _whole = OVERWRITING.read();
    let (reader, size): (Box<dyn Read>, u64) = if is_standard(path) {
        (Box::new(io::stdin()), 0)
    } else {
        let file = File::open(path)?;
        let size = file.metadata().map_or(0, |metadata| if metadata.is_file() { metadata.len() } else { 0 });
        (Box::new(file), size)
    };
    if size > most {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size as usize)?;
    reader.take(most.saturating_add(1)).read_to_end(&mut bytes)?;
    Ok((bytes.len() as u64 <= most).then_some(bytes))
}

impl Target {
    pub fn new(path: &Path, chosen: Option<Calculus>) -> Self {
        Self { path: path.to_owned(), chosen, error: None }
    }

    /// The path as it was given.
    pub fn name(&self) -> Cow<'_, str> {
        self.path.to_string_lossy()
    }

    /// The name for a line of results.
    pub fn shown(&self) -> String {
        printable(&self.name()).into_owned()
    }

    /// Whether the program is read from the file at `path`, by whatever name or stream.
    pub fn is_file(&self, path: &Path) -> bool {
        // Opening a pipe would wait for its other end.
        let open = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
        let source = if is_standard(&self.path) { Handle::stdin().ok() } else { open(&self.path) };
        source.is_some() && source == open(path)
    }

    pub fn calculus(&self) -> Option<Calculus> {
        self.chosen.or_else(|| calculus_of(&self.path))
    }

    pub fn read(&self, limits: &Limits) -> Result<(Source, Calculus), Error> {
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        let calculus = self.calculus().ok_or_else(|| self.no_calculus())?;
        let name = if is_standard(&self.path) { "<stdin>".into() } else { self.name() };
        Ok((read_source(&self.path, &name, limits)?, calculus))
    }

    fn no_calculus(&self) -> Error {
        let flag = "`--calculus` with fg, fgm, slio or cg";
        let message = match self.path.metadata() {
            _ if is_standard(&self.path) => format!("standard input has no extension, so it needs {flag}"),
            Err(cause) => return cannot("read", &self.path, &cause),
            Ok(found) if found.is_dir() => format!("`{}` is a folder, and this command takes one file", self.name()),
            Ok(_) => format!("`{}` does not end in .fg, .fgm, .slio or .cg, so it needs {flag}", self.name()),
        };
        Error::from_message(Code::BadArgument, message)
    }
}
