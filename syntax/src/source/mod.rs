//! The text of a program, and lines and columns in it.

mod encoding;
mod files;

use std::sync::OnceLock;

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;

use self::encoding::Encoding;
pub use self::files::{File, Loader, Origin, Sources};

/// The characters are counted at every multiple of this many bytes, so that a column on a long line is quick to find.
const STRIDE: usize = 256;

/// A program's text. Spans are byte offsets into it.
#[derive(Clone, Debug)]
pub struct Source {
    text: String,
    encoding: Encoding,
    index: OnceLock<Index>,
}

/// A line and a column, in characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// Bytes that are not text.
#[derive(Clone, Debug)]
pub struct Undecodable {
    pub diagnostic: Diagnostic,
    /// The text before the error, which gives the diagnostic its line and column.
    pub readable: Box<Source>,
}

#[derive(Clone, Debug)]
struct Index {
    line_starts: Vec<u32>,
    characters_before: Vec<u32>,
}

fn characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl Source {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), encoding: Encoding::default(), index: OnceLock::new() }
    }

    /// Reads UTF-8 or UTF-16, with or without a byte-order mark.
    pub fn decode(bytes: Vec<u8>) -> Result<Self, Undecodable> {
        let encoding = Encoding::detect(&bytes);
        match encoding.decode(bytes) {
            Ok(text) => Ok(Self { encoding, ..Self::new(text) }),
            Err(error) => {
                let at = error.readable.len() as u32;
                let diagnostic = Diagnostic::new(Code::Encoding, Span::new(at, at), error.cause);
                let readable = Box::new(Self::new(error.readable));
                Err(Undecodable { diagnostic: diagnostic.with_note("save the program as UTF-8 text"), readable })
            }
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Other text, in the encoding that this was read from.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.encoding.encode(text)
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
            let first = if self.text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
            let starts = [first].into_iter().chain((0..bytes.len()).filter(ends_line).map(|at| at + 1));
            let totals = bytes.chunks(STRIDE).scan(0, |total, chunk| {
                *total += characters(chunk);
                Some(*total)
            });
            Index {
                line_starts: starts.map(|start| start as u32).collect(),
                characters_before: [0].into_iter().chain(totals).collect(),
            }
        })
    }

    /// Where a byte is. An offset past the end is at the end.
    pub fn position(&self, offset: u32) -> Position {
        let (index, offset) = (self.index(), self.text.floor_char_boundary(offset as usize));
        let line = index.line_starts.partition_point(|&start| start as usize <= offset).max(1);
        let before = |at: usize| {
            index.characters_before[at / STRIDE] + characters(&self.text.as_bytes()[at / STRIDE * STRIDE..at])
        };
        let column = before(offset).saturating_sub(before(index.line_starts[line - 1] as usize)) + 1;
        Position { line: line as u32, column }
    }

    /// A text that ends in a line break has an empty last line.
    pub fn line_count(&self) -> u32 {
        self.index().line_starts.len() as u32
    }

    /// The line with this number, from 1, without its line end. One past the last is empty and at the end.
    pub fn line(&self, line: u32) -> Span {
        let start_of =
            |index: u32| self.index().line_starts.get(index as usize).map_or(self.text.len(), |&at| at as usize);
        let (start, next) = (start_of(line.saturating_sub(1)), start_of(line.max(1)));
        Span::new(start as u32, (start + self.text[start..next].trim_end_matches(['\n', '\r']).len()) as u32)
    }
}
