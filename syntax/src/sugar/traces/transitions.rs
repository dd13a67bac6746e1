//! An automaton's table as code: binary searches over stretches of states, so that a counter stays `state + 1`.

use flowgrain_kernel::contracts::State;
use flowgrain_kernel::term::{BinaryOp, Binder, Expr, IfForm, Node};

use crate::sugar::Checks;

/// Neighbouring states that an event takes to one state, or moves by one distance.
#[derive(Clone, Copy)]
pub(super) struct Run {
    first: u32,
    target: u32,
    /// Whether they keep their distances. A single state may still go either way.
    moves: Option<bool>,
}

pub(super) fn runs(states: &[State], event: usize) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (state, target) in (0..).zip(states).filter_map(|(at, state)| Some((at, state.next[event]?))) {
        let fits = |run: &Run, moves: bool| {
            run.moves != Some(!moves) && target == if moves { run.target + (state - run.first) } else { run.target }
        };
        match runs.last_mut() {
            Some(run) if fits(run, true) => run.moves = Some(true),
            Some(run) if fits(run, false) => run.moves = Some(false),
            _ => runs.push(Run { first: state, target, moves: None }),
        }
    }
    runs
}

/// The first and the last state of each stretch of states for which `holds`.
pub(super) fn stretches(states: &[State], holds: impl Fn(&State) -> bool) -> Vec<(u32, u32)> {
    let numbers: Vec<u32> = (0..).zip(states).filter(|(_, state)| holds(state)).map(|(at, _)| at).collect();
    numbers.chunk_by(|a, b| a + 1 == *b).map(|stretch| (stretch[0], stretch[stretch.len() - 1])).collect()
}

impl<C: Checks> Transitions for C {}

pub(super) trait Transitions: Checks {
    /// `let state = !cell in body`.
    fn with_state(&mut self, cell: Binder, body: impl FnOnce(&mut Self, Binder) -> Expr) -> Expr {
        let (binder, reference) = (self.fresh("state"), self.var(cell));
        let (value, body) = (self.made(Node::Deref(reference)), body(self, binder));
        self.made(Node::Let { binder, value, body })
    }

    fn with_number(&mut self, state: Binder, op: BinaryOp, number: impl Into<i64>) -> Expr {
        let node = Node::Binary(op, self.var(state), self.made(Node::Int(number.into())));
        self.made(node)
    }

    /// `if state < first then below else from`.
    fn split_at(&mut self, state: Binder, first: u32, then: Expr, otherwise: Expr) -> Expr {
        let condition = self.with_number(state, BinaryOp::Less, first);
        self.made(Node::If { form: IfForm::If, condition, then, otherwise })
    }

    /// Whether `state`, which is one of `count`, is in one of `stretches`.
    fn is_among(&mut self, state: Binder, stretches: &[(u32, u32)], count: usize) -> Expr {
        match *stretches {
            [] => self.made(Node::Bool(false)),
            [(0, last)] if last as usize + 1 == count => self.made(Node::Bool(true)),
            [(first, last)] if first == last => self.with_number(state, BinaryOp::Equal, first),
            [(0, last)] => self.with_number(state, BinaryOp::LessEqual, last),
            [(first, last)] => {
                let condition = self.with_number(state, BinaryOp::GreaterEqual, first);
                let (then, otherwise) =
                    (self.with_number(state, BinaryOp::LessEqual, last), self.made(Node::Bool(false)));
                self.made(Node::If { form: IfForm::And, condition, then, otherwise })
            }
            _ => {
                let (lower, upper) = stretches.split_at(stretches.len() / 2);
                let (below, from) = (self.is_among(state, lower, count), self.is_among(state, upper, count));
                self.split_at(state, upper[0].0, below, from)
            }
        }
    }

    /// The state after `state`, which is in one of `runs`.
    fn next(&mut self, state: Binder, runs: &[Run]) -> Expr {
        match *runs {
            [] => self.var(state),
            [Run { first, target, moves: Some(true) }] if first == target => self.var(state),
            [Run { first, target, moves: Some(true) }] => {
                self.with_number(state, BinaryOp::Add, i64::from(target) - i64::from(first))
            }
            [Run { target, .. }] => self.made(Node::Int(target.into())),
            _ => {
                let (lower, upper) = runs.split_at(runs.len() / 2);
                let (below, from) = (self.next(state, lower), self.next(state, upper));
                self.split_at(state, upper[0].first, below, from)
            }
        }
    }
}
