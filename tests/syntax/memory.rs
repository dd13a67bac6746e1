//! Deep programs in a process whose address space is capped.
#![cfg(all(target_os = "linux", feature = "cli"))]

use std::process::{Command, Output};

fn capped(arguments: &str, files: &[(&str, &str)]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let script = format!("ulimit -v 150000; exec \"$0\" {arguments}");
    Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_flowgrain")]).current_dir(&folder).output().unwrap()
}

fn assert_no_verdict(output: &Output) {
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(said.contains("error[E0402]") && !said.contains("panicked"), "{said}");
    assert_eq!(output.status.code(), Some(3), "{said}");
}

fn brackets() -> String {
    format!("{}1{}", "(".repeat(200_000), ")".repeat(200_000))
}

#[test]
fn brackets_that_the_parser_has_no_room_for_get_no_verdict() {
    for arguments in ["check a.fg", "run a.fgm", "fmt a.cg", "translate --to fg a.slio"] {
        let file = arguments.rsplit(' ').next().unwrap();
        assert_no_verdict(&capped(arguments, &[(file, &brackets())]));
    }
}

/// The parser reads a chain in a loop, so it is a later pass that runs out. An optimised build needs less stack.
#[cfg(debug_assertions)]
#[test]
fn a_chain_that_checking_has_no_room_for_gets_no_verdict() {
    let chain = "fun x -> ".repeat(60_000) + "1";
    for arguments in ["check a.fg", "leak a.fg"] {
        assert_no_verdict(&capped(arguments, &[("a.fg", &chain)]));
    }
}

#[test]
fn the_other_files_still_get_theirs() {
    let output = capped("check --json a.fg b.fg c.fg", &[("a.fg", "1"), ("b.fg", &brackets()), ("c.fg", "true")]);
    let said = String::from_utf8_lossy(&output.stdout);
    assert_eq!((said.matches("\"ok\":true").count(), said.matches("E0402").count()), (2, 1), "{said}");
    assert_eq!(output.status.code(), Some(3));
}
