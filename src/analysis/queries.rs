//! What an editor asks: the types and declarations of what stands in the text.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store;
use flowgrain_kernel::term::{Binder, Node};
use flowgrain_syntax::print::signatures;
use rustc_hash::FxHashSet;

use super::Analysis;
use crate::Span;
use crate::walk::{Type, Variable};

impl Analysis {
    /// The variables that the user named and whose types are known, in the order of their spans. A function that is used
    /// at several types has a copy of its variables for each.
    pub fn variables(&self) -> impl Iterator<Item = Variable<'_>> {
        let mut binders: Vec<Binder> = self.named_binders().filter(|&binder| self.binder_is_typed(binder)).collect();
        binders.sort_by_key(|&binder| self.core().terms.binder(binder).span);
        binders.into_iter().map(|binder| Variable::new(self.known(), binder))
    }

    /// The smallest term or binder whose span holds `offset`, and its type if that is known.
    pub fn type_at(&self, offset: u32) -> Option<(Span, Type<'_>)> {
        let Program { terms, body, .. } = self.core();
        let binder = smallest(self.named_binders().map(|binder| (terms.binder(binder).span, binder)), offset);
        // Of several with one span the first is the outermost: what the user wrote, with all that was put around it.
        let term = smallest(terms.descendants(*body).map(|expr| (terms.span(expr), expr)), offset);
        let binder = binder.map(|(span, binder)| (span, Variable::new(self.known(), binder).ty()));
        let term = term.map(|(span, expr)| (span, Type::of_term(self.known(), expr)));
        smallest(binder.into_iter().chain(term), offset).filter(|(_, ty)| ty.is_known())
    }

    /// A type of this program as a person reads it at `span`, cut short with `…` past `most` bytes.
    ///
    /// It leaves out bottom labels and keeps the program's aliases. A label variable has the name that it was written
    /// with, and is marked `(hidden)` where another of that name hides it.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let text = "type pin = int^H; input secret : pin = 7; (1, secret, true)";
    /// let analysis = Program::parse(text, Calculus::Fg)?.analyze();
    /// let (span, ty) = analysis.type_at(text.find(',').unwrap() as u32).unwrap();
    /// assert_eq!(ty.to_string(), "(int^L * (int^H * bool^L)^L)^L");
    /// assert_eq!(analysis.readable_type(&ty, span, 100), "int * pin * bool");
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    pub fn readable_type(&self, ty: &Type<'_>, span: Span, most: usize) -> String {
        ty.readable(self.known(), self.vocabulary(), span, most)
    }

    /// Each named output, release and exception as a person reads its declaration, with the span of its name. Each type
    /// is cut short past `most` bytes.
    ///
    /// ```
    /// use flowgrain::{Calculus, Program};
    ///
    /// let analysis = Program::parse("output screen : list int^H; screen []", Calculus::Fg)?.analyze();
    /// assert_eq!(analysis.signatures(100)[0].1, "output screen : list int^H");
    /// # Ok::<(), flowgrain::Error>(())
    /// ```
    pub fn signatures(&self, most: usize) -> Vec<(Span, String)> {
        signatures(self.core(), self.vocabulary(), most)
    }

    /// Where the variable, constructor, field, output or release at `offset` is declared. A binder is its own definition.
    pub fn definition_at(&self, offset: u32) -> Option<Span> {
        let terms = &self.core().terms;
        let binders = self.named_binders().map(|binder| (terms.binder(binder).span, binder));
        let uses = terms.descendants(self.core().body).filter_map(|expr| {
            let Node::Var(binder) = terms[expr] else { return None };
            (!terms.binder(binder).generated).then(|| (terms.span(expr), binder))
        });
        let variable = smallest(binders.chain(uses), offset);
        variable.map(|(_, binder)| terms.binder(binder).span).or_else(|| self.declaration_at(offset))
    }

    /// The declaration of the constructor, field, output or release that a smallest term at `offset` uses.
    fn declaration_at(&self, offset: u32) -> Option<Span> {
        let Program { terms, store, effects, body, .. } = self.core();
        let declaration = |node: Node| {
            if let Node::Field { data, name, .. } = node {
                return Some(store.data()[data].fields().nth(store.data().position(data, name)?)?.span);
            }
            if let Node::Send { channel, .. } = node {
                return Some(effects[channel].name_span);
            }
            if let Node::Invoke { release, .. } = node {
                return Some(effects[release].result.name_span);
            }
            let Node::Construct { constructor, .. } = node else { return None };
            Some(store.data().variant(constructor)?.span)
        };
        let around = terms.descendants(*body).filter(|&expr| holds(terms.span(expr), offset));
        let found = around.map(|expr| (width(terms.span(expr)), declaration(terms[expr])));
        found.min_by_key(|&(width, declaration)| (width, declaration.is_none()))?.1
    }

    fn named_binders(&self) -> impl Iterator<Item = Binder> {
        let Program { terms, effects, .. } = self.core();
        // The name of a release is bound, and is no variable.
        let releases: FxHashSet<_> = effects.releases.iter().map(|it| (it.result.name, it.result.name_span)).collect();
        (0..terms.binder_count()).map(Binder::from_index).filter(move |&binder| {
            let info = terms.binder(binder);
            let is_built_in = self.source().is_some_and(|source| source.is_built_in(info.span));
            !info.generated
                && info.name != store::Symbol::WILDCARD
                && !is_built_in
                && !releases.contains(&(info.name, info.span))
        })
    }

    fn binder_is_typed(&self, binder: Binder) -> bool {
        !self.core().store.summary(self.derivation().type_of_binder(binder)).has_error
    }
}

/// The first of the narrowest that hold `offset`.
fn smallest<T>(all: impl Iterator<Item = (Span, T)>, offset: u32) -> Option<(Span, T)> {
    all.filter(|&(span, _)| holds(span, offset)).min_by_key(|&(span, _)| width(span))
}

fn holds(span: Span, offset: u32) -> bool {
    (span.start()..span.end()).contains(&offset)
}

fn width(span: Span) -> u32 {
    span.end().saturating_sub(span.start())
}
