//! The commands in a witness, run by a real shell.
#![cfg(all(unix, feature = "cli"))]

use std::fs;
use std::process::Command;

use flowgrain::leak::Options;
use flowgrain::{Calculus, Limits, Program, Source};

use crate::search;

#[test]
fn the_commands_replay_the_runs_whatever_the_names_and_strings() {
    let text = r#"input it's : (string * int)^H = ("", 0); output : bool; fst it's == "a'b \"$HOME\" `x`\\\n!" && snd it's < 0"#;
    let folder = tempfile::tempdir().unwrap();
    for name in ["plain.fg", "my $file's.fg", "-dash.fg", "other.txt", "a\tb\u{200f}1'%.fg"] {
        fs::write(folder.path().join(name), text).unwrap();
        let program = Program::parse_source(&Source::new(name, text), Calculus::Fg, &Limits::default()).unwrap();
        let outcome = search(&program.analyze(), &Options::default());
        for run in outcome.witness().unwrap().runs() {
            assert!(outcome.to_string().contains(run.command()));
            let script = format!("flowgrain() {{ \"$0\" \"$@\"; }}; {}", run.command());
            let shell = ["-c", &script, env!("CARGO_BIN_EXE_flowgrain")];
            let output = Command::new("sh").args(shell).current_dir(folder.path()).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), run.result(), "{}", run.command());
        }
    }
}

#[test]
fn the_commands_raise_the_limits_that_were_raised() {
    let source = Source::new("a.fg", "input n : int^H = 0; output : int; n");
    let limits = Limits::default().with_nesting(900_000).with_solver_budget(1 << 40).with_nodes(1000);
    let outcome =
        search(&Program::parse_source(&source, Calculus::Fg, &limits).unwrap().analyze(), &Options::default());
    let flags = "a.fg --max-nesting 900000 --solver-budget 1099511627776 --input";
    assert!(outcome.witness().unwrap().runs().iter().all(|run| run.command().contains(flags)), "{outcome}");
}
