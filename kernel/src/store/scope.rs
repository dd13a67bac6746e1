//! Σ: the label variables in scope.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbol::Symbol;
use super::tables::Store;

/// Hands out label variables that differ from all those in scope. Sibling scopes get the same names, so that their
/// types share handles.
#[derive(Clone, Debug, Default)]
pub struct LabelScope {
    /// Each variable, innermost last, with its hint and that hint's suffix before it.
    stack: Vec<(Symbol, Symbol, u32)>,
    members: FxHashSet<Symbol>,
    suffixes: FxHashMap<Symbol, u32>,
}

impl LabelScope {
    pub fn contains(&self, variable: Symbol) -> bool {
        self.members.contains(&variable)
    }

    /// Brings a new variable into scope: `hint` if that is free, or else `hint` with a number.
    pub fn push(&mut self, store: &mut Store, hint: Symbol) -> Symbol {
        let suffix = self.suffixes.entry(hint).or_default();
        // Numbers that are taken stay skipped, so that siblings do not try them all again.
        let (mut variable, mut before) = (hint, *suffix);
        while !self.members.insert(variable) {
            before = *suffix;
            *suffix += 1;
            variable = store.symbol(&format!("{}{suffix}", store.text(hint)));
        }
        self.stack.push((variable, hint, before));
        variable
    }

    /// Ends the scope of the innermost variable.
    pub fn pop(&mut self) {
        if let Some((variable, hint, suffix)) = self.stack.pop() {
            self.members.remove(&variable);
            self.suffixes.insert(hint, suffix);
        }
    }
}
