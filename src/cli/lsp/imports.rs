//! The files that a document imports: from the editor if it has them open, or else from the file system.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use flowgrain::load::{Loader, Origin};
use flowgrain::{Error, Limits, Source};
use lsp_types::Uri;

use crate::files;

/// The URI and the text of each open file, by its real path.
pub type OpenFiles = Rc<RefCell<HashMap<PathBuf, (Uri, Source)>>>;

/// The loader of one version of a document.
pub struct Imports {
    open: OpenFiles,
    saved: files::Imports,
    /// Each file that was asked for, found or not, with the path in the document's own `import` that first led to it.
    asked: RefCell<HashMap<PathBuf, String>>,
}

impl Imports {
    pub fn new(open: &OpenFiles, limits: &Limits) -> Self {
        Self { open: open.clone(), saved: files::Imports::new(limits), asked: RefCell::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.asked.borrow().is_empty()
    }

    pub fn leading_to(&self, file: &Path) -> Option<String> {
        self.asked.borrow().get(file).cloned()
    }
}

impl Loader for Imports {
    fn root(&self, source: &Source) -> Origin {
        self.saved.root(source)
    }

    fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Error> {
        let found = self.saved.find(importer, path)?;
        let written = self.leading_to(importer.identity()).unwrap_or_else(|| path.to_owned());
        self.asked.borrow_mut().entry(found.identity().to_owned()).or_insert(written);
        // An editor has no working directory that its user knows of, so names are relative to the document.
        Ok(Origin::new(found.identity(), importer.name_of(path)))
    }

    fn read(&self, file: &Origin) -> Result<Source, Error> {
        self.open.borrow().get(file.identity()).map_or_else(|| self.saved.read(file), |(_, text)| Ok(text.clone()))
    }
}
