//! The lattices that programs are generated over.

use flowgrain_kernel::lattice::{Factor, Lattice, LatticeError};

use super::generator::Dice;

const TWO: &[&str] = &["L H"];
const THREE: &[&str] = &["Low Mid High"];
const FOUR: &[&str] = &["Public Staff Board Secret"];
const TRUST: &[&str] = &["Trusted Tainted"];
const DIAMOND: &[&str] = &["Nobody Ann Both", "Nobody Ben Both"];
/// The two smallest lattices that are not distributive.
const M3: &[&str] = &["Bot A Top", "Bot B Top", "Bot C Top"];
const N5: &[&str] = &["Bot A B Top", "Bot C Top"];

fn names(words: &str) -> Vec<String> {
    words.split(' ').map(str::to_owned).collect()
}

fn order(chains: &[&str]) -> Result<Factor, LatticeError> {
    Factor::order(chains.iter().copied().map(names).collect())
}

fn powerset(principals: &str) -> Result<Factor, LatticeError> {
    Factor::powerset(names(principals))
}

pub(super) fn any(dice: &mut Dice) -> Result<Lattice, LatticeError> {
    Lattice::product(match dice.below(16) {
        0..=3 => vec![order(TWO)?],
        4 => vec![order(THREE)?],
        5 => vec![order(FOUR)?],
        6 => vec![order(DIAMOND)?],
        7 | 8 => vec![order(M3)?],
        9 => vec![order(N5)?],
        10 => vec![order(N5)?.dual()],
        11 => vec![powerset("Ann Ben Cy")?],
        12 => vec![powerset("Ann Ben")?.dual()],
        13 => vec![order(TWO)?, order(TRUST)?],
        14 => vec![order(THREE)?.dual(), powerset("Ann")?],
        _ => vec![order(M3)?, order(TRUST)?.dual()],
    })
}
