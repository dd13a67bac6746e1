//! `prove` and `run --prove`: their text, their JSON and their exit codes.

use serde_json::json;

use crate::sandbox::Sandbox;

const PROVED: &str = "input pin : int^H = 7;\noutput : int;\nlet cell = new pin in\ncell := 0;\n!cell\n";
const FAILING: &str = "input n : int = 1;\nassert (n % 2 < 2);\nassert (n != 48213);\nn\n";
const UNKNOWN: &str = "input pin : int^H = 7;\noutput : unit -> int;\nfun (_ : unit) -> pin - pin\n";
const LOOPING: &str = "input n : int = 3;\nlet i = new 0 in\nwhile !i < n do i := !i + 1 done;\nassert (!i >= 0)\n";

fn sandbox() -> Sandbox {
    let files = [("proved.fg", PROVED), ("failing.fg", FAILING), ("unknown.fg", UNKNOWN), ("looping.fg", LOOPING)];
    files.into_iter().fold(Sandbox::new(), |sandbox, (name, text)| sandbox.with(name, text))
}

#[test]
fn each_answer_has_its_exit_code() {
    let sandbox = sandbox();
    let answers = [
        ("ok", "typed", 0),
        ("proved", "proved", 0),
        ("leak", "leak", 1),
        ("failing", "typed", 1),
        ("unknown", "unknown", 3),
    ];
    for (name, flow, code) in answers {
        let ran = sandbox.run(&format!("prove {name}.fg"));
        assert!(ran.code == code && ran.err.is_empty() && ran.out.starts_with(&format!("flow: {flow}")), "{ran:#?}");
        let record = sandbox.run(&format!("prove --json {name}.fg")).json(code).remove(0);
        assert_eq!(json!([record["flow"], record["ok"], record["diagnostics"]]), json!([flow, code == 0, []]));
    }
}

#[test]
fn json_has_what_each_answer_rests_on() {
    let records = sandbox().run("prove --json proved.fg leak.fg failing.fg unknown.fg looping.fg").json(1);
    let [proved, leak, failing, unknown, looping] = &records[..] else { panic!("{records:?}") };
    assert_eq!(json!([proved["cleared"][0]["code"], proved["observer"], proved["runs"]]), json!(["E0301", null, []]));
    assert!(leak["observer"] == "L" && leak["runs"][0]["seen"] != leak["runs"][1]["seen"], "{leak}");
    let checks = failing["checks"].as_array().unwrap().iter();
    let checks: Vec<_> =
        checks.map(|check| json!([check["line"], check["column"], check["verdict"], check["inputs"]])).collect();
    assert_eq!(checks, [json!([2, 1, "proved", null]), json!([3, 1, "fails", { "n": "48213" }])]);
    assert!(unknown["stuck"]["message"].as_str().unwrap().contains("function"), "{unknown}");
    assert_eq!(looping["invariants"][0]["line"], 3, "{looping}");
}

#[cfg(unix)]
#[test]
fn the_command_of_a_failure_replays_it() {
    let sandbox = sandbox().with("a b.txt", FAILING);
    let ran = sandbox.run("prove 'a b.txt' --calculus fg");
    let command = ran.out.lines().find(|line| line.trim().starts_with("flowgrain run")).expect(&ran.out);
    sandbox.shell(command).fails(1, "a b.txt:3:1");
}

#[test]
fn a_refutation_outranks_an_unknown_in_another_file() {
    let sandbox = sandbox();
    for (files, code) in
        [("ok.fg unknown.fg", 3), ("unknown.fg leak.fg", 1), ("unknown.fg leak.fg none.fg", 2), (".", 1)]
    {
        assert_eq!(sandbox.run(&format!("prove {files}")).code, code, "{files}");
    }
    let listed = sandbox.run("prove proved.fg looping.fg").ok();
    assert_eq!(listed, "proved.fg: flow proved, no checks\nlooping.fg: flow typed, 1 check proved\n");
}

#[test]
fn a_library_fails_on_the_arguments_of_an_export() {
    let sandbox = Sandbox::new().with("a.fg", "export def half (n : int) = assert (n != 6); n / 2");
    let check = sandbox.run("prove --json a.fg").json(1)[0]["checks"][0].clone();
    assert_eq!(json!([check["export"], check["inputs"]]), json!(["half", { "n": "6" }]));
    sandbox.run("run --prove a.fg").fails(2, "is a library");
}

