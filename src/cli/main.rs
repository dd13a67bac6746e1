//! The `flowgrain` command.

mod lsp;

fn main() {}
