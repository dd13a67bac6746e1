//! Terms, with sugar wherever it parses back to the same term.

use flowgrain_diagnostic::quoted;
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Symbol, Type};
use flowgrain_kernel::term::{self, Expr, IfForm, Node, UnaryOp};

use super::binders::CasePattern;
use super::data_names::DataNames;
use super::marks::Marks;
use super::names::Names;
use super::recorder::Recorder;
use super::{Printed, TooLarge, TypePrinter, Vocabulary};
use crate::Level;
use crate::tree::Rule;

/// Stands for what an excerpt leaves out.
pub(super) const GAP: &str = "…";

pub(super) struct Printer<'p> {
    pub program: &'p Program,
    pub names: &'p Names<'p>,
    pub data_names: &'p DataNames,
    /// Without one, types are written in full.
    pub vocabulary: Option<&'p Vocabulary>,
    pub marks: &'p mut Marks,
    /// Set if the text is to be laid out.
    pub recorder: Option<&'p mut Recorder>,
    pub out: String,
    /// The most bytes to write.
    pub most: usize,
    /// How many more levels, and how many links of a chain, an excerpt shows.
    pub depth_left: usize,
    /// Set in an input's default value, which is written without types.
    pub in_literal: bool,
}

impl<'p> Printer<'p> {
    pub fn new(
        program: &'p Program,
        (names, data_names): (&'p Names<'p>, &'p DataNames),
        vocabulary: Option<&'p Vocabulary>,
        marks: &'p mut Marks,
        most: usize,
    ) -> Self {
        Self {
            program,
            names,
            data_names,
            vocabulary,
            marks,
            recorder: None,
            out: String::new(),
            most,
            depth_left: usize::MAX,
            in_literal: false,
        }
    }

    pub fn node(&self, expr: Expr) -> Node {
        self.program.terms[expr]
    }

    pub fn say(&mut self, words: &str) {
        self.out.push_str(words);
    }

    pub fn say_all<const N: usize>(&mut self, words: [&str; N]) {
        self.out.extend(words);
    }

    pub fn check(&self) -> Printed {
        if self.out.len() > self.most { Err(TooLarge { most: self.most }) } else { Ok(()) }
    }

    /// A printer for the type of what is at `span` in the source.
    pub fn types(&mut self, span: Span) -> TypePrinter<'_> {
        self.types_in(self.vocabulary, span)
    }

    pub fn mark_start(&mut self, expr: Expr) {
        self.marks.start(expr, &self.out);
    }

    pub fn mark_end(&mut self, expr: Expr) {
        self.marks.end(expr, &self.out);
    }

    /// Gives a term that sugar hides the span of `whole`, as far as that has been printed.
    pub fn mark_hidden(&mut self, hidden: Expr, whole: Expr) {
        self.program.terms.descendants(hidden).for_each(|expr| self.marks.share(expr, whole, &self.out));
    }

    /// The operator and operands of a term that is printed as an infix.
    pub fn infix(&self, expr: Expr) -> Option<(Level, Expr, &'static str, Expr)> {
        let node = self.node(expr);
        if let Node::Binary(operator, left, right) = node {
            return Some((Level::of(operator), left, operator.symbol(), right));
        }
        if let Node::Cons(head, tail) = node {
            return Some((Level::Cons, head, "::", tail));
        }
        let Node::If { form, condition, then, otherwise } = node else { return None };
        match form {
            IfForm::And if self.node(otherwise) == Node::Bool(false) => Some((Level::And, condition, "&&", then)),
            IfForm::Or if self.node(then) == Node::Bool(true) => Some((Level::Or, condition, "||", otherwise)),
            _ => None,
        }
    }

