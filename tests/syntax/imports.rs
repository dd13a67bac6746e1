//! Programs of several files, with a loader that reads from memory.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::{Calculus, Span};
use flowgrain_syntax::source::{Loader, Origin, Source};
use flowgrain_syntax::{self as syntax, Parsed, Unparsed};

use crate::{errors, printed};

/// Files by name. A path may start with any number of `./`.
struct Memory {
    files: HashMap<String, String>,
    reads: RefCell<Vec<String>>,
}

fn origin(name: &str) -> Origin {
    Origin { identity: name.into(), name: name.to_owned() }
}

impl Loader for Memory {
    fn find(&self, _: &Origin, path: &str) -> Result<Origin, Diagnostic> {
        let name = path.trim_start_matches("./");
        let missing = || Diagnostic::new(Code::Unreadable, Span::default(), "no such file");
        self.files.contains_key(name).then(|| origin(name)).ok_or_else(missing)
    }

    fn read(&self, file: &Origin) -> Result<Arc<Source>, Diagnostic> {
        self.reads.borrow_mut().push(file.name.clone());
        Ok(Arc::new(Source::new(&self.files[&file.name])))
    }
}

/// Reads the first of the files, and gives the names of those that were loaded too.
fn read_within(files: &[(&str, &str)], limits: &Limits) -> (Result<Parsed, Box<Unparsed>>, Vec<String>) {
    let owned = files.iter().map(|&(name, text)| (name.to_owned(), text.to_owned()));
    let (loader, (name, text)) = (Memory { files: owned.collect(), reads: RefCell::default() }, files[0]);
    let calculus = Calculus::from_extension(name.rsplit('.').next().unwrap()).unwrap();
    (syntax::read(origin(name), Arc::new(Source::new(text)), calculus, limits, Some(&loader)), loader.reads.take())
}

fn read(files: &[(&str, &str)]) -> Parsed {
    let parsed = read_within(files, &Limits::default()).0.unwrap();
    assert_eq!(parsed.errors, []);
    parsed
}

/// The code, the file and the text of the first error.
fn first_error(files: &[(&str, &str)]) -> (Code, String, String) {
    let (error, sources) = match read_within(files, &Limits::default()).0 {
        Ok(parsed) => (parsed.errors.first().unwrap_or_else(|| panic!("{files:?}")).clone(), parsed.sources),
        Err(unparsed) => (unparsed.error, unparsed.sources),
    };
    let file = sources.file(error.span()).unwrap().0.origin.name.clone();
    (error.code(), file, sources.text(error.span()).unwrap().to_owned())
}

#[test]
fn a_file_is_loaded_once_and_its_values_come_first() {
    let files = [
        ("main.fg", "def own = 4 import \"a.fg\" as A; import \"b.fgm\" as B; def main = A.a + B.b"),
        ("a.fg", "import \"c.fg\" as C; export def a = C.c"),
        ("b.fgm", "import \"./c.fg\" as Same; export def b = Same.c"),
        ("c.fg", "export def c = 1"),
    ];
    let (parsed, loaded) = read_within(&files, &Limits::default());
    assert_eq!(loaded, ["a.fg", "c.fg", "b.fgm"]);
    let parsed = parsed.unwrap();
    assert_eq!(printed(&parsed.program), "let c = 1 in\nlet a = c in\nlet b = c in\nlet own = 4 in\na + b\n");
    assert_eq!(parsed.definitions, 4);
}

#[test]
fn a_bad_import_is_an_error_at_its_path() {
    for (root, other, code, file, text) in [
        ("import \"none.fg\" as A; 1", "", Code::Unreadable, "main.fg", "\"none.fg\""),
        ("import \"./main.fg\" as A; 1", "", Code::ImportCycle, "main.fg", "\"./main.fg\""),
        ("import \"a.fg\" as A; 1", "import \"main.fg\" as M;", Code::ImportCycle, "a.fg", "\"main.fg\""),
        ("import \"b.cg\" as B; 1", "", Code::OtherFamily, "main.fg", "\"b.cg\""),
        ("import \"a.fg\" as A; import \"a.fg\" as A; 1", "def x = 1", Code::Redeclared, "main.fg", "A"),
    ] {
        let files = [("main.fg", root), ("a.fg", other), ("b.cg", "def x = 1")];
        assert_eq!(first_error(&files), (code, file.to_owned(), text.to_owned()));
    }
    assert_eq!(errors(Calculus::Fg, "import \"a.fg\" as A; 1")[0].code(), Code::Unreadable);
}

