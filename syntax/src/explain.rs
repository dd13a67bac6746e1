//! Turns the point where the grammar stopped into an error in the user's words.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::{Calculus, Span};

use super::advice::{Neighbours, for_unexpected, foreign_symbol};
use super::matching::Rule;
use super::tokens::{Token, TokenClass, tokens};
use super::words::shortened;

/// How many tokens advice may look back over.
const MOST_RECENT: usize = 24;

pub(super) fn failure(text: &str, entry: Rule, calculus: Calculus, at: usize, expected: &[Rule]) -> Diagnostic {
    let around = match look_around(text, at) {
        Ok(around) => around,
        Err(invalid) => {
            let error = bad_token(invalid.text(text), invalid.span);
            let advice = foreign_symbol(text, invalid.span.start() as usize, calculus);
            let advice = advice.filter(|_| error.code() == Code::BadCharacter).map(|(_, note)| note);
            return advice.into_iter().fold(error, Diagnostic::with_note);
        }
    };
    let previous = around.recent.back();
    let end = previous.map_or(0, |token| token.span.end());
    let span = around.found.map_or(Span::new(end, end), |token| token.span);
    if entry == Rule::piece && around.found.is_none() && previous.is_none() {
        let cause = if tokens(text).next().is_some() { "holds only comments" } else { "is empty" };
        return Diagnostic::new(Code::Empty, span, format!("there is no program: the file {cause}"));
    }
    if let Some((span, note)) = around.found.and_then(|_| foreign_symbol(text, span.start() as usize, calculus)) {
        let symbol = &text[span.start() as usize..span.end() as usize];
        return Diagnostic::new(Code::Unexpected, span, format!("`{symbol}` is not part of the language"))
            .with_note(note);
    }
    let wanted =
        wanted(expected, previous.map(|token| token.text(text)), around.open.last().map(|token| token.text(text)));
    let seen = match around.found {
        None if entry == Rule::piece => "the end of the file".to_owned(),
        None => "the end of the text".to_owned(),
        Some(token) => describe(token, text, expected),
    };
    let mut error = Diagnostic::new(Code::Unexpected, span, format!("expected {wanted}, found {seen}"));
    if let Some(note) = for_unexpected(text, calculus, expected, &around) {
        error = error.with_note(note);
    }
    match around.open.last().and_then(|opener| Some((opener, closer(opener.text(text))?))) {
        Some((opener, closer))
            if wanted.contains(&format!("`{closer}`")) && !is_closed(text, opener.text(text), span) =>
        {
            let before = &text[..opener.span.start() as usize];
            let line = before.matches(['\n', '\r']).count() - before.matches("\r\n").count() + 1;
            error.with_note(format!("the `{}` on line {line} has no `{closer}` yet", opener.text(text)))
        }
        _ => error,
    }
}

/// Fails with the first token up to `at` that no program can hold: that is the likelier cause.
fn look_around(text: &str, at: usize) -> Result<Neighbours, Token> {
    let mut around = Neighbours::default();
    for token in tokens(text).filter(|token| token.class != TokenClass::Comment) {
        if token.class == TokenClass::Invalid {
            return Err(token);
        }
        if token.span.end() as usize > at {
            around.found = Some(token);
            break;
        }
        if closer(token.text(text)).is_some() {
            around.open.push(token);
        } else {
            around.open.pop_if(|opener| closer(opener.text(text)) == Some(token.text(text)));
        }
        if around.recent.len() == MOST_RECENT {
            around.recent.pop_front();
        }
        around.recent.push_back(token);
    }
    Ok(around)
}

/// Whether the innermost open bracket is closed later on the line of the error, which is then not about that bracket.
fn is_closed(text: &str, opener: &str, error: Span) -> bool {
    let line = text[error.start() as usize..].split(['\n', '\r']).next().unwrap_or_default();
    let mut open = 1;
    tokens(line).map(|token| token.text(line)).any(|word| {
        open += i32::from(closer(word) == closer(opener)) - i32::from(Some(word) == closer(opener));
        open == 0
    })
}

pub(super) fn closer(opener: &str) -> Option<&'static str> {
    Some(match opener {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        "let" | "bind" => "in",
        "if" => "then",
        "case" | "match" | "try" => "end",
        "while" => "done",
        _ => return None,
    })
}

