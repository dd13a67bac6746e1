//! Words for why one label may not flow to another, where a reader may not see it at once.

use flowgrain_kernel::lattice::{Element, Factor, Lattice, Part};
use flowgrain_kernel::store::{Label, Store};

use super::show::Show;

/// The most factors, and the most principals, that a note lists.
const MOST_LISTED: usize = 4;
/// The most bytes of a factor's declaration that a note quotes.
const LONGEST_FACTOR: usize = 60;

/// Given that `lower ⊑ upper` fails: the factors or principals that make it fail, which way a dual points, or that the
/// two are incomparable. `None` if `upper` is plainly below `lower`.
pub fn direction_note(store: &Store, lower: Label, upper: Label) -> Option<String> {
    let (lattice, from, to) = (store.lattice(), store.element(lower)?, store.element(upper)?);
    let (lower, upper) = (store.brief_label(lower), store.brief_label(upper));
    if lattice.factors().len() > 1 {
        return failing_factors(lattice, from, to);
    }
    let factor = lattice.factors().next()?;
    let order = match lattice.leq(to, from) {
        true => factor.is_dual().then(|| format!("{upper} may flow to {lower}, and not back")),
        false => Some(format!("{lower} and {upper} are incomparable: neither may flow to the other")),
    };
    let principals = principals(factor, lattice.parts(from).first()?, lattice.parts(to).first()?);
    let sentences: Vec<String> = [dual(factor), principals, order].into_iter().flatten().collect();
    (!sentences.is_empty()).then(|| sentences.join("; "))
}

fn failing_factors(lattice: &Lattice, from: &Element, to: &Element) -> Option<String> {
    // A factor is in order exactly where the join has the upper label's component.
    let [joined, from, to] = [&lattice.join(from, to), from, to].map(|element| lattice.parts(element));
    let failing = lattice.factors().enumerate().filter(|&(at, _)| joined[at] != to[at]);
    let describe = |(at, factor): (usize, &Factor)| {
        let (lower, upper) = (show(&from[at]), show(&to[at]));
        let reasons: Vec<String> = dual(factor).into_iter().chain(principals(factor, &from[at], &to[at])).collect();
        let reasons = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join("; ")) };
        let declared = Some(factor.to_string()).filter(|declared| declared.len() <= LONGEST_FACTOR);
        let name = declared.map_or_else(String::new, |declared| format!(" `{declared}`,"));
        format!("in factor {} of the lattice,{name} {lower} may not flow to {upper}{reasons}", at + 1)
    };
    let failing: Vec<String> = failing.map(describe).collect();
    let rest = match (failing.len(), joined.len() - failing.len()) {
        (0, _) => return None,
        (many, _) if many > MOST_LISTED => "; further factors fail too",
        (_, 0) => "",
        (_, 1) => "; the other factor is in order",
        _ => "; the other factors are in order",
    };
    Some(failing[..failing.len().min(MOST_LISTED)].join("; ") + rest)
}

fn dual(factor: &Factor) -> Option<String> {
    let way = if factor.is_powerset() { "from a set to its subsets" } else { "against the declared `<`" };
    factor.is_dual().then(|| format!("the order is a dual, so data flows {way}"))
}

/// The principals that keep one set from flowing to another.
fn principals(factor: &Factor, lower: &Part<'_>, upper: &Part<'_>) -> Option<String> {
    let (Part::Set(from), Part::Set(to)) = (lower, upper) else { return None };
    let (all, present, lacking) = if factor.is_dual() { (to, from, lower) } else { (from, to, upper) };
    let present: rustc_hash::FxHashSet<&str> = present.iter().copied().collect();
    let missing: Vec<&str> = all.iter().copied().filter(|name| !present.contains(name)).collect();
    // Beside an empty set there is nothing to pick out.
    (!missing.is_empty() && !present.is_empty()).then(|| format!("{} lacks {}", show(lacking), listed(&missing)))
}

fn show(part: &Part<'_>) -> String {
    match part {
        Part::Name(name) => (*name).to_owned(),
        Part::Set(names) => format!("{{{}}}", listed(names)),
    }
}

fn listed(names: &[&str]) -> String {
    names[..names.len().min(MOST_LISTED)].join(", ") + if names.len() > MOST_LISTED { ", …" } else { "" }
}
