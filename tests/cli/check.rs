//! `check`: its results, exit codes, JSON and ways of naming a program.

use serde_json::json;

use crate::sandbox::{ACCEPTED, LEAKY, Sandbox};

#[test]
fn one_file_gets_its_type_alone() {
    assert_eq!(Sandbox::new().run("check ok.fg").ok(), "int^H\n");
}

#[test]
fn a_flow_error_ends_with_the_command_that_proves_it() {
    let ran = Sandbox::new().with("a b.txt", LEAKY).run("check 'a b.txt' --calculus fg");
    ran.fails(1, "error[E0301]");
    assert!(ran.err.lines().last().unwrap().starts_with("help: `flowgrain leak 'a b.txt' --calculus fg`"), "{ran:?}");
    assert!(!Sandbox::new().with("a.fg", "1 + true").run("check a.fg").err.contains("leak"));
}

#[test]
fn several_files_each_get_a_result_and_the_highest_code() {
    let sandbox = Sandbox::new().with("deep.fg", "((((((((1))))))))");
    let ran = sandbox.run("check leak.fg deep.fg none.fg ok.fg --max-nesting 4");
    assert_eq!(ran.out, "leak.fg: rejected\ndeep.fg: no verdict\nnone.fg: not read\nok.fg: int^H\n");
    assert_eq!(ran.code, 3);
    assert_eq!(sandbox.run("check none.fg leak.fg").code, 2);
    assert_eq!(sandbox.run("check leak.fg ok.fg").code, 1);
}

#[test]
fn explicit_infers_nothing() {
    let sandbox = Sandbox::new();
    sandbox.run("check --explicit ok.fg").fails(1, "E0202");
    let elaborated = sandbox.run("elaborate ok.fg").ok();
    assert_eq!(sandbox.feed("check --explicit --calculus fg -", &elaborated).ok(), "int^H\n");
}

#[test]
fn json_has_a_line_for_each_file() {
    let records = Sandbox::new().run("check --json ok.fg leak.fg none.cg").json(2);
    let accepted =
        json!({"file": "ok.fg", "calculus": "fg", "ok": true, "type": "int^H", "diagnostics": [], "warnings": []});
    assert_eq!(records[0], accepted);
    assert_eq!((&records[1]["ok"], &records[1]["type"]), (&json!(false), &json!(null)));
    let flow = &records[1]["diagnostics"][0];
    assert_eq!([&flow["code"], &flow["kind"]], ["E0301", "flow"]);
    assert_eq!([&flow["line"], &flow["column"]], [3, 1]);
    let path = flow["path"].as_array().unwrap();
    assert_eq!([&path[0]["line"], &path[path.len() - 1]["line"]], [1, 2]);
    assert!(path[0]["message"].as_str().unwrap().contains("pin"));
    assert_eq!([&records[2]["calculus"], &records[2]["diagnostics"][0]["kind"]], ["cg", "io"]);
}

#[test]
fn json_reports_errors_by_kind_and_counts_characters() {
    let text = "input h : int^H = 1;\nlet r = new<int^L> 0 in r := h;\n(1 + true, \"é€😀\", nope)";
    let records = Sandbox::new().with("a.fg", text).run("check --json a.fg").json(1);
    let errors = records[0]["diagnostics"].as_array().unwrap();
    assert_eq!(errors.iter().map(|error| &error["kind"]).collect::<Vec<_>>()[..2], ["scope", "type"]);
    assert_eq!([&errors[0]["line"], &errors[0]["column"], &errors[0]["end_column"]], [3, 19, 23]);
}

#[test]
fn the_calculus_comes_from_the_flag_or_the_extension() {
    let sandbox = Sandbox::new().with("a.txt", "ret 1").with("b.fg", "ret 1").with("Ünï códe 値.CG", "ret 1");
    sandbox.run("check a.txt").fails(2, "--calculus");
    sandbox.feed("check -", "1").fails(2, "--calculus");
    sandbox.run("check b.fg").fails(1, "E0005");
    for arguments in ["check a.txt --calculus cg", "check b.fg --calculus CG", "check 'Ünï códe 値.CG'"] {
        assert_eq!(sandbox.run(arguments).ok(), "C H L int\n");
    }
    sandbox.feed("check --calculus fg -", "1 +").fails(1, "<stdin>:1:");
    assert_eq!(sandbox.feed("check --calculus fg - -", "1").code, 2);
}

