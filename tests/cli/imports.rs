//! Programs of several files, and libraries.

use serde_json::json;

use crate::sandbox::Sandbox;

const COUNTER: &str = "export def count = new 0\n";
const LOG: &str = "export def log = new<int^L> 0\nexport def note n =\n  log := n + 1\n";
const LEAKS: &str = "import \"lib/log.fg\" as Log;\ninput pin : int^H = 7;\ndef main = Log.note pin\n";

#[test]
fn a_path_is_relative_to_the_file_that_has_it() {
    let sandbox = Sandbox::new()
        .with("app/main.fg", r#"import "lib/a.fg" as A; def main = A.a"#)
        .with("app/lib/a.fg", r#"import "../../b.fg" as B; export def a = B.b + 1"#)
        .with("b.fg", "export def b = 41");
    assert_eq!(sandbox.run("run app/main.fg").ok(), "42\n");
    assert_eq!(sandbox.run_in("app/lib", "run ../main.fg").ok(), "42\n");
    assert_eq!(sandbox.feed("run - --calculus fg", r#"import "b.fg" as B; def main = B.b"#).ok(), "41\n");
}

#[cfg(unix)]
#[test]
fn a_file_is_one_however_it_is_named() {
    let sandbox = Sandbox::new().with("lib/counter.fg", COUNTER);
    sandbox.shell("ln -s lib alias && ln -s lib/counter.fg soft.fg && ln lib/counter.fg hard.fg").ok();
    sandbox.shell("cp hard.fg copy.fg").ok();
    let absolute = sandbox.path("lib/counter.fg").display().to_string();
    for other in ["./lib/../lib/counter.fg", "alias/counter.fg", "soft.fg", "hard.fg", &absolute, "copy.fg"] {
        let text = format!(r#"import "lib/counter.fg" as A; import "{other}" as B; def main = A.count := 5; !B.count"#);
        let value = sandbox.feed("run - --calculus fg", &text).ok();
        assert_eq!(value, if other == "copy.fg" { "0\n" } else { "5\n" }, "{other}");
    }
}

#[cfg(unix)]
#[test]
fn an_import_that_cannot_be_loaded_is_an_error_at_its_line() {
    let sandbox =
        Sandbox::new().with("folder.fg/a", "").with("latin.fg", b"// caf\xe9").with("long.fg", " ".repeat(999));
    sandbox.shell("mkfifo pipe.fg && ln -s loop.fg loop.fg && ln -s main.fg same.fg").ok();
    let cases = [
        ("none.fg", 2, "cannot read `none.fg`"),
        ("folder.fg", 2, "is a folder"),
        ("pipe.fg", 2, "is a pipe"),
        ("loop.fg", 2, "cannot read `loop.fg`"),
        ("latin.fg", 2, "latin.fg:1:7"),
        ("long.fg", 3, "--max-bytes"),
        ("same.fg", 1, "E0104"),
    ];
    for (path, code, words) in cases {
        std::fs::write(sandbox.path("main.fg"), format!("\nimport \"{path}\" as A;\ndef main = 1\n")).unwrap();
        let ran = sandbox.run("check main.fg --max-bytes 500");
        ran.fails(code, words);
        ran.fails(code, "--> main.fg:2:");
    }
}

#[test]
fn a_flow_is_drawn_across_files() {
    let ran = Sandbox::new().with("main.fg", LEAKS).with("lib/log.fg", LOG).run("check main.fg");
    assert_eq!(ran.code, 1);
    insta::assert_snapshot!(ran.err.replace('\\', "/"));
}

#[test]
fn json_names_the_file_of_every_place() {
    let sandbox = Sandbox::new().with("main.fg", LEAKS).with("lib/log.fg", LOG);
    let error = sandbox.run("check --json main.fg").json(1)[0]["diagnostics"][0].take();
    let path = error["path"].as_array().unwrap();
    let steps: Vec<_> =
        path.iter().map(|step| (step["file"].as_str().unwrap().replace('\\', "/"), &step["line"])).collect();
    assert_eq!(steps[0], ("main.fg".to_owned(), &json!(2)));
    assert!(steps.contains(&("lib/log.fg".to_owned(), &json!(3))), "{error}");

    let sandbox = sandbox.with("lib/log.fg", "// \u{202e}\nexport def note = )");
    let record = sandbox.run("check --json main.fg").json(1).remove(0);
    for (list, line) in [("warnings", 1), ("diagnostics", 2)] {
        let first = &record[list][0];
        assert!(first["file"].as_str().unwrap().ends_with("log.fg") && first["line"] == line, "{record}");
    }
    assert_eq!(sandbox.feed("check --json - --calculus fg", "x").json(1)[0]["diagnostics"][0]["file"], "-");
}

#[test]
fn output_never_replaces_an_import() {
    let sandbox = Sandbox::new().with("main.fg", r#"import "lib.fg" as A; def main = 1"#).with("lib.fg", COUNTER);
    for command in ["translate --to cg", "derive", "report"] {
        sandbox.run(&format!("{command} main.fg -o ./lib.fg")).fails(2, "imports");
    }
    let sandbox = sandbox.with("main.fg", r#"import "lib.fg" as A; def main = )"#);
    sandbox.run("report main.fg -o lib.fg").fails(2, "write over a program");
    assert_eq!(sandbox.read("lib.fg"), COUNTER);
}

#[test]
fn fmt_reads_no_import() {
    let sandbox = Sandbox::new().with("main.fg", "import  \"none.fg\" as A;\ndef main=A.x");
    sandbox.run("fmt main.fg").ok();
    assert!(sandbox.read("main.fg").contains("def main = A.x"));
}

#[test]
fn a_library_shows_its_exports_and_does_not_run() {
    let library = "def hidden = 1\nexport def pair = (hidden, true)\nexport def secret : int^H = 2\n";
    let sandbox = Sandbox::new().with("lib.fg", library).with("bare.cg", "data t = A;");
    assert_eq!(sandbox.run("check lib.fg").ok(), "pair : int * bool\nsecret : int^H\n");
    assert_eq!(
        sandbox.run("check bare.cg lib.fg").ok(),
        "bare.cg: a library that exports no definition\nlib.fg: pair : int * bool\nlib.fg: secret : int^H\n"
    );
    let record = sandbox.run("check --json lib.fg").json(0).remove(0);
    assert_eq!((&record["type"], &record["exports"][1]), (&json!(null), &json!({"name": "secret", "type": "int^H"})));
    assert!(sandbox.run("verify lib.fg").ok().contains("nothing to run"));
    for flag in ["", "--unchecked"] {
        sandbox.run(&format!("run lib.fg {flag}")).fails(2, "is a library");
    }
}

#[cfg(unix)]
#[test]
fn a_thousand_files_need_no_thousand_descriptors() {
    let link = |n: usize| format!("import \"{}.fg\" as Next; export def n = Next.n + 1", n + 1);
    let sandbox = (1..1000).fold(Sandbox::new(), |sandbox, n| sandbox.with(&format!("{n}.fg"), link(n)));
    let sandbox = sandbox.with("1000.fg", "export def n = 1").with("0.fg", link(0) + " def main = n");
    assert_eq!(sandbox.shell("ulimit -n 64; flowgrain run 0.fg").ok(), "1001\n");
}
