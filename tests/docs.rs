//! Every program and command shown in the README and the docs does what they show.
//!
//! A block fenced `fg`, `fgm`, `slio` or `cg` is a whole program. It must be accepted, unless the fence adds
//! `rejected`. If its first line is `// NAME.EXT`, it is saved under that name. A `console` block holds commands, each
//! followed by its output, in which a line `...` stands for any lines. What follows a prompt of `repl` is its input.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const PROMPTS: [&str; 3] = ["fg> ", "cg> ", "..> "];

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|e| e == "md")).chain([Path::new(ROOT).join("README.md")]).collect()
}

/// Each fenced block: the words on its fence, and its lines.
fn blocks(page: &str) -> Vec<(Vec<&str>, Vec<&str>)> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(fence) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((fence.split_whitespace().collect(), lines.by_ref().take_while(|line| *line != "```").collect()));
    }
    blocks
}

fn copy(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let to = to.join(entry.file_name());
        if entry.path().is_dir() { copy(&entry.path(), &to) } else { fs::copy(entry.path(), to).map(drop).unwrap() }
    }
}

/// The exit code, and standard output followed by standard error.
fn flowgrain(folder: &Path, arguments: &[String]) -> (Option<i32>, String) {
    feed(folder, arguments, Stdio::null())
}

fn feed(folder: &Path, arguments: &[String], input: Stdio) -> (Option<i32>, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_flowgrain"));
    let output = command.args(arguments).current_dir(folder).stdin(input).output().unwrap();
    (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

fn matches(shown: &[&str], actual: &[&str]) -> bool {
    match shown.split_first() {
        None => actual.iter().all(|line| line.is_empty()),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        Some((line, rest)) => {
            actual.first().is_some_and(|first| first.trim_end() == *line) && matches(rest, &actual[1..])
        }
    }
}

fn program_fault(folder: &Path, fence: &[&str], lines: &[&str]) -> Option<String> {
    let extension = format!(".{}", fence[0]);
    let name = lines[0].strip_prefix("// ").filter(|name| name.ends_with(&extension) && !name.contains(' '));
    let name = name.map_or(format!("unnamed{extension}"), str::to_owned);
    fs::write(folder.join(&name), lines.join("\n") + "\n").unwrap();
    let (code, output) = flowgrain(folder, &["check".to_owned(), name]);
    (code != Some(fence.contains(&"rejected").into()))
        .then(|| format!("{}\nexits {code:?}:\n{output}", lines.join("\n")))
}

fn transcript_faults(folder: &Path, lines: &[&str]) -> Vec<String> {
    let fault = |transcript: &[&str]| {
        let command =
            transcript[0].strip_prefix("$ flowgrain ").unwrap_or_else(|| panic!("not a command: {}", transcript[0]));
        let is_typed =
            |line: &&str| command.starts_with("repl") && PROMPTS.iter().any(|prompt| line.starts_with(prompt));
        let (typed, shown): (Vec<&str>, Vec<&str>) = transcript[1..].iter().copied().partition(is_typed);
        let input = folder.join("typed");
        fs::write(&input, typed.iter().flat_map(|line| [&line[PROMPTS[0].len()..], "\n"]).collect::<String>()).unwrap();
        let (_, output) = feed(folder, &shlex::split(command).unwrap(), fs::File::open(input).unwrap().into());
        (!matches(&shown, &output.lines().collect::<Vec<_>>())).then(|| format!("{}\n{output}", transcript[0]))
    };
    lines.chunk_by(|_, next| !next.starts_with("$ ")).filter_map(fault).collect()
}

#[test]
fn the_docs_show_what_really_happens() {
    let (mut faults, mut tried) = (Vec::new(), 0);
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        ["examples", "leaks"].into_iter().for_each(|name| copy(&Path::new(ROOT).join(name), &folder.path().join(name)));
        for (fence, lines) in blocks(&fs::read_to_string(&page).unwrap()) {
            let found = match fence.first().copied() {
                Some("fg" | "fgm" | "slio" | "cg") => Vec::from_iter(program_fault(folder.path(), &fence, &lines)),
                Some("console") => transcript_faults(folder.path(), &lines),
                _ => continue,
            };
            tried += 1;
            faults.extend(found.into_iter().map(|fault| format!("in {}:\n{fault}", page.display())));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(tried > 20);
}

#[test]
fn links_between_pages_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            assert!(link.contains("://") || page.with_file_name(link).exists(), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_examples_are_verified_proved_and_formatted_and_the_leaks_leak() {
    let run =
        |arguments: &[&str]| flowgrain(Path::new(ROOT), &arguments.iter().map(|a| a.to_string()).collect::<Vec<_>>());
    for arguments in [&["verify", "examples"][..], &["prove", "examples"], &["fmt", "--check", "examples", "leaks"]] {
        let (code, output) = run(arguments);
        assert_eq!(code, Some(0), "{output}");
    }
    for entry in fs::read_dir(Path::new(ROOT).join("leaks")).unwrap() {
        let path = entry.unwrap().path();
        let (code, output) = run(&["leak", "--json", path.to_str().unwrap()]);
        assert!(code == Some(1) && output.contains(r#""leak":true"#), "{output}");
    }
}
