//! `test`.

use crate::sandbox::{ACCEPTED, LEAKY, Ran, Sandbox};

const STOPS: &str = "input n : int = 0; output log : int; log 1; log 2; assert (n > 0); [1; n]";

fn test(header: &str, program: &str) -> Ran {
    // The program is on line 4, whatever the header's length.
    let lines = header.lines().map(|line| format!("// {line}")).chain(std::iter::repeat(String::new())).take(3);
    let text: String = lines.map(|line| line + "\n").collect();
    Sandbox::new().with("case.fg", text + program).run("test case.fg")
}

#[test]
fn each_key_passes_when_it_is_right_and_fails_when_it_is_wrong() {
    let same = "fun 'a 'b (x : int^('a \\/ 'b)) -> x";
    for (right, wrong, words, program) in [
        ("expect: accept", "expect: reject flow", "the verdict is `accept`", ACCEPTED),
        ("expect: reject flow", "expect: reject type", "error[E0301]", LEAKY),
        ("type: (int^(L \\/ top))", "type: int", "-int\n  +int^H", ACCEPTED),
        (
            "type: forall 'x 'y. int^('y \\/ 'x) -> int^('x \\/ 'y)",
            "type: forall 'x 'y. int^'x -> int^'x",
            "type differs",
            same,
        ),
        ("value: 14", "value: 15", "-15\n  +14", ACCEPTED),
        ("value: false", "stops: 6", "does not stop", LEAKY),
        ("warns: 4", "warns: 5", "no warning on line 5", STOPS),
        ("out: log: 1\nout: log: 2\nstops: 4", "out: log: 1\nstops: 4", "+log: 2", STOPS),
        ("out: log: 1\nout: log: 2\nstops: 4", "out: log: 1\nout: log: 2\nstops: 3", "does not blame line 3", STOPS),
        ("out: log: 1\nout: log: 2\nstops: 4", "out: log: 1\nout: log: 2", "has no result", STOPS),
        ("leak: yes", "leak: no", "pin=48213", LEAKY),
        ("flow: leak", "flow: proved", "the flow is `leak`", LEAKY),
        ("checks: fails 4", "checks: proved", "not every check", STOPS),
        ("witness: pin=1 / pin=48213", "witness: pin=1 / pin=2", "show no leak", LEAKY),
        ("failing: n=-1", "failing: n=1", "does not stop", STOPS),
        ("expect: reject scope", "expect: reject scope\nvalue: 1", "needs a program that is accepted", "nope"),
    ] {
        assert_eq!(test(right, program).ok(), "1 passed, 0 failed\n", "{right}");
        let ran = test(wrong, program);
        assert!(
            ran.code == 1 && ran.out.contains(words) && ran.out.ends_with("0 passed, 1 failed\n"),
            "{wrong}: {ran:#?}"
        );
    }
}

#[test]
fn a_header_that_would_test_nothing_fails() {
    for (line, words) in [
        ("vaule: 14", "did you mean `value`?"),
        ("Value: 14", "did you mean `value`?"),
        ("result: 14", "`result` is not a key"),
        ("value 14", "needs a colon"),
        ("value:", "takes a value"),
        ("leak: maybe", "`yes` or `no`"),
        ("stops: soon", "the number of a line"),
        ("witness: pin=1", "two runs"),
        ("expect: accept", "an earlier line"),
    ] {
        let ran = test(&format!("expect: accept\n{line}"), ACCEPTED);
        assert!(ran.code == 1 && ran.err.contains(words) && ran.err.contains("case.fg:2:1"), "{line}: {ran:#?}");
    }
    assert!(test("expect: accept", "1\n// value: 2").err.contains("must come before the program"));
    test("Note: see https://example.org\ntype checking is quick.\nexpect: accept", "1").ok();

    test("expect: accept\nvalue `x` is out of reach, and\nsecret: nothing reads it", "1").ok();

    let sandbox = Sandbox::new().with("only/helper.fg", "export def one = 1");
    assert!(matches!(sandbox.run("test ok.fg"), Ran { code: 1, out, .. } if out.contains("it expects nothing")));
    assert!(matches!(sandbox.run("test only"), Ran { code: 2, err, .. } if err.contains("nothing was tested")));
}

#[test]
fn a_folder_with_a_main_is_one_case_and_failures_come_in_order() {
    let sandbox = Sandbox::new()
        .with("cases/app/main.fg", "// value: 1\nimport \"lib/one.fg\" as One; One.one")
        .with("cases/app/lib/one.fg", "export def one = 1")
        .with("cases/app/unused.fg", "nonsense");
    let sandbox =
        (10..30).fold(sandbox, |sandbox, n| sandbox.with(&format!("cases/{n}.fg"), format!("// value: 0\n{n}")));
    let ran = sandbox.run("test cases");
    let failed: Vec<&str> = ran.out.lines().filter(|line| line.starts_with("FAILED")).collect();
    assert!(ran.code == 1 && failed.is_sorted() && ran.out.ends_with("1 passed, 20 failed\n"), "{ran:#?}");
}

#[test]
fn snapshots_are_written_only_by_update_and_then_held() {
    let sandbox = Sandbox::new();
    let missing = sandbox.run("test --snapshots ok.fg");
    assert!(missing.code == 1 && missing.out.contains("ok.fg.cg.snap: there is no such") && sandbox.file_count() == 2);
    assert!(sandbox.run("test --snapshots --update ok.fg").ok().contains("wrote ok.fg.slio.snap"));
    assert_eq!(sandbox.read("ok.fg.cg.snap"), sandbox.run("translate --to cg ok.fg").ok());

    let with_crlf = sandbox.read("ok.fg.cg.snap").replace('\n', "\r\n");
    let sandbox = sandbox.with("ok.fg.cg.snap", with_crlf);
    assert_eq!(sandbox.run("test --snapshots ok.fg").ok(), "1 passed, 0 failed\n");
    let sandbox = sandbox.with("ok.fg", ACCEPTED.replace('7', "8"));
    let changed = sandbox.run("test --snapshots --to cg ok.fg");
    assert!(
        changed.code == 1 && changed.out.contains("-input pin : Labeled H int = 7;\n  +input pin : Labeled H int = 8;")
    );

    let sandbox = sandbox.with("ok.fg", "// expect: reject scope\nnope");
    assert_eq!(sandbox.run("test --snapshots ok.fg").code, 1);
    sandbox.run("test --update ok.fg").ok();
    assert_eq!(sandbox.file_count(), 2);
}

#[cfg(unix)]
#[test]
fn an_update_that_fails_changes_no_file() {
    let sandbox = Sandbox::new().with("ok.fg.cg.snap", "old").with("wrong.fg", "// value: 2\n1");
    assert_eq!((sandbox.run("test --update ok.fg wrong.fg").code, sandbox.file_count()), (1, 4));
    let ran = sandbox.shell("echo old > ok.fg.slio.snap; chmod a-w ok.fg.slio.snap; flowgrain test --update ok.fg");
    assert!(ran.code == 2 && ran.err.contains("read-only"), "{ran:#?}");
    assert_eq!((sandbox.read("ok.fg.cg.snap").as_str(), sandbox.file_count()), ("old", 5));
}
