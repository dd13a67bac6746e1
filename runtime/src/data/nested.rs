//! A box for recursive data.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use flowgrain_kernel::stack::deep;

/// A `Box` that can be nested to any depth: whatever a containing type derives, and its drop, are safe.
#[derive(Default)]
pub struct Nested<T: Default>(Box<T>);

impl<T: Default> Nested<T> {
    pub fn new(value: T) -> Self {
        Self(Box::new(value))
    }
}

impl<T: Default> Deref for Nested<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Default> DerefMut for Nested<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Default> Drop for Nested<T> {
    fn drop(&mut self) {
        deep(|| *self.0 = T::default());
    }
}

impl<T: Default + Clone> Clone for Nested<T> {
    fn clone(&self) -> Self {
        deep(|| Self(self.0.clone()))
    }
}

impl<T: Default + PartialEq> PartialEq for Nested<T> {
    fn eq(&self, other: &Self) -> bool {
        deep(|| self.0 == other.0)
    }
}

impl<T: Default + Eq> Eq for Nested<T> {}

impl<T: Default + Hash> Hash for Nested<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        deep(|| self.0.hash(state));
    }
}

impl<T: Default + fmt::Debug> fmt::Debug for Nested<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| self.0.fmt(f))
    }
}
