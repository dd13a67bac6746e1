//! Each page of `explain` shows something that gets its code, and something mended that does not.

use flowgrain::Code;

use crate::sandbox::Sandbox;

#[cfg(unix)]
#[test]
fn the_examples_do_what_the_pages_say() {
    // Only a bug in flowgrain gets E0499, and its page says so.
    for &code in Code::ALL.iter().filter(|&&code| code != Code::Internal && !code.is_warning()) {
        let mut sandbox = Sandbox::new();
        let page = sandbox.run(&format!("explain {code}")).ok();
        let mut outcomes = Vec::new();
        for block in page.split("```").skip(1).step_by(2) {
            let (fence, body) = block.split_once('\n').unwrap();
            let (language, role) = fence.split_once(' ').unwrap_or((fence, "mended"));
            let ran = if language == "sh" {
                sandbox.shell(body)
            } else {
                sandbox = sandbox.with(&format!("a.{language}"), body);
                if role == "file" {
                    continue;
                }
                sandbox.run(&format!("check a.{language}"))
            };
            let errors: Vec<&str> = ran.err.lines().filter_map(|line| line.strip_prefix("error[")?.get(..5)).collect();
            let expected = if role == "fails" { vec![code.as_str()] } else { vec![] };
            assert_eq!((errors, ran.code == 0), (expected, role == "mended"), "{code}:\n{body}{}", ran.err);
            outcomes.push(role);
        }
        assert_eq!(outcomes, ["fails", "mended"], "{code}");
    }
}

#[test]
fn codes_are_listed_and_found_however_they_are_spelt() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("explain").ok().lines().count(), Code::ALL.len());
    assert_eq!(sandbox.run("explain 301").ok(), sandbox.run("explain e0301").ok());
    assert!(sandbox.run("explain E0499").ok().contains("a bug in flowgrain"));
    sandbox.run("explain E9999").fails(2, "no such code");
}
