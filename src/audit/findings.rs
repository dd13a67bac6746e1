//! Puts what the analyses find into the user's names.

use flowgrain_kernel::effects::{ReleaseSignature, Signature};
use flowgrain_kernel::program::Input;
use flowgrain_kernel::store::{Symbol, Type};

use super::definitions::Definitions;
use super::dependence::{self, Dependence, Fault, Sink};
use super::labels::{self, Lowering};
use super::{Audit, Call, Declaration, Flow, Release};
use crate::{Analysis, Code, Diagnostic, Limits, Span};

pub fn gather(analysis: &Analysis) -> Result<Audit, Diagnostic> {
    let (program, limits) = (analysis.core(), analysis.limits());
    let definitions = Definitions::of(program);
    let mut found = dependence::find(program, &definitions, limits).map_err(|fault| no_answer(fault, limits))?;
    if let Ok(checked) = analysis.verdict() {
        drop_what_labels_rule_out(analysis, checked.derivation().ty(), &mut found);
    }

    let names = Names(analysis);
    let input = |input: &Input| {
        let info = program.terms.binder(input.binder);
        names.declaration(Signature { name: info.name, name_span: info.span, ty: input.ty, span: input.span })
    };
    let releases = program.effects.releases.iter().enumerate();
    let mut audit = Audit {
        source: analysis.source().cloned(),
        is_accepted: analysis.verdict().is_ok(),
        inputs: program.inputs.iter().map(input).collect(),
        outputs: program.effects.channels.iter().map(|&output| names.declaration(output)).collect(),
        flows: Vec::new(),
        releases: releases.map(|(number, release)| names.release(release, &definitions, number)).collect(),
        warnings: analysis.warnings().to_vec(),
    };
    found.into_iter().for_each(|dependence| audit.add(dependence));
    audit.warnings.extend(warnings(analysis, &definitions)?);
    audit.warnings.sort_by_key(|warning| warning.span().start());
    Ok(audit)
}

/// The graph merges the calls of a function that is passed as an argument, where a `forall` in its type may keep them
/// apart. What the kernel has proved cannot flow without a release is therefore not listed.
fn drop_what_labels_rule_out(analysis: &Analysis, result: Type, found: &mut Vec<Dependence>) {
    let program = analysis.core();
    let store = &program.store;
    for to_one in found.chunk_by_mut(|a, b| a.sink == b.sink) {
        let observer = match to_one[0].sink {
            Sink::Output(output) => labels::greatest(store, program.effects.channels[output].ty),
            Sink::Result => labels::greatest(store, result),
            Sink::ReadBy(_) | Sink::CallOf(_) => continue,
        };
        for dependence in to_one {
            let label = labels::least(store, program.inputs[dependence.input].ty);
            dependence.is_direct &= store.lattice().leq(&label, &observer);
        }
    }
    found.retain(|dependence| dependence.is_direct || !dependence.through.is_empty());
}

impl Audit {
    fn add(&mut self, Dependence { sink, input, is_direct, through }: Dependence) {
        let from = self.inputs[input].name.clone();
        let to = match sink {
            Sink::Output(output) => Some(self.outputs[output].name.clone()),
            Sink::Result => None,
            Sink::ReadBy(release) => return self.releases[release].reads.push(from),
            Sink::CallOf(release) => return self.releases[release].decided_by.push(from),
        };
        let through = through.iter().map(|release| self.releases[release.index()].declaration.name.clone()).collect();
        self.flows.push(Flow { from, to, is_direct, through });
    }
}

struct Names<'a>(&'a Analysis);

impl Names<'_> {
    fn name(&self, name: Symbol) -> String {
        self.0.core().store.text(name).to_owned()
    }

    fn ty(&self, ty: Type, span: Span) -> String {
        self.0.vocabulary().ty_within(&self.0.core().store, ty, span, self.0.limits().bytes())
    }

    fn declaration(&self, Signature { name, name_span, ty, span }: Signature) -> Declaration {
        Declaration { name: self.name(name), ty: self.ty(ty, span), span: name_span }
    }

    fn release(&self, release: &ReleaseSignature, definitions: &Definitions, number: usize) -> Release {
        let mut declaration = self.declaration(release.result);
        let parameters: String = release.parameters.iter().map(|&(ty, span)| self.ty(ty, span) + " -> ").collect();
        declaration.ty.insert_str(0, &parameters);
        let calls = definitions.calls(number).iter().map(|call| Call {
            caller: call.caller.map_or_else(|| "main".to_owned(), |name| self.name(name)),
            span: call.span,
        });
        let (keyword, (reads, decided_by)) = (release.kind.keyword(), Default::default());
        Release { keyword, declaration, calls: calls.collect(), reads, decided_by }
    }
}

fn warnings(analysis: &Analysis, definitions: &Definitions) -> Result<Vec<Diagnostic>, Diagnostic> {
    let (program, limits, mut warnings) = (analysis.core(), analysis.limits(), Vec::new());
    let Some(typing) = analysis.typing().filter(|_| !program.effects.releases.is_empty()) else { return Ok(warnings) };
    let mut lowering = Lowering::new(typing, limits);
    for (number, release) in program.effects.releases.iter().enumerate() {
        let Signature { name, name_span, ty, .. } = release.result;
        let warning = |code, fault: &str, note: &str| {
            let message = format!("the release `{}` {fault}", program.store.text(name));
            Diagnostic::new(code, name_span, message).with_note(note)
        };
        if definitions.calls(number).is_empty() {
            let note = "no code that `main` can run calls it; remove it, and there is one release less to trust";
            warnings.push(warning(Code::UnusedRelease, "is never called", note));
        }
        let body = definitions.body(number).ok_or_else(|| no_answer(Fault::Malformed, limits))?;
        if lowering.is_needless(body, ty).map_err(|_| no_answer(Fault::TooManySteps, limits))? {
            let note = format!("its body has the declared type already; write `def` for `{}`", release.kind.keyword());
            warnings.push(warning(Code::NeedlessRelease, "lowers nothing", &note));
        }
    }
    Ok(warnings)
}

fn no_answer(fault: Fault, limits: &Limits) -> Diagnostic {
    let (code, message, note) = match fault {
        Fault::TooManyPoints => (
            Code::TooLarge,
            format!("the program's graph of dependence is too large for the limit of {} nodes", limits.nodes()),
            "`--max-nodes` raises the limit",
        ),
        Fault::TooManySteps => (
            Code::SolverBudget,
            format!("following the program's dependences takes more than {} steps", limits.solver_budget()),
            "`--solver-budget` raises the limit",
        ),
        Fault::Malformed => (
            Code::Internal,
            "the audit met shapes that do not fit".to_owned(),
            "this is a bug in flowgrain, and no verdict on the program; please report it",
        ),
    };
    Diagnostic::new(code, Span::default(), message).with_note(note)
}
