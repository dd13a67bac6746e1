//! An audit as the command prints it.

use std::fmt::{self, Write};

use super::{Audit, Declaration, Flow, Release};
use crate::{Span, printable};

/// A longer name does not push the whole column to the right.
const WIDEST_COLUMN: usize = 32;

impl fmt::Display for Audit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = String::new();
        out += match self.is_accepted {
            true => "accepted: each direct flow is one that the labels allow\n",
            false => "rejected for its flows: some of those below may be leaks\n",
        };
        if !self.inputs.is_empty() {
            out.push('\n');
        }
        self.inputs.iter().try_for_each(|input| heading(&mut out, "input", input))?;
        let mut flows = self.flows.as_slice();
        for output in self.outputs.iter().map(Some).chain([None]) {
            out.push('\n');
            match output {
                Some(output) => heading(&mut out, "output", output)?,
                None => out += "the result\n",
            }
            let count = flows.iter().take_while(|flow| flow.to() == output.map(Declaration::name)).count();
            reached_by(&mut out, flows.split_off(..count).unwrap_or_default())?;
        }
        self.releases.iter().try_for_each(|release| self.release(&mut out, release))?;
        out.lines().try_for_each(|line| writeln!(f, "{}", printable(line)))
    }
}

impl Audit {
    fn release(&self, out: &mut String, release: &Release) -> fmt::Result {
        out.push('\n');
        heading(out, release.keyword, &release.declaration)?;
        self.place(release.declaration.span).map_or(Ok(()), |place| writeln!(out, "  declared at  {place}"))?;
        if release.calls.is_empty() {
            writeln!(out, "  called by    nothing")?;
        }
        for (position, call) in release.calls.iter().enumerate() {
            let (title, place) = (if position == 0 { "called by" } else { "" }, self.place(call.span));
            writeln!(out, "  {title:13}{}{}", call.caller, place.map_or_else(String::new, |at| format!(", at {at}")))?;
        }
        writeln!(out, "  can read     {}", inputs(&release.reads))?;
        writeln!(out, "  decided by   {}", inputs(&release.decided_by))
    }

    fn place(&self, span: Span) -> Option<String> {
        let (file, span) = self.source.as_ref()?.locate(span)?;
        Some(format!("{}:{}", printable(file.name()), file.position(span.start())))
    }
}

impl Flow {
    /// How the input gets there, with `quote` on both sides of each release's name.
    pub(crate) fn ways(&self, quote: &str) -> String {
        let releases = self.through.iter().map(|name| format!("{quote}{name}{quote}")).collect::<Vec<_>>().join(", ");
        match (self.is_direct, self.through.is_empty()) {
            (true, true) => "directly".to_owned(),
            (true, false) => format!("directly, and through {releases}"),
            (false, _) => format!("only through {releases}"),
        }
    }
}

fn heading(out: &mut String, keyword: &str, Declaration { name, ty, .. }: &Declaration) -> fmt::Result {
    writeln!(out, "{keyword} {name} : {ty}")
}

fn reached_by(out: &mut String, flows: &[Flow]) -> fmt::Result {
    let Some(widest) = flows.iter().map(|flow| flow.from.chars().count()).max() else {
        return writeln!(out, "  no input reaches it");
    };
    let width = widest.min(WIDEST_COLUMN);
    flows.iter().try_for_each(|flow| writeln!(out, "  from {:width$}  {}", flow.from, flow.ways("")))
}

fn inputs(names: &[String]) -> String {
    if names.is_empty() { "no input".to_owned() } else { names.join(", ") }
}
