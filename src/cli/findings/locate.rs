//! From spans to places in the user's files.

use flowgrain::{Diagnostic, Kind, Source, Span};

use super::{Finding, Place, Step};
use crate::files::{self, Target};

/// One program that a command was given.
pub struct Locator<'l> {
    pub target: &'l Target,
    /// Its text, if that could be read.
    pub source: Option<&'l Source>,
}

impl Locator<'_> {
    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> Finding {
        let is_obstacle = matches!(diagnostic.kind(), Kind::Io | Kind::Limit);
        let place = if is_obstacle && diagnostic.span() == Span::default() {
            self.whole_file()
        } else {
            self.blamed(diagnostic)
        };
        let (steps, mut finding) =
            (self.steps(diagnostic), Finding::new(diagnostic.code(), diagnostic.message().to_owned(), Some(place)));
        if diagnostic.kind() == Kind::Flow && !steps.is_empty() {
            finding.flows.push(steps);
        } else {
            finding.related = steps;
        }
        Finding { notes: diagnostic.notes().to_vec(), is_obstacle, ..finding }
    }

    pub(super) fn whole_file(&self) -> Place {
        match files::is_standard(&self.target.path) {
            true => Place { name: "<stdin>".to_owned(), path: None, range: None },
            false => Place { name: self.target.name().into_owned(), path: Some(self.target.path.clone()), range: None },
        }
    }

    /// `None` in the code of a built-in name, which is no file that a tool could open.
    pub(super) fn place(&self, span: Span) -> Option<Place> {
        let source = self.source.filter(|source| !source.is_built_in(span))?;
        let (file, span) = source.locate(span)?;
        let range = Some([span.start(), span.end().max(span.start())].map(|offset| file.position(offset)));
        Some(match source.is(&file) {
            true => Place { range, ..self.whole_file() },
            false => Place { name: file.name().to_owned(), path: file.path().map(Into::into), range },
        })
    }

    /// A diagnostic's place, or else the last on its path that is in a user's file.
    pub(super) fn blamed(&self, diagnostic: &Diagnostic) -> Place {
        let mut spans = diagnostic.path().iter().map(flowgrain::Step::span).chain([diagnostic.span()]).rev();
        spans.find_map(|span| self.place(span)).unwrap_or_else(|| self.whole_file())
    }

    /// A step inside a built-in name is put where the path went in.
    pub(super) fn steps(&self, diagnostic: &Diagnostic) -> Vec<Step> {
        let mut place = self.blamed(diagnostic);
        let step = |step: &flowgrain::Step| {
            place = self.place(step.span()).unwrap_or_else(|| place.clone());
            Step { place: place.clone(), message: step.message().to_owned() }
        };
        diagnostic.path().iter().map(step).collect()
    }
}
