//! Reads the imperative language, and builds the FG term for each phrase as it goes. A variable becomes a cell.

use flowgrain::build::{Builder, Label, Lattice, Name, Term, Type};
use flowgrain::{Calculus, Code, Error, Operator, Program, Source, Span};

/// The cell that holds what has been printed. No program can spell this name.
const CONSOLE: &str = "<console>";

/// The binary operators, loosest first.
const LEVELS: [&[Operator]; 3] = [
    &[Operator::Equal, Operator::NotEqual, Operator::Less, Operator::Greater],
    &[Operator::Add, Operator::Subtract],
    &[Operator::Multiply, Operator::Divide, Operator::Remainder],
];

struct Reader<'t> {
    source: &'t Source,
    /// Where the last token ended.
    end: usize,
    inputs: Vec<(Name, Type, Term)>,
}

/// A program's result is the list of what it printed, and the policy is that this is public.
pub fn program(source: &Source) -> Result<Program, Error> {
    let mut reader = Reader { source, end: 0, inputs: Vec::new() };
    let body = reader.statements("")?;
    let public_list = Type::list(Type::labeled(Label::named("Public"), Type::int()));
    let console = Term::new_cell(public_list, Term::list([]));
    let whole = Term::let_in(CONSOLE, console, Term::sequence(body, Term::read(Term::variable(CONSOLE))));

    let builder = Builder::new(Calculus::Fg).with_lattice(Lattice::order([["Public", "Secret"]]));
    let inputs = reader.inputs.into_iter();
    let builder = inputs.fold(builder, |builder, (name, ty, default)| builder.with_input(name, ty, default));
    builder.with_source(source.clone()).build(&whole)
}

impl<'t> Reader<'t> {
    /// The statements up to `closer`, where the empty token is the end of the text.
    fn statements(&mut self, closer: &str) -> Result<Term, Error> {
        let mut all = Vec::new();
        while !self.eat(closer) {
            let start = self.start();
            let (declared, term) = self.statement()?;
            all.push((declared, term.with_span(self.since(start))));
        }
        Ok(all.into_iter().rev().fold(Term::unit(), |rest, (declared, term)| match declared {
            Some(name) => Term::let_in(name, term, rest),
            None => Term::sequence(term, rest),
        }))
    }

    /// What a statement does, and the variable that it declares, if any.
    fn statement(&mut self) -> Result<(Option<Name>, Term), Error> {
        let start = self.start();
        let lowered = match self.next() {
            "if" => {
                let (condition, then) = (self.expression(0)?, self.block()?);
                let otherwise = if self.eat("else") { self.block()? } else { Term::unit() };
                return Ok((None, Term::if_then_else(condition, then, otherwise)));
            }
            "while" => return Ok((None, Term::while_do(self.expression(0)?, self.block()?))),
            "print" => {
                let console = Term::variable(CONSOLE);
                (None, Term::assign(console.clone(), Term::cons(self.expression(0)?, Term::read(console))))
            }
            "var" => {
                let (name, span, value) = self.definition()?;
                (Some(Name::new(name).with_span(span)), Term::new_cell(Type::inferred(), value))
            }
            level @ ("secret" | "public") => {
                let (name, span, default) = self.definition()?;
                let ty = Type::labeled(Label::named(if level == "secret" { "Secret" } else { "Public" }), Type::int());
                let binder = Name::new(name).with_span(span);
                self.inputs.push((binder.clone(), ty, default));
                (Some(binder), Term::new_cell(Type::inferred(), Term::variable(name)))
            }
            _ => {
                self.end = start;
                let (name, span, value) = self.definition()?;
                (None, Term::assign(Term::variable(name).with_span(span), value))
            }
        };
        self.expect(";").map(|()| lowered)
    }

    /// `name = expr`.
    fn definition(&mut self) -> Result<(&'t str, Span, Term), Error> {
        if !self.peek().starts_with(char::is_alphabetic) {
            return Err(self.unexpected("a name"));
        }
        let (start, name) = (self.start(), self.next());
        let span = self.since(start);
        self.expect("=")?;
        Ok((name, span, self.expression(0)?))
    }

    fn block(&mut self) -> Result<Term, Error> {
        self.expect("{").and_then(|()| self.statements("}"))
    }

    fn expression(&mut self, level: usize) -> Result<Term, Error> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let start = self.start();
        let mut left = self.expression(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator.symbol())) {
            left = Term::binary(operator, left, self.expression(level + 1)?).with_span(self.since(start));
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Term, Error> {
        let (start, token) = (self.start(), self.peek());
        let term = match token.parse() {
            Ok(number) => Term::int(number),
            Err(_) if token.starts_with(char::is_alphabetic) => Term::read(Term::variable(token)),
            Err(_) if self.eat("(") => return self.expression(0).and_then(|inner| self.expect(")").map(|()| inner)),
            Err(_) => return Err(self.unexpected("a number, a name or `(`")),
        };
        self.next();
        Ok(term.with_span(self.since(start)))
    }

    /// Where the next token starts.
    fn start(&self) -> usize {
        self.source.text().len() - self.source.text()[self.end..].trim_start().len()
    }

    fn since(&self, start: usize) -> Span {
        Span::new(start as u32, self.end as u32)
    }

    fn peek(&self) -> &'t str {
        let rest = &self.source.text()[self.start()..];
        let length = match rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()) {
            0 if rest.starts_with("==") || rest.starts_with("!=") => 2,
            0 => rest.chars().next().map_or(0, char::len_utf8),
            word => word,
        };
        &rest[..length]
    }

    fn next(&mut self) -> &'t str {
        let token = self.peek();
        self.end = self.start() + token.len();
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(&format!("`{token}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let here = Span::new(self.start() as u32, (self.start() + self.peek().len()) as u32);
        Error::at(Code::Unexpected, here, format!("expected {wanted}")).with_source(self.source.clone())
    }
}
