//! Types, on one line.

mod labels;

use flowgrain_diagnostic::{Code, Diagnostic, ToDiagnostic};
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{ArgumentList, Base, Data, Label, Store, Symbol, Type, TypeNode};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::FxHashSet;

use super::Printed;
use super::aliases::{is_only_a_name, named_type};
use super::data_names::DataNames;
use super::raises::Raises;
use super::vocabulary::{Vocabulary, Wording};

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

/// How tightly a type binds. It gets parentheses where a tighter one is wanted.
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
    /// The positions in `bound` of the names that were written to hide another, and are printed so.
    hiding: Vec<usize>,
    /// Without one, types are written in full.
    vocabulary: Option<&'p Vocabulary>,
    wording: Wording,
    /// Without these, a data type has the name that it was declared with.
    data_names: Option<&'p DataNames>,
    /// The type parameters of the declaration that is being printed.
    parameters: &'p [String],
    raises: Raises<'p>,
}

impl<'p> TypePrinter<'p> {
    pub fn new(store: &'p Store, calculus: Calculus, out: &'p mut String, most: usize) -> Self {
        let (bound, taken, hiding, wording) = Default::default();
        Self {
            store,
            calculus,
            out,
            most,
            bound,
            taken,
            hiding,
            vocabulary: None,
            wording,
            data_names: None,
            parameters: &[],
            raises: Raises::default(),
        }
    }

    /// Prints for a person, in the words that hold at `span`.
    #[must_use]
    pub fn readable(self, vocabulary: &'p Vocabulary, span: Span) -> Self {
        Self { vocabulary: Some(vocabulary), wording: vocabulary.wording_at(span), ..self }
    }

    /// Says what may be raised. The text is then for a person, and does not parse back.
    #[must_use]
    pub fn raising(self, raises: Raises<'p>) -> Self {
        Self { raises, ..self }
    }

    pub(super) fn with_data_names(self, names: &'p DataNames) -> Self {
        Self { data_names: Some(names), ..self }
    }

    pub(super) fn with_parameters(self, parameters: &'p [String]) -> Self {
        Self { parameters, ..self }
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

    pub fn ty(&mut self, ty: Type) -> Printed {
        self.whole(Level::Arrow, ty)
    }

    /// A field of a variant, in parentheses unless it is one word.
    pub(super) fn argument(&mut self, ty: Type) -> Printed {
        self.whole(Level::Atom, ty)
    }

    fn whole(&mut self, wanted: Level, ty: Type) -> Printed {
        let Some((alias, named)) = self.wording.alias else { return self.at(wanted, ty) };
        match self.store.as_labeled(ty) {
            _ if self.visible(ty) == named => self.text(self.store.text(alias)),
            Some((label, shape)) if shape == named && !self.calculus.is_monadic() => {
                self.text(self.store.text(alias))?;
                self.text("^").and_then(|()| self.label_atom(label))
            }
            _ => self.at(wanted, ty),
        }
    }

    fn alias(&self, ty: Type) -> Option<Symbol> {
        self.vocabulary?.aliases.of(ty)
    }

    /// `ty` without FG's label if that is the bottom and goes unwritten. The full notation writes it on data.
    fn visible(&self, ty: Type) -> Type {
        use TypeNode::*;
        let shape = named_type(self.store, self.calculus, ty);
        match self.store.ty(shape) {
            Fun { .. } | Forall { .. } | Constrained { .. } | Ref(_) | Array(_) | Parameter(_) => shape,
            Base(_) | Pair(..) | Sum(..) | List(_) | Data(..) if self.vocabulary.is_some() => shape,
            Base(_) | Pair(..) | Sum(..) | List(_) | Data(..) | Labeled(..) | Monad { .. } | Hole | Error => ty,
        }
    }

    fn at(&mut self, wanted: Level, ty: Type) -> Printed {
        let ty = self.visible(ty);
        if let Some(alias) = self.alias(ty) {
            return self.text(self.store.text(alias));
        }
        if let Some(result) = self.raises.result(self.store, ty) {
            return deep(|| self.outcome(wanted, result));
        }
        let node = self.store.ty(ty);
        let level = match node {
            TypeNode::Base(_) | TypeNode::Hole | TypeNode::Error => Level::Atom,
            TypeNode::Labeled(..) if !self.calculus.is_monadic() => Level::Atom,
            TypeNode::List(_) | TypeNode::Ref(_) | TypeNode::Labeled(..) | TypeNode::Monad { .. } => Level::Applied,
            TypeNode::Parameter(_) => Level::Atom,
            TypeNode::Data(..) if is_only_a_name(self.store, ty) => Level::Atom,
            TypeNode::Array(_) | TypeNode::Data(..) => Level::Applied,
            TypeNode::Pair(..) => Level::Product,
            TypeNode::Sum(..) => Level::Sum,
            TypeNode::Fun { .. } | TypeNode::Forall { .. } | TypeNode::Constrained { .. } => Level::Arrow,
        };
        // The full notation writes `int * (Labeled H int)`.
        let is_operand = level == Level::Applied && matches!(wanted, Level::Sum | Level::Product);
        self.parenthesised(level < wanted || is_operand && self.vocabulary.is_none(), |printer| printer.node(ty))
    }

    /// `result raises A | B`, or `result` alone if it only shares its form with one that raises.
    fn outcome(&mut self, wanted: Level, result: Type) -> Printed {
        let store = self.store;
        let names = match self.raises.take() {
            Some([]) => {
                // Another `^` may follow.
                let has_caret = !self.calculus.is_monadic() && store.as_labeled(self.visible(result)).is_some();
                return self.parenthesised(has_caret && wanted == Level::Atom, |printer| printer.at(wanted, result));
            }
            Some(raised) => raised.iter().map(|&exception| store.text(store.data()[exception].name)).collect(),
            None => vec!["_"],
        };
        self.parenthesised(wanted > Level::Arrow, |printer| {
            printer.at(Level::Sum, result)?;
            printer.text(" raises ").and_then(|()| printer.text(&names.join(" | ")))
        })
    }

    fn node(&mut self, ty: Type) -> Printed {
        match self.store.ty(ty) {
            TypeNode::Array(cell) => self.cells("array ", cell),
            TypeNode::Data(data, arguments) => self.data(data, self.store.arguments(arguments)),
            TypeNode::Parameter(position) => self.text(&self.parameter(position as usize)),
            TypeNode::Base(Base::Unit) => self.text("unit"),
            TypeNode::Base(Base::Int) => self.text("int"),
            TypeNode::Base(Base::Bool) => self.text("bool"),
            TypeNode::Base(Base::String) => self.text("string"),
            TypeNode::Hole | TypeNode::Error => self.text("_"),
            TypeNode::Pair(left, right) => self.infix(left, " * ", Level::Product, right),
            TypeNode::Sum(left, right) => self.infix(left, " + ", Level::Sum, right),
            TypeNode::List(element) => self.applied("list ", &[], element),
            TypeNode::Ref(cell) => self.cells("ref ", cell),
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
                let is_infix = matches!(self.store.ty(self.visible(param)), TypeNode::Pair(..) | TypeNode::Sum(..));
                self.at(if is_infix { Level::Sum } else { Level::Applied }, param)?;
                self.arrow('-', latent)?;
                self.at(Level::Arrow, result)
            }
            TypeNode::Constrained { constraints, latent, body } => {
                self.constraints(constraints)?;
                self.arrow('=', latent)?;
                self.at(Level::Arrow, body)
            }
            TypeNode::Forall { .. } => self.forall(ty),
        }
    }

