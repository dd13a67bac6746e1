//! The sugar and the checks that the parser and the library's term builder share.

mod checks;
mod exceptions;
mod matches;
mod regularity;
mod runs;
mod traces;

use flowgrain_kernel::store::{Label, Store, Symbol, Type};
use flowgrain_kernel::term::{Expr, IfForm, Node, Terms};
use flowgrain_kernel::{Calculus, Span};

pub(crate) use self::checks::NOWHERE;
pub use self::checks::{Checks, Tables};
pub use self::exceptions::{Exceptions, exception_type};
pub use self::matches::match_with;
pub use self::regularity::irregular_fields;
pub use self::runs::{ending_at_bot, plainly_ends_at_bot};
pub use self::traces::{Events, Traces, Tracing};

/// `value; body`.
pub fn sequence(terms: &mut Terms, calculus: Calculus, value: Expr, body: Expr) -> Node {
    let binder = terms.generated(Symbol::WILDCARD, terms.span(value));
    if calculus.is_monadic() { Node::Bind { binder, value, body } } else { Node::Let { binder, value, body } }
}

/// `while c do b done` is `let rec loop = fun _ -> if c then (b; loop ()) else () in loop (); ()`.
pub fn while_do(terms: &mut Terms, store: &mut Store, condition: Expr, step: Expr, span: Span) -> Node {
    let (binder, param) = (terms.generated(store.symbol("loop"), span), terms.generated(Symbol::WILDCARD, span));
    let [again, start] = [(); 2].map(|()| {
        let [function, unit] = [Node::Var(binder), Node::Unit].map(|node| terms.add(node, span));
        terms.add(Node::App(function, unit), span)
    });
    let [otherwise, result] = [(); 2].map(|()| terms.add(Node::Unit, span));
    let [then, body] = [(step, again), (start, result)].map(|(first, second)| {
        let node = sequence(terms, Calculus::Fg, first, second);
        terms.add(node, span)
    });
    let test = terms.add(Node::If { form: IfForm::While, condition, then, otherwise }, span);
    let value = terms.add(Node::Lam { param, ty: Type::HOLE, latent: Label::HOLE, body: test }, span);
    terms.let_rec(binder, Type::HOLE, value, body)
}
