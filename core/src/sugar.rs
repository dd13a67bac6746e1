//! The sugar that both the parser and the library's term builder offer.

use crate::store::{Label, Store, Symbol, Type};
use crate::term::{Binder, BinderInfo, Expr, IfForm, Node, Terms};
use crate::{Calculus, Span};

impl Terms {
    /// A binder that the user did not write.
    pub fn generated(&mut self, name: Symbol, span: Span) -> Binder {
        self.add_binder(BinderInfo { name, span, generated: true })
    }

    /// `value; body`.
    pub fn sequence(&mut self, calculus: Calculus, value: Expr, body: Expr) -> Node {
        let binder = self.generated(Symbol::WILDCARD, self.span(value));
        if calculus.is_monadic() { Node::Bind { binder, value, body } } else { Node::Let { binder, value, body } }
    }

    /// `while c do b done` is `let rec loop = fun _ -> if c then (b; loop ()) else () in loop (); ()`.
    pub fn while_do(&mut self, store: &mut Store, condition: Expr, step: Expr, span: Span) -> Node {
        let (binder, param) = (self.generated(store.symbol("loop"), span), self.generated(Symbol::WILDCARD, span));
        let [again, start] = [(); 2].map(|()| {
            let [function, unit] = [Node::Var(binder), Node::Unit].map(|node| self.add(node, span));
            self.add(Node::App(function, unit), span)
        });
        let [otherwise, result] = [(); 2].map(|()| self.add(Node::Unit, span));
        let [then, body] = [(step, again), (start, result)].map(|(first, second)| {
            let node = self.sequence(Calculus::Fg, first, second);
            self.add(node, span)
        });
        let test = self.add(Node::If { form: IfForm::While, condition, then, otherwise }, span);
        let value = self.add(Node::Lam { param, ty: Type::HOLE, latent: Label::HOLE, body: test }, span);
        Node::LetRec { binder, ty: Type::HOLE, value, body }
    }
}
