//! Turns the place where the grammar stopped into an error in the user's words.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use pest::Parser;

use super::matching::{Grammar, Rule};
use super::tokens::{Token, TokenClass, tokens};

/// The tokens around the place where parsing stopped.
#[derive(Default)]
struct Place {
    previous: Option<Token>,
    found: Option<Token>,
    /// The brackets and bracketing keywords that are still open, innermost last.
    open: Vec<Token>,
}

pub(super) fn failure(text: &str, entry: Rule, at: usize, expected: &[Rule]) -> Diagnostic {
    let place = match look_around(text, at) {
        Ok(place) => place,
        Err(invalid) => return bad_token(invalid.text(text), invalid.span),
    };
    let end = place.previous.map_or(0, |token| token.span.end());
    let span = place.found.map_or(Span::new(end, end), |token| token.span);
    if entry == Rule::piece && place.found.is_none() && place.previous.is_none() {
        let cause = if tokens(text).next().is_some() { "holds only comments" } else { "is empty" };
        return Diagnostic::new(Code::Empty, span, format!("there is no program: the file {cause}"));
    }
    let (previous, found) = (place.previous.map(|token| token.text(text)), place.found.map(|token| token.text(text)));
    if let Some(word) = found.filter(|word| is_reserved(word)) {
        let error = Diagnostic::new(Code::Unexpected, span, format!("`{word}` is reserved for later use"));
        let instead = if word == "match" { "write `case … of … end`" } else { "choose another name" };
        return error.with_note(instead);
    }
    let wanted = wanted(expected, previous);
    let seen = match place.found {
        None if entry == Rule::piece => "the end of the file".to_owned(),
        None => "the end of the text".to_owned(),
        Some(token) => describe(token, text, expected),
    };
    let mut error = Diagnostic::new(Code::Unexpected, span, format!("expected {wanted}, found {seen}"));
    if let Some(note) = advice(expected, previous.unwrap_or_default(), place.found, text) {
        error = error.with_note(note);
    }
    match place.open.last().and_then(|opener| Some((opener, closer(opener.text(text))?))) {
        Some((opener, closer)) if wanted.contains(&format!("`{closer}`")) => {
            let before = &text[..opener.span.start() as usize];
            let line = before.matches(['\n', '\r']).count() - before.matches("\r\n").count() + 1;
            error.with_note(format!("the `{}` on line {line} has no `{closer}` yet", opener.text(text)))
        }
        _ => error,
    }
}

/// Fails with the first token up to `at` that no program can hold: that is the likelier cause.
fn look_around(text: &str, at: usize) -> Result<Place, Token> {
    let mut place = Place::default();
    for token in tokens(text).filter(|token| token.class != TokenClass::Comment) {
        if token.class == TokenClass::Invalid {
            return Err(token);
        }
        if token.span.end() as usize > at {
            place.found = Some(token);
            break;
        }
        if closer(token.text(text)).is_some() {
            place.open.push(token);
        } else {
            place.open.pop_if(|opener| closer(opener.text(text)) == Some(token.text(text)));
        }
        place.previous = Some(token);
    }
    Ok(place)
}

fn closer(opener: &str) -> Option<&'static str> {
    Some(match opener {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        "let" | "bind" => "in",
        "if" => "then",
        "case" => "end",
        "while" => "done",
        _ => return None,
    })
}

fn is_reserved(word: &str) -> bool {
    Grammar::parse(Rule::whole_reserved, word).is_ok()
}

