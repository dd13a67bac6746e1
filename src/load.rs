//! Programs of several files.
//!
//! The library does no I/O, so [`Program::load`](crate::Program::load) takes imports from a [`Loader`]. [`Texts`] is one
//! for files in memory.
//!
//! ```
//! use flowgrain::load::Texts;
//! use flowgrain::{Calculus, Limits, Program, Source};
//!
//! let texts = Texts::new().with("lib/math.fg", "export def double x = x + x");
//! let main = Source::new("main.fg", r#"import "lib/math.fg" as Math; def main = Math.double 21"#);
//! let checked = Program::load(&main, Calculus::Fg, &Limits::default(), &texts)?.check()?;
//! assert_eq!(checked.run()?.to_string(), "42");
//! # Ok::<(), flowgrain::Error>(())
//! ```

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use flowgrain_syntax::source;

use crate::{Code, Diagnostic, Error, Source};

/// Finds and reads imported files. An error that it gives is reported at the `import`.
pub trait Loader {
    /// Which file the program's own text is. By default its identity is its [path](Source::path), or else its name.
    fn root(&self, source: &Source) -> Origin {
        Origin::of(source)
    }

    /// The file that `path` names when it is written in `importer`.
    ///
    /// # Errors
    /// If there is no such file.
    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Error>;

    /// The text of a file that [`Loader::find`] gave. It is asked for once in a program.
    ///
    /// # Errors
    /// If it cannot be read.
    fn read(&self, file: &Origin) -> Result<Source, Error>;
}

/// Which file a text is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(pub(crate) source::Origin);

impl Origin {
    /// `identity` must be equal for two files exactly when they are one, however their paths are spelled. It becomes the
    /// file's [`Source::path`], and `name` is what messages call it.
    pub fn new(identity: impl Into<PathBuf>, name: impl Into<String>) -> Self {
        Self(source::Origin { identity: identity.into(), name: name.into() })
    }

    pub(crate) fn of(source: &Source) -> Self {
        Self::new(source.path().unwrap_or(source.name().as_ref()), source.name())
    }

    /// What tells the file from all others.
    pub fn identity(&self) -> &Path {
        &self.0.identity
    }

    /// What messages call the file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name for `path` as it is written in this file: beside this file's name, with `.` and `..` worked out.
    pub fn name_of(&self, path: &str) -> String {
        normal(&Path::new(self.name()).parent().unwrap_or(Path::new("")).join(path))
    }
}

fn normal(path: &Path) -> String {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal.to_string_lossy().into_owned()
}

/// Files in memory, by their paths.
#[derive(Clone, Debug, Default)]
pub struct Texts(BTreeMap<String, Source>);

impl Texts {
    /// No files.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or replaces the one that has this path.
    #[must_use]
    pub fn with(mut self, path: &str, text: impl Into<String>) -> Self {
        self.0.insert(normal(path.as_ref()), Source::new(path, text));
        self
    }
}

impl Loader for Texts {
    fn root(&self, source: &Source) -> Origin {
        Origin::new(normal(source.name().as_ref()), source.name())
    }

    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Error> {
        let name = importer.name_of(path);
        Ok(Origin::new(&name, &name))
    }

    fn read(&self, file: &Origin) -> Result<Source, Error> {
        let missing = || Error::from_message(Code::Unreadable, format!("there is no file `{}`", file.name()));
        self.0.get(file.name()).cloned().ok_or_else(missing)
    }
}

/// A caller's loader, as the parser takes one.
pub(crate) struct Adapter<'l>(pub(crate) &'l dyn Loader);

impl source::Loader for Adapter<'_> {
    fn find(&self, importer: &source::Origin, path: &str) -> Result<source::Origin, Diagnostic> {
        self.0.find(&Origin(importer.clone()), path).map(|found| found.0).map_err(|error| first(&error))
    }

    fn read(&self, file: &source::Origin) -> Result<Arc<source::Source>, Diagnostic> {
        self.0.read(&Origin(file.clone())).map(|source| source.shared()).map_err(|error| first(&error))
    }
}

/// The error will be drawn at the `import`, so a span in the imported file is put into its words.
fn first(error: &Error) -> Diagnostic {
    let own = &error.diagnostics()[0];
    let Some(file) = error.source_text() else { return own.clone() };
    let message = format!("{}:{}: {}", file.name(), file.position(own.span().start()), own.message());
    own.notes().iter().fold(Diagnostic::new(own.code(), own.span(), message), Diagnostic::with_note)
}
