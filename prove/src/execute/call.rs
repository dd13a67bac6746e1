//! Closures and calls. A call is inlined, and a recursion is unrolled for as long as that seems to lead to its end.

use std::hash::BuildHasher;

use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::Type;
use flowgrain_kernel::term::{Binder, Expr, Group, Node};
use rustc_hash::FxBuildHasher;

use super::{Evaluated, Executor, Exit, Mode};
use crate::system::ProcedureId;
use crate::term::{Op, Operands, Term, Variant};

/// The most terms that unrolling one recursion may make in place of a summary, if no unknown decides its turns.
const MOST_UNROLLED_TERMS: usize = 20_000;
/// The same for the checks and the summaries that it may leave.
const MOST_UNROLLED_CHECKS: usize = 64;
const MOST_UNROLLED_SUMMARIES: usize = 4;
/// The most terms for each turn of patience.
const TERMS_PER_TURN: usize = 150;
/// The most turns that are unrolled, whatever decides them.
const MOST_TURNS: usize = 20_000;
/// A function with this many activations under way, each with other closures in hand, is taken to be recursing.
const MOST_NESTED: usize = 12;

/// Two activations with one key are turns of one recursion. Those of `List.map` on different functions are not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) code: Expr,
    pub(super) forced: bool,
    skeleton: u64,
}

#[derive(Clone, Copy)]
pub(super) enum Activation {
    Inlined(Unrolling),
    Summarised(ProcedureId),
}

#[derive(Clone, Copy)]
pub(super) struct Unrolling {
    start: Extent,
    turns: usize,
    /// How many of those turns unknowns decided, and how many more may be.
    open_turns: usize,
    patience: usize,
    /// The depth of the path at the latest turn.
    depth: usize,
}

/// How much of the system there is.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub(super) terms: usize,
    pub(super) checks: usize,
    pub(super) procedures: usize,
}

impl Executor<'_, '_> {
    pub(super) fn closure(&mut self, code: Expr) -> Evaluated {
        let captures = self.outline.captures(code);
        let values: Operands = captures.iter().map(|&binder| self.lookup(code, binder)).collect::<Evaluated<_>>()?;
        Ok(self.system.terms.build(Variant::closure(code), &values))
    }

    pub(super) fn bind_group(&mut self, group: Group) -> Evaluated<()> {
        for function in self.problem.program().terms.group(group) {
            let closure = self.closure(function.value)?;
            self.bind(function.binder, closure);
        }
        Ok(())
    }

    /// `f a`, `f @l` or `f @*`.
    pub(super) fn application(&mut self, expr: Expr, forced: bool) -> Evaluated {
        if let Some(cleared) = self.cleared(expr, forced) {
            return self.call_by_types(expr, &cleared, forced);
        }
        let parts = self.problem.program().terms.children(expr);
        let values: Operands = parts.iter().map(|&part| self.eval(part, false)).collect::<Evaluated<_>>()?;
        self.call_at(expr, parts[0], values[0], &values[1..], forced)
    }

    /// As [`Self::call`], for a call in the text.
    pub(super) fn call_at(
        &mut self,
        call: Expr,
        function: Expr,
        closure: Term,
        arguments: &[Term],
        forced: bool,
    ) -> Evaluated {
        let outer = (self.site, self.caller);
        (self.site, self.caller) = (self.span(call), self.caller_for(call));
        let result = self.call(closure, self.problem.derivation.type_of(function), arguments, forced);
        (self.site, self.caller) = outer;
        result
    }

    /// Calls or forces `closure`, which has the type `ty`.
    pub(super) fn call(&mut self, closure: Term, ty: Type, arguments: &[Term], forced: bool) -> Evaluated {
        self.each_choice(closure, &mut |this, closure| match this.system.terms.op(closure) {
            Op::Build(variant) if let Some(code) = variant.code() => {
                let held = [&[this.caller], this.system.terms.operands(closure), arguments].concat();
                this.activate(code, &held, forced)
            }
            _ => {
                let mut escaped = this.lessons.escaped.clone();
                escaped.retain(|&code| this.types.may_share_shape(this.problem.derivation.type_of(code), ty));
                if this.foreign.functions.is_empty() {
                    this.call_unknown(&escaped, closure, arguments, forced)
                } else {
                    this.call_maybe_foreign(&escaped, closure, ty, arguments)
                }
            }
        })
    }

    /// A closure that is known only as a variable is one of those that have escaped.
    pub(super) fn call_unknown(
        &mut self,
        escaped: &[Expr],
        closure: Term,
        arguments: &[Term],
        forced: bool,
    ) -> Evaluated {
        let Some((&code, rest)) = escaped.split_first() else { return Err(Exit::Dead) };
        let variant = Variant::closure(code);
        let fits = if rest.is_empty() { Term::TRUE } else { self.system.terms.is(variant, closure) };
        self.branch(fits, &mut |this, taken| {
            if !taken {
                return deep(|| this.call_unknown(rest, closure, arguments, forced));
            }
            let captured = this.system.terms.fields(variant, this.outline.captures(code).len(), closure);
            this.activate(code, &[&[this.caller], &*captured, arguments].concat(), forced)
        })
    }

    /// What an activation of `code` holds after its caller: its captures, and then its parameters.
    pub(super) fn held_by(&mut self, code: Expr) -> Vec<Binder> {
        let (terms, mut held) = (&self.problem.program().terms, self.outline.captures(code).to_vec());
        if let Node::Lam { param, .. } = terms[code] {
            held.push(param);
        } else if let Node::Release { parameters, .. } = terms[code] {
            held.extend(terms.binders(parameters));
        }
        held
    }

