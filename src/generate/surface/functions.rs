//! Polymorphic and recursive functions, and calls of them.

use super::shapes::Shape;
use super::{RECENT, Writer};

/// Which functions the code being made may call. Calls go two deep at most, so that a run is short.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Callable {
    /// The code is a top-level value.
    All,
    /// Those that call no other.
    Leaves,
    None,
}

/// A function of two parameters, the first of which has its type variable for a type.
#[derive(Clone)]
pub(super) struct Function {
    name: String,
    parameters: [Shape; 2],
    result: Shape,
    is_computation: bool,
    is_leaf: bool,
    is_recursive: bool,
    may_raise: bool,
}

impl Writer<'_> {
    pub(super) fn top_level_function(&mut self, size: usize) -> String {
        let callable = if self.dice.chance(50) { Callable::Leaves } else { Callable::None };
        let is_computation = self.monadic() && self.dice.chance(40);
        let may_raise = self.recipe.effects && self.dice.chance(50);
        let (function, clauses) = self.raising(may_raise, |this| this.function(callable, is_computation, size));
        self.functions.push(function);
        clauses.iter().map(|clause| format!("def {clause}")).collect::<Vec<_>>().join("\n")
    }

    /// A `let` of a function, which is called at two types on the way to `goal`.
    pub(super) fn local_function(&mut self, goal: &Shape, size: usize) -> String {
        let (function, clauses) = self.function(Callable::None, false, size / 3);
        let mut text = format!("(let {}{} in ", if function.is_recursive { "rec " } else { "" }, clauses.join(" and "));
        self.scoped(|this| {
            for _ in 0..2 {
                let argument = this.shape(1);
                let call = this.call_at(&function, &argument, size / 6);
                text += &format!("let {} = {call} in ", this.bind(&function.result_at(&argument)));
            }
            this.functions.push(function);
            format!("{text}{})", this.expression(goal, size / 3))
        })
    }

    /// A function, and `name parameters = body` for it and for any that it is mutually recursive with.
    fn function(&mut self, callable: Callable, is_computation: bool, size: usize) -> (Function, Vec<String>) {
        let outer = std::mem::replace(&mut self.callable, callable);
        let (name, first) = (self.name("f"), self.name("any"));
        let variable = Shape::Variable(first.as_str().into());
        let is_recursive = !is_computation && self.dice.chance(40);
        let (second, result, clauses) = self.scoped(|this| {
            this.variables.push((first.clone(), variable.clone()));
            let head = |name: &str| format!("{name} {first}");
            match is_recursive {
                false => {
                    let [second, result] = [(); 2].map(|()| this.shape_around(&variable));
                    let pattern = this.binding(&second);
                    let body =
                        if is_computation { this.computation(&result, size) } else { this.expression(&result, size) };
                    (second, result, vec![format!("{} {pattern} = {body}", head(&name))])
                }
                true if this.dice.chance(50) => {
                    let element = this.shape_around(&variable).into();
                    let whole = if this.dice.chance(50) { Shape::List(element) } else { Shape::Tree(element) };
                    let clause = this.fold(&head(&name), &head(&name), &whole, size);
                    (whole, Shape::Int, vec![clause])
                }
                true => {
                    let (list, heads) = (this.shape_around(&variable).list(), [head(&name), head(&this.name("f"))]);
                    let clauses =
                        [(0, 1), (1, 0)].map(|(own, other)| this.fold(&heads[own], &heads[other], &list, size / 2));
                    (list, Shape::Int, clauses.into())
                }
            }
        });
        self.callable = outer;
        let (is_leaf, may_raise, parameters) = (callable == Callable::None, self.may_raise, [variable, second]);
        (Function { name, parameters, result, is_computation, is_leaf, is_recursive, may_raise }, clauses)
    }

    fn shape_around(&mut self, variable: &Shape) -> Shape {
        match self.dice.below(8) {
            0 | 1 => variable.clone(),
            2 => variable.list(),
            3 => Shape::Pair(variable.clone().into(), self.shape(0).into()),
            4 => Shape::Option(variable.clone().into()),
            _ => self.shape(1),
        }
    }

    /// Defines `head` on a list or a tree, by what `callee` gives for its parts. The result is a number, which cannot grow.
    fn fold(&mut self, head: &str, callee: &str, whole: &Shape, size: usize) -> String {
        let mut arms = Vec::new();
        for (former, parts) in self.formers(whole) {
            arms.push(self.scoped(|this| {
                let mut calls = String::new();
                let mut part = |part: &Shape| {
                    if part != whole {
                        return this.binding(part);
                    }
                    let rest = this.name("rest");
                    calls += &format!("let {} = ({callee} {rest}) in ", this.bind(&Shape::Int));
                    rest
                };
                let pattern = former.text(&parts.iter().map(&mut part).collect::<Vec<_>>());
                format!("| {pattern} -> {calls}{}", this.expression(&Shape::Int, size / 2))
            }));
        }
        let subject = self.name("whole");
        format!("{head} {subject} = match {subject} with {} end", arms.join(" "))
    }

    /// A call of a recent function that can give `goal`, if there is one.
    pub(super) fn call(&mut self, goal: &Shape, is_computation: bool, size: usize) -> Option<String> {
        let arguments = [vec![self.shape(1)], goal.parts()].concat();
        let mut choices = Vec::new();
        for function in self.functions.iter().rev().take(RECENT) {
            let is_allowed = self.callable == Callable::All || self.callable == Callable::Leaves && function.is_leaf;
            if is_allowed && function.is_computation == is_computation && (self.may_raise || !function.may_raise) {
                let argument = arguments.iter().find(|argument| function.result_at(argument) == *goal);
                choices.extend(argument.map(|argument| (function.clone(), argument)));
            }
        }
        let (function, argument) = choices.get(self.dice.below(choices.len()))?;
        Some(self.call_at(function, argument, size))
    }

    /// A call with `argument` for the type variable, now and then by way of a partial application.
    fn call_at(&mut self, function: &Function, argument: &Shape, size: usize) -> String {
        let [variable, second] = &function.parameters;
        let ([a, b], name) = (self.operands([argument, &second.substituted(variable, argument)], size), &function.name);
        if self.dice.chance(75) {
            return format!("({name} {a} {b})");
        }
        let partial = self.name("g");
        format!("(let {partial} = {name} {a} in {partial} {b})")
    }
}

impl Function {
    fn result_at(&self, argument: &Shape) -> Shape {
        self.result.substituted(&self.parameters[0], argument)
    }
}
