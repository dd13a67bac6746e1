//! What the text says of a declaration: its head, and its comment.

use flowgrain_kernel::Span;
use rustc_hash::FxHashSet;

use super::{Id, Index, Sort};
use crate::tokens::{TokenClass, tokens};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// The lines of a comment, without its marks.
fn without_marks(comment: &str) -> impl Iterator<Item = &str> {
    let inside = match comment.strip_prefix("/*") {
        Some(block) => block.strip_suffix("*/").unwrap_or(block).trim_start_matches('*').trim(),
        None => comment.trim_start_matches('/'),
    };
    inside.split('\n').enumerate().map(|(number, line)| {
        let line = if number == 0 { line } else { line.trim_start().trim_start_matches('*') };
        line.strip_prefix(' ').unwrap_or(line).trim_end()
    })
}

/// The comment that has the last lines of `text` to itself, and the text above it.
fn last_comment(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_suffix("\r\n").or(text.strip_suffix(LINE_ENDS))?;
    let line_start = |offset: usize| text[..offset].rfind(LINE_ENDS).map_or(0, |end| end + 1);
    let mut start = line_start(text.len());
    if !text[start..].trim_start().starts_with("//") && text.trim_end_matches([' ', '\t']).ends_with("*/") {
        start = line_start(text.rfind("/*")?);
    }
    let (above, lines) = text.split_at(start);
    let mut all = tokens(lines);
    let comment = all.next().filter(|token| token.class == TokenClass::Comment && all.next().is_none())?;
    Some((comment.text(lines), above))
}

impl Index {
    /// The text of a file before `span`, in it and after it.
    fn around(&self, span: Span) -> Option<[&str; 3]> {
        let (base, source) =
            self.texts.iter().rfind(|&&(base, _)| base <= span.start()).filter(|_| span != Span::default())?;
        let (text, start, end) = (source.text(), (span.start() - base) as usize, (span.end() - base) as usize);
        Some([text.get(..start)?, text.get(start..end)?, text.get(end..)?])
    }

    /// All of a declaration but its body, with its later lines indented as they are under its first.
    pub fn head(&self, id: Id) -> Option<String> {
        let [before, head, _] = self.around(self[id].head)?;
        let line = before.rsplit(LINE_ENDS).next().unwrap_or_default();
        let indent = &line[..line.len() - line.trim_start().len()];
        let head = head.strip_prefix("export ").filter(|_| self[id].is_built_in).unwrap_or(head);
        let lines: Vec<&str> = head.lines().map(|line| line.strip_prefix(indent).unwrap_or(line)).collect();
        Some(lines.join("\n"))
    }

    /// Whether its head has a refinement, a `requires` or an `ensures`, or names an alias that has one.
    pub fn has_contract(&self, id: Id) -> bool {
        let (mut pending, mut seen) = (vec![id], FxHashSet::default());
        while let Some(next) = pending.pop() {
            if self[next].has_contract {
                return true;
            }
            let named = self.mentions_in(self[next].head).iter().filter_map(|mention| mention.meaning);
            pending.extend(named.filter(|&other| self[other].sort == Sort::Alias && seen.insert(other)));
        }
        false
    }

    /// The comment right above a declaration that starts its line, or else the one after it on that line.
    pub fn comment(&self, id: Id) -> Option<String> {
        let [before, _, _] = self.around(self[id].head)?;
        let (mut above, line) = before.split_at(before.rfind(LINE_ENDS).map_or(0, |end| end + 1));
        if !tokens(line).all(|token| matches!(token.text(line), "|" | "{" | ",")) {
            return None;
        }
        let mut comments = Vec::new();
        while let Some((comment, rest)) = last_comment(above) {
            comments.push(comment);
            above = rest;
        }
        let [_, whole, after] = self.around(self[id].extent)?;
        let rest = after.split(LINE_ENDS).next().filter(|_| comments.is_empty() && !whole.contains(LINE_ENDS));
        let next = rest.and_then(|rest| tokens(rest).find(|token| !matches!(token.text(rest), "," | ";")));
        comments.extend(next.filter(|token| token.class == TokenClass::Comment).map(|token| token.text(after)));
        let lines: Vec<&str> = comments.into_iter().rev().flat_map(without_marks).collect();
        Some(lines.join("\n")).filter(|text| !text.trim().is_empty())
    }
}
