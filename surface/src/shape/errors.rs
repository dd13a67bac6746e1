//! What inference says when shapes differ.

use flowgrain_diagnostic::{Code, Diagnostic};
use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Base, Data, Symbol};
use flowgrain_kernel::term::{BinaryOp, Binder, Expr, Node, Pattern};

use super::table::{Fixed, Former, Shape, Wanted};
use super::unifier::Unifier;

/// How many formers of a shape a message shows.
pub(super) const SHOWN: usize = 40;

impl Unifier<'_> {
    /// Reports that `expr` has the shape `actual`, and not what is `expected`. `fixed` has the earlier use that decided
    /// each of the two, if one did.
    pub(super) fn mismatch(&mut self, expr: Expr, actual: Shape, expected: Wanted, fixed: [Option<Fixed>; 2]) {
        let (wanted, found) = (self.wanted(expected), self.show(actual));
        let message = format!("expected {wanted}, but this has type {found}");
        let mut error = Diagnostic::new(Code::Mismatch, self.terms.span(expr), message);
        if let Some(binder) = self.named_computation(expr, actual, expected) {
            error =
                error.with_step(self.terms.binder(binder).span, "this `let` names a computation, and does not run it");
        }
        error = self.with_earlier_uses(error, actual, fixed);
        error = self.with_namesakes(error, actual, expected);
        let cure = self.cure(expr, actual, expected);
        self.diagnostics.push(cure.into_iter().fold(error, Diagnostic::with_note));
        self.discredit(expr);
    }

    /// Reports that `pattern`, in the match that starts with `first`, fits what is `wanted` and not a `value`.
    pub(super) fn pattern_mismatch(&mut self, pattern: Pattern, first: Pattern, wanted: Wanted, value: Shape) {
        let message = format!("this pattern fits {}, but the value has type {}", self.wanted(wanted), self.show(value));
        let error = Diagnostic::new(Code::Mismatch, self.terms.pattern_span(pattern), message);
        let error = self.with_namesakes(error, value, wanted);
        let cure = self.way_to_open(self.shapes.find(value).1);
        self.diagnostics.push(cure.into_iter().fold(error, Diagnostic::with_note));
        self.facts.ill_typed.insert(first);
    }

    /// Reports that the two sides of a `|` give `binder` two shapes.
    pub(super) fn sides_differ(&mut self, pattern: Pattern, first: Pattern, binder: Binder, shapes: [Shape; 2]) {
        let (name, [here, before]) =
            (self.store.text(self.terms.binder(binder).name), shapes.map(|shape| self.show(shape)));
        let message = format!("`{name}` has type {here} here, but {before} before the `|`");
        self.diagnostics.push(Diagnostic::new(Code::Mismatch, self.terms.pattern_span(pattern), message));
        self.facts.ill_typed.insert(first);
    }

    /// Says, in the error just reported, why an earlier use of `function` has fixed its type.
    pub(super) fn explain_single_type(&mut self, function: Binder) {
        if self.recurring.contains(&function) {
            self.add_note("within a cycle of functions, every call has the callee's own types");
        } else if self.headers[function.index()].is_none() && !self.terms.binder(function).generated {
            self.add_note("a parameter, or the result of a call, has one type: only a named function is polymorphic");
        }
    }

    /// `error`, about a term of the shape `actual`, with the uses that decided that shape and the expected one.
    pub(super) fn with_earlier_uses(
        &self,
        mut error: Diagnostic,
        actual: Shape,
        fixed: [Option<Fixed>; 2],
    ) -> Diagnostic {
        let own = error.span();
        let is_worth_showing = |span| span != own && !self.sources.is_built_in(span);
        for (fixed, is_expected) in fixed.into_iter().zip([false, true]) {
            let Some(Fixed { by, shape }) = fixed.filter(|fixed| is_worth_showing(self.terms.span(fixed.by))) else {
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
        if !error.path().is_empty() {
            error = error.with_step(own, format!("this has type {}", self.show(actual)));
        }
        error
    }

    pub(super) fn former_of(&self, wanted: Wanted) -> Former {
        match wanted {
            Wanted::Shape(shape) => self.shapes.find(shape).1,
            Wanted::Former(former) => former,
            Wanted::Ordered => Former::Unknown,
            Wanted::Field(_, record) => Former::Data(record),
        }
    }

    /// The variable `expr`, if `let` binds it to a computation and no computation is expected.
    fn named_computation(&self, expr: Expr, actual: Shape, expected: Wanted) -> Option<Binder> {
        let Node::Var(binder) = self.terms[expr] else { return None };
        let is_unrun = self.shapes.find(actual).1 == Former::Monad && self.former_of(expected) != Former::Monad;
        (is_unrun && self.is_let_bound[binder.index()]).then_some(binder)
    }

    fn wanted(&self, wanted: Wanted) -> String {
        match wanted {
            Wanted::Shape(shape) => self.show(shape),
            Wanted::Former(former) => self.describe(former),
            Wanted::Ordered => "an int or a string".to_owned(),
            Wanted::Field(name, _) => format!("a record with the field `{}`", self.store.text(name)),
        }
    }

    /// How to get at what a value with this former holds.
    fn way_to_open(&self, former: Former) -> Option<&'static str> {
        Some(match former {
            Former::Fun => "this is still a function: an argument may be missing",
            Former::Labeled => "`bind x = unlabel … in …` opens a labelled value",
            Former::Monad => "`bind x = … in …` runs a computation and names its result",
            Former::Ref if self.calculus.is_monadic() => "this is a cell: `bind x = !r in …` reads it",
            Former::Ref => "this is a cell: `!r` reads it",
            _ => return None,
        })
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
        let is_wanted = |shape| self.shapes.find(shape).1 == wanted;
        Some(match (found, wanted) {
            _ if found == wanted => return None,
            (Former::Base(Base::String), _) if is_operand_of(BinaryOp::Add) => "`+` adds ints; `++` joins strings",
            (Former::List, _) if is_operand_of(BinaryOp::Concat) => {
                "`++` joins strings only; `List.append` joins lists"
            }
            (Former::Base(Base::Int), Former::Base(Base::String)) if is_operand_of(BinaryOp::Concat) => {
                "`String.of_int n` spells an int"
            }
            (Former::List, Former::Array) => "`Array.of_list` makes an array of a list, and `List.nth` indexes a list",
            (Former::Array, Former::List) => "`Array.to_list` makes a list of an array",
            (Former::Data(data), _)
                if self.name_of(data) == "option" && self.shapes.arguments(actual).any(is_wanted) =>
            {
                "there may be no value: `match … with | Some x -> … | None -> … end` handles both cases"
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
            (Former::Monad, _) if self.named_computation(expr, actual, expected).is_some() => {
                "`let x = m` only names the computation `m`; `bind x = m in …` runs it and names its result"
            }
            (Former::Fun | Former::Labeled | Former::Monad, _) => self.way_to_open(found)?,
            (_, Former::Monad) => "`ret e` makes a computation of a value",
            (Former::Ref, _)
                if self.calculus.is_monadic()
                    || is_wanted(inside)
                    || [wanted, self.shapes.find(inside).1].contains(&Former::Unknown) =>
            {
                self.way_to_open(found)?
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
        let binder = self.generated(Symbol::WILDCARD, expr);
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
            Former::Ref | Former::Array => {
                let word = if former == Former::Ref { "ref" } else { "array" };
                let (label, cell) = if monadic { (" _", self.shapes.find(a).2[0]) } else { ("", a) };
                (3, format!("{word}{label} {}", self.text(cell, 4, room)))
            }
            Former::Data(data) => {
                let labels = " _".repeat(self.store.data()[data].labels.len().min(SHOWN));
                let types = self.shapes.arguments(shape).take(SHOWN).map(|argument| self.text(argument, 4, room));
                let arguments = types.fold(labels, |all, argument| format!("{all} {argument}"));
                (if arguments.is_empty() { 4 } else { 3 }, format!("{}{arguments}", self.name_of(data)))
            }
            Former::Labeled => (3, format!("Labeled _ {}", self.text(a, 4, room))),
            Former::Monad if self.calculus == Calculus::Slio => (3, format!("SLIO _ _ {}", self.text(a, 4, room))),
            Former::Monad => (3, format!("C _ _ {}", self.text(a, 4, room))),
        };
        if level < context { format!("({text})") } else { text }
    }

    pub(super) fn name_of(&self, data: Data) -> &str {
        self.store.text(self.store.data()[data].name)
    }

    /// How a message speaks of any shape with this former.
    pub(super) fn describe(&self, former: Former) -> String {
        let words = match former {
            Former::Data(data) => return format!("a value of type `{}`", self.name_of(data)),
            Former::Array => "an array",
            Former::Pair => "a pair",
            Former::Sum => "a sum",
            Former::List => "a list",
            Former::Ref => "a reference",
            Former::Fun => "a function",
            Former::Forall => "a function of a label",
            Former::Constrained => "a value under constraints",
            Former::Labeled => "a `Labeled` value",
            Former::Monad => "a computation",
            Former::Base(Base::Unit) => "`()`",
            Former::Base(Base::Int) => "an int",
            Former::Base(Base::Bool) => "a bool",
            Former::Base(Base::String) => "a string",
            Former::Unknown | Former::Error => "a value",
        };
        words.to_owned()
    }
}
