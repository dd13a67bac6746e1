//! Labels that may hold unknowns.

use flowgrain_kernel::store::Label;

flowgrain_kernel::handle! {
    /// A label that may hold unknowns.
    pub OpenLabel
}

impl OpenLabel {
    pub const BOT: Self = Self(0);
    pub const TOP: Self = Self(1);
    pub const ERROR: Self = Self(2);

    /// The label made `count` after this one.
    pub fn after(self, count: usize) -> Self {
        Self::from_index(self.index() + count)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Join,
    Meet,
}

impl Operation {
    pub fn dual(self) -> Self {
        if self == Self::Join { Self::Meet } else { Self::Join }
    }

    pub fn unit(self) -> Label {
        if self == Self::Join { Label::BOT } else { Label::TOP }
    }

    /// An operand and the result, the lower first.
    pub fn order<T>(self, operand: T, result: T) -> (T, T) {
        if self == Self::Join { (operand, result) } else { (result, operand) }
    }
}

/// Which of its solutions an unknown takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leaning {
    Low,
    /// A latent pc: the greatest, if that raises nothing else.
    Latent,
    /// `u` in `u ⊓ ℓ`, a parameter's label that the written `ℓ` caps: the greatest, if that raises nothing else.
    Capped,
    /// `u` in `u ⊓ 'a`, the part of a parameter's label that follows the written variable `'a`: the least.
    Share,
    /// It stands for the meet of its upper bounds.
    Ceiling,
}

#[derive(Clone, Copy, Debug)]
pub enum Kind {
    /// Constants, and variables that a written Λ binds.
    Known(Label),
    /// `slot` is its position among the unknowns of the open scopes.
    Unknown { slot: u32, leaning: Leaning },
    /// An unknown of a closed scope, and its solution.
    Defined(OpenLabel),
    /// A variable of an inferred scheme.
    Parameter,
    /// A variable of an enclosing `forall`, counted from the nearest.
    Bound(u32),
    /// Exactly the join, or the meet.
    Compound(Operation, OpenLabel, OpenLabel),
}

/// What a label or type holds anywhere inside it, kept so that a walk can skip it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// The index of the latest unknown or parameter, or 0 if there is none.
    pub newest: u32,
    pub binders_needed: u32,
    /// The number of nodes when written out in full, saturating.
    pub size: u16,
    pub has_variables: bool,
    pub has_quantifier: bool,
}

impl Traits {
    pub const LEAF: Self = Self { newest: 0, binders_needed: 0, size: 1, has_variables: false, has_quantifier: false };

    pub fn and(self, other: Self) -> Self {
        Self {
            newest: self.newest.max(other.newest),
            binders_needed: self.binders_needed.max(other.binders_needed),
            size: self.size.saturating_add(other.size),
            has_variables: self.has_variables || other.has_variables,
            has_quantifier: self.has_quantifier || other.has_quantifier,
        }
    }

    /// Whether shared parts could make a walk slow, so that it should remember what it has seen.
    pub fn is_large(self) -> bool {
        self.size > 48
    }

    pub fn is_huge(self) -> bool {
        self.size > 2048
    }
}

pub struct Labels {
    entries: Vec<(Kind, Traits)>,
    /// The entry for each label of the store that has one.
    pub shared: Vec<Option<OpenLabel>>,
}

impl Labels {
    pub fn new() -> Self {
        let fixed = [Label::BOT, Label::TOP, Label::ERROR];
        let mut shared = vec![None; Label::ERROR.index() + 1];
        fixed.iter().enumerate().for_each(|(index, label)| shared[label.index()] = Some(OpenLabel::from_index(index)));
        Self { entries: fixed.map(|label| (Kind::Known(label), Traits::LEAF)).into(), shared }
    }

    pub fn reserve(&mut self, more: usize) {
        self.entries.reserve(more);
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn kind(&self, label: OpenLabel) -> Kind {
        self.entries[label.index()].0
    }

    #[inline]
    pub fn traits(&self, label: OpenLabel) -> Traits {
        self.entries[label.index()].1
    }

    pub fn define(&mut self, label: OpenLabel, kind: Kind) {
        self.entries[label.index()].0 = kind;
    }

    pub fn push(&mut self, kind: Kind, traits: Traits) -> OpenLabel {
        self.entries.push((kind, traits));
        OpenLabel::from_index(self.entries.len() - 1)
    }

    pub fn push_variable(&mut self, kind: Kind) -> OpenLabel {
        self.push(kind, Traits { newest: self.entries.len() as u32, ..Traits::LEAF })
    }
}
