//! The table that holds a program's nodes and binders.

use std::ops::Index;

use super::node::Node;
use super::parts::{
    Arm, Arms, Binder, BinderInfo, Binders, Clause, Clauses, Expr, Group, Items, Pattern, PatternNode, Recursive,
    Subpattern, Subpatterns,
};
use crate::span::Span;
use crate::store::{Symbol, Type};

/// The nodes and binders of a program.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    nodes: Vec<Node>,
    spans: Vec<Span>,
    binders: Vec<BinderInfo>,
    patterns: Vec<(PatternNode, Span)>,
    lists: Lists,
}

/// Declares the table behind each kind of list, the method that adds a list, and the one that reads it.
macro_rules! lists {
    ($($read:ident, $add:ident: $list:ident of $item:ty;)*) => {
        #[derive(Clone, Debug, Default)]
        struct Lists {
            $($read: Vec<$item>,)*
        }

        impl Terms {$(
            pub fn $add(&mut self, list: &[$item]) -> $list {
                let start = self.lists.$read.len() as u32;
                self.lists.$read.extend_from_slice(list);
                $list(start, self.lists.$read.len() as u32)
            }

            #[inline]
            pub fn $read(&self, list: $list) -> &[$item] {
                &self.lists.$read[list.0 as usize..list.1 as usize]
            }
        )*}
    };
}

lists! {
    items, add_items: Items of Expr;
    binders, add_binders: Binders of Binder;
    group, add_group: Group of Recursive;
    arms, add_arms: Arms of Arm;
    clauses, add_clauses: Clauses of Clause;
    subpatterns, add_subpatterns: Subpatterns of Subpattern;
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

    /// This table without its nodes. A variable keeps its handle and its name, and a node of this table can be given
    /// children of that one.
    #[must_use]
    pub fn with_binders_only(&self) -> Self {
        Self { binders: self.binders.clone(), ..self.with_lists_only() }
    }

    /// As [`Self::with_binders_only`], for a pass that adds the binders again itself.
    #[must_use]
    pub fn with_lists_only(&self) -> Self {
        Self { patterns: self.patterns.clone(), lists: self.lists.clone(), ..Self::default() }
    }

    /// `let rec binder : ty = value in body`.
    pub fn let_rec(&mut self, binder: Binder, ty: Type, value: Expr, body: Expr) -> Node {
        Node::LetRec { group: self.add_group(&[Recursive { binder, ty, value }]), body }
    }

    pub fn add_pattern(&mut self, pattern: PatternNode, span: Span) -> Pattern {
        self.patterns.push((pattern, span));
        Pattern::from_index(self.patterns.len() - 1)
    }

    pub fn set_pattern(&mut self, pattern: Pattern, node: PatternNode) {
        self.patterns[pattern.index()].0 = node;
    }

    pub fn pattern(&self, pattern: Pattern) -> PatternNode {
        self.patterns[pattern.index()].0
    }

    pub fn pattern_span(&self, pattern: Pattern) -> Span {
        self.patterns[pattern.index()].1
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

    /// Every node, whether or not the program reaches it.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn set_binder(&mut self, binder: Binder, info: BinderInfo) {
        self.binders[binder.index()] = info;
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
