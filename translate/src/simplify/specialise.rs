//! Finds the label parameters that a translation added for nothing.
//!
//! FG → FG⁻ and FG → SLIO* make every function polymorphic in its caller's labels. Where every call of a named
//! function passes the same label, that label can stand in the function, and a constraint that always holds can go.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::Labels;
use super::shape::{Definition, lambdas, spine, statement};

/// A recursive call may refute a guess, and then the search starts again. The last try guesses nothing of `let rec`.
const TRIES: usize = 4;

/// What `reduce` is to leave out.
#[derive(Default)]
pub(super) struct Needless {
    /// Each `Λ`, with the label for its variable, and each `ν`.
    pub(super) functions: FxHashMap<Expr, Option<Label>>,
    /// The `@l` and `@*` that go with them.
    pub(super) applications: FxHashSet<Expr>,
}

/// What the uses of a named function have in common.
struct Uses {
    /// The fewest applications in a use.
    reach: usize,
    /// The label passed at each position, or `None` if it varies.
    labels: FxHashMap<usize, Option<Label>>,
    /// Each `@l` and `@*`, with its position.
    applications: Vec<(usize, Expr)>,
}

/// The position of a `Λ` or `ν` among a function's parameters, that term, and what every use passes to it.
type Guess = (usize, Expr, Option<Label>);

struct Search<'p> {
    terms: &'p Terms,
    labels: &'p mut Labels,
    /// The label variables of the program that was translated.
    users: &'p FxHashSet<Symbol>,
    exported: FxHashSet<Binder>,
    scope: FxHashSet<Symbol>,
    uses: FxHashMap<Binder, Uses>,
    refuted: FxHashSet<Expr>,
    guesses: bool,
    needless: Needless,
}

impl Needless {
    pub(super) fn of(program: &Program, users: &FxHashSet<Symbol>, labels: &mut Labels) -> Self {
        let (scope, uses, refuted, needless) = Default::default();
        let exported = program.exports.iter().flatten().map(|export| export.binder).collect();
        let mut search =
            Search { terms: &program.terms, labels, users, exported, scope, uses, refuted, guesses: true, needless };
        for tried in 1..=TRIES {
            let refuted = search.refuted.len();
            (search.guesses, search.needless) = (tried < TRIES, Self::default());
            search.visit(program.body);
            if search.refuted.len() == refuted {
                break;
            }
        }
        search.needless
    }

    /// The written type of `let rec f = function`, without the needless parameters.
    pub(super) fn type_of(&self, store: &mut Store, terms: &Terms, function: Expr, ty: Type) -> Type {
        let (chain, _) = lambdas(terms, function);
        let length = chain.iter().rposition(|lambda| self.functions.contains_key(lambda)).map_or(0, |last| last + 1);
        self.without(store, terms, &chain[..length], ty)
    }

    fn without(&self, store: &mut Store, terms: &Terms, chain: &[Expr], ty: Type) -> Type {
        let Some((lambda, rest)) = chain.split_first() else { return ty };
        let (label, shape) = store.as_labeled(ty).map_or((None, ty), |(label, shape)| (Some(label), shape));
        let inside = |store: &mut Store, ty| deep(|| self.without(store, terms, rest, ty));
        let (mut node, needless) = (store.ty(shape), self.functions.get(lambda));
        let rest_of_type = if let (TypeNode::Forall { latent, body, .. }, Some(&Some(argument))) = (node, needless) {
            Some(store.open(latent, body, argument).1)
        } else if let (TypeNode::Constrained { body, .. }, Some(_)) = (node, needless) {
            Some(body)
        } else {
            None
        };
        if let Some(body) = rest_of_type {
            let body = inside(store, body);
            return store.taint(body, label.unwrap_or(Label::BOT));
        }
        let kept =
            if let (TypeNode::Forall { latent, body, .. }, Node::LabelLam { variable, .. }) = (node, terms[*lambda]) {
                let own = store.variable(variable);
                let (latent, body) = store.open(latent, body, own);
                let body = inside(store, body);
                store.forall(variable, latent, body)
            } else {
                if let TypeNode::Fun { result: body, .. } | TypeNode::Constrained { body, .. } = &mut node {
                    *body = inside(store, *body);
                }
                store.intern(node)
            };
        label.map_or(kept, |label| store.labeled(label, kept))
    }
}

