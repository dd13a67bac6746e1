//! Running one call of a library's export, as a program of its own. The machine looks at no annotation.

use flowgrain_kernel::Derivation;
use flowgrain_kernel::program::{Export, Program};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive};
use flowgrain_prove::Place;
use flowgrain_runtime::{Executable, Value};

use super::{Failure, checks};
use crate::{Limits, Span};

/// How and where the call stops, if it does. An array is given as a list, a cell as what it holds, and a
/// function as what it always gives.
pub(super) fn call(
    derivation: &Derivation,
    export: Export,
    arguments: &[Value],
    limits: &Limits,
) -> Option<(Failure, Place)> {
    let library = derivation.program();
    let mut caller = Caller { program: Program { exports: None, ..library.clone() }, made: Vec::new() };
    let (mut call, mut ty) = (caller.add(Node::Var(export.binder)), derivation.type_of_binder(export.binder));
    let (mut names, mut left, mut inputs) =
        (parameters(library, export.binder).into_iter(), arguments.iter(), Vec::new());
    loop {
        let node = library.store.ty(library.store.as_labeled(ty).map_or(ty, |labeled| labeled.1));
        (call, ty) = if let TypeNode::Fun { param, result, .. } = node {
            let value = left.next()?;
            inputs.push((
                names.next().flatten().unwrap_or_else(|| format!("#{}", inputs.len() + 1)),
                literal(library, value, param),
            ));
            let argument = caller.term(value, param)?;
            (caller.add(Node::App(call, argument)), result)
        } else if let TypeNode::Forall { body, .. } = node {
            (caller.add(Node::LabelApp(call, Label::BOT)), body)
        } else if let TypeNode::Constrained { body, .. } = node {
            (caller.add(Node::ConstraintApp(call)), body)
        } else {
            break;
        };
    }
    let code = Executable::compile(&caller.around(call, ty));
    let (error, place) = checks::stop(&code, &[], limits)?;
    Some((
        Failure {
            export: Some(library.store.text(export.name).to_owned()),
            command: None,
            inputs,
            stop: error.diagnostic(),
        },
        place,
    ))
}

fn literal(library: &Program, value: &Value, ty: Type) -> String {
    let node = library.store.ty(ty);
    if let TypeNode::Fun { result, .. } = node {
        format!("fun _ -> {}", literal(library, value, result))
    } else if let TypeNode::Labeled(_, inner)
    | TypeNode::Forall { body: inner, .. }
    | TypeNode::Constrained { body: inner, .. } = node
    {
        literal(library, value, inner)
    } else {
        value.literal().to_string()
    }
}

/// The names of the parameters in an export's definition.
fn parameters(library: &Program, export: Binder) -> Vec<Option<String>> {
    let terms = &library.terms;
    let definition = terms.descendants(library.body).find_map(|expr| {
        if let Node::LetRec { group, .. } = terms[expr] {
            return terms.group(group).iter().find(|function| function.binder == export).map(|function| function.value);
        }
        let Node::Let { binder, value, .. } = terms[expr] else { return None };
        (binder == export).then_some(value)
    });
    let inside = |&expr: &Expr| {
        let (Node::Lam { body, .. } | Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. }) = terms[expr]
        else {
            return None;
        };
        Some(body)
    };
    let name = |expr: Expr| {
        let Node::Lam { param, .. } = terms[expr] else { return None };
        let info = terms.binder(param);
        Some((!info.generated && info.name != Symbol::WILDCARD).then(|| library.name(param).to_owned()))
    };
    std::iter::successors(definition, inside).filter_map(name).collect()
}

struct Caller {
    program: Program,
    /// The effects that make the arguments' cells and arrays, in order.
    made: Vec<(Binder, Expr)>,
}

impl Caller {
    fn add(&mut self, node: Node) -> Expr {
        self.program.terms.add(node, Span::default())
    }

    fn effect(&mut self, node: Node) -> Binder {
        let (value, name) = (self.add(node), self.program.store.symbol("argument"));
        let binder = self.program.terms.generated(name, Span::default());
        self.made.push((binder, value));
        binder
    }

