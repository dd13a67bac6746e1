//! Labels as trees, which know nothing of the checker's own normal forms.

use proptest::prelude::*;

/// The numbers are taken modulo how many constants or variables there are.
#[derive(Clone, Debug)]
pub enum Formula {
    Constant(usize),
    Variable(usize),
    Join(Box<Formula>, Box<Formula>),
    Meet(Box<Formula>, Box<Formula>),
}

impl Formula {
    /// Works the formula out, given the constants, the variables, and how to join (`true`) or meet (`false`).
    pub fn fold<T: Clone>(&self, constants: &[T], variables: &[T], combine: &mut dyn FnMut(bool, T, T) -> T) -> T {
        match self {
            Self::Constant(number) => constants[number % constants.len()].clone(),
            Self::Variable(number) => variables[number % variables.len()].clone(),
            Self::Join(a, b) | Self::Meet(a, b) => {
                let (a, b) = (a.fold(constants, variables, combine), b.fold(constants, variables, combine));
                combine(matches!(self, Self::Join(..)), a, b)
            }
        }
    }
}

pub fn formulas(depth: u32) -> BoxedStrategy<Formula> {
    let atoms =
        prop_oneof![1 => (0..60_usize).prop_map(Formula::Constant), 3 => (0..6_usize).prop_map(Formula::Variable)];
    let combine = |(join, a, b)| (if join { Formula::Join } else { Formula::Meet })(Box::new(a), Box::new(b));
    atoms.prop_recursive(depth, 8, 2, move |part| (any::<bool>(), part.clone(), part).prop_map(combine)).boxed()
}
