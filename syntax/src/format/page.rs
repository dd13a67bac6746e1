//! Collects text and possible line breaks, and has the `pretty` crate choose among the breaks.
//!
//! A page is laid out in instalments, whenever no group is open, so a long program needs little memory.

use pretty::{Arena, Doc, DocAllocator, RefDoc, Render};

use super::fold::folded;
use crate::print::{Printed, TooLarge};

pub(super) const WIDTH: usize = 100;
const INDENT: usize = 2;
/// Deeper levels are indented no further, so that the text stays linear in the depth.
const MOST_LEVELS: usize = 20;
/// Nobody follows nesting this deep by eye, so from here on indentation would only take space.
const UNREADABLE: usize = 200;
const INSTALMENT: usize = 2048;

/// A place where a line may end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Break {
    /// A space, if the enclosing group fits on one line.
    Space,
    /// Nothing, if the enclosing group fits on one line.
    Nothing,
    /// A space, if what follows fits on this line.
    Fill,
    Always,
}

#[derive(Clone, Copy, PartialEq)]
enum Item {
    /// This many bytes of [`Page::words`].
    Text(u32),
    /// A comment, which may run past the margin.
    Aside(u32),
    Break(Break),
    /// The bar before the first arm of a `case`, written only when the arms have lines of their own.
    FirstBar,
    Group,
    Indent(i8),
    End,
}

#[derive(Default)]
pub(super) struct Page {
    items: Vec<Item>,
    words: String,
    /// Open groups and indents, and those of them that are indents.
    open: usize,
    levels: usize,
    shares_group: bool,
    /// A comment has taken the rest of the line.
    line_is_full: bool,
    done: Output,
}

#[derive(Default)]
struct Output {
    text: String,
    most: usize,
    /// Where the last line starts, and whether it has a comment.
    line_start: usize,
    has_comment: bool,
    /// Some of the text was left out, for want of room.
    is_cut: bool,
}

impl Page {
    /// A page for at most `most` bytes.
    pub fn new(most: usize) -> Self {
        Self { done: Output { most, ..Output::default() }, ..Self::default() }
    }

    #[inline]
    pub fn check(&self) -> Printed {
        let most = self.done.most;
        if self.done.is_cut || self.done.text.len() + self.words.len() > most { Err(TooLarge { most }) } else { Ok(()) }
    }

    #[inline]
    pub fn text(&mut self, text: &str) {
        if self.line_is_full {
            self.line(Break::Always);
        }
        self.words.push_str(text);
        self.extend_text(text.len() as u32);
    }

    #[inline]
    fn extend_text(&mut self, more: u32) {
        match self.items.last_mut() {
            Some(Item::Text(length)) => *length += more,
            _ => self.items.push(Item::Text(more)),
        }
    }

    /// A space, unless a comment has ended the line.
    pub fn space(&mut self) {
        if self.line_is_full { self.line(Break::Always) } else { self.text(" ") }
    }

    pub fn line(&mut self, kind: Break) {
        let ends_text = !matches!(self.items.last(), Some(Item::Break(_)));
        if self.open == 0 && kind == Break::Always && ends_text && self.items.len() > INSTALMENT {
            self.lay_out();
        }
        self.items.push(Item::Break(if std::mem::take(&mut self.line_is_full) { Break::Always } else { kind }));
    }

    pub fn first_bar(&mut self) {
        self.items.push(Item::FirstBar);
    }

    /// Starts a part whose breaks are all taken unless it fits on one line.
    pub fn start_group(&mut self) {
        self.open += 1;
        self.items.push(if std::mem::take(&mut self.shares_group) { Item::Indent(0) } else { Item::Group });
    }

    /// Makes the next group break whenever the enclosing one does.
    pub fn share_group(&mut self) {
        self.shares_group = true;
    }

    pub fn end_group(&mut self) {
        self.open -= 1;
        // Most parts have no break, and so need no document of their own.
        match self.items[..] {
            [.., Item::Text(_), Item::Group | Item::Indent(_)] => _ = self.items.pop(),
            [.., Item::Group | Item::Indent(_), Item::Text(length)] => {
                self.items.truncate(self.items.len() - 2);
                self.extend_text(length);
            }
            _ => self.items.push(Item::End),
        }
    }

    pub fn start_indent(&mut self) {
        let column = |levels: usize| if levels < UNREADABLE { (levels.min(MOST_LEVELS) * INDENT) as i8 } else { 0 };
        self.items.push(Item::Indent(column(self.levels + 1) - column(self.levels)));
        (self.open, self.levels) = (self.open + 1, self.levels + 1);
    }

    pub fn end_indent(&mut self) {
        self.levels -= 1;
        self.end_group();
    }

