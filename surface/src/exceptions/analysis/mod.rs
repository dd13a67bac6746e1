//! What each term may raise: a walk over the program that gives each its marked type, and constrains the marks.

mod definitions;
mod rules;
mod subtyping;
mod written;

use flowgrain_kernel::effects::{Effects, Release};
use flowgrain_kernel::program::Program;
use flowgrain_kernel::store::{Constructor, Store, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Surface, Terms};
use flowgrain_kernel::{Calculus, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use self::definitions::Scheme;
pub use self::definitions::Use;
use super::Lowered;
use super::graph::{Graph, Scope, Set};
use super::types::{Effect, Marked, Types};
use super::ways::Way;
use crate::shape::Shaped;

/// The steps of work that one shape of the limit stands for.
const WORK_PER_SHAPE: usize = 8;

/// A place that no exception may get to.
#[derive(Clone, Copy)]
pub enum Barrier {
    /// The end of `main`, or of the final expression.
    Program,
    Value(Binder),
    Release(Release),
    ToLabeled,
    /// The predicate of the contract that is written here.
    Predicate(Span),
    /// A function or computation type that is written out.
    Written(Span),
}

/// A field of a declared type: its constructor, and its position in that.
pub type FieldName = (Constructor, usize);

pub struct Analysis {
    pub graph: Graph,
    pub types: Types,
    pub barriers: FxHashMap<Set, Barrier>,
    /// The type of each term, of each term's annotation, of each variable and of the program.
    pub terms: Vec<Marked>,
    pub annotations: Vec<Marked>,
    pub binders: Vec<Marked>,
    pub result: Marked,
    /// In FG, what evaluating each term may raise, if it has a call or a `raise`.
    pub raises: Vec<Option<Set>>,
    /// In CG and SLIO*, whether the place of a computation wants a sum. One computation is cheap to convert.
    pub wants_sum: FxHashMap<Expr, Set>,
    /// The effect of each function or computation type in each field. All the values of a declared type share it.
    pub fields: FxHashMap<(FieldName, Type), Effect>,
    /// The scope of each `let` and `let rec` that is generalised, and each use of what those bind.
    pub scopes: FxHashMap<Expr, Scope>,
    pub uses: FxHashMap<Expr, Use>,
    /// The λ, Λ or ν that a generalised variable names, if it has no written type.
    pub functions: FxHashMap<Binder, Expr>,
    /// Whether a `try` of this library may catch what an importer raises.
    pub catches_for_importers: bool,
}

struct Analyser<'a> {
    calculus: Calculus,
    store: &'a Store,
    terms: &'a Terms,
    declared: &'a Effects,
    shaped: &'a mut Shaped,
    lowered: Lowered<'a>,
    found: Analysis,
    schemes: FxHashMap<Binder, Scheme>,
    /// For the variable of each `try`, what the body may raise.
    handled: FxHashMap<Binder, Set>,
    /// The pairs of types that subtyping has been through.
    related: FxHashSet<(Marked, Marked)>,
}

impl Analysis {
    /// What `expr` may raise: in FG when it is evaluated, and in CG and SLIO* when it is run.
    pub fn raised_by(&self, expr: Expr) -> Option<Set> {
        self.types.computation(self.terms[expr.index()]).map(|effect| effect.raised).or(self.raises[expr.index()])
    }
}

/// The constraints on the exceptions of `program`. They are yet to be solved.
pub fn analyse(program: &Program, shaped: &mut Shaped, lowered: Lowered<'_>) -> Analysis {
    let Program { calculus, store, terms, effects, body, .. } = program;
    let found = Analysis {
        graph: Graph::new(lowered.room.shapes().saturating_mul(WORK_PER_SHAPE)),
        types: Types::new(*calculus),
        barriers: FxHashMap::default(),
        terms: vec![Marked::ERROR; terms.nodes().len()],
        annotations: vec![Marked::ERROR; terms.nodes().len()],
        binders: vec![Marked::ERROR; terms.binder_count()],
        result: Marked::ERROR,
        raises: vec![None; terms.nodes().len()],
        wants_sum: FxHashMap::default(),
        fields: FxHashMap::default(),
        scopes: FxHashMap::default(),
        uses: FxHashMap::default(),
        functions: FxHashMap::default(),
        catches_for_importers: false,
    };
    let (schemes, handled, related) = Default::default();
    let mut analyser = Analyser {
        calculus: *calculus,
        store,
        terms,
        declared: effects,
        shaped,
        lowered,
        found,
        schemes,
        handled,
        related,
    };
    for input in &program.inputs {
        analyser.found.binders[input.binder.index()] = analyser.data(input.ty);
    }
    let ty = analyser.infer(*body);
    let mut ty = analyser.confine(*body, ty, Barrier::Program);
    if let Some(output) = program.output {
        let written = analyser.output(output);
        // A computation that is run has been confined already, and gives no sum.
        let written =
            analyser.found.types.computation(ty).map_or(written, |own| analyser.found.types.with_effect(written, own));
        analyser.subtype(ty, written, *body);
        ty = written;
    }
    let has_try = terms.nodes().iter().any(|node| matches!(node, Node::Surface(Surface::Try { .. })));
    let catches_for_importers =
        has_try && program.exports.iter().flatten().any(|export| analyser.takes_what_raises(export.binder));
    Analysis { result: ty, catches_for_importers, ..analyser.found }
}

impl Analyser<'_> {
    fn barrier(&mut self, barrier: Barrier) -> Set {
        let set = self.found.graph.variable(None, false);
        self.found.barriers.insert(set, barrier);
        set
    }

    /// Forbids `expr`, of the type `ty`, to raise. Returns its type as one that does not.
    fn confine(&mut self, expr: Expr, ty: Marked, barrier: Barrier) -> Marked {
        let Some(raised) = self.found.raised_by(expr) else { return ty };
        let barrier = self.barrier(barrier);
        self.found.graph.include(raised, barrier, Way::EMPTY);
        self.found.raises[expr.index()] = None;
        if self.found.types.computation(ty).is_none() {
            return ty;
        }
        self.found.wants_sum.insert(expr, barrier);
        self.found.types.with_effect(ty, Effect { raised: barrier, is_sum: barrier })
    }

    /// A new effect, whose result is a sum if it raises anything.
    fn effect(&mut self) -> Effect {
        let graph = &mut self.found.graph;
        let effect = Effect { raised: graph.set(), is_sum: graph.flag() };
        graph.include(effect.raised, effect.is_sum, Way::EMPTY);
        effect
    }

    /// A set that is the union of `sets`, if there are any.
    fn union(&mut self, sets: &[Set]) -> Option<Set> {
        if let [] | [_] = sets {
            return sets.first().copied();
        }
        let union = self.found.graph.set();
        sets.iter().for_each(|&set| self.found.graph.include(set, union, Way::EMPTY));
        Some(union)
    }
}
