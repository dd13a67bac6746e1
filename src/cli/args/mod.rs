//! The commands and their flags.

mod format;
mod limits;
mod proof;
mod suite;
mod values;

use std::path::PathBuf;

use clap::{ArgGroup, Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use clap_complete::Shell;
use flowgrain::Calculus;
use ignore::gitignore::Gitignore;

pub use format::{Format, FormatFlags};
pub use limits::LimitFlags;
pub use proof::{ProofFlags, SolverName};
pub use suite::Test;

const ABOUT: &str = "Checks that a program keeps its secrets, and translates it between FG, FG⁻, SLIO* and CG";
const AFTER: &str = "\
A file's extension picks its calculus: .fg, .fgm, .slio or .cg.

Exit codes:
  0  accepted, ran, agreed, proved, or no leak found
  1  the program is at fault: rejected, a run that stops, a disagreement, a leak, a failing check or test, or a denied warning
  2  the call is at fault: usage, a file that cannot be read, or a bad --input
  3  no verdict: a limit was reached, or a proof got stuck

Example:
  flowgrain verify examples";

#[derive(Parser)]
#[command(name = "flowgrain", bin_name = "flowgrain", version, about = ABOUT, after_help = AFTER)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Exit with 1 if a program has a warning
    #[arg(long, global = true)]
    pub deny_warnings: bool,
    #[command(flatten)]
    pub display: DisplayFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check programs and print their types
    #[command(after_help = "Example:\n  flowgrain check payroll.fg examples")]
    Check(Check),
    /// Check a program, run it and print its value
    #[command(after_help = "Example:\n  flowgrain run payroll.fg --input salary=6100 --input 'name=\"Ann\"'")]
    Run(Run),
    /// Print a program in another calculus
    #[command(after_help = "Example:\n  flowgrain translate payroll.fg --to cg --simplify -o payroll.cg")]
    Translate(Translate),
    /// Translate programs, check the translations, run both sides and compare
    #[command(after_help = "Example:\n  flowgrain verify examples --to cg")]
    Verify(Verify),
    /// Print the explicit program that inference finds
    #[command(after_help = "Example:\n  flowgrain elaborate payroll.fg")]
    Elaborate(File),
    /// Look for two runs that show a secret to an observer
    #[command(after_help = "Example:\n  flowgrain leak login.fg --observer L")]
    Leak(Leak),
    /// Settle, for all inputs, whether a secret can show and whether a check can stop a run
    #[command(after_help = "Example:\n  flowgrain prove login.fg examples --budget 600M")]
    Prove(Prove),
    /// Hold programs to what their first comments expect, and to snapshots of their translations
    #[command(after_help = suite::AFTER)]
    Test(Test),
    /// Enter declarations, definitions and expressions, and see their values and types
    #[command(after_help = "Example:\n  flowgrain repl bank.fg\n  flowgrain repl --calculus cg")]
    Repl(Repl),
    /// List the inputs that reach each output, and the releases on the way
    #[command(after_help = "Example:\n  flowgrain audit bank.fg")]
    Audit(Audit),
    /// Print a program's typing derivation
    #[command(after_help = "Example:\n  flowgrain derive payroll.fg --format latex > payroll.tex")]
    Derive(Derive),
    /// Write one HTML page with the verdict, flow paths, proof, audit, lattice, derivation and translations
    #[command(after_help = "Example:\n  flowgrain report login.fg -o login.html")]
    Report(Report),
    /// Print a random well-typed program
    #[command(after_help = "Example:\n  flowgrain gen --calculus cg --seed 7 --size 80")]
    Gen(Gen),
    /// Lay programs out in the standard way
    #[command(after_help = "Example:\n  flowgrain fmt --check examples")]
    Fmt(Fmt),
    /// Describe a code or a typing rule, or list the codes
    #[command(after_help = "Example:\n  flowgrain explain E0301\n  flowgrain explain FG-sub")]
    Explain {
        /// A code, such as E0301, or a typing rule, such as FG-sub
        #[arg(value_name = "CODE|RULE", value_parser = values::page)]
        page: Option<String>,
    },
    /// Serve an editor by the Language Server Protocol, on standard input and output
    #[command(
        after_help = "Example, for Neovim:\n  vim.lsp.start({ name = 'flowgrain', cmd = { 'flowgrain', 'lsp' } })"
    )]
    Lsp {
        /// Accepted because some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
        /// Exit when this process has ended
        #[arg(long = "clientProcessId", value_name = "PID")]
        client_process_id: Option<u32>,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(flowgrain completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
}

#[derive(Args)]
#[command(next_help_heading = "Display")]
pub struct DisplayFlags {
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR or CLICOLOR_FORCE is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// Draw at most N errors and N warnings a file, or all with 0 [default: 100]
    #[arg(long, global = true, value_name = "N")]
    pub max_errors: Option<usize>,
    /// Draw at most N steps of a flow path, or all with 0 [default: 12]
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<usize>,
}

#[derive(Args)]
pub struct File {
    /// A program, or `-` for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub path: PathBuf,
    /// The calculus, whatever the extension says; needed with `-`
    #[arg(long, value_parser = values::calculus(), ignore_case = true)]
    pub calculus: Option<Calculus>,
}

#[derive(Args)]
pub struct Files {
    /// Programs, folders to search, or `-` for standard input
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,
    /// The calculus, whatever the extensions say; needed with `-`
    #[arg(long, value_parser = values::calculus(), ignore_case = true)]
    pub calculus: Option<Calculus>,
    /// In a folder, also take the programs that are hidden or named in an ignore file
    #[arg(long)]
    pub no_ignore: bool,
    /// In a folder, leave out what this .gitignore pattern names; may be repeated
    #[arg(long, value_name = "PATTERN", value_parser = values::pattern)]
    pub exclude: Vec<Gitignore>,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub files: Files,
    /// Take the kernel's verdict alone, and infer nothing
    #[arg(long)]
    pub explicit: bool,
    #[command(flatten)]
    pub format: FormatFlags,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub file: File,
    /// Give an input a value in place of its default; may be repeated
    #[arg(long = "input", value_name = "NAME=LITERAL", value_parser = values::input)]
    pub inputs: Vec<(String, String)>,
    /// Skip the label checks
    #[arg(long)]
    pub unchecked: bool,
    /// Take a proof of the flows in place of their types, and leave out the checks that are proved
    #[arg(long, conflicts_with = "unchecked", group = "proving")]
    pub prove: bool,
    #[command(flatten)]
    pub proof: ProofFlags,
    /// Print only what an observer at this label sees
    #[arg(long, value_name = "LABEL")]
    pub observer: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Translate {
    #[command(flatten)]
    pub file: File,
    /// The calculus to translate to
    #[arg(long, value_name = "CALCULUS", value_parser = values::calculus(), ignore_case = true)]
    pub to: Calculus,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// Tidy the result into what a person would write
    #[arg(long)]
    pub simplify: bool,
    /// Call the function that a computation becomes, so that `run` shows its result
    #[arg(long)]
    pub applied: bool,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub files: Files,
    /// The calculi to translate to, with commas between [default: each other one]
    #[arg(long, value_name = "CALCULUS", value_parser = values::calculus(), ignore_case = true, value_delimiter = ',')]
    pub to: Vec<Calculus>,
    /// Verify the simplified translations
    #[arg(long)]
    pub simplify: bool,
    /// The seed for generated inputs and arguments
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many sets of inputs to generate, besides the defaults
    #[arg(long, value_name = "N")]
    pub trials: Option<usize>,
    /// Print one JSON object a file
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Leak {
    #[command(flatten)]
    pub file: File,
    /// The label of who is watching [default: every label that matters]
    #[arg(long, value_name = "LABEL")]
    pub observer: Option<String>,
    /// The seed for the search
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many pairs of runs to try
    #[arg(long, value_name = "N")]
    pub trials: Option<usize>,
    #[command(flatten)]
    pub format: FormatFlags,
}

#[derive(Args)]
#[command(group = ArgGroup::new("proving").arg("paths"))]
pub struct Prove {
    #[command(flatten)]
    pub files: Files,
    /// The label of who is watching [default: every label that matters]
    #[arg(long, value_name = "LABEL")]
    pub observer: Option<String>,
    #[command(flatten)]
    pub proof: ProofFlags,
    #[command(flatten)]
    pub format: FormatFlags,
}

#[derive(Args)]
pub struct Repl {
    /// A program or a library to load first
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// The calculus [default: that of FILE, or else fg]
    #[arg(long, value_parser = values::calculus(), ignore_case = true)]
    pub calculus: Option<Calculus>,
}

#[derive(Args)]
pub struct Audit {
    #[command(flatten)]
    pub file: File,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Derive {
    #[command(flatten)]
    pub file: File,
    /// A tree of text, or a LaTeX document
    #[arg(long, default_value = "text", ignore_case = true)]
    pub format: DeriveFormat,
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DeriveFormat {
    Text,
    Latex,
}

#[derive(Args)]
pub struct Report {
    #[command(flatten)]
    pub file: File,
    /// The page to write, or `-` for standard output
    #[arg(short, long, value_name = "PAGE.html", value_hint = ValueHint::FilePath)]
    pub output: PathBuf,
}

#[derive(Args)]
pub struct Gen {
    /// The calculus of the program
    #[arg(long, value_parser = values::calculus(), ignore_case = true)]
    pub calculus: Calculus,
    /// The same seed gives the same program
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Roughly how many terms it has
    #[arg(long, value_name = "N")]
    pub size: Option<usize>,
    /// Also use declared data, arrays, `assert`, the primitives on strings and mutual recursion
    #[arg(long)]
    pub language: bool,
    /// Write it as a user would, for `check` to infer: definitions, patterns, polymorphism and built-in names
    #[arg(long, conflicts_with = "language")]
    pub surface: bool,
    /// As --surface, with named outputs, releases and exceptions; `check` may reject it for a flow
    #[arg(long, conflicts_with_all = ["language", "surface"])]
    pub effects: bool,
}

#[derive(Args)]
pub struct Fmt {
    #[command(flatten)]
    pub files: Files,
    /// Change nothing: name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    pub check: bool,
}