    /// The monadic calculi write the label of a cell after its `constructor`.
    fn cells(&mut self, constructor: &str, cell: Type) -> Printed {
        match self.store.as_labeled(cell).filter(|_| self.calculus.is_monadic()) {
            Some((label, inner)) => self.applied(constructor, &[label], inner),
            None => self.applied(constructor, &[], cell),
        }
    }

    fn data(&mut self, data: Data, arguments: &ArgumentList) -> Printed {
        let store = self.store;
        let declared = store.data().types().get(data.index()).map(|declared| store.text(declared.name));
        self.text(declared.map_or("_", |declared| self.data_names.map_or(declared, |it| it.of_type(store, data))))?;
        arguments.labels.iter().try_for_each(|&label| self.text(" ").and_then(|()| self.label_atom(label)))?;
        arguments.types.iter().try_for_each(|&ty| self.text(" ").and_then(|()| self.at(Level::Atom, ty)))
    }

    /// A declaration's type parameter, or else a type variable: a letter that names no type.
    fn parameter(&self, position: usize) -> String {
        self.parameters.get(position).cloned().unwrap_or_else(|| {
            let is_alias = |name: &str| self.vocabulary.is_some_and(|it| it.has_alias(self.store, name));
            let is_free = |name: &String| !is_alias(name) && !self.data_names.is_some_and(|names| names.is_type(name));
            let letters: Vec<String> = ('a'..='z').map(String::from).filter(is_free).collect();
            letters.get(position % letters.len().max(1)).cloned().unwrap_or_else(|| "_".to_owned())
        })
    }

    fn infix(&mut self, left: Type, operator: &str, level: Level, right: Type) -> Printed {
        self.at(if self.vocabulary.is_some() { Level::Applied } else { Level::Atom }, left)?;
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
        while let (TypeNode::Forall { hint, latent, body }, None) = (self.store.ty(ty), self.alias(ty)) {
            let name = self.bind(hint);
            self.text(&name)?;
            ty = self.visible(body);
            if latent != Label::TOP {
                self.text(" [").and_then(|()| self.label(latent)).and_then(|()| self.text("]"))?;
                break;
            }
        }
        self.text(". ")?;
        self.at(Level::Arrow, ty)?;
        for (position, name) in self.bound.split_off(outside).iter().enumerate().rev() {
            if self.hiding.pop_if(|last| *last == outside + position).is_none() {
                self.taken.remove(name);
            }
        }
        Ok(())
    }

    /// Names a bound variable, and returns it as written in the binder. It hides another only if the user's did.
    fn bind(&mut self, hint: Symbol) -> String {
        let written = self.vocabulary.and_then(|it| it.shadowing.written_name(hint));
        let hint = self.store.text(written.unwrap_or(hint));
        let mut name = hint.to_owned();
        let mut suffix = self.bound.len().max(1);
        while !self.taken.insert(name.clone()) {
            if written.is_some() {
                self.hiding.push(self.bound.len());
                break;
            }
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
        variables.into_iter().map(|name| self.variable(name).into_owned()).collect()
    }
}
