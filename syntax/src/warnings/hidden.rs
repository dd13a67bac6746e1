//! Characters that cannot be seen, or that change how the text around them is shown.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use pest::unicode;
use rustc_hash::FxHashSet;
use unicode_script::{Script, UnicodeScript};

use super::Warnings;
use super::character_names::described;
use super::skeleton::skeleton;
use crate::tokens::{TokenClass, tokens};
use crate::words::{NON_JOINER, shortened};

const JOINER: char = '\u{200D}';
const EMOJI_STYLE: char = '\u{FE0F}';

/// What kind of text a character is in.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    BetweenTokens,
    LineComment,
    BlockComment,
    String,
    Word,
}

/// Whether a character leaves no mark, or steers whatever shows the text. Tabs and line ends do not count.
pub(super) fn is_hidden(character: char) -> bool {
    match character {
        '\t' | '\n' | '\r' | ' '..='~' => false,
        // Separators, annotation marks and blank signs, which Unicode does not list as ignorable.
        '\u{2028}' | '\u{2029}' | '\u{FFF9}'..='\u{FFFC}' | '\u{13441}' | '\u{13442}' | '\u{16FE4}' | '\u{1D159}' => {
            true
        }
        _ => character.is_control() || unicode::DEFAULT_IGNORABLE_CODE_POINT(character),
    }
}

