//! Writing a program anew, with `τ + exn` as the result of whatever may raise.
//!
//! A term is written as a list of steps and a last term. A step that may raise becomes a `case` with all that follows in
//! its first arm, so nothing is written twice, and a call at the end stays a tail call.

mod computations;
mod copies;
mod declarations;
mod expressions;
mod sums;
mod types;

use std::collections::BTreeMap;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Constructor, Data, Store};
use flowgrain_kernel::term::{Binder, Expr, Node, Part, Terms};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::copies::Template;
use super::Lowered;
use super::analysis::Analysis;
use super::graph::{Scope, Set};
use super::types::Marked;
use crate::shape::{Shape, Shaped};
use crate::target::Target;

/// How a term, or in CG and SLIO* a computation, gives its result.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Direct,
    /// As `inl value` or `inr exception`.
    Sum,
}

/// What comes before the last term of a block.
enum Step {
    Let {
        binder: Binder,
        value: Expr,
        span: Span,
    },
    Bind {
        binder: Binder,
        value: Expr,
        span: Span,
    },
    /// `binder` is the result in the sum `value`. If that has an exception, the rest of the block is skipped.
    Attempt {
        binder: Binder,
        value: Expr,
        span: Span,
    },
    /// A generalised definition, whose copies are made once all its uses have been written.
    Template(Scope),
}

struct Encoder<'e> {
    calculus: Calculus,
    store: &'e mut Store,
    source: &'e Terms,
    shaped: &'e mut Shaped,
    analysis: Analysis,
    lowered: Lowered<'e>,
    target: Target,
    /// The type of exceptions, its shape, and how many label parameters it has.
    declared: Option<Data>,
    exception: Shape,
    labels: usize,
    exported: FxHashSet<Binder>,
    templates: FxHashMap<Scope, Template>,
    /// The shapes that have been found in the copy being made.
    known: FxHashMap<Marked, Shape>,
    /// The function that stands in the arms that are never reached, for each shape of arm.
    unreachable: BTreeMap<Shape, Binder>,
    /// See `Effects::raised`.
    raised: FxHashMap<Option<Binder>, Vec<Vec<Constructor>>>,
}

/// Replaces the terms of `program`, whose outermost scope has been solved. Returns whether that kept within the limits.
pub fn encode(program: &mut Program, shaped: &mut Shaped, analysis: Analysis, lowered: Lowered<'_>) -> bool {
    let Program { calculus, store, terms: source, inputs, output, effects, body, exports, .. } = program;
    effects.catches_for_importers = analysis.catches_for_importers;
    let mut encoder = Encoder {
        calculus: *calculus,
        store,
        source,
        exception: shaped.shapes.exceptions(effects.exceptions),
        shaped,
        analysis,
        lowered,
        target: Target::new(*calculus, source),
        declared: effects.exceptions,
        labels: 0,
        exported: exports.iter().flatten().map(|export| export.binder).collect(),
        templates: FxHashMap::default(),
        known: FxHashMap::default(),
        unreachable: BTreeMap::new(),
        raised: FxHashMap::default(),
    };
    encoder.redeclare();
    let defaults: Vec<Expr> = inputs.iter().map(|input| encoder.value(input.default)).collect();
    let encoded = encoder.value(*body);
    let encoded = encoder.with_unreachable(encoded);
    if !encoder.has_room() {
        return false;
    }
    let result = encoder.analysis.result;
    encoder.note_raised(None, result);
    output.iter_mut().for_each(|output| output.ty = encoder.written(output.ty, result));
    inputs.iter_mut().zip(defaults).for_each(|(input, default)| input.default = default);
    let Encoder { target, raised, .. } = encoder;
    effects.raised = raised;
    (*source, *body) = (target.finish(encoded, shaped), encoded);
    true
}

