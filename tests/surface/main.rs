//! Polymorphism, patterns, records and comparisons: what is lowered into the kernel's forms.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod files;
mod scale;
mod sheets;
