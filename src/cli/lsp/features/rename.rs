//! Renaming. The new texts are read before they are offered, and every name in them must mean what it meant.

use std::collections::BTreeMap;
use std::path::PathBuf;

use flowgrain::{Analysis, Kind, Source, Span};
use flowgrain_syntax::index::{Id, Index, Sort, Space};
use flowgrain_syntax::{TokenClass, is_label_name, is_label_variable, is_name, tokens};
use lsp_types::{Position, PrepareRenameResponse, Uri, WorkspaceEdit};

use super::references::{Reference, Site, references};
use crate::lsp::document::Document;
use crate::lsp::workspace::Workspace;

/// The new text of each file that changes.
type Texts = BTreeMap<Option<PathBuf>, (Uri, Source)>;

impl Document {
    /// The name at `position` with its declaration, or why it cannot be renamed.
    fn renamable(&self, position: Position) -> Result<(Span, &Index, Id), String> {
        let (index, mention) = self.index().zip(self.mention_at(position)).ok_or("there is no name here")?;
        let written = &self.text()[mention.span.start() as usize..mention.span.end() as usize];
        let id = mention.meaning.ok_or_else(|| format!("`{written}` is not defined"))?;
        match &index[id] {
            own if own.is_built_in => Err(format!("`{written}` is built in")),
            own if own.name == "_" => Err("`_` is no name".to_owned()),
            own if own.name == "main" && own.sort == Sort::Constant => Err("`main` is the program's result".to_owned()),
            _ => Ok((mention.span, index, id)),
        }
    }

    pub fn prepare_rename(&self, position: Position) -> Result<PrepareRenameResponse, String> {
        Ok(PrepareRenameResponse::Range(self.lines.range(self.renamable(position)?.0)))
    }

    /// Fails if this program would mean something else with the new `texts`.
    fn check_meaning(&self, texts: &Texts, [old, new]: [&str; 2]) -> Result<(), String> {
        let own = texts.get(&self.path).filter(|(uri, _)| self.path.is_some() || *uri == self.uri);
        let Some((before, index)) = self.analysis().ok().zip(self.index()) else { return Ok(()) };
        if own.is_none() && !texts.keys().flatten().any(|path| self.imports.leading_to(path).is_some()) {
            return Ok(());
        }
        let name = self.source().name().to_owned();
        let has_mention = |span: Span| index.mention_at(span.start()).is_some_and(|mention| mention.span == span);
        let has_syntax_error = before.diagnostics().iter().any(|error| error.kind() == Kind::Syntax);
        if has_syntax_error
            && tokens(self.text()).any(|token| token.text(self.text()) == old && !has_mention(token.span))
        {
            return Err(format!("`{old}` stands in a part of {name} that cannot be read: mend its syntax first"));
        }
        let source = own.map_or_else(|| self.source(), |(_, text)| self.source_with(text.text()));
        let changed = texts.iter().filter_map(|(path, text)| Some((path.clone()?, text.clone())));
        let after = before.revised(&source, &self.imports_with(changed));
        if after.index().map(meanings) != Some(meanings(index)) || errors(&after) > errors(before) {
            return Err(format!("`{new}` would clash with another name in {name}, or change what one stands for"));
        }
        Ok(())
    }
}

/// What each name stands for. Renaming adds no declaration, so those keep their numbers.
fn meanings(index: &Index) -> Vec<(Space, Option<Id>)> {
    let mut all: Vec<_> = index.mentions().iter().map(|mention| (mention.space, mention.meaning)).collect();
    all.sort_by_key(|&(space, _)| space);
    all
}

fn errors(analysis: &Analysis) -> usize {
    analysis.diagnostics().iter().filter(|error| error.kind() != Kind::Flow).count()
}

/// Fails unless `new` has the form that a name of this declaration must have.
fn check_form(index: &Index, id: Id, new: &str) -> Result<(), String> {
    let space = index[id].sort.space();
    let (fits, form) = match space {
        Space::Value | Space::Field | Space::Type => (is_name(new), "a word that starts in lower case"),
        Space::Constructor | Space::Module | Space::Label => (is_label_name(new), "a word that starts with a capital"),
        Space::LabelVariable => (new.strip_prefix('\'').is_some_and(is_label_variable), "a quote and a word"),
    };
    if tokens(new).any(|token| token.class == TokenClass::Keyword && token.text(new) == new) || new == "Lb" {
        Err(format!("`{new}` is a keyword"))
    } else if !fits {
        Err(format!("`{new}` cannot be this name, which must be {form}"))
    } else if index.built_in(space, new).is_some() {
        Err(format!("`{new}` is built in"))
    } else if new == "main" && space == Space::Value && index[id].scope.is_none() {
        Err("`main` is the program's result".to_owned())
    } else {
        Ok(())
    }
}

/// What replaces a name. A pun keeps its other half.
fn replacement((_, span): &Site, Reference { mention, file, .. }: &Reference, new: &str) -> String {
    let old = &file.text()[span.start() as usize..span.end() as usize];
    match (mention.is_pun && old != new, mention.space) {
        (true, Space::Field) => format!("{new} = {old}"),
        (true, _) => format!("{old} = {new}"),
        (false, _) => new.to_owned(),
    }
}

fn new_texts(all: &BTreeMap<Site, Reference>, new: &str) -> Texts {
    let all: Vec<_> = all.iter().collect();
    let rewrite = |own: &[(&Site, &Reference)]| {
        let ((path, _), Reference { file, location, .. }) = own[0];
        let (mut text, mut copied) = (String::new(), 0);
        for &(site, reference) in own {
            text.extend([&file.text()[copied..site.1.start() as usize], &replacement(site, reference, new)]);
            copied = site.1.end() as usize;
        }
        (path.clone(), (location.uri.clone(), Source::new(file.name(), text + &file.text()[copied..])))
    };
    all.chunk_by(|(a, _), (b, _)| a.0 == b.0).map(rewrite).collect()
}

impl Workspace<'_> {
    pub fn rename(&self, document: &Document, position: Position, new: &str) -> Result<WorkspaceEdit, String> {
        let (_, index, id) = document.renamable(position)?;
        let lacks_quote = index[id].sort == Sort::LabelVariable && !new.starts_with('\'');
        let new = &if lacks_quote { format!("'{new}") } else { new.to_owned() };
        check_form(index, id, new)?;
        let rename = |programs: &[&Document]| {
            let all = references(programs, id)?;
            let texts = new_texts(&all, new);
            let checked = programs.iter().try_for_each(|program| program.check_meaning(&texts, [&index[id].name, new]));
            let edits = all.iter().map(|(site, it)| (it.location.clone(), replacement(site, it, new)));
            Some(checked.map(|()| self.edit(edits.collect())))
        };
        self.with_programs(document, id, &[new], rename).unwrap_or_else(|| Err("there is no name here".to_owned()))
    }
}
