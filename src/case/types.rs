//! The `type` of a header, which may be written in any equivalent way.

use std::sync::Arc;

use flowgrain_kernel::Context;
use flowgrain_syntax::session::{self, Entry};
use flowgrain_syntax::source::{Origin, Source};
use flowgrain_syntax::tokens;

use super::{Case, Evidence, Findings};
use crate::load::Adapter;
use crate::{Analysis, Error};

impl Case<'_> {
    pub(super) fn test_type(&self, subject: Result<&Analysis, &Error>, findings: &mut Findings) {
        let Some((line, expected)) = &self.header.ty else { return };
        let found = match subject.and_then(Analysis::verdict).map_err(Error::clone).and_then(|own| own.ty().to_text()) {
            Ok(found) => found,
            Err(error) => return findings.miss(*line, "`check` gives no type", Evidence::Error(error)),
        };
        // A type that says `raises`, or names what a file does not export, cannot be read back.
        let is_same_text =
            tokens(&found).map(|token| token.text(&found)).eq(tokens(expected).map(|token| token.text(expected)));
        let message = match if is_same_text { Ok(true) } else { self.are_equivalent([expected, &found]) } {
            Ok(true) => return,
            Ok(false) => "the type differs".to_owned(),
            Err(cause) => format!("the type differs, and the two cannot be compared: {cause}"),
        };
        findings.miss(*line, message, Evidence::Difference(format!("{expected}\n"), format!("{found}\n")));
    }

    /// Whether each type is a subtype of the other. They are read as aliases that are declared after the program.
    fn are_equivalent(&self, types: [&str; 2]) -> Result<bool, String> {
        const NAMES: [&str; 2] = ["expected'type", "found'type"];
        let entry = |origin, source| Entry { origin, source, rereads: false, runs: false };
        let mut entries = vec![entry(self.loader.root(self.source).0, self.source.shared())];
        for (name, ty) in NAMES.into_iter().zip(types) {
            entries.push(entry(Origin::default(), Arc::new(Source::new(format!("type {name} = {ty}\n;")))));
        }
        let read = session::read(&entries, self.calculus, self.limits, &Adapter(self.loader));
        let parsed = read.map_err(|unparsed| unparsed.error.message().to_owned())?.parsed;
        if let Some(error) = parsed.errors.first() {
            return Err(error.message().to_owned());
        }
        let (mut store, aliases) = (parsed.program.store, parsed.program.aliases);
        let in_full = |name| {
            let alias = aliases.iter().rfind(|alias| store.text(alias.name) == name)?;
            Some(alias.ty).filter(|&ty| !store.summary(ty).has_hole && !store.summary(ty).has_error)
        };
        let [Some(first), Some(second)] = NAMES.map(in_full) else {
            return Err("a type must be written without `_` and refinements".to_owned());
        };
        let mut context = Context::new(self.limits.budget());
        Ok(context.subtype(&mut store, first, second).is_ok() && context.subtype(&mut store, second, first).is_ok())
    }
}
