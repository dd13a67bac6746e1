//! Whether a stream gets colour.

use std::env;
use std::ffi::OsString;
use std::io::IsTerminal;

use anstream::AutoStream;
use anstream::stream::RawStream;
use clap::{ColorChoice, ValueEnum};

/// `--color` decides first, then `NO_COLOR`, then `CLICOLOR_FORCE`, and last whether the stream is a terminal.
pub fn wanted(choice: ColorChoice, stream: &(impl RawStream + IsTerminal)) -> bool {
    // `anstream` takes any value of the variable as a yes, even 0.
    let not_forced = env::var_os("CLICOLOR_FORCE").is_some_and(|value| value == "0");
    match choice {
        ColorChoice::Auto if not_forced && !IsTerminal::is_terminal(stream) => false,
        ColorChoice::Auto => AutoStream::choice(stream) != anstream::ColorChoice::Never,
        choice => choice == ColorChoice::Always,
    }
}

/// What `--color` says on a command line that clap did not finish, since it stops at `--help` or at the first error.
pub fn choice_in(arguments: &[OsString]) -> ColorChoice {
    let flags = arguments.iter().take_while(|&argument| argument != "--").enumerate();
    let values = flags.filter_map(|(index, flag)| match flag.to_str()?.strip_prefix("--color")? {
        "" => arguments.get(index + 1)?.to_str(),
        attached => attached.strip_prefix('='),
    });
    values.filter_map(|value| ColorChoice::from_str(value, false).ok()).last().unwrap_or_default()
}
