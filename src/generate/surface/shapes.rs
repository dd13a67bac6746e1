//! ML types of data, the declarations behind them, and their constructors.

use std::fmt;
use std::rc::Rc;

use super::Writer;

const STRINGS: [&str; 5] = ["\"\"", "\"a\"", "\"ok\"", "\"12\"", "\"λ,é\""];

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    Int,
    Bool,
    String,
    Pair(Rc<Shape>, Rc<Shape>),
    Sum(Rc<Shape>, Rc<Shape>),
    List(Rc<Shape>),
    Option(Rc<Shape>),
    Tree(Rc<Shape>),
    /// The declared variant type `shape`.
    Variant,
    /// The two records, which share the field `tag`. `item` is declared last.
    Point,
    Item(Rc<Shape>),
    /// The type variable of an enclosing function, by the name of a parameter that has this type.
    Variable(Rc<str>),
}

/// How a value is put together from its parts, in an expression, a pattern or a literal alike.
pub(super) enum Former {
    Pair,
    Nil,
    Cons,
    Constructor(&'static str),
    Record(&'static [&'static str]),
}

impl Former {
    /// Each part must be a name, a constant or in brackets, as the result is.
    pub(super) fn text(&self, parts: &[String]) -> String {
        match self {
            Self::Pair => format!("({})", parts.join(", ")),
            Self::Nil => "[]".to_owned(),
            Self::Cons => format!("({})", parts.join(" :: ")),
            Self::Constructor(name) if parts.is_empty() => (*name).to_owned(),
            Self::Constructor(name) => format!("({name} {})", parts.join(" ")),
            Self::Record(names) => record(names.iter().copied().zip(parts)),
        }
    }
}

pub(super) fn record(fields: impl IntoIterator<Item = (impl fmt::Display, impl fmt::Display)>) -> String {
    let fields: Vec<String> = fields.into_iter().map(|(name, part)| format!("{name} = {part}")).collect();
    format!("{{ {} }}", fields.join(", "))
}

impl Shape {
    pub(super) fn list(&self) -> Self {
        Self::List(self.clone().into())
    }

    /// This shape, with `argument` for the type variable `variable`.
    pub(super) fn substituted(&self, variable: &Self, argument: &Self) -> Self {
        let part = |part: &Self| Rc::new(part.substituted(variable, argument));
        match self {
            _ if self == variable => argument.clone(),
            Self::Pair(a, b) => Self::Pair(part(a), part(b)),
            Self::Sum(a, b) => Self::Sum(part(a), part(b)),
            Self::List(a) => Self::List(part(a)),
            Self::Option(a) => Self::Option(part(a)),
            Self::Tree(a) => Self::Tree(part(a)),
            Self::Item(a) => Self::Item(part(a)),
            Self::Int | Self::Bool | Self::String | Self::Variant | Self::Point | Self::Variable(_) => self.clone(),
        }
    }

    /// This shape and all those that it is applied to.
    pub(super) fn parts(&self) -> Vec<Self> {
        let inner = match self {
            Self::Pair(a, b) | Self::Sum(a, b) => [a.parts(), b.parts()].concat(),
            Self::List(a) | Self::Option(a) | Self::Tree(a) | Self::Item(a) => a.parts(),
            Self::Int | Self::Bool | Self::String | Self::Variant | Self::Point | Self::Variable(_) => Vec::new(),
        };
        [vec![self.clone()], inner].concat()
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => f.write_str("int"),
            Self::Bool => f.write_str("bool"),
            Self::String => f.write_str("string"),
            Self::Pair(a, b) => write!(f, "({a} * {b})"),
            Self::Sum(a, b) => write!(f, "({a} + {b})"),
            Self::List(a) => write!(f, "(list {a})"),
            Self::Option(a) => write!(f, "(option {a})"),
            Self::Tree(a) => write!(f, "(tree {a})"),
            Self::Variant => f.write_str("shape"),
            Self::Point => f.write_str("point"),
            Self::Item(a) => write!(f, "(item {a})"),
            Self::Variable(_) => f.write_str("_"),
        }
    }
}

