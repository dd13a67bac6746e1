//! Where to split a derivation so that each part fits the page. Widths are estimates, in points; the document scales
//! down a part that turns out wider.

use std::ops::Range;

use flowgrain_syntax::print::TooLarge;

use super::WIDTHS;
use super::math::Typesetter;
use crate::views::derivation::notation::Notation;
use crate::views::derivation::tree::{Claim, Tree};
use crate::views::derivation::within;

const PAGE_WIDTH: f32 = 515.0;
/// The most lines of judgements in one part.
const MOST_LINES: u32 = 16;
/// A rule with more premises, as of a long list, has each in a part of its own.
pub const MOST_PREMISES: usize = 10;

const GAP: f32 = 12.0;
const PART_NAME: Size = Size { width: 18.0, lines: 1 };
const RULE_NAME_CHARACTER: f32 = 3.6;

#[derive(Clone, Copy, Default)]
struct Size {
    width: f32,
    lines: u32,
}

/// How a step stands among the premises of the rule that uses it.
#[derive(Clone, Copy, Default)]
pub struct Slot {
    size: Size,
    /// Only its name stands there.
    pub deferred: bool,
    pub starts_row: bool,
}

pub struct Layout(Vec<Slot>);

impl Layout {
    /// Sizes every step after its premises. Gives up once the judgements alone pass `most` bytes.
    pub fn new(tree: &Tree<'_>, typesetter: &mut Typesetter, most: usize) -> Result<Self, TooLarge> {
        let mut layout = Self(vec![Slot::default(); tree.step_count()]);
        let (mut notation, mut bytes) = (Notation::new(tree, WIDTHS), 0);
        for step in (0..tree.step_count()).rev() {
            let claim = typesetter.line(&notation.claim(step));
            bytes += claim.text.len();
            within(bytes, most)?;
            let name = tree.rule_name(step).map_or(0.0, |name| (name.chars().count() + 1) as f32 * RULE_NAME_CHARACTER);
            let above = layout.arrange(tree, tree[step].premises(), PAGE_WIDTH - name);
            layout.0[step].size = Size { width: above.width.max(claim.width) + name, lines: above.lines + 1 };
        }
        Ok(layout)
    }

    pub fn slot(&self, step: usize) -> Slot {
        self.0[step]
    }

    /// Puts `premises` in rows of at most `room`, and defers the largest until they fit. Only side conditions may
    /// stand in a row under a tree: a rule there would seem to follow from it.
    fn arrange(&mut self, tree: &Tree<'_>, premises: Range<usize>, room: f32) -> Size {
        if premises.len() > MOST_PREMISES {
            return Size { width: 3.0 * (PART_NAME.width + GAP), lines: 1 };
        }
        loop {
            let size = self.fill_rows(premises.clone(), room);
            let is_tree = |&premise: &usize| !self.0[premise].deferred && !tree[premise].premises().is_empty();
            let is_side_condition = |premise: usize| matches!(tree[premise].claim, Claim::Side(_));
            let mut later_rows = premises.clone().skip_while(|&premise| !self.0[premise].starts_row);
            let fits = size.width <= room && size.lines < MOST_LINES && later_rows.all(is_side_condition);
            let area = |&premise: &usize| self.0[premise].size.width as u32 * self.0[premise].size.lines;
            match premises.clone().filter(is_tree).max_by_key(area) {
                Some(largest) if !fits => self.0[largest] = Slot { size: PART_NAME, deferred: true, starts_row: false },
                _ => return size,
            }
        }
    }

    fn fill_rows(&mut self, premises: Range<usize>, room: f32) -> Size {
        let (mut whole, mut row) = (Size::default(), Size::default());
        let mut lines_above = 0;
        for slot in &mut self.0[premises] {
            let extended = row.width + GAP + slot.size.width;
            slot.starts_row = row.lines > 0 && extended > room;
            if slot.starts_row {
                lines_above += row.lines;
            }
            let first = slot.starts_row || row.lines == 0;
            row = if first { slot.size } else { Size { width: extended, lines: row.lines.max(slot.size.lines) } };
            whole = Size { width: whole.width.max(row.width), lines: lines_above + row.lines };
        }
        whole
    }
}