fn bad_token(token: &str, span: Span) -> Diagnostic {
    let opening = |length| Span::new(span.start(), span.start() + length);
    let character = token.chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", character as u32);
    let error = |message: String| Diagnostic::new(Code::BadCharacter, span, message);
    let foreign = || error(format!("the character `{character}` ({code}) is not part of the language"));
    match character {
        '/' => Diagnostic::new(Code::Unclosed, opening(2), "this comment is never closed: it needs a `*/`"),
        '"' => Diagnostic::new(Code::Unclosed, opening(1), "this string is never closed: it needs a `\"` on this line")
            .with_note("write `\\n` for a line break inside a string"),
        '0'..='9' => Diagnostic::new(Code::BadLiteral, span, format!("`{}` is not a number", shortened(token)))
            .with_note("an integer is written in decimal digits alone, and a name starts with a letter"),
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => {
            error(format!("`{character}` is a curly quote: a string needs straight quotes, `\"`"))
        }
        '‘' | '’' | '‚' | '‛' | '′' | '´' => {
            error(format!("`{character}` is a curly quote: a label variable needs a straight quote, `'`"))
        }
        '\'' => error("a quote starts a label variable such as `'a`, and a string needs double quotes".to_owned()),
        '\u{FFFD}' => error(format!("the replacement character {code} stands where a wrong encoding lost a letter")),
        '\0' => error(format!("the character {code} is not part of the language: is this a binary file?")),
        '−' | '–' | '—' | '‐' | '‑' => foreign().with_note("write `-` for this dash"),
        '≤' => foreign().with_note("write `<=`"),
        '≥' => foreign().with_note("write `>=`"),
        '≠' => foreign().with_note("write `!=`"),
        '∨' | '∪' | '\\' => foreign().with_note("a function is `fun x -> e`, and the join of labels is `\\/`"),
        '∧' | '∩' | '&' => foreign().with_note("the meet of labels is `/\\`, and `&&` joins conditions"),
        '#' => foreign().with_note("a comment starts with `//`"),
        '`' => error("a backquote is not part of the language".to_owned())
            .with_note("write a function before its arguments; `%` and `/` are the remainder and the quotient"),
        _ if character.escape_debug().len() > 1 => {
            error(format!("the invisible character {code} is not part of the language"))
        }
        _ => foreign(),
    }
}

fn describe(token: Token, text: &str, expected: &[Rule]) -> String {
    let name_fits = [Rule::binder, Rule::name, Rule::expr, Rule::piece].iter().any(|rule| expected.contains(rule));
    match token.class {
        TokenClass::String => "a string".to_owned(),
        TokenClass::Keyword if name_fits => format!("the keyword `{}`", token.text(text)),
        _ => format!("`{}`", shortened(token.text(text))),
    }
}

/// The rules that were tried, in words. It leaves out those that would only add to a phrase that is already complete.
fn wanted(expected: &[Rule], previous: Option<&str>, inside: Option<&str>) -> String {
    use Rule::*;
    let has = |rule| expected.contains(&rule);
    let words = |rule: &Rule| {
        Some(match rule {
            operator => "an operator",
            EOI => "the end",
            _ if (has(operator) || has(trailing)) && matches!(rule, name | integer | colon | comma) => return None,
            name | expr | piece if !has(EOI) => "an expression",
            literal => "a value",
            events | event_name if !has(repetition) => "the name of an output or a release",
            integer if matches!(previous, Some("{" | ",")) && expected.len() == 1 => "a number",
            ty | base => "a type",
            label | bounds => "a label",
            label_name if has(bottom) || has(label) => "a label",
            label_name | chain => "a label name, which starts with a capital",
            sum_pattern => "a pattern (`inl x`, `inr x`, `[]` or `x :: rest`)",
            binder if has(typed_parameter) => "a parameter",
            binder if !has(sum_pattern) => "a name",
            label_variable if !has(binder) && !has(label_name) => "a label variable such as `'a`",
            order => "a lattice (`{ L < H }`, `powerset { … }` or `dual …`)",
            set if previous == Some("powerset") => "`{`",
            arrow if !has(plus) => "`->`",
            pattern if !has(binder) => "a pattern",
            with => "`with`",
            as_ => "`as`",
            string if previous == Some("import") => "a path in quotes",
            module_name if previous == Some("as") => "a module's name, which starts with a capital",
            variant | constructor_name if has(record_type) || previous == Some("|") && !has(pattern) => {
                "a constructor, which starts with a capital"
            }
            record_type => "`{`",
            field | field_name | field_type | field_pattern => "a field's name",
            arrow_head => "`->`",
            fat_arrow | fat_arrow_head => "`=>`",
            latent if !has(dot) => "`[` and a latent pc",
            flows => "`<=`",
            in_ => "`in`",
            then => "`then`",
            of => "`of`",
            end => "`end`",
            do_ => "`do`",
            done => "`done`",
            bar | cons if has(bar) && has(cons) => return None,
            bar if has(sum_pattern) || has(pattern) || has(variant) || has(record_type) => return None,
            bar if inside == Some("case") => "`|` and a second arm",
            bar => "`|`",
            below => "`<`",
            close_angle => "`>`",
            close_brace => "`}`",
            close_bracket => "`]`",
            close_paren => "`)`",
            colon => "`:`",
            comma => "`,`",
            cons => "`::`",
            dot => "`.`",
            equals => "`=`",
            semicolon => "`;`",
            _ => return None,
        })
    };
    let mut names: Vec<&str> = expected.iter().filter_map(words).collect();
    names.sort_by_key(|words| (!words.starts_with('a'), *words));
    names.dedup();
    match names.as_slice() {
        [] => "something else".to_owned(),
        [only] => (*only).to_owned(),
        [first @ .., last] => format!("{} or {last}", first.join(", ")),
    }
}
