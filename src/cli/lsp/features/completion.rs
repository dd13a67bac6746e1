//! What may be written at the cursor. The text is read again with a made-up word there, so the grammar says what sort of
//! name fits and the index says which are in scope.

use std::collections::HashMap;

use flowgrain::Span;
use flowgrain_syntax::index::{Id, Index, Mention, Sort, Space};
use flowgrain_syntax::{Token, TokenClass, tokens};
use lsp_types::{CompletionItem, CompletionItemKind as Kind, Documentation, MarkupKind, Position, TextEdit};

use super::hover::{cut_short, markup};
use crate::lsp::document::Document;

/// The most names that come with their types.
const MOST_TYPED: usize = 200;
const DETAIL_BYTES: usize = 200;

const ITEM_WORDS: &str = "def data type exception export import input output declassify endorse lattice trace";
const TERM_WORDS: &str =
    "let rec in fun if then else match with end try raise case of true false not fst snd inl inr new";
const TYPE_WORDS: &str = "int bool string unit list ref array forall";

/// The program with a made-up word at the cursor.
struct Probe {
    index: Index,
    /// The names that the word is read as.
    mentions: Vec<Mention>,
    /// The word that it replaces, and its own length.
    word: Span,
    length: u32,
}

impl Probe {
    /// The place in the real text of one in this.
    fn real(&self, span: Span) -> Span {
        let (start, end) = (self.word.start(), self.word.end());
        let real =
            |offset: u32| if offset > start { (offset - start).saturating_sub(self.length) + end } else { offset };
        Span::new(real(span.start()), real(span.end()))
    }

    fn reads_as(&self, space: Space) -> bool {
        self.mentions.iter().any(|mention| mention.space == space)
    }

    fn candidates(&self) -> Vec<Id> {
        let spaces = |mention: &Mention| match (mention.space, mention.has_prefix || mention.is_pun) {
            (Space::Value, true) if mention.is_pun => vec![Space::Value],
            (Space::Value, true) => vec![Space::Value, Space::Constructor],
            (Space::Value, false) => vec![Space::Value, Space::Constructor, Space::Module],
            (own @ (Space::Type | Space::Constructor), false) => vec![own, Space::Module],
            (Space::Label, _) => vec![Space::LabelVariable, Space::Label],
            (own, _) => vec![own],
        };
        // Of a pun, the field comes first.
        let mentions = self.mentions.iter().rev();
        mentions.flat_map(|it| spaces(it).into_iter().flat_map(|space| self.index.visible(it, space))).collect()
    }
}

fn kind(sort: Sort) -> Kind {
    match sort {
        Sort::Variable | Sort::Parameter | Sort::Input => Kind::VARIABLE,
        Sort::Function | Sort::Release => Kind::FUNCTION,
        Sort::Constant => Kind::CONSTANT,
        Sort::Output => Kind::EVENT,
        Sort::Alias => Kind::INTERFACE,
        Sort::Variants => Kind::ENUM,
        Sort::Record => Kind::STRUCT,
        Sort::TypeVariable | Sort::LabelVariable => Kind::TYPE_PARAMETER,
        Sort::Constructor | Sort::Exception => Kind::ENUM_MEMBER,
        Sort::Field => Kind::FIELD,
        Sort::Module => Kind::MODULE,
        Sort::Label => Kind::VALUE,
    }
}

impl Document {
    pub fn completions(&self, position: Position, format: &MarkupKind) -> Option<Vec<CompletionItem>> {
        let (offset, text) = (self.lines.offset(position), self.text());
        let (word, previous) = self.word_at(offset)?;
        let is_quoted = text[word.start() as usize..word.end() as usize].starts_with('\'');
        let first = self.probe(word, previous, if is_quoted { "'zz" } else { "zz" })?;
        // A pattern reads a word in lower case as a new variable, and a type may take a label as its argument.
        let may_have_capital = first.mentions.is_empty() && !is_quoted || first.reads_as(Space::Type);
        let second = may_have_capital.then(|| self.probe(word, previous, "Zz")).flatten();
        // A name alone in braces is not always read as a field.
        let may_be_field =
            !first.reads_as(Space::Field) && (first.mentions.is_empty() || text[..previous as usize].ends_with('{'));
        let field =
            may_be_field.then(|| self.probe(word, previous, "zz = 1")).flatten().filter(|it| it.reads_as(Space::Field));
        let probes: Vec<&Probe> = field.iter().chain([&first]).chain(&second).collect();

        let typed = &text[word.start() as usize..offset as usize];
        let mut items: Vec<_> = probes.iter().flat_map(|probe| self.names(probe, typed, format)).collect();
        let keyword =
            |word: &str| CompletionItem { label: word.to_owned(), kind: Some(Kind::KEYWORD), ..Default::default() };
        items.extend(self.keywords(&probes, word).into_iter().flat_map(|words| words.split(' ')).map(keyword));
        let mut seen = std::collections::HashSet::new();
        items.retain(|item| seen.insert(item.label.clone()));
        for (rank, item) in items.iter_mut().enumerate() {
            item.sort_text = Some(format!("{rank:06}"));
            item.text_edit = Some(TextEdit::new(self.lines.range(word), item.label.clone()).into());
        }
        Some(items)
    }

