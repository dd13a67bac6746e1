//! The examples in the documentation of the released crates, as they were.

#![allow(unused_variables, reason = "rustdoc allows them")]

#[test]
fn cg_crate() -> Result<(), flowgrain_cg::Diagnostic> {
    use flowgrain_cg::{Calculus, Checked, Kind, Limits};

    let limits = Limits::default();
    let text = "input pin : Labeled H int = 7; unlabel pin";
    let checked = Checked::parse(text, Calculus::Cg, &limits).map_err(|mut faults| faults.remove(0))?;
    assert_eq!(checked.type_text(&limits)?, "C H H int");
    assert_eq!(checked.value_text(&limits)?, "7");

    let leak = "input pin : Labeled H int = 7; output : C L L int; unlabel pin";
    assert!(Checked::parse(leak, Calculus::Cg, &limits).is_err_and(|faults| faults[0].kind() == Kind::Flow));
    Ok(())
}

#[test]
fn fg_crate() -> Result<(), flowgrain_fg::Diagnostic> {
    use flowgrain_fg::{Calculus, Checked, Kind, Limits};

    let limits = Limits::default();
    let text = "input pin : int^H = 7; pin + 1";
    let checked = Checked::parse(text, Calculus::Fg, &limits).map_err(|mut faults| faults.remove(0))?;
    assert_eq!(checked.type_text(&limits)?, "int^H");
    assert_eq!(checked.value_text(&limits)?, "8");

    let leak = "input pin : int^H = 7; output : int^L; pin + 1";
    assert!(Checked::parse(leak, Calculus::Fg, &limits).is_err_and(|faults| faults[0].kind() == Kind::Flow));
    Ok(())
}

#[test]
fn slio_crate() -> Result<(), flowgrain_slio::Diagnostic> {
    use flowgrain_slio::{Calculus, Checked, Kind, Limits};

    let limits = Limits::default();
    let text = "input pin : Labeled H int = 7; unlabel pin";
    let checked = Checked::parse(text, Calculus::Slio, &limits).map_err(|mut faults| faults.remove(0))?;
    assert_eq!(checked.type_text(&limits)?, "SLIO L H int");
    assert_eq!(checked.value_text(&limits)?, "7");

    let leak = "input pin : Labeled H int = 7; output : SLIO L L int; unlabel pin";
    assert!(Checked::parse(leak, Calculus::Slio, &limits).is_err_and(|faults| faults[0].kind() == Kind::Flow));
    Ok(())
}

#[test]
fn analysis() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Inputs, Program};

    let text = "input pin : int^H = 7; output : int^L; pin + 1";
    let analysis = Program::parse(text, Calculus::Fg)?.analyze();
    assert!(analysis.verdict().is_err());
    assert_eq!(analysis.run_unchecked(&Inputs::new())?.to_string(), "8");

    let last_pin = text.rfind("pin").unwrap() as u32;
    assert_eq!(analysis.type_at(last_pin).unwrap().1.to_string(), "int^H");
    assert_eq!(analysis.definition_at(last_pin).unwrap().start(), 6);
    Ok(())
}

#[test]
fn build_lattice() {
    use flowgrain::build::Lattice;

    // { Public < Secret } * dual powerset { Ann, Ben }
    let lattice = Lattice::order([["Public", "Secret"]]).product(Lattice::powerset(["Ann", "Ben"]).dual());
}

#[test]
fn build() -> Result<(), flowgrain::Error> {
    use flowgrain::build::{Builder, Label, Lattice, Name, Term, Type};
    use flowgrain::{Calculus, Operator, Span};

    let int = |label: &str| Type::labeled(Label::named(label), Type::int());
    let sum = Term::binary(Operator::Add, Term::variable("pin"), Term::int(1));
    let program = Builder::new(Calculus::Fg)
        .with_lattice(Lattice::order([["Public", "Secret"]]))
        .with_input(Name::new("pin").with_span(Span::new(10, 11)), int("Secret"), Term::int(0))
        .with_output(int("Public").with_span(Span::new(20, 21)))
        .build(&sum.with_span(Span::new(30, 31)))?;

    let error = program.check().unwrap_err();
    let path = error.diagnostics()[0].path();
    assert_eq!((path[0].span().start(), path[path.len() - 1].span().start()), (10, 20));
    Ok(())
}

#[test]
fn checked() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program};
    let program = Program::parse("1", Calculus::Fg)?;
    program.check()?.translate(Calculus::Cg)?;
    Ok(())
}

#[test]
fn checked_to_text() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program};

    let checked = Program::parse("new 0", Calculus::Fg)?.check()?;
    assert!(checked.to_text()?.contains("new<int^L> 0"));
    Ok(())
}

#[test]
fn error() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Code, Program};

    let text = "input pin : int^H = 7;\noutput : int^L;\npin + 1";
    let error = Program::parse(text, Calculus::Fg)?.check().unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), Code::OutputFlow);
    assert!(error.render().contains("3 | pin + 1"));
    Ok(())
}

#[test]
fn explain() {
    assert!(flowgrain::explain(flowgrain::Code::OutputFlow).starts_with("E0301 (flow): a secret reaches the output"));
}

