//! The inputs that a header names: those of a leak, and those of a stop.

use flowgrain_syntax::{Token, TokenClass, tokens};

use super::{Case, Evidence, Findings, line_of};
use crate::{Analysis, Inputs, Kind, leak};

/// `a=1 b=[1, 2]`. An `=` inside braces is a record's.
pub(super) fn assignments(text: &str) -> Option<Inputs> {
    let (all, mut depth, mut names): (Vec<Token>, _, _) = (tokens(text).collect(), 0, Vec::new());
    for (token, next) in all.iter().zip(all.iter().skip(1)) {
        depth += i32::from(token.text(text) == "{") - i32::from(token.text(text) == "}");
        if depth == 0 && token.class == TokenClass::Name && next.text(text) == "=" {
            names.push((*token, next.span.end() as usize));
        }
    }
    let ends = names.iter().skip(1).map(|(name, _)| name.span.start() as usize).chain([text.len()]);
    let pairs: Vec<_> =
        names.iter().zip(ends).map(|((name, start), end)| (name.text(text), text[*start..end].trim())).collect();
    let is_whole = names.first()?.0 == all[0] && pairs.iter().all(|(_, literal)| !literal.is_empty());
    is_whole.then(|| pairs.into_iter().collect())
}

/// `a=1 / a=2`.
pub(super) fn two_runs(text: &str) -> Option<[Inputs; 2]> {
    let slash = tokens(text).find(|token| token.text(text) == "/")?.span;
    Some([assignments(&text[..slash.start() as usize])?, assignments(&text[slash.end() as usize..])?])
}

impl Case<'_> {
    pub(super) fn test_inputs(&self, analysis: &Analysis, findings: &mut Findings) {
        for (line, runs) in &self.header.witness {
            match leak::shown_by(analysis, runs) {
                Ok(Some(_)) => {}
                Ok(None) => findings.miss(*line, "these two runs show no leak to any observer", Evidence::None),
                Err(error) => findings.miss(*line, "these inputs do not fit the program", Evidence::Error(error)),
            }
        }
        let failing = self.header.checks.iter().filter(|(_, (verdict, _))| *verdict == "fails");
        let blamed: Option<Vec<u32>> = failing.map(|(_, (_, line))| *line).collect();
        let is_blamed = |line: Option<u32>| {
            blamed.as_ref().is_none_or(|lines| lines.is_empty() || line.is_some_and(|line| lines.contains(&line)))
        };
        for (line, inputs) in &self.header.failing {
            match analysis.run_unchecked(inputs) {
                Ok(value) => {
                    findings.miss(*line, format!("this run does not stop: it gives `{value}`"), Evidence::None)
                }
                Err(error) if error.kind() != Kind::Stop => {
                    findings.miss(*line, "this run does not reach a stop", Evidence::Error(error));
                }
                Err(error) if !is_blamed(line_of(analysis.source(), error.diagnostics()[0].span())) => {
                    findings.miss(*line, "this run stops, but not where `checks:` says", Evidence::Error(error));
                }
                Err(_) => {}
            }
        }
    }
}
