//! Types in a program's own words, for people to read.

use flowgrain_kernel::program::{Alias, Program};
use flowgrain_kernel::store::{Data, Label, Store, Symbol, Type};
use flowgrain_kernel::term::{Expr, Terms};
use flowgrain_kernel::{Calculus, Span};

use super::aliases::Aliases;
use super::data_names::DataNames;
use super::raises::Raises;
use super::shadowing::{Scope, Shadowing};
use super::show::{BRIEF, cut_short};
use super::types::TypePrinter;
use crate::is_name;

/// The names that a program gives to its types and label variables.
///
/// A type that is printed with these has no bottom labels and no needless parentheses, and keeps its aliases.
#[derive(Clone, Debug)]
pub struct Vocabulary {
    pub(super) calculus: Calculus,
    pub(super) aliases: Aliases,
    pub(super) shadowing: Shadowing,
    exceptions: Option<Data>,
}

impl Vocabulary {
    /// `text` is what the program's spans point into. Takes time in proportion to the program.
    pub fn new(program: &Program, text: Option<&str>) -> Self {
        let mut vocabulary = Self::of_aliases(&program.store, program.calculus, &program.aliases);
        vocabulary.exceptions = program.effects.exceptions;
        if let Some(text) = text {
            vocabulary.aliases.read_annotations(program, text);
            vocabulary.shadowing = Shadowing::new(&program.store, &program.terms, program.body, text);
        }
        vocabulary
    }

    /// For a text that must parse back, with the aliases that it can declare. There no label variable is hidden.
    pub(super) fn for_one_file(program: &Program, text: Option<&str>, data_names: &DataNames) -> (Self, Vec<Alias>) {
        let Program { store, calculus, .. } = program;
        let (mut vocabulary, mut declared) = (Self::of_aliases(store, *calculus, &[]), Vec::new());
        for alias in &program.aliases {
            let name = store.text(alias.name);
            if vocabulary.aliases.can_add(store, alias) && is_name(name) && !data_names.is_type(name) {
                vocabulary.aliases.add(store, *calculus, alias);
                declared.push(*alias);
            }
        }
        text.into_iter().for_each(|text| vocabulary.aliases.read_annotations(program, text));
        (vocabulary, declared)
    }

    /// Enough for [`Self::label`], where there is no whole program at hand.
    pub fn of_labels(store: &Store, terms: &Terms, body: Expr, text: Option<&str>) -> Self {
        let shadowing = text.map(|text| Shadowing::new(store, terms, body, text)).unwrap_or_default();
        Self { shadowing, ..Self::of_aliases(store, Calculus::Fg, &[]) }
    }

    pub fn of_aliases(store: &Store, calculus: Calculus, declared: &[Alias]) -> Self {
        let mut aliases = Aliases::default();
        declared.iter().for_each(|alias| aliases.add(store, calculus, alias));
        Self { calculus, aliases, shadowing: Shadowing::default(), exceptions: None }
    }

    pub(super) fn has_alias(&self, store: &Store, name: &str) -> bool {
        store.find_symbol(name).is_some_and(|name| self.aliases.has(name))
    }

    /// A type for a message about `span`, cut short if it is long.
    pub fn ty(&self, store: &Store, ty: Type, span: Span) -> String {
        self.ty_within(store, ty, span, BRIEF)
    }

    /// At most `most` bytes of the type of what is at `span`, and `…` if there are more.
    pub fn ty_within(&self, store: &Store, ty: Type, span: Span, most: usize) -> String {
        let raises = Raises { data: self.exceptions, lists: &[] };
        cut_short(most, |text| {
            TypePrinter::new(store, self.calculus, text, most).readable(self, span).raising(raises).ty(ty)
        })
    }

    /// A label for a message about `span`, cut short if it is long.
    pub fn label(&self, store: &Store, label: Label, span: Span) -> String {
        cut_short(BRIEF, |text| TypePrinter::new(store, self.calculus, text, BRIEF).readable(self, span).label(label))
    }

    /// A type is printed alike at two spans that have the same wording.
    pub fn wording_at(&self, span: Span) -> Wording {
        Wording { scope: self.shadowing.scope_at(span), alias: self.aliases.written_at(span) }
    }
}

/// What a [`Vocabulary`] says differently from one span to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Wording {
    pub(super) scope: Scope,
    /// The alias that the whole type was written with, and what it names.
    pub(super) alias: Option<(Symbol, Type)>,
}
