//! Loads imports from the file system.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{env, io};

use flowgrain::load::{Loader, Origin};
use flowgrain::{Code, Error, Limits, Source};

use super::read::read_source;
use super::{cannot, folder_of, is_replaceable};

/// The loader of one program. A file's identity is its real path, and its imports are relative to that.
pub struct Imports {
    limits: Limits,
    /// The first real path to each file, since hard links give it several.
    found: RefCell<HashMap<FileId, PathBuf>>,
}

#[cfg(unix)]
type FileId = (u64, u64);
#[cfg(not(unix))]
type FileId = PathBuf;

#[cfg(unix)]
fn file_id(path: &Path) -> io::Result<FileId> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn file_id(path: &Path) -> io::Result<FileId> {
    path.canonicalize()
}

/// The path without links, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

impl Imports {
    pub fn new(limits: &Limits) -> Self {
        Self { limits: limits.clone(), found: RefCell::default() }
    }

    /// Whether the program has asked for this file, under any name.
    pub fn includes(&self, path: &Path) -> bool {
        file_id(path).is_ok_and(|id| self.found.borrow().contains_key(&id))
    }

    fn identity(&self, real: PathBuf) -> PathBuf {
        match file_id(&real) {
            Ok(id) => self.found.borrow_mut().entry(id).or_insert(real).clone(),
            Err(_) => real,
        }
    }
}

impl Loader for Imports {
    /// A program that comes through a stream imports from the working directory.
    fn root(&self, source: &Source) -> Origin {
        // Finding a real path takes several system calls, which a program without imports need not pay for.
        if !source.text().contains("import") {
            return Origin::new("", source.name());
        }
        let identity = match source.path().filter(|path| is_replaceable(path)) {
            Some(path) => self.identity(real_path(path)),
            None => env::current_dir().unwrap_or_default().join("-"),
        };
        Origin::new(identity, source.name())
    }

    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Error> {
        let real = real_path(&folder_of(importer.identity()).join(path));
        // After a link, the short name may lead somewhere else.
        let short = Some(importer.name_of(path)).filter(|name| !real.exists() || real_path(name.as_ref()) == real);
        let name = short.unwrap_or_else(|| real.to_string_lossy().into_owned());
        Ok(Origin::new(self.identity(real), name))
    }

    fn read(&self, file: &Origin) -> Result<Source, Error> {
        let kind = file.identity().metadata().map_err(|cause| cannot("read", file.name().as_ref(), &cause))?;
        // A pipe or a device might never answer.
        if !kind.is_file() {
            let what = if kind.is_dir() { "a folder" } else { "a pipe or a device" };
            return Err(Error::from_message(Code::Unreadable, format!("`{}` is {what}, not a file", file.name())));
        }
        read_source(file.identity(), file.name(), &self.limits)
    }
}
