//! What the server says about a document, a file for each feature.

mod actions;
mod completion;
mod formatting;
mod hints;
mod hover;
mod references;
mod rename;
pub mod semantic_tokens;
mod symbols;
