//! Copies tokens from the text to the page, and carries the comments between them along.

use super::comments::{end_column, tidied};
use super::layout::Layout;
use super::page::{Break, Page};
use crate::print::TooLarge;
use crate::tokens::{TokenClass, first_token};
use crate::words::is_blank;

pub(super) struct Formatter<'t> {
    text: &'t str,
    /// Where the next word starts.
    offset: usize,
    /// The comments before that word that are not on the page yet.
    comments: Vec<Comment>,
    /// The line breaks between those comments, or the previous word, and that word.
    breaks: usize,
    /// How far the line of that word is indented in the text.
    indent: usize,
    page: Page,
}

struct Comment {
    text: String,
    breaks_before: usize,
    indent: usize,
}

impl<'t> Formatter<'t> {
    pub fn new(text: &'t str, most: usize) -> Self {
        let page = Page::new(most);
        let mut formatter = Self { text, offset: 0, comments: Vec::new(), breaks: 0, indent: 0, page };
        formatter.skip_gap();
        formatter
    }

    pub fn finish(mut self) -> Result<String, TooLarge> {
        self.comments_before_word();
        self.page.finish()
    }

    /// Copies every word that starts before `end`, with no space between them.
    pub fn copy_to(&mut self, end: u32) {
        while let Some(words) = self.text.get(self.offset..end as usize).filter(|words| !words.is_empty()) {
            // Most often there is one word, and perhaps a space after it.
            let plain = words.bytes().take_while(|byte| byte.is_ascii_graphic() && !b"\"/".contains(byte)).count();
            let is_plain = plain > 0 && words.as_bytes().get(plain).is_none_or(|&next| next == b' ');
            self.copy(if is_plain { plain } else { self.next_word().len().min(words.len()) });
        }
    }

    /// Passes a one-byte token without copying it.
    pub fn skip_byte(&mut self) {
        self.offset += 1;
        self.skip_gap();
    }

    fn copy(&mut self, length: usize) {
        if !self.comments.is_empty() {
            self.comments_before_word();
        }
        self.page.text(&self.text[self.offset..self.offset + length]);
        (self.offset, self.breaks) = (self.offset + length, 0);
        self.skip_gap();
        if !self.comments.is_empty() {
            self.comments_after_word();
        }
    }

    /// The comments on a word's line stay after it, unless they stand before the next word.
    fn comments_after_word(&mut self) {
        let beside = self.comments.iter().take_while(|comment| comment.breaks_before == 0).count();
        let ends_line = beside < self.comments.len() || self.breaks > 0;
        if beside > 0 && (ends_line || self.at_closer()) {
            self.comments.drain(..beside).for_each(|comment| self.page.comment(&format!(" {}", comment.text)));
            if ends_line {
                self.page.end_line();
            }
        }
    }

    /// The next word, or nothing at the end of the text.
    fn next_word(&self) -> &'t str {
        let rest = &self.text[self.offset..];
        first_token(rest).map_or("", |(_, length)| &rest[..length])
    }

    /// Whether the next word closes something, so that a comment before it belongs to what came earlier.
    fn at_closer(&self) -> bool {
        matches!(self.next_word(), "" | ")" | "]" | "}" | "," | ";" | "done" | "end" | "in")
    }

    /// How many of the comments before the next word end the block that it closes, and the space that puts them there.
    fn ending_block(&self, comments: &[Comment]) -> (usize, &'static str) {
        // Before most words a comment may as well introduce the next part, and only its indentation tells.
        let further_in = comments.iter().take_while(|comment| comment.indent > self.indent).count();
        match self.next_word() {
            "done" | ")" | "]" | "}" => (comments.len(), "  "),
            "in" | "then" | "else" | "do" | "of" | "with" | "and" => (further_in, "  "),
            "def" | "export" | "data" | "type" | "exception" | "trace" | "declassify" | "endorse" | "" => {
                (further_in, "  ")
            }
            "|" | "end" => (further_in, "    "),
            _ => (0, ""),
        }
    }

    #[inline]
    fn skip_gap(&mut self) {
        let starts_word = |byte: u8| byte.is_ascii_graphic() && byte != b'/';
        match self.text.as_bytes()[self.offset..] {
            [next, ..] if starts_word(next) => {}
            [b' ', next, ..] if starts_word(next) => self.offset += 1,
            _ => self.skip_long_gap(),
        }
    }

    fn skip_long_gap(&mut self) {
        loop {
            let rest = self.text[self.offset..].trim_start_matches(is_blank);
            let gap = &self.text[self.offset..self.text.len() - rest.len()];
            if gap.contains(['\n', '\r']) {
                self.breaks = self.breaks.max(gap.matches(['\n', '\r']).count() - gap.matches("\r\n").count());
                self.indent = end_column(gap);
            }
            self.offset += gap.len();
            let Some((TokenClass::Comment, length)) = first_token(rest) else { return };
            let breaks_before = std::mem::take(&mut self.breaks);
            self.comments.push(Comment { text: tidied(&rest[..length]), breaks_before, indent: self.indent });
            self.offset += length;
        }
    }

    /// A comment that shares the next word's line stays just before it. The others get a line each.
    fn comments_before_word(&mut self) {
        let comments = std::mem::take(&mut self.comments);
        let (in_block, space) = self.ending_block(&comments);
        let above = if self.breaks > 0 || self.at_closer() {
            comments.len()
        } else {
            comments.iter().rposition(|comment| comment.breaks_before > 0).unwrap_or(0)
        };
        for (position, comment) in comments.iter().enumerate() {
            let breaks_after = comments.get(position + 1).map_or(self.breaks, |next| next.breaks_before);
            if position < above {
                let text = format!("{}{}", if position < in_block { space } else { "" }, comment.text);
                self.page.comment_above(&text, comment.breaks_before > 1, breaks_after > 1);
            } else {
                self.page.text("");
                self.page.comment(&format!("{} ", comment.text));
            }
        }
    }
}

impl Layout for Formatter<'_> {
    fn page(&mut self) -> &mut Page {
        &mut self.page
    }

    /// Keeps the user's line break, and one of the user's blank lines.
    fn next_part(&mut self, least: Break) {
        let breaks = self.comments.first().map_or(self.breaks, |comment| comment.breaks_before);
        self.page.line(if breaks > 0 { Break::Always } else { least });
        if breaks > 1 {
            self.page.line(Break::Always);
        }
    }

    /// Copies the words as the user spelt them. Where the text differs, it has a one-character symbol such as `→`.
    #[inline]
    fn say(&mut self, words: &str) {
        for (position, word) in words.as_bytes().split(|&byte| byte == b' ').enumerate() {
            if position > 0 {
                self.page.space();
            }
            if !word.is_empty() {
                let rest = &self.text[self.offset..];
                self.copy(if rest.as_bytes().starts_with(word) { word.len() } else { rest.ceil_char_boundary(1) });
            }
        }
    }
}
