//! An entry as a program of its own.

use std::collections::BTreeSet;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::TypeNode;
use flowgrain_kernel::term::Node;
use flowgrain_syntax::session::Role;

use super::Accepted;
use super::chain::{Chain, relinked};
use super::trim::trim;
use crate::{Checked, Error};

impl Accepted {
    /// The entry's result under the definitions and declarations that it uses, which the kernel checks afresh. An entry without a
    /// result gives a library of its definitions.
    ///
    /// # Errors
    /// Only of kind [`Limit`](crate::Kind::Limit).
    pub fn alone(&self) -> Result<Checked, Error> {
        let (chain, derivation) = (Chain::of(&self.checked), self.checked.derivation());
        let own = self.bindings[self.earlier..].iter().filter(|binding| binding.role != Role::Input);
        let own: Vec<_> = own.map(|binding| binding.binder).collect();
        let mut pending: Vec<usize> = own.iter().filter_map(|&binder| chain.position(binder)).collect();
        let mut kept = BTreeSet::new();
        while let Some(link) = pending.pop() {
            if kept.insert(link) {
                pending.extend(chain.uses(link));
            }
        }

        let mut program: Program = chain.program.clone();
        let result = self.result().and_then(|result| Some((result.binder, chain.position(result.binder)?)));
        let (mut body, mut is_computation) = (program.terms.add(Node::Unit, program.body_span()), false);
        if let Some((binder, link)) = result {
            kept.remove(&link);
            body = chain.values(link).next().unwrap_or(body);
            is_computation = matches!(program.store.ty(derivation.type_of_binder(binder)), TypeNode::Monad { .. });
            program.exports = None;
        }
        program.exports.iter_mut().for_each(|exports| exports.retain(|export| own.contains(&export.binder)));
        if !is_computation
            && kept.iter().any(|&link| matches!(program.terms[chain.links[link].expr], Node::Bind { .. }))
        {
            body = program.terms.add(Node::Ret(body), program.terms.span(body));
        }
        program.body =
            kept.iter().rfold(body, |body, &link| relinked(&mut program.terms, chain.links[link].expr, body));
        trim(&mut program);
        crate::Program::new(program, self.checked.source().cloned(), self.checked.limits().clone()).check()
    }
}
