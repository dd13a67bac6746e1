//! The `flowgrain` command. It does all the I/O, and leaves the rest to the public library.

mod args;
mod batch;
mod commands;
mod console;
mod files;
mod json;
mod lsp;
mod outcome;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};
use commands::Session;
use console::Console;

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => return console::usage(&usage),
    };
    let session = Session { console: Console::new(&cli.display), limits: cli.limits.limits() };
    match &cli.command {
        Command::Check(args) => session.check(args),
        Command::Run(args) => session.run(args),
        Command::Translate(args) => session.translate(args),
        Command::Verify(args) => session.verify(args),
        Command::Elaborate(file) => session.elaborate(file),
        Command::Leak(args) => session.leak(args),
        Command::Derive(args) => session.derive(args),
        Command::Report(args) => session.report(args),
        Command::Gen(args) => session.generate(args),
        Command::Fmt(args) => session.format(args),
        Command::Explain { code } => session.explain(*code),
        Command::Completions { shell } => session.completions(*shell),
        Command::Lsp { .. } => return lsp::serve(session.limits),
    }
    session.console.exit_code()
}
