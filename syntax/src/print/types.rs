//! Labels, constraints and types, on one line.

use flowgrain_diagnostic::{Code, Diagnostic, ToDiagnostic};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Base, Constraints, Label, LabelNode, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashSet;

/// The text would pass the limit on bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this is too large to print: it passes the limit of {most} bytes")]
pub struct TooLarge {
    pub most: usize,
}

impl ToDiagnostic for TooLarge {
    fn at(&self, span: Span) -> Diagnostic {
        Diagnostic::new(Code::TooLarge, span, self.to_string()).with_note("`--max-bytes` raises the limit")
    }
}

type Printed = Result<(), TooLarge>;

/// How tightly a place binds. A type that binds more loosely than its place gets parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Arrow,
    Sum,
    Product,
    Applied,
    Atom,
}

/// Appends to a string, and gives up once that is longer than `most` bytes: a small type can have a huge text.
pub struct TypePrinter<'p> {
    store: &'p Store,
    calculus: Calculus,
    out: &'p mut String,
    most: usize,
    /// The names of the enclosing `forall`s, innermost last.
    bound: Vec<String>,
    /// Those names, and the free variables of the outermost `forall`.
    taken: FxHashSet<String>,
}

impl<'p> TypePrinter<'p> {
    pub fn new(store: &'p Store, calculus: Calculus, out: &'p mut String, most: usize) -> Self {
        Self { store, calculus, out, most, bound: Vec::new(), taken: FxHashSet::default() }
    }

    /// Prints `ty`, or parts of it, from inside `forall`s with these names, innermost last.
    #[must_use]
    pub fn under(mut self, bound: Vec<String>, ty: Type) -> Self {
        self.taken = self.free_variables(ty);
        self.taken.extend(bound.iter().cloned());
        self.bound = bound;
        self
    }

    fn text(&mut self, text: &str) -> Printed {
        self.out.push_str(text);
        if self.out.len() > self.most { Err(TooLarge { most: self.most }) } else { Ok(()) }
    }

    fn parenthesised(&mut self, needed: bool, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.text(if needed { "(" } else { "" })?;
        deep(|| inside(self))?;
        self.text(if needed { ")" } else { "" })
    }

    pub fn label(&mut self, label: Label) -> Printed {
        let store = self.store;
        match store.label(label) {
            LabelNode::Const(element) => self.text(&store.lattice().show(element)),
            LabelNode::Var(name) => self.text("'").and_then(|()| self.text(store.text(*name))),
            LabelNode::Bound(index) => {
                let name = self.bound.iter().rev().nth(*index as usize).map_or("?", String::as_str);
                self.text(&format!("'{name}"))
            }
            LabelNode::Join(operands) => self.operands(operands, " \\/ "),
            LabelNode::Meet(operands) => self.operands(operands, " /\\ "),
            LabelNode::Hole | LabelNode::Error => self.text("_"),
        }
    }

    fn operands(&mut self, operands: &[Label], operator: &str) -> Printed {
        operands.iter().enumerate().try_for_each(|(position, &operand)| {
            self.text(if position == 0 { "" } else { operator })?;
            self.label_atom(operand)
        })
    }

    /// A label where the grammar wants an atom: after `^`, `@`, `at` or a type constructor.
    pub fn label_atom(&mut self, label: Label) -> Printed {
        let compound = matches!(self.store.label(label), LabelNode::Join(_) | LabelNode::Meet(_));
        self.parenthesised(compound, |printer| printer.label(label))
    }

    /// `[a <= b <= c, d <= e]`.
    pub fn constraints(&mut self, constraints: Constraints) -> Printed {
        let mut last = None;
        for constraint in self.store.conjuncts(constraints).iter() {
            // Two holes are two unknowns, so no chain runs through one.
            if last != Some(constraint.lower) || constraint.lower == Label::HOLE {
                self.text(if last.is_none() { "[" } else { ", " })?;
                self.label(constraint.lower)?;
            }
            self.text(" <= ")?;
            self.label(constraint.upper)?;
            last = Some(constraint.upper);
        }
        self.text("]")
    }

    pub fn ty(&mut self, ty: Type) -> Printed {
        self.at(Level::Arrow, ty)
    }

    /// FG's `A^⊥` is written `A` where `A` is not data. Data shows its label even then, as that is what a reader seeks.
    fn without_idle_label(&self, ty: Type) -> Type {
        use TypeNode::*;
        match self.store.as_labeled(ty).filter(|_| !self.calculus.is_monadic()) {
            Some((Label::BOT, inner)) => match self.store.ty(inner) {
                Fun { .. } | Forall { .. } | Constrained { .. } | Ref(_) => inner,
                _ => ty,
            },
            _ => ty,
        }
    }

