//! Parsers for the values of flags.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use flowgrain::{Calculus, Code};
use ignore::gitignore::{Gitignore, GitignoreBuilder};

pub fn calculus() -> impl TypedValueParser<Value = Calculus> {
    PossibleValuesParser::new(Calculus::ALL.iter().map(|calculus| calculus.extension()))
        .try_map(|name| Calculus::from_extension(&name).ok_or("no calculus has this name"))
}

pub fn input(text: &str) -> Result<(String, String), &'static str> {
    let (name, literal) = text.split_once('=').ok_or("expected NAME=LITERAL, such as pin=7")?;
    Ok((name.trim().to_owned(), literal.to_owned()))
}

/// `E0301`, `e0301` or `301` for an error, and `W0001` or `w1` for a warning.
fn code(text: &str) -> Option<Code> {
    let letter = if text.starts_with(['W', 'w']) { 'W' } else { 'E' };
    let wanted = format!("{letter}{:0>4}", text.strip_prefix(['E', 'e', 'W', 'w']).unwrap_or(text));
    Code::ALL.iter().copied().find(|code| code.as_str() == wanted)
}

/// The page about a code or a rule.
pub fn page(topic: &str) -> Result<String, &'static str> {
    let page = code(topic).map(flowgrain::explain).or_else(|| flowgrain::explain_rule(topic));
    page.ok_or("there is no such code or rule; `flowgrain explain` lists the codes, and a rule is named as in FG-app")
}

/// A number that may end in K, M or G, for a power of `thousand`.
fn scaled(text: &str, thousand: u64) -> Option<u64> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = match unit.to_ascii_uppercase().as_str() {
        "" => 0,
        "K" | "KIB" => 1,
        "M" | "MIB" => 2,
        "G" | "GIB" => 3,
        _ => return None,
    };
    digits.parse::<u64>().ok()?.checked_mul(thousand.pow(power))
}

pub fn bytes(text: &str) -> Result<usize, &'static str> {
    let size = scaled(text, 1024).and_then(|size| size.try_into().ok());
    size.ok_or("expected a number of bytes, such as 65536, 64K, 512M or 2G")
}

pub fn work(text: &str) -> Result<u64, &'static str> {
    scaled(text, 1000).ok_or("expected a number of steps, such as 500000, 600M or 2G")
}

/// One line of a `.gitignore`. It may start with `./`, as a shell completes it.
pub fn pattern(text: &str) -> Result<Gitignore, ignore::Error> {
    let line = text.strip_prefix("./").map_or_else(|| text.to_owned(), |rest| format!("/{rest}"));
    GitignoreBuilder::new(".").allow_unclosed_class(false).add_line(None, &line)?.build()
}