fn bad_token(token: &str, span: Span) -> Diagnostic {
    let opening = |length| Span::new(span.start(), span.start() + length);
    let character = token.chars().next().unwrap_or_default();
    let code = format!("U+{:04X}", character as u32);
    let refuse = |message: String| Diagnostic::new(Code::BadCharacter, span, message);
    let foreign = || refuse(format!("the character `{character}` ({code}) is not part of the language"));
    match character {
        '/' => Diagnostic::new(Code::Unclosed, opening(2), "this comment is never closed: it needs a `*/`"),
        '"' => Diagnostic::new(Code::Unclosed, opening(1), "this string is never closed: it needs a `\"` on this line")
            .with_note("write `\\n` for a line break inside a string"),
        '0'..='9' => Diagnostic::new(Code::BadLiteral, span, format!("`{}` is not a number", shortened(token)))
            .with_note("an integer is written in decimal digits alone, and a name starts with a letter"),
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' => {
            refuse(format!("`{character}` is a curly quote: a string needs straight quotes, `\"`"))
        }
        '‘' | '’' | '‚' | '‛' | '′' | '´' => {
            refuse(format!("`{character}` is a curly quote: a label variable needs a straight quote, `'`"))
        }
        '\'' => refuse("a quote starts a label variable such as `'a`, and a string needs double quotes".to_owned()),
        '\u{FFFD}' => refuse(format!("the replacement character {code} stands where a wrong encoding lost a letter")),
        '\0' => refuse(format!("the character {code} is not part of the language: is this a binary file?")),
        '−' | '–' | '—' | '‐' | '‑' => foreign().with_note("write `-` for this dash"),
        '≤' => foreign().with_note("write `<=`"),
        '≥' => foreign().with_note("write `>=`"),
        '≠' => foreign().with_note("write `!=`"),
        '∨' | '∪' | '\\' => foreign().with_note("the join of labels is `\\/`, and a function starts with `fun`"),
        '∧' | '∩' | '&' => foreign().with_note("the meet of labels is `/\\`, and `&&` joins conditions"),
        '#' => foreign().with_note("a comment starts with `//`"),
        '`' => refuse("a backquote is not part of the language".to_owned()),
        _ if character.escape_debug().len() > 1 => {
            refuse(format!("the invisible character {code} is not part of the language"))
        }
        _ => foreign(),
    }
}

pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((at, _)) => format!("{}…", &text[..at]),
        None => text.to_owned(),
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

/// What the rules that were tried are called, leaving out those that could only have prolonged a whole phrase.
fn wanted(expected: &[Rule], previous: Option<&str>) -> String {
    use Rule::*;
    let has = |rule| expected.contains(&rule);
    let words = |rule: &Rule| {
        Some(match rule {
            operator => "an operator",
            EOI => "the end",
            _ if (has(operator) || has(trailing)) && matches!(rule, name | integer | colon | comma) => return None,
            name | expr | piece if !has(EOI) => "an expression",
            literal => "a value",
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
            bar if !has(sum_pattern) => "`|` and a second arm",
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

/// A way to mend the slips that people who know other languages make.
fn advice(expected: &[Rule], previous: &str, found: Option<Token>, text: &str) -> Option<&'static str> {
    let has = |rule| expected.contains(&rule);
    let class = found.map(|token| token.class);
    let wants_term = has(Rule::name) || has(Rule::expr) || has(Rule::piece);
    Some(match found.map_or("", |token| token.text(text)) {
        "=" if has(Rule::operator) => "`==` compares, and `:=` writes to a cell",
        "" if previous == ";" => "a program ends with an expression, which gives its result",
        "" if previous == "in" => "a definition needs a body after `in`",
        "*" if previous == "(" => "a comment is `// …` or `/* … */`",
        "." if has(Rule::operator) => "numbers are integers, and `fst` and `snd` take a pair apart",
        "|" if has(Rule::end) => "a `case` has exactly two arms",
        "ref" if wants_term => "`new` makes a cell",
        "^" if has(Rule::operator) => "`++` joins strings, and `(e : int^H)` gives a value a label",
        "let" | "bind" if has(Rule::in_) => "each definition ends with `in`",
        "input" | "output" | "type" | "lattice" | "let" | "bind" if has(Rule::semicolon) => {
            "each declaration ends with `;`"
        }
        "fun" | "if" | "let" | "bind" | "at" | "fst" | "snd" | "not" | "inl" | "inr" | "new" | "ret" | "unlabel"
        | "toLabeled" | "Lb" | "-"
            if has(Rule::name) || has(Rule::operator) =>
        {
            "as an argument, this form needs parentheses around it"
        }
        _ if class == Some(TokenClass::Label) && (wants_term || has(Rule::binder)) => {
            "a name starts with a lower-case letter or `_`"
        }
        _ if class == Some(TokenClass::Name) && (has(Rule::label) || has(Rule::bottom)) => {
            "a label starts with a capital, and a label variable with `'`"
        }
        _ => return None,
    })
}
