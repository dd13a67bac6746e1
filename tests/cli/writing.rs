//! `-o` and `fmt` replace a file whole, or leave it as it was.

use std::fs;

use crate::sandbox::{ACCEPTED, Sandbox};

#[test]
fn output_goes_to_the_file() {
    let sandbox = Sandbox::new().with("out.cg", "old");
    assert_eq!(sandbox.run("translate ok.fg --to cg -o out.cg").ok(), "");
    assert_eq!(sandbox.read("out.cg"), sandbox.run("translate ok.fg --to cg").ok());
    assert_eq!(sandbox.file_count(), 3);
}

#[test]
fn a_failure_leaves_files_alone() {
    let sandbox = Sandbox::new().with("out.cg", "old");
    sandbox.run("translate leak.fg --to cg -o out.cg").fails(1, "E0301");
    sandbox.run("translate ok.fg --to slio -o out.cg --max-bytes 100").fails(3, "E0401");
    sandbox.run("translate ok.fg --to cg -o none/out.cg").fails(2, "cannot write");
    sandbox.run("translate ok.fg --to cg -o .").fails(2, "cannot write");
    sandbox.run("report ok.fg -o ./ok.fg").fails(2, "write over the program");
    assert_eq!(
        (sandbox.read("out.cg"), sandbox.read("ok.fg"), sandbox.file_count()),
        ("old".into(), ACCEPTED.into(), 3)
    );
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_the_old_file() {
    let sandbox = Sandbox::new().with("page.html", "old");
    sandbox.shell("trap '' XFSZ; ulimit -f 1; flowgrain report ok.fg -o page.html").fails(2, "cannot write");
    assert_eq!((sandbox.read("page.html").as_str(), sandbox.file_count()), ("old", 3));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new().with("real/a.fg", "1+2");
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().permissions().mode() & 0o777;
    sandbox.shell("chmod 640 real/a.fg && ln -s real/a.fg link.fg && flowgrain fmt link.fg").ok();
    assert!(sandbox.path("link.fg").is_symlink());
    assert_eq!((sandbox.read("real/a.fg").as_str(), mode("real/a.fg")), ("1 + 2\n", 0o640));

    sandbox.shell("umask 022 && ln -s real/new.cg out.cg && flowgrain translate ok.fg --to cg -o out.cg").ok();
    assert_eq!(mode("real/new.cg"), 0o644);

    sandbox.shell("printf 1+2 > locked.fg && chmod 444 locked.fg && flowgrain fmt locked.fg").fails(2, "read-only");
    assert_eq!(sandbox.read("locked.fg"), "1+2");
}

#[cfg(unix)]
#[test]
fn hard_links_stay_one_file() {
    let sandbox = Sandbox::new().with("p/a.fg", "1    +    2").with("out.cg", "old");
    sandbox.shell("ln p/a.fg p/b.fg && ln p/a.fg other && flowgrain fmt p").ok();
    assert_eq!(sandbox.read("other"), "1 + 2\n");
    sandbox.shell("ln out.cg same.cg && flowgrain translate ok.fg --to cg -o out.cg").ok();
    assert_eq!(sandbox.read("same.cg"), sandbox.run("translate ok.fg --to cg").ok());
    assert_eq!(sandbox.shell("test out.cg -ef same.cg && ls -A p").ok(), "a.fg\nb.fg\n");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_midway_leaves_a_linked_file_too() {
    let sandbox = Sandbox::new().with("page.html", "old");
    let script = "ln page.html same.html; trap '' XFSZ; ulimit -f 1; flowgrain report ok.fg -o page.html";
    sandbox.shell(script).fails(2, "cannot write");
    assert_eq!((sandbox.read("page.html").as_str(), sandbox.file_count()), ("old", 4));
}

#[cfg(unix)]
#[test]
fn the_program_is_not_written_over_under_any_name() {
    let sandbox = Sandbox::new();
    sandbox.shell("ln ok.fg hard && ln -s ok.fg soft").ok();
    let ways = [
        "- -o ok.fg < ok.fg",
        "- -o soft < hard",
        "/dev/stdin -o ok.fg < ok.fg",
        "ok.fg -o hard",
        "soft -o ok.fg",
        "ok.fg -o /dev/stdout >> ok.fg",
    ];
    for command in ["translate --to cg", "derive", "report"] {
        for way in ways {
            sandbox.shell(&format!("flowgrain {command} --calculus fg {way}")).fails(2, "write over the program");
        }
    }
    assert_eq!(sandbox.read("ok.fg"), ACCEPTED);
    sandbox.shell("flowgrain translate - --calculus fg --to cg -o leak.fg < ok.fg").ok();
}

#[cfg(target_os = "linux")]
#[test]
fn access_control_lists_and_extended_attributes_are_kept_and_none_is_gained() {
    use std::os::unix::fs::MetadataExt;

    // Linux's form of `user::rw-, user:1234:rw-, group::---, mask::rw-, other::---`.
    let entries = [(1_u16, 6_u16, u32::MAX), (2, 6, 1234), (4, 0, u32::MAX), (16, 6, u32::MAX), (32, 0, u32::MAX)];
    let entries =
        entries.map(|(tag, rights, id)| [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat());
    let list = [&2_u32.to_le_bytes()[..], &entries.concat()].concat();

    let sandbox = Sandbox::new().with("listed.fg", "1+2").with("plain.fg", "1+2");
    let set = |name, attribute, value: &[u8]| xattr::set(sandbox.path(name), attribute, value);
    let prepared = set("listed.fg", "system.posix_acl_access", &list)
        .and(set("listed.fg", "user.origin", b"kept"))
        .and(set("", "system.posix_acl_default", &list));
    match prepared {
        Err(cause) if cause.kind() == std::io::ErrorKind::Unsupported => return eprintln!("not tested: {cause}"),
        prepared => prepared.unwrap(),
    }
    for name in ["listed.fg", "plain.fg"] {
        let path = sandbox.path(name);
        let access = || {
            let attributes = xattr::list(&path).unwrap().map(|key| (xattr::get(&path, &key).unwrap(), key));
            (path.metadata().unwrap().mode(), attributes.collect::<std::collections::BTreeSet<_>>())
        };
        let before = access();
        sandbox.run(&format!("fmt {name}")).ok();
        assert_eq!((sandbox.read(name).as_str(), &access()), ("1 + 2\n", &before));
        sandbox.run(&format!("derive ok.fg -o {name}")).ok();
        assert_eq!(access(), before);
    }
}

#[test]
fn fmt_check_names_the_files_that_would_change() {
    let sandbox = Sandbox::new().with("messy.fg", "1+2").with("neat.fg", "1 + 2\n");
    let ran = sandbox.run("fmt --check neat.fg messy.fg");
    assert_eq!((ran.code, ran.out.as_str(), sandbox.read("messy.fg").as_str()), (1, "messy.fg\n", "1+2"));
    assert_eq!(sandbox.run("fmt messy.fg").ok(), "");
    assert_eq!(sandbox.run("fmt --check neat.fg messy.fg").ok(), "");
    assert_eq!(sandbox.feed("fmt --calculus fg -", "1+2").ok(), "1 + 2\n");
}

#[test]
fn fmt_leaves_a_syntax_error_untouched_and_goes_on() {
    let sandbox = Sandbox::new().with("a.fg", "let x=(1 in x").with("b.fg", "1+2");
    sandbox.run("fmt a.fg b.fg").fails(1, "E0001");
    assert_eq!([sandbox.read("a.fg"), sandbox.read("b.fg")], ["let x=(1 in x", "1 + 2\n"]);
}

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| text.replace('\n', "\r").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let sandbox = Sandbox::new().with("a.fg", encode("// é\n1+2\n"));
        sandbox.run("fmt a.fg").ok();
        assert_eq!(fs::read(sandbox.path("a.fg")).unwrap(), encode("// é\n1 + 2\n"));
    }
}
