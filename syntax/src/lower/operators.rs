//! Groups a flat run of prefixes, applications and operators by precedence.
//!
//! This is Pratt's method with the pending calls on a stack of our own, so that a chain of any length is a loop.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{
    BinaryOp, Binder, Binders, Clause, Expr, Group, IfForm, MatchForm, Node, Pattern, Primitive, Surface, UnaryOp,
};
use flowgrain_kernel::{Calculus, Span};

use super::binders::Parameter;
use super::{Lowered, Lowering, Operand, fail, keyword_span};
use crate::tree::{Phrase, Phrases, Rule};
use crate::{Level, sugar};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Sequence,
    Else,
    Assign,
    Or,
    And,
    Cons,
    Binary(BinaryOp),
}

impl Operator {
    pub fn of(phrase: Phrase<'_>) -> Self {
        Self::Binary(match phrase.text() {
            ";" => return Self::Sequence,
            "else" => return Self::Else,
            ":=" => return Self::Assign,
            "||" => return Self::Or,
            "&&" => return Self::And,
            "::" => return Self::Cons,
            "+" => BinaryOp::Add,
            "-" => BinaryOp::Subtract,
            "/" => BinaryOp::Divide,
            "%" => BinaryOp::Remainder,
            "++" => BinaryOp::Concat,
            "==" => BinaryOp::Equal,
            "!=" => BinaryOp::NotEqual,
            "<" => BinaryOp::Less,
            "<=" | "⊑" => BinaryOp::LessEqual,
            ">" => BinaryOp::Greater,
            ">=" => BinaryOp::GreaterEqual,
            _ => BinaryOp::Multiply,
        })
    }

    pub fn level(self) -> Level {
        match self {
            Self::Sequence => Level::Body,
            Self::Else | Self::Assign => Level::Statement,
            Self::Or => Level::Or,
            Self::And => Level::And,
            Self::Cons => Level::Cons,
            Self::Binary(operator) => Level::of(operator),
        }
    }
}

/// A form that waits for the operand on its right, and the span of what it has so far.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub form: Form,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    Let(Binder, Expr),
    /// A `let` that checks a contract. It has no scope of its own to end, and has the span of its body.
    Check(Binder, Expr),
    LetRec(Group),
    /// The pattern of a `let`, a `bind` or a parameter, and what it takes apart.
    Match {
        subject: Expr,
        pattern: Pattern,
        binders: Binders,
        ends_scope: bool,
    },
    Bind(Binder, Expr),
    Function(Parameter, Label),
    Then(Expr),
    Else(Expr, Expr),
    At(Label),
    Infix(Operator, Expr),
    /// `array.(index) :=`.
    SetItem(Expr, Expr),
    Negate,
}

impl Form {
    fn level(self) -> Level {
        match self {
            Self::Let(..) | Self::LetRec(_) | Self::Match { .. } | Self::Bind(..) | Self::Function(..) => Level::Body,
            Self::Check(..) => Level::Body,
            Self::Then(_) | Self::Else(..) | Self::At(_) | Self::SetItem(..) => Level::Statement,
            Self::Infix(operator, _) => operator.level(),
            Self::Negate => Level::Negation,
        }
    }
}

impl<'l> Lowering<'l> {
    pub(super) fn expr(&mut self, expr: Phrase<'l>) -> Lowered<Operand> {
        deep(|| self.chain(expr.parts()))
    }

    pub(super) fn chain(&mut self, mut parts: Phrases<'l>) -> Lowered<Operand> {
        let base = self.pending.len();
        loop {
            let left = self.operand(&mut parts, base)?;
            self.check_size(left.span)?;
            let Some(written) = parts.next() else { return Ok(self.reduce(base, left, |_| true)) };
            let operator = Operator::of(written);
            if operator == Operator::Else {
                self.otherwise(base, left, written)?;
                continue;
            }
            let level = operator.level();
            let left =
                self.reduce(base, left, |top| top.level() > level || top.level() == level && level.groups_left());
            if level == Level::Comparison && self.pending[base..].last().is_some_and(|top| top.form.level() == level) {
                return fail(Code::Unexpected, written.span(), "comparisons do not chain: write `a < b && b < c`");
            }
            let item = (operator == Operator::Assign).then(|| self.item_to_set(left)).flatten();
            self.pending.push(Pending { form: item.unwrap_or(Form::Infix(operator, left.expr)), span: left.span });
        }
    }

    /// `a.(i) := v` writes to the array, and `(a.(i)) := v` to a cell in it.
    fn item_to_set(&mut self, target: Operand) -> Option<Form> {
        let Node::Primitive { op: Primitive::ArrayGet, operands, .. } = self.terms[target.expr] else { return None };
        let (&[array, index], true) = (self.terms.items(operands), self.terms.span(target.expr) == target.span) else {
            return None;
        };
        // No node may share its children with another, even one that the program does not reach.
        self.terms.set(target.expr, Node::Unit);
        Some(Form::SetItem(array, index))
    }

    /// `else` ends everything since the nearest `then` that has none.
    fn otherwise(&mut self, base: usize, left: Operand, written: Phrase<'l>) -> Lowered<()> {
        let then = self.reduce(base, left, |top| !matches!(top, Form::Then(_)));
        if let Some(Pending { form, .. }) = self.pending[base..].last_mut()
            && let Form::Then(condition) = *form
        {
            *form = Form::Else(condition, then.expr);
            return Ok(());
        }
        let message = "this `else` has no `if`: a `;` ends a branch, so put several steps in parentheses";
        fail(Code::Unexpected, written.span(), message)
    }

