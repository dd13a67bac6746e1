//! The command, end to end.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod audit;
mod check;
#[cfg(unix)]
mod color;
mod commands;
mod explain;
mod folders;
mod formats;
mod imports;
#[cfg(target_os = "linux")]
mod memory;
mod outputs;
mod prove;
mod repl;
mod sandbox;
#[cfg(target_os = "linux")]
mod solvers;
#[cfg(unix)]
mod streams;
mod suites;
mod warnings;
mod writing;
