//! Reading a header. A comment that looks meant for it and is not understood is an error, since it would test nothing.

use flowgrain_syntax::{Suggestions, TokenClass, tokens};

use super::inputs::{assignments, two_runs};
use crate::{Code, Diagnostic, Error, Inputs, Kind, Source, Span};

/// Each key, and what may follow it.
const KEYS: [(&str, &str); 11] = [
    ("expect", "`accept`, or `reject` and one of syntax, lattice, scope, type, flow, limit and io"),
    ("type", "a type"),
    ("warns", "the number of a line"),
    ("out", "an output and its value, as in `screen: 3`"),
    ("value", "a value, as `run` prints it"),
    ("stops", "the number of a line"),
    ("leak", "`yes` or `no`"),
    ("flow", "`typed`, `proved`, `leak` or `unknown`"),
    ("checks", "`proved`, `fails` or `unknown`, and perhaps the number of a line"),
    ("witness", "the inputs of two runs, as in `a=1 b=0 / a=2 b=0`"),
    ("failing", "the inputs of a run, as in `a=5 b=0`"),
];

/// What is said, and the line that says it.
pub(super) type Said<T> = (u32, T);

/// What a program's first comments expect of it.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// The kind of the first error, if there is to be one.
    pub(super) expect: Option<Said<Option<Kind>>>,
    pub(super) ty: Option<Said<String>>,
    pub(super) warns: Vec<Said<u32>>,
    pub(super) out: Vec<Said<String>>,
    pub(super) ending: Option<Said<Ending>>,
    pub(super) leak: Option<Said<bool>>,
    pub(super) flow: Option<Said<&'static str>>,
    pub(super) checks: Vec<Said<(&'static str, Option<u32>)>>,
    pub(super) witness: Vec<Said<[Inputs; 2]>>,
    pub(super) failing: Vec<Said<Inputs>>,
}

#[derive(Clone, Debug)]
pub(super) enum Ending {
    Value(String),
    /// On this line, or on any.
    Stop(Option<u32>),
}

enum Fault {
    Malformed,
    Repeated,
}

fn once<T>(field: &mut Option<Said<T>>, line: u32, value: Option<T>) -> Result<(), Fault> {
    field.replace((line, value.ok_or(Fault::Malformed)?)).map_or(Ok(()), |_| Err(Fault::Repeated))
}

fn again<T>(field: &mut Vec<Said<T>>, line: u32, value: Option<T>) -> Result<(), Fault> {
    field.push((line, value.ok_or(Fault::Malformed)?));
    Ok(())
}

fn number(text: &str) -> Option<u32> {
    text.parse().ok().filter(|&line| line > 0)
}

