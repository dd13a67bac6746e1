//! A document's errors and warnings, in the protocol's form.

use flowgrain::Step;
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString};

use super::client::Client;
use super::document::Document;

/// More diagnostics than this would only slow an editor down.
const MOST_DIAGNOSTICS: usize = 1000;

impl Document {
    /// Errors come first, so that no number of warnings can crowd them out.
    pub fn diagnostics(&self, client: &Client) -> Vec<Diagnostic> {
        let (errors, warnings) = match self.analysis() {
            Ok(analysis) => (analysis.diagnostics(), analysis.warnings()),
            Err(error) => (error.diagnostics(), error.warnings()),
        };
        errors.iter().chain(warnings).take(MOST_DIAGNOSTICS).map(|each| self.diagnostic(each, client)).collect()
    }

    fn diagnostic(&self, diagnostic: &flowgrain::Diagnostic, client: &Client) -> Diagnostic {
        let related = |step: &Step| DiagnosticRelatedInformation {
            location: self.location(step.span()),
            message: step.message().to_owned(),
        };
        let in_words = |step: &Step| {
            let (line, column) = self.lines.line_and_column(step.span().start());
            format!("{line}:{column}: {}", step.message())
        };
        let path = diagnostic.path();
        let (linked, worded) = if client.takes_related_information { (path, &[][..]) } else { (&[][..], path) };
        let mut lines = vec![diagnostic.message().to_owned()];
        lines.extend(worded.iter().map(in_words));
        lines.extend(diagnostic.notes().iter().map(|note| format!("note: {note}")));
        Diagnostic {
            range: self.lines.range(diagnostic.span()),
            severity: Some(if diagnostic.is_warning() {
                DiagnosticSeverity::WARNING
            } else {
                DiagnosticSeverity::ERROR
            }),
            code: Some(NumberOrString::String(diagnostic.code().to_string())),
            source: Some("flowgrain".to_owned()),
            message: lines.join("\n"),
            related_information: (!linked.is_empty()).then(|| linked.iter().map(related).collect()),
            ..Diagnostic::default()
        }
    }
}
