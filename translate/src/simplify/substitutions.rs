//! Substitutions of labels for label variables, each of which extends an earlier one.

use flowgrain_kernel::store::{Label, Symbol};
use rustc_hash::FxHashMap;

/// The last link of a chain of bindings. The default binds nothing.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Substitution(Option<u32>);

#[derive(Clone, Copy)]
struct Link {
    variable: Symbol,
    label: Label,
    outer: Substitution,
    /// How many links are outside it.
    depth: usize,
}

/// The chain that was last asked about is kept as a table, so a look-up does not have to walk it.
#[derive(Default)]
pub(super) struct Substitutions {
    links: Vec<Link>,
    /// The links of that chain, outermost first.
    chain: Vec<u32>,
    /// What that chain binds each variable to, innermost last.
    table: FxHashMap<Symbol, Vec<Label>>,
}

impl Substitutions {
    /// `outer`, and `[label/variable]`.
    pub(super) fn extended(&mut self, outer: Substitution, variable: Symbol, label: Label) -> Substitution {
        self.links.push(Link { variable, label, outer, depth: self.length(outer) });
        Substitution(Some(self.links.len() as u32 - 1))
    }

    pub(super) fn find(&mut self, substitution: Substitution, variable: Symbol) -> Option<Label> {
        self.tabulate(substitution);
        self.table.get(&variable)?.last().copied()
    }

    fn length(&self, substitution: Substitution) -> usize {
        substitution.0.map_or(0, |last| self.links[last as usize].depth + 1)
    }

    /// Takes time in proportion to the links that the two chains do not share.
    fn tabulate(&mut self, mut substitution: Substitution) {
        let mut missing = Vec::new();
        while let Some(link) =
            substitution.0.filter(|link| self.chain.get(self.links[*link as usize].depth) != Some(link))
        {
            missing.push(link);
            substitution = self.links[link as usize].outer;
        }
        for link in self.chain.split_off(self.length(substitution)) {
            self.table.get_mut(&self.links[link as usize].variable).and_then(Vec::pop);
        }
        for link in missing.into_iter().rev() {
            let Link { variable, label, .. } = self.links[link as usize];
            self.table.entry(variable).or_default().push(label);
            self.chain.push(link);
        }
    }
}
