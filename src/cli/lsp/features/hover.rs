//! What is under the cursor: its type, its declaration as written, and its comment.

use flowgrain::Span;
use flowgrain_syntax::index::{Id, Index, Mention, Sort, Space};
use flowgrain_syntax::{self as syntax, Token, TokenClass};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use crate::lsp::document::Document;

/// The most bytes of a type or a declaration that a hover shows whole.
const HOVER_BYTES: usize = 4000;
/// The most copies of a variable whose types a hover shows.
const HOVER_COPIES: usize = 10;

impl Document {
    pub fn hover(&self, position: Position, kind: MarkupKind) -> Option<Hover> {
        let offset = self.lines.offset(position);
        let token = syntax::tokens(self.text()).find(|token| token.span.end() > offset)?;
        if offset < token.span.start() || token.class == TokenClass::Comment {
            return None;
        }
        let index = self.index()?;
        let named = index.mention_at(offset).filter(|mention| mention.span == token.span);
        let (span, code, comment) = match named.and_then(|mention| Some((mention, mention.meaning?))) {
            Some((mention, id)) => (token.span, self.about(index, mention, id), index.comment(id)),
            None => self.type_of_term(token).map(|(span, ty)| (span, vec![ty], None))?,
        };
        let contents = HoverContents::Markup(markup(kind, &code, comment.as_deref())?);
        Some(Hover { contents, range: Some(self.lines.range(span)) })
    }

    /// The blocks of code that describe a name.
    fn about(&self, index: &Index, mention: &Mention, id: Id) -> Vec<String> {
        let (declared, has_contract) = (&index[id], index.has_contract(id));
        let head = || index.head(id).map(|head| cut_short(head, HOVER_BYTES));
        let (inferred, is_written) = match declared.sort {
            Sort::Output | Sort::Release | Sort::Exception => {
                let signatures = self.analysis().map(|analysis| analysis.signatures(HOVER_BYTES)).unwrap_or_default();
                let own = signatures.into_iter().find(|&(name, _)| name == declared.span && !has_contract);
                (own.map(|(_, text)| text), false)
            }
            Sort::Constructor | Sort::Field => {
                let ty = self.type_of_term(Token { class: TokenClass::Name, span: mention.span });
                let is_own = |span: Span| {
                    span.start() == mention.span.start() || span.end() == mention.span.end() || mention.has_prefix
                };
                (ty.filter(|&(span, _)| !mention.is_binding && is_own(span)).map(|(_, ty)| ty), true)
            }
            sort if sort.space() == Space::Value => (self.types_of_variable(mention, index, id), has_contract),
            _ => (None, true),
        };
        // A local name without a type has nothing to say of itself.
        let stands_in = inferred.is_none() && declared.scope.is_none();
        inferred.into_iter().chain(head().filter(|_| is_written || stands_in)).collect()
    }

    fn type_of_term(&self, token: Token) -> Option<(Span, String)> {
        let analysis = self.analysis().ok()?;
        let (span, ty) = analysis.type_at(token.span.start())?;
        Some((span, analysis.readable_type(&ty, span, HOVER_BYTES)))
    }

    /// A line for the type that a variable has here. Where it is bound, a line for each type that it has, since a function
    /// has a copy for each type that it is used at.
    fn types_of_variable(&self, mention: &Mention, index: &Index, id: Id) -> Option<String> {
        let (analysis, declared) = (self.analysis().ok()?, &index[id]);
        let is_name = |span: Span| span.end() == mention.span.end() && (mention.has_prefix || span == mention.span);
        let here = analysis.type_at(mention.span.start()).filter(|&(span, _)| is_name(span)).map(|(_, ty)| ty);
        let wants_all = (mention.is_binding || here.is_none()) && !declared.is_built_in;
        let copies = analysis.variables().filter(|variable| wants_all && variable.span() == declared.span);
        let mut lines = Vec::new();
        for ty in here.into_iter().chain(copies.map(|variable| variable.ty())).take(HOVER_COPIES) {
            let line = format!("{} : {}", declared.name, analysis.readable_type(&ty, mention.span, HOVER_BYTES));
            lines.extend((!lines.contains(&line)).then_some(line));
        }
        (!lines.is_empty()).then(|| lines.join("\n"))
    }
}

pub(super) fn cut_short(mut text: String, most: usize) -> String {
    if text.len() > most {
        text.truncate(text.floor_char_boundary(most));
        text.push('…');
    }
    text
}

/// Blocks of code and then a comment, unless there is nothing.
pub(super) fn markup(kind: MarkupKind, code: &[String], comment: Option<&str>) -> Option<MarkupContent> {
    let blocks: Vec<String> = match kind {
        MarkupKind::Markdown => code.iter().map(|block| fenced(block)).chain(comment.map(as_prose)).collect(),
        MarkupKind::PlainText => code.iter().cloned().chain(comment.map(str::to_owned)).collect(),
    };
    (!blocks.is_empty()).then(|| MarkupContent { kind, value: blocks.join("\n\n") })
}

fn fenced(code: &str) -> String {
    let longest_run = code.split(|next| next != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}flowgrain\n{code}\n{fence}")
}

/// A comment in Markdown, where what is between backquotes is code and nothing is a link, a picture or HTML.
fn as_prose(comment: &str) -> String {
    let line = |line: &str| {
        let has_code = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
        let (mut prose, mut is_in_code) = (String::new(), false);
        for character in line.chars() {
            if character == '`' && has_code {
                is_in_code = !is_in_code;
            } else if !is_in_code && matches!(character, '\\' | '`' | '<' | '[' | '&' | '*' | '#' | '~') {
                prose.push('\\');
            }
            prose.push(character);
        }
        prose
    };
    comment.lines().map(line).collect::<Vec<_>>().join("\n")
}
