//! Matches and their patterns.

use std::collections::BTreeSet;

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Clause, Expr, Pattern, PatternNode, Subpattern, Subpatterns};
use rustc_hash::FxHashMap;

use super::Lowering;
use crate::build::pattern::Head;
use crate::build::tree::Tree;
use crate::build::{self, term};
use crate::{Code, Span};

/// The variables of one pattern.
#[derive(Default)]
struct Variables {
    all: Vec<Binder>,
    by_name: FxHashMap<Symbol, Binder>,
}

impl Lowering {
    pub(super) fn clause(
        &mut self,
        pattern: &build::Pattern,
        guard: Option<&Tree<term::Head>>,
        body: &Tree<term::Head>,
        span: Span,
    ) -> Clause {
        let mut variables = Variables::default();
        let (pattern, _) = self.pattern(&pattern.0, span, &mut variables);
        let guard: Option<Expr> = guard.map(|guard| self.term(guard, span));
        let body = self.term(body, span);
        variables.all.iter().for_each(|_| self.variables.unbind());
        Clause { pattern, binders: self.terms.add_binders(&variables.all), guard, body }
    }

    /// The pattern, and the variables that it binds.
    fn pattern(&mut self, tree: &Tree<Head>, around: Span, variables: &mut Variables) -> (Pattern, BTreeSet<Binder>) {
        let span = tree.span.unwrap_or(around);
        let (mut parts, mut bound) = (Vec::new(), BTreeSet::new());
        for part in if self.visit() { tree.parts() } else { return (self.no_pattern(span), bound) } {
            let (pattern, mut own) = deep(|| self.pattern(part, span, variables));
            if matches!(tree.head(), Head::Or) && !parts.is_empty() {
                if own != bound {
                    self.error(Code::IllFormed, span, "the two sides of `|` bind different names");
                }
            } else {
                // Merging the smaller set into the larger keeps a long pattern from taking quadratic time.
                if own.len() > bound.len() {
                    std::mem::swap(&mut own, &mut bound);
                }
                if !own.into_iter().all(|binder| bound.insert(binder)) {
                    self.error(Code::Redeclared, span, "this pattern binds a name twice");
                }
            }
            parts.push(pattern);
        }
        let node = self.pattern_node(tree.head(), &parts, span, variables).unwrap_or(PatternNode::Error);
        if let PatternNode::Bind(binder) = node {
            bound.insert(binder);
        }
        (self.terms.add_pattern(node, span), bound)
    }

    fn no_pattern(&mut self, span: Span) -> Pattern {
        self.terms.add_pattern(PatternNode::Error, span)
    }

    fn pattern_node(
        &mut self,
        head: &Head,
        parts: &[Pattern],
        span: Span,
        variables: &mut Variables,
    ) -> Option<PatternNode> {
        Some(match head {
            Head::Constant(node) => *node,
            Head::String(text) => PatternNode::Str(self.store.symbol(text)),
            Head::Variable(name) => {
                let symbol = self.store.symbol(&name.text);
                PatternNode::Bind(*variables.by_name.entry(symbol).or_insert_with(|| {
                    let binder = self.bind(name, span);
                    variables.all.push(binder);
                    binder
                }))
            }
            Head::Pair => PatternNode::Pair(parts[0], parts[1]),
            Head::Inject(side) => PatternNode::Inject(*side, parts[0]),
            Head::Cons => PatternNode::Cons(parts[0], parts[1]),
            Head::Construct(name) => {
                let constructor = self.constructor(name, parts.len(), span)?;
                let names: Vec<Symbol> = self.store.data()[constructor].fields.iter().map(|field| field.name).collect();
                let fields = self.subpatterns(&names, parts);
                match self.store.data()[constructor.data].is_record {
                    true => PatternNode::Record(constructor.data, fields),
                    false => PatternNode::Construct(constructor, fields),
                }
            }
            Head::Record(names) => {
                let names: Vec<Symbol> = names.iter().map(|name| self.store.symbol(name)).collect();
                if BTreeSet::from_iter(&names).len() < names.len() {
                    self.error(Code::Redeclared, span, "this pattern names a field twice");
                }
                PatternNode::Record(self.record_with(&names, span)?, self.subpatterns(&names, parts))
            }
            Head::Or => PatternNode::Or(parts[0], parts[1]),
            Head::Ascribe(ty) => PatternNode::Ascribe(parts[0], self.ty(&ty.0, span)),
        })
    }

    fn subpatterns(&mut self, names: &[Symbol], patterns: &[Pattern]) -> Subpatterns {
        let fields: Vec<_> = names.iter().zip(patterns).map(|(&name, &pattern)| Subpattern { name, pattern }).collect();
        self.terms.add_subpatterns(&fields)
    }
}
