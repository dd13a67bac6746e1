//! What docs/architecture.md says of the source, where the compiler does not enforce it.

#![allow(clippy::unwrap_used, clippy::panic)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn rust_files(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            rust_files(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push(path);
        }
    }
}

type Module = Vec<String>;

/// Each path that a `use` tree names.
fn paths(tree: &syn::UseTree, mut prefix: Module, found: &mut Vec<Module>) {
    match tree {
        syn::UseTree::Path(path) => {
            prefix.push(path.ident.to_string());
            paths(&path.tree, prefix, found);
        }
        syn::UseTree::Group(group) => group.items.iter().for_each(|item| paths(item, prefix.clone(), found)),
        syn::UseTree::Name(syn::UseName { ident }) | syn::UseTree::Rename(syn::UseRename { ident, .. }) => {
            prefix.push(ident.to_string());
            found.push(prefix);
        }
        syn::UseTree::Glob(_) => found.push(prefix),
    }
}

/// What each file of a crate imports from the crate, and whether it exports that again.
fn imports(source: &str) -> BTreeMap<Module, Vec<(Module, bool)>> {
    let (root, mut files) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(source), Vec::new());
    rust_files(&root, &mut files);
    let of_file = |file: &PathBuf| {
        let relative = file.strip_prefix(&root).unwrap().with_extension("");
        let names = relative.iter().map(|name| name.to_string_lossy().into_owned());
        let module: Module = names.filter(|name| name != "mod" && name != "lib").collect();
        let mut all = Vec::new();
        for item in syn::parse_file(&read(file)).unwrap().items {
            let (syn::Item::Use(item), mut named) = (item, Vec::new()) else { continue };
            paths(&item.tree, Vec::new(), &mut named);
            for path in named {
                let mut absolute = module.clone();
                for name in path {
                    match name.as_str() {
                        "crate" => absolute.clear(),
                        "super" => _ = absolute.pop(),
                        "self" => {}
                        _ => absolute.push(name),
                    }
                }
                all.push((absolute, !matches!(item.vis, syn::Visibility::Inherited)));
            }
        }
        (module, all)
    };
    files.iter().map(of_file).collect()
}

/// The file that defines what `path` names, past any that only export it again.
fn home(files: &BTreeMap<Module, Vec<(Module, bool)>>, path: &[String]) -> Module {
    let length = (0..=path.len()).rfind(|&length| files.contains_key(&path[..length])).unwrap();
    let again = files[&path[..length]].iter().find(|(other, _)| other.last() == path.get(length) && other != path);
    again.map_or_else(|| path[..length].to_vec(), |(other, _)| home(files, other))
}

/// The files under `within` that lie on a circle of imports, or that lead to one.
fn circles(source: &str, within: &[&str]) -> Vec<String> {
    let files = imports(source);
    let is_within = |module: &Module| module.len() >= within.len() && module[..within.len()] == *within;
    let needs = |(module, paths): (&Module, &Vec<(Module, bool)>)| {
        let homes = paths.iter().filter(|(_, is_export)| !is_export).map(|(path, _)| home(&files, path));
        (module.clone(), homes.filter(|home| home != module).collect::<BTreeSet<_>>())
    };
    let mut left: BTreeMap<_, _> = files.iter().filter(|(module, _)| is_within(module)).map(needs).collect();
    assert!(left.len() > 5, "{source} has moved");
    while let Some(leaf) = left.iter().find(|(_, needs)| needs.iter().all(|need| !left.contains_key(need))) {
        left.remove(&leaf.0.clone());
    }
    left.keys().map(|module| module.join("::")).collect()
}

#[test]
fn the_files_of_the_kernel_import_no_circle() {
    assert_eq!(circles("kernel/src", &[]), [""; 0]);
}

#[test]
fn the_files_of_the_solver_import_no_circle() {
    assert_eq!(circles("infer/src", &["solver"]), [""; 0]);
}

#[test]
fn the_kernel_depends_on_no_crate_of_ours_and_on_no_parser_printer_or_thread_pool() {
    let manifest = read("kernel/Cargo.toml");
    let section = manifest.split("[dependencies]").nth(1).unwrap().split("\n[").next().unwrap();
    let names: Vec<&str> = section.lines().filter_map(|line| Some(line.split_once(".workspace")?.0)).collect();
    assert_eq!(names.len(), section.lines().filter(|line| line.contains('=')).count());
    assert_eq!(names, ["fixedbitset", "hashbrown", "petgraph", "rustc-hash", "smallvec", "stacker"]);
}

#[test]
fn each_calculus_shows_the_rules_of_the_manual() {
    let manual = read("docs/rules.md");
    for (file, monad) in [("fg/src/typing/mod.rs", "M"), ("cg/src/typing.rs", "C"), ("slio/src/typing.rs", "SLIO")] {
        let text = read(file);
        let rows: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("//! | ")).collect();
        assert!(rows.len() > 8, "{file}");
        let manual = manual.replace(": M ", &format!(": {monad} "));
        for row in rows.into_iter().filter(|row| !row.starts_with("rule |")) {
            let agrees = |line: &str| row.split(" | ").all(|cell| line.contains(cell.trim_matches([' ', '|'])));
            assert!(manual.lines().any(agrees), "docs/rules.md lacks this row of {file}: {row}");
        }
    }
}
