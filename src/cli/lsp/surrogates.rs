//! Carries half of a surrogate pair through JSON parsing.
//!
//! An editor that keeps UTF-16 may send `"\ud83d"`, which no Rust string can hold. So before parsing, each such escape
//! becomes a NUL and its four digits. A real NUL is marked in the same way, which keeps the marks unambiguous.

use std::fmt::Write;

/// The JSON text, with marks. A byte that is not UTF-8 is marked as a half too, so that its edit is not lost.
pub fn mark(json: &[u8]) -> String {
    let mut marked = String::with_capacity(json.len());
    for chunk in json.utf8_chunks() {
        mark_escapes(chunk.valid(), &mut marked);
        chunk.invalid().iter().for_each(|byte| _ = write!(marked, "\\u0000dc{byte:02x}"));
    }
    marked
}

fn mark_escapes(mut json: &str, marked: &mut String) {
    let escaped = |text: &str| hexadecimal(text.strip_prefix("\\u")?);
    while let Some(at) = json.find('\\') {
        let (before, escape) = json.split_at(at);
        marked.push_str(before);
        let length = match (escaped(escape), escape.get(6..).and_then(escaped)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(unit @ (0 | 0xD800..=0xDFFF)), _) => {
                _ = write!(marked, "\\u0000{unit:04x}");
                json = &escape[6..];
                continue;
            }
            _ if escape.starts_with("\\\\") => 2,
            _ => 1,
        };
        marked.push_str(&escape[..length]);
        json = &escape[length..];
    }
    marked.push_str(json);
}

/// A string from marked JSON, as the editor sent it.
pub fn to_utf16(marked: &str) -> Vec<u16> {
    let mut pieces = marked.split('\0');
    let mut units: Vec<u16> = pieces.next().unwrap_or_default().encode_utf16().collect();
    for piece in pieces {
        units.extend(hexadecimal(piece).into_iter().chain(piece.encode_utf16().skip(4)));
    }
    units
}

/// The four hexadecimal digits at the start of `text`.
fn hexadecimal(text: &str) -> Option<u16> {
    u16::from_str_radix(text.get(..4).filter(|digits| !digits.starts_with('+'))?, 16).ok()
}
