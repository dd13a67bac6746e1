//! Any text as ASCII that TeX sets and never obeys.

use unicode_normalization::char::decompose_canonical;

/// Appends `character` for text mode, and returns about how many columns it takes.
pub fn push(out: &mut String, character: char) -> usize {
    match character {
        'a'..='z' | 'A'..='Z' | '0'..='9' => out.push(character),
        '(' | ')' | '[' | ']' | '+' | '-' | '*' | '/' | '=' | ',' | '.' | ':' | ';' | '@' => out.push(character),
        '<' | '>' | '|' | '!' | '?' => out.push(character),
        ' ' => out.push_str("\\ "),
        '…' => {
            out.push_str("\\ensuremath{\\ldots}");
            return 2;
        }
        // The typewriter font has ASCII in order, but for the straight quote and the grave accent.
        '\'' => out.push_str("\\fgChar{13}"),
        '`' => out.push_str("\\fgChar{18}"),
        '!'..='~' => out.push_str(&format!("\\fgChar{{{}}}", u32::from(character))),
        _ => match letter(character) {
            Some(letter) => out.push_str(&letter),
            None => {
                out.push_str(&format!("\\fgUnicode{{{:04X}}}", u32::from(character)));
                return 8;
            }
        },
    }
    1
}

/// A letter that the standard fonts have, or can build.
fn letter(character: char) -> Option<String> {
    const LATIN: &str = "ßss æae ÆAE œoe ŒOE øo ØO ıi";
    const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi \
        ρrho ςvarsigma σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma \
        ΥUpsilon ΦPhi ΨPsi ΩOmega ℓell";
    /// The Greek letters that TeX has no command for, since a Latin one looks the same.
    const GREEK_AS_LATIN: &str = "οo ΑA ΒB ΕE ΖZ ΗH ΙI ΚK ΜM ΝN ΟO ΡP ΤT ΧX";
    /// Positions in the Cyrillic font of the AMS.
    const CYRILLIC: &str = "А65 Б66 В86 Г71 Д68 Е69 Ё19 Ж17 З90 И73 Й18 К75 Л76 М77 Н78 О79 П80 Р82 С83 Т84 У85 Ф70 Х72 \
        Ц67 Ч81 Ш88 Щ87 Ъ95 Ы89 Ь94 Э3 Ю16 Я23 І4 Є5 а97 б98 в118 г103 д100 е101 ё27 ж25 з122 и105 й26 к107 л108 м109 \
        н110 о111 п112 р114 с115 т116 у117 ф102 х104 ц99 ч113 ш120 щ119 ъ127 ы121 ь126 э11 ю24 я31 і12 є13";
    let tables = [
        (LATIN, "{\\"),
        ("łl ŁL", "{\\rmfamily\\"),
        (GREEK, "\\ensuremath{\\"),
        (GREEK_AS_LATIN, "\\ensuremath{"),
        (CYRILLIC, "\\fgCyrillic{"),
    ];
    let listed = tables.into_iter().find_map(|(table, opening)| {
        let entry = table.split(' ').find_map(|entry| entry.strip_prefix(character))?;
        Some([opening, entry, "}"].concat())
    });
    listed.or_else(|| accented(character))
}

fn accented(character: char) -> Option<String> {
    let mut parts = Vec::new();
    decompose_canonical(character, |part| parts.push(part));
    let (base, mark) = match parts[..] {
        [base @ ('a'..='z' | 'A'..='Z'), mark] => (base, mark),
        [base @ 'Α'..='ω', '\u{301}'] => return Some(format!("\\ensuremath{{\\acute{{{}}}}}", letter(base)?)),
        _ => return None,
    };
    let accent = match mark {
        '\u{300}' => "\\`",
        '\u{301}' => "\\'",
        '\u{302}' => "\\^",
        '\u{303}' => "\\~",
        '\u{304}' => "\\=",
        '\u{306}' => "\\u",
        '\u{308}' => "\\\"",
        '\u{30A}' => "\\r",
        '\u{30C}' => "\\v",
        '\u{327}' => "\\c",
        // The typewriter font has other characters in the places of these two.
        '\u{307}' => "\\rmfamily\\.",
        '\u{30B}' => "\\rmfamily\\H",
        _ => return None,
    };
    let dotless = if matches!(base, 'i' | 'j') { "\\" } else { "" };
    Some(format!("{{{accent}{{{dotless}{base}}}}}"))
}
