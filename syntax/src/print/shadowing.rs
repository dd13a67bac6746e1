//! The written names of label variables.
//!
//! In `fun 'a -> fun 'a -> …`, lowering calls the inner variable `'a1`, because no term may bind a name that is in
//! scope. A reader knows it as `'a`, and the outer one as hidden.

use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Store, Symbol};
use flowgrain_kernel::term::{Expr, Node, Terms};
use rustc_hash::FxHashMap;

use crate::words::normalised;
use crate::{TokenClass, tokens};

/// A label abstraction whose variable is not called what it was written.
#[derive(Clone, Copy, Debug)]
struct Renaming {
    variable: Symbol,
    written: Symbol,
    span: Span,
    /// The nearest renaming around this one.
    outer: Scope,
}

/// The innermost renaming around some point in the text, if there is one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope(Option<usize>);

#[derive(Clone, Debug, Default)]
pub(super) struct Shadowing {
    /// In the order of the text.
    renamings: Vec<Renaming>,
    written_names: FxHashMap<Symbol, Symbol>,
}

impl Shadowing {
    pub fn new(store: &Store, terms: &Terms, body: Expr, text: &str) -> Self {
        let renaming = |expr| {
            let Node::LabelLam { variable, .. } = terms[expr] else { return None };
            let span = terms.span(expr);
            let written = name_at_start(store, variable, text.get(span.start() as usize..)?)?;
            Some(Renaming { variable, written, span, outer: Scope::default() })
        };
        let mut renamings: Vec<_> = terms.descendants(body).filter_map(renaming).collect();
        renamings.sort_by_key(|renaming| renaming.span.start());
        let mut all = Self::default();
        for renaming in renamings {
            all.written_names.insert(renaming.variable, renaming.written);
            all.renamings.push(Renaming { outer: all.scope_at(renaming.span), ..renaming });
        }
        all
    }

    /// An abstraction's own span is outside its scope.
    pub fn scope_at(&self, span: Span) -> Scope {
        let latest = self.renamings.partition_point(|renaming| renaming.span.start() < span.start()).checked_sub(1);
        Scope(self.outwards(Scope(latest)).find(|&index| span.start() < self.renamings[index].span.end()))
    }

    fn outwards(&self, scope: Scope) -> impl Iterator<Item = usize> {
        std::iter::successors(scope.0, |&index| self.renamings[index].outer.0)
    }

    /// The name that a variable was written with, if it was renamed anywhere.
    pub fn written_name(&self, variable: Symbol) -> Option<Symbol> {
        self.written_names.get(&variable).copied()
    }

    /// The name that `variable` was written with, and how many variables of that name hide it in `scope`.
    pub fn name(&self, scope: Scope, variable: Symbol) -> (Symbol, usize) {
        let renamings = || self.outwards(scope).map(|index| self.renamings[index]);
        let written = renamings().find(|renaming| renaming.variable == variable).map_or(variable, |it| it.written);
        let inner = renamings().take_while(|renaming| renaming.variable != variable);
        (written, inner.filter(|renaming| renaming.written == written).count())
    }
}

/// The name at the start of an abstraction's text, if `variable` is that name with a number after it.
fn name_at_start(store: &Store, variable: Symbol, text: &str) -> Option<Symbol> {
    let name = Some(store.text(variable)).filter(|name| name.ends_with(|last: char| last.is_ascii_digit()))?;
    let is_lead = |class, word| class == TokenClass::Comment || ["fun", "λ", "("].contains(&word);
    let first = tokens(text).find(|token| !is_lead(token.class, token.text(text)))?;
    let written = normalised(first.text(text).strip_prefix('\'')?);
    let number = name.strip_prefix(&*written).filter(|number| !number.is_empty())?;
    store.find_symbol(&written).filter(|_| number.bytes().all(|digit| digit.is_ascii_digit()))
}
