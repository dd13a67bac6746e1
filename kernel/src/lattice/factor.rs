//! One factor of a product lattice: a declared order or a powerset, perhaps reversed.

use std::fmt;

use rustc_hash::FxHashMap;

use super::error::LatticeError;
use super::order::Order;

/// Every label of a powerset takes a bit for each principal.
const MAX_PRINCIPALS: usize = 20_000;

/// How one factor's component of an element is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part<'n> {
    Name(&'n str),
    Set(Vec<&'n str>),
}

/// A declared order or a powerset. An element of an order is one word, its number. An element of a powerset is a bit
/// for each principal, set where the element is the more secret: a dual stores the complement.
#[derive(Clone, Debug)]
pub struct Factor {
    pub(crate) shape: Shape,
    dual: bool,
    integrity: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Order { chains: Vec<Vec<String>>, order: Order },
    Powerset { principals: Vec<String>, numbers: FxHashMap<String, usize> },
}

impl Factor {
    /// The order in which each chain ascends.
    pub fn order(mut chains: Vec<Vec<String>>) -> Result<Self, LatticeError> {
        chains.retain(|chain| !chain.is_empty());
        Ok(Self { shape: Shape::Order { order: Order::new(&chains)?, chains }, dual: false, integrity: false })
    }

    pub(super) fn two_point() -> Self {
        let order = Order::two_point();
        Self { shape: Shape::Order { chains: vec![order.names().to_vec()], order }, dual: false, integrity: false }
    }

    /// The sets of `principals`, a larger set being more secret.
    pub fn powerset(principals: Vec<String>) -> Result<Self, LatticeError> {
        let mut numbers = FxHashMap::default();
        for (number, name) in principals.iter().enumerate() {
            if numbers.insert(name.clone(), number).is_some() {
                return Err(LatticeError::Repeated { name: name.clone() });
            }
        }
        match principals.len() {
            0 => Err(LatticeError::Empty),
            count if count > MAX_PRINCIPALS => Err(LatticeError::TooLarge { what: "principals", most: MAX_PRINCIPALS }),
            _ => Ok(Self { shape: Shape::Powerset { principals, numbers }, dual: false, integrity: false }),
        }
    }

    /// The same labels in the reverse order.
    pub fn dual(mut self) -> Self {
        self.dual = !self.dual;
        if let Shape::Order { order, .. } = &mut self.shape {
            order.reverse();
        }
        self
    }

    /// The dual of a declaration, whether or not it is a lattice.
    pub fn dual_of(declared: Result<Self, LatticeError>) -> Result<Self, LatticeError> {
        declared.map(Self::dual).map_err(LatticeError::dual)
    }

    /// The same order, marked as one that `endorse` lowers and `declassify` does not.
    pub fn integrity(self) -> Self {
        Self { integrity: true, ..self }
    }

    pub fn is_integrity(&self) -> bool {
        self.integrity
    }

    pub fn is_dual(&self) -> bool {
        self.dual
    }

    pub fn is_powerset(&self) -> bool {
        matches!(self.shape, Shape::Powerset { .. })
    }

    /// An order's labels from the bottom up, or a powerset's principals as declared.
    pub fn names(&self) -> &[String] {
        match &self.shape {
            Shape::Order { order, .. } => order.names(),
            Shape::Powerset { principals, .. } => principals,
        }
    }

    pub(super) fn width(&self) -> usize {
        if self.is_powerset() { self.names().len().div_ceil(64) } else { 1 }
    }

    pub(super) fn write_top(&self, words: &mut [u64]) {
        match &self.shape {
            Shape::Order { order, .. } => words[0] = order.top() as u64,
            Shape::Powerset { principals, .. } => (0..principals.len()).for_each(|n| words[n / 64] |= 1 << (n % 64)),
        }
    }

    /// Writes the element that `part` names into the zeroed `words`, or returns the name that is not declared.
    pub(super) fn write<'n>(&self, part: &Part<'n>, words: &mut [u64]) -> Result<(), Option<&'n str>> {
        match (&self.shape, part) {
            (Shape::Order { order, .. }, &Part::Name(name)) => words[0] = order.number(name).ok_or(name)? as u64,
            (Shape::Powerset { numbers, .. }, Part::Set(names)) => {
                if self.dual {
                    self.write_top(words);
                }
                for &name in names {
                    let number = *numbers.get(name).ok_or(name)?;
                    let (word, bit) = (&mut words[number / 64], 1 << (number % 64));
                    *word = if self.dual { *word & !bit } else { *word | bit };
                }
            }
            (Shape::Powerset { numbers, .. }, &Part::Name(name)) if !numbers.contains_key(name) => {
                return Err(Some(name));
            }
            _ => return Err(None),
        }
        Ok(())
    }

    pub(super) fn read(&self, words: &[u64]) -> Part<'_> {
        match &self.shape {
            Shape::Order { order, .. } => Part::Name(&order.names()[words[0] as usize]),
            Shape::Powerset { principals, .. } => {
                let held = |&(n, _): &(usize, &String)| (words[n / 64] >> (n % 64) & 1 == 1) != self.dual;
                Part::Set(principals.iter().enumerate().filter(held).map(|(_, name)| name.as_str()).collect())
            }
        }
    }
}

/// The factor as it is declared.
impl fmt::Display for Factor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.integrity { "integrity " } else { "" })?;
        f.write_str(if self.dual { "dual " } else { "" })?;
        match &self.shape {
            Shape::Order { chains, .. } => {
                write!(f, "{{ {} }}", chains.iter().map(|chain| chain.join(" < ")).collect::<Vec<_>>().join("; "))
            }
            Shape::Powerset { principals, .. } => write!(f, "powerset {{ {} }}", principals.join(", ")),
        }
    }
}
