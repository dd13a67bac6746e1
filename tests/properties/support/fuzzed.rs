//! What must hold of any bytes at all. The fuzz targets in .ci/fuzz run this file, and so do the tests.

use flowgrain::prove::{self, Flow, Verdict};
use flowgrain::{Calculus, Code, Error, Kind, Limits, Program, Source, VerifyOptions, leak};

/// Low enough that reaching one is quick.
fn limits() -> Limits {
    let limits = Limits::default().with_bytes(1 << 20).with_nodes(100_000).with_solver_budget(200_000);
    limits.with_fuel(5_000).with_memory(1 << 20)
}

/// Every error can be drawn, and none is flowgrain's own fault.
fn sound<T>(result: Result<T, Error>) -> Option<T> {
    let inspect = |error: &Error| {
        let rendered = error.render();
        assert!(error.diagnostics().iter().all(|fault| fault.code() != Code::Internal), "{rendered}");
    };
    result.inspect_err(inspect).ok()
}

fn parse(text: &str, calculus: Calculus) -> Result<Program, Error> {
    Program::parse_source(&Source::new("fuzzed", text), calculus, &limits())
}

/// The first byte picks the calculus, `0` to `3` being FG, FG⁻, SLIO* and CG. The rest is the file.
fn read(bytes: &[u8]) -> Option<(Calculus, Source)> {
    let (&first, file) = bytes.split_first()?;
    Some((Calculus::ALL[usize::from(first % 4)], sound(Source::from_bytes("fuzzed", file.to_vec()))?))
}

/// Whatever parses can be formatted and printed, and reads back as the same program.
pub fn parser(bytes: &[u8]) -> Option<()> {
    let (calculus, source) = read(bytes)?;
    let format = |text: &str| flowgrain::format(&Source::new("fuzzed", text), calculus, &limits());
    let formatted = sound(format(source.text()));
    if let Some(formatted) = &formatted {
        assert_eq!(&format(formatted).unwrap(), formatted, "formatting is not idempotent");
    }
    let printed = sound(sound(parse(source.text(), calculus))?.to_text())?;
    // A built-in name or type is printed as the program's own, and so may stand elsewhere the second time.
    let reprint = |text: &str| parse(text, calculus).unwrap().to_text().unwrap();
    let again = if printed.contains("def main") || printed.contains("exception ") {
        reprint(&printed)
    } else {
        printed.clone()
    };
    assert_eq!(reprint(&again), again, "the printed program reads back as another");
    assert_eq!(reprint(&formatted?), printed, "formatting changed the program");
    Some(())
}

/// Whatever is accepted has an explicit form, runs without getting stuck, keeps its secrets, and translates.
pub fn checker(bytes: &[u8]) -> Option<()> {
    let (calculus, source) = read(bytes)?;
    let program = sound(parse(source.text(), calculus))?;
    sound(program.clone().check_explicit());
    let analysis = program.analyze();
    let search = sound(leak::search(&analysis, &leak::Options::default().with_trials(4)));
    let checked = sound(analysis.verdict().map_err(Error::clone))?;
    assert!(search.is_none_or(|outcome| outcome.witness().is_none()), "an accepted program leaks");

    let limited = |error: Error| assert_eq!(error.kind(), Kind::Limit, "{}", error.render());
    parse(&sound(checked.to_text())?, calculus).and_then(Program::check_explicit).map_or_else(limited, drop);
    if let Some(error) = checked.run().err().filter(|error| !checked.is_library() && error.kind() != Kind::Stop) {
        limited(error);
    }
    let options = VerifyOptions::default().with_trials(1).with_simplify(bytes.len() % 8 < 4);
    let to = Some(Calculus::ALL[bytes.len() % 4]).filter(|&to| to != calculus)?;
    let verification = sound(checked.verify_with(to, &options))?;
    assert!(verification.agrees(), "{to} {verification}");
    Some(())
}

/// Nothing that is proved is belied by a search for a leak or by a run, and no accepted program is said to leak.
pub fn prover(bytes: &[u8]) -> Option<()> {
    let (calculus, source) = read(bytes)?;
    let analysis = sound(parse(source.text(), calculus))?.analyze();
    let outcome = sound(prove::prove(&analysis, &prove::Options::default().with_budget(200_000)))?;
    assert_eq!(*outcome.flow() == Flow::Typed, analysis.verdict().is_ok());
    if *outcome.flow() == Flow::Proved {
        let search = sound(leak::search(&analysis, &leak::Options::default().with_trials(40)));
        assert!(search.is_none_or(|outcome| outcome.witness().is_none()), "a proved program leaks");
    }
    if outcome.checks().iter().all(|check| *check.verdict() == Verdict::Proved) {
        let error = analysis.verdict().ok()?.run().err()?;
        assert_ne!(error.kind(), Kind::Stop, "a proved check stops a run: {}", error.render());
    }
    Some(())
}
