//! Types.

use std::fmt;
use std::sync::Arc;

use flowgrain_kernel::store;
use flowgrain_kernel::store::{Base, Constructor, Symbol, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node};
use flowgrain_syntax::print::{Raises, Show, TypePrinter, Vocabulary, cut_short};

use super::label::{BRIEF, Binders};
use super::{Constraint, DataType, Label, Typing};
use crate::{Code, Diagnostic, Error, Span};

/// A type. `Display` prints it in the language's syntax, cut short with `…` past 240 bytes, since a small program can
/// have a type of astronomic length. [`Type::to_text`] prints all of it.
///
/// The result of what may raise is a [`TypeForm::Sum`] with the exceptions on its right. It is printed as in
/// `int raises Overdrawn`, with `_` for the exceptions unless the type is that of a variable or of the program.
#[derive(Clone)]
pub struct Type<'a> {
    binders: Binders<'a>,
    ty: store::Type,
    /// What each result in it raises, as far as that is known.
    raised: &'a [Vec<Constructor>],
}

/// The outermost constructor of a [`Type`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TypeForm<'a> {
    /// `unit`.
    Unit,
    /// `int`.
    Int,
    /// `bool`.
    Bool,
    /// `string`.
    String,
    /// `inner^label` in FG and FG⁻, where every type is of this form and `inner` is not; `Labeled label inner` in CG
    /// and SLIO*.
    #[non_exhaustive]
    Labeled {
        /// The label.
        label: Label<'a>,
        /// What it protects.
        inner: Type<'a>,
    },
    /// `first * second`.
    #[non_exhaustive]
    Pair {
        /// The first part.
        first: Type<'a>,
        /// The second part.
        second: Type<'a>,
    },
    /// `left + right`.
    #[non_exhaustive]
    Sum {
        /// What `inl` holds.
        left: Type<'a>,
        /// What `inr` holds.
        right: Type<'a>,
    },
    /// `list element`.
    #[non_exhaustive]
    List {
        /// The type of each element.
        element: Type<'a>,
    },
    /// `ref cell`. CG's and SLIO*'s `ref l t` has the cell `Labeled l t`.
    #[non_exhaustive]
    Reference {
        /// What the cell holds: always a labelled type.
        cell: Type<'a>,
    },
    /// `parameter -[latent]-> result`.
    #[non_exhaustive]
    Function {
        /// What it takes.
        parameter: Type<'a>,
        /// The bound on its effects. It is the top in CG and SLIO*.
        latent: Label<'a>,
        /// What it gives.
        result: Type<'a>,
    },
    /// `forall 'variable [latent]. body`.
    #[non_exhaustive]
    Forall {
        /// The label variable, without its quote. It hides no other.
        variable: String,
        /// The bound on its effects. It is the top in CG and SLIO*.
        latent: Label<'a>,
        /// The type under the binder.
        body: Type<'a>,
    },
    /// `[constraints] =[latent]=> body`.
    #[non_exhaustive]
    Constrained {
        /// What a use must show.
        constraints: Vec<Constraint<'a>>,
        /// The bound on its effects. It is the top in CG and SLIO*.
        latent: Label<'a>,
        /// The type under the constraints.
        body: Type<'a>,
    },
    /// `C from to value` in CG, and `SLIO from to value` in SLIO*.
    #[non_exhaustive]
    Computation {
        /// The bound on writes in CG; the start label in SLIO*.
        from: Label<'a>,
        /// The bound on reads in CG; the end label in SLIO*.
        to: Label<'a>,
        /// The result.
        value: Type<'a>,
    },
    /// A part of a rejected program that has no type.
    Unknown,
    /// `array cell`. CG's and SLIO*'s `array l t` has the cell `Labeled l t`.
    #[non_exhaustive]
    Array {
        /// What each cell holds: always a labelled type.
        cell: Type<'a>,
    },
    /// `name label… argument…`.
    #[non_exhaustive]
    Declared {
        /// Its declaration.
        data_type: DataType<'a>,
        /// A label for each of the declaration's label parameters.
        labels: Vec<Label<'a>>,
        /// A type for each of its type parameters.
        arguments: Vec<Type<'a>>,
    },
    /// In a field of a declaration, one of its type parameters. In FG and FG⁻ it stands for a type with its label.
    #[non_exhaustive]
    Parameter {
        /// Its position among [`DataType::parameters`].
        position: usize,
    },
}

impl<'a> Type<'a> {
    pub(crate) fn new(typing: Typing<'a>, ty: store::Type) -> Self {
        Self { binders: Binders::none(typing), ty, raised: &[] }
    }

    /// The type of a variable, or of the program for `None`.
    pub(crate) fn of(typing: Typing<'a>, owner: Option<Binder>, ty: store::Type) -> Self {
        Self { raised: typing.program().effects.raised.get(&owner).map_or(&[], Vec::as_slice), ..Self::new(typing, ty) }
    }

    /// The type of a term, which raises what its variable does if it is only that and some labels.
    pub(crate) fn of_term(typing: Typing<'a>, mut expr: Expr) -> Self {
        let (terms, ty) = (&typing.program().terms, typing.derivation.type_of(expr));
        while let Node::LabelApp(function, _) | Node::ConstraintApp(function) = terms[expr] {
            expr = function;
        }
        if let Node::Var(binder) = terms[expr] { Self::of(typing, Some(binder), ty) } else { Self::new(typing, ty) }
    }

