//! From the kernel's nodes to forms.

use flowgrain_kernel::term::{self, Node, Side, UnaryOp};

use super::{Arm, Constraint, Form, Label, NamedOutput, Release, Term, Variable, Variant};
use crate::{Operator, Primitive};

impl<'a> Form<'a> {
    pub(super) fn of(Term { typing, expr }: Term<'a>) -> Self {
        let term = |expr| Term::new(typing, expr);
        let var = |binder| Variable::new(typing, binder);
        let label = |label| Label::new(typing, label);
        let terms = &typing.program().terms;
        let all = |items| terms.items(items).iter().copied().map(term).collect();
        match terms[expr] {
            // A program with an error node, or with a form that the kernel has no rule for, is never walked.
            Node::Unit | Node::Error | Node::Surface(_) => Self::Unit,
            Node::Int(value) => Self::Int { value },
            Node::Bool(value) => Self::Bool { value },
            Node::Str(text) => Self::String { value: typing.store().text(text) },
            Node::Var(binder) => Self::Variable { variable: var(binder) },
            Node::Lam { param, latent, body, .. } => {
                Self::Function { parameter: var(param), latent: label(latent), body: term(body) }
            }
            Node::App(function, argument) => Self::Apply { function: term(function), argument: term(argument) },
            Node::LabelLam { variable, latent, body } => {
                Self::LabelFunction { variable: typing.store().text(variable), latent: label(latent), body: term(body) }
            }
            Node::LabelApp(function, argument) => Self::ApplyLabel { function: term(function), label: label(argument) },
            Node::ConstraintLam { constraints, latent, body } => {
                let constraints = Constraint::all(typing, constraints, label);
                Self::ConstraintFunction { constraints, latent: label(latent), body: term(body) }
            }
            Node::ConstraintApp(function) => Self::ApplyConstraint { function: term(function) },
            Node::Pair(first, second) => Self::Pair { first: term(first), second: term(second) },
            Node::Project(Side::Left, pair) => Self::First { pair: term(pair) },
            Node::Project(Side::Right, pair) => Self::Second { pair: term(pair) },
            Node::Inject { side: Side::Left, value, .. } => Self::Left { value: term(value) },
            Node::Inject { side: Side::Right, value, .. } => Self::Right { value: term(value) },
            Node::Case { subject, left, on_left, right, on_right } => Self::Case {
                subject: term(subject),
                left: var(left),
                on_left: term(on_left),
                right: var(right),
                on_right: term(on_right),
            },
            Node::Nil(_) => Self::List { elements: Vec::new() },
            Node::List(items) => Self::List { elements: all(items) },
            Node::Cons(head, tail) => Self::Cons { head: term(head), tail: term(tail) },
            Node::ListCase { subject, on_nil, head, tail, on_cons } => Self::ListCase {
                subject: term(subject),
                on_nil: term(on_nil),
                head: var(head),
                tail: var(tail),
                on_cons: term(on_cons),
            },
            Node::If { condition, then, otherwise, .. } => {
                Self::If { condition: term(condition), then: term(then), otherwise: term(otherwise) }
            }
            Node::Unary(UnaryOp::Negate, operand) => Self::Negate { operand: term(operand) },
            Node::Unary(UnaryOp::Not, operand) => Self::Not { operand: term(operand) },
            Node::Binary(operator, left, right) => {
                Self::Binary { operator: Operator::from_kernel(operator), left: term(left), right: term(right) }
            }
            Node::Let { binder, value, body } => {
                Self::Let { variable: var(binder), value: term(value), body: term(body) }
            }
            Node::LetRec { group, body } => match terms.group(group) {
                [only] => Self::LetRec { variable: var(only.binder), value: term(only.value), body: term(body) },
                group => {
                    let functions = group.iter().map(|each| (var(each.binder), term(each.value))).collect();
                    Self::LetRecGroup { functions, body: term(body) }
                }
            },
            Node::Construct { constructor, fields, .. } => {
                Self::Construct { variant: Variant::new(typing, constructor), fields: all(fields) }
            }
            Node::Match { subject, arms } => {
                let arm = |arm: &term::Arm| Arm {
                    variant: arm.constructor.map(|constructor| Variant::new(typing, constructor)),
                    fields: terms.binders(arm.fields).iter().copied().map(var).collect(),
                    body: term(arm.body),
                };
                Self::Match { subject: term(subject), arms: terms.arms(arms).iter().map(arm).collect() }
            }
            Node::Field { record, name, .. } => Self::Field { record: term(record), name: typing.store().text(name) },
            Node::Primitive { op, operands, .. } => {
                Self::Primitive { primitive: Primitive::from_kernel(op), operands: all(operands) }
            }
            Node::Ascribe(inner, _) => Self::Ascribe { term: term(inner) },
            Node::New { value, .. } => Self::New { value: term(value) },
            Node::Deref(cell) => Self::Read { cell: term(cell) },
            Node::Assign(cell, value) => Self::Assign { cell: term(cell), value: term(value) },
            Node::Lb(own, value) => Self::Labeled { label: label(own), value: term(value) },
            Node::Unlabel(value) => Self::Unlabel { value: term(value) },
            Node::ToLabeled(computation) => Self::ToLabeled { computation: term(computation) },
            Node::Ret(value) => Self::Return { value: term(value) },
            Node::Bind { binder, value, body } => {
                Self::Bind { variable: var(binder), computation: term(value), body: term(body) }
            }
            Node::At(start, computation) => Self::At { label: label(start), computation: term(computation) },
            Node::Send { channel, value } => Self::Send { output: NamedOutput { typing, channel }, value: term(value) },
            Node::Release { release, parameters, body } => Self::Release {
                release: Release { typing, release },
                parameters: terms.binders(parameters).iter().copied().map(var).collect(),
                body: term(body),
            },
            Node::Invoke { release, arguments, .. } => {
                Self::Invoke { release: Release { typing, release }, arguments: all(arguments) }
            }
        }
    }
}
