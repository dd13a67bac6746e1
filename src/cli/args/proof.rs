//! The flags that say what a proof may use.

use clap::{Args, ValueEnum};
use flowgrain::prove::Options;

use super::values;

#[derive(Args)]
pub struct ProofFlags {
    /// The most work for each question of a proof; K, M or G may follow [default: 60M]
    #[arg(long, value_name = "N", value_parser = values::work, requires = "proving")]
    budget: Option<u64>,
    /// Leave the formulas to this program, which must be on the PATH [default: the built-in solver]
    #[arg(long, ignore_case = true, requires = "proving")]
    pub solver: Option<SolverName>,
    /// How long that program may take over one formula
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "solver")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    pub solver_timeout: u32,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum SolverName {
    Z3,
    Cvc5,
}

impl ProofFlags {
    pub fn budget(&self) -> u64 {
        self.budget.unwrap_or(Options::DEFAULT_BUDGET)
    }
}

#[cfg(test)]
#[test]
fn the_help_has_the_default_budget() {
    assert_eq!(values::work("60M"), Ok(Options::DEFAULT_BUDGET));
}
