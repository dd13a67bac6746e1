//! Applications, and the simple expressions that they are made of.

use flowgrain_diagnostic::Code;
use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive, Side, UnaryOp};
use smallvec::SmallVec;

use super::contracts::Contract;
use super::{Lowered, Lowering, Operand, fail, keyword_span};
use crate::strings::unescaped;
use crate::tree::{Phrase, Phrases, Rule, out_of_step};
use crate::{advice, sugar};

enum Pattern {
    Inject(Side, Binder),
    Nil,
    Cons(Binder, Binder),
}

impl<'l> Lowering<'l> {
    /// Lowers `first` and what follows it, up to the next operator.
    pub(super) fn application(&mut self, first: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Operand> {
        let mut applied = match self.operation(first, rest)? {
            Some(operation) => operation,
            None if first.rule == Rule::head && first.keyword() == "raise" => self.raise(first, rest)?,
            None if first.rule == Rule::head => self.head(first, rest)?,
            None => self.simple(first, rest)?,
        };
        let mut has_infix_word = false;
        while let Some(part) = rest.peek().filter(|part| part.rule != Rule::operator) {
            rest.next();
            let (node, end) = match part.rule {
                Rule::access | Rule::index => (self.selection(applied.expr, part)?, part.span()),
                Rule::discharge => (Node::ConstraintApp(applied.expr), part.span()),
                Rule::instance => {
                    (Node::LabelApp(applied.expr, self.label_atom(part.parts().required()?)?), part.span())
                }
                _ => {
                    let argument = self.simple(part, rest)?;
                    has_infix_word |=
                        matches!(self.terms[argument.expr], Node::Error) && advice::is_infix_word(part.text());
                    (Node::App(applied.expr, argument.expr), argument.span)
                }
            };
            applied = self.add(node, applied.span.to(end));
        }
        // In `x mod 2` the unknown `mod` is the whole error. That `x` is no function would only mislead.
        Ok(if has_infix_word { self.add(Node::Error, applied.span) } else { applied })
    }

    fn head(&mut self, head: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Operand> {
        let keyword = head.keyword();
        let instead = match keyword {
            "ret" => Some("it has no monad: write the value by itself"),
            "unlabel" => Some("a labelled value is used as it is, and its label passes to the result"),
            "toLabeled" => Some("every result has its own label already: write the expression by itself"),
            "Lb" => Some("write `(e : int^H)` to raise the label of `e`"),
            _ => None,
        };
        if let Some(instead) = instead.filter(|_| !self.calculus.is_monadic()) {
            self.only_if(false, keyword_span(head), &format!("`{keyword}`"), instead)?;
        }
        let label = head.parts().eat(Rule::label).map_or(Ok(Label::BOT), |label| self.label(label))?;
        let ty = if keyword == "new" { self.cell_argument(head)? } else { self.type_argument(head)?.plain };
        let Operand { expr: value, span } = self.simple(rest.required()?, rest)?;
        let node = match keyword {
            "fst" => Node::Project(Side::Left, value),
            "snd" => Node::Project(Side::Right, value),
            "not" => Node::Unary(UnaryOp::Not, value),
            "inl" => Node::Inject { side: Side::Left, other: ty, value },
            "inr" => Node::Inject { side: Side::Right, other: ty, value },
            "new" => Node::New { cell: ty, value },
            "ret" => Node::Ret(value),
            "unlabel" => Node::Unlabel(value),
            "toLabeled" => Node::ToLabeled(value),
            _ => Node::Lb(label, value),
        };
        Ok(self.add(node, head.span().to(span)))
    }

    pub(super) fn type_argument(&mut self, holder: Phrase<'l>) -> Lowered<Contract> {
        holder.parts().only(Rule::ty).next().map_or(Ok(Contract::NONE), |ty| self.contract(ty))
    }

    /// The type that is written for what a new cell or array holds.
    pub(super) fn cell_argument(&mut self, holder: Phrase<'l>) -> Lowered<Type> {
        let contract = self.type_argument(holder)?;
        if !contract.is_plain() {
            self.refinement_in_cell(holder.parts().seek(Rule::ty)?.span());
        }
        Ok(contract.plain)
    }

    #[inline]
    pub(super) fn simple(&mut self, mut part: Phrase<'l>, rest: &mut Phrases<'l>) -> Lowered<Operand> {
        let mut reads: SmallVec<[Span; 2]> = SmallVec::new();
        while part.rule == Rule::dereference {
            reads.push(part.span());
            part = rest.required()?;
        }
        let mut atom = self.atom(part)?;
        while let Some(selector) = rest.peek().filter(|next| matches!(next.rule, Rule::access | Rule::index)) {
            rest.next();
            let node = self.selection(atom.expr, selector)?;
            atom = self.add(node, atom.span.to(selector.span()));
        }
        Ok(reads.iter().rev().fold(atom, |cell, read| self.add(Node::Deref(cell.expr), read.to(cell.span))))
    }

    /// `holder.name` or `holder.(index)`.
    fn selection(&mut self, holder: Expr, written: Phrase<'l>) -> Lowered<Node> {
        if written.rule == Rule::access {
            return self.access(holder, written);
        }
        let index = self.expr(written.parts().required()?)?.expr;
        Ok(Node::Primitive {
            op: Primitive::ArrayGet,
            cell: Type::UNIT,
            operands: self.terms.add_items(&[holder, index]),
        })
    }

    pub(super) fn atom(&mut self, atom: Phrase<'l>) -> Lowered<Operand> {
        if let Some(operation) = self.operation(atom, &mut atom.nothing())? {
            return Ok(operation);
        }
        let node = match atom.rule {
            Rule::name | Rule::path => self.variable(atom)?,
            Rule::record => return self.record(atom),
            Rule::match_with => self.match_with(atom)?,
            Rule::try_with => self.try_with(atom)?,
            Rule::integer => return self.integer(atom, None),
            Rule::group => return self.group(atom),
            Rule::string => Node::Str(self.store.symbol(&unescaped(atom)?)),
            Rule::boolean => Node::Bool(atom.text() == "true"),
            Rule::nil => Node::Nil(self.type_argument(atom)?.plain),
            Rule::list => self.list(atom)?,
            Rule::case => self.case(atom)?,
            Rule::while_do => self.while_do(atom)?,
            _ => return Err(out_of_step()),
        };
        Ok(self.add(node, atom.span()))
    }

    /// `sign` is the span of a minus before the digits.
    pub(super) fn integer(&mut self, digits: Phrase<'l>, sign: Option<Span>) -> Lowered<Operand> {
        let value = self.integer_value(digits, sign)?;
        Ok(self.add(Node::Int(value), sign.unwrap_or(digits.span()).to(digits.span())))
    }

    pub(super) fn integer_value(&self, digits: Phrase<'l>, sign: Option<Span>) -> Lowered<i64> {
        let span = sign.unwrap_or(digits.span()).to(digits.span());
        let value = digits.text().parse::<u64>().ok().and_then(|magnitude| match sign {
            Some(_) => 0_i64.checked_sub_unsigned(magnitude),
            None => i64::try_from(magnitude).ok(),
        });
        let Some(value) = value else {
            let message = format!("this integer does not fit in 64 bits: they run from {} to {}", i64::MIN, i64::MAX);
            return fail(Code::BadLiteral, span, message);
        };
        Ok(value)
    }

    /// `()`, parentheses, a tuple, or one of the last two with a type.
    fn group(&mut self, group: Phrase<'l>) -> Lowered<Operand> {
        let (span, mut components, mut annotation) = (group.span(), SmallVec::<[Operand; 2]>::new(), None);
        for part in group.parts() {
            match part.rule {
                Rule::expr => components.push(self.expr(part)?),
                Rule::ty => annotation = Some(self.contract(part)?),
                _ => {}
            }
        }
        let Some(mut whole) = components.pop() else { return Ok(self.add(Node::Unit, span)) };
        while let Some(first) = components.pop() {
            let outermost = components.is_empty() && annotation.is_none();
            whole =
                self.add(Node::Pair(first.expr, whole.expr), if outermost { span } else { first.span.to(whole.span) });
        }
        let expr = annotation.map_or(Ok(whole.expr), |contract| self.ascribed(whole.expr, contract, span))?;
        Ok(Operand { expr, span })
    }

    fn list(&mut self, list: Phrase<'l>) -> Lowered<Node> {
        let items = list.parts().only(Rule::expr).map(|item| Ok(self.expr(item)?.expr)).collect::<Lowered<Vec<_>>>()?;
        Ok(if items.is_empty() { Node::Nil(Type::HOLE) } else { Node::List(self.terms.add_items(&items)) })
    }

    fn case(&mut self, case: Phrase<'l>) -> Lowered<Node> {
        let mut parts = case.parts();
        let subject = self.expr(parts.required()?)?.expr;
        parts.eat(Rule::of).and_then(|_| parts.eat(Rule::bar));
        let first = self.arm(parts.required()?, parts.seek(Rule::expr)?)?;
        parts.eat(Rule::bar);
        let pattern = parts.required()?;
        let missing = match first.0 {
            Pattern::Inject(side, _) => side.pick("inr x", "inl x"),
            Pattern::Nil => "x :: rest",
            Pattern::Cons(..) => "[]",
        };
        match (first, self.arm(pattern, parts.seek(Rule::expr)?)?) {
            ((Pattern::Inject(Side::Left, left), on_left), (Pattern::Inject(Side::Right, right), on_right))
            | ((Pattern::Inject(Side::Right, right), on_right), (Pattern::Inject(Side::Left, left), on_left)) => {
                Ok(Node::Case { subject, left, on_left, right, on_right })
            }
            ((Pattern::Nil, on_nil), (Pattern::Cons(head, tail), on_cons))
            | ((Pattern::Cons(head, tail), on_cons), (Pattern::Nil, on_nil)) => {
                Ok(Node::ListCase { subject, on_nil, head, tail, on_cons })
            }
            _ => fail(Code::Unexpected, pattern.span(), format!("expected `{missing}` to go with the first arm")),
        }
    }

    fn arm(&mut self, pattern: Phrase<'l>, body: Phrase<'l>) -> Lowered<(Pattern, Expr)> {
        let binders: SmallVec<[Binder; 2]> = pattern.parts().only(Rule::binder).map(|name| self.bind(name)).collect();
        let body = self.expr(body)?.expr;
        binders.iter().for_each(|_| self.variables.unbind());
        let pattern = match *binders.as_slice() {
            [head, tail] => Pattern::Cons(head, tail),
            [value] => Pattern::Inject(if pattern.keyword() == "inl" { Side::Left } else { Side::Right }, value),
            _ => Pattern::Nil,
        };
        Ok((pattern, body))
    }

    fn while_do(&mut self, written: Phrase<'l>) -> Lowered<Node> {
        let instead = "write a `let rec` whose body is a computation";
        self.only_if(!self.calculus.is_monadic(), keyword_span(written), "`while`", instead)?;
        let (mut parts, span) = (written.parts(), written.span());
        let (condition, step) = (self.expr(parts.required()?)?.expr, self.expr(parts.seek(Rule::expr)?)?.expr);
        Ok(sugar::while_do(self.terms, self.store, condition, step, span))
    }
}
