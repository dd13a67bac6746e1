//! The walk over a program for its shapes: its state, and what every rule needs.

use flowgrain_diagnostic::{Code, Diagnostic, Limits, ToDiagnostic};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Store, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Binder, Expr, Node, Terms};
use flowgrain_kernel::{Calculus, Exhausted};
use rustc_hash::FxHashMap;

use super::effects::Effects;
use super::table::{Former, Shape, Shapes, Wanted};
use crate::forms::last_of;
use crate::names::Names;

/// The shapes of a program.
pub struct Shaped {
    pub shapes: Shapes,
    /// The shape of each node's type annotation.
    annotations: Vec<Shape>,
    /// How often each function that a `let rec` binds is used in its own body.
    recursive_uses: FxHashMap<Binder, usize>,
    /// For the variable of a Λ that was put in, the name that its `forall` has, if nothing under the Λ binds that name.
    pub free_to_rename: FxHashMap<Symbol, Symbol>,
    pub warnings: Vec<Diagnostic>,
}

impl Shaped {
    pub fn recursive_uses(&self, function: Binder) -> usize {
        self.recursive_uses.get(&function).copied().unwrap_or(0)
    }

    pub fn annotation(&self, expr: Expr) -> Shape {
        self.annotations.get(expr.index()).copied().unwrap_or(Shape::ERROR)
    }
}

pub(super) struct Unifier<'p> {
    pub(super) calculus: Calculus,
    pub(super) store: &'p mut Store,
    pub(super) terms: &'p mut Terms,
    pub(super) names: &'p mut Names,
    pub(super) shapes: Shapes,
    pub(super) annotations: Vec<Shape>,
    pub(super) binders: Vec<Shape>,
    /// Whether each binder names a function that is generalised.
    pub(super) generalised: Vec<bool>,
    /// What each `let` and `let rec` binds.
    pub(super) values: Vec<Option<Expr>>,
    /// How often each binder has been used so far.
    pub(super) uses: Vec<u32>,
    pub(super) recursive_uses: FxHashMap<Binder, usize>,
    pub(super) free_to_rename: FxHashMap<Symbol, Symbol>,
    pub(super) effects: Effects,
    /// The innermost operator, `!` or `:=` being typed.
    pub(super) operation: Option<Expr>,
    /// The term that the program ends in.
    pub(super) result: Expr,
    /// The shapes of the written types that have no hole.
    pub(super) written: FxHashMap<Type, Shape>,
    /// The left operand of each `==` and `!=`.
    pub(super) compared: Vec<(Expr, Shape)>,
    /// An explicit program gets only the leeway that the language promises it.
    pub(super) has_holes: bool,
    pub(super) most_nodes: usize,
    pub(super) diagnostics: &'p mut Vec<Diagnostic>,
}

/// Finds the shapes of `program`, and adds its shape errors to `diagnostics`.
pub fn infer(program: &mut Program, names: &mut Names, limits: &Limits, diagnostics: &mut Vec<Diagnostic>) -> Shaped {
    let (has_holes, binders) = (program.has_holes(), program.terms.binder_count());
    let mut unifier = Unifier {
        calculus: program.calculus,
        effects: Effects::new(program),
        result: last_of(&program.terms, program.body),
        annotations: vec![Shape::ERROR; program.terms.nodes().len()],
        store: &mut program.store,
        terms: &mut program.terms,
        names,
        shapes: Shapes::new(),
        binders: vec![Shape::ERROR; binders],
        generalised: vec![false; binders],
        values: vec![None; binders],
        uses: vec![0; binders],
        recursive_uses: FxHashMap::default(),
        free_to_rename: FxHashMap::default(),
        written: FxHashMap::default(),
        compared: Vec::new(),
        operation: None,
        has_holes,
        most_nodes: limits.nodes(),
        diagnostics,
    };
    for input in &program.inputs {
        unifier.binders[input.binder.index()] = unifier.shape_of_type(input.ty, program.body);
    }
    match program.output {
        Some(output) => {
            let expected = unifier.shape_of_type(output.ty, program.body);
            unifier.give(program.body, expected);
        }
        None => _ = unifier.shape(program.body),
    }
    unifier.finish()
}

