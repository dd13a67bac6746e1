//! Half-typed programs keep their other errors and their types.

use std::fs;
use std::path::Path;

use flowgrain::load::Texts;
use flowgrain::{Analysis, Calculus, Code, Diagnostic, Kind, Limits, Program, Source};
use flowgrain_syntax::index::Space;
use flowgrain_syntax::{Token, TokenClass, tokens};

/// Raise it for a longer search.
const DAMAGES_PER_EXAMPLE: &str = "FLOWGRAIN_DAMAGES";

fn recover(text: &str, calculus: Calculus) -> Analysis {
    Analysis::recover(&Source::new("a", text), calculus, &Limits::default(), &Texts::new())
}

/// Each error as its line and its code, in order of place.
fn errors(text: &str, calculus: Calculus) -> String {
    let (analysis, source) = (recover(text, calculus), Source::new("a", text));
    let mut all: Vec<&Diagnostic> = analysis.diagnostics().iter().collect();
    all.sort_by_key(|error| error.span().start());
    let shown = all.iter().map(|error| format!("{}:{}", source.position(error.span().start()).line(), error.code()));
    shown.collect::<Vec<_>>().join(" ")
}

fn type_at(analysis: &Analysis, text: &str, needle: &str) -> Option<String> {
    let (span, ty) = analysis.type_at(text.find(needle).unwrap() as u32)?;
    Some(analysis.readable_type(&ty, span, 100))
}

#[test]
fn a_broken_definition_hides_nothing_of_those_around_it() {
    let broken = [
        "def b x = (x +",
        "def b x = [x, f (x",
        "def b r = r.",
        "def b x = List.",
        "def b x = let y =",
        "def b x = let y",
        "def b x = match x with | 0 -> 1",
        "def b x = match x with |",
        "def b x = if x",
        "def b x = try x",
        "def b x = raise",
        "def b x = { x with",
        "def b x = x ++ \"open",
        "def b x = x ) 1",
        "def b x = 1 < x < 3",
        "def b x = ret x",
        "def b x = x § 1",
        "def b (x :",
        "def b",
        "declassify b (x : int)",
    ];
    for line in broken {
        for end in ["\n", "\r\n"] {
            let lines = [
                "input pin : int^H = 7; output o : int;",
                "def a = 1 + true",
                line,
                "def c y = pin + y",
                "def d = nope",
            ];
            let text = lines.join(end) + end + "def main = o (c 1); b 1 2 ++ b";
            let found = errors(&text, Calculus::Fg);
            let [first, syntax, rest @ ..] = &found.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{line}: {found}")
            };
            assert!(syntax.starts_with("3:E000"), "{line}: {found}");
            assert_eq!((*first, rest), ("2:E0201", &["5:E0101", "6:E0305"][..]), "{line}");
            assert_eq!(
                type_at(&recover(&text, Calculus::Fg), &text, "c 1)").unwrap().rsplit(' ').next(),
                Some("int^H")
            );
        }
    }
}

#[test]
fn a_broken_statement_hides_nothing_of_those_around_it() {
    let cases = [
        ("let a = 1 + true in\nlet x =\nlet b = nope in\nx + b", "1:E0201 2:E0001 3:E0101"),
        ("let a = 1 + true in let x = in let y = in x + nope", "1:E0201 1:E0001 1:E0001 1:E0101"),
        ("def f n =\n  let x = (n +\n  let y = n ++ 1 in\n  x + y", "2:E0001 3:E0201 4:E0201"),
        ("def f g =\n  g nope;\n  g (1, ;\n  g (1 + true)", "2:E0101 3:E0001 4:E0201"),
        ("def f = (1\ndef g = \"a\ndef h = 1 +\ndef i = [f, g, h, nope]", "1:E0001 2:E0002 3:E0001 4:E0101"),
        ("data t = A | B\ndef f = A + 1", "1:E0001 2:E0201"),
        ("data t = { a : int, b :\ndef f = { a = 1, b = 2, c = 3 }\ndef g = nope", "1:E0001 3:E0101"),
        ("input x : int =\nlet y = x in\nnope", "1:E0001 3:E0101"),
        ("let a = \"open in\nlet b = 1 + true in\nlet c = in\nb", "1:E0002 2:E0201 3:E0001"),
        ("def f n =\n  match n with\n  | 0 -> (n +\n  | _ -> 1 + true\n  end", "3:E0001 4:E0201"),
        ("def f n =\n  match n with\n  | 0 -> 1 + true\n  | 1 -> n\ndef g = nope", "3:E0201 4:E0001 5:E0101"),
        ("import \"gone.fg\" as M;\ndef f r = M.g r.field\ndef h = nope", "1:E0501 3:E0101"),
        ("lattice { A < B;\ninput x : int^B = 1;\noutput : int^A;\ndef main = x\ndef f = nope", "1:E0001 5:E0101"),
        ("def f = g nope\ndef h = 1 /* open\ndef g x = x", "1:E0101 2:E0002"),
    ];
    let found: Vec<_> = cases.iter().map(|&(text, _)| (text, errors(text, Calculus::Fg))).collect();
    assert_eq!(found, cases.map(|(text, expected)| (text, expected.to_owned())));
    for calculus in [Calculus::Cg, Calculus::Slio] {
        assert_eq!(errors("bind a = ret nope in\nbind x =\nret (a, 1 + true)", calculus), "1:E0101 2:E0001 3:E0201");
    }
}

