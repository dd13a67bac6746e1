//! Words for an order that does not point the way that a reader may think.

use flowgrain_kernel::store::{Label, Store};

use super::show::Show;

/// Given that `lower ⊑ upper` fails: that the two are incomparable, or which way a dual points, if either is so.
pub fn direction_note(store: &Store, lower: Label, upper: Label) -> Option<String> {
    let lattice = store.lattice();
    let reversed = lattice.leq(store.element(upper)?, store.element(lower)?);
    let (lower, upper) = (store.brief_label(lower), store.brief_label(upper));
    let dual = lattice.factors().find(|factor| factor.is_dual()).map(|factor| {
        let whole = if lattice.factors().len() == 1 { "the order" } else { "a factor of the order" };
        let way = if factor.is_powerset() { "from a set to its subsets" } else { "against the declared `<`" };
        format!("{whole} is a dual, so data flows {way}")
    });
    let incomparable = format!("{lower} and {upper} are incomparable: neither may flow to the other");
    match (reversed, dual) {
        (true, None) => None,
        (true, Some(dual)) => Some(format!("{dual}: {upper} may flow to {lower}, and not back")),
        (false, None) => Some(incomparable),
        (false, Some(dual)) => Some(format!("{incomparable}; {dual}")),
    }
}
