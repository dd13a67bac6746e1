//! Terms in the language's syntax, for the invariants that a proof reports.

use flowgrain_kernel::store::{Constructor, Store};
use flowgrain_kernel::term::Primitive;

use super::{End, Family, Keep, Op, Term, Terms, Variant};

/// A term that is nested more deeply is not shown.
const DEEPEST: usize = 10;

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Call,
    Atom,
}

struct Printer<'a> {
    terms: &'a Terms,
    store: &'a Store,
    name: &'a dyn Fn(Term) -> Option<String>,
}

impl Terms {
    /// `None` if some part has neither a name nor a form in the language.
    pub(crate) fn show(&self, term: Term, store: &Store, name: &dyn Fn(Term) -> Option<String>) -> Option<String> {
        Printer { terms: self, store, name }.at(Level::Or, term, 0)
    }
}

impl Printer<'_> {
    fn at(&self, level: Level, term: Term, depth: usize) -> Option<String> {
        let named = || (self.name)(term).map(|name| (if name.contains(' ') { Level::Call } else { Level::Atom }, name));
        let (own, text) = match self.terms.op(term) {
            Op::Int(_) if let Some(text) = self.terms.as_text(term) => (Level::Atom, format!("{text:?}")),
            Op::Int(value) => (if value < 0 { Level::Product } else { Level::Atom }, value.to_string()),
            _ if depth > DEEPEST => return None,
            _ if self.terms.traits(term).is_boolean => self.form(term, depth + 1).or_else(named)?,
            _ => named().or_else(|| self.form(term, depth + 1))?,
        };
        Some(if own < level { format!("({text})") } else { text })
    }

    fn form(&self, term: Term, depth: usize) -> Option<(Level, String)> {
        let (op, operands) = self.terms.node(term);
        let at = |level, term| self.at(level, term, depth);
        let infix = |level, left, symbol: &str, right, [a, b]: [Term; 2]| {
            Some((level, format!("{} {symbol} {}", at(left, a)?, at(right, b)?)))
        };
        let compare = |symbol, sides| infix(Level::Comparison, Level::Sum, symbol, Level::Sum, sides);
        let call = |name: &str, argument| Some((Level::Call, format!("{name} {}", at(Level::Atom, argument)?)));
        match (op, &*operands) {
            (Op::Add, &[a, b]) => infix(Level::Sum, Level::Sum, "+", Level::Sum, [a, b]),
            (Op::Subtract, &[a, b]) => infix(Level::Sum, Level::Sum, "-", Level::Product, [a, b]),
            (Op::Multiply, &[a, b]) => infix(Level::Product, Level::Product, "*", Level::Call, [a, b]),
            (Op::Divide, &[a, b]) => infix(Level::Product, Level::Product, "/", Level::Call, [a, b]),
            (Op::Remainder, &[a, b]) => infix(Level::Product, Level::Product, "%", Level::Call, [a, b]),
            (Op::Less, &[a, b]) => compare("<", [a, b]),
            (Op::Equal, &[a, b]) => compare("==", [b, a]),
            (Op::And, &[a, b]) => infix(Level::And, Level::And, "&&", Level::And, [a, b]),
            (Op::Not, &[inner]) => self.negation(inner, depth),
            (Op::Is(Variant::NIL), &[list]) => Some((Level::Comparison, format!("{} == []", at(Level::Sum, list)?))),
            (Op::Is(Variant::CONS), &[list]) => Some((Level::Comparison, format!("{} != []", at(Level::Sum, list)?))),
            (Op::Field(Variant::PAIR, side), &[pair]) => call(if side == 0 { "fst" } else { "snd" }, pair),
            (Op::Field(Variant { family: Family::Data(data), index }, position), &[record])
                if self.store.data()[data].is_record =>
            {
                let field = self.store.data()[Constructor { data, index }].fields.get(position as usize)?;
                Some((Level::Atom, format!("{}.{}", at(Level::Atom, record)?, self.store.text(field.name))))
            }
            (Op::Length, &[list]) => call("List.length", list),
            (Op::Extreme(end, projection), &[value])
                if self.terms.rule(projection).fields.concat() == [Keep::Whole, Keep::Likewise] =>
            {
                call(if end == End::Least { "the least of" } else { "the greatest of" }, value)
            }
            (Op::Power, &[exponent]) => call("2 to the", exponent),
            (Op::IsPower, &[number]) => {
                Some((Level::Comparison, format!("{} is a power of two", at(Level::Sum, number)?)))
            }
            (Op::Text(Primitive::StringLength), &[text]) => call("String.length", text),
            (Op::Project(projection), &[value]) => {
                let mut keeps = self.terms.rule(projection).fields.iter().flatten();
                let is_spine = keeps.all(|keep| matches!(keep, Keep::Nothing | Keep::Likewise));
                call(if is_spine { "the shape of" } else { "a part of" }, value)
            }
            (Op::Select, &[table, index]) => {
                Some((Level::Atom, format!("{}.({})", at(Level::Atom, table)?, at(Level::Or, index)?)))
            }
            _ => None,
        }
    }

    fn negation(&self, inner: Term, depth: usize) -> Option<(Level, String)> {
        let at = |level, term| self.at(level, term, depth);
        Some(match (self.terms.op(inner), self.terms.operands(inner)) {
            (Op::Less, &[a, b]) => (Level::Comparison, format!("{} <= {}", at(Level::Sum, b)?, at(Level::Sum, a)?)),
            (Op::Equal, &[a, b]) => (Level::Comparison, format!("{} != {}", at(Level::Sum, b)?, at(Level::Sum, a)?)),
            (Op::Not, &[a]) => (Level::And, at(Level::And, a)?),
            (Op::And, &[a, b]) => {
                (Level::Or, format!("{} || {}", self.negation(a, depth + 1)?.1, self.negation(b, depth + 1)?.1))
            }
            _ => (Level::Call, format!("not {}", at(Level::Atom, inner)?)),
        })
        .filter(|_| depth <= DEEPEST)
    }
}
