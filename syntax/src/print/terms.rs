//! Terms, with sugar wherever it parses back to the same term.

use flowgrain_diagnostic::quoted;
use flowgrain_kernel::Span;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Expr, IfForm, Node, UnaryOp};

use super::layout::{Layout, Stance};
use super::names::Names;
use super::page::{Break, Page};
use super::{Printed, TypePrinter};
use crate::Level;

/// Stands for what an excerpt leaves out.
pub(super) const GAP: &str = "…";

pub(super) struct Printer<'p> {
    pub program: &'p Program,
    pub names: &'p Names<'p>,
    pub page: Page,
    /// The range of ink that each term takes, if anyone asked.
    pub marks: Vec<Span>,
    /// How many more levels, and how many links of a chain, an excerpt shows.
    pub depth_left: usize,
    /// Set in an input's default value, which is written without types.
    pub in_literal: bool,
    scratch: String,
}

impl Layout for Printer<'_> {
    fn page(&mut self) -> &mut Page {
        &mut self.page
    }

    fn say(&mut self, words: &str) {
        self.page.text(words);
    }
}

impl<'p> Printer<'p> {
    pub fn new(program: &'p Program, names: &'p Names<'p>, page: Page) -> Self {
        let (marks, scratch) = (Vec::new(), String::new());
        Self { program, names, page, marks, depth_left: usize::MAX, in_literal: false, scratch }
    }

    pub fn node(&self, expr: Expr) -> Node {
        self.program.terms[expr]
    }

    /// Writes a label, a type or constraints between two pieces of text.
    pub fn annotation(
        &mut self,
        before: &str,
        print: impl FnOnce(&mut TypePrinter<'_>) -> Printed,
        after: &str,
    ) -> Printed {
        self.scratch.clear();
        let Program { store, calculus, .. } = self.program;
        let printed = print(&mut TypePrinter::new(store, *calculus, &mut self.scratch, self.page.most()));
        [before, &self.scratch, after].into_iter().for_each(|text| self.page.text(text));
        printed.and_then(|()| self.page.check())
    }

    pub fn mark_start(&mut self, expr: Expr) {
        if let Some(mark) = self.marks.get_mut(expr.index()) {
            *mark = Span::new(self.page.ink(), 0);
        }
    }

    pub fn mark_end(&mut self, expr: Expr) {
        if let Some(mark) = self.marks.get_mut(expr.index()) {
            *mark = Span::new(mark.start(), self.page.ink());
        }
    }

    /// Gives a term that sugar hides the place of `whole`, as far as that has been printed.
    pub fn mark_hidden(&mut self, hidden: Expr, whole: Expr) {
        if let Some(start) = self.marks.get(whole.index()).map(|mark| mark.start()) {
            let mark = Span::new(start, self.page.ink());
            self.program.terms.descendants(hidden).for_each(|expr| self.marks[expr.index()] = mark);
        }
    }

    /// The operator and operands of a term that is printed as an infix.
    pub fn infix(&self, expr: Expr) -> Option<(Level, Expr, &'static str, Expr)> {
        Some(match self.node(expr) {
            Node::Binary(operator, left, right) => (Level::of(operator), left, operator.symbol(), right),
            Node::Cons(head, tail) => (Level::Cons, head, "::", tail),
            Node::If { form: IfForm::And, condition, then, otherwise } if self.node(otherwise) == Node::Bool(false) => {
                (Level::And, condition, "&&", then)
            }
            Node::If { form: IfForm::Or, condition, then, otherwise } if self.node(then) == Node::Bool(true) => {
                (Level::Or, condition, "||", otherwise)
            }
            _ => return None,
        })
    }

    pub fn level(&self, expr: Expr) -> Level {
        use Node::*;
        match self.node(expr) {
            Construct { .. } | Match { .. } | Field { .. } | Primitive { .. } | Surface(_) => Level::Simple, // TODO(11)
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
        }
    }

    pub fn is_step(&self, expr: Expr) -> bool {
        matches!(self.node(expr), Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. })
    }

    /// Whether a term at this place has brackets around it.
    pub fn is_bracketed(&self, expr: Expr, place: Level) -> bool {
        self.level(expr) < place || matches!(self.node(expr), Node::Pair(..) | Node::List(_) | Node::Ascribe(..))
    }

    pub fn stance(&self, expr: Expr, place: Level) -> Stance {
        match self.node(expr) {
            _ if self.is_bracketed(expr, place) => Stance::Bracketed,
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => Stance::Function,
            Node::At(_, inner) | Node::ToLabeled(inner) | Node::Ret(inner) | Node::Lb(_, inner)
                if self.is_bracketed(inner, Level::Simple) =>
            {
                Stance::Bracketed
            }
            _ => Stance::Loose,
        }
    }

