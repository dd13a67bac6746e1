//! Which definitions can be evaluated without any effect, which of those are ever used, and who calls each release.

use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};

/// The tables have an entry for each binder, or for each release.
pub struct Definitions {
    /// For an inert definition, how many arguments it then takes without an effect.
    inert: Vec<Option<usize>>,
    used: Vec<bool>,
    calls: Vec<Vec<Call>>,
    bodies: Vec<Option<Expr>>,
}

/// A call of a release.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Call {
    pub span: Span,
    /// The name of the top-level definition that it is in, or `None` for the program's result.
    pub caller: Option<Symbol>,
}

impl Definitions {
    pub fn of(program: &Program) -> Self {
        let (terms, releases) = (&program.terms, program.effects.releases.len());
        let mut found = Self {
            inert: vec![None; terms.binder_count()],
            used: vec![false; terms.binder_count()],
            calls: vec![Vec::new(); releases],
            bodies: vec![None; releases],
        };
        let mut values = vec![None; terms.binder_count()];
        let mut file = None;
        for expr in terms.descendants(program.body) {
            for (binder, value) in bindings(terms, expr) {
                let spare = if let Node::Release { release, body, .. } = terms[value] {
                    (found.bodies[release.index()], file) = (Some(body), Some(terms.span(expr)));
                    Some(0)
                } else if program.calculus.is_monadic() {
                    Some(0)
                } else {
                    found.spare_arguments(terms, value)
                };
                (found.inert[binder.index()], values[binder.index()]) = (spare, spare.map(|_| value));
            }
        }
        found.follow_uses(program, &values, file);
        found
    }

    /// Whether evaluating the definition of `binder` has no effect, and so makes no cell that its uses would share.
    pub fn is_inert(&self, binder: Binder) -> bool {
        self.inert[binder.index()].is_some()
    }

    /// Whether code that may run names `binder`.
    pub fn is_used(&self, binder: Binder) -> bool {
        self.used[binder.index()]
    }

    /// The calls of a release in code that may run, in order of place.
    pub fn calls(&self, release: usize) -> &[Call] {
        &self.calls[release]
    }

    pub fn body(&self, release: usize) -> Option<Expr> {
        self.bodies[release]
    }

    /// If `expr` plainly has no effect in FG, how many arguments its value takes before it may have one.
    fn spare_arguments(&self, terms: &Terms, expr: Expr) -> Option<usize> {
        let spare = |inner| deep(|| self.spare_arguments(terms, inner));
        match terms[expr] {
            Node::Var(binder) => Some(self.inert[binder.index()].unwrap_or(0)),
            Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } => {
                Some(spare(body).map_or(0, |more| more + 1))
            }
            Node::App(function, argument) => spare(argument).and(spare(function)?.checked_sub(1)),
            Node::LabelApp(function, _) | Node::ConstraintApp(function) => spare(function)?.checked_sub(1),
            Node::Ascribe(inner, _) => spare(inner),
            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) => Some(0),
            Node::Pair(..)
            | Node::Project(..)
            | Node::Inject { .. }
            | Node::List(_)
            | Node::Cons(..)
            | Node::Construct { .. }
            | Node::Field { .. }
            | Node::Unary(..)
            | Node::Binary(..) => terms.children(expr).into_iter().all(|child| spare(child).is_some()).then_some(0),
            Node::Case { .. } | Node::ListCase { .. } | Node::If { .. } | Node::Match { .. } => None,
            Node::Let { .. } | Node::LetRec { .. } | Node::Primitive { .. } | Node::Surface(_) | Node::Error => None,
            Node::New { .. } | Node::Deref(_) | Node::Assign(..) => None,
            Node::Send { .. } | Node::Release { .. } | Node::Invoke { .. } => None,
            Node::Lb(..) | Node::Unlabel(_) | Node::ToLabeled(_) | Node::Ret(_) | Node::Bind { .. } | Node::At(..) => {
                None
            }
        }
    }

    /// Visits the code that may run. The value of an inert definition waits in `values` for its first use. The `let` of
    /// each top-level definition has the span of the whole `file`.
    fn follow_uses(&mut self, program: &Program, values: &[Option<Expr>], file: Option<Span>) {
        let terms = &program.terms;
        let mut owners: Vec<Option<Symbol>> = vec![None; terms.binder_count()];
        let mut pending = vec![(program.body, None)];
        while let Some((expr, owner)) = pending.pop() {
            let owner_of = |binder| {
                let info = terms.binder(binder);
                owner.or((Some(terms.span(expr)) == file && !info.generated).then_some(info.name))
            };
            let node = terms[expr];
            if let Node::Let { body, .. } | Node::LetRec { body, .. } = node {
                for (binder, value) in bindings(terms, expr) {
                    owners[binder.index()] = owner_of(binder);
                    pending.extend((!self.is_inert(binder)).then_some((value, owner_of(binder))));
                }
                pending.push((body, owner));
            } else if let Node::Bind { binder, value, body } = node {
                pending.extend([(value, owner_of(binder)), (body, owner)]);
            } else {
                pending.extend(terms.children(expr).into_iter().map(|child| (child, owner)));
            }
            if let Node::Invoke { release, .. } = node {
                self.calls[release.index()].push(Call { span: terms.span(expr), caller: owner });
            }
            if let Node::Var(binder) | Node::Invoke { binder, .. } = node
                && !std::mem::replace(&mut self.used[binder.index()], true)
            {
                pending.extend(values[binder.index()].map(|value| (value, owners[binder.index()])));
            }
        }
        // A definition has a copy for each type that it is used at.
        for calls in &mut self.calls {
            calls.sort_unstable();
            calls.dedup();
        }
    }
}

/// What a `let` or a `let rec` binds.
fn bindings(terms: &Terms, expr: Expr) -> Vec<(Binder, Expr)> {
    if let Node::LetRec { group, .. } = terms[expr] {
        return terms.group(group).iter().map(|function| (function.binder, function.value)).collect();
    }
    let Node::Let { binder, value, .. } = terms[expr] else { return Vec::new() };
    vec![(binder, value)]
}
