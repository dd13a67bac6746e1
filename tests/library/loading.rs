//! Programs of several files.

use std::cell::RefCell;

use flowgrain::load::{Loader, Origin, Texts};
use flowgrain::{Calculus, Error, Kind, Limits, Program, Source};

fn load(text: &str, loader: &dyn Loader) -> Result<Program, Error> {
    Program::load(&Source::new("main.fg", text), Calculus::Fg, &Limits::default(), loader)
}

#[test]
fn an_import_needs_a_loader_that_has_it() {
    let text = r#"import "a.fg" as A; def main = 1"#;
    for loaded in [Program::parse(text, Calculus::Fg), load(text, &Texts::new())] {
        assert_eq!(loaded.and_then(Program::check).unwrap_err().kind(), Kind::Io);
    }
}

#[test]
fn each_file_is_read_once() {
    struct Counting(Texts, RefCell<Vec<String>>);

    impl Loader for Counting {
        fn find(&self, importer: &Origin, path: &str) -> Result<Origin, Error> {
            self.0.find(importer, path)
        }

        fn read(&self, file: &Origin) -> Result<Source, Error> {
            self.1.borrow_mut().push(file.name().replace('\\', "/"));
            self.0.read(file)
        }
    }

    let texts =
        Texts::new().with("lib/a.fg", r#"import "../b.fg" as B; export def a = B.b"#).with("b.fg", "export def b = 2");
    let loader = Counting(texts, RefCell::default());
    let program = load(r#"import "lib/a.fg" as A; import "./b.fg" as B; def main = A.a + B.b"#, &loader).unwrap();
    assert_eq!(program.check().unwrap().run().unwrap().to_string(), "4");
    assert_eq!(loader.1.into_inner(), ["lib/a.fg", "b.fg"]);
}

#[test]
fn a_span_is_located_in_its_file_even_after_translation() {
    let texts = Texts::new().with("a.fg", "\nexport def check n = assert (n > 0)");
    let checked = load(r#"import "a.fg" as A; def main = A.check 0"#, &texts).unwrap().check().unwrap();
    let again = Program::from(&checked).check().unwrap();
    for program in [checked.translate(Calculus::Cg).unwrap(), again, checked] {
        let stop = program.run().unwrap_err();
        let (file, span) = stop.source_text().unwrap().locate(stop.diagnostics()[0].span()).unwrap();
        assert!(file.text()[span.start() as usize..].starts_with("assert"));
        assert!(stop.kind() == Kind::Stop && stop.to_string().starts_with("a.fg:2:22: "), "{stop}");
    }
}
