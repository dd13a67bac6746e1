//! The flags of `test`.

use clap::{ArgGroup, Args};
use flowgrain::Calculus;

use super::{Files, values};

pub const AFTER: &str = "\
A header is made of comments before the program:
  // expect: accept        or `reject` and a kind, such as `reject flow`
  // type: int^H           the type that `check` gives
  // warns: 3              there is a warning on this line
  // out: screen: 7        one for each output of the run, in order
  // value: 42             its result, or `stops: 9` for the line that a stop blames
  // leak: yes             whether `leak` finds a witness
  // flow: proved          what `prove` says of the guarantee
  // checks: fails 9       and of the checks
  // witness: a=1 / a=2    two runs that show a leak
  // failing: a=5          a run that stops

Example:
  flowgrain test cases --snapshots";

#[derive(Args)]
#[command(group = ArgGroup::new("translating").args(["snapshots", "update"]).multiple(true))]
pub struct Test {
    #[command(flatten)]
    pub files: Files,
    /// Also hold the translations of each accepted program to the .snap files beside it
    #[arg(long)]
    pub snapshots: bool,
    /// Rewrite the snapshots that differ, if nothing else fails
    #[arg(long)]
    pub update: bool,
    /// The calculi of the snapshots, with commas between [default: each other one]
    #[arg(long, value_name = "CALCULUS", value_parser = values::calculus(), ignore_case = true, value_delimiter = ',')]
    #[arg(requires = "translating")]
    pub to: Vec<Calculus>,
    /// Take snapshots of the simplified translations
    #[arg(long, requires = "translating")]
    pub simplify: bool,
}
