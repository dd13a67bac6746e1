//! Long chains of hypotheses, `'a <= 'b`, `'b <= 'c` and so on, with skips that cross one in logarithmic time.

use rustc_hash::FxHashMap;

use crate::store::Label;

/// Enough for any chain whose links were assumed from the bottom up. Others may go round in a circle.
const MOST_STEPS: usize = 96;

/// Two labels that are known to be below a third.
#[derive(Clone, Copy, Debug)]
struct Link {
    next: Label,
    skip: Label,
    /// How many links lead down from the third.
    height: u32,
}

/// For each label, the first one that was assumed to be below it.
#[derive(Clone, Debug, Default)]
pub struct Chains {
    links: FxHashMap<Label, Link>,
    /// The key of each link, oldest first.
    added: Vec<Label>,
}

impl Chains {
    pub fn count(&self) -> usize {
        self.added.len()
    }

    fn link(&self, label: Label) -> Link {
        self.links.get(&label).copied().unwrap_or(Link { next: label, skip: label, height: 0 })
    }

    pub fn add(&mut self, lower: Label, upper: Label) {
        if self.links.contains_key(&upper) {
            return;
        }
        // Two skips of equal length merge into one, as in a skew-binary list.
        let first = self.link(lower);
        let second = self.link(first.skip);
        let merge = first.height + self.link(second.skip).height == 2 * second.height;
        let skip = if merge { second.skip } else { lower };
        self.links.insert(upper, Link { next: lower, skip, height: first.height + 1 });
        self.added.push(upper);
    }

    pub fn truncate(&mut self, count: usize) {
        for label in self.added.drain(count..) {
            self.links.remove(&label);
        }
    }

    /// Whether `lower` is on the way down from `upper`. Every step goes down, so the heights matter only for speed.
    pub fn connect(&self, lower: Label, mut upper: Label) -> bool {
        let height = self.link(lower).height;
        for _ in 0..MOST_STEPS {
            let link = self.link(upper);
            if link.height <= height {
                break;
            }
            upper = if self.link(link.skip).height >= height { link.skip } else { link.next };
        }
        upper == lower
    }
}
