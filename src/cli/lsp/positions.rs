//! Between byte offsets and the protocol's positions, which count lines from 0 and columns in a negotiated unit.

use flowgrain::Span;
use flowgrain_syntax::source::Source;
use lsp_types::{Position, PositionEncodingKind, Range};

#[derive(Clone, Copy)]
pub enum Unit {
    Utf8,
    Utf16,
    Utf32,
}

impl Unit {
    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.kind().as_str() == name)
    }

    pub fn kind(self) -> PositionEncodingKind {
        match self {
            Self::Utf8 => PositionEncodingKind::UTF8,
            Self::Utf16 => PositionEncodingKind::UTF16,
            Self::Utf32 => PositionEncodingKind::UTF32,
        }
    }

    fn count(self, character: char) -> u32 {
        match self {
            Self::Utf8 => character.len_utf8() as u32,
            Self::Utf16 => character.len_utf16() as u32,
            Self::Utf32 => 1,
        }
    }
}

/// A text, indexed so that a position on a long line is quick to find.
pub struct Lines {
    /// The text as the editor has it. An edit may leave half of a surrogate pair, and a later one may complete it.
    utf16: Vec<u16>,
    /// The same with U+FFFD for each such half, which is as wide in every unit.
    source: Source,
    unit: Unit,
    /// For each character beyond ASCII: where it ends, and how many more bytes than units there are up to there.
    surplus: Vec<(u32, u32)>,
}

impl Lines {
    pub fn new(utf16: Vec<u16>, unit: Unit) -> Self {
        // Each edit comes through here, and most texts are ASCII, which is many times quicker to convert.
        if utf16.iter().fold(0, |bits, unit| bits | unit) < 0x80
            && let Ok(text) = String::from_utf8(utf16.iter().map(|&unit| unit as u8).collect())
        {
            return Self { surplus: Vec::new(), utf16, source: Source::new(text), unit };
        }
        let text = String::from_utf16_lossy(&utf16);
        let wide = text.char_indices().filter(|(_, character)| !character.is_ascii());
        let surplus = wide.scan(0, |total, (at, character)| {
            *total += character.len_utf8() as u32 - unit.count(character);
            Some(((at + character.len_utf8()) as u32, *total))
        });
        Self { surplus: surplus.collect(), utf16, source: Source::new(text), unit }
    }

    pub fn text(&self) -> &str {
        self.source.text()
    }

    pub fn unit(&self) -> Unit {
        self.unit
    }

    /// Whether no half of a surrogate pair was replaced.
    pub fn is_exact(&self) -> bool {
        char::decode_utf16(self.utf16.iter().copied()).all(|character| character.is_ok())
    }

    /// The line that the protocol gives this number. Unlike a user, it counts a byte-order mark as a character.
    fn line(&self, number: u32) -> Span {
        let line = self.source.line(number.saturating_add(1));
        if number == 0 { Span::new(0, line.end()) } else { line }
    }

    fn units_before(&self, offset: u32) -> u32 {
        let wide = self.surplus.partition_point(|&(end, _)| end <= offset);
        offset - self.surplus[..wide].last().map_or(0, |&(_, surplus)| surplus)
    }

    pub fn position(&self, offset: u32) -> Position {
        let offset = self.text().floor_char_boundary(offset as usize) as u32;
        let line = self.source.position(offset).line - 1;
        Position::new(line, self.units_before(offset) - self.units_before(self.line(line).start()))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start()), self.position(span.end()))
    }

    /// A position past the end of its line is at that end, and one inside a character is before it.
    pub fn offset(&self, position: Position) -> u32 {
        let line = self.line(position.line);
        let mut units = 0;
        let reaches_past = |character| {
            units += self.unit.count(character);
            units > position.character
        };
        let found = self.text()[line.start() as usize..line.end() as usize].find(reaches_past);
        found.map_or(line.end(), |at| line.start() + at as u32)
    }

    /// The index of a position in the UTF-16 text, which may be between the halves of a pair.
    fn utf16_index(&self, position: Position) -> usize {
        let offset = self.offset(position);
        let (before, after) = self.text().split_at(offset as usize);
        let splits_a_pair = matches!(self.unit, Unit::Utf16)
            && after.starts_with(|next: char| next.len_utf16() == 2)
            && self.position(offset) != position;
        (if before.is_ascii() { before.len() } else { before.encode_utf16().count() }) + usize::from(splits_a_pair)
    }

    /// The text with `range`, or else all of it, replaced.
    pub fn edited(&self, range: Option<Range>, new: Vec<u16>) -> Self {
        let Some(range) = range else { return Self::new(new, self.unit) };
        let [start, end] = [range.start, range.end].map(|position| self.utf16_index(position));
        Self::new([&self.utf16[..start.min(end)], &new, &self.utf16[start.max(end)..]].concat(), self.unit)
    }
}
