//! What lowering keeps track of, and the small terms that every part of it makes.

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::store::{Data, Label, Store, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, IfForm, Node, Terms};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Template;
use super::equality::Equalities;
use super::ground::Grounds;
use crate::patterns::Trees;
use crate::room::Room;
use crate::shape::{Facts, Shape, Shaped};

pub(super) struct Lowering<'l> {
    pub calculus: Calculus,
    pub store: &'l mut Store,
    pub source: &'l Terms,
    /// The shapes of `source`. The new terms' shapes are added to its table.
    pub shaped: &'l mut Shaped,
    pub facts: &'l Facts,
    pub trees: &'l Trees,
    pub room: Room,

    /// The new terms, with the shapes of their annotations and of their recursive functions.
    pub terms: Terms,
    pub annotations: Vec<Shape>,
    pub functions: Vec<(Binder, Shape)>,
    pub limit: Option<Box<Diagnostic>>,

    /// What each binder of `source` is in the copy being made, once one has been begun.
    renamed: Vec<Option<Binder>>,
    pub grounds: Grounds,
    /// The polymorphic definitions whose scopes are being lowered, and for each of their binders which it is.
    pub templates: Vec<Template>,
    pub template_of: FxHashMap<Binder, usize>,
    /// The binders that a library exports, and the types that stand for their type variables.
    pub exported: FxHashSet<Binder>,
    pub stand_ins: Vec<Data>,
    pub equalities: Equalities,
}

/// `let binder = value in`, written at `span`.
#[derive(Clone, Copy)]
pub(super) struct Let {
    pub binder: Binder,
    pub value: Expr,
    pub span: Span,
}

impl<'l> Lowering<'l> {
    pub fn new(
        calculus: Calculus,
        store: &'l mut Store,
        source: &'l Terms,
        shaped: &'l mut Shaped,
        (facts, trees): (&'l Facts, &'l Trees),
        room: Room,
    ) -> Self {
        Self {
            calculus,
            store,
            source,
            shaped,
            facts,
            trees,
            room,
            terms: source.with_binders_only(),
            annotations: Vec::new(),
            functions: Vec::new(),
            limit: None,
            renamed: vec![None; source.binder_count()],
            grounds: Grounds::default(),
            templates: Vec::new(),
            template_of: FxHashMap::default(),
            exported: FxHashSet::default(),
            stand_ins: Vec::new(),
            equalities: Equalities::default(),
        }
    }

    /// Whether lowering may go on at `span`. If not, the limit has been noted.
    pub fn has_room(&mut self, span: Span) -> bool {
        let is_full = self.terms.nodes().len() > self.room.terms || self.grounds.work > self.room.shapes() * 4;
        if is_full && self.limit.is_none() {
            let advice = "a polymorphic function is copied for each type that it is used at, with all that it calls";
            self.limit = Some(self.room.passed(span, "the copies of this program's functions", advice).into());
        }
        !is_full
    }

    /// Begins a new copy of `binder`. The first keeps its handle.
    pub fn rename(&mut self, binder: Binder) -> Binder {
        let copy = match self.renamed[binder.index()] {
            Some(_) => self.terms.add_binder(self.source.binder(binder)),
            None => binder,
        };
        self.rename_to(binder, copy);
        copy
    }

    pub fn rename_to(&mut self, binder: Binder, copy: Binder) {
        self.renamed[binder.index()] = Some(copy);
    }

    pub fn renamed(&self, binder: Binder) -> Binder {
        self.renamed[binder.index()].unwrap_or(binder)
    }

    pub fn generated(&mut self, hint: &str, span: Span) -> Binder {
        self.terms.generated(self.store.symbol(hint), span)
    }

    /// Adds a node whose annotation has the ground shape `shape`.
    pub fn annotated(&mut self, node: Node, shape: Shape, span: Span) -> Expr {
        let expr = self.terms.add(node, span);
        self.annotations.resize(expr.index(), Shape::ERROR);
        self.annotations.push(shape);
        expr
    }

    pub fn var(&mut self, binder: Binder, span: Span) -> Expr {
        self.terms.add(Node::Var(binder), span)
    }

    /// `fun param… -> body`, where each parameter has the ground shape beside it.
    pub fn function(&mut self, parameters: &[(Binder, Shape)], body: Expr, span: Span) -> Expr {
        let latent = if self.calculus.is_monadic() { Label::TOP } else { Label::HOLE };
        parameters.iter().rfold(body, |body, &(param, shape)| {
            self.annotated(Node::Lam { param, ty: Type::HOLE, latent, body }, shape, span)
        })
    }

    pub fn call(&mut self, function: Binder, arguments: &[Expr], span: Span) -> Expr {
        let function = self.var(function, span);
        arguments.iter().fold(function, |function, &argument| self.terms.add(Node::App(function, argument), span))
    }

    /// `conditions` joined by `&&` or by `||`.
    pub fn connected(&mut self, form: IfForm, conditions: &[Expr], span: Span) -> Expr {
        let is_and = form == IfForm::And;
        let Some((&last, earlier)) = conditions.split_last() else { return self.terms.add(Node::Bool(is_and), span) };
        earlier.iter().rfold(last, |rest, &condition| {
            let decided = self.terms.add(Node::Bool(!is_and), span);
            let (then, otherwise) = if is_and { (rest, decided) } else { (decided, rest) };
            self.terms.add(Node::If { form, condition, then, otherwise }, span)
        })
    }

    /// A variable with the lowered `value`: the one that it is, or else a new one, which is added to `lets`.
    pub fn named(&mut self, value: Expr, hint: &str, lets: &mut Vec<Let>) -> Binder {
        if let Node::Var(binder) = self.terms[value] {
            return binder;
        }
        let span = self.terms.span(value);
        let binder = self.generated(hint, span);
        lets.push(Let { binder, value, span });
        binder
    }

    /// `let _ = value in`.
    pub fn dropped(&mut self, value: Expr) -> Let {
        let span = self.terms.span(value);
        Let { binder: self.terms.generated(Symbol::WILDCARD, span), value, span }
    }

    pub fn with_lets(&mut self, lets: &[Let], body: Expr) -> Expr {
        lets.iter()
            .rfold(body, |body, &Let { binder, value, span }| self.terms.add(Node::Let { binder, value, body }, span))
    }

    /// Stands for a term that an error has been reported about. Its lowered `parts` are still checked.
    pub fn failed(&mut self, parts: &[Expr], span: Span) -> Expr {
        let lets: Vec<Let> = parts.iter().map(|&part| self.dropped(part)).collect();
        let error = self.terms.add(Node::Error, span);
        self.with_lets(&lets, error)
    }
}
