//! From literals to values. A literal has no `Lb`: its type says where those go.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Store, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Terms};

use super::Value;

impl Value {
    /// The value that `literal` stands for at the type `ty`, if it fits.
    pub fn from_literal(store: &Store, terms: &Terms, calculus: Calculus, literal: Expr, ty: Type) -> Option<Self> {
        let part = |literal, ty| deep(|| Self::from_literal(store, terms, calculus, literal, ty));
        Some(match (terms[literal], store.ty(ty)) {
            (_, TypeNode::Labeled(_, inner)) => part(literal, inner)?.labeled_in(calculus),
            (Node::Unit, TypeNode::Base(Base::Unit)) => Self::Unit,
            (Node::Int(n), TypeNode::Base(Base::Int)) => Self::Int(n),
            (Node::Bool(b), TypeNode::Base(Base::Bool)) => Self::Bool(b),
            (Node::Str(text), TypeNode::Base(Base::String)) => Self::Str(store.text(text).into()),
            (Node::Pair(a, b), TypeNode::Pair(first, second)) => Self::pair(part(a, first)?, part(b, second)?),
            (Node::Inject { side, value, .. }, TypeNode::Sum(left, right)) => {
                Self::inject(side, part(value, side.pick(left, right))?)
            }
            (Node::Nil(_), TypeNode::List(_)) => Self::list(Vec::new()),
            (Node::List(items), TypeNode::List(element)) => {
                Self::list(terms.items(items).iter().map(|&item| part(item, element)).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    /// This value at a labelled type. Only CG and SLIO* have a constructor for that.
    pub(super) fn labeled_in(self, calculus: Calculus) -> Self {
        if calculus.is_monadic() { Self::lb(self) } else { self }
    }
}

/// The default value of each input, in the order declared.
pub fn default_inputs(program: &Program) -> Result<Vec<Value>, Diagnostic> {
    let Program { store, terms, calculus, inputs, .. } = program;
    let values = inputs.iter().map(|input| {
        Value::from_literal(store, terms, *calculus, input.default, input.ty).ok_or_else(|| {
            let message = format!("the default of `{}` does not fit its type", program.name(input.binder));
            Diagnostic::new(Code::BadInput, terms.span(input.default), message)
        })
    });
    values.collect()
}
