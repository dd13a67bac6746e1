//! Highlighted code. A line is a flat row of pieces, each with the number of its term, so however deeply the program
//! nests, the page does not.

use flowgrain_syntax::{Token, TokenClass};

use super::html::{Text, put};
use super::terms::Owners;
use crate::views::words::words;
use crate::{Source, Span};

/// The most bytes of a line that an excerpt shows on each side of the start of a mark.
const REACH: u32 = 200;
/// Excerpts from further into a text are plain.
const MOST_HIGHLIGHTED: usize = 1 << 20;

/// A span to underline, and the number of its step if it is on a flow path.
#[derive(Clone, Copy)]
pub struct Mark {
    pub span: Span,
    pub step: Option<usize>,
}

/// The part of a line that is shown.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    line: u32,
    start: u32,
    end: u32,
}

pub struct Listing<'s> {
    source: &'s Source,
    tokens: Vec<Token>,
    owners: Owners,
}

impl<'s> Listing<'s> {
    pub fn new(source: &'s Source, owners: Owners) -> Self {
        let text = source.text();
        Self { source, tokens: words(&text[..text.floor_char_boundary(MOST_HIGHLIGHTED)]), owners }
    }

    pub fn source(&self) -> &'s Source {
        self.source
    }

    /// The text up to the offset `end`. `label` names it for a screen reader.
    pub fn up_to(&self, end: u32, class: &str, label: &str) -> String {
        let rows = (1..=self.last_line()).map(|line| self.row(line, 0, end)).take_while(|row| row.start <= end);
        self.write(&rows.collect::<Vec<_>>(), &[], class, label)
    }

    /// The lines that `marks` start on, with a line on each side, but none before a path or after it.
    pub fn around(&self, marks: &[Mark], label: &str) -> String {
        let marks: Vec<_> = marks.iter().map(|&mark| Mark { span: self.first_line(mark.span), ..mark }).collect();
        let line_of = |mark: &Mark| self.source.position(mark.span.start()).line();
        let on_path = marks.iter().filter(|mark| mark.step.is_some()).map(line_of);
        let lines = on_path.clone().min().unwrap_or(1)..=on_path.max().unwrap_or(self.last_line());
        let mut rows = Vec::new();
        for mark in &marks {
            let (start, line) = (mark.span.start(), line_of(mark));
            rows.push(self.row(line, start.saturating_sub(REACH), start.saturating_add(REACH)));
            let neighbours = [line - 1, line + 1].into_iter().filter(|line| lines.contains(line));
            let neighbours = neighbours.map(|line| self.row(line, 0, u32::MAX));
            rows.extend(neighbours.filter(|row| row.end - row.start <= REACH));
        }
        rows.sort_unstable();
        rows.dedup_by(|next, kept| {
            let overlaps = next.line == kept.line && next.start <= kept.end;
            kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
            overlaps
        });
        self.write(&rows, &marks, "typed flow", label)
    }

    /// A final line end starts no line.
    fn last_line(&self) -> u32 {
        self.source.position(self.boundary(self.source.text().len().saturating_sub(1) as u32)).line()
    }

    /// The nearest place to cut the text. The spans of a built program may point anywhere.
    fn boundary(&self, offset: u32) -> u32 {
        self.source.text().floor_char_boundary(offset as usize) as u32
    }

    fn row(&self, line: u32, from: u32, to: u32) -> Row {
        let whole = self.source.line(line);
        let [start, end] = [from, to].map(|offset| self.boundary(offset).clamp(whole.start(), whole.end()));
        Row { line, start, end }
    }

    fn first_line(&self, span: Span) -> Span {
        let row = self.row(self.source.position(span.start()).line(), span.start(), span.end().max(span.start()));
        Span::new(row.start, row.end)
    }

    fn write(&self, rows: &[Row], marks: &[Mark], class: &str, label: &str) -> String {
        let digits = rows.last().map_or(1, |row| row.line.ilog10() + 1);
        let mut out = format!(
            "<pre class=\"listing {class}\" style=\"--digits:{digits}\" tabindex=\"0\" role=\"group\" aria-label=\"{}\">",
            Text(label)
        );
        for (position, row) in rows.iter().enumerate() {
            let whole = self.source.line(row.line);
            let after_gap = position > 0 && rows[position - 1].line + 1 < row.line;
            put!(out, "<span class=\"line{}\" data-n=\"{}\"", if after_gap { " after-gap" } else { "" }, row.line);
            // A line that wraps goes on under its own indentation.
            let shown = &self.source.text()[row.start as usize..row.end as usize];
            match shown.len() - shown.trim_start_matches(' ').len() {
                0 => out.push('>'),
                spaces => put!(out, " style=\"--indent:{spaces}\">"),
            }
            out.push_str(if row.start > whole.start() { "…" } else { "" });
            self.pieces(&mut out, row, marks);
            out.push_str(if row.end < whole.end() { "…\n</span>" } else { "\n</span>" });
        }
        out + "</pre>\n"
    }

    /// Each token and each space between two, cut where a mark starts or ends.
    fn pieces(&self, out: &mut String, row: &Row, marks: &[Mark]) {
        let mut at = row.start;
        loop {
            for mark in marks.iter().filter(|mark| mark.span.start() == at) {
                match mark.step {
                    Some(step) => put!(out, "<span class=\"stop\" data-step=\"{step}\"></span>"),
                    None if mark.span.end() == at => out.push_str("<span class=\"caret\"></span>"),
                    None => {}
                }
            }
            if at == row.end {
                return;
            }
            let next = self.tokens.get(self.tokens.partition_point(|token| token.span.end() <= at));
            let token = next.filter(|token| token.span.start() <= at);
            let edge = token.map(|token| token.span.end()).or(next.map(|token| token.span.start()));
            let cuts = marks.iter().flat_map(|mark| [mark.span.start(), mark.span.end()]).filter(|&cut| cut > at);
            let end = cuts.chain(edge).fold(row.end, u32::min);

            let covers = |mark: &&Mark| (mark.span.start()..mark.span.end()).contains(&at);
            let steps: Vec<_> = marks.iter().filter(covers).map(|mark| mark.step.unwrap_or(0).to_string()).collect();
            let is_indentation = token.is_none() && at == row.start;
            let attributes = [
                token.and_then(|token| class_of(token.class)).map(|class| format!(" class=\"{class}\"")),
                self.owners.at(at).filter(|_| !is_indentation).map(|term| format!(" data-t=\"{term}\"")),
                (!steps.is_empty()).then(|| format!(" data-on=\"{}\"", steps.join(" "))),
            ];
            let text = Text(&self.source.text()[at as usize..end as usize]);
            match attributes.into_iter().flatten().collect::<String>().as_str() {
                "" => put!(out, "{text}"),
                attributes => put!(out, "<span{attributes}>{text}</span>"),
            }
            at = end;
        }
    }
}

/// A term or a type, highlighted, in a line of other text.
pub fn inline(code: &str) -> String {
    let (mut out, mut at) = (String::new(), 0);
    for token in words(code) {
        let (start, end) = (token.span.start() as usize, token.span.end() as usize);
        if let Some(class) = class_of(token.class).filter(|_| token.class != TokenClass::Invalid) {
            put!(out, "{}<span class=\"{class}\">{}</span>", Text(&code[at..start]), Text(&code[start..end]));
            at = end;
        }
    }
    put!(out, "{}", Text(&code[at..]));
    out
}

fn class_of(class: TokenClass) -> Option<&'static str> {
    match class {
        TokenClass::Keyword => Some("key"),
        TokenClass::Label | TokenClass::LabelVariable => Some("lab"),
        TokenClass::Number | TokenClass::String => Some("lit"),
        TokenClass::Comment => Some("rem"),
        TokenClass::Invalid => Some("bad"),
        TokenClass::Name | TokenClass::Symbol => None,
    }
}
