//! The relation between the events of two runs: the same outputs and releases, in the same order, with related values.

use flowgrain_runtime::{Event, Outlet, Value};

use super::encoding::Encoding;
use super::types::Types;

/// The most characters of a value that a message shows.
const LONGEST_SHOWN: usize = 200;

/// Gives the number of events on each side, or says where the two lists part.
pub(super) fn compare(
    encoding: Encoding,
    (source, target): (&Types<'_>, &mut Types<'_>),
    [ours, theirs]: &[Vec<Event>; 2],
) -> Result<usize, String> {
    // An event holds only data, so just one value is related to it.
    let are_related = |ours: &Event, theirs: &Event, target: &mut Types<'_>| {
        let ty = theirs.outlet.signature(target.effects).ty;
        name(source, ours.outlet) == name(target, theirs.outlet)
            && encoding.data(target, &ours.value, ty) == theirs.value
    };
    let alike = ours.iter().zip(theirs).take_while(|(ours, theirs)| are_related(ours, theirs, target)).count();
    if alike == ours.len() && alike == theirs.len() {
        return Ok(alike);
    }
    let (ours, theirs) = (describe(source, ours.get(alike)), describe(target, theirs.get(alike)));
    Err(format!("event {} differs: the source has {ours} where the translation has {theirs}", alike + 1))
}

/// Each program numbers its own outputs and releases, so their names relate them.
fn name<'t>(types: &'t Types<'_>, outlet: Outlet) -> &'t str {
    types.store.text(outlet.signature(types.effects).name)
}

fn describe(types: &Types<'_>, event: Option<&Event>) -> String {
    event.map_or("no more".to_owned(), |event| format!("`{}: {}`", name(types, event.outlet), brief(&event.value)))
}

fn brief(value: &Value) -> String {
    let text = value.to_string();
    text.char_indices().nth(LONGEST_SHOWN).map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}
