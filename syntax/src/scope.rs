//! Names in scope, and near misses among them.

use flowgrain_kernel::store::Symbol;

/// What each name stands for, with inner bindings hiding outer ones. Every operation takes constant time.
#[derive(Clone, Debug)]
pub struct Scope<T> {
    meanings: Vec<Option<T>>,
    /// Each binding, innermost last, with what it hides.
    hidden: Vec<(Symbol, Option<T>)>,
}

impl<T> Default for Scope<T> {
    fn default() -> Self {
        Self { meanings: Vec::new(), hidden: Vec::new() }
    }
}

impl<T: Copy> Scope<T> {
    /// `_` binds nothing, but needs its [`Self::unbind`] like any other name.
    pub fn bind(&mut self, name: Symbol, meaning: T) {
        self.set(name, Some(meaning));
    }

    /// As [`Self::bind`]. With `None`, it only hides what the name stands for.
    pub fn set(&mut self, name: Symbol, meaning: Option<T>) {
        if self.meanings.len() <= name.index() {
            self.meanings.resize(name.index() + 1, None);
        }
        let meaning = meaning.filter(|_| name != Symbol::WILDCARD);
        self.hidden.push((name, std::mem::replace(&mut self.meanings[name.index()], meaning)));
    }

    /// Ends the innermost binding.
    pub fn unbind(&mut self) {
        if let Some((name, meaning)) = self.hidden.pop() {
            self.meanings[name.index()] = meaning;
        }
    }

    #[inline]
    pub fn get(&self, name: Symbol) -> Option<T> {
        self.meanings.get(name.index()).copied().flatten()
    }

    /// How many bindings there are.
    pub fn depth(&self) -> usize {
        self.hidden.len()
    }

    /// The name of each binding that stands for something, innermost first.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.hidden.iter().rev().map(|&(name, _)| name).filter(|&name| self.get(name).is_some())
    }
}

/// Finds what a misspelt name may have meant. All searches share one budget, so many errors cannot make it slow.
#[derive(Clone, Debug)]
pub struct Suggestions {
    budget: usize,
}

impl Default for Suggestions {
    fn default() -> Self {
        Self { budget: 2_000_000 }
    }
}

impl Suggestions {
    pub fn has_budget(&self) -> bool {
        self.budget > 0
    }

    /// The candidate that is fewest edits away from `name`, if that is at most about one edit in three letters.
    pub fn nearest<'c>(&mut self, name: &str, candidates: impl Iterator<Item = &'c str>) -> Option<&'c str> {
        let length = name.chars().count();
        let (mut best, mut allowed) = (None, (length + 1) / 3);
        for candidate in candidates {
            self.budget = self.budget.saturating_sub(name.len().saturating_mul(candidate.len()) + 8);
            if self.budget == 0 {
                break;
            }
            if candidate.eq_ignore_ascii_case(name) {
                return Some(candidate);
            }
            let distance = strsim::osa_distance(name, candidate);
            if distance <= allowed && candidate != "_" {
                (best, allowed) = (Some(candidate), distance.saturating_sub(1));
            }
        }
        best
    }
}
