//! The files that a report shows. Built-in ones are not among them.

use crate::{Analysis, Error, Source};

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

/// The root comes first.
pub fn of_analysis(analysis: &Analysis) -> Vec<File> {
    // TODO(11): imported files
    analysis.source().cloned().map(File::alone).unwrap_or_default()
}

pub fn of_error(error: &Error) -> Vec<File> {
    // TODO(11): imported files
    error.source_text().cloned().map(File::alone).unwrap_or_default()
}

/// The position in `files` of the one that holds `offset`, or ends there.
pub fn holding(files: &[File], offset: u32) -> Option<usize> {
    files.partition_point(|file| file.base <= offset).checked_sub(1).filter(|&last| offset <= files[last].end())
}
