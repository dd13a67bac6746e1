//! From the parse tree to terms: groups operators, removes sugar and resolves names.

mod application;
mod binders;
mod declarations;
mod labels;
mod operators;
mod types;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::operators::Operator;
use super::parsed::Parsed;
use super::scope::{Scope, Suggestions};
use super::tree::{Phrase, Rule, Tree};
use super::words::{normalised, shortened};
use flowgrain_diagnostic::{Code, Diagnostic, Limits};
use flowgrain_kernel::lattice::{Element, Lattice};
use flowgrain_kernel::program::Program;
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
    label_variables: Scope<(LabelVariable, Span)>,
    label_scope: LabelScope,
    foralls: u32,
    aliases: Scope<(Type, Span)>,
    /// What waits for its right operand, in all the expressions that are being lowered.
    pending: Vec<operators::Pending>,
    /// The names whose values are being lowered and that have no `rec`, innermost last.
    defining: Vec<&'l str>,
    /// Labels that were looked up already, by their text.
    elements: FxHashMap<&'l str, Label>,
    errors: Vec<Diagnostic>,
    /// The messages about unknown names so far, so that each is given once.
    unknown: FxHashSet<String>,
    suggestions: Suggestions,
    /// An offset that an editor asked about, and where the alias or label variable there is declared.
    probe: Option<u32>,
    declaration: Option<Span>,
}

pub(super) fn program(tree: &Tree<'_>, calculus: Calculus, limits: &Limits) -> Lowered<Parsed> {
    let mut pieces = tree.roots();
    let declared = pieces.eat(Rule::lattice).map_or_else(|| Ok(Lattice::default()), declarations::lattice);
    let lattice = declared.clone().unwrap_or_default();
    let (mut store, mut terms) = (Store::new(Arc::new(lattice)), Terms::default());
    let mut lowering = Lowering::new(calculus, &mut store, &mut terms, limits);
    let declarations::Declarations { aliases, inputs, output } = lowering.declarations(&mut pieces)?;
    let body = lowering.chain(pieces)?.expr;
    // A bad lattice is reported only now, because syntax errors come first.
    declared?;
    let mut errors = lowering.errors;
    flowgrain_diagnostic::sort(&mut errors);
    let program = Program { calculus, store, terms, aliases, inputs, output, body, exports: None };
    Ok(Parsed { errors, ..program.into() })
}

pub(super) fn declaration_at(tree: &Tree<'_>, calculus: Calculus, limits: &Limits, offset: u32) -> Option<Span> {
    let mut pieces = tree.roots();
    let lattice = pieces.eat(Rule::lattice);
    let labels = |phrase| Phrase::descendants(phrase).filter(|part| part.rule == Rule::label_name);
    if let Some(used) = tree.roots().flat_map(labels).find(|label| holds(label.span(), offset)) {
        return labels(lattice?).find(|label| normalised(label.text()) == normalised(used.text())).map(Phrase::span);
    }
    // Scopes do not depend on the lattice, so the default will do.
    let (mut store, mut terms) = (Store::new(Arc::default()), Terms::default());
    let mut lowering = Lowering { probe: Some(offset), ..Lowering::new(calculus, &mut store, &mut terms, limits) };
    lowering.declarations(&mut pieces).and_then(|_| lowering.chain(pieces)).ok()?;
    lowering.declaration
}

fn holds(span: Span, offset: u32) -> bool {
    (span.start()..span.end()).contains(&offset)
}

pub(super) fn literal(tree: &Tree<'_>, store: &mut Store, terms: &mut Terms, limits: &Limits) -> Lowered<Expr> {
    Lowering::new(Calculus::Fg, store, terms, limits).literal(tree.roots().required()?)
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
            aliases: Scope::default(),
            pending: Vec::new(),
            defining: Vec::new(),
            elements: FxHashMap::default(),
            errors: Vec::new(),
            unknown: FxHashSet::default(),
            suggestions: Suggestions::default(),
            probe: None,
            declaration: None,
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

    /// What a name that was looked up stands for. Notes its declaration if an editor asked.
    fn resolved<T>(&mut self, name: Phrase<'_>, found: Option<(T, Span)>) -> Option<T> {
        let (meaning, declaration) = found?;
        if self.probe.is_some_and(|offset| holds(name.span(), offset)) {
            self.declaration = Some(declaration);
        }
        Some(meaning)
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
        if self.unknown.insert(message.clone()) {
            let (error, mut suggestions) = (Diagnostic::new(code, span, message), self.suggestions.clone());
            let error = advice.into_iter().fold(error, Diagnostic::with_note);
            self.errors.push(match near(&mut suggestions, self) {
                Some(name) => error.with_note(format!("did you mean `{}`?", shortened(&name))),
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
