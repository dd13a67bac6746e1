//! A program's text and its name.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use flowgrain_syntax::source::{File, Source as Text, Sources};

use crate::load::Origin;
use crate::{Error, Span};

/// The text of a program, and the name that errors call it by. Cloning it is cheap.
///
/// The [`Span`]s of a parsed program are byte offsets into [`Source::text`]. Those past its end are in other files, which
/// [`Source::locate`] finds if this is the source that the program or its error gives.
#[derive(Clone)]
pub struct Source {
    name: Arc<str>,
    path: Option<Arc<Path>>,
    text: Arc<Text>,
    /// All the files of the program that was parsed from this one, itself first.
    files: Option<Sources>,
}

/// A line and a column, which count characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    line: u32,
    column: u32,
}

impl Source {
    /// Text that is already decoded. The name is only shown, and never opened.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::named(name.into(), Text::new(text))
    }

    pub(crate) fn shared(&self) -> Arc<Text> {
        self.text.clone()
    }

    /// The bytes of a file: UTF-8 or UTF-16, with or without a byte-order mark.
    ///
    /// # Errors
    /// [`Code::Encoding`](crate::Code::Encoding), at the first byte that is neither.
    pub fn from_bytes(name: impl Into<String>, bytes: Vec<u8>) -> Result<Self, Error> {
        match Text::decode(bytes) {
            Ok(text) => Ok(Self::named(name.into(), text)),
            Err(error) => Err(Error::from(error.diagnostic).with_source(Self::named(name.into(), *error.readable))),
        }
    }

    fn named(name: String, text: Text) -> Self {
        Self { name: name.into(), path: None, text: Arc::new(text), files: None }
    }

    /// Sets the file that suggested commands name, such as those of a leak's witness. Unlike the name, which they use
    /// otherwise, it need not be UTF-8. It is never opened.
    #[must_use]
    pub fn with_path(mut self, path: impl AsRef<Path>) -> Self {
        self.path = Some(path.as_ref().into());
        self
    }

    /// What [`Source::with_path`] set or, for an imported file, its [identity](Origin::identity).
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn with_files(&self, files: &Sources) -> Self {
        Self { files: (files.files().len() > 1).then(|| files.clone()), ..self.clone() }
    }

    /// The files that spans point into.
    pub(crate) fn files(&self) -> Sources {
        self.files.clone().unwrap_or_else(|| Sources::single(Origin::of(self).0, self.shared()))
    }

    /// The file that a span is in, and the span within that file. That is this file, an imported one, or the text of
    /// some built-in names, which has no [path](Source::path). Code that checking made up is in no file.
    pub fn locate(&self, span: Span) -> Option<(Self, Span)> {
        if Sources::is_generated(span) {
            return None;
        }
        let Some(files) = &self.files else { return Some((self.clone(), span)) };
        let (file, span) = files.file(span)?;
        Some((if file.base == 0 { self.clone() } else { Self::of_file(file) }, span))
    }

    /// Whether a span is in the code of a built-in name, or in code that checking made up.
    pub fn is_built_in(&self, span: Span) -> bool {
        self.files.as_ref().map_or(Sources::is_generated(span), |files| files.is_built_in(span))
    }

    /// Whether the two are one text, and not only equal texts.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.text, &other.text)
    }

    fn of_file(file: &File) -> Self {
        let path = (!file.is_built_in).then(|| file.origin.identity.as_path().into());
        Self { name: file.origin.name.as_str().into(), path, text: file.source.clone(), files: None }
    }

    /// The name that errors show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        self.text.text()
    }

    /// The line and column of a byte offset. An offset past the end stands for the end.
    pub fn position(&self, offset: u32) -> Position {
        let position = self.text.position(offset);
        Position { line: position.line, column: position.column }
    }

    /// Other text as bytes, in the encoding that this source was read in and with its byte-order mark.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.text.encode(text)
    }

    /// A line, counted from 1, without its line end.
    pub(crate) fn line(&self, line: u32) -> Span {
        self.text.line(line)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Position {
    /// The line, from 1.
    pub fn line(self) -> u32 {
        self.line
    }

    /// The character in the line, from 1.
    pub fn column(self) -> u32 {
        self.column
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}
