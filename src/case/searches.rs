//! What a header says of `leak` and of `prove`.

use super::{Case, Evidence, Findings, line_of};
use crate::prove::{self, Check};
use crate::{Analysis, leak};

impl Case<'_> {
    pub(super) fn test_search(&self, analysis: &Analysis, findings: &mut Findings) {
        let Some((line, leaks)) = self.header.leak else { return };
        let outcome = match leak::search(analysis, &leak::Options::default()) {
            Ok(outcome) => outcome,
            Err(error) => return findings.miss(line, "`leak` has no answer", Evidence::Error(error)),
        };
        if outcome.witness().is_some() != leaks {
            let message = if leaks { "`leak` finds no witness" } else { "`leak` finds a witness" };
            findings.miss(line, message, Evidence::Text(outcome.to_string()));
        }
        findings.search = Some(outcome);
    }

    pub(super) fn test_proof(&self, analysis: &Analysis, findings: &mut Findings) {
        let (flow, checks) = (self.header.flow, &self.header.checks);
        let Some(first) = flow.map(|said| said.0).or(checks.first().map(|said| said.0)) else { return };
        let outcome = match prove::prove(analysis, &prove::Options::default()) {
            Ok(outcome) => outcome,
            Err(error) => return findings.miss(first, "`prove` has no answer", Evidence::Error(error)),
        };
        let mut miss = |line, message| findings.miss(line, message, Evidence::Text(outcome.to_string()));
        if let Some((line, expected)) = flow.filter(|&(_, expected)| expected != outcome.flow().name()) {
            miss(line, format!("the flow is `{}`, not `{expected}`", outcome.flow().name()));
        }
        for &(line, (verdict, place)) in checks {
            let fits = |check: &Check| check.verdict().name() == verdict;
            let is_there = |check: &&Check| place.is_none() || place == line_of(analysis.source(), check.span());
            if (verdict, place) == ("proved", None) {
                if !outcome.checks().iter().all(fits) {
                    miss(line, "not every check is proved".to_owned());
                }
            } else if !outcome.checks().iter().filter(is_there).any(fits) {
                let place = place.map(|place| format!(" on line {place}")).unwrap_or_default();
                miss(line, format!("no check{place} has the verdict `{verdict}`"));
            }
        }
        findings.proof = Some(outcome);
    }
}