    /// Puts the prefixes on the stack, and returns the application that follows them.
    fn operand(&mut self, parts: &mut Phrases<'l>, base: usize) -> Lowered<Operand> {
        loop {
            let part = parts.required()?;
            match part.rule {
                Rule::let_in => self.let_in(part)?,
                Rule::let_tuple => self.let_tuple(part)?,
                Rule::let_pattern => self.let_pattern(part)?,
                Rule::bind_in => self.bind_in(part)?,
                Rule::function => self.function(part)?,
                Rule::if_then => {
                    let condition = self.expr(part.parts().required()?)?;
                    self.pending.push(Pending { form: Form::Then(condition.expr), span: part.span() });
                }
                Rule::at_label => {
                    let instead = "only a SLIO* computation has a label to start at";
                    self.only_if(self.calculus == Calculus::Slio, keyword_span(part), "`at`", instead)?;
                    let form = Form::At(self.label_atom(part.parts().required()?)?);
                    self.pending.push(Pending { form, span: part.span() });
                }
                Rule::negate => self.pending.push(Pending { form: Form::Negate, span: part.span() }),
                Rule::integer if parts.peek().is_none_or(|next| next.rule == Rule::operator) => {
                    let negated = |top: &mut Pending| matches!(top.form, Form::Negate);
                    let sign = if self.pending.len() > base { self.pending.pop_if(negated) } else { None };
                    return self.integer(part, sign.map(|sign| sign.span));
                }
                Rule::lattice => {
                    return fail(Code::Unexpected, keyword_span(part), "the lattice must come first, once");
                }
                Rule::definition | Rule::release => {
                    let message = "a file has a final expression or definitions, and not both: write `def main = …` for the result";
                    return fail(Code::Unexpected, keyword_span(part), message);
                }
                _ if part.is_item() => {
                    let message = "a declaration must come before the program's expression, and before any `let`";
                    return fail(Code::Unexpected, keyword_span(part), message);
                }
                _ => return self.application(part, parts),
            }
        }
    }

    /// Completes the forms on top of the stack for which `ends` holds. The first takes `right` as its last operand, and
    /// each later one takes the term that was just built.
    #[inline]
    pub(super) fn reduce(&mut self, base: usize, mut right: Operand, ends: impl Fn(Form) -> bool) -> Operand {
        while self.pending.len() > base
            && let Some(Pending { form, span }) = self.pending.pop_if(|top| ends(top.form))
        {
            let span = if let Form::Check(..) = form { right.span } else { span.to(right.span) };
            let node = self.complete(form, right.expr, span);
            right = self.add(node, span);
        }
        right
    }

    fn complete(&mut self, form: Form, right: Expr, span: Span) -> Node {
        if let Form::Let(..) | Form::Bind(..) = form {
            self.variables.unbind();
        }
        match form {
            Form::Let(binder, value) | Form::Check(binder, value) => Node::Let { binder, value, body: right },
            Form::LetRec(group) => {
                self.unbind_all(group.len());
                Node::LetRec { group, body: right }
            }
            Form::Match { subject, pattern, binders, ends_scope } => {
                self.unbind_all(if ends_scope { binders.len() } else { 0 });
                let clauses = self.terms.add_clauses(&[Clause { pattern, binders, guard: None, body: right }]);
                Node::Surface(Surface::Match { form: MatchForm::Binding, subject, clauses })
            }
            Form::SetItem(array, index) => Node::Primitive {
                op: Primitive::ArraySet,
                cell: Type::UNIT,
                operands: self.terms.add_items(&[array, index, right]),
            },
            Form::Bind(binder, value) => Node::Bind { binder, value, body: right },
            Form::Function(parameter, latent) => self.abstraction(parameter, latent, right),
            Form::Then(condition) => {
                let unit = self.terms.add(Node::Unit, span);
                let otherwise = if self.calculus.is_monadic() { self.terms.add(Node::Ret(unit), span) } else { unit };
                Node::If { form: IfForm::If, condition, then: right, otherwise }
            }
            Form::Else(condition, then) => Node::If { form: IfForm::If, condition, then, otherwise: right },
            Form::At(label) => Node::At(label, right),
            Form::Negate => Node::Unary(UnaryOp::Negate, right),
            Form::Infix(Operator::Sequence | Operator::Else, first) => {
                sugar::sequence(self.terms, self.calculus, first, right)
            }
            Form::Infix(Operator::Assign, cell) => Node::Assign(cell, right),
            Form::Infix(Operator::Cons, head) => Node::Cons(head, right),
            Form::Infix(Operator::Binary(operator), left) => Node::Binary(operator, left, right),
            Form::Infix(Operator::And, condition) => {
                let otherwise = self.terms.add(Node::Bool(false), span);
                Node::If { form: IfForm::And, condition, then: right, otherwise }
            }
            Form::Infix(Operator::Or, condition) => {
                let then = self.terms.add(Node::Bool(true), span);
                Node::If { form: IfForm::Or, condition, then, otherwise: right }
            }
        }
    }
}
