//! `audit`: its JSON, its exit codes and its warnings.

use serde_json::json;

use crate::sandbox::Sandbox;

const LOGIN: &str = "input pin : int^H = 7;\ninput guess : int = 1;\noutput screen : bool;\n\
    declassify is_pin (n : int) : bool = n == pin\ndef main = screen (is_pin guess); guess\n";

#[test]
fn json_has_the_flows_and_the_releases() {
    let record = Sandbox::new().with("a.fg", LOGIN).run("audit --json a.fg").json(0).remove(0);
    let flows = json!([
        { "from": "pin", "to": "screen", "direct": false, "through": ["is_pin"] },
        { "from": "guess", "to": "screen", "direct": false, "through": ["is_pin"] },
        { "from": "guess", "to": null, "direct": true, "through": [] },
    ]);
    let caller = json!({ "name": "main", "file": "a.fg", "line": 5, "column": 20, "end_line": 5, "end_column": 32 });
    let releases = json!([{
        "kind": "declassify", "name": "is_pin", "type": "int -> bool",
        "file": "a.fg", "line": 4, "column": 12, "end_line": 4, "end_column": 18,
        "callers": [caller], "reads": ["pin", "guess"], "decided_by": [],
    }]);
    assert_eq!([&record["ok"], &record["flows"], &record["releases"]], [&json!(true), &flows, &releases]);
}

#[test]
fn a_program_with_flow_errors_is_audited_and_still_fails() {
    let ran = Sandbox::new().run("audit leak.fg");
    assert!(ran.code == 1 && ran.err.contains("E0301"), "{ran:#?}");
    assert!(ran.out.starts_with("rejected") && ran.out.contains("from pin  directly"), "{ran:#?}");
    let record = Sandbox::new().run("audit --json leak.fg").json(1).remove(0);
    assert_eq!([&record["ok"], &record["flows"][0]["from"]], [&json!(false), &json!("pin")]);
}

#[test]
fn without_an_audit_there_is_no_list_of_flows() {
    let sandbox = Sandbox::new().with("bad.fg", "1 + true").with("library.fg", "export def one = 1");
    for (file, code, words) in [("bad.fg", 1, "E0201"), ("library.fg", 2, "is a library"), ("none.fg", 2, "E0501")] {
        sandbox.run(&format!("audit {file}")).fails(code, words);
        assert!(sandbox.run(&format!("audit --json {file}")).json(code)[0]["flows"].is_null());
    }
}

#[test]
fn its_warnings_can_be_denied() {
    let sandbox = Sandbox::new().with("a.fg", LOGIN.replace("is_pin guess", "true"));
    sandbox.run("check --deny-warnings a.fg").ok();
    for (flag, code) in [("", 0), ("--deny-warnings", 1)] {
        let ran = sandbox.run(&format!("audit {flag} a.fg"));
        assert!(ran.code == code && ran.err.contains("warning[W0301]") && ran.out.contains("nothing"), "{ran:#?}");
        let record = sandbox.run(&format!("audit --json {flag} a.fg")).json(code).remove(0);
        assert_eq!([&record["ok"], &record["warnings"][0]["code"]], [&json!(code == 0), &json!("W0301")]);
    }
}
