//! Highlighted code. A line is a flat row of pieces, each with the number of its term, so however deeply the program
//! nests, the page does not.

use flowgrain_syntax::{Token, TokenClass};

use super::files::{self, File};
use super::html::{Text, put};
use super::terms::Owners;
use crate::Span;
use crate::views::words::words;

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

/// The part of a line that is shown. Its offsets are those of the program's spans.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    file: usize,
    line: u32,
    start: u32,
    end: u32,
}

/// One or more files. Where there are several, the lines of each come under its name.
pub struct Listing<'f> {
    files: &'f [File],
    tokens: Vec<Token>,
    owners: Owners,
}

impl<'f> Listing<'f> {
    /// There must be a file.
    pub fn new(files: &'f [File], owners: Owners) -> Self {
        let tokens_of = |file: &File| {
            let (text, base) = (file.source.text(), file.base);
            let highlighted = &text[..text.floor_char_boundary(MOST_HIGHLIGHTED.saturating_sub(base as usize))];
            let moved = move |span: Span| Span::new(base + span.start(), base + span.end());
            words(highlighted).into_iter().map(move |token| Token { span: moved(token.span), ..token })
        };
        Self { files, tokens: files.iter().flat_map(tokens_of).collect(), owners }
    }

    pub fn files(&self) -> &'f [File] {
        self.files
    }

    /// The file to show for `span`. The spans of a built program may point anywhere in its one file.
    fn file_of(&self, span: Span) -> Option<usize> {
        if self.files.len() == 1 { Some(0) } else { files::holding(self.files, span.start()) }
    }

    /// Markup: the line and column of `span`, after the name of its file if there are several.
    pub fn position(&self, span: Span) -> Option<String> {
        let File { base, source } = &self.files[self.file_of(span)?];
        let position = source.position(span.start() - base);
        let file = if self.files.len() == 1 { String::new() } else { format!("{}:", Text(source.name())) };
        Some(format!("<span data-at=\"{}\">{file}{position}</span>", span.start()))
    }

    /// As [`Self::position`], in small type after other words.
    pub fn place(&self, span: Span) -> String {
        self.position(span).map_or_else(String::new, |position| format!(" <span class=\"place\">{position}</span>"))
    }

    /// The text up to the offset `end`. `label` names it for a screen reader.
    pub fn up_to(&self, end: u32, class: &str, label: &str) -> String {
        let lines = (0..self.files.len()).flat_map(|file| (1..=self.last_line(file)).map(move |line| (file, line)));
        let rows = lines.map(|(file, line)| self.row(file, line, 0, end)).take_while(|row| row.start <= end);
        self.write(&rows.collect::<Vec<_>>(), &[], class, label)
    }

    /// The lines that `marks` start on, with a line on each side, but none before a path or after it.
    pub fn around(&self, marks: &[Mark], label: &str) -> String {
        let (first_rows, marks): (Vec<Row>, Vec<Mark>) =
            marks.iter().filter_map(|&mark| self.on_first_line(mark)).unzip();
        let on_path =
            first_rows.iter().zip(&marks).filter(|(_, mark)| mark.step.is_some()).map(|(row, _)| (row.file, row.line));
        let lines = on_path.clone().min().unwrap_or_default()..=on_path.max().unwrap_or((usize::MAX, 0));
        let mut rows = Vec::new();
        for &Row { file, line, start, .. } in &first_rows {
            rows.push(self.row(file, line, start.saturating_sub(REACH), start.saturating_add(REACH)));
            let is_shown = |line: &u32| (1..=self.last_line(file)).contains(line) && lines.contains(&(file, *line));
            let neighbours = [line - 1, line + 1].into_iter().filter(is_shown);
            let neighbours = neighbours.map(|line| self.row(file, line, 0, u32::MAX));
            rows.extend(neighbours.filter(|row| row.end - row.start <= REACH));
        }
        rows.sort_unstable();
        rows.dedup_by(|next, kept| {
            let overlaps = (next.file, next.line) == (kept.file, kept.line) && next.start <= kept.end;
            kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
            overlaps
        });
        if rows.is_empty() { String::new() } else { self.write(&rows, &marks, "typed flow", label) }
    }

    /// A final line end starts no line.
    fn last_line(&self, file: usize) -> u32 {
        let source = &self.files[file].source;
        source.position(source.text().floor_char_boundary(source.text().len().saturating_sub(1)) as u32).line()
    }

    /// As much of a line as lies between two offsets.
    fn row(&self, file: usize, line: u32, from: u32, to: u32) -> Row {
        let File { base, source } = &self.files[file];
        let whole = source.line(line);
        let boundary = |offset: u32| source.text().floor_char_boundary(offset.saturating_sub(*base) as usize) as u32;
        let [start, end] = [from, to].map(|offset| base + boundary(offset).clamp(whole.start(), whole.end()));
        Row { file, line, start, end }
    }

    fn text(&self, file: usize, start: u32, end: u32) -> &str {
        let File { base, source } = &self.files[file];
        &source.text()[(start - base) as usize..(end - base) as usize]
    }

    /// `mark`, cut off at the end of the line that it starts on.
    fn on_first_line(&self, mark: Mark) -> Option<(Row, Mark)> {
        let (file, start) = (self.file_of(mark.span)?, mark.span.start());
        let line = self.files[file].source.position(start - self.files[file].base).line();
        let row = self.row(file, line, start, mark.span.end().max(start));
        Some((row, Mark { span: Span::new(row.start, row.end), ..mark }))
    }

    fn write(&self, rows: &[Row], marks: &[Mark], class: &str, label: &str) -> String {
        let digits = rows.iter().map(|row| row.line.ilog10() + 1).max().unwrap_or(1);
        let mut out = format!(
            "<pre class=\"listing {class}\" style=\"--digits:{digits}\" tabindex=\"0\" role=\"group\" aria-label=\"{}\">",
            Text(label)
        );
        for (position, row) in rows.iter().enumerate() {
            let previous = rows[..position].last().filter(|previous| previous.file == row.file);
            if previous.is_none() && self.files.len() > 1 {
                put!(out, "<span class=\"file\">{}\n</span>", Text(self.files[row.file].source.name()));
            }
            let whole = self.row(row.file, row.line, 0, u32::MAX);
            let after_gap = previous.is_some_and(|previous| previous.line + 1 < row.line);
            put!(out, "<span class=\"line{}\" data-n=\"{}\"", if after_gap { " after-gap" } else { "" }, row.line);
            // A line that wraps goes on under its own indentation.
            let shown = self.text(row.file, row.start, row.end);
            match shown.len() - shown.trim_start_matches(' ').len() {
                0 => out.push('>'),
                spaces => put!(out, " style=\"--indent:{spaces}\">"),
            }
            out.push_str(if row.start > whole.start { "…" } else { "" });
            self.pieces(&mut out, row, marks);
            out.push_str(if row.end < whole.end { "…\n</span>" } else { "\n</span>" });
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
            let text = Text(self.text(row.file, at, end));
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

pub fn class_of(class: TokenClass) -> Option<&'static str> {
    match class {
        TokenClass::Keyword => Some("key"),
        TokenClass::Label | TokenClass::LabelVariable => Some("lab"),
        TokenClass::Number | TokenClass::String => Some("lit"),
        TokenClass::Comment => Some("rem"),
        TokenClass::Invalid => Some("bad"),
        TokenClass::Name | TokenClass::Symbol => None,
    }
}
