//! Tells which encoding a file has, and never guesses between legacy code pages.

/// How much of a file is looked at to tell UTF-16 that has no byte-order mark.
const SAMPLE: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Encoding {
    units: Units,
    has_mark: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Units {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
}

pub(super) struct NotText {
    pub readable: String,
    pub cause: String,
}

impl Encoding {
    pub fn detect(bytes: &[u8]) -> Self {
        let (units, has_mark) = match bytes {
            [0xEF, 0xBB, 0xBF, ..] => (Units::Utf8, true),
            [0xFF, 0xFE, ..] => (Units::Utf16Little, true),
            [0xFE, 0xFF, ..] => (Units::Utf16Big, true),
            _ => (Self::unmarked(bytes), false),
        };
        Self { units, has_mark }
    }

    /// A program has plenty of ASCII, which in UTF-16 has a zero in every other byte. UTF-8 text has no zero at all.
    fn unmarked(bytes: &[u8]) -> Units {
        let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
        let ascii = |low: usize| {
            let is_ascii = |pair: &&[u8; 2]| pair[1 - low] == 0 && matches!(pair[low], b' '..=b'~' | b'\t'..=b'\r');
            pairs.iter().filter(is_ascii).count()
        };
        match (ascii(0), ascii(1)) {
            (little, big) if little.max(big) * 8 <= pairs.len() => Units::Utf8,
            (little, big) if little >= big => Units::Utf16Little,
            _ => Units::Utf16Big,
        }
    }

    pub fn decode(self, mut bytes: Vec<u8>) -> Result<String, NotText> {
        if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
            return Err(NotText { readable: String::new(), cause: "the file is in UTF-32".to_owned() });
        }
        bytes.drain(..self.encode("").len());
        let (mut text, cause) = match self.units {
            Units::Utf8 => utf8(bytes),
            Units::Utf16Little => utf16(&bytes, u16::from_le_bytes),
            Units::Utf16Big => utf16(&bytes, u16::from_be_bytes),
        };
        match (text.find('\0'), cause) {
            (None, None) => Ok(text),
            (None, Some(cause)) => Err(NotText { readable: text, cause }),
            (Some(at), _) => {
                text.truncate(at);
                Err(NotText { readable: text, cause: BINARY.to_owned() })
            }
        }
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.has_mark { "\u{FEFF}" } else { "" };
        let units = mark.encode_utf16().chain(text.encode_utf16());
        match self.units {
            Units::Utf8 => [mark, text].concat().into_bytes(),
            Units::Utf16Little => units.flat_map(u16::to_le_bytes).collect(),
            Units::Utf16Big => units.flat_map(u16::to_be_bytes).collect(),
        }
    }
}

const BINARY: &str = "this is a binary file, not text";

/// The text up to the first bad byte, and what is wrong there.
fn utf8(bytes: Vec<u8>) -> (String, Option<String>) {
    let error = match String::from_utf8(bytes) {
        Ok(text) => return (text, None),
        Err(error) => error,
    };
    let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 14..=25 | 28..=31);
    let cause = if error.as_bytes().iter().take(SAMPLE).any(is_control) {
        BINARY.to_owned()
    } else {
        format!("the byte 0x{:02X} is not UTF-8: the file may be in a legacy code page such as Windows-1252", rest[0])
    };
    (String::from_utf8_lossy(valid).into_owned(), Some(cause))
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<String>) {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match character {
            Ok(character) => text.push(character),
            Err(_) => return (text, Some("the file looks like UTF-16, but has half of a surrogate pair".to_owned())),
        }
    }
    (text, (!odd.is_empty()).then(|| "the file looks like UTF-16, but ends in half a character".to_owned()))
}
