//! Leaving out the conditions of `assert`s that are known to be true.
//!
//! A condition goes only if it is *quiet*: it ends, without a stop, an event or a write. A proof may rest on a condition
//! that hangs, since no run gets past it.

use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::term::{Binder, Expr, Node, Primitive};
use rustc_hash::FxHashMap;

use crate::Span;

/// `None` if a term may not be quiet. Otherwise, how many arguments its value takes and stays so.
type Quiet = Option<u32>;

/// Puts `true` for the quiet condition of each `assert` whose span `is_proved`, and gives those spans.
pub(crate) fn prune(program: &mut Program, is_proved: &dyn Fn(Span) -> bool) -> Vec<Span> {
    let body = program.body;
    let mut pruner = Pruner { program, is_proved, arguments: FxHashMap::default(), pruned: Vec::new() };
    pruner.visit(body);
    pruner.pruned
}

struct Pruner<'p> {
    program: &'p mut Program,
    is_proved: &'p dyn Fn(Span) -> bool,
    /// For a variable that a `let` binds. Nothing is known of what any other does when it is called.
    arguments: FxHashMap<Binder, u32>,
    pruned: Vec<Span>,
}

impl Pruner<'_> {
    fn visit(&mut self, expr: Expr) -> Quiet {
        deep(|| self.rule(expr))
    }

    /// Visits every child, and gives what is known of the first if all are quiet.
    fn children(&mut self, expr: Expr) -> Quiet {
        let children = self.program.terms.children(expr);
        let visited = children.into_iter().map(|child| self.visit(child));
        visited.reduce(|first, next| next.and(first)).unwrap_or(Some(0))
    }

    fn rule(&mut self, expr: Expr) -> Quiet {
        match self.program.terms[expr] {
            Node::Var(binder) => Some(self.arguments.get(&binder).copied().unwrap_or(0)),
            Node::Lam { .. } | Node::LabelLam { .. } | Node::ConstraintLam { .. } => {
                Some(self.children(expr).map_or(0, |arguments| arguments + 1))
            }
            Node::App(..) | Node::LabelApp(..) | Node::ConstraintApp(_) => self.children(expr)?.checked_sub(1),
            Node::Ascribe(..) => self.children(expr),
            Node::Let { binder, value, body } => {
                let value = self.visit(value);
                self.arguments.extend(value.map(|arguments| (binder, arguments)));
                value.and(self.visit(body))
            }
            Node::Primitive { op, .. } => self.primitive(expr, op),
            Node::Unit
            | Node::Int(_)
            | Node::Bool(_)
            | Node::Str(_)
            | Node::Pair(..)
            | Node::Project(..)
            | Node::Inject { .. }
            | Node::Case { .. }
            | Node::Nil(_)
            | Node::List(_)
            | Node::Cons(..)
            | Node::ListCase { .. }
            | Node::If { .. }
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::LetRec { .. }
            | Node::Construct { .. }
            | Node::Match { .. }
            | Node::Field { .. }
            | Node::Deref(_)
            | Node::Lb(..) => self.children(expr).and(Some(0)),
            Node::Send { .. }
            | Node::Release { .. }
            | Node::Invoke { .. }
            | Node::New { .. }
            | Node::Assign(..)
            | Node::Unlabel(_)
            | Node::ToLabeled(_)
            | Node::Ret(_)
            | Node::Bind { .. }
            | Node::At(..)
            | Node::Surface(_)
            | Node::Error => self.children(expr).and(None),
        }
    }

    fn primitive(&mut self, expr: Expr, op: Primitive) -> Quiet {
        self.children(expr)?;
        let span = self.program.terms.span(expr);
        match op {
            Primitive::Assert if (self.is_proved)(span) => {
                let terms = &mut self.program.terms;
                let truth = terms.add(Node::Bool(true), span);
                let assertion = terms.with_children(terms[expr], &[truth]);
                terms.set(expr, assertion);
                self.pruned.push(span);
                Some(0)
            }
            Primitive::ArrayGet if (self.is_proved)(span) => Some(0),
            _ => (!op.is_effect()).then_some(0),
        }
    }
}
