//! `explain` and `completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use flowgrain::Code;

use super::Invocation;
use crate::args::Cli;
use crate::outcome::Outcome;

impl Invocation {
    pub fn explain(&self, code: Option<Code>) {
        let entry = |code: &Code| format!("{code}  {:7}  {}\n", code.kind(), code.summary());
        let text = code.map_or_else(|| Code::ALL.iter().map(entry).collect(), flowgrain::explain);
        self.console.show(&Outcome::printing(text));
    }

    pub fn completions(&self, shell: Shell) {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "flowgrain", &mut script);
        self.console.show(&Outcome::printing(script));
    }
}
