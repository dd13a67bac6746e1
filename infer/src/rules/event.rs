//! Named outputs and releases. A call of either is typed like a write.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::effects::{Channel, Effects, Release, ReleaseKind};
use flowgrain_kernel::lattice::Factor;
use flowgrain_kernel::literal::is_data;
use flowgrain_kernel::store::{Base, Type};
use flowgrain_kernel::term::{Binders, Expr, Items};

use super::effect::Computation;
use super::state::{Ambient, Typing};
use crate::types::{Form, OpenType};
use crate::why::{Origin, Reason};

/// The declared types of the named outputs and releases, each at the index of its handle.
#[derive(Default)]
pub(super) struct Events {
    channels: Vec<OpenType>,
    releases: Vec<Declared>,
}

#[derive(Clone)]
struct Declared {
    parameters: Vec<OpenType>,
    result: OpenType,
    /// The result, with the factors that the release may lower raised to their tops.
    raised: OpenType,
}

impl Typing<'_, '_> {
    pub(super) fn declare_events(&mut self, effects: &Effects) {
        for (index, channel) in effects.channels.iter().enumerate() {
            let ty = self.declared_data(channel.ty, Origin::Channel(Channel::from_index(index)));
            self.events.channels.push(ty);
        }
        for (index, signature) in effects.releases.iter().enumerate() {
            let release = Release::from_index(index);
            let parameters = (0..).zip(&signature.parameters);
            let parameters = parameters.map(|(at, &(ty, _))| self.declared_data(ty, Origin::Parameter(release, at)));
            let parameters = parameters.collect();
            let result = self.declared_data(signature.result.ty, Origin::Result(release));
            let authority = self.solver.store.authority(signature.kind);
            let raised = self.solver.store.raised(signature.result.ty, authority);
            // The kernel has reported an `endorse` that can lower nothing.
            let is_void = signature.kind == ReleaseKind::Endorse
                && !self.solver.store.lattice().factors().any(Factor::is_integrity);
            let raised = if is_void { OpenType::ERROR } else { self.declared_data(raised, Origin::Raised(release)) };
            self.events.releases.push(Declared { parameters, result, raised });
        }
    }

    /// The kernel has reported a type that is not data, and it asks for nothing.
    fn declared_data(&mut self, ty: Type, origin: Origin) -> OpenType {
        if is_data(self.solver.store, ty) { self.declared(ty, origin) } else { OpenType::ERROR }
    }

    /// send: a write to a cell of the output's type.
    pub(super) fn send(&mut self, expr: Expr, channel: Channel, value: Expr, outside: Ambient) -> OpenType {
        let ambient = self.start(outside);
        let ty = self.events.channels.get(channel.index()).copied().unwrap_or(OpenType::ERROR);
        self.check(value, ty, Reason::Stored.at(expr), ambient.aside());
        self.write(expr, self.label_of_cell(ty), self.base(Base::Unit), [outside, ambient])
    }

    /// release: the body runs at the result's label, and has the result's type with the released factors raised.
    pub(super) fn release(&mut self, expr: Expr, release: Release, parameters: Binders, body: Expr) -> OpenType {
        let Some(declared) = self.events.releases.get(release.index()).cloned() else { return OpenType::ERROR };
        for (&binder, ty) in self.terms.binders(parameters).iter().zip(declared.parameters) {
            self.bind(binder, ty);
        }
        let label = self.solver.via(self.label_of_cell(declared.result), Reason::Entered.at(expr));
        let (expected, ambient) = match (self.calculus(), self.solver.form(declared.raised)) {
            (Calculus::Fg | Calculus::FgMinus, _) => (declared.raised, Ambient { pc: label, ..Ambient::OUTERMOST }),
            (calculus, Form::Labeled(to, value)) => {
                let at_once = Ambient { pc: label, entry: label, runs: true };
                let ambient = if calculus == Calculus::Slio { at_once } else { Ambient::OUTERMOST };
                (self.monad(Computation { from: label, to, value }), ambient)
            }
            _ => (OpenType::ERROR, Ambient::OUTERMOST),
        };
        self.check(body, expected, Reason::Released.at(expr), ambient);
        self.base(Base::Unit)
    }

    /// invoke: whoever sees the result may know that the call happened.
    pub(super) fn invoke(&mut self, expr: Expr, release: Release, arguments: Items, outside: Ambient) -> OpenType {
        let Some(declared) = self.events.releases.get(release.index()).cloned() else { return OpenType::ERROR };
        let ambient = self.start(outside);
        for (&argument, parameter) in self.terms.items(arguments).iter().zip(declared.parameters) {
            self.check(argument, parameter, Reason::Given.at(argument), ambient.aside());
        }
        let result = self.passed(declared.result, Reason::Obtained.at(expr));
        self.write(expr, self.label_of_cell(declared.result), result, [outside, ambient])
    }
}
