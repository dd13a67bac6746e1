//! Different names that look the same.

use std::borrow::Cow;

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_script::{Script, UnicodeScript};
use unicode_security::{GeneralSecurityProfile, MixedScript};

use super::Warnings;
use super::character_names::described;
use super::hidden::is_hidden;
use super::skeleton::skeleton;
use crate::built_in::MODULES;
use crate::tokens::{Token, TokenClass, tokens};
use crate::words::{KEYWORDS, normalised, shortened};

/// Words other than keywords that mean something in every program, or in each that declares no lattice.
const BUILT_IN: [&str; 9] = ["SLIO", "Labeled", "Lb", "None", "Some", "Ok", "Err", "assert", "main"];
const DEFAULT_LABELS: [&str; 2] = ["L", "H"];

/// The first word that was met with some skeleton.
struct Original<'t> {
    word: Cow<'t, str>,
    /// A word of the language has none.
    span: Option<Span>,
    has_look_alike: bool,
}

pub(super) fn check(text: &str, warnings: &mut Warnings) {
    let is_word =
        |token: &Token| matches!(token.class, TokenClass::Name | TokenClass::Label | TokenClass::LabelVariable);
    let words = || tokens(text).filter(is_word);
    if words().all(|word| word.text(text).is_ascii()) {
        return;
    }
    let has_lattice = tokens(text).any(|token| token.text(text) == "lattice");
    let built_in = [KEYWORDS, &BUILT_IN, &MODULES[1..], if has_lattice { &[] } else { &DEFAULT_LABELS }].concat();
    let mut originals: FxHashMap<String, Original<'_>> = built_in
        .into_iter()
        .map(|word| (skeleton(word), Original { word: word.into(), span: None, has_look_alike: false }))
        .collect();
    let mut seen = FxHashSet::default();
    for token in words() {
        let word = normalised(token.text(text));
        if !seen.insert(word.clone()) {
            continue;
        }
        if let Some((letter, symbol)) = word.chars().find_map(|letter| Some((letter, as_symbol(letter)?))) {
            warnings.add(Code::LookAlike, |code| symbol_warning(code, token.span, &word, letter, &symbol));
        }
        let first = originals.entry(skeleton(&word));
        let original =
            first.or_insert_with(|| Original { word: word.clone(), span: Some(token.span), has_look_alike: false });
        if original.word != word && !differ_only_in_ascii(&word, &original.word) {
            original.has_look_alike = true;
            warnings.add(Code::LookAlike, |code| pair_warning(code, token, &word, original));
        }
    }
    let alone = originals.values().filter(|original| !original.has_look_alike);
    let mut mixed: Vec<_> = alone.filter_map(|one| Some((one.span?, &one.word, stray_letter(&one.word)?))).collect();
    mixed.sort_unstable_by_key(|(span, ..)| span.start());
    for (span, word, letter) in mixed {
        warnings.add(Code::LookAlike, |code| mixed_warning(code, span, word, letter));
    }
}

/// A letter of another script in a word that looks all Latin. The small Greek letters of mathematics do not count.
fn stray_letter(word: &str) -> Option<char> {
    let is_stray = |&letter: &char| {
        !matches!(letter.script(), Script::Latin | Script::Common | Script::Inherited)
            && !matches!(letter, 'α'..='ξ' | 'π'..='ω')
            && !is_hidden(letter)
    };
    word.chars().find(is_stray).filter(|_| !word.is_single_script() && skeleton(word).is_ascii())
}

/// Programmers' fonts tell `l` from `1`, and `rn` from `m`.
fn differ_only_in_ascii(first: &str, second: &str) -> bool {
    let folded = |word: &str| -> String {
        let runs = word.as_bytes().chunk_by(|a, b| a.is_ascii() == b.is_ascii()).map(String::from_utf8_lossy);
        runs.map(|run| if run.is_ascii() { skeleton(&run) } else { run.into_owned() }).collect()
    };
    folded(first) == folded(second)
}

/// The symbol of the language that a rare letter looks like, as `ˆ` does `^`.
fn as_symbol(letter: char) -> Option<String> {
    let is_symbol = |next: char| next.is_ascii_punctuation() && !matches!(next, '_' | '\'');
    let shape = (!letter.is_ascii() && !letter.identifier_allowed()).then(|| skeleton(&letter.to_string()))?;
    (!shape.is_empty() && shape.chars().all(is_symbol)).then_some(shape)
}

/// A word with its hidden characters spelt out.
fn shown(word: &str) -> String {
    let spelt = |next: char| if is_hidden(next) { format!("<U+{:04X}>", next as u32) } else { next.to_string() };
    shortened(word).chars().map(spelt).collect()
}

fn symbol_warning(code: Code, span: Span, word: &str, letter: char, symbol: &str) -> Diagnostic {
    let message = format!("`{}` is one name: what looks like `{symbol}` is {}", shown(word), described(letter));
    Diagnostic::new(code, span, message).with_note(format!("write `{symbol}` if that is meant, or choose another name"))
}

fn mixed_warning(code: Code, span: Span, word: &str, letter: char) -> Diagnostic {
    let message = format!("`{}` looks like a word in Latin letters, but it has {}", shown(word), described(letter));
    Diagnostic::new(code, span, message)
        .with_note("write the word in one script, so that it can be typed and searched for")
}

fn pair_warning(code: Code, token: Token, word: &str, original: &Original<'_>) -> Diagnostic {
    let kind = match token.class {
        TokenClass::Label => "label",
        TokenClass::LabelVariable => "label variable",
        _ => "name",
    };
    let (this, other) = (shown(word), shown(&original.word));
    let message =
        format!("`{this}` looks like `{other}`, but is a different {kind}: {}", difference(word, &original.word));
    let warning = Diagnostic::new(code, token.span, message);
    match original.span {
        Some(span) => warning
            .with_step(span, format!("`{other}` is first written here"))
            .with_step(token.span, format!("this is another {kind}"))
            .with_note("if they are meant to be one, spell them the same; if not, rename one"),
        None => warning.with_note(format!("`{other}` is built in: write it in ASCII, or choose another name")),
    }
}

/// The first character in which two words differ.
fn difference(word: &str, other: &str) -> String {
    let common = word.chars().zip(other.chars()).take_while(|(ours, theirs)| ours == theirs).count();
    match (word.chars().nth(common), other.chars().nth(common)) {
        (Some(ours), Some(theirs)) if is_hidden(ours) == is_hidden(theirs) => {
            format!("it has {} where the other has {}", described(ours), described(theirs))
        }
        (Some(ours), theirs) if is_hidden(ours) || theirs.is_none() => format!("only it has {}", described(ours)),
        (_, theirs) => format!("only the other has {}", described(theirs.unwrap_or_default())),
    }
}
