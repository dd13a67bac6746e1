//! `--solver`: programs that misbehave in its place, and the real ones.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::sandbox::{BINARY, Sandbox};

/// It holds, but not by the rules that simplify a term.
const NEEDS_A_SOLVER: &str = "input a : int = 1; input b : int = 2; input c : int = 3;
    assert (not (a < b && b < c && c < a))";

/// Starts a process of its own, writes down the two ids, and never answers.
const HANG: &str = "sleep 600 & echo $$ $! > ids.new; mv ids.new ids; wait";

/// With a `z3` that answers the first formula, whose answer is known, and then does `misdeed`.
fn with_mock(misdeed: &str) -> Sandbox {
    with_script(&format!("if grep -q probe; then echo sat; exit; fi\n{misdeed}"))
}

fn with_script(script: &str) -> Sandbox {
    let sandbox = Sandbox::new().with("a.fg", NEEDS_A_SOLVER).with("bin/z3", format!("#!/bin/sh\n{script}\n"));
    fs::set_permissions(sandbox.path("bin/z3"), fs::Permissions::from_mode(0o755)).unwrap();
    sandbox
}

#[track_caller]
fn gives_unknown(sandbox: &Sandbox, flags: &str, complaint: &str) {
    let ran = sandbox.shell(&format!("PATH=$PWD/bin:$PATH flowgrain prove a.fg --solver z3 {flags}"));
    assert!(ran.code == 3 && ran.out.contains("unknown: the assert") && ran.err.contains(complaint), "{ran:#?}");
}

#[track_caller]
fn eventually(what: &str, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(start.elapsed() < Duration::from_secs(30), "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A process that has ended is in the state `Z` until somebody waits for it.
#[track_caller]
fn leaves_nothing_running(sandbox: &Sandbox) {
    for id in sandbox.read("ids").split_whitespace() {
        let status = || fs::read_to_string(format!("/proc/{id}/status"));
        eventually("the solver ended", || status().ok().is_none_or(|status| status.contains("\nState:\tZ")));
    }
}

#[test]
fn one_that_is_missing_is_a_bad_call() {
    for call in ["prove ok.fg --solver z3", "prove . --solver cvc5", "run --prove ok.fg --solver z3"] {
        Sandbox::new().shell(&format!("PATH=$PWD '{BINARY}' {call}")).fails(2, "is not on the PATH");
    }
}

#[test]
fn one_that_behaves_is_believed() {
    let ran = with_mock("echo unsat").shell("PATH=$PWD/bin:$PATH flowgrain prove a.fg --solver z3");
    assert!(ran.ok().contains("1 of 1 proved"));
}

#[test]
fn one_that_dies_or_answers_nonsense_gives_unknown() {
    let misdeeds = [
        ("exit 7", "failed"),
        ("echo unsat; kill -s KILL $$", "failed"),
        ("", "neither"),
        ("printf 'banana \\377'", "neither"),
        ("echo unknown", ""),
        ("echo sat; echo '((t1 #x00))'", ""),
        ("echo unsat; echo sat", ""),
    ];
    for (misdeed, complaint) in misdeeds {
        gives_unknown(&with_mock(misdeed), "", complaint);
    }
    gives_unknown(&with_script("echo unsat"), "", "whose answer is known");
    gives_unknown(&with_script("yes"), "", "asked no more");
}

#[test]
fn one_that_hangs_gives_unknown_and_is_ended() {
    let sandbox = with_mock(&format!("echo unsat; {HANG}"));
    gives_unknown(&sandbox, "--solver-timeout 2", "no answer in 2 s");
    leaves_nothing_running(&sandbox);
}

#[test]
fn none_outlives_the_command() {
    for signal in ["INT", "TERM", "KILL"] {
        let sandbox = with_mock(HANG);
        let mut command = Command::new(BINARY);
        command.args(["prove", "a.fg", "--solver", "z3"]).current_dir(sandbox.path("")).stdout(Stdio::null());
        command.env("PATH", format!("{}:{}", sandbox.path("bin").display(), std::env::var("PATH").unwrap()));
        let mut child = command.spawn().unwrap();
        eventually("the solver started", || sandbox.path("ids").exists());
        sandbox.shell(&format!("kill -s {signal} {}", child.id())).ok();
        assert!(!child.wait().unwrap().success());
        leaves_nothing_running(&sandbox);
    }
}

/// The answers for the guarantee and for each check, file by file.
fn answers(solver: &[&str]) -> Vec<Value> {
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/prove/cases/basics");
    let output = Command::new(BINARY).args(["prove", "--json", "--no-ignore", cases]).args(solver).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
    let summary = |line: &str| {
        let record: Value = serde_json::from_str(line).unwrap();
        let checks: Vec<_> = record["checks"].as_array().unwrap().iter().map(|check| &check["verdict"]).collect();
        json!([record["file"], record["flow"], checks])
    };
    String::from_utf8(output.stdout).unwrap().lines().map(summary).collect()
}

#[test]
#[ignore = "needs z3 and cvc5"]
fn z3_and_cvc5_agree_with_the_built_in_solver() {
    let expected = answers(&[]);
    assert!(expected.len() > 20, "the cases are missing");
    for solver in ["z3", "cvc5"] {
        let found = answers(&["--solver", solver]);
        let differing: Vec<_> = expected.iter().zip(&found).filter(|(ours, theirs)| ours != theirs).collect();
        assert!(found.len() == expected.len() && differing.is_empty(), "{solver}: {differing:#?}");
    }
}
