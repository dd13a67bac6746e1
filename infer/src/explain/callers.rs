//! Which terms may run a given one, by holding it or by naming a function that does.

use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Narrator;

pub struct Callers {
    parents: FxHashMap<Expr, Expr>,
    uses: FxHashMap<Binder, Vec<Expr>>,
}

impl Callers {
    fn new(terms: &Terms) -> Self {
        let (mut parents, mut uses) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for expr in (0..terms.nodes().len()).map(Expr::from_index) {
            parents.extend(terms.children(expr).into_iter().map(|child| (child, expr)));
            if let Node::Var(binder) = terms[expr] {
                uses.entry(binder).or_default().push(expr);
            }
        }
        Self { parents, uses }
    }
}

impl Narrator<'_> {
    fn callers(&self) -> &Callers {
        self.callers.get_or_init(|| Callers::new(self.terms))
    }

    pub(super) fn parent(&self, expr: Expr) -> Option<Expr> {
        self.callers().parents.get(&expr).copied()
    }

    /// `expr`, and every term that may run it. `None` once too much has been read.
    pub(super) fn runners(&self, expr: Expr) -> Option<FxHashSet<Expr>> {
        let Callers { parents, uses } = self.callers();
        let (mut found, mut pending) = (FxHashSet::default(), vec![expr]);
        while let Some(expr) = pending.pop() {
            self.room.set(self.room.get().checked_sub(1)?);
            let (true, Some(&parent)) = (found.insert(expr), parents.get(&expr)) else { continue };
            match self.terms[parent] {
                Node::Let { binder, value, .. } | Node::LetRec { binder, value, .. } if value == expr => {
                    pending.extend(uses.get(&binder).into_iter().flatten());
                }
                _ => pending.push(parent),
            }
        }
        Some(found)
    }
}
