//! Matches a deeply nested text a layer at a time, so that pest needs neither a deep stack nor a long queue.
//!
//! A bracket that starts with a keyword of expressions can only be a `group`, and is matched alike wherever it stands.
//! So a long one is matched alone, the text around it is matched with a short one in its place, and the trees are joined.

use std::ops::Range;
use std::thread;

use flowgrain_kernel::Span;

use super::matching::{Entry, Matches, Rule, threads_for};

/// The fewest bytes that are worth a layer.
const LEAST_LAYER: usize = 2 << 10;
const KEYWORDS: [&str; 6] = ["fun", "let", "bind", "case", "if", "match"];
/// Like what it stands for, it is no type, label or pattern.
const STAND_IN: &str = "(fst 0)";

/// A part of the text, without the layers inside it.
struct Layer {
    range: Range<usize>,
    /// The layers right inside it, in order.
    inner: Vec<usize>,
}

/// Where a stand-in starts in a layer's own text, and what it and those before it leave out.
#[derive(Clone, Copy, Default)]
struct Hole {
    start: u32,
    bytes: u32,
    entries: u32,
}

/// The entries of a layer, with the spans and sizes that they have in the whole tree.
struct Matched {
    entries: Vec<Entry>,
    /// The entries of each stand-in.
    holes: Vec<Range<usize>>,
    /// How many entries it takes, with the layers inside it.
    size: u32,
}

/// The matches of the masked `text`. There are none if it has an error, or is deep in some other way.
pub(super) fn entries(text: &str, entry: Rule) -> Option<Vec<Entry>> {
    in_layers(text, entry, LEAST_LAYER, threads_for(text))
}

fn in_layers(text: &str, entry: Rule, least: usize, threads: usize) -> Option<Vec<Entry>> {
    let (layers, mut matched) = (cut(text, least), Vec::<Matched>::new());
    let (whole, groups) = layers.split_last().filter(|(_, groups)| !groups.is_empty())?;
    for (layer, entries) in groups.iter().zip(match_groups(text, groups, threads)?) {
        matched.push(layer.place(entries, &layers, &matched)?);
    }
    let matches = Matches::of(&whole.own_text(text, &layers), entry).ok()?;
    matched.push(whole.place(matches.entries, &layers, &matched)?);
    Some(join(&layers, &matched))
}

/// The entries of each layer's own text.
fn match_groups(text: &str, groups: &[Layer], threads: usize) -> Option<Vec<Vec<Entry>>> {
    let match_group = |layer: &Layer| {
        let (own, mut matches) = (layer.own_text(text, groups), Matches::default());
        matches.read_piece(&own, Rule::group).ok().filter(|()| matches.offset == own.len())?;
        matches.entries.shrink_to_fit();
        Some(matches.entries)
    };
    let match_share = |share: &[Layer]| share.iter().map(match_group).collect::<Option<Vec<_>>>();
    thread::scope(|scope| {
        let mut shares = groups.chunks(groups.len().div_ceil(threads));
        let first = shares.next()?;
        let start = |share| (share, thread::Builder::new().spawn_scoped(scope, move || match_share(share)));
        let (helpers, mut all) = (Vec::from_iter(shares.map(start)), match_share(first)?);
        for (share, helper) in helpers {
            all.extend(helper.map_or_else(|_| match_share(share), |helper| helper.join().ok()?)?);
        }
        Some(all)
    })
}

/// The layers, each after those inside it. The last is the whole text.
fn cut(text: &str, least: usize) -> Vec<Layer> {
    let (mut layers, mut outermost) = (Vec::<Layer>::new(), Vec::new());
    // Each open bracket, with how many layers were outermost before it, and how many bytes were in layers.
    let (mut open, mut taken) = (Vec::new(), 0);
    for (at, byte) in text.bytes().enumerate() {
        if byte == b'(' {
            open.push((at, outermost.len(), taken));
        } else if byte == b')'
            && let Some((start, earlier, taken_before)) = open.pop()
            && at + 1 - start >= least + (taken - taken_before)
            // `.(` opens an index.
            && !text[..start].ends_with('.')
            && KEYWORDS.iter().any(|keyword| text[start + 1..].trim_ascii_start().starts_with(keyword))
        {
            taken = taken_before + (at + 1 - start);
            layers.push(Layer { range: start..at + 1, inner: outermost.split_off(earlier) });
            outermost.push(layers.len() - 1);
        }
    }
    layers.push(Layer { range: 0..text.len(), inner: outermost });
    layers
}

