//! The files of a program, and how they are found.
//!
//! All spans are offsets into one space. The root file starts at 0, and each other file at a base of its own.

use std::path::PathBuf;
use std::sync::Arc;

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::Span;

use super::Source;

/// Which file a text is.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origin {
    /// The same for two paths exactly when they name one file. Only a [`Loader`] gives it meaning.
    pub identity: PathBuf,
    /// What messages call the file.
    pub name: String,
}

/// Finds and reads imported files. The span of an error is replaced by that of the `import`.
pub trait Loader {
    /// The file that `path` names, when it is written in `importer`.
    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Diagnostic>;

    /// The text of a file that [`Self::find`] gave. It is asked for once.
    fn read(&self, file: &Origin) -> Result<Arc<Source>, Diagnostic>;
}

#[derive(Clone, Debug)]
pub struct File {
    pub origin: Origin,
    pub source: Arc<Source>,
    /// The offset of its first byte.
    pub base: u32,
    pub is_built_in: bool,
}

/// The files of a program, in order of base. A program that was built may have none. It is cheap to clone.
#[derive(Clone, Debug, Default)]
pub struct Sources(Arc<[File]>);

impl File {
    /// The span of the whole file.
    pub fn span(&self) -> Span {
        Span::new(self.base, self.base + self.source.text().len() as u32)
    }
}

impl Sources {
    /// A program of one file.
    pub fn single(origin: Origin, source: Arc<Source>) -> Self {
        Self::new(vec![File { origin, source, base: 0, is_built_in: false }])
    }

    pub(crate) fn new(files: Vec<File>) -> Self {
        Self(files.into())
    }

    /// The span of a helper that a pass has made up. It is in no file, and counts as built in.
    pub const fn generated() -> Span {
        Span::new(u32::MAX - 1, u32::MAX)
    }

    /// Whether a span is that one, or the tag of a check.
    pub const fn is_generated(span: Span) -> bool {
        span.end() == u32::MAX && span.start() > u32::MAX / 2 && span.start() < u32::MAX
    }

    /// The root comes first.
    pub fn files(&self) -> &[File] {
        &self.0
    }

    pub fn root(&self) -> Option<&Source> {
        self.0.first().map(|file| &*file.source)
    }

    /// The file in which `span` starts, and the span within it. It is cut off at the end of that file.
    pub fn file(&self, span: Span) -> Option<(&File, Span)> {
        let file = self.0[..self.0.partition_point(|file| file.base <= span.start())].last()?;
        let end = file.span().end();
        (span.start() <= end)
            .then(|| (file, Span::new(span.start() - file.base, span.end().clamp(span.start(), end) - file.base)))
    }

    /// As [`Self::file`], with only the text.
    pub fn locate(&self, span: Span) -> Option<(&Source, Span)> {
        self.file(span).map(|(file, span)| (&*file.source, span))
    }

    pub fn text(&self, span: Span) -> Option<&str> {
        let (source, span) = self.locate(span)?;
        source.text().get(span.start() as usize..span.end() as usize)
    }

    pub fn is_built_in(&self, span: Span) -> bool {
        Self::is_generated(span) || self.file(span).is_some_and(|(file, _)| file.is_built_in)
    }
}
