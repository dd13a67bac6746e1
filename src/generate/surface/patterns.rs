//! Patterns, and matches that miss no value.

use super::Writer;
use super::shapes::{Former, Shape, record};

/// What a pattern may do.
#[derive(Clone, Copy)]
struct Freedom {
    may_miss: bool,
    may_bind: bool,
}

impl Writer<'_> {
    /// A pattern that cannot miss. Its variables come into scope.
    pub(super) fn binding(&mut self, shape: &Shape) -> String {
        self.pattern(shape, Freedom { may_miss: false, may_bind: true }, 2)
    }

    fn pattern(&mut self, shape: &Shape, freedom: Freedom, depth: usize) -> String {
        let is_total = matches!(shape, Shape::Pair(..) | Shape::Point | Shape::Item(_));
        if depth == 0 || !(freedom.may_miss || is_total) || matches!(shape, Shape::Variable(_)) || self.dice.chance(25)
        {
            return if freedom.may_bind && self.dice.chance(80) { self.bind(shape) } else { "_".to_owned() };
        }
        if freedom.may_miss && self.dice.chance(15) {
            return self.alternatives(shape, freedom, depth);
        }
        if let Shape::List(element) = shape
            && self.dice.chance(30)
        {
            let items: Vec<_> = (0..=self.dice.below(2)).map(|_| self.pattern(element, freedom, depth - 1)).collect();
            return format!("[{}]", items.join(", "));
        }
        match self.former(shape, true) {
            None => self.constant(shape),
            Some((Former::Record(names), parts)) => {
                let mut fields: Vec<_> = names.iter().zip(&parts).collect();
                // `tag` alone would not say which record is meant.
                fields.retain(|(name, _)| matches!(**name, "x" | "content") || self.dice.chance(60));
                self.shuffle(&mut fields);
                record(fields.into_iter().map(|(name, part)| (name, self.pattern(part, freedom, depth - 1))))
            }
            Some((former, parts)) => {
                former.text(&parts.iter().map(|part| self.pattern(part, freedom, depth - 1)).collect::<Vec<_>>())
            }
        }
    }

    /// `p | q`, with one variable on both sides if they have a place for it.
    fn alternatives(&mut self, shape: &Shape, freedom: Freedom, depth: usize) -> String {
        let mut sides: Vec<_> = (0..2).filter_map(|_| self.former(shape, true)).collect();
        sides.retain(|(_, parts)| !parts.is_empty());
        let plain = Freedom { may_bind: false, ..freedom };
        let common = match sides.as_slice() {
            [(_, left), (_, right)] if freedom.may_bind => left.iter().find(|part| right.contains(part)).cloned(),
            _ => None,
        };
        let Some(common) = common else {
            return format!("({} | {})", self.pattern(shape, plain, depth), self.pattern(shape, plain, depth - 1));
        };
        let variable = self.bind(&common);
        let side = |(former, parts): (Former, Vec<Shape>)| {
            let mut patterns: Vec<_> = parts.iter().map(|part| self.pattern(part, plain, depth - 1)).collect();
            let places: Vec<usize> = (0..parts.len()).filter(|&position| parts[position] == common).collect();
            patterns[self.dice.pick(&places).unwrap_or(0)] = variable.clone();
            former.text(&patterns)
        };
        format!("({})", sides.into_iter().map(side).collect::<Vec<_>>().join(" | "))
    }

    /// A `match` whose arms `body` makes: a few with any patterns and guards, and then enough to cover every value.
    pub(super) fn match_with(&mut self, size: usize, mut body: impl FnMut(&mut Self, usize) -> String) -> String {
        let shape = self.shape(2);
        let (subject, count) = (self.expression(&shape, size / 4), self.dice.below(4));
        let size = size / (count + 3);
        let mut arms = Vec::new();
        for _ in 0..count {
            arms.push(self.scoped(|this| {
                let pattern = this.pattern(&shape, Freedom { may_miss: true, may_bind: true }, 3);
                let guard = this.dice.chance(30).then(|| format!(" if {}", this.expression(&Shape::Bool, size + 1)));
                format!("| {pattern}{} -> {}", guard.unwrap_or_default(), body(this, size))
            }));
        }
        let mut formers = if self.dice.chance(50) { self.formers(&shape) } else { Vec::new() };
        self.shuffle(&mut formers);
        if formers.is_empty() {
            arms.push(self.scoped(|this| format!("| {} -> {}", this.binding(&shape), body(this, size))));
        }
        for (former, parts) in formers {
            arms.push(self.scoped(|this| {
                let parts: Vec<_> = parts.iter().map(|part| this.binding(part)).collect();
                format!("| {} -> {}", former.text(&parts), body(this, size))
            }));
        }
        format!("(match {subject} with {} end)", arms.join(" "))
    }

    pub(super) fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.dice.below(last + 1)));
    }
}
