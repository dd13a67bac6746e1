//! The table that holds a program's nodes and binders.

use std::ops::Index;

use super::node::{Binder, Expr, Items, Node};
use crate::span::Span;
use crate::store::Symbol;

#[derive(Clone, Copy, Debug)]
pub struct BinderInfo {
    /// Several binders may share a name. One named `_` is never used.
    pub name: Symbol,
    pub span: Span,
    /// Made by sugar, inference or a translation: its name is only a hint, and gives way to the user's.
    pub generated: bool,
}

/// The nodes and binders of a program.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    spans: Vec<Span>,
    items: Vec<Expr>,
    binders: Vec<BinderInfo>,
}

impl Terms {
    #[inline]
    pub fn add(&mut self, node: Node, span: Span) -> Expr {
        self.nodes.push(node);
        self.spans.push(span);
        Expr::from_index(self.nodes.len() - 1)
    }

    /// Changes a node in place, keeping its span.
    pub fn set(&mut self, expr: Expr, node: Node) {
        self.nodes[expr.index()] = node;
    }

    pub fn add_binder(&mut self, info: BinderInfo) -> Binder {
        self.binders.push(info);
        Binder::from_index(self.binders.len() - 1)
    }

    /// A binder that the user did not write.
    pub fn generated(&mut self, name: Symbol, span: Span) -> Binder {
        self.add_binder(BinderInfo { name, span, generated: true })
    }

    /// A table with no nodes and with these binders, so that a variable keeps its handle and its name.
    #[must_use]
    pub fn with_binders_only(&self) -> Self {
        Self { binders: self.binders.clone(), ..Self::default() }
    }

    pub fn add_items(&mut self, items: &[Expr]) -> Items {
        let start = self.items.len() as u32;
        self.items.extend_from_slice(items);
        Items { start, end: self.items.len() as u32 }
    }

    /// Where the node was written. A node that inference or a translation made has the span of what it came from.
    #[inline]
    pub fn span(&self, expr: Expr) -> Span {
        self.spans[expr.index()]
    }

    pub fn set_span(&mut self, expr: Expr, span: Span) {
        self.spans[expr.index()] = span;
    }

    #[inline]
    pub fn binder(&self, binder: Binder) -> BinderInfo {
        self.binders[binder.index()]
    }

    pub fn items(&self, items: Items) -> &[Expr] {
        &self.items[items.start as usize..items.end as usize]
    }

    /// Every node, whether or not the program reaches it.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn binder_count(&self) -> usize {
        self.binders.len()
    }
}

impl Index<Expr> for Terms {
    type Output = Node;

    #[inline]
    fn index(&self, expr: Expr) -> &Node {
        &self.nodes[expr.index()]
    }
}
