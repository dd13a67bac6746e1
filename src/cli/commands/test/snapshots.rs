//! The translations of a case, kept in files beside it.

use flowgrain::{Calculus, Checked, Code, Error, TranslateOptions, printable};

use super::{diff, indented};
use crate::args::Test;
use crate::files::{self, Change, Target};

/// What would make the snapshots right. A program that is not `checked` has none.
pub fn changes(target: &Target, own: Calculus, checked: Option<&Checked>, args: &Test) -> Result<Vec<Change>, Error> {
    if !files::is_replaceable(&target.path) {
        return Err(Error::from_message(
            Code::BadArgument,
            format!("`{}` is not a file, so it has no snapshots", target.name()),
        ));
    }
    let (options, mut changes) = (TranslateOptions::default().with_simplify(args.simplify), Vec::new());
    for &to in Calculus::ALL.iter().filter(|&&to| to != own && (args.to.is_empty() || args.to.contains(&to))) {
        let mut path = target.path.clone();
        path.as_mut_os_string().push(format!(
            ".{}{}.snap",
            to.extension(),
            if args.simplify { ".simplified" } else { "" }
        ));
        let new = checked.map(|checked| checked.translate_with(to, &options)?.to_readable_text()).transpose()?;
        let old = files::read_if_there(&path)?;
        if old.as_deref().map(text) != new {
            changes.push(Change { path, old, new: new.map(String::into_bytes) });
        }
    }
    Ok(changes)
}

/// A checkout may have changed the line ends.
fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace("\r\n", "\n")
}

fn name(change: &Change) -> String {
    printable(&change.path.to_string_lossy()).into_owned()
}

/// A change that was not asked for, as a failure.
pub fn describe(change: &Change) -> String {
    let name = name(change);
    match (&change.old, &change.new) {
        (Some(old), Some(new)) => {
            format!(
                "{name}: the translation differs; `--update` accepts it\n{}",
                indented(&diff::unified(&text(old), &text(new)))
            )
        }
        (None, _) => format!("{name}: there is no such snapshot; `--update` writes it\n"),
        (_, None) => format!("{name}: a rejected program has no translation; `--update` removes this file\n"),
    }
}

pub fn done(change: &Change) -> String {
    format!("{} {}", if change.new.is_some() { "wrote" } else { "removed" }, name(change))
}