    fn at(&mut self, place: Level, ty: Type) -> Printed {
        let ty = self.without_idle_label(ty);
        let node = self.store.ty(ty);
        let level = match node {
            TypeNode::Base(_) | TypeNode::Hole | TypeNode::Error => Level::Atom,
            TypeNode::Labeled(..) if !self.calculus.is_monadic() => Level::Atom,
            TypeNode::List(_) | TypeNode::Ref(_) | TypeNode::Labeled(..) | TypeNode::Monad { .. } => Level::Applied,
            TypeNode::Array(_) | TypeNode::Data(..) | TypeNode::Parameter(_) => Level::Applied, // TODO(11)
            TypeNode::Pair(..) => Level::Product,
            TypeNode::Sum(..) => Level::Sum,
            TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } => Level::Arrow,
        };
        // `(Labeled H int) * int` reads better than it would without the parentheses.
        let operand = level == Level::Applied && place > Level::Arrow && place != Level::Applied;
        self.parenthesised(level < place || operand, |printer| printer.node(ty))
    }

    fn node(&mut self, ty: Type) -> Printed {
        match self.store.ty(ty) {
            TypeNode::Array(_) | TypeNode::Data(..) | TypeNode::Parameter(_) => self.text("_"), // TODO(11)
            TypeNode::Base(Base::Unit) => self.text("unit"),
            TypeNode::Base(Base::Int) => self.text("int"),
            TypeNode::Base(Base::Bool) => self.text("bool"),
            TypeNode::Base(Base::String) => self.text("string"),
            TypeNode::Hole | TypeNode::Error => self.text("_"),
            TypeNode::Pair(left, right) => self.infix(left, " * ", Level::Product, right),
            TypeNode::Sum(left, right) => self.infix(left, " + ", Level::Sum, right),
            TypeNode::List(element) => self.applied("list ", &[], element),
            TypeNode::Ref(cell) => match self.store.as_labeled(cell) {
                Some((label, inner)) if self.calculus.is_monadic() => self.applied("ref ", &[label], inner),
                _ => self.applied("ref ", &[], cell),
            },
            TypeNode::Labeled(label, inner) if self.calculus.is_monadic() => self.applied("Labeled ", &[label], inner),
            TypeNode::Labeled(label, inner) => {
                self.at(Level::Atom, inner)?;
                self.text("^")?;
                self.label_atom(label)
            }
            TypeNode::Monad { from, to, value } => {
                self.applied(if self.calculus == Calculus::Slio { "SLIO " } else { "C " }, &[from, to], value)
            }
            TypeNode::Fun { param, latent, result } => {
                let applied = !matches!(self.store.ty(param), TypeNode::Pair(..) | TypeNode::Sum(..));
                self.at(if applied { Level::Applied } else { Level::Sum }, param)?;
                self.arrow('-', latent)?;
                self.ty(result)
            }
            TypeNode::Constrained { constraints, latent, body } => {
                self.constraints(constraints)?;
                self.arrow('=', latent)?;
                self.ty(body)
            }
            TypeNode::Forall { .. } => self.forall(ty),
        }
    }

    fn infix(&mut self, left: Type, operator: &str, level: Level, right: Type) -> Printed {
        self.at(Level::Atom, left)?;
        self.text(operator)?;
        self.at(level, right)
    }

    fn applied(&mut self, constructor: &str, labels: &[Label], operand: Type) -> Printed {
        self.text(constructor)?;
        labels.iter().try_for_each(|&label| self.label_atom(label).and_then(|()| self.text(" ")))?;
        self.at(Level::Atom, operand)
    }

    /// `->` or `=>`, with the latent label unless it is the default.
    fn arrow(&mut self, shaft: char, latent: Label) -> Printed {
        if latent == Label::TOP {
            return self.text(&format!(" {shaft}> "));
        }
        self.text(&format!(" {shaft}["))?;
        self.label(latent)?;
        self.text(&format!("]{shaft}> "))
    }

    /// `forall 'a 'b [l]. t`, with as many variables as the sugar allows.
    fn forall(&mut self, mut ty: Type) -> Printed {
        let outside = self.bound.len();
        if outside == 0 {
            self.taken = self.free_variables(ty);
        }
        self.text("forall")?;
        while let TypeNode::Forall { hint, latent, body } = self.store.ty(ty) {
            let name = self.bind(hint);
            self.text(&name)?;
            ty = self.without_idle_label(body);
            if latent != Label::TOP {
                self.text(" [").and_then(|()| self.label(latent)).and_then(|()| self.text("]"))?;
                break;
            }
        }
        self.text(". ")?;
        self.ty(ty)?;
        for name in self.bound.split_off(outside) {
            self.taken.remove(&name);
        }
        Ok(())
    }

    /// Names a bound variable so that it hides no other, and returns it as written in the binder.
    fn bind(&mut self, hint: Symbol) -> String {
        let hint = self.store.text(hint);
        let mut name = hint.to_owned();
        let mut suffix = self.bound.len().max(1);
        while !self.taken.insert(name.clone()) {
            name = format!("{hint}{suffix}");
            suffix += 1;
        }
        let written = format!(" '{name}");
        self.bound.push(name);
        written
    }

    fn free_variables(&self, ty: Type) -> FxHashSet<String> {
        // Two nodes take at least a byte, so no later variable is printed.
        let variables = self.store.first_free_variables(ty, self.most.saturating_mul(2));
        variables.into_iter().map(|name| self.store.text(name).to_owned()).collect()
    }
}
