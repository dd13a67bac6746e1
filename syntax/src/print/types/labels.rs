//! Labels and constraints.

use std::borrow::Cow;

use flowgrain_kernel::store::{Constraints, Label, LabelNode, Symbol};

use super::{Printed, TypePrinter};

impl<'p> TypePrinter<'p> {
    pub fn label(&mut self, label: Label) -> Printed {
        let store = self.store;
        match store.label(label) {
            LabelNode::Const(element) => self.text(&store.lattice().show(element)),
            LabelNode::Var(name) => self.text("'").and_then(|()| self.text(&self.variable(*name))),
            LabelNode::Bound(index) => {
                let Some(position) = self.bound.len().checked_sub(*index as usize + 1) else { return self.text("'?") };
                let name = &self.bound[position];
                self.text(&format!("'{}", marked(name, self.hidden_by_foralls(name, position + 1))))
            }
            LabelNode::Join(operands) => self.operands(operands, " \\/ "),
            LabelNode::Meet(operands) => self.operands(operands, " /\\ "),
            LabelNode::Hole | LabelNode::Error => self.text("_"),
        }
    }

    /// A free label variable, without its quote.
    pub(super) fn variable(&self, variable: Symbol) -> Cow<'p, str> {
        let (name, hidden) =
            self.vocabulary.map_or((variable, 0), |it| it.shadowing.name(self.wording.scope, variable));
        let name = self.store.text(name);
        marked(name, hidden + self.hidden_by_foralls(name, 0))
    }

    /// How many of the enclosing `forall`s, from the one at position `first`, hide `name`.
    fn hidden_by_foralls(&self, name: &str, first: usize) -> usize {
        self.hiding.iter().filter(|&&position| position >= first && self.bound[position] == name).count()
    }

    fn operands(&mut self, operands: &[Label], operator: &str) -> Printed {
        operands.iter().enumerate().try_for_each(|(position, &operand)| {
            self.text(if position == 0 { "" } else { operator })?;
            self.label_atom(operand)
        })
    }

    /// A label where the grammar wants an atom: after `^`, `@`, `at` or a type constructor.
    pub fn label_atom(&mut self, label: Label) -> Printed {
        let compound = matches!(self.store.label(label), LabelNode::Join(_) | LabelNode::Meet(_));
        self.parenthesised(compound, |printer| printer.label(label))
    }

    /// `[a <= b <= c, d <= e]`.
    pub fn constraints(&mut self, constraints: Constraints) -> Printed {
        let mut last = None;
        for constraint in self.store.conjuncts(constraints).iter() {
            // Two holes are two unknowns, so no chain runs through one.
            if last != Some(constraint.lower) || constraint.lower == Label::HOLE {
                self.text(if last.is_none() { "[" } else { ", " })?;
                self.label(constraint.lower)?;
            }
            self.text(" <= ")?;
            self.label(constraint.upper)?;
            last = Some(constraint.upper);
        }
        self.text("]")
    }
}

/// The name of a label variable that `count` others hide.
fn marked(name: &str, count: usize) -> Cow<'_, str> {
    match count {
        0 => name.into(),
        1 => format!("{name}(hidden)").into(),
        _ => format!("{name}(hidden {count})").into(),
    }
}
