//! What inference says when shapes differ.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Base, Symbol};
use flowgrain_kernel::term::{BinderInfo, Expr, Node};

use super::{Former, Shape, Unifier};

/// How many formers of a shape a message shows.
const SHOWN: usize = 40;

impl Unifier<'_> {
    /// Reports that `expr` has the shape `actual`, and not `expected`, which is a type or a description.
    pub(super) fn mismatch(&mut self, expr: Expr, actual: Shape, expected: &str) {
        let message = format!("expected {expected}, but this has type {}", self.show(actual));
        let error = Diagnostic::new(Code::Mismatch, self.terms.span(expr), message);
        let hint = match self.shapes.find(actual).1 {
            Former::Forall if !expected.starts_with("`forall") => Some("`@l` gives it its label"),
            Former::Constrained if !expected.starts_with("`[") => Some("`@*` discharges its constraints"),
            Former::Fun if expected.ends_with("of a label") => {
                Some("only a variable written as in `fun 'a` takes `@l`; inferred ones are filled in at each use")
            }
            Former::Labeled if !expected.contains("Labeled") => {
                Some("`bind x = unlabel … in …` opens a labelled value")
            }
            Former::Monad if !self.is_computation(expected) => {
                Some("`bind x = … in …` runs a computation and names its result")
            }
            Former::Monad | Former::Labeled => None,
            _ if self.is_computation(expected) => Some("`ret e` makes a computation of a value"),
            _ if expected.starts_with("`Labeled") => Some("`Lb e` labels a value"),
            _ => None,
        };
        self.diagnostics.push(hint.into_iter().fold(error, Diagnostic::with_note));
        self.discredit(expr);
    }

    /// Adds a note to the error just reported.
    pub(super) fn add_note(&mut self, note: &str) {
        let error = self.diagnostics.pop();
        self.diagnostics.extend(error.map(|error| error.with_note(note)));
    }

    fn is_computation(&self, expected: &str) -> bool {
        ["a computation", "`C ", "`SLIO "].iter().any(|start| expected.starts_with(start))
    }

    /// Makes `expr` into `let _ = expr in error`: its inside is still checked, and its type causes no further error.
    pub(super) fn discredit(&mut self, expr: Expr) {
        let span = self.terms.span(expr);
        let binder = self.terms.add_binder(BinderInfo { name: Symbol::WILDCARD, span, generated: true });
        let body = self.terms.add(Node::Error, span);
        self.wrap(expr, |value| Node::Let { binder, value, body });
    }

    /// A shape in backticks, as a type with its labels left out.
    pub(super) fn show(&self, shape: Shape) -> String {
        format!("`{}`", self.text(shape, 0, &mut { SHOWN }))
    }

    /// `place` is how tightly the place binds: 0 for an arrow's right, up to 3 for an operand.
    fn text(&self, shape: Shape, place: u8, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".to_owned() };
        *room = left;
        let (_, former, [a, b]) = self.shapes.find(shape);
        let monadic = self.calculus.is_monadic();
        let mut infix = |level, operator| {
            (level, format!("{} {operator} {}", self.text(a, level + 1, room), self.text(b, level, room)))
        };
        let (level, text) = match former {
            Former::Unknown | Former::Error => (4, "_".to_owned()),
            Former::Base(Base::Unit) => (4, "unit".to_owned()),
            Former::Base(Base::Int) => (4, "int".to_owned()),
            Former::Base(Base::Bool) => (4, "bool".to_owned()),
            Former::Base(Base::String) => (4, "string".to_owned()),
            Former::Fun => infix(0, "->"),
            Former::Sum => infix(1, "+"),
            Former::Pair => infix(2, "*"),
            Former::Forall => (0, format!("forall '_. {}", self.text(a, 0, room))),
            Former::Constrained => (0, format!("[…] => {}", self.text(a, 0, room))),
            Former::List => (3, format!("list {}", self.text(a, 4, room))),
            Former::Ref if monadic => (3, format!("ref _ {}", self.text(self.shapes.find(a).2[0], 4, room))),
            Former::Ref => (3, format!("ref {}", self.text(a, 4, room))),
            Former::Labeled => (3, format!("Labeled _ {}", self.text(a, 4, room))),
            Former::Monad if self.calculus == Calculus::Slio => (3, format!("SLIO _ _ {}", self.text(a, 4, room))),
            Former::Monad => (3, format!("C _ _ {}", self.text(a, 4, room))),
        };
        if level < place { format!("({text})") } else { text }
    }
}

/// How a message asks for a shape with this former.
pub(super) fn describe(former: Former) -> &'static str {
    match former {
        Former::Pair => "a pair",
        Former::Sum => "a sum",
        Former::List => "a list",
        Former::Ref => "a reference",
        Former::Fun => "a function",
        Former::Forall => "a function of a label",
        Former::Constrained => "a value under constraints",
        Former::Labeled => "a `Labeled` value",
        Former::Monad => "a computation",
        Former::Base(_) | Former::Unknown | Former::Error => "an int, a bool or a string",
    }
}
