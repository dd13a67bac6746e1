//! The refinements of inputs. Each is tested by a definition of its own, before any value is evaluated.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Span;
use flowgrain_kernel::contracts::{CheckKind, Tagged};
use flowgrain_kernel::program::Input;
use flowgrain_kernel::term::{Binder, Expr, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Contract, NOWHERE, Party, Site};
use crate::lower::definitions::Kind;
use crate::lower::{Lowered, Lowering};
use crate::sugar::Checks;
use crate::tree::{Phrase, Rule};
use crate::words::shortened;

const WHAT_IS_KNOWN: &str = "it may use only earlier inputs, and functions that need no top-level value";

impl<'l> Lowering<'l> {
    pub fn declare_input(&mut self, binder: Binder, contract: Contract, declaration: Phrase<'l>) {
        self.contracts.inputs.insert(self.terms.binder(binder).name, binder);
        self.contracts.assumed.push((contract, declaration));
    }

    /// Defines the test of each input that has a refinement, in its own type or in a field.
    pub fn assumptions(&mut self, inputs: &[Input]) -> Lowered<()> {
        if self.contracts.marks.is_empty() {
            return Ok(());
        }
        let positions: FxHashMap<Binder, usize> = inputs.iter().map(|input| input.binder).zip(0..).collect();
        let untested = std::mem::take(&mut self.contracts.assumed);
        for (position, (contract, declaration)) in (inputs.len() - untested.len()..).zip(untested) {
            let (input, default) = (inputs[position].binder, declaration.parts().seek(Rule::literal)?);
            let site = Site::new(CheckKind::Input(self.terms.binder(input).name), Party::Place(default.span()));
            let reach = self.reach(contract.refined, true)?;
            // The kernel reports an input that is not data.
            if !reach.anywhere || reach.in_function {
                continue;
            }
            let name = declaration.parts().required()?.text();
            self.needs.clear();
            let checks = self.checks(input, contract.refined, Site { is_foreign: true, ..site })?;
            let mut value = self.all_checks(&checks);
            if let Some((span, what)) = self.unknown_so_early(value, |used| positions.get(&used) >= Some(&position)) {
                let name = shortened(name);
                let message = format!("the refinement of the input `{name}` needs {what}");
                self.errors.push(Diagnostic::new(Code::ValueOrder, span, message).with_note(WHAT_IS_KNOWN));
                value = self.made(Node::Error);
                self.needs.clear();
            }
            let tag = self.effects.contracts.tag(Tagged::Assumption(position));
            let binder = self.terms.generated(self.store.symbol(&format!("assume_{name}")), tag);
            self.add_made_definition(Kind::Assumption, declaration.parts().required()?, binder, value);
        }
        Ok(())
    }

    /// Where `test` comes to need a top-level value or an input that `is_late`, and which.
    fn unknown_so_early(&self, test: Expr, is_late: impl Fn(Binder) -> bool) -> Option<(Span, String)> {
        let late_input = |root: Expr| {
            self.terms.descendants(root).find_map(|expr| {
                let (Node::Var(binder), span) = (self.terms[expr], self.terms.span(expr)) else { return None };
                let name = || shortened(self.store.text(self.terms.binder(binder).name));
                (is_late(binder) && span != NOWHERE).then(|| (span, format!("the input `{}`", name())))
            })
        };
        if let Some(found) = late_input(test) {
            return Some(found);
        }
        let mut seen = FxHashSet::default();
        for &(first, span) in &self.needs {
            let mut pending = vec![first];
            while let Some(needed) = pending.pop() {
                let own = &self.items.definitions[needed];
                if !seen.insert(needed) || self.items.modules[own.module].built_in.is_some() {
                    continue;
                }
                let what = match own.kind.has_parameters() {
                    true => own.value.and_then(late_input).map(|(_, what)| what),
                    false => Some(format!("the value `{}`", shortened(own.name.text()))),
                };
                if let Some(what) = what {
                    let through = shortened(self.items.definitions[first].name.text());
                    let is_direct = needed == first && !own.kind.has_parameters();
                    return Some((span, if is_direct { what } else { format!("{what}, through `{through}`") }));
                }
                pending.extend(own.needs.iter().map(|&(next, _)| next));
            }
        }
        None
    }
}
