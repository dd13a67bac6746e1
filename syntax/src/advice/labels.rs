//! Labels that are written in the form of another kind of lattice, such as `Alice` for `{Alice}`.

use flowgrain_kernel::lattice::{Factor, Lattice, Part};

use crate::words::shortened;

/// The most names in a label for which the right form is worked out.
const MOST_NAMES: usize = 16;

/// How to write the label that has these names.
pub(crate) fn for_label(lattice: &Lattice, names: &[&str]) -> String {
    if let Some(label) = rewritten_label(lattice, names) {
        return format!("write `{label}`");
    }
    let mut factors = lattice.factors();
    match (
        factors.next().filter(|factor| factor.is_powerset()).and_then(|factor| factor.names().first()),
        factors.next(),
    ) {
        (_, Some(_)) => {
            format!("a label has a part for each factor, as in `{}`", shortened(&lattice.show(&lattice.bottom())))
        }
        (Some(principal), None) => format!("a label is a set of principals, such as `{{{}}}`", shortened(principal)),
        (None, None) => "a label is one name, and `(A \\/ B)` is the join of two".to_owned(),
    }
}

/// The label with each name in the factor that declares it, and the bottom in the other factors.
pub(crate) fn rewritten_label(lattice: &Lattice, names: &[&str]) -> Option<String> {
    let declares = |factor: &Factor, name: &str| factor.names().iter().any(|declared| declared == name);
    let has_one_factor = |name: &&str| lattice.factors().filter(|factor| declares(factor, name)).count() == 1;
    if !(1..=MOST_NAMES).contains(&names.len()) || !names.iter().all(has_one_factor) {
        return None;
    }
    let part = |(factor, bottom)| {
        let own: Vec<&str> = names.iter().copied().filter(|name| declares(factor, name)).collect();
        match *own.as_slice() {
            [] => Some(bottom),
            _ if Factor::is_powerset(factor) => Some(Part::Set(own)),
            [name] => Some(Part::Name(name)),
            _ => None,
        }
    };
    let parts: Vec<_> = lattice.factors().zip(lattice.parts(&lattice.bottom())).map(part).collect::<Option<_>>()?;
    lattice.element(&parts).ok().map(|element| lattice.show(&element))
}