fn looks_like_line_break(character: char) -> bool {
    matches!(character, '\u{B}' | '\u{C}' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn span(start: usize, end: usize) -> Span {
    Span::new(start as u32, end as u32)
}

pub(super) fn check(text: &str, warnings: &mut Warnings) {
    let mut end = if text.starts_with('\u{FEFF}') { '\u{FEFF}'.len_utf8() } else { 0 };
    let mut words = FxHashSet::default();
    for token in tokens(text) {
        let (start, written) = (token.span.start() as usize, token.text(text));
        check_range(text, end, start, Context::BetweenTokens, warnings);
        end = start + written.len();
        let context = match written.as_bytes() {
            [b'/', b'/', ..] => Context::LineComment,
            [b'/', b'*', ..] => Context::BlockComment,
            [b'"', ..] => Context::String,
            // A stray character is an error already, and a name is warned of once.
            _ if token.class == TokenClass::Invalid || written.is_ascii() || !words.insert(written) => continue,
            _ => Context::Word,
        };
        check_range(text, start, end, context, warnings);
    }
    check_range(text, end, text.len(), Context::BetweenTokens, warnings);
}

/// Warns of each run of hidden characters in a token, or between two.
fn check_range(text: &str, start: usize, end: usize, context: Context, warnings: &mut Warnings) {
    let (mut at, mut last_letter) = (start, None);
    while let Some(character) = text[at..end].chars().next() {
        let (before, rest) = (&text[start..at], &text[at..end]);
        let mut length = character.len_utf8();
        // The star that opens a comment cannot close it too.
        if let Some(false_end) = (context == Context::BlockComment && at > start + 1).then(|| false_end(rest)).flatten()
        {
            length = false_end.len();
            warnings.add(Code::HiddenCharacter, |code| false_end_warning(code, span(at, at + length), false_end));
        } else if !is_hidden(character) {
            last_letter = if character.is_alphabetic() { Some(character) } else { last_letter };
            length = flag(rest).map_or(length, str::len);
        } else if !is_ordinary(text, at, context, last_letter) {
            let is_break = looks_like_line_break(character);
            let in_run = |next: char| is_hidden(next) && looks_like_line_break(next) == is_break;
            length = rest.find(|next| !in_run(next)).unwrap_or(rest.len());
            let (run, span) = (&rest[..length], span(at, at + length));
            if is_break {
                warnings.add(Code::HiddenLineBreak, |code| line_break_warning(code, span, run, context));
            } else {
                warnings.add(Code::HiddenCharacter, |code| character_warning(code, span, run, context, before));
            }
        }
        at += length;
    }
}

/// What looks like `*/` at the start of `text`, if it is something else.
fn false_end(text: &str) -> Option<&str> {
    let looks_like = |character: char, ascii: &str| {
        let mut bytes = [0; 4];
        let written = &*character.encode_utf8(&mut bytes);
        written == ascii || !character.is_ascii() && !character.is_alphabetic() && skeleton(written) == ascii
    };
    let is_slight = |next: char| {
        is_hidden(next) || unicode::MARK(next) || matches!(next, '\u{2006}' | '\u{2009}' | '\u{200A}' | '\u{202F}')
    };
    let star = text.chars().next().filter(|&first| first == '＊' || looks_like(first, "*"))?;
    let rest = text[star.len_utf8()..].trim_start_matches(is_slight);
    let slash = rest.chars().next().filter(|&last| last == '／' || looks_like(last, "/"))?;
    Some(&text[..text.len() - rest.len() + slash.len_utf8()]).filter(|&found| found != "*/")
}

/// The flag of a region, such as Scotland's, at the start of `text`: a black flag and the region's code in tags.
fn flag(text: &str) -> Option<&str> {
    let is_code = |tag: &char| matches!(tag, '\u{E0030}'..='\u{E0039}' | '\u{E0061}'..='\u{E007A}');
    let code = text.strip_prefix('🏴')?;
    let length: usize = code.chars().take(7).take_while(is_code).map(char::len_utf8).sum();
    let rest = code[length..].strip_prefix('\u{E007F}').filter(|_| length > 0)?;
    Some(&text[..text.len() - rest.len()])
}

/// Whether the hidden character at `at` is one that an emoji or a script needs there. `last_letter` is the last one
/// before it in the same token.
fn is_ordinary(text: &str, at: usize, context: Context, last_letter: Option<char>) -> bool {
    let (mut before, mut after) = (text[..at].chars().rev(), text[at..].chars());
    let (previous, character) = (before.next().unwrap_or('\n'), after.next().unwrap_or_default());
    let (next, script) = (after.next().unwrap_or('\n'), last_letter.map(|letter| letter.script()));
    let follows_letter = !is_hidden(previous) && (unicode::OTHER_LETTER(previous) || unicode::MARK(previous));
    match (context, character) {
        // A page break.
        (Context::BetweenTokens, '\u{C}') => matches!(previous, '\n' | '\r'),
        (Context::BetweenTokens, _) => false,
        // The tokens keep it in a word only where it shows.
        (Context::Word, NON_JOINER) => true,
        (_, '\u{180B}'..='\u{180F}') => follows_letter && script == Some(Script::Mongolian),
        (_, '\u{FE00}'..='\u{FE02}' | '\u{E0100}'..='\u{E01EF}') => unicode::IDEOGRAPHIC(previous),
        (Context::Word, _) => false,
        (_, '\u{FE0E}' | EMOJI_STYLE) => unicode::EMOJI(previous) && (!previous.is_ascii() || next == '\u{20E3}'),
        (_, JOINER) if unicode::EXTENDED_PICTOGRAPHIC(next) => {
            let emoji = if previous == EMOJI_STYLE { before.next().unwrap_or_default() } else { previous };
            unicode::EXTENDED_PICTOGRAPHIC(emoji) || unicode::EMOJI_MODIFIER(emoji)
        }
        // Arabic and the scripts of India shape their letters with these.
        (_, JOINER | NON_JOINER) => {
            follows_letter
                && last_letter.is_some_and(|letter| unicode::OTHER_LETTER(letter) || unicode::MARK(letter))
                && !matches!(script, Some(Script::Han | Script::Hiragana | Script::Katakana | Script::Hangul))
        }
        // These scripts have no visible space between words.
        (_, '\u{200B}') => {
            follows_letter && matches!(script, Some(Script::Thai | Script::Lao | Script::Khmer | Script::Myanmar))
        }
        // Right-to-left text needs these marks to place its punctuation.
        (_, '\u{200E}' | '\u{200F}' | '\u{61C}') => {
            !is_hidden(previous)
                && matches!(
                    script,
                    Some(Script::Arabic | Script::Hebrew | Script::Syriac | Script::Thaana | Script::Nko)
                )
        }
        _ => false,
    }
}

/// The first few different characters of a run.
fn listed(run: impl Iterator<Item = char>) -> String {
    const MOST: usize = 4;
    let mut different = Vec::new();
    for character in run {
        if different.len() <= MOST && !different.contains(&character) {
            different.push(character);
        }
    }
    let more = if different.len() > MOST { " and more" } else { "" };
    different.into_iter().take(MOST).map(described).collect::<Vec<_>>().join(", ") + more
}

fn false_end_warning(code: Code, span: Span, written: &str) -> Diagnostic {
    let odd = listed(written.chars().filter(|character| !matches!(character, '*' | '/')));
    Diagnostic::new(code, span, format!("this looks like `*/`, but it holds {odd}, so the comment goes on"))
        .with_note("what follows is not part of the program: write a plain `*/` if the comment should end here")
}

fn line_break_warning(code: Code, span: Span, run: &str, context: Context) -> Diagnostic {
    let message = format!("{} may be shown as a line break, but does not end the line", listed(run.chars()));
    Diagnostic::new(code, span, message).with_note(match context {
        Context::LineComment => "what follows it is still part of the comment: write a plain line break, or a space",
        Context::String => "write it as a `\\uXXXX` escape, or write `\\n`",
        Context::BetweenTokens | Context::BlockComment | Context::Word => "write a plain line break, or a space",
    })
}

/// `before` is the part of the token before the run.
fn character_warning(code: Code, span: Span, run: &str, context: Context, before: &str) -> Diagnostic {
    let (kind, harm) = if run.contains(unicode::BIDI_CONTROL) {
        ("bidirectional control", "it can make the line show in another order than it is read in")
    } else if run.contains(char::is_control) {
        ("control character", "a terminal may obey it, and hide or overwrite the text around it")
    } else if context == Context::BetweenTokens {
        ("invisible character", "it counts as a space, so it splits what looks like one word or symbol")
    } else {
        ("invisible character", "text that has it looks the same as text that does not")
    };
    let holder = match context {
        Context::BetweenTokens => "the code".to_owned(),
        Context::LineComment | Context::BlockComment => "this comment".to_owned(),
        Context::String => "this string".to_owned(),
        Context::Word if before.is_empty() || before.contains(is_hidden) => "this name".to_owned(),
        Context::Word => format!("the name that starts with `{}`", shortened(before)),
    };
    let plural = if run.chars().all(|character| run.starts_with(character)) { "" } else { "s" };
    let cure = if context == Context::String { "write it as a `\\uXXXX` escape if it is meant" } else { "delete it" };
    Diagnostic::new(code, span, format!("{holder} holds the {kind}{plural} {}", listed(run.chars())))
        .with_note(format!("{harm}: {cure}"))
}

/// A carriage return alone ends a line. Among line feeds, few tools show it so, and a terminal writes what follows it
/// over what came before.
pub(super) fn check_carriage_returns(text: &str, warnings: &mut Warnings) {
    if !text.contains('\r') || !text.contains('\n') {
        return;
    }
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let inside = line.trim_start();
        if let Some(offset) = inside.trim_end_matches(['\r', '\n']).find('\r') {
            let at = start + line.len() - inside.len() + offset;
            warnings.add(Code::HiddenCharacter, |code| {
                let message = format!("{} ends the line here, though other lines end in a line feed", described('\r'));
                let note = "a terminal writes the next line over this one, and an editor may show the two as one: \
                    write a plain line break";
                Diagnostic::new(code, span(at, at + 1), message).with_note(note)
            });
        }
        start += line.len();
    }
}
