//! A document's errors and warnings, in the protocol's form.

use flowgrain::{Span, Step};
use flowgrain_syntax::{TokenClass, tokens};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use super::client::Client;
use super::document::Document;

/// More diagnostics than this would only slow an editor down.
const MOST_DIAGNOSTICS: usize = 1000;

impl Document {
    pub fn diagnostics(&self, client: &Client) -> Vec<Diagnostic> {
        self.reported().map(|each| self.diagnostic(each, client)).collect()
    }

    /// Errors come first, so that no number of warnings can crowd them out.
    pub fn reported(&self) -> impl Iterator<Item = &flowgrain::Diagnostic> {
        let (errors, warnings) = match self.analysis() {
            Ok(analysis) => (analysis.diagnostics(), analysis.warnings()),
            Err(error) => (error.diagnostics(), error.warnings()),
        };
        errors.iter().chain(warnings).take(MOST_DIAGNOSTICS)
    }

    pub fn diagnostic(&self, diagnostic: &flowgrain::Diagnostic, client: &Client) -> Diagnostic {
        let span = diagnostic.span();
        let mut steps: Vec<_> = diagnostic.path().iter().map(|step| (step.span(), step.message())).collect();
        let mut lines = vec![diagnostic.message().to_owned()];
        if !self.holds(span) {
            lines[0] = self.in_words(span, diagnostic.message());
            if steps.is_empty() && client.takes_related_information {
                steps.push((span, diagnostic.message()));
            }
        }
        let mut related = Vec::new();
        for (span, message) in steps {
            match self.location(span).filter(|_| client.takes_related_information) {
                Some(location) => related.push(DiagnosticRelatedInformation { location, message: message.to_owned() }),
                None => lines.push(self.in_words(span, message)),
            }
        }
        lines.extend(diagnostic.notes().iter().map(|note| format!("note: {note}")));
        Diagnostic {
            range: self.lines.range(self.anchor(diagnostic)),
            severity: Some(if diagnostic.is_warning() {
                DiagnosticSeverity::WARNING
            } else {
                DiagnosticSeverity::ERROR
            }),
            code: Some(NumberOrString::String(diagnostic.code().to_string())),
            source: Some("flowgrain".to_owned()),
            message: lines.join("\n"),
            related_information: (!related.is_empty()).then_some(related),
            ..Diagnostic::default()
        }
    }

    fn in_words(&self, span: Span, message: &str) -> String {
        match self.locate(span) {
            Some((file, within)) if self.holds(span) => format!("{}: {message}", file.position(within.start())),
            Some((file, within)) => format!("{}:{}: {message}", file.name(), file.position(within.start())),
            None => message.to_owned(),
        }
    }

    /// What to underline. For a diagnostic in another file, that is its path's last step here, or else the `import`.
    pub fn anchor(&self, diagnostic: &flowgrain::Diagnostic) -> Span {
        let mut spans = diagnostic.path().iter().map(Step::span).chain([diagnostic.span()]);
        spans.rfind(|&span| self.holds(span)).or_else(|| self.import_of(diagnostic.span())).unwrap_or_default()
    }

    fn import_of(&self, span: Span) -> Option<Span> {
        let written = self.imports.leading_to(self.locate(span)?.0.path()?)?;
        let code = || tokens(self.text()).filter(|token| token.class != TokenClass::Comment);
        let mut paths = code().zip(code().skip(1)).filter(|(keyword, _)| keyword.text(self.text()) == "import");
        let is_written = |path: &str| serde_json::from_str::<String>(path).is_ok_and(|path| path == written);
        paths.find(|(_, path)| is_written(path.text(self.text()))).map(|(keyword, path)| keyword.span.to(path.span))
    }
}
