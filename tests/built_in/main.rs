//! The built-in names: what they compute, and their reference page.

#![allow(clippy::unwrap_used, clippy::panic)]

mod reference;
mod values;
