//! From the parse tree to terms: groups operators, removes sugar and resolves names.

mod aliases;
mod application;
mod binders;
mod contracts;
mod data;
mod declarations;
mod definitions;
mod exceptions;
mod file;
mod labels;
mod literals;
mod modules;
mod named_types;
mod operations;
mod operators;
mod order;
mod patterns;
mod records;
mod releases;
mod session;
mod substitute;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::declarations::declared_lattice;
pub(super) use self::file::{Unit, files, program};
pub(super) use self::operators::Operator;
pub(super) use self::session::session;
use super::scope::{Scope, Suggestions};
use super::tree::{Phrase, Tree};
use super::words::{normalised, shortened};
use flowgrain_diagnostic::{Code, Diagnostic, Fix, Limits};
use flowgrain_kernel::effects::Effects;
use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::store::{Label, LabelScope, Store, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use flowgrain_kernel::{Calculus, Span};

/// An error here ends the reading. One that does not is put in [`Lowering::errors`].
type Lowered<T> = Result<T, Box<Diagnostic>>;

/// A term, and its span with any parentheses around it.
#[derive(Clone, Copy)]
struct Operand {
    expr: Expr,
    span: Span,
}

#[derive(Clone, Copy)]
enum LabelVariable {
    /// Bound by a `fun`, under this name.
    OfTerm(Symbol),
    /// Bound by a `forall` that is inside this many others.
    OfType(u32),
}

struct Lowering<'l> {
    calculus: Calculus,
    limits: &'l Limits,
    store: &'l mut Store,
    terms: &'l mut Terms,
    variables: Scope<Binder>,
    label_variables: Scope<LabelVariable>,
    label_scope: LabelScope,
    foralls: u32,
    /// A declaration's type parameters by position, or a definition's type variables by number.
    type_variables: Scope<u32>,
    type_variable_count: u32,
    is_in_definition: bool,
    is_in_declaration: bool,
    sees_later_aliases: bool,
    items: modules::Items<'l>,
    data: data::DataTypes,
    effects: Effects,
    contracts: contracts::Contracts<'l>,
    /// The definitions that the one being lowered has named so far, and where.
    needs: Vec<(usize, Span)>,
    /// The built-in definitions that are used and not lowered yet.
    wanted_definitions: Vec<usize>,
    /// What waits for its right operand, in all the expressions that are being lowered.
    pending: Vec<operators::Pending>,
    /// The names whose values are being lowered and that have no `rec`, innermost last.
    defining: Vec<&'l str>,
    /// Labels that were looked up already, by their text.
    elements: FxHashMap<&'l str, Label>,
    errors: Vec<Diagnostic>,
    /// The messages about unknown names so far, so that each is given once in a module.
    unknown: FxHashSet<(usize, String)>,
    suggestions: Suggestions,
}

pub(super) fn literal(
    tree: &Tree<'_>,
    ty: Type,
    store: &mut Store,
    terms: &mut Terms,
    limits: &Limits,
) -> Lowered<Expr> {
    let mut lowering = Lowering::new(Calculus::Fg, store, terms, limits);
    let value = lowering.literal(tree.roots().required()?, ty)?;
    lowering.errors.into_iter().next().map_or(Ok(value), |error| Err(Box::new(error)))
}

pub(super) fn element(tree: &Tree<'_>, store: &mut Store, limits: &Limits) -> Lowered<Element> {
    let (phrase, mut terms) = (tree.roots().required()?, Terms::default());
    let mut lowering = Lowering::new(Calculus::Fg, store, &mut terms, limits);
    let label = lowering.label(phrase)?;
    let unnamed = || Diagnostic::new(Code::UnknownLabel, phrase.span(), "`_` is not a label of the lattice");
    let error = lowering.errors.into_iter().next();
    store.element(label).cloned().ok_or_else(|| Box::new(error.unwrap_or_else(unnamed)))
}

fn fail<T>(code: Code, span: Span, message: impl Into<String>) -> Lowered<T> {
    Err(Box::new(Diagnostic::new(code, span, message)))
}

impl<'l> Lowering<'l> {
    fn new(calculus: Calculus, store: &'l mut Store, terms: &'l mut Terms, limits: &'l Limits) -> Self {
        Self {
            calculus,
            limits,
            store,
            terms,
            variables: Scope::default(),
            label_variables: Scope::default(),
            label_scope: LabelScope::default(),
            foralls: 0,
            type_variables: Scope::default(),
            type_variable_count: 0,
            is_in_definition: false,
            is_in_declaration: false,
            sees_later_aliases: true,
            items: modules::Items::default(),
            data: data::DataTypes::default(),
            effects: Effects::default(),
            contracts: contracts::Contracts::default(),
            needs: Vec::new(),
            wanted_definitions: Vec::new(),
            pending: Vec::new(),
            defining: Vec::new(),
            elements: FxHashMap::default(),
            errors: Vec::new(),
            unknown: FxHashSet::default(),
            suggestions: Suggestions::default(),
        }
    }

    #[inline]
    fn add(&mut self, node: Node, span: Span) -> Operand {
        Operand { expr: self.terms.add(node, span), span }
    }

    #[inline]
    fn name(&mut self, phrase: Phrase<'_>) -> Symbol {
        self.store.symbol(&normalised(phrase.text()))
    }

    fn report(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.errors.push(Diagnostic::new(code, span, message));
    }

    /// Reports an unknown name, unless it has been reported. `near` finds what may have been meant.
    fn unknown(
        &mut self,
        (code, span): (Code, Span),
        message: String,
        advice: Option<&str>,
        near: impl FnOnce(&mut Suggestions, &Self) -> Option<String>,
    ) {
        if self.unknown.insert((self.items.current, message.clone())) {
            let (error, mut suggestions) = (Diagnostic::new(code, span, message), self.suggestions.clone());
            let error = advice.into_iter().fold(error, Diagnostic::with_note);
            self.errors.push(match suggestions.has_budget().then(|| near(&mut suggestions, self)).flatten() {
                Some(name) => error
                    .with_note(format!("did you mean `{}`?", shortened(&name)))
                    .with_fixes([Fix::writing(span, &name)]),
                None => error,
            });
            self.suggestions = suggestions;
        }
    }

    /// Rejects a form that this calculus lacks. `instead` says what it has.
    fn only_if(&self, allowed: bool, span: Span, form: &str, instead: &str) -> Lowered<()> {
        if allowed {
            return Ok(());
        }
        let error = Diagnostic::new(Code::WrongCalculus, span, format!("{form} is not part of {}", self.calculus));
        let extension = format!("the program was read as `.{}`", self.calculus.extension());
        Err(Box::new(error.with_note(instead).with_note(extension)))
    }

    #[inline]
    fn check_size(&self, span: Span) -> Lowered<()> {
        let most = self.limits.nodes();
        if self.terms.nodes().len().max(self.store.node_count()) <= most {
            return Ok(());
        }
        let message = format!("the program is too large: it passes the limit of {most} terms or types");
        Err(Box::new(Diagnostic::new(Code::TooLarge, span, message).with_note("`--max-nodes` raises the limit")))
    }
}

/// The span of the keyword that `phrase` starts with.
fn keyword_span(phrase: Phrase<'_>) -> Span {
    Span::new(phrase.span().start(), phrase.span().start() + phrase.keyword().len() as u32)
}
