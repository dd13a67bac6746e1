//! The constructs of the language, as a walk meets them.

use flowgrain_kernel::term::{self, Node, Side, UnaryOp};

use super::{Arm, Constraint, Label, Term, Variable, Variant};
use crate::{Operator, Primitive};

/// The outermost construct of a [`Term`]. An annotation that is not a field here is part of the term's type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Form<'a> {
    /// `()`.
    Unit,
    /// An integer.
    #[non_exhaustive]
    Int {
        /// The integer.
        value: i64,
    },
    /// `true` or `false`.
    #[non_exhaustive]
    Bool {
        /// Which.
        value: bool,
    },
    /// A string.
    #[non_exhaustive]
    String {
        /// Its text.
        value: &'a str,
    },
    /// A use of a variable.
    #[non_exhaustive]
    Variable {
        /// The variable.
        variable: Variable<'a>,
    },
    /// `fun (parameter : t) -[latent]-> body`.
    #[non_exhaustive]
    Function {
        /// The parameter, which knows its type.
        parameter: Variable<'a>,
        /// The bound on the body's effects. It is the top in CG and SLIO*.
        latent: Label<'a>,
        /// The body.
        body: Term<'a>,
    },
    /// `function argument`.
    #[non_exhaustive]
    Apply {
        /// What is called.
        function: Term<'a>,
        /// What it is given.
        argument: Term<'a>,
    },
    /// `fun 'variable -[latent]-> body`.
    #[non_exhaustive]
    LabelFunction {
        /// The label variable, without its quote. No enclosing term binds the same name.
        variable: &'a str,
        /// The bound on the body's effects. It is the top in CG and SLIO*.
        latent: Label<'a>,
        /// The body.
        body: Term<'a>,
    },
    /// `function @label`.
    #[non_exhaustive]
    ApplyLabel {
        /// The polymorphic term.
        function: Term<'a>,
        /// The label that it is given.
        label: Label<'a>,
    },
    /// `fun [constraints] -[latent]-> body`.
    #[non_exhaustive]
    ConstraintFunction {
        /// What the body may assume.
        constraints: Vec<Constraint<'a>>,
        /// The bound on the body's effects. It is the top in CG and SLIO*.
        latent: Label<'a>,
        /// The body.
        body: Term<'a>,
    },
    /// `function @*`.
    #[non_exhaustive]
    ApplyConstraint {
        /// The term whose constraints are met here.
        function: Term<'a>,
    },
    /// `(first, second)`.
    #[non_exhaustive]
    Pair {
        /// The first part.
        first: Term<'a>,
        /// The second part.
        second: Term<'a>,
    },
    /// `fst pair`.
    #[non_exhaustive]
    First {
        /// The pair.
        pair: Term<'a>,
    },
    /// `snd pair`.
    #[non_exhaustive]
    Second {
        /// The pair.
        pair: Term<'a>,
    },
    /// `inl value`.
    #[non_exhaustive]
    Left {
        /// What is injected.
        value: Term<'a>,
    },
    /// `inr value`.
    #[non_exhaustive]
    Right {
        /// What is injected.
        value: Term<'a>,
    },
    /// `case subject of inl left -> on_left | inr right -> on_right end`.
    #[non_exhaustive]
    Case {
        /// The sum.
        subject: Term<'a>,
        /// The variable of the first arm.
        left: Variable<'a>,
        /// The first arm.
        on_left: Term<'a>,
        /// The variable of the second arm.
        right: Variable<'a>,
        /// The second arm.
        on_right: Term<'a>,
    },
    /// `[a, b]`, or `nil` if there are no elements.
    #[non_exhaustive]
    List {
        /// The elements.
        elements: Vec<Term<'a>>,
    },
    /// `head :: tail`.
    #[non_exhaustive]
    Cons {
        /// The first element.
        head: Term<'a>,
        /// The rest.
        tail: Term<'a>,
    },
    /// `case subject of nil -> on_nil | head :: tail -> on_cons end`.
    #[non_exhaustive]
    ListCase {
        /// The list.
        subject: Term<'a>,
        /// The arm for an empty list.
        on_nil: Term<'a>,
        /// The variable for the first element.
        head: Variable<'a>,
        /// The variable for the rest.
        tail: Variable<'a>,
        /// The arm for any other list.
        on_cons: Term<'a>,
    },
    /// `if condition then then else otherwise`; also `&&`, `||` and the test of a loop.
    #[non_exhaustive]
    If {
        /// The test.
        condition: Term<'a>,
        /// The branch for `true`.
        then: Term<'a>,
        /// The branch for `false`.
        otherwise: Term<'a>,
    },
    /// `-operand`.
    #[non_exhaustive]
    Negate {
        /// An int.
        operand: Term<'a>,
    },
    /// `not operand`.
    #[non_exhaustive]
    Not {
        /// A bool.
        operand: Term<'a>,
    },
    /// `left operator right`.
    #[non_exhaustive]
    Binary {
        /// The operator.
        operator: Operator,
        /// The left operand.
        left: Term<'a>,
        /// The right operand.
        right: Term<'a>,
    },
    /// `let variable = value in body`; also `value; body` in FG and FG⁻.
    #[non_exhaustive]
    Let {
        /// What is bound.
        variable: Variable<'a>,
        /// What it is bound to.
        value: Term<'a>,
        /// The body.
        body: Term<'a>,
    },
    /// `let rec variable = value in body`.
    #[non_exhaustive]
    LetRec {
        /// What is bound, in `value` as well.
        variable: Variable<'a>,
        /// A function of any of the three kinds.
        value: Term<'a>,
        /// The body.
        body: Term<'a>,
    },
    /// `(term : t)`.
    #[non_exhaustive]
    Ascribe {
        /// The term whose type is raised.
        term: Term<'a>,
    },
    /// `new value`.
    #[non_exhaustive]
    New {
        /// What the cell starts with.
        value: Term<'a>,
    },
    /// `!cell`.
    #[non_exhaustive]
    Read {
        /// The reference.
        cell: Term<'a>,
    },
    /// `cell := value`.
    #[non_exhaustive]
    Assign {
        /// The reference.
        cell: Term<'a>,
        /// What is written.
        value: Term<'a>,
    },
    /// `Lb<label> value`.
    #[non_exhaustive]
    Labeled {
        /// The label.
        label: Label<'a>,
        /// What it protects.
        value: Term<'a>,
    },
    /// `unlabel value`.
    #[non_exhaustive]
    Unlabel {
        /// A labelled value.
        value: Term<'a>,
    },
    /// `toLabeled computation`.
    #[non_exhaustive]
    ToLabeled {
        /// The computation whose result gets a label.
        computation: Term<'a>,
    },
    /// `ret value`.
    #[non_exhaustive]
    Return {
        /// The result.
        value: Term<'a>,
    },
    /// `bind variable = computation in body`; also `computation; body` in CG and SLIO*.
    #[non_exhaustive]
    Bind {
        /// What the result is bound to.
        variable: Variable<'a>,
        /// What runs first.
        computation: Term<'a>,
        /// What runs next.
        body: Term<'a>,
    },
    /// `at label computation`.
    #[non_exhaustive]
    At {
        /// The label that the computation starts at.
        label: Label<'a>,
        /// The computation.
        computation: Term<'a>,
    },
    /// `let rec f = … and g = … in body`, with two or more functions.
    #[non_exhaustive]
    LetRecGroup {
        /// Each variable with its function. All are bound in each function.
        functions: Vec<(Variable<'a>, Term<'a>)>,
        /// The body.
        body: Term<'a>,
    },
    /// `Constructor field…`, or a record's `{ name = field, … }`.
    #[non_exhaustive]
    Construct {
        /// The constructor.
        variant: Variant<'a>,
        /// Every field, in the order declared.
        fields: Vec<Term<'a>>,
    },
    /// `match subject with arm | … end`, on the constructors of one type.
    #[non_exhaustive]
    Match {
        /// The value that is taken apart.
        subject: Term<'a>,
        /// At most one arm for each constructor.
        arms: Vec<Arm<'a>>,
    },
    /// `record.name`.
    #[non_exhaustive]
    Field {
        /// The record.
        record: Term<'a>,
        /// The field.
        name: &'a str,
    },
    /// An operation on strings or arrays, or `assert`.
    #[non_exhaustive]
    Primitive {
        /// Which.
        primitive: Primitive,
        /// All its operands.
        operands: Vec<Term<'a>>,
    },
}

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
            Node::Send { .. } | Node::Release { .. } | Node::Invoke { .. } => todo!("TODO(12)"),
        }
    }
}
