//! The types that a session tells, and holding later entries to them.
//!
//! A cell's labels are inferred from all its uses, so a later entry could raise them. That is refused. Any other change to
//! a type, such as of the elements of a list that was empty, is told.

use std::borrow::Cow;

use flowgrain_kernel::handle::Interner;
use flowgrain_kernel::store::{Label, Store, Type, TypeNode};
use flowgrain_syntax::session::{Binding, Role};
use flowgrain_syntax::{TokenClass, tokens};

use crate::walk::{self, Typing};
use crate::{Checked, Code, Diagnostic, Error, Span};

/// A longer type is cut short. As many of a type's parts are searched for cells.
const LONGEST: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct Printed {
    pub(super) text: String,
    /// The labels above the bottom that it has inside cells, from left to right.
    in_cells: Vec<String>,
}

impl Printed {
    /// Whether two types differ at most in the names of their label variables, which depend on the whole program.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        self.text == other.text || self.nameless().eq(other.nameless())
    }

    /// Its tokens, with a number for each label variable.
    fn nameless(&self) -> impl Iterator<Item = Cow<'_, str>> {
        let mut variables = Interner::default();
        tokens(&self.text).map(move |token| {
            let text = token.text(&self.text);
            if token.class == TokenClass::LabelVariable {
                format!("'{}", variables.intern(text)).into()
            } else {
                text.into()
            }
        })
    }
}

pub(super) fn print(checked: &Checked, bindings: &[Binding]) -> Vec<Printed> {
    let (derivation, limits) = (checked.derivation(), checked.limits().clone().with_bytes(LONGEST));
    let print = |&Binding { binder, .. }: &Binding| {
        let ty = derivation.type_of_binder(binder);
        let shown = walk::Type::of(Typing::new(derivation, &limits), Some(binder), ty);
        let text = shown.to_text().unwrap_or_else(|_| shown.to_string());
        Printed { text, in_cells: labels_in_cells(&derivation.program().store, ty) }
    };
    bindings.iter().map(print).collect()
}

fn labels_in_cells(store: &Store, ty: Type) -> Vec<String> {
    let (mut labels, mut pending) = (Vec::new(), vec![(ty, false)]);
    for _ in 0..LONGEST {
        let Some((ty, mut is_inside)) = pending.pop() else { break };
        let node = store.ty(ty);
        if let TypeNode::Data(data, arguments) = node {
            is_inside |= !store.data().properties(data).holds_only_data;
            labels.extend(store.arguments(arguments).labels.iter().filter(|_| is_inside));
        }
        labels.extend(store.as_labeled(ty).map(|(label, _)| label).filter(|_| is_inside));
        is_inside |= matches!(node, TypeNode::Ref(_) | TypeNode::Array(_));
        if is_inside || node.may_be_data() {
            pending.extend(store.children(node).rev().map(|child| (child, is_inside)));
        }
    }
    let constants = labels.into_iter().filter(|&label| label != Label::BOT).filter_map(|label| store.element(label));
    constants.map(|label| store.lattice().show(label)).collect()
}

/// Fails if the entry at `span` changes a label inside a cell of an earlier definition.
pub(super) fn require_same_cells(
    checked: &Checked,
    bindings: &[Binding],
    [before, now]: [&[Printed]; 2],
    span: Span,
) -> Result<(), Error> {
    let mut earlier = bindings.iter().zip(before.iter().zip(now));
    let changed =
        earlier.find(|(binding, (before, now))| binding.role == Role::Definition && before.in_cells != now.in_cells);
    let Some((binding, (Printed { text: before, .. }, Printed { text: now, .. }))) = changed else { return Ok(()) };
    let program = checked.kernel().program();
    let name = program.name(binding.binder);
    let error = Diagnostic::new(
        Code::ValueFlow,
        span,
        format!("this entry would let a secret into `{name}`, whose type is `{before}`"),
    )
    .with_step(program.terms.binder(binding.binder).span, format!("`{name}` got its type here"))
    .with_step(span, format!("this needs it to be `{now}`"))
    .with_note(format!(
        "a cell keeps the labels that were printed for it: define `{name}` again, annotated with that type"
    ));
    Err(checked.setting().error(error))
}
