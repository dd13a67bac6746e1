//! A flag for each of the library's limits.

use clap::Args;
use flowgrain::Limits;

use super::values;

#[derive(Args)]
#[command(next_help_heading = "Limits (past one, the exit code is 3)")]
pub struct LimitFlags {
    /// The most steps in one run, or 0 for no limit
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().fuel())]
    fuel: u64,
    /// The most memory for one run; K, M or G may follow
    #[arg(long, global = true, value_name = "BYTES", value_parser = values::bytes)]
    #[arg(default_value_t = Limits::default().memory())]
    max_memory: usize,
    /// The longest program to read or print; K, M or G may follow
    #[arg(long, global = true, value_name = "BYTES", value_parser = values::bytes)]
    #[arg(default_value_t = Limits::default().bytes())]
    max_bytes: usize,
    /// The deepest nesting
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().nesting())]
    max_nesting: usize,
    /// The most terms, or types, in a program
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().nodes())]
    max_nodes: usize,
    /// The most steps of search over label constraints
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().solver_budget())]
    solver_budget: u64,
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        Limits::default()
            .with_fuel(self.fuel)
            .with_memory(self.max_memory)
            .with_bytes(self.max_bytes)
            .with_nesting(self.max_nesting)
            .with_nodes(self.max_nodes)
            .with_solver_budget(self.solver_budget)
    }
}
