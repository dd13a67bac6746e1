//! Named outputs, releases and exceptions. Their labels are chosen at random, so the program may be rejected for a flow.

use super::Writer;
use super::functions::Callable;
use super::shapes::Shape;

/// A lattice's declaration, and its labels from the bottom to the top.
const LATTICES: [(&str, &[&str]); 3] = [
    ("{ L < H }", &["L", "H"]),
    ("{ L < M < H }", &["L", "M", "H"]),
    ("{ L < H } * integrity { T < U }", &["(L, T)", "(L, U)", "(H, T)", "(H, U)"]),
];

/// Each exception, and whether it carries a number.
const EXCEPTIONS: [(&str, bool); 3] = [("Halt", false), ("Carry", true), ("Sealed", true)];

/// An output, or a release with one parameter.
#[derive(Clone)]
pub(super) struct Event {
    name: String,
    argument: Shape,
    /// A release's.
    result: Option<Shape>,
}

/// Makes the rest of a term, of about the size given.
type Rest<'f, 'r> = &'f mut dyn FnMut(&mut Writer<'r>, usize) -> String;

impl<'r> Writer<'r> {
    pub(super) fn lattice(&mut self) -> String {
        let (declaration, labels) = LATTICES[self.dice.below(LATTICES.len())];
        self.labels = labels;
        format!("lattice {declaration};")
    }

