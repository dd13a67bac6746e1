//! What lowering keeps track of, and the small terms that every part of it makes.

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::store::{Data, Store, Symbol};
use flowgrain_kernel::term::{Binder, Expr, IfForm, Node, Terms};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Template;
use super::equality::Equalities;
use super::ground::Grounds;
use crate::exceptions::Reraises;
use crate::patterns::Trees;
use crate::room::Room;
use crate::shape::{Facts, Shaped};
use crate::target::Target;

pub(super) struct Lowering<'l> {
    pub calculus: Calculus,
    pub store: &'l mut Store,
    pub source: &'l Terms,
    /// The shapes of `source`. The new terms' shapes are added to its table.
    pub shaped: &'l mut Shaped,
    pub facts: &'l Facts,
    pub trees: &'l Trees,
    pub room: Room,

    pub target: Target,
    pub limit: Option<Box<Diagnostic>>,

    pub grounds: Grounds,
    /// The polymorphic definitions whose scopes are being lowered, and for each of their binders which it is.
    pub templates: Vec<Template>,
    pub template_of: FxHashMap<Binder, usize>,
    /// The binders that a library exports, and the types that stand for their type variables.
    pub exported: FxHashSet<Binder>,
    pub stand_ins: Vec<Data>,
    pub equalities: Equalities,
    /// The `raise`s that stand where no arm of a `try` fits: those of `source`, in the copy being made, and the new ones.
    pub reraising: Reraises,
    pub reraises: Reraises,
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
            target: Target::new(calculus, source),
            limit: None,
            grounds: Grounds::default(),
            templates: Vec::new(),
            template_of: FxHashMap::default(),
            exported: FxHashSet::default(),
            stand_ins: Vec::new(),
            equalities: Equalities::default(),
            reraising: Reraises::default(),
            reraises: Reraises::default(),
        }
    }

    /// Whether lowering may go on at `span`. If not, the limit has been noted.
    pub fn has_room(&mut self, span: Span) -> bool {
        let is_full = self.target.terms.nodes().len() > self.room.terms || self.grounds.work > self.room.shapes() * 4;
        if is_full && self.limit.is_none() {
            let advice = "a polymorphic function is copied for each type that it is used at, with all that it calls";
            self.limit = Some(self.room.passed(span, "the copies of this program's functions", advice).into());
        }
        !is_full
    }

    pub fn generated(&mut self, hint: &str, span: Span) -> Binder {
        self.target.terms.generated(self.store.symbol(hint), span)
    }

    /// `conditions` joined by `&&` or by `||`.
    pub fn connected(&mut self, form: IfForm, conditions: &[Expr], span: Span) -> Expr {
        let is_and = form == IfForm::And;
        let Some((&last, earlier)) = conditions.split_last() else {
            return self.target.terms.add(Node::Bool(is_and), span);
        };
        earlier.iter().rfold(last, |rest, &condition| {
            let decided = self.target.terms.add(Node::Bool(!is_and), span);
            let (then, otherwise) = if is_and { (rest, decided) } else { (decided, rest) };
            self.target.terms.add(Node::If { form, condition, then, otherwise }, span)
        })
    }

    /// A variable with the lowered `value`: the one that it is, or else a new one, which is added to `lets`.
    pub fn named(&mut self, value: Expr, hint: &str, lets: &mut Vec<Let>) -> Binder {
        if let Node::Var(binder) = self.target.terms[value] {
            return binder;
        }
        let span = self.target.terms.span(value);
        let binder = self.generated(hint, span);
        lets.push(Let { binder, value, span });
        binder
    }

    /// `let _ = value in`.
    pub fn dropped(&mut self, value: Expr) -> Let {
        let span = self.target.terms.span(value);
        Let { binder: self.target.terms.generated(Symbol::WILDCARD, span), value, span }
    }

    pub fn with_lets(&mut self, lets: &[Let], body: Expr) -> Expr {
        lets.iter().rfold(body, |body, &Let { binder, value, span }| {
            self.target.terms.add(Node::Let { binder, value, body }, span)
        })
    }

    /// Stands for a term that an error has been reported about. Its lowered `parts` are still checked.
    pub fn failed(&mut self, parts: &[Expr], span: Span) -> Expr {
        let lets: Vec<Let> = parts.iter().map(|&part| self.dropped(part)).collect();
        let error = self.target.terms.add(Node::Error, span);
        self.with_lets(&lets, error)
    }
}
