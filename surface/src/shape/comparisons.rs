//! What `==` and `<` ask of the shapes that they compare. A polymorphic function passes that on to its uses.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::store::{Base, Data, Store, TypeNode};
use flowgrain_kernel::term::{BinaryOp, Binder, Expr};
use rustc_hash::{FxHashMap, FxHashSet};

use super::found::Class;
use super::table::{Former, Shape, Wanted};
use super::unifier::Unifier;

#[derive(Clone, Copy)]
pub(super) struct Comparison {
    /// The left operand, or a use of the function `through`.
    site: Expr,
    through: Option<Binder>,
    class: Class,
    /// What is compared, and the part of it that is still to be looked at.
    whole: Shape,
    part: Shape,
}

impl Unifier<'_> {
    /// The rule for `==`, `<` and their kin at `expr`.
    pub(super) fn comparison(&mut self, expr: Expr, op: BinaryOp, [left, right]: [Expr; 2]) {
        let class = if op.operand().is_none() { Class::Equal } else { Class::Ordered };
        let mut shape = if class == Class::Ordered { self.operand(left) } else { self.shape(left) };
        let comparison = Comparison { site: left, through: None, class, whole: shape, part: shape };
        match self.shapes.look(shape).1 {
            Former::Base(Base::Int | Base::String) | Former::Error => {}
            former if former == Former::Unknown || class == Class::Equal => self.comparisons.push(comparison),
            _ => {
                self.incomparable(comparison, None);
                shape = Shape::ERROR;
            }
        }
        self.note(expr, shape);
        self.check(right, shape);
    }

    /// Asks of `copy` what the definition of `function` asks of `generic`.
    pub(super) fn inherit_comparison(&mut self, site: Expr, function: Binder, generic: Shape, copy: Shape) {
        if let Some(&class) = self.facts.classes.get(&generic) {
            self.comparisons.push(Comparison { site, through: Some(function), class, whole: copy, part: copy });
        }
    }

    /// Checks the comparisons from `start` on as far as their shapes are known. What is asked of a generic unknown becomes
    /// its class, and what is asked of another unknown goes on waiting.
    pub(super) fn reduce_comparisons(&mut self, start: usize) {
        let (mut seen, mut obstacles, mut pending) = (FxHashSet::default(), FxHashMap::default(), Vec::new());
        for comparison in self.comparisons.split_off(start) {
            pending.push(comparison.part);
            while let Some(part) = pending.pop() {
                let (part, former, parts) = self.shapes.look(part);
                let obstacle = match former {
                    Former::Unknown | Former::Error | Former::Base(Base::Int | Base::String) => None,
                    _ if comparison.class == Class::Ordered => Some(former),
                    Former::Base(_) | Former::Pair | Former::Sum | Former::List => None,
                    Former::Data(data) => *obstacles
                        .entry(data)
                        .or_insert_with(|| obstacle_in(self.store, data, self.calculus.is_monadic())),
                    _ => Some(former),
                };
                if obstacle.is_some() {
                    self.incomparable(comparison, obstacle);
                    pending.clear();
                } else if !seen.insert((part, comparison.class)) {
                } else if former != Former::Unknown {
                    self.needs_lowering |= former.arity() > 0;
                    pending.extend(&parts[..former.arity()]);
                } else if self.shapes.is_generic(part) {
                    let class = self.facts.classes.entry(part).or_insert(comparison.class);
                    *class = comparison.class.max(*class);
                } else {
                    self.comparisons.push(Comparison { part, ..comparison });
                }
            }
        }
    }

    /// Checks every comparison. What nothing else decides is `int`.
    pub(super) fn settle_comparisons(&mut self) {
        self.reduce_comparisons(0);
        for Comparison { site, part, .. } in std::mem::take(&mut self.comparisons) {
            self.shapes.unify(part, Shape::INT, site);
        }
    }

    fn incomparable(&mut self, Comparison { site, through, class, whole, .. }: Comparison, obstacle: Option<Former>) {
        let shown = self.show(whole);
        let function = through.map(|function| self.store.text(self.terms.binder(function).name));
        let message = match (function, class) {
            (None, Class::Ordered) => {
                return self.mismatch(site, whole, Wanted::Ordered, [self.shapes.fixed(whole), None]);
            }
            (None, Class::Equal) => format!("`==` and `!=` cannot compare values of type {shown}"),
            (Some(name), Class::Equal) => format!("`{name}` uses `==`, which cannot compare values of type {shown}"),
            (Some(name), Class::Ordered) => format!("`{name}` uses `<`, which cannot order values of type {shown}"),
        };
        let note = match obstacle {
            _ if class == Class::Ordered => "only ints and strings have an order".to_owned(),
            Some(Former::Labeled) => "a `Labeled` value must be opened first: `bind x = unlabel … in …`".to_owned(),
            Some(Former::Data(data)) => {
                format!("only data can be compared, and a `{}` is not data", self.name_of(data))
            }
            _ => {
                format!("only data can be compared, and {} is not data", self.describe(obstacle.unwrap_or(Former::Fun)))
            }
        };
        let mut error = Diagnostic::new(Code::Mismatch, self.terms.span(site), message).with_note(note);
        if through.is_none() {
            error = self.with_earlier_uses(error, whole, [self.shapes.fixed(whole), None]);
        }
        self.diagnostics.push(error);
        self.discredit(site);
    }
}

/// The former of something that values of `data` hold and that `==` cannot compare, whatever its arguments.
fn obstacle_in(store: &Store, data: Data, is_monadic: bool) -> Option<Former> {
    if !is_monadic && store.data().properties(data).holds_only_data {
        return None;
    }
    let (mut declared, mut pending) = (vec![data], Vec::new());
    let (mut seen_data, mut seen_types) = (FxHashSet::default(), FxHashSet::default());
    while let Some(data) = declared.pop() {
        let own = store.data().types().get(data.index())?;
        if own.is_opaque {
            return Some(Former::Data(data));
        }
        pending.extend(own.fields().map(|field| field.ty));
        while let Some(ty) = pending.pop() {
            match store.ty(ty) {
                TypeNode::Labeled(..) if is_monadic => return Some(Former::Labeled),
                TypeNode::Ref(_) => return Some(Former::Ref),
                TypeNode::Array(_) => return Some(Former::Array),
                TypeNode::Monad { .. } => return Some(Former::Monad),
                TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } => {
                    return Some(Former::Fun);
                }
                TypeNode::Data(other, _) => declared.extend(seen_data.insert(other).then_some(other)),
                TypeNode::Base(_) | TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) => {}
                TypeNode::Labeled(..) | TypeNode::Parameter(_) | TypeNode::Hole | TypeNode::Error => {}
            }
            pending.extend(store.children(store.ty(ty)).filter(|&child| seen_types.insert(child)));
        }
    }
    None
}
