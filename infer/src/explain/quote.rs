//! How a message refers to a part of the program: in the user's names, and briefly.

use flowgrain_diagnostic::quoted;
use flowgrain_kernel::Span;
use flowgrain_kernel::term::{Binder, Expr, IfForm, Node, Primitive, Recursive, Side, UnaryOp};

use super::Narrator;

/// The most nodes, and the most characters, of a term that a message quotes.
const NODES: usize = 9;
const WIDTH: usize = 48;

impl Narrator<'_> {
    /// A variable's name in backticks, unless the user did not give it one.
    pub(super) fn name(&self, binder: Binder) -> Option<String> {
        let info = self.terms.binder(binder);
        let name = self.store.text(info.name);
        (!info.generated && name != "_").then(|| format!("`{name}`"))
    }

    /// A small term in backticks: as it is written, or else as it would be.
    pub(super) fn quote(&self, expr: Expr) -> Option<String> {
        let is_compound = matches!(
            self.terms[expr],
            Node::App(..)
                | Node::Binary(..)
                | Node::Unary(..)
                | Node::Project(..)
                | Node::Deref(_)
                | Node::Unlabel(_)
                | Node::Field { .. }
                | Node::Primitive { .. }
                | Node::Construct { .. }
                | Node::Send { .. }
                | Node::Invoke { .. }
        );
        let written = self.excerpt(self.terms.span(expr)).filter(|_| is_compound).map(str::to_owned);
        let text = written.or_else(|| self.text(expr, &mut { NODES }).filter(|text| text.chars().count() <= WIDTH))?;
        Some(format!("`{text}`"))
    }

    /// The text at `span`, if it is short, on one line, and safe to show between backticks.
    pub(super) fn excerpt(&self, span: Span) -> Option<&str> {
        let text = self.sources.text(span)?;
        let is_short = !text.is_empty() && text.chars().nth(WIDTH).is_none();
        let is_plain = || !text.contains(|c: char| c.is_control() || c == '`') && !quoted(text).contains("\\u");
        (is_short && is_plain()).then_some(text)
    }

    fn text(&self, expr: Expr, room: &mut usize) -> Option<String> {
        *room = room.checked_sub(1)?;
        Some(match self.terms[expr] {
            Node::Unit => "()".to_owned(),
            Node::Int(value) => value.to_string(),
            Node::Bool(value) => value.to_string(),
            Node::Str(text) => quoted(Some(self.store.text(text)).filter(|text| text.len() <= WIDTH)?),
            Node::Var(binder) => {
                let name = self.name(binder)?.trim_matches('`').to_owned();
                // A name from another file is written with that file's prefix.
                let prefixed = self.excerpt(self.terms.span(expr)).filter(|text| text.ends_with(&format!(".{name}")));
                prefixed.map_or(name, str::to_owned)
            }
            Node::LabelApp(function, _) | Node::ConstraintApp(function) => self.text(function, room)?,
            Node::App(function, argument) => {
                let function =
                    if self.is_call(function) { self.text(function, room)? } else { self.atom(function, room)? };
                format!("{function} {}", self.atom(argument, room)?)
            }
            Node::Binary(op, left, right) => {
                let mut side = |side| if self.is_call(side) { self.text(side, room) } else { self.atom(side, room) };
                format!("{} {} {}", side(left)?, op.symbol(), side(right)?)
            }
            Node::Unary(op, operand) => {
                format!("{}{}", if op == UnaryOp::Not { "not " } else { "-" }, self.atom(operand, room)?)
            }
            Node::Project(side, pair) => {
                format!("{} {}", if side == Side::Left { "fst" } else { "snd" }, self.atom(pair, room)?)
            }
            Node::Deref(reference) => format!("!{}", self.atom(reference, room)?),
            Node::Unlabel(labeled) => format!("unlabel {}", self.atom(labeled, room)?),
            Node::Lam { .. }
            | Node::LabelLam { .. }
            | Node::ConstraintLam { .. }
            | Node::Let { .. }
            | Node::LetRec { .. }
            | Node::Pair(..)
            | Node::Inject { .. }
            | Node::Case { .. }
            | Node::If { .. }
            | Node::Nil(_)
            | Node::List(_)
            | Node::Cons(..)
            | Node::ListCase { .. }
            | Node::Construct { .. }
            | Node::Match { .. }
            | Node::Field { .. }
            | Node::Primitive { .. }
            | Node::New { .. }
            | Node::Assign(..)
            | Node::Lb(..)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::ToLabeled(_)
            | Node::At(..)
            | Node::Send { .. }
            | Node::Release { .. }
            | Node::Invoke { .. }
            | Node::Ascribe(..)
            | Node::Surface(_)
            | Node::Error => return None,
        })
    }

    fn is_call(&self, expr: Expr) -> bool {
        matches!(self.terms[expr], Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_) | Node::Project(..))
    }

    fn atom(&self, expr: Expr, room: &mut usize) -> Option<String> {
        let text = self.text(expr, room)?;
        let bare = matches!(
            self.terms[expr],
            Node::Unit | Node::Int(0..) | Node::Bool(_) | Node::Str(_) | Node::Var(_) | Node::Deref(_)
        );
        Some(if bare { text } else { format!("({text})") })
    }

    /// What is called in a chain of applications.
    pub(super) fn head(&self, mut expr: Expr) -> Expr {
        while let Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function) =
            self.terms[expr]
        {
            expr = function;
        }
        expr
    }

    pub(super) fn callee(&self, call: Expr) -> String {
        self.event(call).or_else(|| self.quote(self.head(call))).unwrap_or_else(|| "this function".to_owned())
    }

    /// The cell or array that `expr` reads, writes or makes.
    pub(super) fn cell(&self, expr: Expr) -> String {
        let node = self.terms[expr];
        let first = || self.quote(*self.terms.children(expr).first()?);
        let (name, noun) = if matches!(node, Node::Deref(_) | Node::Assign(..)) {
            (first(), "a cell")
        } else if matches!(node, Node::Primitive { op: Primitive::ArrayGet | Primitive::ArraySet, .. }) {
            (first(), "an array")
        } else {
            (self.named(expr), if matches!(node, Node::Primitive { .. }) { "a new array" } else { "a new cell" })
        };
        name.unwrap_or_else(|| noun.to_owned())
    }

    /// The write, or the call of an output or a release, that `expr` is, as in "this write to `log`".
    pub(super) fn effect(&self, expr: Expr) -> String {
        self.event(expr).map_or_else(|| format!("write to {}", self.cell(expr)), |name| format!("call of {name}"))
    }

    /// The name that a `let`, `let rec` or `bind` gives to this function or cell.
    pub(super) fn named(&self, expr: Expr) -> Option<String> {
        self.name(*self.index.names.get(&expr)?)
    }

    pub(super) fn function(&self, function: Expr) -> String {
        self.named(function).unwrap_or_else(|| "this function".to_owned())
    }

    /// The name of the innermost named function around `span`.
    pub(super) fn function_around(&self, span: Span) -> Option<String> {
        /// How many functions that have ended may lie between a span and the start of the one around it.
        const REACH: usize = 64;
        let earlier =
            &self.index.functions[..self.index.functions.partition_point(|(own, _)| own.start() <= span.start())];
        let around =
            earlier.iter().rev().take(REACH).find(|(own, _)| span.end() <= own.end() && span != Span::default());
        self.name(around?.1)
    }

    pub(super) fn lies_in(&self, expr: Expr, outer: Span) -> bool {
        outer.to(self.terms.span(expr)) == outer
    }

    /// What a branch tests, and what the user would call the branch.
    pub(super) fn test(&self, branch: Expr) -> (Span, &'static str) {
        let form = if let Node::If { form, .. } = self.terms[branch] { form } else { IfForm::If };
        let noun = match form {
            IfForm::While => "loop",
            IfForm::And => "`&&` is a branch, and it",
            IfForm::Or => "`||` is a branch, and it",
            _ => "branch",
        };
        let subject = if self.is_branch(branch) { self.terms.children(branch)[0] } else { branch };
        (self.exception_span(branch).unwrap_or(self.terms.span(subject)), noun)
    }

    fn is_loop(&self, expr: Expr) -> bool {
        let Node::LetRec { group, .. } = self.terms[expr] else { return false };
        let is_made_up =
            |&Recursive { binder, value, .. }: &_| self.terms.binder(binder).generated && !self.is_built_in(value);
        self.terms.group(group).iter().all(is_made_up)
    }

    /// The field that `operand` is given for, in words.
    pub(super) fn filled_field(&self, operand: Expr) -> String {
        let field = self.index.parent(operand).and_then(|parent| {
            let Node::Construct { constructor, fields, .. } = self.terms[parent] else { return None };
            if Some(constructor.data) == self.effects.exceptions {
                return Some(format!("the exception `{}`", self.store.text(self.store.data()[constructor].name)));
            }
            if fields.len() == 1 && !self.store.data()[constructor.data].is_record {
                return Some(format!("`{}`", self.store.text(self.store.data()[constructor].name)));
            }
            Some(self.field(constructor, self.terms.items(fields).iter().position(|&own| own == operand)? as u32))
        });
        field.unwrap_or_else(|| "a field".to_owned())
    }

    /// The term that gives `expr` its value: past its parameters and `let`s.
    pub(super) fn result(&self, expr: Expr) -> Expr {
        let inner = |&expr: &Expr| {
            let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = self.terms[expr]
            else {
                return self.normal_result(expr);
            };
            (!self.is_loop(expr)).then_some(body)
        };
        std::iter::successors(Some(expr), inner).last().unwrap_or(expr)
    }
}

/// "a", "a and b", or "a, b and c".
pub fn listed(items: &[String]) -> Option<String> {
    let (last, rest) = items.split_last()?;
    Some(if rest.is_empty() { last.clone() } else { format!("{} and {last}", rest.join(", ")) })
}
