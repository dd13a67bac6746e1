//! Programs as a user writes them: definitions, patterns, polymorphism and built-in names, with labels left to inference.
//!
//! They are made as text, from ML types down. Only inputs and fields have labels, and no field is declared public, so
//! inference can always find the others. Writes leave their order in one cell, `log`. With `effects`, a program also
//! has a policy, which it need not meet.

mod computations;
mod effects;
mod expressions;
mod functions;
mod patterns;
mod shapes;

use super::generator::Dice;
use crate::Calculus;
use effects::Event;
use functions::{Callable, Function};
use shapes::Shape;

/// The most terms that one definition aims for.
const DEFINITION: usize = 30;
/// How many of the latest values the result shows, and how many of the latest functions are called.
const RECENT: usize = 8;

/// What makes the same program again, and which of its numbers and labels a mutant has changed.
#[derive(Clone)]
pub(super) struct Recipe {
    pub(super) calculus: Calculus,
    seed: u64,
    size: usize,
    effects: bool,
    changed: Vec<usize>,
}

impl Recipe {
    pub(super) fn new(calculus: Calculus, seed: u64, size: usize, effects: bool) -> Self {
        Self { calculus, seed, size, effects, changed: Vec::new() }
    }

    pub(super) fn text(&self) -> String {
        Writer::new(self).program()
    }

    /// The same program, with something else for one more of its numbers or labels.
    pub(super) fn mutant(&self, seed: u64) -> Self {
        let mut writer = Writer::new(self);
        writer.program();
        let mut mutant = self.clone();
        mutant.changed.push(Dice::new(seed).below(writer.numbers));
        mutant
    }
}

struct Writer<'r> {
    recipe: &'r Recipe,
    dice: Dice,
    /// The constructors of the type `shape`, with their fields.
    variants: Vec<(&'static str, Vec<Shape>)>,
    variables: Vec<(String, Shape)>,
    functions: Vec<Function>,
    callable: Callable,
    /// The lattice's labels, from the bottom to the top.
    labels: &'static [&'static str],
    events: Vec<Event>,
    /// Whether an exception may leave the term being made.
    may_raise: bool,
    /// How many names, terms, and constant numbers and labels there are so far.
    names: usize,
    terms: usize,
    numbers: usize,
}

impl<'r> Writer<'r> {
    fn new(recipe: &'r Recipe) -> Self {
        let (variants, variables, functions, events, may_raise, names, terms, numbers) = Default::default();
        let (dice, callable, labels) = (Dice::new(recipe.seed), Callable::All, &["L", "H"]);
        Self {
            recipe,
            dice,
            variants,
            variables,
            functions,
            callable,
            labels,
            events,
            may_raise,
            names,
            terms,
            numbers,
        }
    }

    /// How often mutants have changed the number or label that is being made.
    fn changes(&mut self) -> usize {
        self.numbers += 1;
        self.recipe.changed.iter().filter(|&&changed| changed == self.numbers - 1).count()
    }

    fn monadic(&self) -> bool {
        self.recipe.calculus.is_monadic()
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A new variable, in scope until [`Self::scoped`] ends.
    fn bind(&mut self, shape: &Shape) -> String {
        let name = self.name("x");
        self.variables.push((name.clone(), shape.clone()));
        name
    }

    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, functions) = (self.variables.len(), self.functions.len());
        let made = inside(self);
        self.variables.truncate(variables);
        self.functions.truncate(functions);
        made
    }

    fn program(&mut self) -> String {
        let mut lines = Vec::from_iter(self.recipe.effects.then(|| self.lattice()));
        lines.extend(self.declarations());
        let secrets = self.inputs(&mut lines);
        lines.extend(self.log().map(str::to_owned));
        if self.recipe.effects {
            self.event_declarations(&mut lines);
        }
        let (mut values, mut functions) = (Vec::new(), Vec::new());
        while self.terms < self.recipe.size || values.is_empty() {
            let size = 4 + self.dice.below(DEFINITION);
            if self.dice.chance(35) {
                functions.push(self.top_level_function(size));
            } else {
                values.push(self.name("v"));
                lines.push(format!("def {} {}", values[values.len() - 1], self.value(&secrets, size)));
            }
        }
        let shown = values[values.len().saturating_sub(RECENT)..].join(", ");
        let last = self.number();
        lines.push(match self.monadic() {
            true => format!("def main = bind seen = !log in ret ({shown}, seen, {last})"),
            false => format!("def main = ({shown}, !log, {last})"),
        });
        // A function may be written after what uses it.
        let at = if self.dice.chance(50) { lines.len() } else { lines.len() - values.len() - 1 };
        lines.splice(at..at, functions);
        lines.join("\n") + "\n"
    }

    /// Declares a secret and a public number, and a secret and a public piece of any data. Gives the secrets that must be
    /// unlabelled first.
    fn inputs(&mut self, lines: &mut Vec<String>) -> Vec<(&'static str, Shape)> {
        let (secret, mut boxed) = (Some(self.top()), Vec::new());
        let mut inputs = vec![("pin", secret, Shape::Int), ("age", None, Shape::Int)];
        inputs.extend([("form", secret, self.shape(2)), ("extra", None, self.shape(2))]);
        if self.recipe.effects {
            inputs.push(("word", Some(self.label()), Shape::Int));
        }
        for (name, label, shape) in inputs {
            let ty = label.map_or_else(|| shape.to_string(), |label| self.labelled(&shape, label));
            lines.push(format!("input {name} : {ty} = {};", self.literal(&shape, 3)));
            if label.is_some() && self.monadic() {
                boxed.push((name, shape));
            } else {
                self.variables.push((name.to_owned(), shape));
            }
        }
        boxed
    }

    fn log(&self) -> [&'static str; 2] {
        if self.monadic() {
            let note =
                "def note n = toLabeled (bind old = !log in bind m = unlabel old in log := Lb (m * 31 + n)); ret ()";
            ["def log <- new (Lb 0)", note]
        } else {
            ["def log = new 0", "def note n = log := !log * 31 + n"]
        }
    }

    /// What follows the name in the definition of a value.
    fn value(&mut self, secrets: &[(&str, Shape)], size: usize) -> String {
        let goal = self.shape(2);
        if !self.monadic() || self.dice.chance(25) {
            return format!("= {}", self.expression(&goal, size));
        }
        self.scoped(|this| {
            let mut opening = String::new();
            for (secret, shape) in secrets {
                if this.dice.chance(if this.recipe.effects { 15 } else { 40 }) {
                    opening += &format!("bind {} = unlabel {secret} in ", this.bind(shape));
                }
            }
            format!("<- toLabeled ({opening}{})", this.computation(&goal, size))
        })
    }
}