#[test]
fn generate() -> Result<(), flowgrain::Error> {
    use flowgrain::generate::{self, Options};
    use flowgrain::{Calculus, Program};

    let generated = generate::program(Calculus::Cg, &Options::default().with_seed(7))?;
    Program::parse(generated.text(), Calculus::Cg)?.check_explicit()?.run()?;

    // A mutant has the shapes of the original, so only its labels can be at fault.
    let mutant = generated.mutant(1)?;
    assert_ne!(mutant.text(), generated.text());
    let accepted = Program::parse(mutant.text(), Calculus::Cg)?.check_explicit().is_ok();
    Ok(())
}

#[test]
fn leak() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program, leak};

    let text = "input pin : int^H = 0; output : bool^L; pin * 2 + 1 == 96427";
    let analysis = Program::parse(text, Calculus::Fg)?.analyze();
    let outcome = leak::search(&analysis, &leak::Options::default())?;
    let witness = outcome.witness().expect("the comparison gives the pin away");
    assert_eq!(witness.observer(), "L");
    assert!(witness.runs().iter().any(|run| run.inputs().eq([("pin", "48213")])));
    Ok(())
}

#[test]
fn crate_root() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program};

    let text = "input salary : int^H = 5200; let double x = x + x in (double 21, double salary)";
    let checked = Program::parse(text, Calculus::Fg)?.check()?;
    assert_eq!(checked.ty().to_string(), "(int^L * int^H)^L");
    assert_eq!(checked.run()?.to_string(), "(42, 10400)");
    assert!(checked.verify(Calculus::Cg)?.agrees());
    Ok(())
}

#[test]
fn program_parse() {
    use flowgrain::{Calculus, Kind, Program};

    assert!(Program::parse("let x = 1 in x + 1", Calculus::Fg).is_ok());
    assert_eq!(Program::parse("let x = 1", Calculus::Fg).unwrap_err().kind(), Kind::Syntax);
}

#[test]
fn program_check() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program};

    let checked = Program::parse("input pin : int^H = 7; pin + 1", Calculus::Fg)?.check()?;
    assert_eq!(checked.ty().to_string(), "int^H");
    Ok(())
}

#[test]
fn format() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Limits, Source};

    let source = Source::new("sum.fg", "1+2   // three");
    assert_eq!(flowgrain::format(&source, Calculus::Fg, &Limits::default())?, "1 + 2 // three\n");
    Ok(())
}

#[test]
fn render_printable() {
    assert_eq!(flowgrain::printable("a\x1b[2J.fg"), "a\\u{1b}[2J.fg");
}

#[test]
fn run() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Inputs, Program};

    let checked = Program::parse("input n : int^H = 1; (n, n * n)", Calculus::Fg)?.check()?;
    assert_eq!(checked.run_with(&Inputs::new().with("n", "12"))?.to_string(), "(12, 144)");
    Ok(())
}

#[test]
fn translate() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program};

    let fg = Program::parse("input pin : int^H = 7; pin + 1", Calculus::Fg)?.check()?;
    let cg = fg.translate(Calculus::Cg)?;
    assert_eq!(cg.ty().to_string(), "C L L (Labeled H int)");
    assert_eq!(cg.run()?.to_string(), "Lb 8");
    Ok(())
}

#[test]
fn verify() -> Result<(), flowgrain::Error> {
    use flowgrain::{Calculus, Program};

    let checked = Program::parse("input n : int^H = 2; let r = new n in r := !r * 3; !r", Calculus::Fg)?.check()?;
    let verification = checked.verify(Calculus::Slio)?;
    assert!(verification.agrees() && verification.cells() > 0);
    Ok(())
}

#[test]
fn views_derivation() -> Result<(), flowgrain::Error> {
    use flowgrain::views::{Format, derivation};
    use flowgrain::{Calculus, Program};

    let checked = Program::parse("new<int^H> 0", Calculus::Fg)?.check()?;
    let text = derivation(&checked, Format::Text)?;
    assert!(text.starts_with("FG-ref") && text.contains("L ⊑ H"));
    Ok(())
}

#[test]
fn views_report() {
    use flowgrain::{Calculus, Program, views};

    let text = "input pin : int^H = 7; output : bool^L; pin < 5";
    let page = match Program::parse(text, Calculus::Fg) {
        Ok(program) => views::report(&program.analyze()),
        Err(error) => views::report_error(&error),
    };
    assert!(page.contains("The leak is real."));
}

#[test]
fn walk() -> Result<(), flowgrain::Error> {
    use flowgrain::walk::Form;
    use flowgrain::{Calculus, Program};

    let text = "input pin : int^H = 7; let r = new 0 in r := pin; ()";
    let checked = Program::parse(text, Calculus::Fg)?.check()?;
    let written: Vec<String> = checked
        .body()
        .descendants()
        .filter_map(|term| match term.form() {
            Form::Assign { cell, .. } => Some(cell.ty().to_string()),
            _ => None,
        })
        .collect();
    assert_eq!(written, ["ref int^H"]);
    Ok(())
}
