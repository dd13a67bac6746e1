//! The explicit program of a session, as a chain of definitions.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, BinderInfo, Event, Expr, Node, Primitive, Terms};
use flowgrain_syntax::source::Sources;
use rustc_hash::FxHashMap;

use crate::{Checked, Span};

/// What tells a definition from all others, in this program and in those of later entries.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    name: String,
    place: Option<Span>,
    /// How many earlier definitions have the same name and place.
    copy: usize,
}

impl Key {
    /// Whether a pass made the definition up, as it does the cell that follows a trace.
    pub(super) fn is_generated(&self) -> bool {
        self.place.is_none()
    }
}

/// A `let`, a `let rec` or a `bind`.
pub(super) struct Link {
    pub(super) expr: Expr,
    /// Its one variable and its key, if evaluating it can take time or have an effect.
    pub(super) step: Option<(Binder, Key)>,
}

pub(super) struct Chain<'p> {
    pub(super) program: &'p Program,
    pub(super) links: Vec<Link>,
    positions: FxHashMap<Binder, usize>,
}

impl<'p> Chain<'p> {
    pub(super) fn of(checked: &'p Checked) -> Self {
        let program = checked.kernel().program();
        let (terms, mut expr) = (&program.terms, program.body);
        let (mut chain, mut copies) =
            (Self { program, links: Vec::new(), positions: FxHashMap::default() }, FxHashMap::default());
        loop {
            let (node, position) = (terms[expr], chain.links.len());
            if let Node::Ascribe(body, _) | Node::At(_, body) = node {
                expr = body;
            } else if let Node::LetRec { group, body } = node {
                chain.positions.extend(terms.group(group).iter().map(|function| (function.binder, position)));
                chain.links.push(Link { expr, step: None });
                expr = body;
            } else if let Node::Let { binder, value, body } | Node::Bind { binder, value, body } = node {
                let BinderInfo { name, span, .. } = terms.binder(binder);
                let place = Some(span).filter(|&span| !Sources::is_generated(span));
                // The built-in values are constants, and their files move as entries are added.
                let is_built_in = place.zip(checked.source()).is_some_and(|(span, source)| source.is_built_in(span));
                let is_step = matches!(node, Node::Bind { .. }) || !is_built_in && !is_value(program, value);
                let step = is_step.then(|| {
                    let copy = *copies.entry((name, place)).and_modify(|count| *count += 1).or_insert(0);
                    (binder, Key { name: program.store.text(name).to_owned(), place, copy })
                });
                chain.positions.insert(binder, position);
                chain.links.push(Link { expr, step });
                expr = body;
            } else {
                return chain;
            }
        }
    }

    pub(super) fn position(&self, binder: Binder) -> Option<usize> {
        self.positions.get(&binder).copied()
    }

    /// The terms that a link binds.
    pub(super) fn values(&self, link: usize) -> impl Iterator<Item = Expr> + use<> {
        let mut children = self.program.terms.children(self.links[link].expr);
        children.pop();
        children.into_iter()
    }

    /// The links whose variables this one uses.
    pub(super) fn uses(&self, link: usize) -> impl Iterator<Item = usize> {
        let events = self.values(link).flat_map(|value| self.program.terms.events(value));
        events.filter_map(|event| if let Event::Use(binder) = event { self.position(binder) } else { None })
    }

    /// Whether a link's code has a write to a cell or an array.
    pub(super) fn has_write(&self, link: usize) -> bool {
        let terms = &self.program.terms;
        let mut inside = self.values(link).flat_map(|value| terms.descendants(value));
        inside.any(|expr| matches!(terms[expr], Node::Assign(..) | Node::Primitive { op: Primitive::ArraySet, .. }))
    }

    /// Whether later code can use this variable.
    pub(super) fn is_named(&self, binder: Binder) -> bool {
        self.program.terms.binder(binder).name != Symbol::WILDCARD
    }
}

/// The link at `expr`, around another body.
pub(super) fn relinked(terms: &mut Terms, expr: Expr, body: Expr) -> Expr {
    let mut children = terms.children(expr);
    children.pop();
    children.push(body);
    let node = terms.with_children(terms[expr], &children);
    terms.add(node, terms.span(expr))
}

/// Whether a term is a value by its form, so that it may be evaluated any number of times.
fn is_value(program: &Program, expr: Expr) -> bool {
    use Node::*;
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        let node = program.terms[expr];
        let is_effect = matches!(node, New { .. } | Deref(_) | Assign(..) | Send { .. } | Invoke { .. });
        let is_suspended = matches!(node, Lam { .. } | LabelLam { .. } | ConstraintLam { .. } | Release { .. })
            || matches!(node, Ret(_) | Bind { .. } | Unlabel(_) | ToLabeled(_))
            || is_effect && program.calculus.is_monadic();
        if matches!(node, Pair(..) | List(_) | Cons(..) | Inject { .. } | Construct { .. } | Lb(..) | Ascribe(..)) {
            pending.extend(program.terms.children(expr));
        } else if !is_suspended && !matches!(node, Unit | Int(_) | Bool(_) | Str(_) | Nil(_) | Var(_)) {
            return false;
        }
    }
    true
}
