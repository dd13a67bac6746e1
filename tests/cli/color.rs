//! `--color`, `NO_COLOR` and `CLICOLOR_FORCE`, on output that goes to a pipe.

use crate::sandbox::Sandbox;

/// A call for each kind of message that can have colour.
const CALLS: [&str; 7] =
    ["check leak.fg", "check none.fg", "check p", "--help", "check --help", "check --no-such-flag", "translate ok.fg"];

#[test]
fn the_flag_decides_first_and_then_the_variables() {
    let sandbox = Sandbox::new().with("p/a.fg", "1").with("p/.hidden.fg", "1");
    let settings = [
        ("", "", false),
        ("", "--color always", true),
        ("CLICOLOR_FORCE=1", "", true),
        ("CLICOLOR_FORCE=0", "", false),
        ("CLICOLOR_FORCE=1", "--color never", false),
        ("CLICOLOR_FORCE=1", "--color=never", false),
        ("CLICOLOR_FORCE=1 NO_COLOR=1", "", false),
        ("NO_COLOR=1", "--color=always", true),
    ];
    for (variables, flag, coloured) in settings {
        for call in CALLS {
            for arguments in [format!("{flag} {call}"), format!("{call} {flag}")] {
                let ran = sandbox.shell(&format!("{variables} flowgrain {arguments}"));
                assert_eq!((ran.out + &ran.err).contains('\x1b'), coloured, "{variables} {arguments}");
            }
        }
    }
}

#[test]
fn the_help_line_is_coloured_like_its_error() {
    let ran = Sandbox::new().run("check leak.fg --color always");
    assert!(ran.err.lines().last().unwrap().starts_with("\x1b["), "{ran:?}");
}

#[test]
fn results_have_no_colour() {
    let sandbox = Sandbox::new();
    for call in ["check ok.fg", "check --json leak.fg", "elaborate ok.fg", "completions bash"] {
        assert_eq!(sandbox.shell(&format!("CLICOLOR_FORCE=1 flowgrain {call}")).out, sandbox.run(call).out);
    }
}