impl Encoder<'_> {
    fn has_room(&self) -> bool {
        // Sums make a program a few times larger, even where nothing is copied.
        let most = self.lowered.room.terms.saturating_add(4 * self.source.nodes().len()).min(self.lowered.room.nodes);
        self.target.terms.nodes().len() <= most && !self.analysis.graph.is_exhausted()
    }

    fn is_empty(&self, set: Set) -> bool {
        self.analysis.graph.value(set).is_empty()
    }

    /// The style that the flag `is_sum` has in the copy being made.
    fn style(&self, is_sum: Set) -> Style {
        if self.is_empty(is_sum) { Style::Direct } else { Style::Sum }
    }

    /// How a function or a computation of the type `ty` gives its result.
    fn style_of(&self, ty: Marked) -> Style {
        self.analysis.types.effect(ty).map_or(Style::Direct, |effect| self.style(effect.is_sum))
    }

    fn ty(&self, expr: Expr) -> Marked {
        self.analysis.terms[expr.index()]
    }

    fn is_computation(&self, expr: Expr) -> bool {
        self.analysis.types.computation(self.ty(expr)).is_some()
    }

    /// The type of what `expr` gives if it raises nothing.
    fn result(&self, expr: Expr) -> Marked {
        let ty = self.ty(expr);
        if self.is_computation(expr) { self.analysis.types.result(&self.shaped.shapes, ty) } else { ty }
    }

    fn generated(&mut self, hint: &str, span: Span) -> Binder {
        self.target.terms.generated(self.store.symbol(hint), span)
    }

    /// Begins a new copy of `binder`.
    fn bound(&mut self, binder: Binder) -> Binder {
        let copy = self.target.rename(binder);
        self.note_variable(binder, copy);
        copy
    }

    /// `expr`, whose evaluation raises nothing, as its place wants it.
    fn value(&mut self, expr: Expr) -> Expr {
        if !self.is_computation(expr) {
            return self.term(expr, Style::Direct);
        }
        let wanted = self.analysis.wants_sum.get(&expr);
        let style = wanted.map_or(self.style_of(self.ty(expr)), |&is_sum| self.style(is_sum));
        self.block(expr, |this, steps| this.computation(expr, style, false, steps))
    }

    /// `expr` in `style`. If it is a computation, it is run as soon as it is evaluated.
    fn term(&mut self, expr: Expr, style: Style) -> Expr {
        self.block(expr, |this, steps| match style {
            _ if this.is_computation(expr) => this.computation(expr, style, true, steps),
            Style::Direct => this.operand(expr, steps),
            Style::Sum => this.sum(expr, steps),
        })
    }

    /// The term for `expr`, where `last` gives its steps and what they end in.
    fn block(&mut self, expr: Expr, last: impl FnOnce(&mut Self, &mut Vec<Step>) -> Expr) -> Expr {
        if !self.has_room() {
            return self.target.terms.add(Node::Error, self.source.span(expr));
        }
        let mut steps = Vec::new();
        let last = deep(|| last(self, &mut steps));
        steps.into_iter().rfold(last, |body, step| match step {
            Step::Let { binder, value, span } => self.target.terms.add(Node::Let { binder, value, body }, span),
            Step::Bind { binder, value, span } => self.target.terms.add(Node::Bind { binder, value, body }, span),
            Step::Attempt { binder, value, span } => self.attempt(value, (binder, body), self.result(expr), span),
            Step::Template(scope) => deep(|| self.copies(scope, body)),
        })
    }

    /// Adds to `steps` the `let`s and `let rec`s that `expr` starts with, and returns the term after them.
    fn definitions(&mut self, mut expr: Expr, steps: &mut Vec<Step>) -> Expr {
        while let node @ (Node::Let { body, .. } | Node::LetRec { body, .. }) = self.source[expr] {
            if let Some(&scope) = self.analysis.scopes.get(&expr) {
                self.open(expr, scope);
                steps.push(Step::Template(scope));
            } else if let Node::Let { binder, value, .. } = node {
                self.name(binder, value, self.source.span(expr), steps);
            }
            expr = body;
        }
        expr
    }

    /// `expr` with new binders and a new annotation. `child` writes each of its children, given its position.
    fn rebuilt(&mut self, expr: Expr, mut child: impl FnMut(&mut Self, usize, Expr) -> Expr) -> Expr {
        let (source, marked) = (self.source, self.analysis.annotations[expr.index()]);
        let (mut children, mut binders, mut annotation) = (SmallVec::<[_; 3]>::new(), SmallVec::<[_; 2]>::new(), None);
        source.visit(source[expr], |part| match part {
            Part::Child(own) => children.push(child(self, children.len(), *own)),
            Part::Bind(binder) => binders.push(self.bound(*binder)),
            Part::Type(ty) => annotation = Some((self.written(*ty, marked), self.shape(marked))),
            Part::Unbind(_) | Part::Use(_) | Part::Label(_) | Part::Constraints(_) => {}
        });
        self.target.rebuilt(source[expr], (&children, &binders), annotation, source.span(expr))
    }
}

/// Whether `node` tests its first child, and has the others as its arms.
fn is_branch(node: Node) -> bool {
    matches!(node, Node::If { .. } | Node::Case { .. } | Node::ListCase { .. } | Node::Match { .. })
}

/// What `node` applies to a value, a label or a proof.
fn callee(node: Node) -> Option<Expr> {
    let (Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function)) = node else {
        return None;
    };
    Some(function)
}
