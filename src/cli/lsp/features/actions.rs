//! The cures that diagnostics carry, as edits that the editor offers.

use flowgrain::{Diagnostic, Kind, Span};
use flowgrain_diagnostic::Fix;
use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams};

use crate::lsp::document::Document;
use crate::lsp::workspace::Workspace;

impl Document {
    /// The cure of a flow in a long program is looked for only now.
    fn fixes<'d>(&'d self, diagnostic: &'d Diagnostic) -> &'d [Fix] {
        let analysis =
            self.analysis().ok().filter(|_| diagnostic.kind() == Kind::Flow && diagnostic.fixes().is_empty());
        let is_same =
            |other: &&Diagnostic| (other.span(), other.message()) == (diagnostic.span(), diagnostic.message());
        analysis
            .and_then(|analysis| analysis.diagnostics_with_cures().iter().find(is_same))
            .unwrap_or(diagnostic)
            .fixes()
    }
}

impl Workspace<'_> {
    pub fn actions(&self, document: &Document, params: &CodeActionParams) -> Vec<CodeActionOrCommand> {
        let is_wanted = |kinds: &Vec<CodeActionKind>| {
            kinds.iter().any(|it| [CodeActionKind::QUICKFIX, CodeActionKind::EMPTY].contains(it))
        };
        if !params.context.only.as_ref().is_none_or(is_wanted) {
            return Vec::new();
        }
        let (asked, mut actions) = (document.span(params.range), Vec::new());
        let is_asked = |shown: Span| shown.start() <= asked.end() && asked.start() <= shown.end();
        for diagnostic in document.reported().filter(|diagnostic| is_asked(document.anchor(diagnostic))) {
            let fixes = document.fixes(diagnostic);
            for fix in fixes {
                let edits = fix.edits.iter().map(|(span, text)| Some((document.location(*span)?, text.clone())));
                // The text of a built-in name cannot be edited.
                let Some(edits) = edits.collect::<Option<Vec<_>>>() else { continue };
                actions.push(CodeActionOrCommand::CodeAction(CodeAction {
                    title: fix.title.clone(),
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![document.diagnostic(diagnostic, self.client)]),
                    edit: Some(self.edit(edits)),
                    // An editor may apply a preferred action unseen, and a label is policy.
                    is_preferred: Some(fixes.len() == 1 && diagnostic.kind() != Kind::Flow),
                    ..CodeAction::default()
                }));
            }
        }
        actions
    }
}
