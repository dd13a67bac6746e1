//! Γ: the variables in scope, and their names.

use flowgrain_kernel::store::{Base, Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, BinderInfo};
use rustc_hash::{FxHashMap, FxHashSet};

use super::generator::Generator;
use crate::Span;

/// How far back a search for a variable looks, so that generation takes linear time.
const WINDOW: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) binder: Binder,
    /// A supertype of the type that the kernel gives it.
    pub(super) ty: Type,
    pub(super) origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// An input, or a part of one.
    Input,
    /// A function or computation that causes at most `calls` calls once it has all its arguments.
    Definition {
        calls: usize,
    },
    Other,
}

struct Entry {
    variable: Variable,
    /// The entry that has lost its name to this one.
    shadows: Option<usize>,
    shadowed: bool,
}

#[derive(Default)]
pub(super) struct Scope {
    entries: Vec<Entry>,
    /// The entries that are references, by what the cell holds. They are never shadowed.
    cells: FxHashMap<Type, Vec<usize>>,
    names_made: FxHashMap<&'static str, usize>,
    /// The type of every binder so far.
    pub(super) binders: Vec<Type>,
    /// The secret inputs, and whatever was made with one in sight. They are used the more, so that secrets matter.
    pub(super) secrets: FxHashSet<Binder>,
}

impl Scope {
    pub(super) fn depth(&self) -> usize {
        self.entries.len()
    }

    /// The variables worth looking at, latest first: the last few, and the inputs, which come first of all.
    pub(super) fn visible(&self) -> Vec<Variable> {
        let (early, late) = self.entries.split_at(self.entries.len().saturating_sub(WINDOW));
        let inputs = early.iter().take_while(|entry| entry.variable.origin == Origin::Input).take(WINDOW);
        late.iter().rev().chain(inputs).filter(|entry| !entry.shadowed).map(|entry| entry.variable).collect()
    }

    /// The first few references to `contents`. A longer scope only adds to them, so what is inhabited stays so.
    pub(super) fn references(&self, contents: Type) -> Vec<Variable> {
        self.cells.get(&contents).into_iter().flatten().take(4).map(|&at| self.entries[at].variable).collect()
    }
}

impl Generator {
    /// A binder that is not in scope yet, named after its type.
    pub(super) fn binder(&mut self, ty: Type) -> Binder {
        let stem = match self.view(ty).1 {
            TypeNode::Base(Base::Int) => "x",
            TypeNode::Base(Base::Bool) => "b",
            TypeNode::Base(Base::String) => "s",
            TypeNode::Base(Base::Unit) => "u",
            TypeNode::Pair(..) => "p",
            TypeNode::Sum(..) => "v",
            TypeNode::List(_) => "xs",
            TypeNode::Ref(_) => "r",
            TypeNode::Array(_) => "cells",
            TypeNode::Data(..) => "d",
            TypeNode::Labeled(..) => "y",
            TypeNode::Monad { .. } => "m",
            TypeNode::Parameter(_)
            | TypeNode::Fun { .. }
            | TypeNode::Forall { .. }
            | TypeNode::Constrained { .. }
            | TypeNode::Hole
            | TypeNode::Error => "f",
        };
        let made = self.scope.names_made.entry(stem).or_default();
        let name = if *made == 0 { stem.to_owned() } else { format!("{stem}{made}") };
        *made += 1;
        let name = self.store.symbol(&name);
        self.binder_named(name, ty)
    }

    pub(super) fn binder_named(&mut self, name: Symbol, ty: Type) -> Binder {
        self.scope.binders.push(ty);
        self.terms.add_binder(BinderInfo { name, span: Span::default(), generated: false })
    }

    /// Brings a new variable into scope until [`Self::leave`], now and then under the name of a recent one.
    pub(super) fn bind(&mut self, ty: Type, origin: Origin) -> Variable {
        let recent = self.scope.depth().checked_sub(2 + self.dice.below(4));
        let shadows = recent.filter(|&at| {
            let Entry { variable, shadowed, .. } = self.scope.entries[at];
            let plain = variable.origin == Origin::Other && !matches!(self.view(variable.ty).1, TypeNode::Ref(_));
            plain && !shadowed && self.dice.chance(12)
        });
        let binder = match shadows {
            Some(at) => {
                self.scope.entries[at].shadowed = true;
                self.binder_named(self.terms.binder(self.scope.entries[at].variable.binder).name, ty)
            }
            None => self.binder(ty),
        };
        self.enter(Variable { binder, ty, origin }, shadows)
    }

    /// Brings a binder that was made beforehand into scope.
    pub(super) fn reveal(&mut self, binder: Binder, origin: Origin) -> Variable {
        self.enter(Variable { binder, ty: self.scope.binders[binder.index()], origin }, None)
    }

    fn enter(&mut self, variable: Variable, shadows: Option<usize>) -> Variable {
        if let TypeNode::Ref(contents) = self.view(variable.ty).1 {
            self.scope.cells.entry(contents).or_default().push(self.scope.entries.len());
        }
        self.scope.entries.push(Entry { variable, shadows, shadowed: false });
        variable
    }

    /// Ends the scope of every variable bound since the scope had this depth.
    pub(super) fn leave(&mut self, depth: usize) {
        for entry in self.scope.entries.split_off(depth).into_iter().rev() {
            if let TypeNode::Ref(contents) = self.view(entry.variable.ty).1 {
                self.scope.cells.entry(contents).or_default().pop();
            }
            if let Some(shadowed) = entry.shadows.and_then(|at| self.scope.entries.get_mut(at)) {
                shadowed.shadowed = false;
            }
        }
    }

    /// A variable whose type is `wanted`.
    pub(super) fn variable_where(&mut self, wanted: impl Fn(&Self, Label, TypeNode) -> bool) -> Option<Variable> {
        let mut variables = self.scope.visible();
        variables.retain(|variable| {
            let (label, node) = self.view(variable.ty);
            wanted(self, label, node)
        });
        self.draw(&mut variables)
    }

    /// Takes one of `variables`, which run from the latest back. Secret ones are the likelier, and so are recent ones,
    /// so that results feed each other.
    pub(super) fn draw(&mut self, variables: &mut Vec<Variable>) -> Option<Variable> {
        let mut among: Vec<usize> = (0..variables.len()).collect();
        let secret = |at: &usize| self.scope.secrets.contains(&variables[*at].binder);
        if self.dice.chance(60) && among.iter().any(secret) {
            among.retain(secret);
        }
        if self.dice.chance(50) {
            among.truncate(3);
        }
        self.dice.pick(&among).map(|at| variables.remove(at))
    }
}
