//! The invariants that were found, in the user's names.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Event, Expr};

use super::{Claim, Cone, Inference, Invariant, Pairs};
use crate::system::ProcedureId;
use crate::term::Term;

/// The most invariants of one claim that are shown for one procedure.
const MOST_SHOWN: usize = 12;

impl Inference<'_> {
    /// Leaves out what follows from the rest, and what has no name.
    pub(crate) fn invariants(&mut self, program: &Program, cone: &Cone, pairs: Option<&Pairs>) -> Vec<Invariant> {
        let mut found = Vec::new();
        for id in self.system.recursions().filter(|&id| cone.has(id)) {
            let (procedure, contract) = (self.system.procedure(id).clone(), self.contracts[id.index()].clone());
            let mut around: Vec<Term> = self.system.entry(id).map(|entry| entry.guard).into_iter().collect();
            around.extend(self.system.nest(id)[1..].iter().flat_map(|outer| &self.contracts[outer.index()].requires));
            let mut claims = vec![(Claim::HoldsBefore, self.essential(program, id, &around, &contract.requires))];
            around.extend(&contract.requires);
            claims.push((Claim::HoldsAfter, self.essential(program, id, &around, &contract.ensures)));
            if let Some(agreement) =
                pairs.filter(|pairs| pairs.agrees_in(&self.system, id)).map(|pairs| &pairs.agreements[id.index()])
            {
                let parameters = procedure.parameters.iter().zip(&agreement.parameters);
                let (shared, apart): (Vec<_>, Vec<_>) = parameters.partition(|parameter| *parameter.1);
                let says_more = |&feature: &Term| {
                    self.system.terms.subterms([feature]).iter().any(|part| apart.iter().any(|p| p.0 == part))
                };
                let features = agreement.before.iter().copied().filter(says_more);
                claims.push((
                    Claim::SameInBothRuns,
                    shared.iter().map(|parameter| *parameter.0).chain(features).collect(),
                ));
            }
            let span = procedure.span;
            for (claim, terms) in claims {
                let texts = terms.into_iter().filter_map(|term| self.text(program, id, term)).take(MOST_SHOWN);
                found.extend(texts.map(|text| Invariant { span, claim, text }));
            }
        }
        found
    }

    fn essential(&mut self, program: &Program, id: ProcedureId, around: &[Term], facts: &[Term]) -> Vec<Term> {
        let mut kept: Vec<Term> =
            facts.iter().copied().filter(|&fact| self.text(program, id, fact).is_some()).collect();
        let most = self.work_per_guess() / 16;
        for position in (0..kept.len()).rev() {
            let fact = kept.remove(position);
            if !self.decider.proves(&mut self.system.terms, &[around, &kept].concat(), fact, most) {
                kept.insert(position, fact);
            }
        }
        kept
    }

    fn text(&self, program: &Program, id: ProcedureId, term: Term) -> Option<String> {
        let (system, results) = (&self.system, self.system.formal_results(id));
        let (parameters, cells) = (&system.procedure(id).parameters, system.procedure(id).cells);
        let name = |term: Term| match results.iter().rev().position(|&result| result == term) {
            _ if term == Term::EVERY => Some("_i".to_owned()),
            Some(back) if back < cells => {
                system.names.get(&parameters[parameters.len() - 1 - back]).map(|name| format!("final({name})"))
            }
            Some(_) => (results.len() == cells + 1).then(|| "result".to_owned()),
            None => system.names.get(&term).and_then(|name| match name {
                _ if parameters.contains(&term) => Some(name.clone()),
                _ if parameters.iter().any(|own| system.names.get(own) == Some(name)) => {
                    Some(format!("earlier({name})"))
                }
                // It had this name in a turn that was unrolled, and the name now stands for another value.
                _ if binds(program, system.procedure(id).code, name) => None,
                _ => Some(name.clone()),
            }),
        };
        let text = system.terms.show(term, &program.store, &name)?;
        Some(if system.terms.traits(term).has_every { format!("for every _i, {text}") } else { text })
    }
}

fn binds(program: &Program, code: Expr, name: &str) -> bool {
    program.terms.events(code).any(|event| matches!(event, Event::Bind(binder) if program.name(binder) == name))
}