#[test]
fn files_are_read_as_people_save_them() {
    let utf16: Vec<u8> = format!("\u{feff}{LEAKY}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let clean = Sandbox::new().run("check leak.fg").err;
    let ends = |end| LEAKY.replace('\n', end).into_bytes();
    for bytes in [utf16, ends("\r\n"), ends("\r"), format!("\u{feff}{}", LEAKY.trim_end()).into_bytes()] {
        assert_eq!(Sandbox::new().with("leak.fg", bytes).run("check leak.fg").err, clean);
    }
    Sandbox::new().with("a.fg", b"1 +\n\"caf\xe9\"").run("check a.fg").fails(2, "a.fg:2:5");
    Sandbox::new().with("a.fg", "").run("check a.fg").fails(1, "E0006");
}

#[test]
fn reading_stops_at_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.run("check ok.fg --max-bytes 10").fails(3, "--max-bytes");
    sandbox.feed("check - --calculus fg --max-bytes 10", ACCEPTED).fails(3, "--max-bytes");
    sandbox.run(&format!("check ok.fg --max-bytes {}", ACCEPTED.len())).ok();
}

#[test]
fn a_type_too_large_to_print_is_no_verdict() {
    let sandbox = Sandbox::new().with("a.fg", format!("let x = 1 in {} x", "let x = (x, x) in ".repeat(60)));
    sandbox.run("check a.fg").fails(3, "E0401");
    assert_eq!(sandbox.run("check --json a.fg").json(3)[0]["diagnostics"][0]["kind"], "limit");
}

#[test]
fn a_users_text_cannot_steer_the_terminal() {
    let name = if cfg!(unix) { "a\x1b[2J\u{202e}\u{9b}.fg" } else { "a\u{202e}.fg" };
    let text = "input h : string^H = \"\"; output : string^L;\n/* \x1b]0;x\x07 \u{202e}\u{85} */ h ++ \"\\u001b\u{202e}\\u009b\"";
    let sandbox = Sandbox::new().with(name, text);
    for command in
        ["check ok.fg", "check --json", "verify", "leak", "leak --json", "run --unchecked", "explain", "fmt --check"]
    {
        let ran = sandbox.run(&format!("{command} '{name}'"));
        let all = ran.out + &ran.err;
        assert!(
            !all.is_empty() && !all.contains(['\x1b', '\x07', '\u{202e}', '\u{85}', '\u{9b}']),
            "{command}: {all:?}"
        );
    }
    assert_eq!(sandbox.run(&format!("check --json '{name}'")).json(1)[0]["file"], name);
}

#[cfg(target_os = "linux")]
#[test]
fn suggested_commands_run_whatever_the_name_of_the_file() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let names: [&[u8]; 6] = [b"caf\xe9.fg", b"a\x1b[2J\t1.fg", b"-\xff%s\\.fg", b"a\nb.fg", b"ends\n\n", b"<stdin>"];
    for name in names.map(OsStr::from_bytes) {
        let sandbox = Sandbox::new().with("only/file", LEAKY);
        std::fs::rename(sandbox.path("only/file"), sandbox.path("only").join(name)).unwrap();
        let run = |command: &str| sandbox.shell(&format!("cd only && {command}"));
        let rejected = run("flowgrain check --calculus fg -- *");
        let witness = run(rejected.err.lines().last().unwrap().split('`').nth(1).unwrap());
        let replays = witness.out.lines().filter(|line| line.contains("flowgrain run"));
        let mut results: Vec<String> = replays.map(|command| run(command).ok()).collect();
        results.sort();
        assert_eq!(results, ["false\n", "true\n"], "{name:?}: {witness:?}");
    }
}