    /// Prints a term, in parentheses if it binds less tightly than its place.
    pub fn expr(&mut self, expr: Expr, place: Level) -> Printed {
        self.page.check()?;
        if self.depth_left == 0
            && !matches!(self.node(expr), Node::Var(_) | Node::Unit | Node::Int(0..) | Node::Bool(_))
        {
            self.say(GAP);
            return Ok(());
        }
        deep(|| if self.level(expr) < place { self.enclosed(expr) } else { self.form(expr) })
    }

    fn enclosed(&mut self, expr: Expr) -> Printed {
        self.parenthesised(self.stance(expr, Level::Body), |this| this.form(expr))
    }

    fn form(&mut self, expr: Expr) -> Printed {
        let depth = self.depth_left;
        self.depth_left = depth.saturating_sub(1);
        self.mark_start(expr);
        match self.node(expr) {
            Node::Unit => self.say("()"),
            Node::Int(value) => self.say(&value.to_string()),
            Node::Bool(value) => self.say(if value { "true" } else { "false" }),
            Node::Var(binder) => self.say(self.names.of(binder)),
            Node::Error => self.say("_"),
            // TODO(11)
            Node::Construct { .. }
            | Node::Match { .. }
            | Node::Field { .. }
            | Node::Primitive { .. }
            | Node::Surface(_) => self.say("_"),
            Node::Str(text) => {
                let text = self.program.store.text(text);
                self.say(&quoted(&text[..text.ceil_char_boundary(self.page.most())]));
            }
            Node::Nil(element) if element == Type::HOLE || self.in_literal => self.say("[]"),
            Node::Nil(element) => self.annotation("nil<", |types| types.ty(element), ">")?,
            Node::Let { .. } | Node::LetRec { .. } | Node::Bind { .. } => {
                self.grouped(|this| this.steps(expr, Break::Space))?;
            }
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => self.function(expr)?,
            Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_) => self.application(expr)?,
            Node::Case { .. } | Node::ListCase { .. } => self.case(expr)?,
            Node::If { .. } if self.infix(expr).is_none() => self.grouped(|this| this.conditional(expr))?,
            Node::If { .. } | Node::Binary(..) | Node::Cons(..) => self.grouped(|this| this.operators(expr))?,
            Node::Pair(..) => self.tuple(expr)?,
            Node::List(items) => self.bracketed(["[", "]"], |this| this.list(this.program.terms.items(items)))?,
            Node::Ascribe(inner, ty) => self.bracketed(["(", ")"], |this| {
                this.expr(inner, Level::Statement)?;
                this.line(Break::Space);
                this.annotation(": ", |types| types.ty(ty), "")
            })?,
            Node::Assign(cell, value) => {
                self.expr(cell, Level::Or)?;
                self.say(" :=");
                self.grouped(|this| this.placed_expr(value, Level::Or))?;
            }
            Node::Unary(UnaryOp::Negate, operand) => {
                self.say("-");
                // `-5` would read back as one literal.
                let is_literal = matches!(self.node(operand), Node::Int(_));
                if is_literal { self.enclosed(operand) } else { self.expr(operand, Level::Application) }?;
            }
            Node::Unary(UnaryOp::Not, operand) => self.prefixed("not ", operand)?,
            Node::Project(side, pair) => self.prefixed(side.pick("fst ", "snd "), pair)?,
            Node::Inject { side, other, value } => self.typed(side.pick("inl", "inr"), other, value)?,
            Node::New { cell, value } => self.typed("new", cell, value)?,
            Node::Deref(cell) => self.prefixed("!", cell)?,
            Node::Unlabel(operand) => self.prefixed("unlabel ", operand)?,
            Node::ToLabeled(operand) => self.prefixed("toLabeled ", operand)?,
            Node::Ret(operand) => self.prefixed("ret ", operand)?,
            Node::Lb(Label::BOT, operand) => self.prefixed("Lb ", operand)?,
            Node::Lb(label, operand) => {
                self.annotation("Lb<", |types| types.label(label), ">")?;
                self.prefixed(" ", operand)?;
            }
            Node::At(label, operand) => {
                self.annotation("at ", |types| types.label_atom(label), "")?;
                self.prefixed(" ", operand)?;
            }
        }
        self.mark_end(expr);
        self.depth_left = depth;
        Ok(())
    }

    pub fn placed_expr(&mut self, expr: Expr, place: Level) -> Printed {
        self.placed(self.stance(expr, place), |this| this.expr(expr, place))
    }

    fn prefixed(&mut self, prefix: &str, operand: Expr) -> Printed {
        self.say(prefix);
        self.expr(operand, Level::Simple)
    }

    fn typed(&mut self, keyword: &str, ty: Type, operand: Expr) -> Printed {
        self.say(keyword);
        if ty != Type::HOLE && !self.in_literal {
            self.annotation("<", |types| types.ty(ty), ">")?;
        }
        self.prefixed(" ", operand)
    }
}
