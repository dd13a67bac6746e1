//! A lattice as a product of factors, and its elements.

use std::fmt;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::error::{LatticeError, NotALabel};
use super::factor::{Factor, Part, Shape};
use super::order::Order;

/// An element of a lattice: the words of each factor, one after another.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Element(SmallVec<[u64; 2]>);

/// A product of factors, ordered pointwise.
#[derive(Clone, Debug)]
pub struct Lattice {
    /// Each factor, and the words of an element that it owns.
    factors: Vec<(Factor, Range<usize>)>,
}

impl Default for Lattice {
    fn default() -> Self {
        Self { factors: vec![(Factor::two_point(), 0..1)] }
    }
}

impl Lattice {
    pub fn product(factors: Vec<Factor>) -> Result<Self, LatticeError> {
        let mut end = 0;
        let place = |factor: Factor| {
            let start = end;
            end += factor.width();
            (factor, start..end)
        };
        if factors.is_empty() {
            return Err(LatticeError::Empty);
        }
        Ok(Self { factors: factors.into_iter().map(place).collect() })
    }

    pub fn factors(&self) -> impl ExactSizeIterator<Item = &Factor> {
        self.factors.iter().map(|(factor, _)| factor)
    }

    pub fn bottom(&self) -> Element {
        Element(smallvec![0; self.factors.last().map_or(0, |(_, words)| words.end)])
    }

    pub fn top(&self) -> Element {
        self.top_in(|_| true)
    }

    /// The element that is the top in the `chosen` factors, and the bottom in the others.
    pub fn top_in(&self, chosen: impl Fn(&Factor) -> bool) -> Element {
        let mut top = self.bottom();
        let factors = self.factors.iter().filter(|(factor, _)| chosen(factor));
        factors.for_each(|(factor, words)| factor.write_top(&mut top.0[words.clone()]));
        top
    }

    pub fn leq(&self, a: &Element, b: &Element) -> bool {
        self.factors.iter().all(|(factor, words)| match &factor.shape {
            Shape::Order { order, .. } => order.leq(a.0[words.start] as usize, b.0[words.start] as usize),
            Shape::Powerset { .. } => words.clone().all(|word| a.0[word] & !b.0[word] == 0),
        })
    }

    pub fn join(&self, a: &Element, b: &Element) -> Element {
        self.pointwise(a, b, Order::join, |x, y| x | y)
    }

    pub fn meet(&self, a: &Element, b: &Element) -> Element {
        self.pointwise(a, b, Order::meet, |x, y| x & y)
    }

    fn pointwise(
        &self,
        a: &Element,
        b: &Element,
        in_order: impl Fn(&Order, usize, usize) -> usize,
        in_powerset: impl Fn(u64, u64) -> u64,
    ) -> Element {
        let mut result = a.clone();
        for (factor, words) in &self.factors {
            for word in words.clone() {
                result.0[word] = match &factor.shape {
                    Shape::Order { order, .. } => in_order(order, a.0[word] as usize, b.0[word] as usize) as u64,
                    Shape::Powerset { .. } => in_powerset(a.0[word], b.0[word]),
                };
            }
        }
        result
    }

    /// The element written with these components, one for each factor.
    pub fn element(&self, parts: &[Part<'_>]) -> Result<Element, NotALabel> {
        let wrong_form = || NotALabel::WrongForm { example: self.show(&self.bottom()) };
        if parts.len() != self.factors.len() {
            return Err(wrong_form());
        }
        let mut element = self.bottom();
        for (position, ((factor, words), part)) in self.factors.iter().zip(parts).enumerate() {
            factor.write(part, &mut element.0[words.clone()]).map_err(|name| match name {
                Some(name) => NotALabel::Unknown { name: name.to_owned(), factor: position },
                None => wrong_form(),
            })?;
        }
        Ok(element)
    }

    /// The components of an element, one for each factor.
    pub fn parts(&self, element: &Element) -> Vec<Part<'_>> {
        self.factors.iter().map(|(factor, words)| factor.read(&element.0[words.clone()])).collect()
    }

    /// An element in the language's syntax.
    pub fn show(&self, element: &Element) -> String {
        let show = |part: &Part<'_>| match part {
            Part::Name(name) => (*name).to_owned(),
            Part::Set(names) => format!("{{{}}}", names.join(", ")),
        };
        match self.parts(element).as_slice() {
            [only] => show(only),
            parts => format!("({})", parts.iter().map(show).collect::<Vec<_>>().join(", ")),
        }
    }

    /// Every element, none before one below it, if there are at most `most`.
    pub fn elements(&self, most: usize) -> Option<Vec<Element>> {
        let mut elements = vec![self.bottom()];
        for (factor, words) in &self.factors {
            let names = factor.names().len();
            let size = if factor.is_powerset() { 1_usize.checked_shl(u32::try_from(names).ok()?)? } else { names };
            if elements.len().checked_mul(size)? > most {
                return None;
            }
            let with = |element: &Element, word: usize| {
                let mut element = element.clone();
                element.0[words.start] = word as u64;
                element
            };
            elements = elements.iter().flat_map(|element| (0..size).map(|word| with(element, word))).collect();
        }
        Some(elements)
    }

    /// The lattice as a product of orders, a powerset being one two-point order for each principal.
    pub(crate) fn axes(&self) -> impl Iterator<Item = Axis<'_>> {
        self.factors.iter().flat_map(|(factor, words)| {
            let count = if factor.is_powerset() { factor.names().len() } else { 1 };
            (0..count).map(|n| match &factor.shape {
                Shape::Order { order, .. } => Axis::Order { order, word: words.start },
                Shape::Powerset { .. } => Axis::Principal { word: words.start + n / 64, bit: n % 64 },
            })
        })
    }
}

/// One coordinate of a lattice.
#[derive(Clone, Copy)]
pub(crate) enum Axis<'l> {
    Order { order: &'l Order, word: usize },
    Principal { word: usize, bit: usize },
}

impl Axis<'_> {
    pub(crate) fn project(self, element: &Element) -> usize {
        match self {
            Self::Order { word, .. } => element.0[word] as usize,
            Self::Principal { word, bit } => (element.0[word] >> bit & 1) as usize,
        }
    }
}

/// The lattice as it is declared, after the keyword `lattice`.
impl fmt::Display for Lattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.factors().map(Factor::to_string).collect::<Vec<_>>().join(" * "))
    }
}
