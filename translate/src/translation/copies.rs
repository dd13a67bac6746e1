//! Which declared types a translation out of FG must copy or split, and what tells two copies apart.
//!
//! A type parameter can stand for the translation of its argument only where a field has just that translation. It has
//! another under a label, a function or a cell if types are indexed. In CG, `a^H` and `ref a` take the argument apart.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Constraint, Data, Label, LabelNode, Store, Type, TypeNode, TypePart};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashSet;

/// For each declared type, whether a field displaces a type parameter, or passes one to a type that does.
pub(super) fn displacing_types(store: &Store, is_indexed: bool) -> Vec<bool> {
    let types = store.data().types();
    let (mut found, mut users) = (Vec::new(), vec![Vec::new(); types.len()]);
    for (index, declared) in types.iter().enumerate() {
        let (mut pending, mut seen): (Vec<Type>, _) =
            (declared.fields().map(|it| it.ty).collect(), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !store.summary(ty).has_parameter || !seen.insert(ty) {
                continue;
            }
            let node = store.ty(ty);
            if let TypeNode::Data(other, _) = node {
                users[other.index()].push(index);
            }
            found.extend(displaces_a_parameter(store, node, is_indexed).then_some(index));
            pending.extend(store.children(node));
        }
    }
    let mut displaces = vec![false; types.len()];
    while let Some(index) = found.pop() {
        displaces[index] = true;
        found.append(&mut users[index]);
    }
    displaces
}

/// Whether `node`, which has a type parameter in it, needs anything but that parameter's translation at its own index.
fn displaces_a_parameter(store: &Store, node: TypeNode, is_indexed: bool) -> bool {
    let is_parameter = |ty| matches!(store.ty(store.as_labeled(ty).map_or(ty, |it| it.1)), TypeNode::Parameter(_));
    match node {
        TypeNode::Labeled(label, inner) => label != Label::BOT && (is_indexed || is_parameter(inner)),
        TypeNode::Ref(cell) | TypeNode::Array(cell) => is_indexed || is_parameter(cell),
        TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } => is_indexed,
        TypeNode::Pair(..) | TypeNode::Sum(..) | TypeNode::List(_) | TypeNode::Data(..) | TypeNode::Parameter(_) => {
            false
        }
        TypeNode::Base(_) | TypeNode::Monad { .. } | TypeNode::Hole | TypeNode::Error => false,
    }
}

/// Whether comparing the labels of two types like `ty` one by one says all that subtyping does.
pub(super) fn is_compared_by_labels(store: &Store, ty: Type) -> bool {
    let node = store.ty(ty);
    !matches!(node, TypeNode::Forall { .. } | TypeNode::Constrained { .. })
        && store.children(node).all(|child| deep(|| is_compared_by_labels(store, child)))
}

/// The error for a translation that fails at `span`, and has a copy of `data` that is not compared by its labels.
pub(super) fn no_translation(store: &Store, data: Data, to: Calculus, span: Span) -> Diagnostic {
    let name = store.text(store.data()[data].name);
    Diagnostic::new(Code::NoTranslation, span, format!("this has no translation into {to}"))
        .with_note(format!("there `{name}` is copied for a type argument that has a `forall` or a constraint"))
        .with_note("two uses of a copy are compared label by label, and that does not show that this one fits")
        .with_note("take the value apart, and build it again at the type that is wanted")
}

/// `ty` with what `replace` gives for each of its labels, from left to right.
///
/// Under a `forall` inside `ty`, a label counts as `('a ⊓ ℓ₁) ⊔ ℓ₂`, and `ℓ₁` and `ℓ₂` are replaced. So what is left is
/// the same whether or not the label mentions `'a`.
pub(super) fn with_labels_replaced(
    store: &mut Store,
    ty: Type,
    replace: &mut dyn FnMut(&mut Store, Label) -> Label,
) -> Type {
    Replacer { store, replace }.ty(ty, 0)
}

struct Replacer<'r> {
    store: &'r mut Store,
    replace: &'r mut dyn FnMut(&mut Store, Label) -> Label,
}

