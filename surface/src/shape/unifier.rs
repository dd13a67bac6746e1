//! The walk over a program for its shapes: its state, and what every rule needs.

use flowgrain_diagnostic::{Diagnostic, ToDiagnostic};
use flowgrain_kernel::store::{Store, Symbol, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use flowgrain_kernel::{Calculus, Exhausted};
use flowgrain_syntax::source::Sources;
use rustc_hash::{FxHashMap, FxHashSet};

use super::comparisons::Comparison;
use super::effects::Effects;
use super::fields::Access;
use super::found::Facts;
use super::table::{Former, Shape, Shapes, Wanted};
use crate::names::Names;
use crate::room::Room;

pub(super) struct Unifier<'p> {
    pub(super) calculus: Calculus,
    /// If not, every function has one shape, which its body and all its uses share.
    pub(super) is_polymorphic: bool,
    /// An explicit program gets only the leeway that the language promises it.
    pub(super) has_holes: bool,
    pub(super) room: Room,
    pub(super) sources: &'p Sources,
    pub(super) declared: &'p flowgrain_kernel::effects::Effects,
    pub(super) store: &'p mut Store,
    pub(super) terms: &'p mut Terms,
    pub(super) names: &'p mut Names,
    /// The term that the program ends in.
    pub(super) result: Expr,
    /// The `let`s, `let rec`s and `bind`s that are written as `def`.
    pub(super) top_level: FxHashSet<Expr>,
    /// How many records have a field of each name.
    pub(super) field_counts: FxHashMap<Symbol, u32>,

    pub(super) shapes: Shapes,
    pub(super) annotations: Vec<Shape>,
    pub(super) facts: Facts,
    pub(super) functions: FxHashMap<Binder, (Shape, usize)>,
    pub(super) free_to_rename: FxHashMap<Symbol, Symbol>,
    pub(super) effects: Effects,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Each node that was changed, as it was before.
    pub(super) changes: Vec<(Expr, Node)>,

    /// For each binder that names a function whose labels are generalised, the parameters that it has yet to take: a λ, Λ
    /// or ν, perhaps under a written type.
    pub(super) headers: Vec<Option<Expr>>,
    /// Whether a `let`, and not a `def`, binds each binder.
    pub(super) is_let_bound: Vec<bool>,
    /// The functions of the `let rec`s whose bodies are being typed.
    pub(super) recurring: Vec<Binder>,
    /// The innermost operator, `!` or `:=` being typed.
    pub(super) operation: Option<Expr>,
    /// The shape of each type variable that was first met outside any function, and in the outermost one being typed.
    pub(super) type_variables: [FxHashMap<u32, Shape>; 2],
    /// The comparisons and the fields whose shapes may not be known yet.
    pub(super) comparisons: Vec<Comparison>,
    pub(super) accesses: Vec<Access>,
    /// How often an access has been looked at again.
    pub(super) retries: usize,
    /// Whether something was met that only lowering can remove.
    pub(super) needs_lowering: bool,
    /// Whether the limit on shapes has been reported.
    pub(super) is_exhausted: bool,
}