    pub fn level(&self, expr: Expr) -> Level {
        use Node::*;
        match self.node(expr) {
            Match { .. } | Surface(term::Surface::Match { .. }) => Level::Application,
            Construct { constructor, fields, .. } if fields.is_empty() || self.is_record(constructor) => Level::Simple,
            Primitive { op: term::Primitive::ArraySet, .. } => Level::Statement,
            Primitive { op: term::Primitive::ArrayGet | term::Primitive::ArrayEmpty, .. } => Level::Simple,
            Construct { .. } | Primitive { .. } => Level::Application,
            Field { .. } | Surface(term::Surface::Update { .. }) => Level::Simple,
            Let { .. } | LetRec { .. } | Bind { .. } | Lam { .. } | LabelLam { .. } | ConstraintLam { .. } => {
                Level::Body
            }
            If { .. } | Binary(..) | Cons(..) | Assign(..) | At(..) => {
                self.infix(expr).map_or(Level::Statement, |it| it.0)
            }
            Int(i64::MIN..0) | Unary(UnaryOp::Negate, _) => Level::Negation,
            App(..)
            | LabelApp(..)
            | ConstraintApp(_)
            | Project(..)
            | Inject { .. }
            | Unary(..)
            | New { .. }
            | Lb(..)
            | Unlabel(_)
            | ToLabeled(_)
            | Ret(_) => Level::Application,
            // The grammar would take these as arguments without parentheses, but a reader would not.
            Case { .. } | ListCase { .. } => Level::Application,
            Unit | Int(_) | Bool(_) | Str(_) | Var(_) | Error => Level::Simple,
            Pair(..) | Nil(_) | List(_) | Ascribe(..) | Deref(_) => Level::Simple,
            Send { .. } | Invoke { .. } | Surface(term::Surface::Raise { .. } | term::Surface::Try { .. }) => {
                Level::Application
            }
            Release { .. } => Level::Body,
        }
    }

    /// Prints a term, in parentheses if it binds less tightly than is `wanted`.
    pub fn expr(&mut self, expr: Expr, wanted: Level) -> Printed {
        self.check()?;
        if self.depth_left == 0
            && !matches!(self.node(expr), Node::Var(_) | Node::Unit | Node::Int(0..) | Node::Bool(_))
        {
            self.say(GAP);
            return Ok(());
        }
        // `exception None` would start a declaration.
        let is_misread = matches!(self.node(expr), Node::Construct { .. }) && self.out.ends_with("exception ");
        deep(|| if self.level(expr) < wanted || is_misread { self.enclosed(expr) } else { self.form(expr) })
    }

    pub fn enclosed(&mut self, expr: Expr) -> Printed {
        self.parenthesised(Rule::group, |this| this.phrase(Rule::expr, |this| this.form(expr)))
    }

