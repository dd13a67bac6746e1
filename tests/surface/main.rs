//! Polymorphism, patterns, records, comparisons and exceptions: what is lowered into the kernel's forms.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod exceptions;
mod files;
mod scale;
mod sheets;
