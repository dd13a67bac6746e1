//! Polymorphism, patterns, records, comparisons, exceptions and contracts: what is lowered into the kernel's forms.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod contracts;
mod exceptions;
mod files;
mod scale;
mod sheets;