    /// The word at the cursor, which may be empty, and the end of the token before it. In a comment, a string or a number
    /// there is none.
    fn word_at(&self, offset: u32) -> Option<(Span, u32)> {
        let (text, mut previous) = (self.text(), 0);
        for token @ Token { class, span } in tokens(text).take_while(|token| token.span.start() <= offset) {
            let (written, is_after) = (token.text(text), span.end() == offset);
            match class {
                _ if span.end() < offset => {}
                TokenClass::Name | TokenClass::Label | TokenClass::LabelVariable | TokenClass::Keyword => {
                    return Some((span, previous));
                }
                TokenClass::Invalid if written == "'" => return Some((span, previous)),
                _ if span.start() == offset => break,
                TokenClass::Symbol if is_after => {}
                TokenClass::Comment if is_after && written.starts_with("/*") => {}
                _ => return None,
            }
            previous = if class == TokenClass::Comment { previous } else { span.end() };
        }
        Some((Span::new(offset, offset), previous))
    }

    fn probe(&self, word: Span, previous: u32, made_up: &str) -> Option<Probe> {
        let mut text = self.text().to_owned();
        text.replace_range(word.start() as usize..word.end() as usize, made_up);
        let index = self.analysis().ok()?.index_of(&self.source_with(text), &self.imports_with(std::iter::empty()));
        // Where the word does not fit, recovery may have put a hole of the right sort before it.
        let near = index.mentions_in(Span::new(previous, word.start()));
        let mentions = near.iter().filter(|it| it.span == near[0].span && !it.is_binding).copied().collect();
        Some(Probe { mentions, index, word, length: made_up.len() as u32 })
    }

    fn names(&self, probe: &Probe, typed: &str, format: &MarkupKind) -> Vec<CompletionItem> {
        let (index, all) = (&probe.index, probe.candidates());
        let is_variable = |id: Id| index[id].sort.space() == Space::Value && !index[id].is_built_in;
        let likely = all.iter().copied().filter(|&id| is_variable(id) && index[id].name.starts_with(typed));
        let types = self.types_of(likely.take(MOST_TYPED).map(|id| (probe.real(index[id].span), id)).collect());
        let item = |id: Id| {
            let head = || index.head(id).filter(|_| index[id].sort != Sort::Label);
            let head = || head().map(|head| head.split_whitespace().collect::<Vec<_>>().join(" "));
            let comment = index.comment(id).and_then(|comment| markup(format.clone(), &[], Some(&comment)));
            CompletionItem {
                label: index[id].name.clone(),
                kind: Some(kind(index[id].sort)),
                detail: types.get(&id).cloned().or_else(head).map(|detail| cut_short(detail, DETAIL_BYTES)),
                documentation: comment.map(Documentation::MarkupContent),
                ..CompletionItem::default()
            }
        };
        all.into_iter().map(item).collect()
    }

    /// The type of each of these variables that has one.
    fn types_of(&self, wanted: HashMap<Span, Id>) -> HashMap<Id, String> {
        let Some(analysis) = self.analysis().ok().filter(|_| !wanted.is_empty()) else { return HashMap::new() };
        let own = analysis.variables().filter_map(|variable| Some((*wanted.get(&variable.span())?, variable)));
        own.map(|(id, it)| (id, analysis.readable_type(&it.ty(), it.span(), DETAIL_BYTES))).collect()
    }

    fn keywords(&self, probes: &[&Probe], word: Span) -> Vec<&'static str> {
        let is_bare = |space| {
            probes.iter().flat_map(|it| &it.mentions).any(|it| it.space == space && !it.has_prefix && !it.is_pun)
        };
        let (before, is_monadic) = (&self.text()[..word.start() as usize], self.calculus.is_monadic());
        let monad = if self.calculus == flowgrain::Calculus::Slio { "Labeled SLIO" } else { "Labeled C" };
        let groups = [
            (before.is_empty() || before.ends_with(['\n', '\r']) || before.ends_with("export "), ITEM_WORDS),
            (is_bare(Space::Value), TERM_WORDS),
            (is_bare(Space::Value), if is_monadic { "bind ret unlabel toLabeled Lb" } else { "while do done" }),
            (is_bare(Space::Type), TYPE_WORDS),
            (is_bare(Space::Type) && is_monadic, monad),
            (is_bare(Space::Label), "bot top"),
        ];
        groups.into_iter().filter_map(|(fits, words)| fits.then_some(words)).collect()
    }
}