    pub(super) fn top(&self) -> &'static str {
        self.labels[self.labels.len() - 1]
    }

    /// Any label, unless a mutant has changed it to the next.
    pub(super) fn label(&mut self) -> &'static str {
        let position = self.dice.below(self.labels.len()) + self.changes();
        self.labels[position % self.labels.len()]
    }

    pub(super) fn labelled(&self, shape: &Shape, label: &str) -> String {
        if self.monadic() { format!("Labeled {label} {shape}") } else { format!("{shape}^{label}") }
    }

    /// A data type with an outer label. In FG a pair's parts may have labels of their own.
    fn policy(&mut self) -> (Shape, String) {
        let label = self.label();
        if !self.monadic() && self.dice.chance(20) {
            let (left, right) = (self.label(), self.label());
            return (
                Shape::Pair(Shape::Int.into(), Shape::Bool.into()),
                format!("(int^{left} * bool^{right})^{label}"),
            );
        }
        let shape = if self.dice.chance(70) { self.base() } else { self.shape(0) };
        let ty = self.labelled(&shape, label);
        (shape, ty)
    }

    pub(super) fn event_declarations(&mut self, lines: &mut Vec<String>) {
        let sealed = if self.monadic() { "int".to_owned() } else { format!("int^{}", self.top()) };
        lines.push(format!("exception Halt; exception Carry int; exception Sealed {sealed};"));
        for name in ["screen", "ledger"] {
            let (argument, ty) = self.policy();
            lines.push(format!("output {name} : {ty};"));
            self.events.push(Event { name: name.to_owned(), argument, result: None });
        }
        for _ in 0..self.dice.below(3) {
            lines.push(self.release());
        }
    }

    /// A release, which may call those before it.
    fn release(&mut self) -> String {
        let keyword = if self.labels.len() == 4 && self.dice.chance(50) { "endorse" } else { "declassify" };
        let (name, argument, (result, ty)) = (self.name("r"), self.base(), self.policy());
        let label = self.label();
        let parameter = if self.monadic() { argument.to_string() } else { format!("{argument}^{label}") };
        let (outer, size) = (std::mem::replace(&mut self.callable, Callable::None), 2 + self.dice.below(6));
        let text = self.scoped(|this| {
            let head = format!("{keyword} {name} ({} : {parameter}) : {ty} =", this.bind(&argument));
            match this.monadic() {
                true => {
                    format!("{head} {}", this.after_unlabel(size, &mut |this, size| this.computation(&result, size)))
                }
                false => format!("{head} {}", this.expression(&result, size)),
            }
        });
        self.callable = outer;
        self.events.push(Event { name, argument, result: Some(result) });
        text
    }

    /// Now and then, a term that sends, releases, raises or catches, around what `rest` makes.
    pub(super) fn around(&mut self, size: usize, rest: Rest<'_, 'r>) -> Option<String> {
        if !self.recipe.effects || size < 2 {
            return None;
        }
        Some(match self.dice.below(24) {
            0..=3 => self.event(size, rest)?,
            4..=7 if self.may_raise => self.raise(size, rest),
            8 | 9 if size > 3 => self.try_with(size, rest),
            10 | 11 => {
                let (condition, quiet) = (self.condition(size / 3), if self.monadic() { "ret ()" } else { "()" });
                let event = self.event(size / 2, &mut |_, _| quiet.to_owned())?;
                format!("((if {condition} then {event} else {quiet}); {})", rest(self, size / 2))
            }
            12 if self.monadic() => self.after_unlabel(size, rest),
            _ => return None,
        })
    }

    /// A test that goes either way often.
    fn condition(&mut self, size: usize) -> String {
        match self.variable(&Shape::Int).filter(|_| self.dice.chance(70)) {
            Some(number) => format!("{number} {}", self.dice.one_of(["% 2 == 0", "> 1"])),
            None => self.expression(&Shape::Bool, size),
        }
    }

    fn after_unlabel(&mut self, size: usize, rest: Rest<'_, 'r>) -> String {
        let secret = self.dice.one_of(["pin", "word"]);
        self.scoped(|this| format!("(bind {} = unlabel {secret} in {})", this.bind(&Shape::Int), rest(this, size - 1)))
    }

    fn event(&mut self, size: usize, rest: Rest<'_, 'r>) -> Option<String> {
        let Event { name, argument, result } = self.events.get(self.dice.below(self.events.len()))?.clone();
        let value = self.expression(&argument, size / 4);
        Some(self.scoped(|this| match (result, this.monadic()) {
            (None, false) => format!("({name} {value}; {})", rest(this, size / 2)),
            (None, true) => format!("({name} (Lb {value}); {})", rest(this, size / 2)),
            (Some(result), false) => {
                format!("(let {} = {name} {value} in {})", this.bind(&result), rest(this, size / 2))
            }
            (Some(result), true) => {
                let (boxed, opened) = (this.name("boxed"), this.bind(&result));
                format!(
                    "(bind {boxed} = {name} {value} in bind {opened} = unlabel {boxed} in {})",
                    rest(this, size / 2)
                )
            }
        }))
    }

    fn raise(&mut self, size: usize, rest: Rest<'_, 'r>) -> String {
        let (condition, (name, carries)) = (self.condition(size / 3), EXCEPTIONS[self.dice.below(EXCEPTIONS.len())]);
        let raised = if carries { format!("({name} {})", self.expression(&Shape::Int, size / 4)) } else { name.into() };
        let (rest, quiet) = (rest(self, size / 2), if self.monadic() { "ret ()" } else { "()" });
        match self.dice.chance(50) {
            true => format!("(if {condition} then raise {raised} else {rest})"),
            false => format!("((if {condition} then raise {raised} else {quiet}); {rest})"),
        }
    }

    /// A `try`, which catches everything unless an exception may leave it.
    fn try_with(&mut self, size: usize, rest: Rest<'_, 'r>) -> String {
        let body = self.raising(true, |this| this.raise(size, rest));
        let mut arms = String::new();
        for _ in 0..=self.dice.below(2) {
            let (name, carries) = EXCEPTIONS[self.dice.below(EXCEPTIONS.len())];
            arms += &self.scoped(|this| {
                let field = match (carries, this.dice.chance(25)) {
                    (false, _) => String::new(),
                    (true, true) => this.constant(&Shape::Int),
                    (true, false) => this.bind(&Shape::Int),
                };
                let guard = if this.dice.chance(15) { format!(" if {}", this.condition(1)) } else { String::new() };
                format!("| {name} {field}{guard} -> {} ", rest(this, size / 3))
            });
        }
        if !self.may_raise || self.dice.chance(30) {
            arms += &format!("| _ -> {} ", rest(self, size / 4));
        }
        format!("(try {body} with {arms}end)")
    }

    /// Runs `inside` where an exception may be raised, or where none may.
    pub(super) fn raising<T>(&mut self, may_raise: bool, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.may_raise, may_raise);
        let made = inside(self);
        self.may_raise = outer;
        made
    }
}