    fn form(&mut self, expr: Expr) -> Printed {
        let (depth, names, terms) = (self.depth_left, self.names, &self.program.terms);
        let name = |binder| names.of(binder);
        self.depth_left = depth.saturating_sub(1);
        self.mark_start(expr);
        match self.node(expr) {
            Node::Unit => self.parenthesised(Rule::group, |_| Ok(()))?,
            Node::Int(value) => {
                if value < 0 {
                    self.token(Rule::negate, "-");
                }
                self.token(Rule::integer, &value.unsigned_abs().to_string());
            }
            Node::Bool(value) => self.token(Rule::boolean, if value { "true" } else { "false" }),
            Node::Var(binder) => self.token(Rule::name, name(binder)),
            Node::Error => self.token(Rule::name, "_"),
            Node::Construct { constructor, ty, fields } => self.construct(constructor, ty, terms.items(fields))?,
            Node::Match { subject, arms } => self.match_variant(subject, terms.arms(arms))?,
            Node::Field { record, data, name } => self.field(record, data, name)?,
            Node::Primitive { op, cell, operands } => self.primitive(op, cell, terms.items(operands))?,
            Node::Surface(term::Surface::Match { subject, clauses, .. }) => {
                self.clauses((Rule::match_with, "match "), subject, terms.clauses(clauses))?
            }
            Node::Surface(term::Surface::Update { record, name, value, .. }) => self.update(record, name, value)?,
            Node::Str(text) => self.string(text),
            Node::Nil(element) if element == Type::HOLE || self.in_literal => self.list(&[])?,
            Node::Nil(element) => self.annotated(Rule::nil, "nil", element)?,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => self.steps(expr, " ")?,
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => self.function(expr)?,
            Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_) => self.application(expr)?,
            Node::Case { subject, left, on_left, right, on_right } => {
                self.case(
                    subject,
                    [(CasePattern::Inject("inl ", left), on_left), (CasePattern::Inject("inr ", right), on_right)],
                )?;
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                self.case(subject, [(CasePattern::Nil, on_nil), (CasePattern::Cons(head, tail), on_cons)])?;
            }
            Node::If { .. } if self.infix(expr).is_none() => self.conditional(expr)?,
            Node::If { .. } | Node::Binary(..) | Node::Cons(..) => self.operators(expr)?,
            Node::Pair(..) => self.tuple(expr)?,
            Node::List(items) => self.list(terms.items(items))?,
            Node::Ascribe(inner, ty) => self.parenthesised(Rule::group, |this| {
                this.inner(inner, Level::Statement)?;
                this.annotation(ty, Span::default())
            })?,
            Node::Assign(cell, value) => {
                // Without parentheses, `a.(i) := v` would write the array, and not the cell in it.
                let is_element = matches!(terms[cell], Node::Primitive { op: term::Primitive::ArrayGet, .. });
                if is_element { self.enclosed(cell) } else { self.expr(cell, Level::Or) }?;
                self.spaced(Rule::operator, ":=");
                self.expr(value, Level::Or)?;
            }
            Node::Unary(UnaryOp::Negate, operand) => {
                self.token(Rule::negate, "-");
                // `-5` would read back as one literal.
                let is_literal = matches!(self.node(operand), Node::Int(_));
                if is_literal { self.enclosed(operand) } else { self.expr(operand, Level::Application) }?;
            }
            Node::Unary(UnaryOp::Not, operand) => self.headed("not", Type::HOLE, operand)?,
            Node::Project(side, pair) => self.headed(side.pick("fst", "snd"), Type::HOLE, pair)?,
            Node::Inject { side, other, value } => self.headed(side.pick("inl", "inr"), other, value)?,
            Node::New { cell, value } => self.headed("new", cell, value)?,
            Node::Deref(cell) => {
                self.token(Rule::dereference, "!");
                self.expr(cell, Level::Simple)?;
            }
            Node::Unlabel(operand) => self.headed("unlabel", Type::HOLE, operand)?,
            Node::ToLabeled(operand) => self.headed("toLabeled", Type::HOLE, operand)?,
            Node::Ret(operand) => self.headed("ret", Type::HOLE, operand)?,
            Node::Lb(Label::BOT, operand) => self.headed("Lb", Type::HOLE, operand)?,
            Node::Lb(label, operand) => {
                self.phrase(Rule::head, |this| {
                    this.say("Lb<");
                    this.label(label).map(|()| this.token(Rule::close_angle, ">"))
                })?;
                self.operands(&[operand])?;
            }
            Node::At(label, operand) => {
                self.phrase(Rule::at_label, |this| {
                    this.say("at ");
                    this.label_atom(label)
                })?;
                self.operands(&[operand])?;
            }
            Node::Send { channel, value } => {
                self.token(Rule::name, self.program.store.text(self.program.effects[channel].name));
                self.operands(&[value])?;
            }
            node @ Node::Release { release, .. } => {
                self.release(self.program.store.text(self.program.effects[release].result.name), node)?
            }
            Node::Invoke { binder, arguments, .. } => {
                self.token(Rule::name, name(binder));
                self.operands(terms.items(arguments))?;
            }
            Node::Surface(term::Surface::Raise { exception, fields }) => self.raise(exception, terms.items(fields))?,
            Node::Surface(term::Surface::Try { body, clauses }) => {
                self.clauses((Rule::try_with, "try "), body, terms.clauses(clauses))?
            }
        }
        self.mark_end(expr);
        self.depth_left = depth;
        Ok(())
    }

    pub fn string(&mut self, text: Symbol) {
        let text = self.program.store.text(text);
        self.token(Rule::string, &quoted(&text[..text.ceil_char_boundary(self.most)]));
    }
}
