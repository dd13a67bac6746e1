//! What `run` and `leak` print of named outputs and releases.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::json;

use crate::sandbox::{BINARY, Sandbox};

const DESK: &str = r#"input row : int^H = 0;
output screen : string * int^H;
output log : int^H;
declassify is_small (n : int^H) : bool = n < 9
def main = screen ("a", row); log row; assert (is_small row); (1, (Array.make 2 5).(row))
"#;

const ENDLESS: &str = "output tick : int; def from n = tick n; from (n + 1) def main = from 0; ()";

fn sandbox() -> Sandbox {
    Sandbox::new().with("desk.fg", DESK).with("endless.fg", ENDLESS)
}

#[test]
fn outputs_come_before_the_result_and_an_observer_sees_its_part() {
    let sandbox = sandbox();
    for (flag, expected) in [
        ("", "screen: (\"a\", 0)\nlog: 0\n(1, 5)\n"),
        ("--observer H", "screen: (\"a\", 0)\nlog: 0\n(1, 5)\n"),
        ("--observer L", "screen: (\"a\", _)\n(1, _)\n"),
        ("--observer L --unchecked", "screen: (\"a\", _)\n(1, _)\n"),
    ] {
        assert_eq!(sandbox.run(&format!("run desk.fg {flag}")).ok(), expected);
    }
    sandbox.run("run desk.fg --observer Nobody").fails(2, "is not a label");
}

#[test]
fn an_observer_cannot_tell_two_stops_apart() {
    let sandbox = sandbox();
    for flag in ["", "--json"] {
        let [bound, assertion] =
            [7, 99].map(|row| sandbox.run(&format!("run desk.fg --observer L --input row={row} {flag}")));
        assert_eq!((bound.code, &bound.out, &bound.err), (1, &assertion.out, &assertion.err));
        assert_eq!(bound.err, if flag.is_empty() { "error[E0603]: the run stopped\n--> desk.fg\n" } else { "" });
    }
}

#[test]
fn json_has_the_outputs_before_a_stop() {
    let record = &sandbox().run("run desk.fg --json --input row=7").json(1)[0];
    assert_eq!(record["outputs"], json!([{"name": "screen", "value": "(\"a\", 7)"}, {"name": "log", "value": "7"}]));
    assert_eq!([&record["value"], &record["diagnostics"][0]["kind"]], [&json!(null), &json!("stop")]);
}

#[test]
fn endless_output_reaches_a_limit() {
    let ran = sandbox().run("run endless.fg --fuel 100");
    assert!(ran.code == 3 && ran.out.starts_with("tick: 0\ntick: 1\n"), "{ran:?}");
    let record = &sandbox().run("run endless.fg --json --fuel 0 --max-bytes 100K").json(3)[0];
    assert_eq!([&record["outputs"][1]["value"], &record["diagnostics"][0]["code"]], ["1", "E0401"]);
}

#[test]
fn an_output_is_printed_at_once_and_a_closed_pipe_ends_the_run() {
    let sandbox = sandbox().with("spin.fg", "output tick : int; def spin n = spin n def main = tick 0; spin 0; ()");
    for (file, ends) in [("endless.fg", true), ("spin.fg", false)] {
        let mut command = Command::new(BINARY);
        command.args(["run", "--fuel", "0"]).arg(sandbox.path(file)).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "tick: 0");
        if !ends {
            child.kill().unwrap();
        }
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.success(), output.stderr), (ends, Vec::new()));
    }
}

#[test]
fn warnings_are_drawn_once() {
    let ran = Sandbox::new().with("a.fg", "output o : int; o 1; o 2; [1; 2]").run("run a.fg");
    assert_eq!((ran.out.as_str(), ran.err.matches("W0003").count()), ("o: 1\no: 2\n[2]\n", 1));
}

#[test]
fn a_witness_has_its_events_in_json() {
    let text = "input flag : bool^H = true; output o : int * bool^H; (if flag then (o (1, flag); assert false)); ()";
    let record = &Sandbox::new().with("a.fg", text).run("leak a.fg --json").json(1)[0];
    let ended = json!({"inputs": {"flag": "false"}, "result": "()", "seen": "()", "events": []});
    let events = json!([{"name": "o", "value": "(1, _)"}]);
    assert_eq!(
        record["runs"],
        json!([ended, {"inputs": {"flag": "true"}, "result": null, "seen": null, "events": events}])
    );
}