impl Layer {
    fn own_text(&self, text: &str, layers: &[Self]) -> String {
        let (mut own, mut from) = (String::new(), self.range.start);
        for inner in self.inner.iter().map(|&inner| &layers[inner].range) {
            own.extend([&text[from..inner.start], STAND_IN]);
            from = inner.end;
        }
        own + &text[from..self.range.end]
    }

    /// Moves the `entries` of this layer's own text to their place in the whole.
    fn place(&self, mut entries: Vec<Entry>, layers: &[Self], matched: &[Matched]) -> Option<Matched> {
        let (base, mut holes, mut stand_ins) =
            (self.range.start as u32, Vec::<Hole>::new(), Vec::<Range<usize>>::new());
        for &inner in &self.inner {
            let (range, before) = (&layers[inner].range, holes.last().copied().unwrap_or_default());
            let start = range.start as u32 - base - before.bytes;
            let is_stand_in =
                |&index: &usize| entries[index].rule == Rule::group && entries[index].span.start() == start;
            let first = (stand_ins.last().map_or(0, |last| last.end)..entries.len()).find(is_stand_in)?;
            stand_ins.push(first..first + entries[first].size as usize);
            holes.push(Hole {
                start,
                bytes: before.bytes + range.len().checked_sub(STAND_IN.len())? as u32,
                entries: before.entries + matched[inner].size.checked_sub(entries[first].size)?,
            });
        }
        let left_out_before =
            |offset| holes[..holes.partition_point(|hole| hole.start < offset)].last().copied().unwrap_or_default();
        for Entry { span, size, .. } in &mut entries {
            let (at_start, at_end) = (left_out_before(span.start()), left_out_before(span.end()));
            *span = Span::new(base + span.start() + at_start.bytes, base + span.end() + at_end.bytes);
            *size += at_end.entries - at_start.entries;
        }
        Some(Matched { size: entries.len() as u32 + left_out_before(u32::MAX).entries, entries, holes: stand_ins })
    }
}

/// The entries of the last layer, with those of the others in place of their stand-ins.
fn join(layers: &[Layer], matched: &[Matched]) -> Vec<Entry> {
    let whole = layers.len() - 1;
    let mut all = Vec::with_capacity(matched[whole].size as usize);
    // Each layer that is begun, with how many of its holes are filled.
    let mut pending = vec![(whole, 0_usize)];
    while let Some((layer, filled)) = pending.pop() {
        let Matched { entries, holes, .. } = &matched[layer];
        let from = filled.checked_sub(1).map_or(0, |last| holes[last].end);
        all.extend_from_slice(&entries[from..holes.get(filled).map_or(entries.len(), |hole| hole.start)]);
        if let Some(&inner) = layers[layer].inner.get(filled) {
            pending.extend([(layer, filled + 1), (inner, 0)]);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mask::masked;

    fn nested(rng: &mut fastrand::Rng, depth: usize) -> String {
        let forms = [
            "(fun (x : int) -> # + #) 1",
            "f ( let é = # in \")\" /* ( */, #)",
            "(case # of inl a -> # | inr b -> 0 end : int)",
            "(if # then r.(#) else 0;)",
            "let rec f x = g and h # = 1 in (bind y = # in y)",
            "[(#), (match # with _ -> 0 end)]",
        ];
        let form = if depth == 0 { "x" } else { forms[rng.usize(..forms.len())] };
        form.chars().map(|next| if next == '#' { nested(rng, depth - 1) } else { next.to_string() }).collect()
    }

    #[test]
    fn layers_give_the_tree_that_the_whole_text_gives() {
        let plain =
            |entries: Vec<Entry>| Vec::from_iter(entries.iter().map(|entry| (entry.rule, entry.span, entry.size)));
        let (mut rng, mut trees) = (fastrand::Rng::with_seed(1), 0);
        for round in 0..120 {
            let mut text = format!("def a = (fun x -> {} x)\ndef main = {}", nested(&mut rng, 3), nested(&mut rng, 2));
            if round % 3 == 0 {
                text.insert_str(text.ceil_char_boundary(rng.usize(..text.len())), ["(", ")", " in "][rng.usize(..3)]);
            }
            let text = masked(&text);
            let whole = Matches::of(&text, Rule::piece).ok().map(|matches| plain(matches.entries));
            trees += usize::from(whole.is_some());
            for least in [1, 40].into_iter().filter(|&least| cut(&text, least).len() > 1) {
                assert_eq!(in_layers(&text, Rule::piece, least, 1 + round % 4).map(plain), whole, "{text}");
            }
        }
        assert!(trees >= 20, "{trees}");
    }
}
