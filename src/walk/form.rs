//! The constructs of the language, as a walk meets them.

use super::{Arm, Constraint, Label, NamedOutput, Release, Term, Variable, Variant};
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
    /// `output value`, a call of a named output.
    #[non_exhaustive]
    Send {
        /// Which.
        output: NamedOutput<'a>,
        /// What is sent.
        value: Term<'a>,
    },
    /// The definition of a release. It is the value of an outermost [`Form::Let`], whose variable has no uses.
    #[non_exhaustive]
    Release {
        /// Which.
        release: Release<'a>,
        /// A variable for each parameter.
        parameters: Vec<Variable<'a>>,
        /// What it computes.
        body: Term<'a>,
    },
    /// `release argument…`, a call of a release.
    #[non_exhaustive]
    Invoke {
        /// Which.
        release: Release<'a>,
        /// All its arguments.
        arguments: Vec<Term<'a>>,
    },
}