#[test]
fn an_imported_file_has_no_policy_and_its_errors_are_in_it() {
    for (other, code, text) in [
        ("input x : int = 1;", Code::PolicyInImport, "input x : int = 1;"),
        ("output : int;", Code::PolicyInImport, "output : int;"),
        ("export def main = 1", Code::PolicyInImport, "main"),
        ("type t = int; 1", Code::PolicyInImport, "1"),
        ("lattice { H < L }; def x = 1", Code::OtherLattice, "lattice { H < L };"),
        ("def x = (1 in", Code::Unexpected, "in"),
        ("def x = ret 1", Code::WrongCalculus, "ret"),
        ("def x = \"\\q\"", Code::BadLiteral, "\\q"),
        ("def x = pin", Code::UnknownName, "pin"),
    ] {
        let files = [("main.fg", "import \"a.fg\" as A; input pin : int^H = 1; 1"), ("a.fg", other)];
        assert_eq!(first_error(&files), (code, "a.fg".to_owned(), text.to_owned()));
    }
}

#[test]
fn a_lattice_is_the_same_however_it_is_written() {
    let root = "lattice { L < A < H; L < B < H } * powerset { P, Q }; import \"a.fg\" as A; 1";
    read(&[("main.fg", root), ("a.fg", "lattice dual { H < B < L; H < A < L } * powerset { Q, P }; def x = 1")]);
    for other in ["{ L < A < B < H } * powerset { P, Q }", "{ L < A < H; L < B < H } * dual powerset { P, Q }"] {
        let files = [("main.fg", root), ("a.fg", &format!("lattice {other}; def x = 1"))];
        assert_eq!(first_error(&files).0, Code::OtherLattice);
    }
}

#[test]
fn only_exports_are_visible() {
    let library = "export data open = Open; data closed = Closed; export data <sealed> = Sealed; type alias = int; \
        export type pair a = a * a; export data seen = { x : int }; data unseen = { y : int }; export def f = 1 def g = 2";
    let with = |body: &str| format!("import \"a.fg\" as A; {body}");
    let visible = "input i : A.open = Open; fun (a : A.pair A.sealed) r -> (A.Open, A.f, r.x, { x = 1 })";
    read(&[("main.fg", &with(visible)), ("a.fg", library)]);
    for hidden in ["A.g", "A.Closed", "A.Sealed", "(1 : A.closed)", "(1 : A.alias)", "{ y = 1 }", "fun r -> r.y"] {
        assert_eq!(first_error(&[("main.fg", &with(hidden)), ("a.fg", library)]).0, Code::NotVisible, "{hidden}");
    }
    for unknown in ["f", "Open", "(1 : open)", "A.h"] {
        assert_eq!(first_error(&[("main.fg", &with(unknown)), ("a.fg", library)]).0, Code::UnknownName, "{unknown}");
    }
}

#[test]
fn an_import_hides_a_built_in_module_and_an_input_hides_nothing_inside_one() {
    let own = read(&[("main.fg", "import \"a.fg\" as String; String.length"), ("a.fg", "export def length = 1")]);
    assert_eq!(printed(&own.program), "let length = 1 in\nlength\n");
    let parsed = read(&[("main.fg", "input max : int = 1; Map.add max")]);
    let uses_input = |&&node: &&_| node == flowgrain_kernel::term::Node::Var(parsed.program.inputs[0].binder);
    assert_eq!(parsed.program.terms.nodes().iter().filter(uses_input).count(), 1);
}

#[test]
fn warnings_and_the_limit_on_bytes_cover_every_file() {
    let files = [("main.fg", "import \"a.fg\" as A; A.x"), ("a.fg", "export def x = [1; 2]")];
    let parsed = read(&files);
    assert_eq!(parsed.sources.text(parsed.warnings[0].span()), Some(";"));
    assert_eq!(parsed.sources.file(parsed.warnings[0].span()).unwrap().0.origin.name, "a.fg");
    assert_eq!(read_within(&files, &Limits::default().with_bytes(30)).0.unwrap_err().error.code(), Code::TooLarge);
}

#[test]
fn a_chain_of_a_thousand_files_is_read_on_a_small_stack() {
    let file = |n: usize| {
        let text =
            format!("import \"{}.fg\" as Next; export data r = {{ x : int }}; export def f r = Next.f r + r.x", n + 1);
        (format!("{n}.fg"), if n == 1000 { "export def f r = 0".to_owned() } else { text })
    };
    let files: Vec<_> = (0..=1000).map(file).collect();
    let parsed = read(&files.iter().map(|(name, text)| (&**name, &**text)).collect::<Vec<_>>());
    assert_eq!((parsed.definitions, parsed.sources.files().len()), (1001, 1001));
}
