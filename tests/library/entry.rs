//! Parsing, checking, running, translating and verifying.

use flowgrain::{
    Analysis, Calculus, Checked, Code, Error, Inputs, Kind, Limits, Program, Source, Value, Verification,
    VerifyOptions, build, leak, walk,
};

use crate::{check, codes};

#[test]
fn the_main_types_cross_threads() {
    fn shared<T: Send + Sync + Clone + std::fmt::Debug>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    shared::<(Source, Program, Checked, Analysis, Value, Inputs, Limits, Verification, leak::Outcome)>();
    shared::<(build::Builder, build::Term, build::Type, build::Label, build::Lattice)>();
    shared::<(walk::Term<'_>, walk::Type<'_>, walk::Label<'_>, walk::Variable<'_>, walk::Data<'_>)>();
    error::<Error>();
    error::<flowgrain::Diagnostic>();
    error::<flowgrain::Disagreement>();

    let checked = check("input n : int^H = 0; n * n", Calculus::Fg);
    let square = |n: &str| checked.run_with(&Inputs::new().with("n", n)).unwrap().to_string();
    std::thread::scope(|scope| {
        let threads = ["2", "3"].map(|n| scope.spawn(move || square(n)));
        assert_eq!(threads.map(|thread| thread.join().unwrap()), ["4", "9"]);
    });
}

#[test]
fn an_error_is_one_line_or_a_drawing() {
    let source = Source::new("a.fg", "let x = 1 in\n(y, z)");
    let error = Program::parse_source(&source, Calculus::Fg, &Limits::default()).unwrap().check().unwrap_err();
    assert_eq!(error.to_string(), "a.fg:2:2: error[E0101]: `y` is not defined (and 1 more)");
    assert_eq!(format!("{error:?}\n"), error.render());
}

#[test]
fn text_that_was_read_with_its_byte_order_mark_parses() {
    assert_eq!(check("\u{feff}1 + 1", Calculus::Fg).run().unwrap().to_string(), "2");
}

#[test]
fn limits_follow_a_program_into_its_translations() {
    let text = "let rec go n = if n < 500 then go (n + 1) else n in go 0";
    let program = Program::parse(text, Calculus::Fg).unwrap().with_limits(Limits::default().with_fuel(100));
    let translated = program.check().unwrap().translate(Calculus::Cg).unwrap();
    assert_eq!(codes(&translated.run().unwrap_err()), [Code::OutOfFuel]);
    assert_eq!(translated.with_limits(Limits::default()).run().unwrap().to_string(), "Lb 500");
}

#[test]
fn a_checked_program_can_be_checked_again() {
    let checked = check("let twice f x = f (f x) in twice (fun n -> n + 1) 0", Calculus::Fg);
    assert_eq!(Program::from(&checked).check_explicit().unwrap().ty().to_string(), checked.ty().to_string());
}

#[test]
fn a_program_with_unknown_names_has_no_text() {
    assert_eq!(Program::parse("1 + x", Calculus::Fg).unwrap().to_text().unwrap_err().kind(), Kind::Scope);
}

#[test]
fn faults_in_declarations_are_the_users_and_come_with_the_others() {
    let faults = |text: &str| codes(&Program::parse(text, Calculus::Fg).unwrap().check().unwrap_err());
    assert_eq!(faults("input n : int = true; let f x = x in f n"), [Code::BadInput]);
    assert_eq!(
        faults("input n : int = true; let f x = x + () in y"),
        [Code::UnknownName, Code::BadInput, Code::Mismatch]
    );

    let leaky = Program::parse("input n : int^H = true; output : int^L; let f x = x in f n", Calculus::Fg).unwrap();
    assert_eq!(leaky.analyze().run_unchecked(&Inputs::new()).unwrap_err().kind(), Kind::Type);
}

#[test]
fn the_kernel_alone_borrows_paths_but_not_verdicts() {
    let text = "input pin : int^H = 7; output : int^L; let a = pin in let b = a + 1 in b";
    let program = Program::parse(text, Calculus::Fg).unwrap();
    let explicit = program.clone().check_explicit().unwrap_err();
    assert_eq!(explicit.diagnostics(), program.check().unwrap_err().diagnostics());
    assert_eq!(explicit.diagnostics()[0].path()[0].span().start(), 6);

    let text = "input a : int^H = 1; input b : int^H = 2; let r = new<int^L> 0 in r := a; r := b; r := a + b";
    let program = Program::parse(text, Calculus::Fg).unwrap();
    let explicit = program.clone().check_explicit().unwrap_err();
    assert_eq!(explicit.diagnostics().len(), 3);
    assert_eq!(explicit.diagnostics(), program.check().unwrap_err().diagnostics());

    // Inference would put in the `at` that this lacks.
    let program = Program::parse("(ret 1 : SLIO H H int)", Calculus::Slio).unwrap();
    assert_eq!(program.clone().check_explicit().unwrap_err().kind(), Kind::Flow);
    assert!(program.check().is_ok());
}

#[test]
fn a_translation_made_elsewhere_can_be_verified() {
    let checked = check("input n : int^H = 2; n + 1", Calculus::Fg);
    let right = checked.translate(Calculus::Cg).unwrap().to_text().unwrap();
    let verify = |text: &str| checked.verify_text(Calculus::Cg, text, &VerifyOptions::default()).unwrap();
    assert!(verify(&right).agrees());

    let wrong = verify(&right.replace('+', "-"));
    let disagreement = wrong.disagreement().unwrap();
    assert_eq!((disagreement.part(), disagreement.inputs().len()), ("result", 1));
    assert!(wrong.to_string().starts_with("disagrees"));
}