impl Replacer<'_> {
    /// `depth` counts the `forall`s crossed.
    fn ty(&mut self, ty: Type, depth: u32) -> Type {
        let mut node = self.store.ty(ty);
        node.visit(|part, binders| match part {
            TypePart::Type(child) => *child = deep(|| self.ty(*child, depth + binders)),
            TypePart::Label(label) => *label = self.label(*label, depth + binders),
            TypePart::Constraints(constraints) => {
                let conjuncts = self.store.conjuncts(*constraints).clone();
                let replaced = |it: &Constraint| Constraint {
                    lower: self.label(it.lower, depth),
                    upper: self.label(it.upper, depth),
                };
                let conjuncts: Vec<Constraint> = conjuncts.iter().map(replaced).collect();
                *constraints = self.store.conjunction(&conjuncts);
            }
            TypePart::Arguments(arguments) => {
                let mut list = ArgumentList::clone(self.store.arguments(*arguments));
                list.labels.iter_mut().for_each(|label| *label = self.label(*label, depth));
                list.types.iter_mut().for_each(|ty| *ty = deep(|| self.ty(*ty, depth)));
                *arguments = self.store.intern_arguments(list);
            }
        });
        // Types that differ only in the name of a variable must share a copy.
        if let TypeNode::Forall { hint, .. } = &mut node {
            *hint = self.store.symbol("l");
        }
        self.store.intern(node)
    }

    fn label(&mut self, label: Label, depth: u32) -> Label {
        let operands =
            if let LabelNode::Join(operands) = self.store.label(label) { operands.to_vec() } else { vec![label] };
        let (inner, outer): (Vec<_>, Vec<_>) = operands.into_iter().partition(|&it| self.is_bound_within(it, depth));
        let outer = self.store.join_all(outer);
        let outer = self.moved_out(outer, depth);
        let mut operands: Vec<Label> = inner.iter().filter_map(|&operand| self.meet(operand, depth)).collect();
        for index in 0..depth {
            let variable = self.store.bound(index);
            let share = (self.replace)(self.store, if inner.contains(&variable) { Label::TOP } else { outer });
            operands.push(self.store.meet(variable, share));
        }
        operands.push((self.replace)(self.store, outer));
        self.store.join_all(operands)
    }

    fn meet(&mut self, label: Label, depth: u32) -> Option<Label> {
        let LabelNode::Meet(operands) = self.store.label(label).clone() else { return None };
        let operands: Vec<Label> = operands.iter().map(|&operand| deep(|| self.label(operand, depth))).collect();
        Some(self.store.meet_all(operands))
    }

    /// Whether `label` mentions a variable of one of the innermost `depth` `forall`s.
    fn is_bound_within(&self, label: Label, depth: u32) -> bool {
        match self.store.label(label) {
            _ if depth == 0 || self.store.label_summary(label).binders_needed == 0 => false,
            LabelNode::Bound(index) => *index < depth,
            LabelNode::Join(operands) | LabelNode::Meet(operands) => {
                operands.iter().any(|&operand| deep(|| self.is_bound_within(operand, depth)))
            }
            LabelNode::Const(_) | LabelNode::Var(_) | LabelNode::Hole | LabelNode::Error => false,
        }
    }

    /// `label`, as it is written outside `depth` `forall`s whose variables it does not mention.
    fn moved_out(&mut self, label: Label, depth: u32) -> Label {
        if depth == 0 || self.store.label_summary(label).binders_needed == 0 {
            return label;
        }
        let node = self.store.label(label).clone();
        let mut each = |all: &[Label]| all.iter().map(|&it| deep(|| self.moved_out(it, depth))).collect::<Vec<_>>();
        match node {
            LabelNode::Bound(index) => self.store.bound(index - depth),
            LabelNode::Join(operands) => {
                let operands = each(&operands);
                self.store.join_all(operands)
            }
            LabelNode::Meet(operands) => {
                let operands = each(&operands);
                self.store.meet_all(operands)
            }
            LabelNode::Const(_) | LabelNode::Var(_) | LabelNode::Hole | LabelNode::Error => label,
        }
    }
}
