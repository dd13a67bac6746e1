//! The shared trees behind labels, types and terms.

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::stack::deep;

use crate::Span;

/// A tree whose subtrees may be shared, and which may be of any depth.
pub(super) struct Tree<Head> {
    pub(super) span: Option<Span>,
    node: Arc<Node<Head>>,
}

struct Node<Head> {
    head: Head,
    parts: Vec<Tree<Head>>,
    /// The number of nodes when written out in full, saturating.
    size: usize,
}

impl<Head> Tree<Head> {
    pub(super) fn new(head: Head, parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<Self> = parts.into_iter().collect();
        let size = parts.iter().fold(1_usize, |size, part| size.saturating_add(part.size()));
        Self { span: None, node: Arc::new(Node { head, parts, size }) }
    }

    pub(super) fn head(&self) -> &Head {
        &self.node.head
    }

    pub(super) fn parts(&self) -> &[Self] {
        &self.node.parts
    }

    pub(super) fn size(&self) -> usize {
        self.node.size
    }

    /// What tells this tree from all others, if it can be met more than once.
    pub(super) fn shared(&self) -> Option<usize> {
        (Arc::strong_count(&self.node) > 1).then(|| Arc::as_ptr(&self.node).addr())
    }
}

impl<Head> Clone for Tree<Head> {
    fn clone(&self) -> Self {
        Self { span: self.span, node: Arc::clone(&self.node) }
    }
}

impl<Head> Drop for Node<Head> {
    fn drop(&mut self) {
        let parts = std::mem::take(&mut self.parts);
        deep(|| drop(parts));
    }
}

impl<Head> fmt::Debug for Tree<Head> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tree").field("span", &self.span).field("size", &self.size()).finish_non_exhaustive()
    }
}