impl Writer<'_> {
    pub(super) fn declarations(&mut self) -> Vec<String> {
        let mut variants = Vec::new();
        for (index, name) in ["Dot", "Circle", "Box", "Line"].into_iter().enumerate().take(2 + self.dice.below(3)) {
            let fields: Vec<Shape> = (0..index.min(1 + self.dice.below(3))).map(|_| self.base()).collect();
            variants.push(fields.iter().fold(name.to_owned(), |text, field| format!("{text} {}", self.field(field))));
            self.variants.push((name, fields));
        }
        vec![
            format!("data shape = {};", variants.join(" | ")),
            "data tree a = Leaf | Node (tree a) a (tree a);".to_owned(),
            format!("data point = {{ x : int, y : {}, tag : string }};", self.field(&Shape::Int)),
            "data item a = { tag : string, content : a };".to_owned(),
        ]
    }

    /// In FG a field shares its holder's label, or is secret.
    fn field(&mut self, base: &Shape) -> String {
        if !self.monadic() && self.dice.chance(30) { self.labelled(base, self.top()) } else { base.to_string() }
    }

    pub(super) fn base(&mut self) -> Shape {
        [Shape::Int, Shape::Int, Shape::Int, Shape::Bool, Shape::String][self.dice.below(5)].clone()
    }

    /// Any shape. Those of the variables in scope are likely, so that values get used.
    pub(super) fn shape(&mut self, depth: usize) -> Shape {
        if self.dice.chance(25)
            && let Some((_, shape)) = self.variables.get(self.dice.below(self.variables.len()))
            && shape.parts().len() <= 1 + 2 * depth
        {
            return shape.clone();
        }
        let part = |this: &mut Self| Rc::new(this.shape(depth - 1));
        match self.dice.below(if depth == 0 { 6 } else { 16 }) {
            0..=3 => self.base(),
            4 => Shape::Variant,
            5 => Shape::Point,
            6..=8 => Shape::Pair(part(self), part(self)),
            9 => Shape::Sum(part(self), part(self)),
            10 | 11 => Shape::List(part(self)),
            12 | 13 => Shape::Option(part(self)),
            14 => Shape::Tree(part(self)),
            _ => Shape::Item(part(self)),
        }
    }

    /// The ways to make a value of `shape`, with the shapes of their parts. The first never holds `shape` itself.
    pub(super) fn formers(&self, shape: &Shape) -> Vec<(Former, Vec<Shape>)> {
        use Former::{Cons, Constructor, Nil, Pair, Record};
        let (itself, part) = (|| shape.clone(), |part: &Rc<Shape>| Shape::clone(part));
        match shape {
            Shape::Int | Shape::Bool | Shape::String | Shape::Variable(_) => Vec::new(),
            Shape::Pair(a, b) => vec![(Pair, vec![part(a), part(b)])],
            Shape::Sum(a, b) => vec![(Constructor("inl"), vec![part(a)]), (Constructor("inr"), vec![part(b)])],
            Shape::List(a) => vec![(Nil, Vec::new()), (Cons, vec![part(a), itself()])],
            Shape::Option(a) => vec![(Constructor("None"), Vec::new()), (Constructor("Some"), vec![part(a)])],
            Shape::Tree(a) => {
                vec![(Constructor("Leaf"), Vec::new()), (Constructor("Node"), vec![itself(), part(a), itself()])]
            }
            Shape::Variant => self.variants.iter().map(|(name, fields)| (Constructor(name), fields.clone())).collect(),
            Shape::Point => vec![(Record(&["x", "y", "tag"]), vec![Shape::Int, Shape::Int, Shape::String])],
            Shape::Item(a) => vec![(Record(&["tag", "content"]), vec![Shape::String, part(a)])],
        }
    }

    /// One of [`Self::formers`]: any if `is_free`, and else the first.
    pub(super) fn former(&mut self, shape: &Shape, is_free: bool) -> Option<(Former, Vec<Shape>)> {
        let formers = self.formers(shape);
        let is_free = is_free || matches!(shape, Shape::Variant | Shape::Sum(..));
        let index = if is_free { self.dice.below(formers.len()).max(self.dice.below(formers.len())) } else { 0 };
        formers.into_iter().nth(index)
    }

    /// A constant of a base type. They are few, so that patterns fit and values are equal now and then.
    pub(super) fn constant(&mut self, base: &Shape) -> String {
        match base {
            Shape::Bool => self.dice.chance(50).to_string(),
            Shape::String => self.dice.one_of(STRINGS).to_owned(),
            _ => self.dice.one_of(["0", "0", "1", "1", "2", "3", "7", "(-1)"]).to_owned(),
        }
    }

    /// The default of an input.
    pub(super) fn literal(&mut self, shape: &Shape, depth: usize) -> String {
        if let Shape::List(element) = shape {
            let items: Vec<_> = (0..self.dice.below(4)).map(|_| self.literal(element, 1)).collect();
            return format!("[{}]", items.join(", "));
        }
        let Some((former, parts)) = self.former(shape, depth > 0) else { return self.constant(shape) };
        former.text(&parts.iter().map(|part| self.literal(part, depth.saturating_sub(1))).collect::<Vec<_>>())
    }
}
