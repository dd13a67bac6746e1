//! Holds this build to the release, commit 0d32ff5. `record.py` wrote `stored` from what that release did.
//!
//! A failure here is a broken promise. Mend the product, and leave the stored results and the examples as they are.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod calls;
mod doc_examples;
mod page_examples;
mod programs;
mod signatures;
