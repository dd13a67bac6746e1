//! The rules of CG and SLIO* for named outputs and releases, which the paper does not have.

use flowgrain_kernel::effects::{Channel, Release};
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Binders, Expr, Items};
use flowgrain_kernel::{Checker, ReleaseBody, Site};

use super::{Effect, Monad, monad, write};

/// send: a write to a cell of the output's type.
pub(super) fn send<M: Monad>(checker: &mut Checker<'_>, site: Site, channel: Channel, value: Expr) -> Type {
    let ty = checker.channel(site, channel);
    checker.infer(value, site.context);
    let effect = write::<M>(checker, site, ty, value);
    monad(checker, effect, Type::UNIT)
}

/// release: for a result `Labeled ℓ τ` that raises to `Labeled ℓ' τ'`, the body is an `M ℓ ℓ' τ'`.
pub(super) fn release<M: Monad>(
    checker: &mut Checker<'_>,
    site: Site,
    release: Release,
    parameters: Binders,
    body: Expr,
) -> Type {
    let Some(ReleaseBody { parameters, label, raised }) = checker.release_body(site, release, parameters) else {
        return Type::ERROR;
    };
    checker.infer_with(&parameters, body, M::after(site, Effect { from: label, to: label }));
    let (to, value) = checker.store.as_labeled(raised).unwrap_or((Label::ERROR, Type::ERROR));
    let expected = monad(checker, Effect { from: label, to }, value);
    checker.require_type(site, body, expected);
    Type::UNIT
}

/// invoke: a computation that writes at the result's label.
pub(super) fn invoke<M: Monad>(
    checker: &mut Checker<'_>,
    site: Site,
    release: Release,
    binder: Binder,
    arguments: Items,
) -> Type {
    let result = checker.invocation(site, release, binder, arguments);
    let effect = M::write(checker, site, checker.store.outer_label(result));
    monad(checker, effect, result)
}