    /// What each result in it raises, as far as that is known.
    pub(crate) fn raised(&self) -> &'a [Vec<Constructor>] {
        self.raised
    }

    /// Whether checking could work all of it out.
    pub(crate) fn is_known(&self) -> bool {
        !self.binders.typing.store().summary(self.ty).has_error
    }

    fn printer<'p>(&'p self, out: &'p mut String, most: usize) -> TypePrinter<'p> {
        let raises = Raises { data: self.binders.typing.program().effects.exceptions, lists: self.raised };
        self.binders.printer(self.ty, out, most).raising(raises)
    }

    /// The whole type, which parses back unless it says `raises`.
    ///
    /// # Errors
    /// If the text would pass [`Limits::bytes`](crate::Limits::bytes).
    pub fn to_text(&self) -> Result<String, Error> {
        let typing = self.binders.typing;
        let most = typing.limits.bytes();
        let text = if self.binders.names.is_empty() && typing.program().effects.exceptions.is_none() {
            typing.store().show_type(typing.program().calculus, self.ty, most)
        } else {
            let mut text = String::new();
            self.printer(&mut text, most).ty(self.ty).map(|()| text)
        };
        text.map_err(|_| {
            let message = format!("the type is too large to print: it passes the limit of {most} bytes");
            Diagnostic::new(Code::TooLarge, Span::default(), message).with_note("`--max-bytes` raises the limit").into()
        })
    }

    /// At most `most` bytes of the type, in the words that `vocabulary` has at `span` if it is a type of `typing`.
    pub(crate) fn readable(&self, typing: Typing<'_>, vocabulary: &Vocabulary, span: Span, most: usize) -> String {
        cut_short(most, |text| {
            let printer = self.printer(text, most);
            if self.binders.typing.is(typing) { printer.readable(vocabulary, span) } else { printer }.ty(self.ty)
        })
    }

    /// Its outermost label: that of any type in FG and FG⁻, and of a `Labeled` in CG and SLIO*.
    pub fn label(&self) -> Option<Label<'a>> {
        self.binders.typing.store().as_labeled(self.ty).map(|(label, _)| self.binders.label(label))
    }

    /// What kind of type it is, with its parts.
    pub fn form(&self) -> TypeForm<'a> {
        let typing = self.binders.typing;
        let part = |ty| Self { binders: self.binders.clone(), ty, raised: &[] };
        let label = |label| self.binders.label(label);
        match typing.store().ty(self.ty) {
            TypeNode::Base(Base::Unit) => TypeForm::Unit,
            TypeNode::Base(Base::Int) => TypeForm::Int,
            TypeNode::Base(Base::Bool) => TypeForm::Bool,
            TypeNode::Base(Base::String) => TypeForm::String,
            TypeNode::Labeled(own, inner) => TypeForm::Labeled { label: label(own), inner: part(inner) },
            TypeNode::Pair(first, second) => TypeForm::Pair { first: part(first), second: part(second) },
            TypeNode::Sum(left, right) => TypeForm::Sum { left: part(left), right: part(right) },
            TypeNode::List(element) => TypeForm::List { element: part(element) },
            TypeNode::Ref(cell) => TypeForm::Reference { cell: part(cell) },
            TypeNode::Array(cell) => TypeForm::Array { cell: part(cell) },
            TypeNode::Data(data, arguments) => {
                let given = typing.store().arguments(arguments);
                TypeForm::Declared {
                    data_type: DataType { typing, data },
                    labels: given.labels.iter().copied().map(label).collect(),
                    arguments: given.types.iter().copied().map(part).collect(),
                }
            }
            TypeNode::Parameter(position) => TypeForm::Parameter { position: position as usize },
            TypeNode::Fun { param, latent, result } => {
                TypeForm::Function { parameter: part(param), latent: label(latent), result: part(result) }
            }
            TypeNode::Forall { hint, latent, body } => {
                let variable = self.fresh_name(hint);
                let names = self.binders.names.iter().cloned().chain([Arc::from(variable.as_str())]).collect();
                let binders = Binders { typing, names };
                TypeForm::Forall {
                    variable,
                    latent: binders.label(latent),
                    body: Self { binders, ty: body, raised: &[] },
                }
            }
            TypeNode::Constrained { constraints, latent, body } => {
                let constraints = Constraint::all(typing, constraints, label);
                TypeForm::Constrained { constraints, latent: label(latent), body: part(body) }
            }
            TypeNode::Monad { from, to, value } => {
                TypeForm::Computation { from: label(from), to: label(to), value: part(value) }
            }
            TypeNode::Hole | TypeNode::Error => TypeForm::Unknown,
        }
    }

    /// A name for the variable of this `forall` that is neither bound around it nor free in it.
    fn fresh_name(&self, hint: Symbol) -> String {
        let store = self.binders.typing.store();
        let free = store.free_variables(self.ty);
        let outer = &self.binders.names;
        let taken = || outer.iter().map(|name| &**name).chain(free.iter().map(|&name| store.text(name)));
        let (mut name, mut suffix) = (store.text(hint).to_owned(), outer.len().max(1));
        while taken().any(|other| other == name) {
            name = format!("{}{suffix}", store.text(hint));
            suffix += 1;
        }
        name
    }
}

impl fmt::Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&cut_short(BRIEF, |text| self.printer(text, BRIEF).ty(self.ty)))
    }
}

impl fmt::Debug for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Type({self})")
    }
}
