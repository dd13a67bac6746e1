//! Expressions. Each is a name, a constant or in brackets, so it can stand anywhere.

use super::Writer;
use super::functions::Callable;
use super::shapes::{Former, Shape, record};

impl Writer<'_> {
    /// An expression of about `size` terms.
    pub(super) fn expression(&mut self, goal: &Shape, size: usize) -> String {
        self.terms += 1;
        let has_effects = !self.monadic();
        if has_effects && let Some(made) = self.around(size, &mut |this, size| this.expression(goal, size)) {
            return made;
        }
        let made = match self.dice.below(24) {
            0..=3 if has_effects && self.dice.chance(60) => {
                Some(format!("(note {}; {})", self.terms % 100, self.expression(goal, size.saturating_sub(1))))
            }
            _ if size < 2 => None,
            4..=8 if size > 3 => Some(self.match_with(size, |this, size| this.expression(goal, size))),
            9 | 10 => Some(self.let_in(size, |this, size| this.expression(goal, size))),
            11 => Some(self.if_else(size, |this, size| this.expression(goal, size))),
            12..=16 => self.call(goal, false, size),
            17 if size > 5 => Some(self.local_function(goal, size)),
            18 => self.field_read(goal, size),
            19 if has_effects => Some(self.effect(goal, size)),
            20 | 21 => self.built_in(goal, size),
            _ => None,
        };
        let is_reused = self.dice.chance(if size < 2 { 70 } else { 15 });
        made.or_else(|| is_reused.then(|| self.variable(goal))?).unwrap_or_else(|| self.introduction(goal, size))
    }

    pub(super) fn variable(&mut self, goal: &Shape) -> Option<String> {
        let fitting: Vec<_> = self.variables.iter().filter(|(_, shape)| shape == goal).collect();
        let latest = self.dice.below(fitting.len()).max(self.dice.below(fitting.len()));
        fitting.get(latest).map(|(name, _)| name.clone())
    }

    /// A constant number, unless a mutant has changed it: to the secret in FG, and to the public input elsewhere.
    pub(super) fn number(&mut self) -> String {
        let constant = self.constant(&Shape::Int);
        let changes = self.changes();
        let input = if self.monadic() { "age" } else { "pin" };
        if changes == 0 { constant } else { format!("({input} + {changes})") }
    }

    pub(super) fn let_in(&mut self, size: usize, body: impl FnOnce(&mut Self, usize) -> String) -> String {
        let shape = self.shape(2);
        let value = self.expression(&shape, size / 2);
        self.scoped(|this| format!("(let {} = {value} in {})", this.binding(&shape), body(this, size / 2)))
    }

    pub(super) fn if_else(&mut self, size: usize, mut arm: impl FnMut(&mut Self, usize) -> String) -> String {
        let condition = self.expression(&Shape::Bool, size / 3 + 1);
        format!("(if {condition} then {} else {})", arm(self, size / 3), arm(self, size / 3))
    }

    /// An expression for each shape, in turn.
    pub(super) fn operands<const N: usize>(&mut self, shapes: [&Shape; N], size: usize) -> [String; N] {
        shapes.map(|shape| self.expression(shape, size.saturating_sub(1) / N))
    }

    fn introduction(&mut self, goal: &Shape, size: usize) -> String {
        let Some((former, parts)) = self.former(goal, size > 0) else { return self.operation(goal, size) };
        let size = size.saturating_sub(1) / parts.len().max(1);
        if let Former::Record(names) = former {
            let mut fields: Vec<_> = names.iter().zip(&parts).collect();
            self.shuffle(&mut fields);
            let (name, part) = fields[0];
            if size > 0 && self.may_name(goal, name) && self.dice.chance(40) {
                return format!("{{ {} with {name} = {} }}", self.expression(goal, size), self.expression(part, size));
            }
            return record(fields.into_iter().map(|(name, part)| (name, self.expression(part, size))));
        }
        let parts: Vec<_> = parts.iter().map(|part| self.expression(part, size)).collect();
        match parts.split_last() {
            Some((last, first)) if matches!(goal, Shape::Variant | Shape::Tree(_)) && self.dice.chance(20) => {
                let partial = self.name("make");
                format!("(let {partial} = {} in {partial} {last})", former.text(first))
            }
            _ => former.text(&parts),
        }
    }

    /// Whether `e.name` is sure to mean the field of `record`. In a function, nothing else may say what `e` is.
    fn may_name(&self, record: &Shape, name: &str) -> bool {
        name != "tag" || *record != Shape::Point || self.callable == Callable::All
    }

    fn field_read(&mut self, goal: &Shape, size: usize) -> Option<String> {
        let (record, name) = match (goal, self.dice.below(3)) {
            (Shape::Int, 0) => (Shape::Point, "x"),
            (Shape::Int, 1) => (Shape::Point, "y"),
            (Shape::String, 0) => (Shape::Point, "tag"),
            (Shape::String, 1) => (Shape::Item(self.base().into()), "tag"),
            _ => (Shape::Item(goal.clone().into()), "content"),
        };
        self.may_name(&record, name).then(|| format!("(({}).{name})", self.expression(&record, size - 1)))
    }

    /// A value of a base type or of a type variable.
    fn operation(&mut self, goal: &Shape, size: usize) -> String {
        let (operand, symbol) = match goal {
            Shape::Variable(parameter) => return parameter.to_string(),
            Shape::Int if size == 0 => return self.number(),
            _ if size == 0 => return self.constant(goal),
            Shape::Int => (Shape::Int, self.dice.one_of(["+", "+", "-", "*", "/", "%"])),
            Shape::String => (Shape::String, "++"),
            _ => match self.dice.below(8) {
                0 => (Shape::Bool, self.dice.one_of(["&&", "||"])),
                1 => (Shape::String, self.dice.one_of(["<", ">="])),
                2 | 3 => (Shape::Int, self.dice.one_of(["<", "<=", ">"])),
                _ => (self.shape(2), self.dice.one_of(["==", "==", "!="])),
            },
        };
        let [a, b] = self.operands([&operand, &operand], size);
        format!("({a} {symbol} {b})")
    }

    /// `(fun pattern -> e)`.
    fn lambda(&mut self, parameter: &Shape, result: &Shape, size: usize) -> String {
        self.scoped(|this| format!("(fun {} -> {})", this.binding(parameter), this.expression(result, size)))
    }

    fn built_in(&mut self, goal: &Shape, size: usize) -> Option<String> {
        let (other, choice, half) = (self.shape(1), self.dice.below(3), size / 2);
        // With a function from `element` to `result`, and a list for it.
        let over = |this: &mut Self, name: &str, element: &Shape, result: &Shape| {
            format!("({name} {} {})", this.lambda(element, result, half), this.expression(&element.list(), half))
        };
        let apply = |this: &mut Self, name: &str, operands: &[&Shape]| {
            let operands: Vec<_> = operands.iter().map(|shape| this.expression(shape, half)).collect();
            format!("({name} {})", operands.join(" "))
        };
        Some(match (goal, choice) {
            (Shape::Int, 0) => apply(self, "List.length", &[&other.list()]),
            (Shape::Int, 1) => format!("(List.sum {})", over(self, "List.map", &other, goal)),
            (Shape::Int, _) => apply(self, "max", &[goal, goal]),
            (Shape::Bool, 0) => over(self, "List.exists", &other, goal),
            (Shape::Bool, 1) => over(self, "List.all", &other, goal),
            (Shape::Bool, _) => apply(self, "List.contains", &[&other, &other.list()]),
            (Shape::String, 0) => apply(self, "String.of_int", &[&Shape::Int]),
            (Shape::String, 1) => apply(self, "String.join", &[goal, &goal.list()]),
            (Shape::String, _) => apply(self, "min", &[goal, goal]),
            (Shape::List(element), 0) => over(self, "List.map", &other, element),
            (Shape::List(element), 1) => over(self, "List.filter", element, &Shape::Bool),
            (Shape::List(element), _) => over(self, "List.sort_by", element, &Shape::Int),
            (Shape::Option(element), 0) => over(self, "List.find", element, &Shape::Bool),
            (Shape::Option(element), 1) => apply(self, "List.nth", &[&element.list(), &Shape::Int]),
            (Shape::Option(element), _) => {
                let [wanted, key, value] = self.operands([&Shape::Int, &Shape::Int, element], size);
                format!("(Map.find {wanted} (Map.add {key} {value} Map.empty))")
            }
            _ => return None,
        })
    }

    /// An index into an array of three cells, which is seldom out of bounds.
    pub(super) fn index(&mut self, size: usize) -> String {
        let number = self.expression(&Shape::Int, size);
        if self.dice.chance(10) { number } else { format!("{number} % 2 + 1") }
    }

    /// An `assert` that seldom fails.
    pub(super) fn assertion(&mut self, size: usize) -> String {
        format!("assert ({} != 7)", self.expression(&Shape::Int, size))
    }

    /// In FG, an `assert` or an array on the way to `goal`.
    fn effect(&mut self, goal: &Shape, size: usize) -> String {
        if self.dice.chance(30) {
            return format!("({}; {})", self.assertion(size / 3), self.expression(goal, size / 2));
        }
        let (array, [first, second]) = (self.name("cells"), self.operands([goal, goal], size / 2));
        let [written, read] = [(); 2].map(|()| self.index(size / 4));
        format!("(let {array} = Array.make 3 {first} in {array}.({written}) := {second}; {array}.({read}))")
    }
}