    /// The body of a function, or a computation itself.
    pub(super) fn body_of(&self, code: Expr) -> Expr {
        let node = self.problem.program().terms[code];
        let (Node::Lam { body, .. }
        | Node::LabelLam { body, .. }
        | Node::ConstraintLam { body, .. }
        | Node::Release { body, .. }) = node
        else {
            return code;
        };
        body
    }

    pub(super) fn run_body(&mut self, Key { code, forced, .. }: Key, held: &[Term]) -> Evaluated {
        self.enter(code, held, |this| this.eval(this.body_of(code), forced))
    }

    /// Does `task` in the scope of the body of `code`.
    pub(super) fn enter(&mut self, code: Expr, held: &[Term], task: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        let outer = (std::mem::take(&mut self.locals), self.caller, self.function);
        (self.caller, self.function) = (held[0], Some(self.problem.program().terms.span(code)));
        self.held_by(code).into_iter().zip(&held[1..]).for_each(|(binder, &value)| self.bind(binder, value));
        let is_local = |group| !self.outline.is_global(self.problem.program().terms.group(group)[0].binder);
        let bound =
            self.outline.group(code).filter(|&group| is_local(group)).map_or(Ok(()), |group| self.bind_group(group));
        let result = bound.and_then(|()| task(self));
        (self.locals, self.caller, self.function) = outer;
        result
    }

    fn activate(&mut self, code: Expr, held: &[Term], forced: bool) -> Evaluated {
        if !forced && let Some(result) = self.call_by_contract(code, held) {
            return result;
        }
        let is_exact = matches!(self.task.mode, Mode::Summarise { .. }) && !self.lessons.coarse.contains(&code);
        let skeleton = if is_exact { self.skeleton_of(held) } else { 0 };
        let key = Key { code, forced, skeleton };
        match self.active.get(&key).copied() {
            Some(Activation::Summarised(procedure)) => self.call_recursively(procedure, held),
            Some(Activation::Inlined(unrolling)) => self.take_turn(key, unrolling, held),
            None => {
                let nesting = self.nesting.entry(code).or_default();
                *nesting += 1;
                let result = if *nesting > MOST_NESTED {
                    self.lessons.is_new |= self.lessons.coarse.insert(code);
                    Err(Exit::Dead)
                } else {
                    self.start(key, held)
                };
                self.active.remove(&key);
                self.nesting.entry(code).and_modify(|nesting| *nesting -= 1);
                result
            }
        }
    }

    fn start(&mut self, key: Key, held: &[Term]) -> Evaluated {
        let patience = match self.task.mode {
            Mode::Summarise { .. } if self.unbounded.contains(&(key.code, self.site)) => 0,
            Mode::Summarise { patience } | Mode::Unroll { turns: patience } => patience,
        };
        let unrolling = Unrolling { start: self.extent(), turns: 0, open_turns: 0, patience, depth: self.path.depth };
        self.active.insert(key, Activation::Inlined(unrolling));
        let snapshot = self.snapshot();
        match self.run_body(key, held) {
            Err(Exit::Recursive(recursive)) if recursive == key => {
                self.unbounded.insert((key.code, self.site));
                self.summarise(key, held, &snapshot)
            }
            result => result,
        }
    }

    fn take_turn(&mut self, key: Key, before: Unrolling, held: &[Term]) -> Evaluated {
        let (depth, now, start) = (self.path.depth, self.extent(), before.start);
        let open_turns = before.open_turns + usize::from(depth > before.depth);
        let is_over = open_turns > before.patience || before.turns > MOST_TURNS;
        let most_terms = if open_turns == 0 { MOST_UNROLLED_TERMS } else { before.patience * TERMS_PER_TURN };
        let is_large = now.terms - start.terms > most_terms
            || now.checks - start.checks > MOST_UNROLLED_CHECKS
            || now.procedures - start.procedures > MOST_UNROLLED_SUMMARIES;
        match self.task.mode {
            Mode::Summarise { .. } if is_over || is_large => return Err(Exit::Recursive(key)),
            Mode::Unroll { .. } if is_over => {
                let guard = self.guard();
                self.system.cut = self.system.terms.or(self.system.cut, guard);
                return Err(Exit::Dead);
            }
            _ => self.system.has_unrolled |= open_turns > 0,
        }
        self.active
            .insert(key, Activation::Inlined(Unrolling { turns: before.turns + 1, open_turns, depth, ..before }));
        let result = self.run_body(key, held);
        self.active.insert(key, Activation::Inlined(before));
        result
    }

    pub(super) fn extent(&self) -> Extent {
        let system = &self.system;
        Extent { terms: system.terms.count(), checks: system.checks.len(), procedures: system.procedures.len() }
    }

    /// A digest of which closures the values are, and hold.
    fn skeleton_of(&mut self, values: &[Term]) -> u64 {
        let skeletons: Vec<u64> = values.iter().map(|&value| deep(|| self.skeleton(value))).collect();
        if skeletons.iter().all(|&skeleton| skeleton == 0) { 0 } else { FxBuildHasher.hash_one(skeletons) }
    }

    fn skeleton(&mut self, value: Term) -> u64 {
        let terms = &self.system.terms;
        let Op::Build(variant) = terms.op(value) else { return 0 };
        if !terms.traits(value).has_identity || !terms.merges(variant.family) {
            return 0;
        }
        if let Some(&known) = self.skeletons.get(&value) {
            return known;
        }
        let inside = self.skeleton_of(&terms.node(value).1);
        let skeleton = variant.code().map_or(inside, |code| FxBuildHasher.hash_one((code, inside)) | 1);
        self.skeletons.insert(value, skeleton);
        skeleton
    }
}
