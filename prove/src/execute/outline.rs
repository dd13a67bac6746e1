//! What the text alone says: which variables are global, and what each closure captures.

use std::rc::Rc;

use flowgrain_kernel::program::Program;
use flowgrain_kernel::term::{Binder, Event, Expr, Group, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::promise::{Footprint, Promise};
use super::typed::Fragment;

pub(crate) struct Outline<'p> {
    program: &'p Program,
    /// The inputs and the outermost definitions, with their values. Each is bound once a run, so none is captured.
    globals: FxHashMap<Binder, Option<Expr>>,
    groups: FxHashMap<Expr, Group>,
    free: FxHashMap<Expr, Rc<[Binder]>>,
    captures: FxHashMap<Expr, Rc<[Binder]>>,
    pub(super) fragments: FxHashMap<Expr, Option<Rc<Fragment>>>,
    pub(super) footprints: FxHashMap<Expr, Rc<Footprint>>,
    pub(super) promises: FxHashMap<Expr, Option<Rc<Promise>>>,
    /// The innermost `fun` of each global function.
    completions: FxHashMap<Expr, Binder>,
    /// The terms that are checked under a hypothesis about labels.
    hypothetical: FxHashSet<Expr>,
}

impl<'p> Outline<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        let terms = &program.terms;
        let mut globals: FxHashMap<_, _> = program.inputs.iter().map(|input| (input.binder, None)).collect();
        let mut spine = program.body;
        loop {
            if let Node::Let { binder, value, body } | Node::Bind { binder, value, body } = terms[spine] {
                globals.insert(binder, Some(value).filter(|_| matches!(terms[spine], Node::Let { .. })));
                spine = body;
            } else if let Node::LetRec { group, body } = terms[spine] {
                globals.extend(terms.group(group).iter().map(|function| (function.binder, Some(function.value))));
                spine = body;
            } else if let Node::Ascribe(inner, _) | Node::At(_, inner) = terms[spine] {
                spine = inner;
            } else {
                break;
            }
        }
        let (mut groups, mut hypothetical) = (FxHashMap::default(), FxHashSet::default());
        for &node in terms.nodes() {
            if let Node::LetRec { group, .. } = node {
                groups.extend(terms.group(group).iter().map(|function| (function.value, group)));
            }
        }
        for expr in terms.descendants(program.body) {
            if matches!(terms[expr], Node::ConstraintLam { .. }) && !hypothetical.contains(&expr) {
                hypothetical.extend(terms.descendants(expr));
            }
        }
        let inside = |&expr: &Expr| is_function(terms[expr]).then(|| terms.children(expr)[0]);
        let innermost = |(&binder, &value): (&Binder, &Option<Expr>)| {
            let functions = std::iter::successors(value, inside).take_while(|&expr| is_function(terms[expr]));
            Some((functions.last()?, binder))
        };
        let completions = globals.iter().filter_map(innermost).collect();
        let (free, captures, fragments, footprints, promises) = Default::default();
        Self { program, globals, groups, free, captures, fragments, footprints, promises, completions, hypothetical }
    }

    pub(super) fn is_global(&self, binder: Binder) -> bool {
        self.globals.contains_key(&binder)
    }

    /// The text of a global that is defined as a function.
    pub(super) fn function(&self, binder: Binder) -> Option<Expr> {
        self.globals.get(&binder)?.filter(|&value| is_function(self.program.terms[value]))
    }

    /// The same, or the text of a release.
    pub(super) fn definition(&self, binder: Binder) -> Option<Expr> {
        let is_release = |&value: &Expr| matches!(self.program.terms[value], Node::Release { .. });
        self.function(binder).or(self.globals.get(&binder)?.filter(is_release))
    }

    /// The global function whose last argument `code` takes.
    pub(super) fn completed_by(&self, code: Expr) -> Option<Binder> {
        self.completions.get(&code).copied()
    }

    /// The innermost `fun` of each global function, in no order.
    pub(crate) fn functions(&self) -> impl Iterator<Item = Expr> {
        self.completions.keys().copied()
    }

    pub(super) fn is_hypothetical(&self, expr: Expr) -> bool {
        self.hypothetical.contains(&expr)
    }

    /// The `let rec` that `code` is a function of.
    pub(super) fn group(&self, code: Expr) -> Option<Group> {
        self.groups.get(&code).copied()
    }

    /// The free variables of `code`, in order.
    pub(super) fn free(&mut self, code: Expr) -> Rc<[Binder]> {
        let terms = &self.program.terms;
        let find = || {
            let (mut bound, mut used) = (FxHashSet::default(), Vec::new());
            for event in terms.events(code) {
                match event {
                    Event::Bind(binder) => _ = bound.insert(binder),
                    Event::Use(binder) => used.push(binder),
                    Event::Node(_) | Event::Unbind(_) => {}
                }
            }
            used.retain(|&binder| bound.insert(binder));
            used.into()
        };
        self.free.entry(code).or_insert_with(find).clone()
    }

    /// What a closure of `code` holds. The functions of one `let rec` all hold the same, and not each other.
    pub(super) fn captures(&mut self, code: Expr) -> Rc<[Binder]> {
        if let Some(captures) = self.captures.get(&code) {
            return captures.clone();
        }
        let group = self.group(code).map_or(&[][..], |group| self.program.terms.group(group));
        let members: Vec<Expr> = if group.is_empty() { vec![code] } else { group.iter().map(|f| f.value).collect() };
        let mut seen: FxHashSet<Binder> = group.iter().map(|function| function.binder).collect();
        let free: Vec<Binder> = members.iter().flat_map(|&member| self.free(member).to_vec()).collect();
        let captures: Rc<[Binder]> = free.into_iter().filter(|&b| !self.is_global(b) && seen.insert(b)).collect();
        self.captures.extend(members.into_iter().map(|member| (member, captures.clone())));
        captures
    }
}

fn is_function(node: Node) -> bool {
    matches!(node, Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. })
}