#[test]
fn the_observer_and_the_budget_can_be_set() {
    let sandbox = sandbox();
    assert!(sandbox.run("prove leak.fg --observer H").ok().starts_with("flow: proved"));
    assert_eq!(sandbox.run("prove looping.fg --budget 1").code, 3);
    sandbox.run("prove looping.fg --budget 1G").ok();
}

#[test]
fn a_bad_call_or_program_gets_an_error() {
    let sandbox = sandbox().with("bad.fg", "1 + true");
    sandbox.run("prove leak.fg --observer M").fails(2, "not a label");
    sandbox.run("prove ok.fg --budget lots").fails(2, "--budget");
    sandbox.run("prove ok.fg --solver yices").fails(2, "cvc5");
    sandbox.run("run ok.fg --budget 5").fails(2, "--prove");
    sandbox.run("run ok.fg --prove --unchecked").fails(2, "--unchecked");
    sandbox.run("prove bad.fg").fails(1, "E0201");
    let record = sandbox.run("prove --json bad.fg").json(1).remove(0);
    assert_eq!(json!([record["flow"], record["checks"], record["diagnostics"][0]["code"]]), json!([null, [], "E0201"]));
}

#[test]
fn run_takes_only_what_is_typed_or_proved() {
    let sandbox = sandbox();
    sandbox.run("run proved.fg").fails(1, "`flowgrain prove proved.fg`");
    assert_eq!(sandbox.run("run --prove proved.fg --input pin=9").ok(), "0\n");
    assert_eq!(sandbox.run("run --prove failing.fg").ok(), "1\n");
    sandbox.run("run --prove failing.fg --input n=48213").fails(1, "failing.fg:3:1");
    // Who watches the run has no say in what is proved.
    sandbox.run("run --prove leak.fg --observer H").fails(1, "two runs show a leak");
    sandbox.run("run --prove unknown.fg").fails(3, "neither typed nor proved");
    assert_eq!(sandbox.run("run --prove --json leak.fg").json(1)[0]["diagnostics"][0]["kind"], "flow");
}

#[test]
fn a_proved_check_is_left_out_only_if_its_condition_is_quiet() {
    let sum = "n + ".repeat(200);
    let costly = format!("input n : int = 1; def sum k = {sum} k  def main = assert (sum n == sum n); n");
    let hanging = "input pin : int^H = 7; output : int;
        def only_zero n : bool = if n == 0 then true else only_zero n
        def main = assert (only_zero pin); pin";
    let writing =
        "output log : int; def cell = new 0  def main = assert (cell := 5; true); assert (log 1; true); !cell";
    let sandbox = Sandbox::new().with("costly.fg", costly).with("hanging.fg", hanging).with("writing.fg", writing);
    sandbox.run("run costly.fg --fuel 100").fails(3, "E0404");
    assert_eq!(sandbox.run("run --prove costly.fg --fuel 100").ok(), "1\n");
    assert!(sandbox.run("prove hanging.fg --fuel 10000").ok().starts_with("flow: proved"));
    sandbox.run("run --prove hanging.fg --fuel 10000").fails(3, "E0404");
    assert_eq!(sandbox.run("run --prove writing.fg").ok(), "log: 1\n5\n");
}

#[test]
fn proved_contracts_are_left_out_and_an_input_is_still_tested() {
    let sum = "n + ".repeat(200);
    let costly = format!("input n : int = 1; def same (k : {{ k : int | {sum} k == {sum} k }}) = k  def main = same n");
    let assuming = "input n : { n : int | is_small n } = 1;
        def is_small (n : int) : bool = assert (n < 9); true
        def main = is_small n";
    let sandbox = Sandbox::new().with("costly.fg", costly).with("assuming.fg", assuming);
    sandbox.run("run costly.fg --fuel 100").fails(3, "E0404");
    assert_eq!(sandbox.run("run --prove costly.fg --fuel 100").ok(), "1\n");
    sandbox.run("prove assuming.fg").ok();
    sandbox.run("run --prove assuming.fg --input n=9").fails(2, "`n`");
}

#[test]
fn a_check_that_blames_the_call_of_a_release_stays_where_it_fails() {
    let text = "input x : int = 0;
        declassify told (n : { k : int | k * 7 + 3 != 73 }) : int = n
        def tell (n : int) : { r : int | true } = told n
        def main = tell x";
    Sandbox::new().with("a.fg", text).run("run --prove a.fg --input x=10").fails(1, "E0604");
}
