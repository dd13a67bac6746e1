//! `explain` and `completions`.

use clap::CommandFactory;
use clap_complete::Shell;
use flowgrain::Code;

use super::Invocation;
use crate::args::Cli;
use crate::outcome::Outcome;

impl Invocation {
    pub fn explain(&self, page: Option<&str>) {
        let class = |code: &Code| if code.is_warning() { "warning" } else { code.kind().as_str() };
        let entry = |code: &Code| format!("{code}  {:7}  {}\n", class(code), code.summary());
        let text = page.map_or_else(|| Code::ALL.iter().map(entry).collect(), without_fences);
        self.console.show(&Outcome::printing(text));
    }

    pub fn completions(&self, shell: Shell) {
        let mut script = Vec::new();
        clap_complete::generate(shell, &mut Cli::command(), "flowgrain", &mut script);
        self.console.show(&Outcome::printing(script));
    }
}

/// A page in Markdown, with each block of code indented and not fenced.
fn without_fences(page: &str) -> String {
    let (mut text, mut is_code) = (String::new(), false);
    for line in page.lines() {
        if line.starts_with("```") {
            is_code = !is_code;
        } else {
            text.extend([if is_code && !line.is_empty() { "    " } else { "" }, line, "\n"]);
        }
    }
    text
}
