//! The analysis of a text that is being edited.

use std::sync::{Arc, OnceLock};

use flowgrain_diagnostic::within_memory;
use flowgrain_syntax::Parsed;
use flowgrain_syntax::index::Index;
use flowgrain_syntax::recover::{Doubt, Draft, Outline, recover};

use super::Analysis;
use crate::load::{Adapter, Loader};
use crate::setting::Setting;
use crate::{Calculus, Diagnostic, Limits, Source};

/// A program as it is written.
pub(super) struct Text {
    parsed: Arc<Parsed>,
    doubt: Doubt,
    outline: Outline,
    index: OnceLock<Index>,
    cured: OnceLock<Vec<Diagnostic>>,
}

impl Text {
    pub(super) fn calculus(&self) -> Calculus {
        self.parsed.program.calculus
    }

    fn check(&self, setting: Setting, is_urgent: bool) -> Analysis {
        let Parsed { errors, sources, .. } = &*self.parsed;
        let was_read =
            |error: &Diagnostic| errors.iter().any(|it| (it.code(), it.span()) == (error.code(), error.span()));
        let parsed = Parsed { is_urgent, ..Parsed::clone(&self.parsed) };
        Analysis::without_echoes((parsed, self.parsed.clone()), setting, |it| {
            self.doubt.is_echo(it, sources) && !was_read(it)
        })
    }
}

fn index(parsed: &Parsed, outline: &Outline, limits: &Limits) -> Index {
    let owners = || flowgrain_surface::draft::owners(parsed.clone(), limits);
    within_memory(|| Index::new(outline, parsed.program.calculus, &owners)).unwrap_or_default()
}

impl Analysis {
    /// Reads and checks a text that may be half typed, with the files that it imports.
    ///
    /// The verdict is that of [`Program::load`](crate::Program::load) and [`Program::check`](crate::Program::check), so a
    /// text with a syntax error is never accepted. But reading goes on after such an error, and inference after any. The
    /// rest of the program keeps its errors and its types, and errors that may only echo a syntax error are left out.
    /// To be quick, it spends less on finding the cure of a flow error.
    ///
    /// ```
    /// use flowgrain::load::Texts;
    /// use flowgrain::{Analysis, Calculus, Kind, Limits, Source};
    ///
    /// let text = "input pin : int^H = 7;\ndef half = (1 +\ndef next = pin + 1\ndef main = half + true";
    /// let analysis = Analysis::recover(&Source::new("a.fg", text), Calculus::Fg, &Limits::default(), &Texts::new());
    /// let kinds: Vec<Kind> = analysis.diagnostics().iter().map(|error| error.kind()).collect();
    /// assert_eq!(kinds, [Kind::Syntax, Kind::Type]);
    /// assert_eq!(analysis.type_at(text.find("next").unwrap() as u32).unwrap().1.to_string(), "int^H");
    /// ```
    pub fn recover(source: &Source, calculus: Calculus, limits: &Limits, loader: &dyn Loader) -> Self {
        Self::of_draft(source, read(source, calculus, limits, loader, &Outline::default()), limits)
    }

    /// As [`Analysis::recover`], for another version of this program, in the same calculus and under the same limits. It
    /// gives the same, but does not parse the definitions that have not changed.
    #[must_use]
    pub fn revised(&self, source: &Source, loader: &dyn Loader) -> Self {
        Self::of_draft(source, self.reread(source, loader), self.limits())
    }

    fn reread(&self, source: &Source, loader: &dyn Loader) -> Draft {
        let none = Outline::default();
        read(source, self.calculus(), self.limits(), loader, self.text.as_ref().map_or(&none, |text| &text.outline))
    }

    fn of_draft(source: &Source, Draft { mut parsed, doubt, outline }: Draft, limits: &Limits) -> Self {
        let (source, warnings) = (Some(source.with_files(&parsed.sources)), std::mem::take(&mut parsed.warnings));
        let text =
            Arc::new(Text { parsed: Arc::new(parsed), doubt, outline, index: OnceLock::new(), cured: OnceLock::new() });
        Self { text: Some(text.clone()), ..text.check(Setting { source, limits: limits.clone(), warnings }, true) }
    }

    /// For the language server: the errors with all their cures, which takes another check.
    #[doc(hidden)]
    pub fn diagnostics_with_cures(&self) -> &[Diagnostic] {
        let Some(text) = &self.text else { return self.diagnostics() };
        text.cured.get_or_init(|| text.check(self.setting().clone(), false).diagnostics().to_vec())
    }

    /// For the language server: every name in a program that [`Analysis::recover`] has read.
    #[doc(hidden)]
    pub fn index(&self) -> Option<&Index> {
        let text = self.text.as_ref()?;
        Some(text.index.get_or_init(|| index(&text.parsed, &text.outline, self.limits())))
    }

    /// For the language server: the names in another version of this program, which is not checked.
    #[doc(hidden)]
    pub fn index_of(&self, source: &Source, loader: &dyn Loader) -> Index {
        let Draft { parsed, outline, .. } = self.reread(source, loader);
        index(&parsed, &outline, self.limits())
    }
}

fn read(source: &Source, calculus: Calculus, limits: &Limits, loader: &dyn Loader, earlier: &Outline) -> Draft {
    recover((loader.root(source).0, source.shared()), calculus, limits, &Adapter(loader), earlier)
}
