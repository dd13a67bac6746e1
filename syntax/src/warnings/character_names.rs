//! What a message calls a character.

use unicode_script::{Script, UnicodeScript};

/// The code point, with a name if the character cannot be seen, and else with the character and its script.
pub(super) fn described(character: char) -> String {
    let code = format!("U+{:04X}", character as u32);
    match (name(character), character.script()) {
        (Some(name), _) => format!("{code} ({name})"),
        _ if super::hidden::is_hidden(character) || !character.is_alphanumeric() && !character.is_ascii() => code,
        (None, Script::Common | Script::Inherited | Script::Unknown) => format!("{code} (`{character}`)"),
        (None, script) => format!("{code} ({} `{character}`)", script.full_name().replace('_', " ")),
    }
}

fn name(character: char) -> Option<&'static str> {
    Some(match character {
        '\0' => "null",
        '\u{7}' => "bell",
        '\u{8}' => "backspace",
        '\u{B}' => "vertical tab",
        '\u{C}' => "form feed",
        '\r' => "carriage return",
        '\u{1B}' => "escape",
        '\u{7F}' => "delete",
        '\u{85}' => "next line",
        '\u{9B}' => "control sequence introducer",
        '\u{AD}' => "soft hyphen",
        '\u{34F}' => "combining grapheme joiner",
        '\u{61C}' => "Arabic letter mark",
        '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' => "Hangul filler",
        '\u{180E}' => "Mongolian vowel separator",
        '\u{200B}' => "zero width space",
        '\u{200C}' => "zero width non-joiner",
        '\u{200D}' => "zero width joiner",
        '\u{200E}' => "left-to-right mark",
        '\u{200F}' => "right-to-left mark",
        '\u{2028}' => "line separator",
        '\u{2029}' => "paragraph separator",
        '\u{202A}' => "left-to-right embedding",
        '\u{202B}' => "right-to-left embedding",
        '\u{202C}' => "pop directional formatting",
        '\u{202D}' => "left-to-right override",
        '\u{202E}' => "right-to-left override",
        '\u{2060}' => "word joiner",
        '\u{2061}'..='\u{2064}' => "invisible operator",
        '\u{2066}' => "left-to-right isolate",
        '\u{2067}' => "right-to-left isolate",
        '\u{2068}' => "first strong isolate",
        '\u{2069}' => "pop directional isolate",
        '\u{FEFF}' => "zero width no-break space",
        '\u{E0000}'..='\u{E007F}' => "tag character",
        _ if pest::unicode::VARIATION_SELECTOR(character) => "variation selector",
        _ => return None,
    })
}
