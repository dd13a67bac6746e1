//! Strings as runs of one character, so that those far longer than any run can hold take little room.

/// The longest string that is spelled out.
const LONGEST_SPELLED: u128 = 1 << 14;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Text(Vec<(char, u128)>);

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.chars().fold(Self::default(), |text, letter| text.followed_by(Self::repeated(letter, 1)))
    }
}

impl Text {
    pub(crate) fn repeated(letter: char, count: u128) -> Self {
        Self(Vec::from_iter((count > 0).then_some((letter, count))))
    }

    pub(super) fn followed_by(mut self, other: Self) -> Self {
        for (letter, count) in other.0 {
            match self.0.last_mut() {
                Some(last) if last.0 == letter => last.1 += count,
                _ => self.0.push((letter, count)),
            }
        }
        self
    }

    pub(super) fn length(&self) -> u128 {
        self.0.iter().map(|run| run.1).sum()
    }

    pub(super) fn spelled(&self) -> Option<String> {
        let letters = self.0.iter().flat_map(|&(letter, count)| std::iter::repeat_n(letter, count as usize));
        (self.length() <= LONGEST_SPELLED).then(|| letters.collect())
    }

    pub(super) fn part(&self, mut skipped: u128, mut wanted: u128) -> Self {
        self.0.iter().fold(Self::default(), |part, &(letter, count)| {
            let taken = count.saturating_sub(skipped).min(wanted);
            (skipped, wanted) = (skipped.saturating_sub(count), wanted - taken);
            part.followed_by(Self::repeated(letter, taken))
        })
    }

    /// By code point.
    pub(super) fn precedes(&self, other: &Self) -> bool {
        match (self.0.first(), other.0.first()) {
            (Some(a), Some(b)) if a.0 == b.0 => {
                let [a, b] = [self, other].map(|text| text.part(a.1.min(b.1), u128::MAX));
                a.precedes(&b)
            }
            (a, b) => a < b,
        }
    }
}
