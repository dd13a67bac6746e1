//! Pipes and devices.

use std::process::{Command, Stdio};

use crate::sandbox::{BINARY, Sandbox};

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let sandbox = Sandbox::new();
    let calls =
        [("check ok.fg leak.fg", 1), ("check ok.fg", 0), ("elaborate ok.fg", 0), ("completions zsh", 0), ("--help", 0)];
    for (arguments, code) in calls {
        let closed = || Stdio::from(std::io::pipe().unwrap().1);
        let mut command = Command::new(BINARY);
        command.args(arguments.split(' ')).current_dir(sandbox.path("")).stdout(closed()).stderr(closed());
        assert_eq!(command.status().unwrap().code(), Some(code), "{arguments}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_device_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.shell("flowgrain check ok.fg > /dev/full").fails(2, "cannot write to standard output");
    sandbox.run("translate ok.fg --to cg -o /dev/full").fails(2, "cannot write `/dev/full`");
}

#[test]
fn an_endless_file_is_refused() {
    Sandbox::new().run("check /dev/zero --calculus fg --max-bytes 1M").fails(3, "--max-bytes");
}

#[test]
fn output_may_be_a_stream() {
    let sandbox = Sandbox::new();
    let text = sandbox.run("translate ok.fg --to cg").ok();
    assert_eq!(sandbox.run("translate ok.fg --to cg -o -").ok(), text);
    assert_eq!(sandbox.run("translate ok.fg --to cg -o /dev/stdout").ok(), text);
    assert_eq!(sandbox.run("translate ok.fg --to cg -o /dev/null").ok(), "");
    sandbox.shell("echo first > log; flowgrain translate ok.fg --to cg -o /dev/stdout >> log").ok();
    assert_eq!(sandbox.read("log"), format!("first\n{text}"));
}
