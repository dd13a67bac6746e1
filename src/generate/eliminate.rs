//! Using a value: calling it, taking it apart, reading it or forcing it, as far as its type allows.

use flowgrain_kernel::store::{Constructor, Data, Label, Symbol, Type, TypeNode};
use flowgrain_kernel::term::{Expr, Node, Primitive, Side};

use super::generator::{Generator, Mode};
use super::scope::{Origin, Variable};

#[derive(Clone, Copy)]
enum Step {
    Project(Side),
    Field(Data, Symbol),
    /// At an index with this label.
    Index(Label),
    Length,
    /// To an argument of this type.
    Apply(Type),
    Instantiate(Label),
    Discharge,
    Deref,
    Unlabel,
    Force,
}

/// A way to use a value, worked out from types alone.
#[derive(Clone)]
pub(super) struct Use {
    steps: Vec<Step>,
    pub(super) ty: Type,
    /// In CG and SLIO*, what the result depends on.
    pub(super) reads: Label,
    pub(super) calls: usize,
}

impl Use {
    /// Whether the result is only a part of the value.
    pub(super) fn is_part(&self) -> bool {
        self.steps.iter().all(|step| matches!(step, Step::Project(_) | Step::Field(..) | Step::Unlabel))
    }
}

impl Generator {
    /// A random use of a value of type `ty` that stands in `mode` and has a `wanted` result. Longer ones are likelier.
    pub(super) fn plan(
        &mut self,
        (ty, origin): (Type, Origin),
        mode: Mode,
        size: usize,
        mut wanted: impl FnMut(&mut Self, Type) -> bool,
    ) -> Option<Use> {
        let stages = self.stages(ty);
        // A definition's stages are paid for at once. If it is dearer than its type says, it must not get away unused.
        let (calls, paid, required) = match (origin, stages.last()) {
            (Origin::Definition { calls }, Some(&last)) => {
                (calls + 1, stages.len(), if calls > self.allowance(last) { stages.len() } else { 0 })
            }
            _ => (0, 0, 0),
        };
        let mut so_far = Use { steps: Vec::new(), ty: self.taint(ty, self.protection(mode)), reads: Label::BOT, calls };
        let mut best = None;
        while so_far.calls <= self.calls_left {
            let last = so_far.steps.last();
            let forced =
                self.monadic() && matches!(last, Some(Step::Deref | Step::Index(_) | Step::Unlabel | Step::Force));
            let complete = forced == mode.is_forced() && so_far.steps.len() >= required;
            if complete && wanted(self, so_far.ty) && (best.is_none() || self.dice.chance(90)) {
                best = Some(so_far.clone());
            }
            let Some((step, ty, reads)) = (if forced { None } else { self.step(so_far.ty, mode, size) }) else { break };
            if so_far.steps.len() >= paid && !self.stages(so_far.ty).is_empty() {
                so_far.calls += self.allowance(so_far.ty) + 1;
            }
            so_far.steps.push(step);
            (so_far.ty, so_far.reads) = (ty, reads);
        }
        best
    }