fn one_of(words: &[&'static str], text: &str) -> Option<&'static str> {
    words.iter().copied().find(|&word| word == text)
}

impl Header {
    /// `None` if the text expects nothing.
    ///
    /// # Errors
    /// Each line that is misspelt, malformed, repeated or too late.
    pub fn read(source: &Source) -> Result<Option<Self>, Error> {
        let (mut header, mut errors, mut is_empty, mut is_over) = (Self::default(), Vec::new(), true, false);
        for token in tokens(source.text()) {
            is_over |= token.class != TokenClass::Comment;
            let Some(comment) = token.text(source.text()).strip_prefix("//") else { continue };
            let (comment, position) =
                (comment.trim_start_matches(['/', '!']).trim(), source.position(token.span.start()));
            let word = comment.split(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
            let rest = comment[word.len()..].trim_start();
            let error = match (KEYS.iter().find(|(key, _)| *key == word), rest.strip_prefix(':')) {
                (Some(_), Some(_)) if is_over => (position.column() == 1)
                    .then(|| fault(token.span, format!("`{word}:` must come before the program"))),
                _ if is_over => None,
                (Some((key, form)), Some(value)) => {
                    is_empty = false;
                    header.add(key, position.line(), value.trim()).err().map(|cause| match cause {
                        Fault::Malformed => fault(token.span, format!("`{key}:` takes {form}")),
                        Fault::Repeated => {
                            fault(token.span, format!("an earlier line already says what `{key}:` does"))
                        }
                    })
                }
                (Some((key, _)), None) => (rest.starts_with('=') || is_value(key, rest))
                    .then(|| fault(token.span, format!("`{key}` needs a colon after it"))),
                (None, value) => value.and_then(|value| unknown_key(word, value, token.span)),
            };
            errors.extend(error);
        }
        if errors.is_empty() { Ok((!is_empty).then_some(header)) } else { Err(Error::new(errors, Some(source))) }
    }

    fn add(&mut self, key: &str, line: u32, value: &str) -> Result<(), Fault> {
        let words: Vec<&str> = value.split_whitespace().collect();
        let text = Some(value.to_owned()).filter(|text| !text.is_empty());
        let check = |word| one_of(&["proved", "fails", "unknown"], word);
        match (key, words.as_slice()) {
            ("expect", ["accept"]) => once(&mut self.expect, line, Some(None)),
            ("expect", ["reject", kind]) => {
                let kinds = Code::ALL.iter().map(|code| code.kind());
                once(
                    &mut self.expect,
                    line,
                    kinds.filter(|&own| own != Kind::Stop).find(|own| own.as_str() == *kind).map(Some),
                )
            }
            ("type", _) => once(&mut self.ty, line, text),
            ("warns", _) => again(&mut self.warns, line, number(value)),
            ("out", _) => again(&mut self.out, line, text.filter(|text| text.contains(": "))),
            ("value", _) => once(&mut self.ending, line, text.map(Ending::Value)),
            ("stops", _) => once(&mut self.ending, line, number(value).map(|line| Ending::Stop(Some(line)))),
            ("leak", [answer @ ("yes" | "no")]) => once(&mut self.leak, line, Some(*answer == "yes")),
            ("flow", _) => once(&mut self.flow, line, one_of(&["typed", "proved", "leak", "unknown"], value)),
            ("checks", [verdict]) => again(&mut self.checks, line, check(verdict).map(|verdict| (verdict, None))),
            ("checks", [verdict, at]) => again(&mut self.checks, line, check(verdict).zip(number(at).map(Some))),
            ("witness", _) => again(&mut self.witness, line, two_runs(value)),
            ("failing", _) => again(&mut self.failing, line, assignments(value)),
            _ => Err(Fault::Malformed),
        }
    }

    /// Only what it says of the verdict.
    #[must_use]
    pub fn of_verdict(&self) -> Self {
        Self { expect: self.expect, ..Self::default() }
    }

    /// Only what it says of the verdict, the type and the run, which holds of the same program in any layout.
    #[must_use]
    pub fn of_results(&self) -> Self {
        let ending = self.ending.clone().map(|(line, ending)| match ending {
            Ending::Stop(_) => (line, Ending::Stop(None)),
            value @ Ending::Value(_) => (line, value),
        });
        Self { expect: self.expect, ty: self.ty.clone(), out: self.out.clone(), ending, ..Self::default() }
    }

    /// The first line that needs the program to run, or to be proved.
    pub(super) fn first_that_runs(&self) -> Option<u32> {
        fn line<T>(said: Option<&Said<T>>) -> Option<u32> {
            said.map(|&(line, _)| line)
        }
        let of_runs = [
            line(self.out.first()),
            line(self.ending.as_ref()),
            line(self.witness.first()),
            line(self.failing.first()),
        ];
        let of_searches = [line(self.leak.as_ref()), line(self.flow.as_ref()), line(self.checks.first())];
        of_runs.into_iter().chain(of_searches).flatten().min()
    }
}

fn fault(span: Span, message: String) -> Diagnostic {
    Diagnostic::new(Code::Unexpected, span, format!("in the header, {message}"))
}

/// Whether what follows a key is its value, and not the rest of a sentence.
fn is_value(key: &str, text: &str) -> bool {
    let first = text.split_whitespace().next().unwrap_or_default();
    let is_plain = first == text || first.ends_with(':') || first.starts_with(['(', '[', '{', '"']);
    let is_free_text = matches!(key, "type" | "value" | "out");
    !text.ends_with(['.', ',']) && (is_plain || !is_free_text) && Header::default().add(key, 1, text).is_ok()
}

/// A remark may start with a word and a colon, if that word has a capital or a sentence follows it.
fn unknown_key(word: &str, value: &str, span: Span) -> Option<Diagnostic> {
    let near = Suggestions::default().nearest(&word.to_lowercase(), KEYS.iter().map(|&(key, _)| key));
    let is_word = |word: &&str| word.trim_matches(['`', ',', '.']).chars().all(char::is_alphabetic);
    let is_remark = value.starts_with("//") || value.split_whitespace().take(3).filter(is_word).count() == 3;
    let is_meant =
        near.is_some_and(|key| is_value(key, value.trim())) || word.starts_with(char::is_lowercase) && !is_remark;
    let all = || format!("the keys are {}; a remark may start with a capital", KEYS.map(|(key, _)| key).join(", "));
    let note = near.map_or_else(all, |key| format!("did you mean `{key}`?"));
    is_meant.then(|| fault(span, format!("`{word}` is not a key")).with_note(note))
}
