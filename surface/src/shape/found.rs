//! What the walk over a program finds out.

use flowgrain_diagnostic::Diagnostic;
use flowgrain_kernel::Span;
use flowgrain_kernel::store::{Constructor, Symbol};
use flowgrain_kernel::term::{Binder, Clauses, Expr, MatchForm, Pattern};
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::{Shape, Shapes};
use crate::roles::Role;

pub struct Found {
    pub shaped: Shaped,
    /// `None` if the program needs no lowering.
    pub facts: Option<Facts>,
}

/// The shapes of a program, as label inference needs them.
pub struct Shaped {
    pub shapes: Shapes,
    /// The shape of each node's type annotation. Before lowering, also that of the operand of `==`, `<`, `.` and `with`.
    pub(crate) annotations: Vec<Shape>,
    /// The shape of each function that a `let rec` binds, and how often the functions of its group use it.
    pub(crate) functions: FxHashMap<Binder, (Shape, usize)>,
    /// For the variable of a Λ that was put in, the name that its `forall` has, if nothing under the Λ binds that name.
    pub free_to_rename: FxHashMap<Symbol, Symbol>,
    pub warnings: Vec<Diagnostic>,
    /// The terms that pass exceptions along, and the exceptions of those that may raise.
    pub(crate) roles: FxHashMap<Expr, Role>,
    pub(crate) raised: FxHashMap<Expr, Vec<Constructor>>,
}

impl Shaped {
    /// What `expr` is there for, if it was made to pass exceptions along.
    pub fn role(&self, expr: Expr) -> Option<Role> {
        self.roles.get(&expr).copied()
    }

    /// The exceptions that `expr` may raise, if it is a `Raise`, a `Call`, or the subject of a `Skip` or a `Handle`.
    pub fn raised(&self, expr: Expr) -> &[Constructor] {
        self.raised.get(&expr).map_or(&[], Vec::as_slice)
    }

    /// The shape of a function that a `let rec` binds.
    pub fn function(&self, function: Binder) -> Shape {
        self.functions.get(&function).map_or(Shape::ERROR, |&(shape, _)| shape)
    }

    /// How often the functions of its `let rec` use `function`.
    pub fn recursive_uses(&self, function: Binder) -> usize {
        self.functions.get(&function).map_or(0, |&(_, uses)| uses)
    }

    pub fn annotation(&self, expr: Expr) -> Shape {
        self.annotations.get(expr.index()).copied().unwrap_or(Shape::ERROR)
    }
}

/// What lowering needs besides.
#[derive(Default)]
pub struct Facts {
    /// The shape of each binder.
    pub binders: Vec<Shape>,
    /// How often each binder is used.
    pub uses: Vec<u32>,
    /// The variables that `def` binds, but for recursive functions.
    pub top_level: FxHashSet<Binder>,
    /// The definitions that are copied for each type.
    pub polymorphic: FxHashSet<Binder>,
    /// The definitions that are a few constructors and literals, such as `[]`, each with how many.
    pub constants: FxHashMap<Binder, usize>,
    /// For each use of a polymorphic definition, what each of its generic variables stands for.
    pub instances: FxHashMap<Expr, Vec<(Shape, Shape)>>,
    /// The generic variables that are compared.
    pub classes: FxHashMap<Shape, Class>,
    /// The shape of each record pattern and each pattern with a written type.
    pub patterns: FxHashMap<Pattern, Shape>,
    pub matches: Vec<(Span, MatchForm, Clauses)>,
    /// The body of the last arm of each `try`, which is put in to raise again what no written arm fits.
    pub reraises: FxHashSet<Expr>,
    /// The first pattern of each match whose patterns have an error.
    pub ill_typed: FxHashSet<Pattern>,
}

/// What comparisons ask of a type. The later asks for more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    /// `==`: data that holds no `Labeled`.
    Equal,
    /// `<`: an int or a string.
    Ordered,
}
