//! Warnings reach the user through every command that reads a program.

use crate::sandbox::{LEAKY, Sandbox};

const WARNED: &str = "[1; 2; 3]\n";
const COMMANDS: [&str; 15] = [
    "check",
    "check --explicit",
    "run",
    "run --unchecked",
    "elaborate",
    "translate --to cg",
    "verify",
    "leak",
    "prove",
    "run --prove",
    "audit",
    "derive",
    "report -o -",
    "fmt",
    "fmt --check",
];

#[test]
fn they_change_the_exit_code_only_when_denied() {
    for calculus in ["fg", "fgm", "slio", "cg"] {
        let sandbox = Sandbox::new().with(&format!("a.{calculus}"), "// \u{202e}\n1\n").with("quiet.fg", "1\n");
        for command in COMMANDS {
            let allowed = sandbox.run(&format!("{command} a.{calculus}"));
            assert!(allowed.code == 0 && allowed.err.starts_with("warning[W0001]"), "{command}: {allowed:?}");
            let denied = sandbox.run(&format!("{command} a.{calculus} --deny-warnings"));
            assert_eq!((denied.code, &denied.out), (1, &allowed.out), "{command}");
            assert!(denied.err.strip_prefix(&allowed.err).unwrap().contains("--deny-warnings"), "{denied:?}");
            sandbox.run(&format!("{command} quiet.fg --deny-warnings")).ok();
        }
    }
}

#[test]
fn they_come_before_any_errors() {
    for (text, code) in [(LEAKY, "E0301"), ("nope", "E0101"), ("let", "E0001"), ("lattice { A < B < A }; 1", "E0051")] {
        let sandbox = Sandbox::new().with("a.fg", format!("// \u{2028}output : int^L;\n{text}"));
        for command in COMMANDS {
            let ran = sandbox.run(&format!("{command} a.fg"));
            assert!(ran.err.starts_with("warning[W0002]"), "{command}: {ran:?}");
            assert_eq!(ran.err.matches("warning[").count(), 1, "{command}: {ran:?}");
        }
        sandbox.run("check a.fg").fails(1, code);
    }
}

#[test]
fn json_lists_them_in_the_shape_of_diagnostics() {
    let sandbox = Sandbox::new().with("a.fg", WARNED);
    let fields = |object: &serde_json::Value| object.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    let error = sandbox.run("check --json leak.fg").json(1)[0]["diagnostics"][0].take();
    for command in ["check", "verify", "leak", "prove", "audit"] {
        let record = sandbox.run(&format!("{command} --json a.fg")).json(0).remove(0);
        let warning = &record["warnings"][0];
        assert_eq!((warning["code"].as_str(), fields(warning)), (Some("W0003"), fields(&error)));
        assert!(record["diagnostics"] == serde_json::json!([]) && record["ok"] != false, "{record}");

        let denied = sandbox.run(&format!("{command} --json a.fg --deny-warnings")).json(1).remove(0);
        assert!(denied["warnings"] == record["warnings"] && denied["ok"] != true, "{denied}");
    }
}

#[test]
fn a_denied_warning_leaves_files_alone_and_lowers_no_exit_code() {
    let sandbox = Sandbox::new().with("a.fg", "[1;2]").with("out", "old");
    for call in ["fmt a.fg", "translate a.fg --to cg -o out", "derive a.fg -o out"] {
        sandbox.run(&format!("{call} --deny-warnings")).fails(1, "W0003");
    }
    assert_eq!([sandbox.read("a.fg"), sandbox.read("out")], ["[1;2]", "old"]);
    sandbox.run("run a.fg --input x=1 --deny-warnings").fails(2, "W0003");
}

#[test]
fn many_are_counted_and_not_all_drawn() {
    let ran = Sandbox::new().with("a.fg", "([1; 2], [3; 4], [5; 6])").run("check a.fg --max-errors 1");
    assert!(ran.err.ends_with("... and 2 more, of 3 warnings in all\n"), "{ran:?}");
}

#[test]
fn an_invisible_character_is_spelled_out_where_it_is_marked() {
    let ran = Sandbox::new().with("a.fg", "/* é *\u{200b}/ */ 1").run("check a.fg");
    assert!(ran.err.contains("1 | /* é *\\u{200b}/ */ 1\n  |      ^^^^^^^^^^\n"), "{}", ran.err);
}
