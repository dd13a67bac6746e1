//! The Rust examples in the released README and `docs/library.md`, as they were.

mod readme {
    use flowgrain::{Calculus, Program};

    #[test]
    fn main() -> Result<(), flowgrain::Error> {
        let text = "input salary : int^H = 5200; let double x = x + x in (double 21, double salary)";
        let checked = Program::parse(text, Calculus::Fg)?.check()?;
        assert_eq!(checked.ty().to_string(), "(int^L * int^H)^L");
        assert_eq!(checked.run()?.to_string(), "(42, 10400)");

        println!("{}", checked.translate(Calculus::Cg)?.to_text()?);
        assert!(checked.verify(Calculus::Cg)?.agrees());
        Ok(())
    }
}

mod check_run_translate_verify {
    use flowgrain::{Calculus, Inputs, Program, TranslateOptions};

    #[test]
    fn main() -> Result<(), flowgrain::Error> {
        let checked = Program::parse("input salary : int^H = 5200; salary + 100", Calculus::Fg)?.check()?;
        assert_eq!(checked.ty().to_text()?, "int^H");
        assert_eq!(checked.run_with(&Inputs::new().with("salary", "6100"))?.to_string(), "6200");

        let cg = checked.translate_with(Calculus::Cg, &TranslateOptions::default().with_simplify(true))?;
        assert!(cg.to_text()?.contains("unlabel salary"));
        assert!(checked.verify(Calculus::Cg)?.agrees());
        Ok(())
    }
}

mod errors_and_limits {
    use flowgrain::{Calculus, Kind, Limits, Program, Source};

    #[test]
    fn main() -> Result<(), flowgrain::Error> {
        let source = Source::new("login.fg", "input pin : int^H = 1234;\noutput : bool^L;\npin == 1111");
        let limits = Limits::default().with_fuel(1_000_000);
        let error = Program::parse_source(&source, Calculus::Fg, &limits)?.check().unwrap_err();
        assert_eq!(error.kind(), Kind::Flow);

        let path = error.diagnostics()[0].path();
        let lines: Vec<u32> = path.iter().map(|step| source.position(step.span().start()).line()).collect();
        assert_eq!(lines, [1, 3, 2]);
        assert!(error.render().contains("--> login.fg:3:1"));
        Ok(())
    }
}

mod rejected_programs {
    use flowgrain::{Calculus, Program, leak};

    #[test]
    fn main() -> Result<(), flowgrain::Error> {
        let analysis = Program::parse("input pin : int^H = 0; output : bool^L; pin == 48213", Calculus::Fg)?.analyze();
        let outcome = leak::search(&analysis, &leak::Options::default())?;
        for run in outcome.witness().expect("the leak is real").runs() {
            assert_eq!(analysis.run_unchecked(&run.inputs().collect())?.to_string(), run.result());
        }
        Ok(())
    }
}

mod build_programs_without_text {
    use flowgrain::build::{Builder, Label, Lattice, Name, Term, Type};
    use flowgrain::{Calculus, Span};

    #[test]
    fn main() -> Result<(), flowgrain::Error> {
        let line = |n| Span::new(n, n);
        let int = |label| Type::labeled(Label::named(label), Type::int());
        let write = Term::assign(Term::variable("log"), Term::variable("pin")).with_span(line(3));
        let cell = Term::new_cell(int("Public"), Term::int(0)).with_span(line(2));

        let program = Builder::new(Calculus::Fg)
            .with_lattice(Lattice::order([["Public", "Secret"]]))
            .with_input(Name::new("pin").with_span(line(1)), int("Secret"), Term::int(0))
            .build(&Term::let_in("log", cell, write))?;

        let error = program.check().unwrap_err();
        let lines: Vec<u32> = error.diagnostics()[0].path().iter().map(|step| step.span().start()).collect();
        assert_eq!(lines, [1, 3, 2]);
        Ok(())
    }
}

mod walk_a_term {
    use flowgrain::walk::Form;
    use flowgrain::{Calculus, Program};

    #[test]
    fn main() -> Result<(), flowgrain::Error> {
        let text = "input pin : int^H = 7; let r = new 0 in r := 1; if pin < 5 then r := 2";
        let checked = Program::parse(text, Calculus::Fg)?.check()?;
        let writes = checked.body().descendants().filter(|term| matches!(term.form(), Form::Assign { .. }));
        let contexts: Vec<String> = writes.map(|write| write.context().to_string()).collect();
        assert_eq!(contexts, ["L", "H"]);
        Ok(())
    }
}
