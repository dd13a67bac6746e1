//! Formulas as they are written, with a meaning that owes nothing to the table of terms.

use std::collections::BTreeMap;
use std::iter::Peekable;

use crate::{Function, Model, Sort, Term, Terms, Value};

/// Loosest first.
const OPERATORS: [&[&str]; 6] =
    [&["=>"], &["||"], &["&&"], &["==", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

/// A name that starts with `p` is boolean. `if(c, a, b)` and `not(c)` are built in.
#[derive(Debug)]
pub enum Formula {
    Number(i64),
    Name(String),
    Call(String, Vec<Formula>),
    Binary(String, Box<[Formula; 2]>),
}

impl Formula {
    /// Binary operators have a space on each side.
    pub fn parse(text: &str) -> Self {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
        let mut tokens = spaced.split_whitespace().peekable();
        let formula = Self::read(&mut tokens, 0);
        assert_eq!(tokens.next(), None, "{text}");
        formula
    }

    fn read<'a>(tokens: &mut Peekable<impl Iterator<Item = &'a str>>, level: usize) -> Self {
        if let Some(operators) = OPERATORS.get(level) {
            let mut left = Self::read(tokens, level + 1);
            while let Some(operator) = tokens.next_if(|token| operators.contains(token)) {
                left = Self::Binary(operator.into(), Box::new([left, Self::read(tokens, level + 1)]));
            }
            return left;
        }
        match tokens.next().unwrap() {
            "(" => (Self::read(tokens, 0), assert_eq!(tokens.next(), Some(")"))).0,
            "MIN" => Self::Number(i64::MIN),
            "MAX" => Self::Number(i64::MAX),
            token if let Ok(number) = token.parse() => Self::Number(number),
            name if tokens.peek() != Some(&"(") => Self::Name(name.into()),
            name => {
                let mut arguments = Vec::new();
                while tokens.next() != Some(")") {
                    arguments.push(Self::read(tokens, 0));
                }
                Self::Call(name.into(), arguments)
            }
        }
    }

    /// `meaning` gives the value of a name or call. Booleans are 0 and 1.
    pub fn value(&self, meaning: &impl Fn(&str, &[i64]) -> i64) -> i64 {
        match self {
            Self::Number(number) => *number,
            Self::Name(name) => meaning(name, &[]),
            Self::Call(name, arguments) => {
                let values: Vec<i64> = arguments.iter().map(|argument| argument.value(meaning)).collect();
                match name.as_str() {
                    "not" => 1 - values[0],
                    "if" => values[if values[0] == 1 { 1 } else { 2 }],
                    _ => meaning(name, &values),
                }
            }
            Self::Binary(operator, operands) => {
                operate(operator, operands[0].value(meaning), operands[1].value(meaning))
            }
        }
    }
}

pub fn operate(operator: &str, a: i64, b: i64) -> i64 {
    match operator {
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" if b == 0 => 0,
        "/" => a.wrapping_div(b),
        "%" if b == 0 => a,
        "%" => a.wrapping_rem(b),
        "==" => (a == b).into(),
        "!=" => (a != b).into(),
        "<" => (a < b).into(),
        "<=" | "=>" => (a <= b).into(),
        ">" => (a > b).into(),
        ">=" => (a >= b).into(),
        "&&" => a & b,
        "||" => a | b,
        _ => panic!("no operator {operator}"),
    }
}

/// A table of terms, and the names in it.
#[derive(Default)]
pub struct Scope {
    pub terms: Terms,
    variables: BTreeMap<String, Term>,
    functions: BTreeMap<String, Function>,
}

fn sort_of(name: &str) -> Sort {
    if name.starts_with('p') { Sort::Bool } else { Sort::Int }
}

fn word(value: Value) -> i64 {
    match value {
        Value::Bool(value) => value.into(),
        Value::Int(value) => value,
    }
}

impl Scope {
    pub fn term(&mut self, text: &str) -> Term {
        self.build(&Formula::parse(text))
    }

    /// Makes `name` stand for a term.
    pub fn define(&mut self, name: &str, text: &str) {
        let term = self.term(text);
        self.variables.insert(name.into(), term);
    }

    pub fn build(&mut self, formula: &Formula) -> Term {
        match formula {
            Formula::Number(number) => self.terms.int(*number),
            Formula::Name(name) => {
                *self.variables.entry(name.clone()).or_insert_with(|| self.terms.variable(sort_of(name)))
            }
            Formula::Call(name, arguments) => {
                let parts: Vec<Term> = arguments.iter().map(|argument| self.build(argument)).collect();
                let sorts: Vec<Sort> = parts.iter().map(|&part| self.terms.sort(part)).collect();
                match name.as_str() {
                    "not" => self.terms.not(parts[0]),
                    "if" => self.terms.ite(parts[0], parts[1], parts[2]),
                    _ => {
                        let declare = || self.terms.function(&sorts, sort_of(name));
                        let function = *self.functions.entry(name.clone()).or_insert_with(declare);
                        self.terms.apply(function, &parts)
                    }
                }
            }
            Formula::Binary(operator, operands) => {
                let (a, b) = (self.build(&operands[0]), self.build(&operands[1]));
                let (build, a, b): (fn(&mut Terms, Term, Term) -> Term, _, _) = match operator.as_str() {
                    "+" => (Terms::add, a, b),
                    "-" => (Terms::subtract, a, b),
                    "*" => (Terms::multiply, a, b),
                    "/" => (Terms::divide, a, b),
                    "%" => (Terms::remainder, a, b),
                    "==" => (Terms::equal, a, b),
                    "!=" => (Terms::not_equal, a, b),
                    "<" => (Terms::less, a, b),
                    "<=" => (Terms::less_equal, a, b),
                    ">" => (Terms::less, b, a),
                    ">=" => (Terms::less_equal, b, a),
                    "&&" => (Terms::and, a, b),
                    "||" => (Terms::or, a, b),
                    "=>" => (Terms::implies, a, b),
                    _ => panic!("no operator {operator}"),
                };
                build(&mut self.terms, a, b)
            }
        }
    }

    /// The value of a formula as written, under a model of its terms.
    pub fn value(&self, formula: &Formula, model: &Model) -> i64 {
        formula.value(&|name, arguments| match self.functions.get(name) {
            None => model.int(&self.terms, self.variables[name]),
            Some(&function) => {
                let is_here = |point: &[Value]| point.iter().copied().map(word).eq(arguments.iter().copied());
                let found = model.table(&self.terms, function).into_iter().find(|(point, _)| is_here(point));
                found.map_or(0, |(_, result)| word(result))
            }
        })
    }
}
