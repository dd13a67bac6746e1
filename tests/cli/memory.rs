//! A process that the system gives too little memory ends with exit 3.

use crate::sandbox::Sandbox;

#[test]
fn a_failed_allocation_is_no_verdict() {
    let text = r#"let rec grow s n = if n == 0 then s else grow (s ++ s) (n - 1) in let s = grow "a" 25 in [s, s, s]"#;
    let sandbox = Sandbox::new().with("a.fg", text);
    sandbox.shell("ulimit -v 150000; RUST_BACKTRACE=0 flowgrain run a.fg").fails(3, "memory");
}
