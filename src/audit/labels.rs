//! The two questions of an audit that labels answer.

use flowgrain_kernel::lattice::Element;
use flowgrain_kernel::store::{LabelNode, Store, Type, TypeNode};
use flowgrain_kernel::term::Expr;
use flowgrain_kernel::{Context, Derivation, Exhausted, Mismatch};
use rustc_hash::FxHashSet;

use crate::Limits;

/// What an observer must be at or above to see anything of a value.
pub fn least(store: &Store, ty: Type) -> Element {
    let outer = store.as_labeled(ty).and_then(|(label, _)| store.element(label));
    outer.cloned().unwrap_or_else(|| store.lattice().bottom())
}

/// An observer who sees all of a value. For what is not data, that is the top.
pub fn greatest(store: &Store, ty: Type) -> Element {
    let lattice = store.lattice();
    let (mut all, mut pending) = (lattice.bottom(), vec![ty]);
    let (mut types, mut declared) = (FxHashSet::default(), FxHashSet::default());
    while let Some(ty) = pending.pop() {
        let node = store.ty(ty);
        if !node.may_be_data() || ty == Type::ERROR {
            return lattice.top();
        }
        // A declaration's label parameters stand for its arguments, which are counted.
        for label in store.own_labels(ty) {
            all = match store.element(label) {
                Some(element) => lattice.join(&all, element),
                None if matches!(store.label(label), LabelNode::Var(_)) => all,
                None => lattice.top(),
            };
        }
        if let TypeNode::Data(data, _) = node
            && declared.insert(data)
        {
            pending.extend(store.data()[data].fields().map(|field| field.ty));
        }
        pending.extend(store.children(node).filter(|&inner| types.insert(inner)));
    }
    all
}

/// Compares the bodies of releases with their declared results.
pub struct Lowering<'d> {
    typing: &'d Derivation,
    store: Store,
    context: Context,
}

impl<'d> Lowering<'d> {
    pub fn new(typing: &'d Derivation, limits: &Limits) -> Self {
        Self { typing, store: typing.program().store.clone(), context: Context::new(limits.budget()) }
    }

    /// Whether `body` has the type `result` without the help of a release.
    pub fn is_needless(&mut self, body: Expr, result: Type) -> Result<bool, Exhausted> {
        let mut found = self.typing.type_of(body);
        if self.store.summary(found).has_error {
            return Ok(false);
        }
        if let TypeNode::Monad { to, value, .. } = self.store.ty(found) {
            found = self.store.labeled(to, value);
        }
        match self.context.subtype(&mut self.store, found, result) {
            Err(Mismatch::Exhausted(limit)) => Err(limit),
            fit => Ok(fit.is_ok()),
        }
    }
}
