//! What inference says when shapes differ.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Base, Symbol};
use flowgrain_kernel::term::{BinaryOp, Binder, BinderInfo, Expr, Node};

use super::table::{Fixed, Former, Shape, Wanted};
use super::unifier::Unifier;

/// How many formers of a shape a message shows.
const SHOWN: usize = 40;

impl Unifier<'_> {
    /// Reports that `expr` has the shape `actual`, and not what is `expected`. `fixed` has the earlier use that decided
    /// each of the two, if one did.
    pub(super) fn mismatch(&mut self, expr: Expr, actual: Shape, expected: Wanted, fixed: [Option<Fixed>; 2]) {
        let wanted = match expected {
            Wanted::Shape(shape) => self.show(shape),
            Wanted::Former(former) => describe(former).to_owned(),
        };
        let message = format!("expected {wanted}, but this has type {}", self.show(actual));
        let mut error = Diagnostic::new(Code::Mismatch, self.terms.span(expr), message);
        for (fixed, is_expected) in fixed.into_iter().zip([false, true]) {
            let Some(Fixed { by, shape }) = fixed.filter(|fixed| self.terms.span(fixed.by) != error.span()) else {
                continue;
            };
            let shown = self.show(shape);
            let message = if is_expected {
                format!("{shown} is expected because of this use")
            } else {
                format!("the {shown} that was found comes from this use")
            };
            error = error.with_step(self.terms.span(by), message);
        }
        if let Some(binder) = self.named_computation(expr, actual, expected) {
            error =
                error.with_step(self.terms.binder(binder).span, "this `let` names a computation, and does not run it");
        }
        if !error.path().is_empty() {
            error = error.with_step(self.terms.span(expr), format!("this has type {}", self.show(actual)));
        }
        let cure = self.cure(expr, actual, expected);
        self.diagnostics.push(cure.into_iter().fold(error, Diagnostic::with_note));
        self.discredit(expr);
    }

    fn former_of(&self, wanted: Wanted) -> Former {
        match wanted {
            Wanted::Shape(shape) => self.shapes.find(shape).1,
            Wanted::Former(former) => former,
        }
    }

    /// The variable `expr`, if `let` binds it to a computation and no computation is expected.
    fn named_computation(&self, expr: Expr, actual: Shape, expected: Wanted) -> Option<Binder> {
        let Node::Var(binder) = self.terms[expr] else { return None };
        let is_unrun = self.shapes.find(actual).1 == Former::Monad && self.former_of(expected) != Former::Monad;
        self.values[binder.index()].filter(|_| is_unrun).map(|_| binder)
    }

    /// What to write instead, where the two shapes tell.
    fn cure(&self, expr: Expr, actual: Shape, expected: Wanted) -> Option<&'static str> {
        let (_, found, [inside, _]) = self.shapes.find(actual);
        let wanted = self.former_of(expected);
        let parent = self
            .operation
            .filter(|&parent| self.terms.children(parent).contains(&expr))
            .map(|parent| self.terms[parent]);
        let is_operand_of = |operator| matches!(parent, Some(Node::Binary(own, ..)) if own == operator);
        let is_monadic = self.calculus.is_monadic();
        Some(match (found, wanted) {
            _ if found == wanted => return None,
            (Former::Base(Base::String), _) if is_operand_of(BinaryOp::Add) => "`+` adds ints; `++` joins strings",
            (Former::List, _) if is_operand_of(BinaryOp::Concat) => {
                "`++` joins strings only; to append lists, write a function with `let rec`"
            }
            (Former::Base(Base::Bool), Former::Ref) if matches!(parent, Some(Node::Deref(_))) => {
                "`!` reads a cell; `not b` negates a bool"
            }
            (Former::Forall, _) => "`@l` gives it its label",
            (Former::Constrained, _) => "`@*` discharges its constraints",
            (Former::Fun, Former::Forall) if matches!(expected, Wanted::Former(_)) => {
                "only a variable written as in `fun 'a` takes `@l`; inferred ones are filled in at each use"
            }
            (Former::Fun, Former::Forall | Former::Constrained) => {
                "only a `fun`, or a name that `let` gives to one, can be made polymorphic"
            }
            (Former::Fun, _) => "this is still a function: an argument may be missing",
            (Former::Labeled, _) => "`bind x = unlabel … in …` opens a labelled value",
            (Former::Monad, _) if self.named_computation(expr, actual, expected).is_some() => {
                "`let x = m` only names the computation `m`; `bind x = m in …` runs it and names its result"
            }
            (Former::Monad, _) => "`bind x = … in …` runs a computation and names its result",
            (_, Former::Monad) => "`ret e` makes a computation of a value",
            (Former::Ref, _) if is_monadic => "this is a cell: `bind x = !r in …` reads it",
            (Former::Ref, _)
                if [wanted, Former::Unknown].contains(&self.shapes.find(inside).1) || wanted == Former::Unknown =>
            {
                "this is a cell: `!r` reads it"
            }
            (_, Former::Labeled) => "`Lb e` labels a value",
            (_, Former::Ref) if matches!(parent, Some(Node::Assign(..) | Node::Deref(_))) => {
                "only a cell can be read or written: `new e` makes one"
            }
            _ => return None,
        })
    }

    /// Adds a note to the error just reported.
    pub(super) fn add_note(&mut self, note: &str) {
        let error = self.diagnostics.pop();
        self.diagnostics.extend(error.map(|error| error.with_note(note)));
    }

    /// Shows, in the error just reported, the `other` branch, which has the shape that was expected.
    pub(super) fn show_other_branch(&mut self, other: Expr, [actual, expected]: [Shape; 2]) {
        let Some(mut error) = self.diagnostics.pop() else { return };
        let (own, other) = (error.span(), self.terms.span(other));
        if error.path().is_empty() && own.to(other) != other {
            error = error
                .with_step(other, format!("the other branch has type {}", self.show(expected)))
                .with_step(own, format!("this has type {}", self.show(actual)));
        }
        self.diagnostics.push(error);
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

    /// `context` is how tightly the context binds: 0 for an arrow's right, up to 3 for an operand.
    fn text(&self, shape: Shape, context: u8, room: &mut usize) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".to_owned() };
        *room = left;
        let (shape, former, [a, b]) = self.shapes.find(shape);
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
            Former::Forall => {
                let name = self.shapes.variables.get(&shape).map_or("_", |&name| self.store.text(name));
                let body = self.text(a, 0, room);
                (
                    0,
                    body.strip_prefix("forall")
                        .map_or_else(|| format!("forall '{name}. {body}"), |rest| format!("forall '{name}{rest}")),
                )
            }
            Former::Constrained => (0, format!("[…] => {}", self.text(a, 0, room))),
            Former::List => (3, format!("list {}", self.text(a, 4, room))),
            Former::Ref if monadic => (3, format!("ref _ {}", self.text(self.shapes.find(a).2[0], 4, room))),
            Former::Ref => (3, format!("ref {}", self.text(a, 4, room))),
            Former::Labeled => (3, format!("Labeled _ {}", self.text(a, 4, room))),
            Former::Monad if self.calculus == Calculus::Slio => (3, format!("SLIO _ _ {}", self.text(a, 4, room))),
            Former::Monad => (3, format!("C _ _ {}", self.text(a, 4, room))),
        };
        if level < context { format!("({text})") } else { text }
    }
}

/// How a message asks for a shape with this former.
fn describe(former: Former) -> &'static str {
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
