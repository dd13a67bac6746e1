//! The `flowgrain` command. It does all the I/O, and leaves the rest to the public library.

mod args;
mod batch;
mod color;
mod commands;
mod console;
mod files;
mod findings;
mod json;
mod lsp;
mod outcome;
mod solver;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};
use commands::Invocation;

fn main() -> ExitCode {
    #[cfg(unix)]
    exit_in_place_of_aborting();
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(usage) => return console::usage(&usage),
    };
    let invocation = Invocation::new(&cli);
    match &cli.command {
        Command::Check(args) => invocation.check(args),
        Command::Run(args) => invocation.run(args),
        Command::Translate(args) => invocation.translate(args),
        Command::Verify(args) => invocation.verify(args),
        Command::Elaborate(file) => invocation.elaborate(file),
        Command::Leak(args) => invocation.leak(args),
        Command::Prove(args) => invocation.prove(args),
        Command::Test(args) => invocation.test(args),
        Command::Repl(args) => invocation.repl(args),
        Command::Audit(args) => invocation.audit(args),
        Command::Derive(args) => invocation.derive(args),
        Command::Report(args) => invocation.report(args),
        Command::Gen(args) => invocation.generate(args),
        Command::Fmt(args) => invocation.format(args),
        Command::Explain { page } => invocation.explain(page.as_deref()),
        Command::Completions { shell } => invocation.completions(*shell),
        Command::Lsp { client_process_id, .. } => return lsp::serve(invocation.limits, *client_process_id),
    }
    invocation.finish()
}

/// When an allocation fails, as under `ulimit -v`, Rust says so and aborts. A script should see "no verdict".
#[cfg(unix)]
fn exit_in_place_of_aborting() {
    let always = std::sync::Arc::new(true.into());
    let status = outcome::Status::NoVerdict as i32;
    _ = signal_hook::flag::register_conditional_shutdown(signal_hook::consts::SIGABRT, status, always);
}
