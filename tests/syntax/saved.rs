//! Files as people save them.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Calculus::Fg;
use flowgrain_syntax::source::{Position, Source};

use crate::shape::shape;
use crate::{errors, parse};

const CLEAN: &str = "lattice { Bas < Élevé }; // two\ninput été : int^Élevé = 1;\n/* 😀 */ été + 1\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// Ways to save `text` that keep its lines and columns.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let mut variants = vec![marked.clone().into_bytes(), text.trim_end().into()];
    variants.extend(["\r\n", "\r"].map(|end| text.replace('\n', end).into_bytes()));
    variants.extend(
        ["\t", "\u{A0}", "\u{2009}", "\u{202F}", "\u{3000}", "\u{200B}"].map(|space| text.replace(' ', space).into()),
    );
    variants.extend(
        [text, &marked]
            .into_iter()
            .flat_map(|text| [u16::to_le_bytes, u16::to_be_bytes].map(|order| utf16(text, order))),
    );
    variants
}

#[test]
fn every_variant_is_the_same_program() {
    let half_decomposed = CLEAN.replacen("été", "e\u{301}te\u{301}", 1).replacen('É', "E\u{301}", 1);
    for bytes in variants(CLEAN).into_iter().chain([half_decomposed.into_bytes()]) {
        let source = Source::decode(bytes.clone()).unwrap();
        assert_eq!(shape(&parse(Fg, source.text())), shape(&parse(Fg, CLEAN)));
        assert_eq!(source.encode(source.text()), bytes);
    }
    assert_eq!(shape(&parse(Fg, &format!("\u{FEFF}{CLEAN}"))), shape(&parse(Fg, CLEAN)));
}

#[test]
fn every_variant_has_its_error_at_the_same_place() {
    for bytes in variants(&CLEAN.replace("+ 1", "+ hiver")) {
        let source = Source::decode(bytes).unwrap();
        assert_eq!(source.position(errors(Fg, source.text())[0].span().start()), Position { line: 3, column: 15 });
    }
}

#[test]
fn strings_keep_their_spaces_and_accents() {
    assert_ne!(shape(&parse(Fg, "\"e\u{301}\"")), shape(&parse(Fg, "\"é\"")));
    assert_ne!(shape(&parse(Fg, "\"\u{A0}\"")), shape(&parse(Fg, "\" \"")));
}

#[test]
fn what_is_not_text_is_rejected_with_its_cause_and_place() {
    let cut = [&utf16("\u{FEFF}1\n2", u16::to_le_bytes)[..], &[0x33]].concat();
    let files: [(&[u8], &str, u32, u32); 5] = [
        (b"1 +\n  caf\xE9", "legacy code page", 2, 6),
        (b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0\x3E\0\x01\0\0\0", "binary file", 1, 8),
        (b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", "binary file", 1, 1),
        (b"\xFF\xFE\0\0\x31\0\0\0", "UTF-32", 1, 1),
        (&cut, "half a character", 2, 2),
    ];
    for (bytes, cause, line, column) in files {
        let error = Source::decode(bytes.to_vec()).unwrap_err();
        assert_eq!(error.diagnostic.code(), Code::Encoding);
        assert!(error.diagnostic.message().contains(cause), "{}", error.diagnostic);
        assert_eq!(error.readable.position(error.diagnostic.span().start()), Position { line, column });
    }
}

#[test]
fn columns_count_characters_on_a_long_line() {
    let source = Source::new(format!("x\r\n{}", "aé😀".repeat(1000)));
    for (column, (offset, _)) in (1..).zip(source.text().char_indices().skip(3)) {
        assert_eq!(source.position(offset as u32), Position { line: 2, column });
    }
    assert_eq!(source.position(u32::MAX), Position { line: 2, column: 3001 });
    assert_eq!((source.line_count(), source.line(1).end()), (2, 1));
}