impl Search<'_> {
    fn visit(&mut self, expr: Expr) {
        let (node, (head, applications)) = (self.terms[expr], spine(self.terms, expr));
        deep(|| {
            if let Some((definitions, body)) = statement(self.terms, node) {
                self.statement(&definitions, matches!(node, Node::Let { .. }), body);
            } else if let Node::Var(binder) = self.terms[head] {
                self.call(binder, &applications);
            } else if let Node::LabelLam { variable, body, .. } = self.terms[head] {
                self.scope.insert(variable);
                self.visit(body);
                self.scope.remove(&variable);
            } else if head != expr {
                self.visit(head);
            } else {
                self.terms.children(expr).into_iter().for_each(|child| self.visit(child));
            }
        });
        for application in applications {
            if let Node::App(_, argument) = self.terms[application] {
                deep(|| self.visit(argument));
            }
        }
    }

    fn call(&mut self, function: Binder, applications: &[Expr]) {
        let Some(uses) = self.uses.get_mut(&function) else { return };
        uses.reach = uses.reach.min(applications.len());
        for (position, &application) in applications.iter().enumerate() {
            uses.applications.push((position, application));
            if let Node::LabelApp(_, label) = self.terms[application] {
                let label = Some(self.labels.label(label));
                let common = uses.labels.entry(position).or_insert(label);
                *common = label.filter(|_| *common == label);
            }
        }
    }

    /// Visits the body first, so that every use but the recursive ones is known on reaching a function.
    fn statement(&mut self, definitions: &[Definition], is_let: bool, body: Expr) {
        // A function with no name of the user's may be reduced where it is called, which needs all its parameters.
        let may_change = |it: &Definition| {
            let is_fixed = self.exported.contains(&it.binder) || (is_let && self.terms.binder(it.binder).generated);
            !is_fixed && lambdas(self.terms, it.value).0.len() > 1
        };
        let (mut functions, others): (Vec<_>, Vec<_>) = definitions.iter().copied().partition(may_change);
        let unused = || Uses { reach: usize::MAX, labels: FxHashMap::default(), applications: Vec::new() };
        self.uses.extend(functions.iter().map(|function| (function.binder, unused())));
        self.visit(body);
        others.iter().for_each(|other| self.visit(other.value));

        let mut guesses = Vec::new();
        while !functions.is_empty() {
            // There is something to guess from only once a call has been seen.
            let is_called =
                |it: &Definition| self.uses.get(&it.binder).is_some_and(|uses| !uses.applications.is_empty());
            let function = functions.swap_remove(functions.iter().position(is_called).unwrap_or(0));
            guesses.push((function, self.guess(function)));
        }
        guesses.into_iter().for_each(|(function, found)| self.confirm(function, &found));
    }

    /// Finds the needless parameters of a function from its uses so far, and visits it as if they were gone.
    fn guess(&mut self, Definition { binder, value, ty: mut written }: Definition) -> Vec<Guess> {
        let (chain, innermost) = lambdas(self.terms, value);
        // The last stays, to keep the body from running early.
        let candidates = if written.is_some() && !self.guesses { &[] } else { &chain[..chain.len() - 1] };
        let mut found = Vec::new();
        for (position, &lambda) in candidates.iter().enumerate() {
            let shape = written.map(|ty| self.labels.store.as_labeled(ty).map_or(ty, |(_, shape)| shape));
            let shape = shape.map(|shape| self.labels.store.ty(shape));
            let argument = self.argument(binder, position, lambda).filter(|_| self.is_unconditional(shape));
            found.extend(argument.map(|argument| (position, lambda, argument)));
            written = shape.and_then(|shape| self.labels.store.children(shape).next_back());
        }
        self.needless.functions.extend(found.iter().map(|&(_, lambda, argument)| (lambda, argument)));
        self.inside(&chain, innermost);
        found
    }

    /// Holds the guesses about a function to all its uses.
    fn confirm(&mut self, Definition { binder, value, .. }: Definition, found: &[Guess]) {
        let (chain, _) = lambdas(self.terms, value);
        for &(position, lambda, argument) in found {
            if self.argument(binder, position, lambda) != Some(argument) {
                self.refuted.insert(lambda);
            }
        }
        for (position, application) in self.uses.remove(&binder).into_iter().flat_map(|uses| uses.applications) {
            if chain.get(position).is_some_and(|lambda| self.needless.functions.contains_key(lambda)) {
                self.needless.applications.insert(application);
            }
        }
    }

    /// What every use seen so far passes to `lambda`, if it can go: a label, or nothing for a `ν`.
    fn argument(&mut self, function: Binder, position: usize, lambda: Expr) -> Option<Option<Label>> {
        let uses = self.uses.get(&function).filter(|uses| position < uses.reach && !self.refuted.contains(&lambda))?;
        if let Node::ConstraintLam { constraints, .. } = self.terms[lambda] {
            return self.labels.always_hold(constraints).then_some(None);
        }
        let Node::LabelLam { variable, .. } = self.terms[lambda] else { return None };
        let label = (*uses.labels.get(&position)?).filter(|_| !self.users.contains(&variable))?;
        let variables = self.labels.store.variables_of(vec![label]);
        variables.iter().all(|variable| self.scope.contains(variable)).then_some(Some(label))
    }

    /// The type of a `let rec` may ask for more than its function does.
    fn is_unconditional(&mut self, written: Option<TypeNode>) -> bool {
        let Some(TypeNode::Constrained { constraints, .. }) = written else { return true };
        self.labels.always_hold(constraints)
    }

    /// Visits the body of a function, under the labels found for it.
    fn inside(&mut self, chain: &[Expr], body: Expr) {
        let (outer, mut bound) = (self.labels.current, Vec::new());
        for lambda in chain {
            let Node::LabelLam { variable, .. } = self.terms[*lambda] else { continue };
            match self.needless.functions.get(lambda) {
                Some(&Some(label)) => self.labels.extend(variable, label),
                _ => bound.push(variable),
            }
        }
        self.scope.extend(&bound);
        self.visit(body);
        bound.iter().for_each(|variable| _ = self.scope.remove(variable));
        self.labels.current = outer;
    }
}
