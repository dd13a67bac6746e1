//! The flows of an audit as SVG: inputs on the left, releases in the middle, outputs and the result on the right.
//!
//! An input's direct flows cross the middle column together, in a lane of their own, so no line runs through a box.

use std::collections::{BTreeMap, BTreeSet};

use super::html::{Text, note, put};
use crate::audit::{Audit, Declaration};
use crate::views::abridge::{clipped, columns};

const LONGEST_NAME: usize = 26;
const LONGEST_TYPE: usize = 32;
const LONGEST_TITLE: usize = 600;
const SWEEPS: usize = 4;

/// Lengths in pixels.
const NAME_CHARACTER: usize = 8;
const TYPE_CHARACTER: usize = 7;
const PADDING: usize = 24;
const BOX_HEIGHT: usize = 44;
const LANE_HEIGHT: usize = 4;
const ROW_GAP: usize = 12;
const LEAST_COLUMN_GAP: usize = 110;
const MOST_COLUMN_GAP: usize = 230;
const HEADING: usize = 28;

const INPUTS: usize = 0;
const MIDDLE: usize = 1;
const OUTPUTS: usize = 2;

/// A box, or a lane.
#[derive(Default)]
struct Slot<'a> {
    column: usize,
    /// The class, name and type of a box.
    label: Option<(&'a str, &'a str, &'a str)>,
    /// The height of its centre.
    y: usize,
    neighbours: BTreeSet<usize>,
    routes: BTreeSet<usize>,
}

/// A route goes from an input through a release or a lane to an output. Each line knows the routes along it, so that
/// the page can show those of one box alone.
#[derive(Default)]
struct Picture<'a> {
    slots: Vec<Slot<'a>>,
    lines: BTreeMap<(usize, usize), BTreeSet<usize>>,
    routes: usize,
}

pub fn figure(audit: &Audit) -> String {
    let mut picture = Picture::of(audit);
    let height = picture.arrange();
    let mut caption = "A dashed line is a flow that passes no release.".to_owned();
    if picture.routes > 0 {
        caption += " Point at a box, or move to it with the keyboard, to see its flows alone.";
    }
    format!(
        "<figure class=\"card flows\">\n{}<figcaption>{}</figcaption>\n</figure>\n",
        picture.svg(height),
        note(&caption)
    )
}

impl Slot<'_> {
    fn height(&self) -> usize {
        if self.label.is_some() { BOX_HEIGHT } else { LANE_HEIGHT }
    }

    fn width(&self) -> usize {
        let Some((_, name, ty)) = self.label else { return 0 };
        let (name, ty) = (clipped(name, LONGEST_NAME), clipped(ty, LONGEST_TYPE));
        (columns(&name) * NAME_CHARACTER).max(columns(&ty) * TYPE_CHARACTER) + PADDING
    }
}

impl<'a> Picture<'a> {
    fn of(audit: &'a Audit) -> Self {
        let mut picture = Self::default();
        let mut boxed =
            |column, class, own: &'a Declaration, ty| (own.name(), picture.add(column, Some((class, own.name(), ty))));
        let inputs: BTreeMap<_, _> = audit.inputs().iter().map(|own| boxed(INPUTS, "input", own, own.ty())).collect();
        let releases = audit.releases().iter().map(|own| boxed(MIDDLE, "release", own.declaration(), own.keyword()));
        let releases: BTreeMap<_, _> = releases.collect();
        let outputs: BTreeMap<_, _> =
            audit.outputs().iter().map(|own| boxed(OUTPUTS, "output", own, own.ty())).collect();
        let result = picture.add(OUTPUTS, Some(("output", "the result", "")));

        let mut lanes = BTreeMap::new();
        for flow in audit.flows() {
            let (from, to) = (inputs[flow.from()], flow.to().map_or(result, |name| outputs[name]));
            if flow.is_direct() {
                let lane = *lanes.entry(from).or_insert_with(|| picture.add(MIDDLE, None));
                picture.route(&[from, lane, to]);
            }
            flow.through().iter().for_each(|name| picture.route(&[from, releases[name.as_str()], to]));
        }
        // What a release reads may go no further.
        for release in audit.releases() {
            for input in release.reads() {
                let line = (inputs[input.as_str()], releases[release.declaration().name()]);
                if !picture.lines.contains_key(&line) {
                    picture.route(&[line.0, line.1]);
                }
            }
        }
        picture
    }

