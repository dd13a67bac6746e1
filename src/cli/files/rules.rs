//! The ignore files that hold in a folder.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{env, fs};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// What marks the top of a repository.
pub const REPOSITORY_MARKS: [&str; 3] = [".git", ".hg", ".jj"];

/// The patterns of `.ignore` files, of `.gitignore` files and of git's `info/exclude`, in order of precedence. In each
/// list the innermost folder is last.
#[derive(Clone, Default)]
pub struct Rules([Vec<Rc<Gitignore>>; 3]);

impl Rules {
    /// The rules that `folder`, a canonical path, inherits. They start at the top of its repository or, if it is in
    /// none, at the working directory.
    pub fn above(folder: &Path) -> Self {
        let working_directory = env::current_dir().and_then(fs::canonicalize).ok();
        let top = folder.ancestors().find(|&ancestor| is_repository(ancestor)).or(working_directory.as_deref());
        let Some(top) = top else { return Self::default() };
        let parents: Vec<&Path> = folder.ancestors().skip(1).take_while(|parent| parent.starts_with(top)).collect();
        parents.into_iter().rev().fold(Self::default(), |rules, parent| rules.entering(parent))
    }

    /// These rules and `folder`'s own. A repository inherits none.
    pub fn entering(&self, folder: &Path) -> Self {
        let mut rules = if is_repository(folder) { Self::default() } else { self.clone() };
        let files = [folder.join(".ignore"), folder.join(".gitignore"), git_folder(folder).join("info/exclude")];
        for (list, file) in rules.0.iter_mut().zip(files).filter(|(_, file)| file.is_file()) {
            let mut patterns = GitignoreBuilder::new(folder);
            // As in git, a line that is no pattern matches nothing.
            _ = patterns.add(file);
            list.extend(patterns.build().map(Rc::new));
        }
        rules
    }

    /// Whether a pattern names `path`, or else whether it is hidden. A `!` pattern brings back either.
    pub fn skip(&self, path: &Path, is_folder: bool) -> bool {
        let by_precedence = self.0.iter().flat_map(|list| list.iter().rev());
        match by_precedence.map(|patterns| patterns.matched(path, is_folder)).find(|found| !found.is_none()) {
            Some(Match::Whitelist(_)) => false,
            Some(_) => true,
            None => path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")),
        }
    }
}

fn is_repository(folder: &Path) -> bool {
    REPOSITORY_MARKS.iter().any(|mark| folder.join(mark).exists())
}

/// Where git keeps its own files. In a submodule or a linked worktree, `.git` is a file that points there.
fn git_folder(folder: &Path) -> PathBuf {
    let follow = |base: &Path, pointer: &str, prefix: &str| {
        let text = Some(base.join(pointer)).filter(|file| file.is_file()).and_then(|f| fs::read_to_string(f).ok())?;
        Some(base.join(text.strip_prefix(prefix)?.trim_end()))
    };
    let Some(own) = follow(folder, ".git", "gitdir: ") else { return folder.join(".git") };
    follow(&own, "commondir", "").unwrap_or(own)
}
