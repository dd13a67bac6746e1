//! Two declared types of one name, which a mismatch would show as the same.

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::store::Data;

use super::errors::SHOWN;
use super::table::{Former, Shape, Wanted};
use super::unifier::Unifier;

impl Unifier<'_> {
    /// `error`, saying so if what is found and what is expected have two types of one name.
    pub(super) fn with_namesakes(&self, error: Diagnostic, actual: Shape, expected: Wanted) -> Diagnostic {
        let found = self.data_in(actual);
        let wanted = match (expected, self.former_of(expected)) {
            (Wanted::Shape(shape), _) => self.data_in(shape),
            (_, Former::Data(data)) => vec![data],
            _ => Vec::new(),
        };
        let mut pairs = found.iter().flat_map(|&found| wanted.iter().map(move |&wanted| [found, wanted]));
        let Some(pair) = pairs.find(|&[a, b]| a != b && self.name_of(a) == self.name_of(b)) else { return error };
        let name = self.name_of(pair[0]);
        let (built_in, own) = match pair.map(|data| self.sources.is_built_in(self.store.data()[data].span)) {
            [true, _] => ("found", "expected"),
            [_, true] => ("expected", "found"),
            _ => return error.with_note("two files each declare a type of this name"),
        };
        error
            .with_note(format!(
                "the `{name}` that is {built_in} is the built-in one, and the one {own} is the program's own"
            ))
            .with_note(format!(
                "built-in functions keep to the built-in `{name}`: remove the declaration, or rename it"
            ))
    }

    /// The declared types in as much of a shape as a message shows.
    fn data_in(&self, shape: Shape) -> Vec<Data> {
        let (mut parts, mut declared) = (vec![shape], Vec::new());
        for at in 0..SHOWN {
            let Some(&part) = parts.get(at) else { break };
            match self.shapes.find(part) {
                (_, Former::Data(data), _) => {
                    declared.push(data);
                    parts.extend(self.shapes.arguments(part).take(SHOWN));
                }
                (_, Former::Fun | Former::Sum | Former::Pair, both) => parts.extend(both),
                (_, Former::Unknown | Former::Error | Former::Base(_), _) => {}
                (.., [inside, _]) => parts.push(inside),
            }
        }
        declared
    }
}
