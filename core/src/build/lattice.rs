//! Lattices to declare.

use flowgrain_diagnostic::ToDiagnostic;
use flowgrain_kernel::lattice;
use flowgrain_kernel::lattice::Factor;
use flowgrain_syntax::is_label_name;

use crate::{Code, Diagnostic, Span};

/// A lattice of labels. The default is `{ L < H }`. Names are spelt as in the language, and start with a capital.
///
/// ```
/// # use flowgrain_core::build::Lattice;
///
/// // { Public < Secret } * dual powerset { Ann, Ben }
/// let lattice = Lattice::order([["Public", "Secret"]]).product(Lattice::powerset(["Ann", "Ben"]).dual());
/// ```
#[derive(Clone, Debug)]
pub struct Lattice {
    factors: Vec<Declared>,
    span: Span,
}

#[derive(Clone, Debug)]
struct Declared {
    /// An order's chains, or a powerset's principals as one row.
    names: Vec<Vec<String>>,
    powerset: bool,
    dual: bool,
    integrity: bool,
}

impl Default for Lattice {
    fn default() -> Self {
        Self::order([["L", "H"]])
    }
}

impl Lattice {
    /// The least order in which each chain ascends: `{ A < B < D; A < C < D }`.
    pub fn order(chains: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>) -> Self {
        let chains = chains.into_iter().map(owned).filter(|chain| !chain.is_empty());
        Self::of(Declared { names: chains.collect(), powerset: false, dual: false, integrity: false })
    }

    /// The sets of these principals, a larger set being more secret.
    pub fn powerset(principals: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        Self::of(Declared { names: vec![owned(principals)], powerset: true, dual: false, integrity: false })
    }

    fn of(factor: Declared) -> Self {
        Self { factors: vec![factor], span: Span::default() }
    }

    /// The same labels in the reverse order, as for readers or for integrity.
    #[must_use]
    pub fn dual(mut self) -> Self {
        self.factors.iter_mut().for_each(|factor| factor.dual ^= true);
        self
    }

    /// The same order, with every factor marked as one that `endorse` lowers and `declassify` does not.
    #[must_use]
    pub fn integrity(mut self) -> Self {
        self.factors.iter_mut().for_each(|factor| factor.integrity = true);
        self
    }

    /// This lattice's factors and then the other's, ordered pointwise. Its labels are [`Label::tuple`](super::Label::tuple)s.
    #[must_use]
    pub fn product(mut self, other: Self) -> Self {
        self.factors.extend(other.factors);
        self
    }

    /// The same lattice, with a place for its errors.
    #[must_use]
    pub fn with_span(mut self, span: Span) -> Self {
        self.span = span;
        self
    }

    pub(super) fn lower(&self) -> Result<lattice::Lattice, Diagnostic> {
        let mut names = self.factors.iter().flat_map(|factor| &factor.names).flatten();
        if let Some(odd) = names.find(|name| !is_label_name(name)) {
            let message = format!("`{odd}` cannot name a label: that is one word, and starts with a capital");
            return Err(Diagnostic::new(Code::BadLattice, self.span, message));
        }
        let factors = self.factors.iter().map(|Declared { names, powerset, dual, integrity }| {
            let factor = if *powerset { Factor::powerset(names.concat()) } else { Factor::order(names.clone()) };
            let factor = if *dual { Factor::dual_of(factor) } else { factor };
            if *integrity { factor.map(Factor::integrity) } else { factor }
        });
        factors.collect::<Result<_, _>>().and_then(lattice::Lattice::product).map_err(|error| error.at(self.span))
    }
}

pub(super) fn owned(names: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    names.into_iter().map(|name| name.as_ref().to_owned()).collect()
}
