//! How often, and from where, each variable is used.

use flowgrain_kernel::term::{Binder, Expr, Node, Part, Terms};

use super::shape::has_a_body;

#[derive(Clone, Copy, Default)]
struct Uses {
    count: u32,
    /// The number of functions around the binder.
    depth: u32,
    under_a_function: bool,
}

pub(super) struct Usage(Vec<Uses>);

impl Usage {
    pub(super) fn of(terms: &Terms, root: Expr) -> Self {
        let mut usage = Self::none(terms);
        let mut pending = vec![(root, 0)];
        while let Some((expr, depth)) = pending.pop() {
            let depth = usage.visit(terms, terms[expr], depth);
            pending.extend(terms.children(expr).into_iter().map(|child| (child, depth)));
        }
        usage
    }

    pub(super) fn none(terms: &Terms) -> Self {
        Self(vec![Uses::default(); terms.binder_count()])
    }

    /// Notes what a node under `depth` functions binds or uses, and returns the depth inside it.
    pub(super) fn visit(&mut self, terms: &Terms, node: Node, depth: u32) -> u32 {
        let inside = depth + u32::from(has_a_body(node));
        terms.visit(node, |part| {
            if let Part::Bind(binder) = part {
                self.0[binder.index()].depth = inside;
            } else if let Part::Use(binder) = part {
                let uses = &mut self.0[binder.index()];
                uses.count += 1;
                uses.under_a_function |= uses.depth != depth;
            }
        });
        inside
    }

    pub(super) fn is_dead(&self, binder: Binder) -> bool {
        self.0[binder.index()].count == 0
    }

    /// Whether the variable has one use, which runs at most once each time that it is bound.
    pub(super) fn is_linear(&self, binder: Binder) -> bool {
        matches!(self.0[binder.index()], Uses { count: 1, under_a_function: false, .. })
    }
}