impl Unifier<'_> {
    /// The shape of a type written at `site`, with an unknown for each hole.
    pub(super) fn shape_of_type(&mut self, ty: Type, site: Expr) -> Shape {
        let summary = self.store.summary(ty);
        if ty == Type::HOLE {
            return self.shapes.unknown();
        }
        if summary.has_hole && self.shapes.len().saturating_add(summary.size as usize) > self.room.nodes {
            self.diagnostics.push(Exhausted::Nodes(self.room.nodes).at(self.terms.span(site)));
            return Shape::ERROR;
        }
        self.needs_lowering |= summary.has_parameter;
        let [outside, inside] = &mut self.type_variables;
        self.shapes.of_type(self.store, ty, &mut |shapes, number| {
            let variables =
                if shapes.level == 0 || outside.contains_key(&number) { &mut *outside } else { &mut *inside };
            *variables.entry(number).or_insert_with(|| {
                // An inner function may not generalise it.
                let variable = shapes.unknown();
                shapes.lower(variable, 1);
                variable
            })
        })
    }

    /// The shape of the annotation `ty` on `expr`.
    pub(super) fn annotation(&mut self, expr: Expr, ty: Type) -> Shape {
        let shape = self.shape_of_type(ty, expr);
        self.note(expr, shape);
        shape
    }

    pub(super) fn note(&mut self, expr: Expr, shape: Shape) {
        self.annotations.resize(self.annotations.len().max(expr.index() + 1), Shape::ERROR);
        self.annotations[expr.index()] = shape;
    }

    pub(super) fn bind(&mut self, binder: Binder, shape: Shape) {
        self.facts.binders[binder.index()] = shape;
    }

    /// Adds a binder that the user did not write, for the term `at`.
    pub(super) fn generated(&mut self, name: Symbol, at: Expr) -> Binder {
        self.facts.binders.push(Shape::ERROR);
        self.facts.uses.push(0);
        self.headers.push(None);
        self.is_let_bound.push(false);
        self.terms.generated(name, self.terms.span(at))
    }

    pub(super) fn set(&mut self, expr: Expr, node: Node) {
        self.changes.push((expr, self.terms[expr]));
        self.terms.set(expr, node);
    }

    /// Puts a new node around `expr`, under the same handle. Returns the handle of what was there.
    pub(super) fn wrap(&mut self, expr: Expr, around: impl FnOnce(Expr) -> Node) -> Expr {
        self.changes.push((expr, self.terms[expr]));
        let moved = crate::forms::wrap(self.terms, expr, around);
        self.note(moved, self.annotations.get(expr.index()).copied().unwrap_or(Shape::ERROR));
        if let Some(instance) = self.facts.instances.remove(&expr) {
            self.facts.instances.insert(moved, instance);
        }
        moved
    }

    /// Requires `expr`, which has the shape `actual`, to have the shape `expected`.
    pub(super) fn require(&mut self, expr: Expr, mut actual: Shape, expected: Shape) -> bool {
        if self.has_holes
            && let wanted = self.shapes.look(expected).1
            && !matches!(wanted, Former::Unknown | Former::Error)
        {
            actual = self.instantiate(expr, actual, wanted);
        }
        let fits = actual == expected || self.shapes.unify(actual, expected, expr);
        if !fits {
            self.mismatch(expr, actual, Wanted::Shape(expected), self.shapes.conflict);
        }
        fits
    }

    /// The shape of `expr`, which is taken apart or compared, and so is given its labels and constraints first.
    pub(super) fn operand(&mut self, expr: Expr) -> Shape {
        let shape = self.shape(expr);
        if self.has_holes { self.instantiate(expr, shape, Former::Unknown) } else { shape }
    }

    /// The parts of the shape of `expr`, which must have this former.
    pub(super) fn parts(&mut self, expr: Expr, former: Former) -> [Shape; 2] {
        let mut shape = self.shape(expr);
        if former == Former::Fun || former.is_quantifier() || self.has_holes {
            shape = self.instantiate(expr, shape, former);
        }
        if former == Former::Fun || former.is_quantifier() {
            self.effects.call(shape);
        }
        self.parts_of(shape, former, expr).unwrap_or_else(|| {
            if self.shapes.find(shape).1 != Former::Error {
                self.mismatch(expr, shape, Wanted::Former(former), [self.shapes.fixed(shape), None]);
            }
            [Shape::ERROR; 2]
        })
    }

    /// The parts of `shape`, if it has this former or can be given it by the use at `site`.
    pub(super) fn parts_of(&mut self, shape: Shape, former: Former, site: Expr) -> Option<[Shape; 2]> {
        match self.shapes.look(shape) {
            (_, found, parts) if found == former => Some(parts),
            (_, Former::Unknown, _) => {
                let formed = self.shapes.any(self.store, former);
                self.shapes.unify(shape, formed, site);
                Some(self.shapes.find(formed).2)
            }
            _ => None,
        }
    }

    /// Reports, once, that inference has no room to go on at `site`.
    pub(super) fn give_up(&mut self, site: Expr, what: &str, advice: &str) {
        if !std::mem::replace(&mut self.is_exhausted, true) {
            self.diagnostics.push(self.room.passed(self.terms.span(site), what, advice));
        }
    }
}
