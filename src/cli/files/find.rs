//! Turns the paths of a command line into a list of programs.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use flowgrain::{Code, Error};

use super::search::{Filter, search};
use super::{Target, cannot, folder_of, is_standard};
use crate::args::Files;

pub struct Found {
    /// In the order given, and those of a folder in order of name.
    pub targets: Vec<Target>,
    /// The user named one file, and nothing else.
    pub alone: bool,
    /// How many programs in the folders are hidden or ignored, and are not among the targets.
    pub skipped: usize,
}

pub fn find(files: &Files) -> Found {
    let filter = Filter { no_ignore: files.no_ignore, excluded: &files.exclude };
    let (mut targets, mut alone, mut stdin_taken) = (Vec::new(), files.paths.len() == 1, false);
    let (mut taken, mut skipped) = (HashSet::new(), BTreeSet::new());
    for path in &files.paths {
        if is_standard(path) && std::mem::replace(&mut stdin_taken, true) {
            targets.push(failed(path, Error::from_message(Code::BadArgument, "standard input can be read only once")));
        } else if is_standard(path) || !path.is_dir() {
            targets.push(Target::new(path, files.calculus));
        } else {
            let search = search(path, &filter);
            if search.found.is_empty() {
                targets.push(failed(path, no_program(path)));
            }
            targets.extend(search.found.iter().map(|(path, unreadable)| match unreadable {
                Some(cause) => failed(path, cannot("read", path, cause)),
                None => Target::new(path, files.calculus),
            }));
            taken.extend(search.taken);
            skipped.extend(search.skipped);
            alone = false;
        }
    }
    if !skipped.is_empty() {
        taken.extend(files.paths.iter().filter_map(|path| real_name(path)));
    }
    Found { targets, alone, skipped: skipped.iter().filter(|&program| !taken.contains(program)).count() }
}

/// The path without links to folders, which is how a search tells programs apart.
fn real_name(path: &Path) -> Option<PathBuf> {
    Some(folder_of(path).canonicalize().ok()?.join(path.file_name()?))
}

fn failed(path: &Path, error: Error) -> Target {
    Target { error: Some(error), ..Target::new(path, None) }
}

fn no_program(folder: &Path) -> Error {
    let wanted = ".fg, .fgm, .slio or .cg file that is not hidden, ignored or excluded";
    let message = format!("no program was found in `{}`: it has no {wanted}", folder.display());
    Error::from_message(Code::Unreadable, message)
}
