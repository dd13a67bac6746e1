//! Searching a folder.

use crate::sandbox::{LEAKY, Sandbox};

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
    assert_eq!(sandbox.run("check p").skipping("2 files"), "p/src/a.FG: int^L\n");
    assert_eq!(sandbox.run("check p/target p/.cache").ok().lines().count(), 2);
    assert_eq!(sandbox.run("check p p/target/b.fg").skipping("1 file").lines().count(), 2);
    assert_eq!(sandbox.run("check p p/target p/.cache").ok().lines().count(), 3);
}

#[test]
fn every_search_counts_what_it_skips_and_no_ignore_takes_it() {
    for ignore_file in [".gitignore", ".ignore", ".git/info/exclude"] {
        let sandbox = Sandbox::new().with(ignore_file, "leak.*\n").with(".git/not-a-program.fg", "");
        for command in ["check .", "check --json .", "verify .", "fmt --check ."] {
            sandbox.run(command).skipping("1 file");
        }
        let ran = sandbox.run("check . --no-ignore");
        assert!(ran.code == 1 && ran.out.lines().count() == 2 && !ran.err.contains("skipped"), "{ran:?}");
    }
}

#[test]
fn ignore_files_above_a_repository_do_not_reach_into_it() {
    for ignore_file in [".gitignore", ".ignore"] {
        for mark in ["repo/.git/HEAD", "repo/.git", "repo/.hg/store"] {
            let sandbox = Sandbox::new().with(ignore_file, "secret*\n").with(mark, "");
            let sandbox = sandbox.with("repo/src/secrets.fg", LEAKY).with("repo/src/a.fg", "1");
            for (folder, path) in [("repo", "."), ("repo/src", "."), ("", "repo"), ("", "repo/src"), ("", ".")] {
                let ran = sandbox.run_in(folder, &format!("check {path}"));
                assert!(ran.code == 1 && ran.out.contains("secrets.fg: rejected"), "{mark} {folder} {path}: {ran:?}");
            }
        }
    }
}

#[test]
fn ignore_files_hold_from_the_top_of_the_repository_or_else_the_working_directory() {
    let sandbox = Sandbox::new().with(".gitignore", "secret*\n").with("src/secrets.fg", LEAKY).with("src/a.fg", "1");
    assert_eq!(sandbox.run("check src").skipping("1 file"), "src/a.fg: int^L\n");
    assert_eq!(sandbox.run_in("src", "check .").code, 1);
    let sandbox = sandbox.with(".git/HEAD", "");
    assert_eq!(sandbox.run_in("src", "check .").skipping("1 file"), "./a.fg: int^L\n");
    assert_eq!(sandbox.with("src/.gitignore", "!secrets.fg\n").run("check src").code, 1);
}

#[cfg(unix)]
#[test]
fn a_program_is_skipped_only_if_every_way_to_it_is_ignored() {
    for alias in ["alias", "zlias"] {
        let sandbox = Sandbox::new().with("p/real/deep/secrets.fg", LEAKY).with("p/a.fg", "1");
        sandbox.shell(&format!("ln -s real p/{alias}")).ok();
        let check = |patterns: &str| sandbox.shell(&format!("printf '{patterns}' > p/.gitignore; flowgrain check p"));
        for (ignored, taken) in [(alias, "real"), ("real", alias)] {
            for pattern in [format!("/{ignored}/deep/*.fg"), format!("/{ignored}")] {
                let ran = check(&pattern);
                assert_eq!(ran.out, format!("p/a.fg: int^L\np/{taken}/deep/secrets.fg: rejected\n"), "{pattern}");
                assert!(ran.code == 1 && !ran.err.contains("skipped"), "{ran:?}");
            }
        }
        check(&format!("/real\n/{alias}/deep")).skipping("1 file");
    }
}

#[cfg(unix)]
#[test]
fn exponentially_many_ways_to_a_skipped_program_are_not_all_tried() {
    let sandbox = Sandbox::new().with("p/a.fg", "1").with("p/.gitignore", "secrets.fg");
    let sandbox = (0..=40).fold(sandbox, |sandbox, n| sandbox.with(&format!("p/{n}/secrets.fg"), LEAKY));
    sandbox.shell("for n in $(seq 0 39); do ln -s ../$((n + 1)) p/$n/a; ln -s ../$((n + 1)) p/$n/b; done").ok();
    assert_eq!(sandbox.run("check p").skipping("41 files"), "p/a.fg: int^L\n");
}

#[test]
fn exclude_leaves_out_what_it_names_in_silence() {
    let sandbox = Sandbox::new().with("p/a.fg", "1").with("p/old/b.fg", LEAKY).with("p/old/c.cg", "let");
    let only_a = ["old", "old/", "/old", "./p/old", "p/old/*", "b.fg --exclude '*.cg'", "'*.?g' --exclude '!a.fg'"];
    for patterns in only_a {
        for flag in ["", "--no-ignore"] {
            let listed = sandbox.run(&format!("check p {flag} --exclude {patterns}")).ok();
            assert_eq!(listed.replace('\\', "/"), "p/a.fg: int^L\n", "{patterns}");
        }
    }
    assert_eq!(sandbox.run("check leak.fg --exclude leak.fg").code, 1);
    assert_eq!(sandbox.run("check p --exclude '*'").code, 2);
    sandbox.run("check p --exclude '[a'").fails(2, "--exclude");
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