    /// Puts a comment among the words. It takes no room, so that it does not change where they break.
    pub fn comment(&mut self, comment: &str) {
        self.words.push_str(comment);
        self.items.push(Item::Aside(comment.len() as u32));
    }

    /// Makes the next word start a new line.
    pub fn end_line(&mut self) {
        self.line_is_full = true;
    }

    /// Puts a comment on a line of its own before the next word, and outside the groups that this word starts.
    pub fn comment_above(&mut self, comment: &str, blank_before: bool, blank_after: bool) {
        let is_word = |item: &Item| matches!(item, Item::Text(_) | Item::Aside(_));
        let since = self.items.iter().rposition(is_word).map_or(0, |last| last + 1);
        let at_top = since == 0 && self.done.text.is_empty();
        let mut tail = self.items.split_off(since);
        let is_break = |item: &Item| matches!(item, Item::Break(_));
        let place = tail.iter().rposition(is_break).or(tail.iter().rposition(|item| *item == Item::End));
        let starts = tail.split_off(place.map_or(0, |at| at + 1));
        let lines = |blank: bool| std::iter::repeat_n(Item::Break(Break::Always), 1 + usize::from(blank));
        self.items.extend(tail.into_iter().filter(|item| !is_break(item)));
        self.items.extend(lines(blank_before).filter(|_| !at_top));
        self.comment(comment);
        self.items.extend(lines(blank_after).chain(starts));
        self.line_is_full = false;
    }

    /// The text, with a final line break.
    pub fn finish(mut self) -> Result<String, TooLarge> {
        self.lay_out();
        self.done.end_line();
        self.done.text.truncate(self.done.text.trim_end_matches('\n').len());
        self.done.text.push('\n');
        self.check().map(|()| self.done.text)
    }

    /// Builds the document from its end, so that each sequence leans to the right and is cheap to measure.
    fn lay_out(&mut self) {
        let arena: Arena<'_> = Arena::new();
        let node = |doc| arena.alloc(doc);
        let (nothing, always) = (node(Doc::Nil), node(Doc::Hardline));
        let [space, tight] = [" ", ""].map(|flat| node(Doc::FlatAlt(always, node(Doc::BorrowedText(flat)))));
        let (fill, bar) = (node(Doc::Group(space)), node(Doc::FlatAlt(node(Doc::BorrowedText("| ")), nothing)));
        let (mut words, mut rest, mut outer) = (self.words.as_str(), None, Vec::<Option<RefDoc<'_>>>::new());
        for &item in self.items.iter().rev() {
            let doc = match item {
                Item::Text(length) | Item::Aside(length) => {
                    let text;
                    (words, text) = words.split_at(words.len() - length as usize);
                    match item {
                        Item::Text(_) => arena.text(text).into_doc(),
                        _ => node(Doc::Annotated((), node(Doc::RenderLen(0, node(Doc::BorrowedText(text)))))),
                    }
                }
                Item::Break(kind) => {
                    // `pretty` indents a new line as it does the next document, so there must be one at this level.
                    rest.get_or_insert(nothing);
                    [space, tight, fill, always][kind as usize]
                }
                Item::FirstBar => bar,
                Item::End => {
                    outer.push(rest.take());
                    continue;
                }
                Item::Group | Item::Indent(_) => {
                    let inside = std::mem::replace(&mut rest, outer.pop().flatten()).unwrap_or(nothing);
                    node(if let Item::Indent(by) = item { Doc::Nest(by.into(), inside) } else { Doc::Group(inside) })
                }
            };
            rest = Some(rest.map_or(doc, |rest| node(Doc::Append(doc, rest))));
        }
        self.done.is_cut |= rest.unwrap_or(nothing).render_raw(WIDTH, &mut self.done).is_err();
        self.items.clear();
        self.words.clear();
    }
}

impl Output {
    fn end_line(&mut self) {
        self.text.truncate(self.text.trim_end_matches(' ').len());
        if let Some(lines) = folded(&self.text[self.line_start..]).filter(|_| !self.has_comment) {
            self.text.replace_range(self.line_start.., &lines);
        }
        self.text.push('\n');
        (self.line_start, self.has_comment) = (self.text.len(), false);
    }
}

impl Render for Output {
    type Error = ();

    fn write_str(&mut self, text: &str) -> Result<usize, ()> {
        if text == "\n" {
            self.end_line();
        } else {
            self.text.push_str(text);
        }
        if self.text.len() > self.most { Err(()) } else { Ok(text.len()) }
    }

    fn fail_doc(&self) {}
}

/// Only comments are annotated.
impl pretty::RenderAnnotated<'_, ()> for Output {
    fn push_annotation(&mut self, (): &()) -> Result<(), ()> {
        self.has_comment = true;
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), ()> {
        Ok(())
    }
}
