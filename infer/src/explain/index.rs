//! What a message needs to look up in a program: who binds a name, what a term lies in, and who may run it.

use flowgrain_kernel::Span;
use flowgrain_kernel::effects::Release;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Narrator;

/// How a variable is bound, unless that is by an arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definition {
    Parameter,
    Let(Expr),
    /// A function of a `let rec`, and the type that is written for it.
    Recursive(Expr, Type),
    Bind(Expr),
}

#[derive(Default)]
pub struct Index {
    /// The binder of each `fun`, cell and array that has one.
    pub names: FxHashMap<Expr, Binder>,
    pub definitions: FxHashMap<Binder, Definition>,
    /// The functions that the user named, in the order of the text.
    pub functions: Vec<(Span, Binder)>,
    /// The node that defines each release.
    pub releases: FxHashMap<Release, Expr>,
    parents: FxHashMap<Expr, Expr>,
    uses: FxHashMap<Binder, Vec<Expr>>,
    /// The variable that a `let` or `let rec` gives each of its values.
    defined: FxHashMap<Expr, Binder>,
}

impl Definition {
    pub fn value(self) -> Option<Expr> {
        match self {
            Self::Parameter => None,
            Self::Let(value) | Self::Recursive(value, _) | Self::Bind(value) => Some(value),
        }
    }
}

impl Index {
    pub fn new(terms: &Terms, body: Expr) -> Self {
        let mut index = Self::default();
        for expr in terms.descendants(body) {
            index.parents.extend(terms.children(expr).into_iter().map(|child| (child, expr)));
            if let Node::Var(binder) = terms[expr] {
                index.uses.entry(binder).or_default().push(expr);
            }
            if let Node::Lam { param, .. } = terms[expr] {
                index.definitions.insert(param, Definition::Parameter);
            }
            if let Node::Release { release, .. } = terms[expr] {
                index.releases.insert(release, expr);
            }
            definitions(terms, expr).into_iter().for_each(|(binder, definition)| index.add(terms, binder, definition));
        }
        index.functions.sort_by_key(|&(span, _)| span);
        index
    }

    fn add(&mut self, terms: &Terms, binder: Binder, definition: Definition) {
        self.definitions.insert(binder, definition);
        let Some(value) = definition.value() else { return };
        if !matches!(definition, Definition::Bind(_)) {
            self.defined.insert(value, binder);
        }
        let (mut inner, mut is_function) = (value, false);
        while let Node::Lam { body, .. }
        | Node::LabelLam { body, .. }
        | Node::ConstraintLam { body, .. }
        | Node::Release { body, .. }
        | Node::Ascribe(body, _) = terms[inner]
        {
            is_function |= !matches!(terms[inner], Node::Ascribe(..));
            self.names.insert(inner, binder);
            inner = body;
        }
        if is_function {
            self.functions.extend((!terms.binder(binder).generated).then(|| (terms.span(value), binder)));
        } else if matches!(terms[inner], Node::New { .. } | Node::Primitive { op: Primitive::ArrayMake, .. }) {
            self.names.insert(inner, binder);
        }
    }

    pub fn parent(&self, expr: Expr) -> Option<Expr> {
        self.parents.get(&expr).copied()
    }

    pub fn definition(&self, variable: Binder) -> Option<Definition> {
        self.definitions.get(&variable).copied()
    }
}

/// What the `let`, `let rec` or `bind` at `expr` defines. Any other node defines nothing.
pub fn definitions(terms: &Terms, expr: Expr) -> Vec<(Binder, Definition)> {
    if let Node::Let { binder, value, .. } = terms[expr] {
        vec![(binder, Definition::Let(value))]
    } else if let Node::Bind { binder, value, .. } = terms[expr] {
        vec![(binder, Definition::Bind(value))]
    } else if let Node::LetRec { group, .. } = terms[expr] {
        terms.group(group).iter().map(|it| (it.binder, Definition::Recursive(it.value, it.ty))).collect()
    } else {
        Vec::new()
    }
}

impl Narrator<'_> {
    /// `expr`, and every term that may run it, by holding it or by naming a function that does. `None` once too much has
    /// been read.
    pub(super) fn runners(&self, expr: Expr) -> Option<FxHashSet<Expr>> {
        let (mut found, mut pending) = (FxHashSet::default(), vec![expr]);
        while let Some(expr) = pending.pop() {
            self.room.set(self.room.get().checked_sub(1)?);
            if !found.insert(expr) {
                continue;
            }
            match self.index.defined.get(&expr) {
                Some(binder) => pending.extend(self.index.uses.get(binder).into_iter().flatten()),
                None => pending.extend(self.index.parent(expr)),
            }
        }
        Some(found)
    }
}
