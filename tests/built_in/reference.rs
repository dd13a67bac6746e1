//! docs/built-in.md is made from the source of the built-in names and from the types that `check` gives them.
//! `INSTA_UPDATE=always` writes it anew.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use flowgrain::{Calculus, Program};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const MODULES: [&str; 6] = ["plain", "List", "String", "Map", "Set", "Array"];
const CALCULI: [(Calculus, &str); 3] = [(Calculus::Fg, "FG"), (Calculus::Cg, "CG"), (Calculus::Slio, "SLIO*")];

const INTRODUCTION: &str = "# Built-in names

These names are in scope in every file, unless the file has its own of that name. All but a few primitives are written in
flowgrain, in [`syntax/src/built_in`](../syntax/src/built_in), and a test makes this page from that source.

Each type is the one that `check` infers. `a` and `b` stand for any type, or for any that has `==` or `<` where the
function compares. FG⁻ infers types of its own, which also join in the `pc`. Array cells are read with `a.(i)` and
written with `a.(i) := value`; an index out of bounds stops the run.
";

/// A name with its parameters, and the comment above it.
struct Entry {
    heading: String,
    comment: String,
}

impl Entry {
    fn name(&self) -> &str {
        self.heading.split(' ').next().unwrap()
    }
}

/// Each line of a file that comes right after a comment, with that comment.
fn commented(file: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(Path::new(ROOT).join("syntax/src/built_in").join(file)).unwrap_or_default();
    let lines: Vec<&str> = text.lines().collect();
    let pairs = lines.windows(2).filter_map(|pair| Some((pair[1].to_owned(), pair[0].strip_prefix("// ")?.to_owned())));
    let pairs: Vec<_> = pairs.filter(|(line, _)| !line.is_empty()).collect();
    let count = |line: &&str| line.starts_with("export ");
    assert_eq!(pairs.iter().map(|(line, _)| line.as_str()).filter(count).count(), text.lines().filter(count).count());
    pairs
}

fn prefix(module: &str) -> String {
    if module == "plain" { String::new() } else { format!("{module}.") }
}

fn entries(module: &str, calculus: Calculus) -> Vec<Entry> {
    let (stem, family) = (module.to_lowercase(), if calculus.is_monadic() { "cg" } else { "fg" });
    let own = if module == "Array" { family } else { "fg" };
    let is_here = |name: &str| name.split_once('.').map_or("plain", |(module, _)| module) == module;
    let primitives = commented("primitives.txt").into_iter().filter(|(heading, _)| is_here(heading));
    let defined =
        [format!("{stem}.{own}"), format!("{stem}_effects.{family}")].into_iter().flat_map(|file| commented(&file));
    let defined = defined.filter_map(|(line, comment)| {
        let heading = line.strip_prefix("export def ")?.split(" =").next()?;
        Some((prefix(module) + heading, comment))
    });
    primitives.chain(defined).map(|(heading, comment)| Entry { heading, comment }).collect()
}

/// The types that a library gets for its own copies of the entries.
fn types(entries: &[Entry], calculus: Calculus) -> Vec<String> {
    let copies = entries.iter().enumerate().map(|(n, entry)| format!("export def copy{n} = {}\n", entry.name()));
    let checked = Program::parse(&copies.collect::<String>(), calculus).unwrap().check().unwrap();
    checked.export_types().unwrap().into_iter().map(|(_, ty)| ty).collect()
}

fn section(page: &mut String, module: &str) {
    writeln!(page, "\n## {}\n", if module == "plain" { "Without a prefix" } else { module }).unwrap();
    for (line, comment) in commented(&format!("{}.fg", module.to_lowercase())) {
        let Some(declared) = line.strip_prefix("export data ") else { continue };
        let shown = match declared.strip_prefix('<') {
            Some(opaque) => prefix(module) + &opaque.split(" =").next().unwrap().replace('>', ""),
            None => declared.trim_end_matches(';').to_owned(),
        };
        writeln!(page, "The type `{shown}`: {comment}\n").unwrap();
    }
    let mut by_name: BTreeMap<String, Vec<(&str, Entry, String)>> = BTreeMap::new();
    for (calculus, title) in CALCULI {
        let entries = entries(module, calculus);
        for (ty, entry) in types(&entries, calculus).into_iter().zip(entries) {
            by_name.entry(entry.name().to_owned()).or_default().push((title, entry, ty));
        }
    }
    page.push_str("```text\n");
    for versions in by_name.values() {
        writeln!(page, "{}\n    {}", versions[0].1.heading, versions[0].1.comment).unwrap();
        if let Some((_, monadic, _)) = versions.iter().find(|(_, entry, _)| entry.comment != versions[0].1.comment) {
            writeln!(page, "    In CG and SLIO*: {}", monadic.comment).unwrap();
        }
        for alike in versions.chunk_by(|a, b| a.2 == b.2) {
            let titles: Vec<&str> = alike.iter().map(|version| version.0).collect();
            writeln!(page, "    {:10} {}", titles.join(", "), alike[0].2).unwrap();
        }
        page.push('\n');
    }
    page.replace_range(page.len() - 1.., "```\n");
}

#[test]
fn the_page_is_what_the_source_gives() {
    let (path, mut page) = (Path::new(ROOT).join("docs/built-in.md"), INTRODUCTION.to_owned());
    MODULES.iter().for_each(|module| section(&mut page, module));
    if std::env::var("INSTA_UPDATE").is_ok_and(|when| when == "always") {
        fs::write(&path, &page).unwrap();
    }
    assert!(fs::read_to_string(path).unwrap() == page, "docs/built-in.md is out of date");
}

#[test]
fn every_name_has_a_type_in_fg_minus_too() {
    for entries in MODULES.map(|module| entries(module, Calculus::FgMinus)) {
        assert_eq!(types(&entries, Calculus::FgMinus).len(), entries.len());
    }
}