    fn add(&mut self, column: usize, label: Option<(&'a str, &'a str, &'a str)>) -> usize {
        self.slots.push(Slot { column, label, ..Slot::default() });
        self.slots.len() - 1
    }

    fn route(&mut self, stops: &[usize]) {
        stops.iter().for_each(|&stop| _ = self.slots[stop].routes.insert(self.routes));
        for line in stops.windows(2) {
            self.lines.entry((line[0], line[1])).or_default().insert(self.routes);
            self.slots[line[0]].neighbours.insert(line[1]);
            self.slots[line[1]].neighbours.insert(line[0]);
        }
        self.routes += 1;
    }

    /// Gives each slot its `y`, and returns the height. Each sweep orders a column by where its neighbours stand.
    fn arrange(&mut self) -> usize {
        let slots = &mut self.slots;
        let mut columns = [INPUTS, MIDDLE, OUTPUTS]
            .map(|column| Vec::from_iter((0..slots.len()).filter(|&slot| slots[slot].column == column)));
        let length = |slots: &[Slot<'_>], column: &[usize]| {
            column.iter().map(|&slot| slots[slot].height() + ROW_GAP).sum::<usize>()
        };
        let height = columns.iter().map(|column| length(slots, column)).max().unwrap_or(0);
        for (turn, column) in [INPUTS, OUTPUTS, MIDDLE].into_iter().cycle().take(3 * SWEEPS).enumerate() {
            let column = &mut columns[column];
            // The outer columns start in the order declared.
            if turn >= 2 {
                column.sort_by_cached_key(|&slot| {
                    let near = &slots[slot].neighbours;
                    near.iter()
                        .map(|&other| slots[other].y)
                        .sum::<usize>()
                        .checked_div(near.len())
                        .unwrap_or(usize::MAX)
                });
            }
            let spare = (height - length(slots, column)) / (column.len() + 1);
            let mut top = HEADING + spare;
            for &slot in column.iter() {
                slots[slot].y = top + (slots[slot].height() + ROW_GAP) / 2;
                top += slots[slot].height() + ROW_GAP + spare;
            }
        }
        HEADING + height
    }

    fn svg(&self, height: usize) -> String {
        let widths = [INPUTS, MIDDLE, OUTPUTS]
            .map(|column| self.slots.iter().filter(|slot| slot.column == column).map(Slot::width).max().unwrap_or(0));
        // A tall picture has wider gaps, or its lines would stand upright.
        let gap = (height / 3).clamp(LEAST_COLUMN_GAP, MOST_COLUMN_GAP);
        let lefts = [2, 2 + widths[INPUTS] + gap, 2 + widths[INPUTS] + widths[MIDDLE] + 2 * gap];
        let width = lefts[OUTPUTS] + widths[OUTPUTS] + 2;
        let mut out = format!(
            "<div class=\"diagram\"><svg viewBox=\"0 0 {width} {height}\" style=\"--width:{width}px\" role=\"group\" \
             aria-label=\"The flows from inputs through releases to outputs\">\n"
        );
        for (column, title) in ["inputs", "releases", "outputs"].into_iter().enumerate() {
            if widths[column] > 0 {
                put!(
                    out,
                    "<text class=\"column\" x=\"{}\" y=\"12\">{title}</text>\n",
                    lefts[column] + widths[column] / 2
                );
            }
        }
        for (&(from, to), routes) in &self.lines {
            let (from, to) = (&self.slots[from], &self.slots[to]);
            let (start, end) = (lefts[from.column] + widths[from.column], lefts[to.column]);
            let class = if from.label.and(to.label).is_some() { "released" } else { "direct" };
            let (bend, onward) = (start.midpoint(end), if to.label.is_some() { 0 } else { widths[MIDDLE] });
            put!(out, "<path class=\"{class}\" data-routes=\"{}\" ", numbers(routes));
            put!(out, "d=\"M{start} {0}C{bend} {0} {bend} {1} {end} {1}h{onward}\"/>\n", from.y, to.y);
        }
        self.slots.iter().for_each(|slot| draw_box(&mut out, slot, lefts[slot.column], widths[slot.column]));
        out + "</svg></div>\n"
    }
}

fn draw_box(out: &mut String, slot: &Slot<'_>, left: usize, width: usize) {
    let Some((class, name, ty)) = slot.label else { return };
    let (x, y, idle) = (left + width / 2, slot.y, if slot.routes.is_empty() { " idle" } else { "" });
    let title = if ty.is_empty() { name.to_owned() } else { format!("{name} ({ty})") };
    put!(out, "<g class=\"{class}{idle}\" data-routes=\"{}\" tabindex=\"0\">", numbers(&slot.routes));
    put!(out, "<title>{}</title>", Text(&clipped(&title, LONGEST_TITLE)));
    put!(out, "<rect x=\"{left}\" y=\"{}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"8\"/>", y - BOX_HEIGHT / 2);
    put!(out, "<text x=\"{x}\" y=\"{}\">", if ty.is_empty() { y } else { y - 8 });
    put!(out, "{}</text>", Text(&clipped(name, LONGEST_NAME)));
    put!(out, "<text class=\"under\" x=\"{x}\" y=\"{}\">{}</text></g>\n", y + 10, Text(&clipped(ty, LONGEST_TYPE)));
}

fn numbers(routes: &BTreeSet<usize>) -> String {
    routes.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}