    /// The elimination that `ty` allows here, with the type of its result and the label that it reads.
    fn step(&mut self, ty: Type, mode: Mode, size: usize) -> Option<(Step, Type, Label)> {
        let (label, node) = self.view(ty);
        let caller = self.after(mode.operand(), label).floor();
        let (step, result, reads) = match (node, mode) {
            (TypeNode::Pair(left, right), _) => {
                let side = self.dice.one_of([Side::Left, Side::Right]);
                (Step::Project(side), side.pick(left, right), Label::BOT)
            }
            (TypeNode::Data(data, arguments), _) if self.store.data()[data].is_record => {
                let constructor = Constructor { data, index: 0 };
                let types = self.fields(constructor, arguments, Label::BOT);
                let position = self.dice.below(types.len());
                (Step::Field(data, self.store.data()[constructor].fields[position].name), types[position], Label::BOT)
            }
            (TypeNode::Array(cell), _) if mode.is_forced() == self.monadic() && self.dice.chance(85) => {
                let secrecy = if self.dice.chance(50) { self.protection(mode) } else { self.label_in(mode) };
                (Step::Index(secrecy), self.taint(cell, secrecy), Label::BOT)
            }
            (TypeNode::Array(_), _) => (Step::Length, self.build(Label::BOT, self.store.ty(Type::INT)), Label::BOT),
            (TypeNode::Fun { param, latent, result }, _)
                if size > 0 && self.flows(caller, latent) && self.inhabited(param, mode.operand()) =>
            {
                (Step::Apply(param), result, Label::BOT)
            }
            (TypeNode::Forall { latent, body, .. }, _) => (0..6).find_map(|_| {
                let argument = self.label();
                let (latent, body) = self.store.open(latent, body, argument);
                let met = if let TypeNode::Constrained { constraints, .. } = self.view(body).1 {
                    self.holds(constraints)
                } else {
                    true
                };
                (met && self.flows(caller, latent)).then_some((Step::Instantiate(argument), body, Label::BOT))
            })?,
            (TypeNode::Constrained { constraints, latent, body }, _)
                if self.holds(constraints) && self.flows(caller, latent) =>
            {
                (Step::Discharge, body, Label::BOT)
            }
            (TypeNode::Ref(contents), _) if mode.is_forced() == self.monadic() => (Step::Deref, contents, Label::BOT),
            (TypeNode::Labeled(own, inner), Mode::Forced { to, .. }) if self.flows(own, to) => {
                (Step::Unlabel, inner, own)
            }
            (TypeNode::Monad { from: start, to: end, value }, Mode::Forced { from, to })
                if self.flows(from, start) && self.flows(end, to) =>
            {
                (Step::Force, value, end)
            }
            _ => return None,
        };
        Some((step, self.taint(result, label), reads))
    }

    /// Pays for a use and writes it out around `head`.
    pub(super) fn carry_out(&mut self, plan: &Use, head: Expr, mode: Mode, size: usize) -> Expr {
        self.calls_left -= plan.calls;
        let arguments = plan.steps.iter().filter(|step| matches!(step, Step::Apply(_))).count();
        plan.steps.iter().fold(head, |term, &step| {
            let node = match step {
                Step::Project(side) => Node::Project(side, term),
                Step::Field(data, name) => Node::Field { record: term, data, name },
                Step::Index(label) => {
                    let index = self.index(label, mode.operand(), size);
                    self.primitive(Primitive::ArrayGet, Type::UNIT, &[term, index])
                }
                Step::Length => self.primitive(Primitive::ArrayLength, Type::UNIT, &[term]),
                Step::Apply(param) => Node::App(term, self.term(param, mode.operand(), size / (2 * arguments))),
                Step::Instantiate(label) => Node::LabelApp(term, label),
                Step::Discharge => Node::ConstraintApp(term),
                Step::Deref => Node::Deref(term),
                Step::Unlabel => Node::Unlabel(term),
                Step::Force => return term,
            };
            self.add(node)
        })
    }

    /// A use of `variable` with a `wanted` result, if one turns up.
    pub(super) fn use_of(
        &mut self,
        variable: Variable,
        mode: Mode,
        size: usize,
        wanted: impl FnMut(&mut Self, Type) -> bool,
    ) -> Option<(Expr, Use)> {
        let plan = self.plan((variable.ty, variable.origin), mode, size, wanted)?;
        let head = self.add(Node::Var(variable.binder));
        Some((self.carry_out(&plan, head, mode, size), plan))
    }

    /// A use of some variable with a `wanted` result, if one turns up.
    pub(super) fn any_use(
        &mut self,
        mode: Mode,
        size: usize,
        mut wanted: impl FnMut(&mut Self, Type) -> bool,
    ) -> Option<(Expr, Use)> {
        let mut candidates = self.scope.visible();
        for _ in 0..10 {
            let variable = self.draw(&mut candidates)?;
            if let Some(found) = self.use_of(variable, mode, size, &mut wanted) {
                return Some(found);
            }
        }
        None
    }

    /// A variable that is a reference of type `goal`.
    pub(super) fn reference(&mut self, goal: Type) -> Option<Variable> {
        let TypeNode::Ref(contents) = self.view(goal).1 else { return None };
        self.scope.references(contents).into_iter().rev().find(|variable| self.subtype(variable.ty, goal))
    }
}
