//! Searching a folder.

use crate::sandbox::Sandbox;

#[test]
fn results_come_in_order_of_name() {
    // The first takes longest.
    let slow = Sandbox::new().with("many/00.fg", "let x = 1 in ".repeat(3000) + "x");
    let sandbox = (1..40).fold(slow, |sandbox, n| sandbox.with(&format!("many/{n:02}.fg"), "1"));
    let expected: String = (0..40).map(|n| format!("many/{n:02}.fg: int^L\n")).collect();
    assert_eq!(sandbox.run("check many").ok().replace('\\', "/"), expected);
}

#[test]
fn hidden_and_ignored_things_are_skipped_unless_named() {
    let sandbox = Sandbox::new().with("p/.gitignore", "target/\n").with("p/src/a.FG", "1").with("p/notes.txt", "let");
    let sandbox = sandbox.with("p/target/b.fg", "true").with("p/.cache/c.fg", "()");
    assert_eq!(sandbox.run("check p").ok().replace('\\', "/"), "p/src/a.FG: int^L\n");
    assert_eq!(sandbox.run("check p/target p/.cache").ok().lines().count(), 2);
}

#[test]
fn a_folder_without_programs_is_an_error() {
    let sandbox = Sandbox::new().with("empty/notes.txt", "");
    for command in ["check", "verify", "fmt"] {
        let ran = sandbox.run(&format!("{command} empty"));
        assert!(ran.code == 2 && ran.err.contains("no program was found in `empty`"), "{ran:?}");
    }
    assert_eq!(sandbox.run("check empty --json").json(2)[0]["diagnostics"][0]["kind"], "io");
}

#[cfg(unix)]
#[test]
fn links_are_followed_once() {
    let sandbox = Sandbox::new().with("p/a/x.fg", "1").with("elsewhere/y.fg", "1");
    sandbox
        .shell("cd p && ln -s .. a/up && ln -s a b && ln -s ../elsewhere c && ln -s self self && ln -s gone dead")
        .ok();
    sandbox.shell("mkfifo p/pipe.fg").ok();
    assert_eq!(sandbox.run("check p").ok(), "p/a/x.fg: int^L\np/c/y.fg: int^L\n");

    sandbox.shell("ln -s gone p/dead.fg").ok();
    let ran = sandbox.run("check p");
    assert!(ran.code == 2 && ran.out.contains("p/dead.fg: not read"), "{ran:?}");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_utf8() {
    let ran = Sandbox::new().shell("mkdir p && echo 1 > \"p/$(printf 'caf\\351').fg\" && flowgrain check p");
    assert_eq!(ran.ok(), "p/caf\u{fffd}.fg: int^L\n");
}
