//! The programs in `sheets`. A sheet starts with declarations that they share, and each follows a title and its checks:
//!
//! ```text
//! // value: 42
//! // blames: f (-1)           the run breaks a contract or a trace, and blames this text
//! // type: int^H              in FG
//! // error: E0201 message     its only error, or just the kind of that
//! // warning: W0202 text      its only warning, and the text that it marks
//! ```
//!
//! A `.fg` sheet is also run in FG⁻, a `.cg` sheet in SLIO*, and a `.all` sheet in all four.

use flowgrain::{Calculus, Code, Limits, Program, Source, VerifyOptions};
use flowgrain_kernel::term::Node;
use flowgrain_runtime::{Executable, RunError, default_inputs};

type Finding = Result<(), String>;

fn same(what: &str, found: &str, expected: &str) -> Finding {
    if found == expected { Ok(()) } else { Err(format!("the {what} is `{found}`, not `{expected}`")) }
}

/// The events of a run, its result and its cells are those that the big-step rules give the program as it is written.
fn follows_the_rules(calculus: Calculus, text: &str) -> Finding {
    let limits = Limits::default();
    let parsed = flowgrain_syntax::parse(text, calculus, &limits).unwrap();
    let inputs = default_inputs(&parsed.program).unwrap();
    let rules =
        if calculus.is_monadic() { flowgrain_monadic::semantics::history } else { flowgrain_fg::semantics::history };
    let expected = rules(&parsed.program, &inputs, &limits);
    // The rules do not put in the `@l` that a call leaves out.
    let binds_labels = parsed.program.terms.nodes().iter().any(|node| matches!(node, Node::LabelLam { .. }));
    if binds_labels && matches!(expected.outcome, Err(RunError::Stuck { .. })) {
        return Ok(());
    }
    let lowered = flowgrain_infer::elaborate(parsed, &limits).program.unwrap();
    same("history", &format!("{:?}", Executable::compile(&lowered).history(&inputs, &limits)), &format!("{expected:?}"))
}

fn meets_checks(calculus: Calculus, text: &str) -> Finding {
    let check =
        |key: &str| text.lines().find_map(|line| line.strip_prefix("// ")?.strip_prefix(key)?.strip_prefix(": "));
    let verdict = Program::parse(text, calculus).and_then(Program::check);
    if let Some(expected) = check("error") {
        let error = verdict.err().ok_or("it is accepted")?;
        let [only] = error.diagnostics() else { return Err(error.render()) };
        let found = format!("{} {}", only.code(), only.message());
        return same("error", if expected.contains(' ') { &found } else { only.kind().as_str() }, expected);
    }
    let checked = verdict.map_err(|error| error.render())?;
    let analysis = Program::parse(text, calculus).unwrap().analyze();
    let marked = |span: flowgrain::Span| &text[span.start() as usize..span.end() as usize];
    let warnings: Vec<_> =
        analysis.warnings().iter().map(|one| format!("{} {}", one.code(), marked(one.span()))).collect();
    same("warning", &warnings.join(", "), check("warning").unwrap_or_default())?;
    if let (Some(expected), Calculus::Fg) = (check("type"), calculus) {
        same("type", &checked.ty().to_string(), expected)?;
    }
    if let Some(expected) = check("blames") {
        let error = checked.run().err().ok_or("the run does not stop")?;
        let stop = &error.diagnostics()[0];
        same("blame", marked(stop.span()), expected)?;
        return if [Code::BrokenContract, Code::BrokenTrace].contains(&stop.code()) {
            Ok(())
        } else {
            Err(error.render())
        };
    }
    let value = checked.run().map_err(|error| error.render())?.to_string();
    check("value").map_or(Ok(()), |expected| same("value", &value, expected))?;
    follows_the_rules(calculus, text)?;

    let explicit = checked.to_text().unwrap();
    let again =
        Program::parse(&explicit, calculus).and_then(Program::check_explicit).map_err(|error| error.render())?;
    same("value of the elaboration", &again.run().unwrap().to_string(), &value)
}

/// Formatting keeps the program, and its translations do what it does.
fn passes_the_tools(calculus: Calculus, text: &str) -> Finding {
    let Ok(checked) = Program::parse(text, calculus).and_then(Program::check) else { return Ok(()) };
    let format = |text: &str| {
        flowgrain::format(&Source::new("sheet", text), calculus, &Limits::default()).map_err(|error| error.render())
    };
    let formatted = format(text)?;
    same("second formatting", &format(&formatted)?, &formatted)?;
    let to = [Calculus::Cg, Calculus::Slio, Calculus::FgMinus][text.len() % 3];
    let verification =
        checked.verify_with(to, &VerifyOptions::default().with_trials(2)).map_err(|error| error.render())?;
    if verification.agrees() { Ok(()) } else { Err(format!("the translation to {to} {verification}")) }
}

fn run(sheet: &str, calculi: &[Calculus]) {
    run_with(sheet, calculi, meets_checks);
}

fn run_with(sheet: &str, calculi: &[Calculus], test: fn(Calculus, &str) -> Finding) {
    let mut parts = sheet.split("\n\n// ");
    let (declarations, mut failures) = (parts.next().unwrap(), Vec::new());
    for part in parts {
        let (title, program) = part.split_once('\n').unwrap();
        assert!(program.starts_with("// "), "{title} has no check");
        for &calculus in calculi {
            let finding = test(calculus, &format!("{declarations}\n{program}\n"));
            failures.extend(finding.err().map(|finding| format!("{calculus}: {title}\n{finding}")));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn polymorphism() {
    run(include_str!("sheets/polymorphism.all"), Calculus::ALL);
}

#[test]
fn patterns() {
    run(include_str!("sheets/patterns.all"), Calculus::ALL);
}

#[test]
fn records() {
    run(include_str!("sheets/records.all"), Calculus::ALL);
}

#[test]
fn labels() {
    run(include_str!("sheets/labels.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn computations() {
    run(include_str!("sheets/computations.cg"), &[Calculus::Cg, Calculus::Slio]);
}

#[test]
fn exceptions() {
    run(include_str!("sheets/exceptions.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn the_labels_of_exceptions() {
    run(include_str!("sheets/exception-labels.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn computations_that_raise() {
    run(include_str!("sheets/exceptions.cg"), &[Calculus::Cg, Calculus::Slio]);
}

#[test]
fn the_bare_core() {
    run(include_str!("sheets/bare.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn contracts() {
    run(include_str!("sheets/contracts.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn wrappers() {
    run(include_str!("sheets/wrappers.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn predicates() {
    run(include_str!("sheets/predicates.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn traces() {
    run(include_str!("sheets/traces.fg"), &[Calculus::Fg, Calculus::FgMinus]);
}

#[test]
fn contracts_are_formatted_and_translated() {
    for sheet in
        [include_str!("sheets/contracts.fg"), include_str!("sheets/wrappers.fg"), include_str!("sheets/traces.fg")]
    {
        run_with(sheet, &[Calculus::Fg], passes_the_tools);
    }
}