#[test]
fn what_is_half_typed_has_types_too() {
    let text = "data shape = Dot | Circle int^H; exception E string;
def area s =
  let unit_area = 3 in
  match s with
  | Circle radius -> unit_area * radius +
def safe n = try (if n then raise (E \"x\") else 1) with E why -> why + 1 end";
    let analysis = recover(text, Calculus::Fg);
    let types = ["unit_area =", "radius ->", "s with", "why ->"].map(|needle| type_at(&analysis, text, needle));
    assert!(types[2].as_ref().is_some_and(|ty| ty.starts_with("shape")), "{types:?}");
    assert!(types[1].as_ref().is_some_and(|ty| ty.starts_with("int^H")), "{types:?}");
    assert_eq!([types[0].as_deref(), types[3].as_deref()], [Some("int"), Some("string")]);
}

#[test]
fn no_amount_of_damage_is_too_much() {
    for text in
        ["(".repeat(3000), ") ".repeat(3000), "def = \n".repeat(300), "let x = in ".repeat(300), "ret 1; ".repeat(50)]
    {
        assert_eq!(recover(&text, Calculus::Fg).verdict().unwrap_err().kind(), Kind::Syntax, "{}", &text[..20]);
    }
}

/// The examples that are one file each.
fn examples() -> Vec<(String, Calculus)> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let read = |path: &Path| {
        let calculus = Calculus::from_extension(path.extension()?.to_str()?)?;
        Some((fs::read_to_string(path).unwrap(), calculus))
    };
    paths.iter().filter_map(|path| read(path)).collect()
}

/// Calls `check` with each example, and some of its tokens.
fn for_some_tokens(seed: u64, mut check: impl FnMut(&str, &Analysis, Token)) {
    let count = std::env::var(DAMAGES_PER_EXAMPLE).map_or(5, |count| count.parse().unwrap());
    let mut rng = fastrand::Rng::with_seed(seed);
    for (text, calculus) in examples() {
        let (whole, mut all) = (recover(&text, calculus), Vec::from_iter(tokens(&text)));
        assert!(whole.verdict().is_ok());
        all.retain(|token| token.class != TokenClass::Comment);
        rng.shuffle(&mut all);
        all.into_iter().take(count).for_each(|token| check(&text, &whole, token));
    }
}

/// What is wrong with the recovery from `text`. Only a name in `gone` may be unknown.
fn fault(whole: &Analysis, text: &str, gone: &str) -> Option<String> {
    let (source, calculus) = (Source::new("a", text), whole.calculus());
    let analysis = whole.revised(&source, &Texts::new());
    let Err(error) = Program::parse(text, calculus) else {
        let expected = Program::parse(text, calculus).unwrap().check().is_ok();
        return (analysis.verdict().is_ok() != expected).then(|| "the verdict differs".to_owned());
    };
    assert!(analysis.verdict().is_err() && analysis.body().is_none(), "{error}\n{text}");
    assert!(analysis.index().is_some() && analysis.variables().all(|variable| !variable.ty().to_string().is_empty()));
    let is_true = |error: &&Diagnostic| {
        let named = &text[error.span().start() as usize..error.span().end() as usize];
        let lacks_main = gone.contains("main") && error.message().contains("no result");
        matches!(error.code(), Code::UnknownName | Code::UnknownLabel) && (gone.contains(named) || lacks_main)
    };
    let reported: Vec<_> = analysis.diagnostics().iter().filter(|error| !is_true(error)).collect();
    let is_one = matches!(reported[..], [only] if only.kind() == error.kind());
    (!is_one).then(|| {
        format!(
            "{:?}",
            reported.iter().map(|it| (source.position(it.span().start()).line(), it.message())).collect::<Vec<_>>()
        )
    })
}

fn assert_no_echoes(seed: u64, removed: impl Fn(&str, Token) -> std::ops::Range<usize>) {
    let mut faults = Vec::new();
    for_some_tokens(seed, |text, whole, token| {
        let range = removed(text, token);
        let damaged = format!("{} {}", &text[..range.start], &text[range.end..]);
        let line = Source::new("a", text).position(token.span.start()).line() as usize;
        let shown = damaged.lines().nth(line - 1).unwrap_or_default();
        faults.extend(
            fault(whole, &damaged, &text[range])
                .map(|fault| format!("{line} `{}`: {shown}\n    {fault}", token.text(text))),
        );
    });
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_example_that_is_cut_short_has_one_error() {
    assert_no_echoes(1, |text, token| token.span.start() as usize..text.len());
}

#[test]
fn an_example_without_a_token_has_one_error() {
    assert_no_echoes(2, |_, token| token.span.start() as usize..token.span.end() as usize);
}

#[test]
fn the_index_and_the_checker_agree_on_every_name() {
    for (text, calculus) in examples() {
        let analysis = recover(&text, calculus);
        let index = analysis.index().unwrap();
        for mention in index.mentions() {
            let written = &text[mention.span.start() as usize..mention.span.end() as usize];
            let Some(declared) = mention.meaning.map(|id| &index[id]) else {
                assert!(written == "_", "{written}");
                continue;
            };
            let checked = analysis.definition_at(mention.span.start());
            if mention.space == Space::Value && !mention.is_binding && !declared.is_built_in && checked.is_some() {
                assert_eq!(checked, Some(declared.span), "{written}");
            }
        }
    }
}

/// Adds the files in a folder, and in its folders.
fn cases(folder: &Path, all: &mut Vec<std::path::PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() { cases(&path, all) } else { all.push(path) }
    }
}

#[test]
fn a_case_has_the_commands_verdict_and_each_of_its_fixes_takes_an_error_away() {
    let (mut paths, mut fixes, mut faults) = (Vec::new(), 0, Vec::new());
    cases(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases"), &mut paths);
    paths.sort();
    for path in paths.iter().step_by(if std::env::var(DAMAGES_PER_EXAMPLE).is_ok() { 1 } else { 9 }) {
        let calculus = path.extension().and_then(|extension| Calculus::from_extension(extension.to_str()?));
        let Some((calculus, text)) = calculus.zip(fs::read_to_string(path).ok()) else { continue };
        let analysis = recover(&text, calculus);
        let expected = Program::load(&Source::new("a", &text), calculus, &Limits::default(), &Texts::new())
            .and_then(Program::check);
        assert_eq!(
            analysis.verdict().err().map(|error| error.kind()),
            expected.err().map(|error| error.kind()),
            "{path:?}"
        );
        assert!(analysis.variables().all(|variable| !variable.name().contains(' ')));
        for (error, fix) in analysis.diagnostics().iter().flat_map(|it| it.fixes().iter().map(move |fix| (it, fix))) {
            let (mut fixed, mut edits) = (text.clone(), fix.edits.clone());
            edits.sort_by_key(|(span, _)| *span);
            edits
                .iter()
                .rev()
                .for_each(|(span, new)| fixed.replace_range(span.start() as usize..span.end() as usize, new));
            let count = |analysis: &Analysis| {
                analysis.diagnostics().iter().filter(|other| other.message() == error.message()).count()
            };
            let after = recover(&fixed, calculus);
            // The cure of a flow has been tried, so it brings no other error either.
            if count(&after) >= count(&analysis)
                || error.kind() == Kind::Flow && after.diagnostics().len() >= analysis.diagnostics().len()
            {
                faults.push(format!(
                    "{path:?}: {}: {:?}",
                    fix.title,
                    after.diagnostics().first().map(Diagnostic::message)
                ));
            }
            fixes += 1;
        }
    }
    assert!(fixes > 0 && faults.is_empty(), "{fixes} {}", faults.join("\n"));
}
