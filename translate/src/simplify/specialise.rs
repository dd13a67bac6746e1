//! Finds the label parameters that a translation added for nothing.
//!
//! FG → FG⁻ and FG → SLIO* make every function polymorphic in its caller's labels. Where every call of a named
//! function passes the same label, that label can stand in the function. Where every call passes one label for two
//! parameters, the first can stand for the second. A constraint that always holds can then go.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Symbol, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::Labels;
use super::needless::Needless;
use super::shape::{Definition, lambdas, spine, statement};

/// A recursive call may refute a guess, and then the search starts again. The last try guesses nothing of `let rec`.
const TRIES: usize = 6;

/// What the uses of a named function have in common.
struct Uses {
    /// The fewest applications in a use.
    reach: usize,
    /// The labels passed at each position, one for each use.
    labels: FxHashMap<usize, Vec<Label>>,
    /// Each `@l` and `@*`, with its position.
    applications: Vec<(usize, Expr)>,
}

/// Why a `Λ` or a `ν` can go.
#[derive(Clone, Copy)]
enum Reason {
    /// Its constraint always holds.
    Holds,
    /// Every use passes this label.
    Fixed(Label),
    /// Every use passes what it does to the `Λ` at this position, which stays and has this variable.
    Repeats(usize, Label),
}

/// The position of a `Λ` or `ν` among a function's parameters, that term, and why it can go.
type Guess = (usize, Expr, Reason);

/// The position and variable of a `Λ` that stays, by the labels passed to it and its count of refuted guesses.
///
/// With that count, parameters that turn out to differ from an earlier one are next tried against each other.
type Staying = FxHashMap<(Vec<Label>, usize), (usize, Label)>;

impl Reason {
    /// The label that stands for the variable of the `Λ`.
    fn label(self) -> Option<Label> {
        match self {
            Self::Holds => None,
            Self::Fixed(label) | Self::Repeats(_, label) => Some(label),
        }
    }
}

impl Uses {
    fn bear_out(&self, position: usize, reason: Reason) -> bool {
        let passed = self.labels.get(&position);
        position < self.reach
            && match reason {
                Reason::Holds => true,
                Reason::Fixed(label) => passed.is_some_and(|passed| passed.iter().all(|&own| own == label)),
                Reason::Repeats(earlier, _) => passed == self.labels.get(&earlier),
            }
    }
}

struct Search<'p> {
    terms: &'p Terms,
    labels: &'p mut Labels,
    /// The label variables of the program that was translated.
    users: &'p FxHashSet<Symbol>,
    exported: FxHashSet<Binder>,
    scope: FxHashSet<Symbol>,
    uses: FxHashMap<Binder, Uses>,
    /// Each `Λ` and `ν` that a guess has failed for, and how many of those guesses were that it repeats another.
    refuted: FxHashMap<Expr, usize>,
    must_retry: bool,
    guesses: bool,
    needless: Needless,
}

impl Needless {
    pub(super) fn of(program: &Program, users: &FxHashSet<Symbol>, labels: &mut Labels) -> Self {
        let (scope, uses, refuted, must_retry, needless) = Default::default();
        let exported = program.exports.iter().flatten().map(|export| export.binder).collect();
        let mut search = Search {
            terms: &program.terms,
            labels,
            users,
            exported,
            scope,
            uses,
            refuted,
            must_retry,
            guesses: true,
            needless,
        };
        for tried in 1..=TRIES {
            (search.guesses, search.must_retry, search.needless) = (tried < TRIES, false, Self::default());
            search.visit(program.body);
            if !search.must_retry {
                break;
            }
        }
        search.needless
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
                uses.labels.entry(position).or_default().push(self.labels.label(label));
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
        let (mut found, mut staying) = (Vec::new(), Staying::default());
        for (position, &lambda) in candidates.iter().enumerate() {
            let shape = written.map(|ty| self.labels.store.as_labeled(ty).map_or(ty, |(_, shape)| shape));
            let shape = shape.map(|shape| self.labels.store.ty(shape));
            let reason = self.reason(binder, position, lambda, &mut staying).filter(|_| self.is_unconditional(shape));
            found.extend(reason.map(|reason| (position, lambda, reason)));
            written = shape.and_then(|shape| self.labels.store.children(shape).next_back());
        }
        self.needless.functions.extend(found.iter().map(|&(_, lambda, reason)| (lambda, reason.label())));
        self.inside(&chain, innermost);
        found
    }

    /// Holds the guesses about a function to all its uses.
    fn confirm(&mut self, Definition { binder, value, .. }: Definition, found: &[Guess]) {
        let (chain, _) = lambdas(self.terms, value);
        let Some(uses) = self.uses.remove(&binder) else { return };
        for &(position, lambda, reason) in found {
            if !uses.bear_out(position, reason) {
                *self.refuted.entry(lambda).or_default() += usize::from(matches!(reason, Reason::Repeats(..)));
                self.must_retry = true;
            }
        }
        for (position, application) in uses.applications {
            if chain.get(position).is_some_and(|lambda| self.needless.functions.contains_key(lambda)) {
                self.needless.applications.insert(application);
            }
        }
    }

    /// Why `lambda` can go, by the uses seen so far. A `Λ` that cannot is added to `staying`.
    fn reason(&mut self, function: Binder, position: usize, lambda: Expr, staying: &mut Staying) -> Option<Reason> {
        let (uses, refuted) = (self.uses.get(&function).filter(|it| position < it.reach)?, self.refuted.get(&lambda));
        if let Node::ConstraintLam { constraints, .. } = self.terms[lambda] {
            return (refuted.is_none() && self.labels.always_hold(constraints)).then_some(Reason::Holds);
        }
        let Node::LabelLam { variable, .. } = self.terms[lambda] else { return None };
        let (passed, is_ours) = (uses.labels.get(&position)?, !self.users.contains(&variable));
        let first = *passed.first()?;
        if is_ours
            && refuted.is_none()
            && uses.bear_out(position, Reason::Fixed(first))
            && self.labels.store.variables_of(vec![first]).iter().all(|variable| self.scope.contains(variable))
        {
            return Some(Reason::Fixed(first));
        }
        let class = (passed.clone(), refuted.copied().unwrap_or(0));
        if is_ours && let Some(&(earlier, own)) = staying.get(&class) {
            return Some(Reason::Repeats(earlier, own));
        }
        staying.insert(class, (position, self.labels.store.variable(variable)));
        None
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