impl Unifier<'_> {
    fn finish(mut self) -> Shaped {
        for (expr, shape) in std::mem::take(&mut self.compared) {
            match self.shapes.look(shape).1 {
                Former::Unknown => _ = self.shapes.unify(shape, Shape::INT, expr),
                Former::Error => {}
                Former::Base(_) if self.shapes.find(shape).0 != Shape::UNIT => {}
                _ => self.mismatch(expr, shape, Wanted::Former(Former::Unknown), [self.shapes.fixed(shape), None]),
            }
        }
        for site in self.shapes.measure() {
            let error = Diagnostic::new(
                Code::InfiniteType,
                self.terms.span(site),
                "the type of this would have to contain itself",
            );
            self.diagnostics.push(error.with_note("no type is its own argument, result, part or element"));
        }
        let Self { shapes, annotations, recursive_uses, free_to_rename, effects, terms, .. } = self;
        Shaped { warnings: effects.warnings(&shapes, terms), shapes, annotations, recursive_uses, free_to_rename }
    }

    /// The shape of a type written at `site`, with an unknown for each hole.
    fn shape_of_type(&mut self, ty: Type, site: Expr) -> Shape {
        if ty == Type::HOLE {
            return self.shapes.unknown();
        }
        let summary = self.store.summary(ty);
        if let Some(&known) = self.written.get(&ty) {
            return known;
        }
        if summary.has_hole && self.shapes.len().saturating_add(summary.size as usize) > self.most_nodes {
            self.diagnostics.push(Exhausted::Nodes(self.most_nodes).at(self.terms.span(site)));
            return Shape::ERROR;
        }
        let node = self.store.ty(ty);
        let mut parts = [Shape::ERROR; 2];
        deep(|| node.children().zip(&mut parts).for_each(|(child, part)| *part = self.shape_of_type(child, site)));
        let former = match node {
            TypeNode::Base(base) => return Shape::base(base),
            TypeNode::Hole | TypeNode::Error => return Shape::ERROR,
            TypeNode::Labeled(..) if !self.calculus.is_monadic() => return parts[0],
            TypeNode::Labeled(..) => Former::Labeled,
            TypeNode::Pair(..) => Former::Pair,
            TypeNode::Sum(..) => Former::Sum,
            TypeNode::List(_) => Former::List,
            TypeNode::Ref(_) => Former::Ref,
            TypeNode::Fun { .. } => Former::Fun,
            TypeNode::Forall { .. } => Former::Forall,
            TypeNode::Constrained { .. } => Former::Constrained,
            TypeNode::Monad { .. } => Former::Monad,
        };
        let shape = self.shapes.make(former, parts);
        if let TypeNode::Forall { hint, .. } = node {
            self.shapes.variables.insert(shape, hint);
        }
        if !summary.has_hole {
            self.written.insert(ty, shape);
            if former.is_quantifier() && !summary.has_variables() && summary.binders_needed == 0 {
                self.shapes.witnesses.insert(shape, ty);
            }
        }
        shape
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
        self.binders[binder.index()] = shape;
    }

    /// Puts a new node around `expr`, under the same handle.
    pub(super) fn wrap(&mut self, expr: Expr, around: impl FnOnce(Expr) -> Node) -> Expr {
        let moved = crate::forms::wrap(self.terms, expr, around);
        self.note(moved, self.annotations.get(expr.index()).copied().unwrap_or(Shape::ERROR));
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

    /// The parts of the shape of `expr`, which must have this former.
    pub(super) fn parts(&mut self, expr: Expr, former: Former) -> [Shape; 2] {
        let mut shape = self.shape(expr);
        if former == Former::Fun || former.is_quantifier() || self.has_holes {
            shape = self.instantiate(expr, shape, former);
        }
        if former == Former::Fun || former.is_quantifier() {
            self.effects.call(shape);
        }
        match self.shapes.look(shape) {
            (_, found, parts) if found == former => parts,
            (_, Former::Unknown, _) => {
                let mut parts = [Shape::ERROR; 2];
                parts[..former.arity()].fill_with(|| self.shapes.unknown());
                if former == Former::Ref && self.calculus.is_monadic() {
                    parts[0] = self.shapes.wrap(Former::Labeled, parts[0]);
                }
                let formed = self.shapes.make(former, parts);
                self.shapes.unify(shape, formed, expr);
                parts
            }
            (_, found, _) => {
                if found != Former::Error {
                    self.mismatch(expr, shape, Wanted::Former(former), [self.shapes.fixed(shape), None]);
                }
                [Shape::ERROR; 2]
            }
        }
    }
}
