//! Searches one folder for programs.
//!
//! Links can give a program many names, and an ignore file may name only some of them. A program is taken once, under
//! the first name that is not skipped. Links are followed last, so that its real name comes first.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};

use ignore::gitignore::Gitignore;

use super::read::calculus_of;
use super::rules::{REPOSITORY_MARKS, Rules};

#[derive(Default)]
pub struct Search {
    /// The programs to work on, and the folders that could not be read, in order of name.
    pub found: Vec<(PathBuf, Option<io::Error>)>,
    /// The real paths of the programs in `found`.
    pub taken: HashSet<PathBuf>,
    /// The real paths of the programs that are hidden or ignored under every name.
    pub skipped: BTreeSet<PathBuf>,
}

/// Which programs the user wants.
pub struct Filter<'a> {
    pub no_ignore: bool,
    pub excluded: &'a [Gitignore],
}

struct Folder {
    /// The way to it from the folder that the user named.
    way: PathBuf,
    real: PathBuf,
    /// The rules that it inherits, or `None` if it is skipped and its programs are only counted.
    rules: Option<Rules>,
}

struct Walk<'a> {
    root: &'a Path,
    real_root: PathBuf,
    filter: &'a Filter<'a>,
    /// Real folders are at the front, and linked ones at the back.
    pending: VecDeque<Folder>,
    /// Real paths, each with whether it was only counted.
    entered: HashSet<(PathBuf, bool)>,
    /// Each link is followed once, or else the ways through them could be exponentially many.
    followed: HashSet<PathBuf>,
    search: Search,
}

/// The programs in a folder that are not hidden or ignored.
pub fn programs_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let found = search(folder, &Filter { no_ignore: false, excluded: &[] }).found;
    found.into_iter().filter(|(_, unreadable)| unreadable.is_none()).map(|(path, _)| path)
}

pub fn search(root: &Path, filter: &Filter<'_>) -> Search {
    let real_root = root.canonicalize().unwrap_or_else(|_| root.to_owned());
    let first = Folder { way: PathBuf::new(), real: real_root.clone(), rules: Some(Rules::above(&real_root)) };
    let (entered, followed, search) = Default::default();
    let mut walk = Walk { root, real_root, filter, pending: [first].into(), entered, followed, search };
    while let Some(folder) = walk.pending.pop_front() {
        if walk.is_worth_entering(&folder) {
            walk.enter(folder);
        }
    }
    walk.search.found.sort_by(|(a, _), (b, _)| a.cmp(b));
    walk.search
}

impl Walk<'_> {
    /// A folder is entered again only if a new way to it may bring back a program that was skipped.
    fn is_worth_entering(&mut self, folder: &Folder) -> bool {
        let only_counted = folder.rules.is_none();
        let next_skipped = self.search.skipped.range(folder.real.clone()..).next();
        self.entered.insert((folder.real.clone(), only_counted))
            || !only_counted && next_skipped.is_some_and(|program| program.starts_with(&folder.real))
    }

    fn enter(&mut self, mut folder: Folder) {
        let path = self.shown(&folder.way);
        let mut entries = match fs::read_dir(&path).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
            Ok(entries) => entries,
            Err(cause) => return self.search.found.extend(folder.rules.is_some().then_some((path, Some(cause)))),
        };
        entries.sort_by_cached_key(DirEntry::file_name);
        if !self.filter.no_ignore {
            folder.rules = folder.rules.map(|rules| rules.entering(&self.real_root.join(&folder.way)));
        }
        entries.iter().for_each(|entry| self.visit(entry, &folder));
    }

    fn visit(&mut self, entry: &DirEntry, parent: &Folder) {
        let name = entry.file_name();
        let is_link = entry.file_type().is_ok_and(|kind| kind.is_symlink());
        let kind = if is_link { entry.path().metadata().map(|found| found.file_type()) } else { entry.file_type() };
        let is_folder = kind.as_ref().is_ok_and(fs::FileType::is_dir);
        // A dead link with a program's name is taken, so that reading it fails. A pipe or a device is no program.
        let is_program = calculus_of(name.as_ref()).is_some() && kind.as_ref().map_or(true, fs::FileType::is_file);
        if !(is_folder || is_program) || REPOSITORY_MARKS.iter().any(|&mark| name == mark) {
            return;
        }
        let (way, real) = (parent.way.join(&name), parent.real.join(&name));
        if self.is_excluded(&way, is_folder) {
            return;
        }
        let wanted = |rules: &&Rules| self.filter.no_ignore || !rules.skip(&self.real_root.join(&way), is_folder);
        let rules = parent.rules.as_ref().filter(wanted);
        match (is_folder, is_link) {
            (true, false) => self.pending.push_front(Folder { way, real, rules: rules.cloned() }),
            // The links inside a skipped folder may lead all over the machine.
            (true, true) if parent.rules.is_none() => {}
            (true, true) => self.follow(Folder { way, real, rules: rules.cloned() }),
            (false, _) if self.search.taken.contains(&real) => {}
            (false, _) if rules.is_none() => self.search.skipped.extend(kind.is_ok().then_some(real)),
            (false, _) => {
                self.search.skipped.remove(&real);
                self.search.taken.insert(real);
                self.search.found.push((self.shown(&way), None));
            }
        }
    }

    fn follow(&mut self, link: Folder) {
        let Ok(target) = link.real.canonicalize() else { return };
        let only_counted = link.rules.is_none();
        let leads_back = link.real.starts_with(&target);
        if leads_back && (only_counted || self.entered.contains(&(target.clone(), false))) {
            return;
        }
        if only_counted || self.followed.insert(link.real) {
            self.pending.push_back(Folder { real: target, ..link });
        }
    }

    /// A pattern may start from the folder that is searched, or spell out that folder too. As in a `.gitignore`, the
    /// last that matches decides.
    fn is_excluded(&self, way: &Path, is_folder: bool) -> bool {
        let spelled_out = self.shown(way);
        let paths = [way, spelled_out.strip_prefix("/").unwrap_or(&spelled_out)];
        let patterns = self.filter.excluded.iter().rev();
        let mut matches = patterns.flat_map(|pattern| paths.map(|path| pattern.matched(path, is_folder)));
        matches.find(|found| !found.is_none()).is_some_and(|found| found.is_ignore())
    }

    fn shown(&self, way: &Path) -> PathBuf {
        if way.as_os_str().is_empty() { self.root.to_owned() } else { self.root.join(way) }
    }
}
