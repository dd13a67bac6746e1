//! From literals to values. A literal has no `Lb`: its type says where those go.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Store, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Terms};

use super::{Instance, Tags, Value};

impl Value {
    /// The value that `literal` stands for at the type `ty`, if it fits.
    pub fn from_literal(store: &Store, terms: &Terms, calculus: Calculus, literal: Expr, ty: Type) -> Option<Self> {
        Reader { store, terms, calculus, tags: Tags::of(store) }.value(literal, &Instance::new(ty))
    }

    /// This value at a labelled type. Only CG and SLIO* have a constructor for that.
    pub(super) fn labeled_in(self, calculus: Calculus) -> Self {
        if calculus.is_monadic() { Self::lb(self) } else { self }
    }
}

struct Reader<'p> {
    store: &'p Store,
    terms: &'p Terms,
    calculus: Calculus,
    tags: Tags,
}

impl Reader<'_> {
    fn value(&self, literal: Expr, ty: &Instance) -> Option<Value> {
        let Self { store, terms, .. } = *self;
        let part = |literal, part| deep(|| self.value(literal, &ty.part(store, part)));
        Some(match (terms[literal], store.ty(ty.ty())) {
            (_, TypeNode::Labeled(_, inner)) => part(literal, inner)?.labeled_in(self.calculus),
            (Node::Unit, TypeNode::Base(Base::Unit)) => Value::Unit,
            (Node::Int(n), TypeNode::Base(Base::Int)) => Value::Int(n),
            (Node::Bool(b), TypeNode::Base(Base::Bool)) => Value::Bool(b),
            (Node::Str(text), TypeNode::Base(Base::String)) => Value::Str(store.text(text).into()),
            (Node::Pair(a, b), TypeNode::Pair(first, second)) => Value::pair(part(a, first)?, part(b, second)?),
            (Node::Inject { side, value, .. }, TypeNode::Sum(left, right)) => {
                Value::inject(side, part(value, side.pick(left, right))?)
            }
            (Node::Nil(_), TypeNode::List(_)) => Value::list(Vec::new()),
            (Node::List(items), TypeNode::List(element)) => {
                Value::list(terms.items(items).iter().map(|&item| part(item, element)).collect::<Option<_>>()?)
            }
            (Node::Construct { constructor, fields, .. }, TypeNode::Data(..)) => {
                let types = ty.fields(store, constructor).filter(|types| types.len() == fields.len())?;
                let fields = terms.items(fields).iter().zip(&types).map(|(&field, ty)| deep(|| self.value(field, ty)));
                Value::data(self.tags.get(constructor)?, fields.collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }
}

/// The default value of each input, in the order declared.
pub fn default_inputs(program: &Program) -> Result<Vec<Value>, Diagnostic> {
    let Program { store, terms, calculus, inputs, .. } = program;
    let reader = Reader { store, terms, calculus: *calculus, tags: Tags::of(store) };
    let values = inputs.iter().map(|input| {
        reader.value(input.default, &Instance::new(input.ty)).ok_or_else(|| {
            let message = format!("the default of `{}` does not fit its type", program.name(input.binder));
            Diagnostic::new(Code::BadInput, terms.span(input.default), message)
        })
    });
    values.collect()
}
