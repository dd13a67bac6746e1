//! A Hasse diagram of a few dozen points, as SVG: rows by height, each ordered to keep its edges from crossing.

use super::html::{Text, put};
use crate::views::abridge::{clipped, columns};

const LONGEST_NAME: usize = 28;
const LONGEST_TITLE: usize = 2000;
const SWEEPS: usize = 3;

/// Lengths in pixels.
const CHARACTER: usize = 8;
const PADDING: usize = 24;
const GAP: usize = 14;
const BOX_HEIGHT: usize = 28;
const LEAST_ROW_HEIGHT: usize = 68;
/// A wide diagram has higher rows, or its edges would lie flat.
const MOST_ROW_HEIGHT: usize = 120;

pub struct Point {
    pub name: String,
    pub used: bool,
}

/// A point, or a place where an edge passes through a row.
#[derive(Default)]
struct Slot {
    row: usize,
    width: usize,
    x: usize,
    neighbours: Vec<usize>,
}

pub fn diagram(points: &[Point], leq: impl Fn(usize, usize) -> bool) -> String {
    let names: Vec<_> = points.iter().map(|point| clipped(&point.name, LONGEST_NAME)).collect();
    let covers = covers(points.len(), leq);
    let mut slots: Vec<_> =
        names.iter().map(|name| Slot { width: columns(name) * CHARACTER + PADDING, ..Slot::default() }).collect();
    for &(low, high) in &covers {
        slots[high].row = slots[high].row.max(slots[low].row + 1);
    }
    let edges: Vec<_> = covers.iter().map(|&(low, high)| route(&mut slots, low, high)).collect();
    let (width, rows) = arrange(&mut slots);
    let row_height = (width / 12).clamp(LEAST_ROW_HEIGHT, MOST_ROW_HEIGHT);
    let y = |slot: &Slot| (rows - 1 - slot.row) * row_height + BOX_HEIGHT / 2 + 2;

    let height = (rows - 1) * row_height + BOX_HEIGHT + 4;
    let mut out = format!(
        "<div class=\"diagram\" tabindex=\"0\"><svg class=\"hasse\" viewBox=\"0 0 {width} {height}\" \
         style=\"--width:{width}px\" role=\"img\" aria-label=\"Hasse diagram of the lattice\">\n"
    );
    for (edge, &(low, high)) in edges.iter().zip(&covers) {
        let ends =
            |slot: &Slot| [y(slot) + BOX_HEIGHT / 2, y(slot) - BOX_HEIGHT / 2].map(|y| format!("{},{y}", slot.x));
        let corners: Vec<_> = edge.iter().flat_map(|&slot| ends(&slots[slot])).collect();
        put!(out, "<polyline points=\"{}\">", corners[1..corners.len() - 1].join(" "));
        put!(out, "<title>{} ⊑ {}</title></polyline>\n", Text(&names[low]), Text(&names[high]));
    }
    for ((point, name), slot) in points.iter().zip(&names).zip(&slots) {
        let (x, y, width) = (slot.x, y(slot), slot.width);
        put!(out, "<g class=\"{}\">", if point.used { "used" } else { "unused" });
        put!(out, "<title>{}</title>", Text(&clipped(&point.name, LONGEST_TITLE)));
        put!(out, "<rect x=\"{}\" y=\"{}\" ", x - width / 2, y - BOX_HEIGHT / 2);
        put!(out, "width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"{}\"/>", BOX_HEIGHT / 2);
        put!(out, "<text x=\"{x}\" y=\"{y}\">{}</text></g>\n", Text(name));
    }
    out + "</svg></div>\n"
}

/// Each pair of a point and one right above it, after every such pair that leads up to the lower of the two.
fn covers(count: usize, leq: impl Fn(usize, usize) -> bool) -> Vec<(usize, usize)> {
    let below: Vec<Vec<bool>> =
        (0..count).map(|high| (0..count).map(|low| low != high && leq(low, high)).collect()).collect();
    let mut upward: Vec<_> = (0..count).collect();
    upward.sort_by_key(|&point| below[point].iter().filter(|&&is_below| is_below).count());
    let pairs = upward.iter().flat_map(|&high| (0..count).map(move |low| (low, high)));
    pairs
        .filter(|&(low, high)| below[high][low] && !(0..count).any(|mid| below[high][mid] && below[mid][low]))
        .collect()
}

/// The slots of an edge, with a new one in each row that it passes, so that it runs through no point.
fn route(slots: &mut Vec<Slot>, low: usize, high: usize) -> Vec<usize> {
    let mut edge = vec![low];
    for row in slots[low].row + 1..slots[high].row {
        edge.push(slots.len());
        slots.push(Slot { row, ..Slot::default() });
    }
    edge.push(high);
    for pair in edge.windows(2) {
        slots[pair[0]].neighbours.push(pair[1]);
        slots[pair[1]].neighbours.push(pair[0]);
    }
    edge
}

/// Gives each slot its `x`, and returns the width and the number of rows.
fn arrange(slots: &mut [Slot]) -> (usize, usize) {
    let mut rows = vec![Vec::new(); slots.iter().map(|slot| slot.row + 1).max().unwrap_or(1)];
    slots.iter().enumerate().for_each(|(number, slot)| rows[slot.row].push(number));
    let length = |slots: &[Slot], row: &[usize]| row.iter().map(|&slot| slots[slot].width + GAP).sum::<usize>();
    let width = rows.iter().map(|row| length(slots, row)).max().unwrap_or(0);

    // Each sweep orders a row by where its neighbours stand in the row just placed.
    for sweep in 0..SWEEPS {
        let mut order: Vec<_> = (0..rows.len()).collect();
        if sweep % 2 == 1 {
            order.reverse();
        }
        for (position, &number) in order.iter().enumerate() {
            let placed = order[position.saturating_sub(1)];
            rows[number].sort_by_cached_key(|&slot| {
                let near =
                    slots[slot].neighbours.iter().map(|&other| &slots[other]).filter(|other| other.row == placed);
                near.clone().map(|other| other.x).sum::<usize>() / near.count().max(1)
            });
            let mut left = (width - length(slots, &rows[number])) / 2;
            for &slot in &rows[number] {
                slots[slot].x = left + (slots[slot].width + GAP) / 2;
                left += slots[slot].width + GAP;
            }
        }
    }
    (width, rows.len())
}
