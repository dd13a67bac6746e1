//! Turns the paths of a command line into a list of programs.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;

use flowgrain::{Calculus, Code, Error};
use ignore::WalkBuilder;

use super::read::calculus_of;
use super::{Target, cannot, is_standard};
use crate::args::Files;

/// The programs in the order given, those of a folder in order of name, and whether the user named just one file.
pub fn find(files: &Files) -> (Vec<Target>, bool) {
    let (mut targets, mut alone, mut stdin_taken) = (Vec::new(), files.paths.len() == 1, false);
    for path in &files.paths {
        if is_standard(path) && std::mem::replace(&mut stdin_taken, true) {
            targets.push(failed(path, Error::from_message(Code::BadArgument, "standard input can be read only once")));
        } else if !is_standard(path) && path.is_dir() {
            targets.extend(search(path, files.calculus));
            alone = false;
        } else {
            targets.push(Target::new(path, files.calculus));
        }
    }
    (targets, alone)
}

fn failed(path: &Path, fault: Error) -> Target {
    Target { fault: Some(fault), ..Target::new(path, None) }
}

fn search(folder: &Path, chosen: Option<Calculus>) -> Vec<Target> {
    // Links may lead to one folder by ever so many ways.
    let entered = Mutex::new(HashSet::new());
    let first_visit = move |entry: &ignore::DirEntry| match entry.file_type() {
        Some(kind) if kind.is_dir() => {
            let real = entry.path().canonicalize().unwrap_or_else(|_| entry.path().to_owned());
            entered.lock().is_ok_and(|mut entered| entered.insert(real))
        }
        _ => true,
    };
    let mut walk = WalkBuilder::new(folder);
    walk.follow_links(true).require_git(false).git_global(false).sort_by_file_name(Ord::cmp).filter_entry(first_visit);

    let mut targets = Vec::new();
    for entry in walk.build() {
        match entry {
            Ok(entry)
                if entry.file_type().is_some_and(|kind| kind.is_file()) && calculus_of(entry.path()).is_some() =>
            {
                targets.push(Target::new(entry.path(), chosen));
            }
            Ok(_) => {}
            Err(trouble) => targets.extend(unreadable(&trouble)),
        }
    }
    if targets.is_empty() {
        let message = format!(
            "no program was found in `{}`: it has no .fg, .fgm, .slio or .cg file that is not hidden or ignored",
            folder.display()
        );
        targets.push(failed(folder, Error::from_message(Code::Unreadable, message)));
    }
    targets
}

/// A folder or program that is out of reach must be reported. A loop of links, or a dead link to anything else, need not.
fn unreadable(trouble: &ignore::Error) -> Option<Target> {
    match trouble {
        ignore::Error::WithDepth { err, .. } => unreadable(err),
        ignore::Error::WithPath { path, err } if err.is_io() => {
            let cause =
                if path.is_dir() { path.read_dir().err()? } else { calculus_of(path).and(path.metadata().err())? };
            Some(failed(path, cannot("read", path, &cause)))
        }
        _ => None,
    }
}