    fn primitive(&mut self, op: Primitive, operands: &[Expr]) -> Binder {
        let operands = self.program.terms.add_items(operands);
        self.effect(Node::Primitive { op, cell: Type::UNIT, operands })
    }

    fn term(&mut self, value: &Value, ty: Type) -> Option<Expr> {
        let part = |this: &mut Self, value, ty| deep(|| this.term(value, ty));
        let node = match (self.program.store.ty(ty), value) {
            (TypeNode::Labeled(label, inner), _) if self.program.calculus.is_monadic() => {
                Node::Lb(label, part(self, value, inner)?)
            }
            (TypeNode::Labeled(_, inner), _) => return part(self, value, inner),
            (TypeNode::Fun { param: ty, latent, result }, _) => {
                let param = self.program.terms.generated(Symbol::WILDCARD, Span::default());
                Node::Lam { param, ty, latent, body: part(self, value, result)? }
            }
            (TypeNode::Ref(cell), _) => {
                let value = part(self, value, cell)?;
                Node::Var(self.effect(Node::New { cell, value }))
            }
            (TypeNode::Array(_), Value::List(items)) if items.is_empty() => {
                Node::Var(self.primitive(Primitive::ArrayEmpty, &[]))
            }
            (TypeNode::Array(cell), Value::List(items)) => {
                let operands = [self.add(Node::Int(items.len() as i64)), part(self, &items[0], cell)?];
                let array = self.primitive(Primitive::ArrayMake, &operands);
                for (index, item) in (0..).zip(items.iter()).skip(1) {
                    let operands = [self.add(Node::Var(array)), self.add(Node::Int(index)), part(self, item, cell)?];
                    self.primitive(Primitive::ArraySet, &operands);
                }
                Node::Var(array)
            }
            (TypeNode::List(element), Value::List(items)) if items.is_empty() => Node::Nil(element),
            (TypeNode::List(element), Value::List(items)) => {
                let items: Vec<Expr> = items.iter().map(|item| part(self, item, element)).collect::<Option<_>>()?;
                Node::List(self.program.terms.add_items(&items))
            }
            (TypeNode::Pair(a, b), Value::Pair(pair)) => Node::Pair(part(self, &pair.0, a)?, part(self, &pair.1, b)?),
            (TypeNode::Sum(a, b), Value::Inject(side, inner)) => {
                Node::Inject { side: *side, other: side.pick(b, a), value: part(self, inner, side.pick(a, b))? }
            }
            (TypeNode::Data(data, arguments), Value::Data(tag, values)) => {
                let (table, calculus, mut fields) =
                    (self.program.store.data().clone(), self.program.calculus, Vec::new());
                for (value, field) in values.iter().zip(&table.variant(tag.constructor())?.fields) {
                    let ty = self.program.store.instance(calculus, field.ty, data, arguments);
                    fields.push(part(self, value, ty)?);
                }
                Node::Construct { constructor: tag.constructor(), ty, fields: self.program.terms.add_items(&fields) }
            }
            (_, Value::Unit) => Node::Unit,
            (_, &Value::Int(n)) => Node::Int(n),
            (_, &Value::Bool(b)) => Node::Bool(b),
            (_, Value::Str(text)) => Node::Str(self.program.store.symbol(text)),
            (_, _) => return None,
        };
        Some(self.add(node))
    }

    /// The library's definitions around the making of the arguments and `call`, which has the type `ty`.
    fn around(mut self, call: Expr, ty: Type) -> Program {
        let is_monadic = self.program.calculus.is_monadic();
        let is_pure = is_monadic && !matches!(self.program.store.ty(ty), TypeNode::Monad { .. });
        let mut body = if is_pure { self.add(Node::Ret(call)) } else { call };
        while let Some((binder, value)) = self.made.pop() {
            body = self.add(if is_monadic {
                Node::Bind { binder, value, body }
            } else {
                Node::Let { binder, value, body }
            });
        }
        let (terms, mut last) = (&mut self.program.terms, self.program.body);
        while let Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. } | Node::At(_, body) =
            terms[last]
        {
            last = body;
        }
        terms.set(last, terms[body]);
        self.program
    }
}
