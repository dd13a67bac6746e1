//! The files that a report shows. Built-in ones are not among them.

use crate::Source;

/// A file, and the offset of its first byte in the program's spans.
#[derive(Clone)]
pub struct File {
    pub base: u32,
    pub source: Source,
}

impl File {
    pub fn alone(source: Source) -> Vec<Self> {
        vec![Self { base: 0, source }]
    }

    pub fn end(&self) -> u32 {
        self.base + self.source.text().len() as u32
    }
}

/// The files of the program whose root is `source`. That one comes first.
pub fn of(source: Option<&Source>) -> Vec<File> {
    let Some(root) = source else { return Vec::new() };
    let all = root.files();
    let own = all.files().iter().filter(|file| !file.is_built_in);
    own.filter_map(|file| Some(File { base: file.base, source: root.locate(file.span())?.0 })).collect()
}

/// The position in `files` of the one that holds `offset`, or ends there.
pub fn holding(files: &[File], offset: u32) -> Option<usize> {
    files.partition_point(|file| file.base <= offset).checked_sub(1).filter(|&last| offset <= files[last].end())
}
