//! The form in which a command tells what it found.

use clap::{Args, ValueEnum};

use super::{Audit, Check, Command, Leak, Prove, Run, Verify};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// Errors and warnings drawn on the source
    Text,
    /// Each error and warning on one line, as file:line:column: error[CODE]: message
    Short,
    /// One JSON object a file
    Json,
    /// One SARIF 2.1.0 log for all the files
    Sarif,
}

#[derive(Args)]
pub struct FormatFlags {
    /// How to tell what is found
    #[arg(long, default_value = "text", ignore_case = true)]
    format: Format,
    /// The same as `--format json`
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

impl Command {
    pub fn format(&self) -> Format {
        match self {
            Self::Check(Check { format, .. }) | Self::Leak(Leak { format, .. }) | Self::Prove(Prove { format, .. }) => {
                if format.json {
                    Format::Json
                } else {
                    format.format
                }
            }
            Self::Run(Run { json: true, .. })
            | Self::Verify(Verify { json: true, .. })
            | Self::Audit(Audit { json: true, .. }) => Format::Json,
            _ => Format::Text,
        }
    }
}
