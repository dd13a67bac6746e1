//! Names for the label variables that inference binds. None is a name that the program binds.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Store, Symbol};
use flowgrain_kernel::term::Node;
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub struct Names {
    written: FxHashSet<Symbol>,
    letters: Series,
    pcs: Series,
    spare: Series,
}

/// The names of one kind found so far, and how many were tried.
#[derive(Clone, Default)]
struct Series {
    names: Vec<Symbol>,
    tried: usize,
}

impl Series {
    fn get(&mut self, at: usize, store: &mut Store, written: &FxHashSet<Symbol>, stems: &[&str]) -> Symbol {
        while self.names.len() <= at {
            let (round, stem) = (self.tried / stems.len(), stems[self.tried % stems.len()]);
            let name = if round == 0 { store.symbol(stem) } else { store.symbol(&format!("{stem}{round}")) };
            self.names.extend(Some(name).filter(|name| !written.contains(name)));
            self.tried += 1;
        }
        self.names[at]
    }
}

const LETTERS: [&str; 20] =
    ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "m", "n", "p", "q", "r", "s", "t", "u", "v"];

impl Names {
    pub fn new(program: &Program) -> Self {
        let mut written = FxHashSet::default();
        for node in program.terms.nodes() {
            if let Node::LabelLam { variable, .. } = node {
                written.insert(*variable);
            }
        }
        Self { written, letters: Series::default(), pcs: Series::default(), spare: Series::default() }
    }

    /// Whether a Λ of the program binds `name`.
    pub fn is_written(&self, name: Symbol) -> bool {
        self.written.contains(&name)
    }

    /// The name of a variable with `depth` inferred ones in scope, so that sibling functions have the same names.
    pub fn variable(&mut self, store: &mut Store, depth: usize) -> Symbol {
        self.letters.get(depth, store, &self.written, &LETTERS)
    }

    /// Likewise, for the caller's pc in FG⁻.
    pub fn pc(&mut self, store: &mut Store, depth: usize) -> Symbol {
        self.pcs.get(depth, store, &self.written, &["pc"])
    }

    /// A name that nothing else binds.
    pub fn unwritten(&mut self, store: &mut Store) -> Symbol {
        self.spare.get(self.spare.names.len(), store, &self.written, &["x", "y", "z"])
    }
}
