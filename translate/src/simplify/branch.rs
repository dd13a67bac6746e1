//! The laws of `case`, `if` and `match`.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, IfForm, Node, Side};

use super::block::{Block, Effect, Known, Step, Value};
use super::reduce::Reducer;

/// What all the arms of a branch put around their results, which can be put around the branch instead.
#[derive(Clone, Copy)]
enum Wrapper {
    Lb,
    Inject(Side, Type),
}

impl Reducer<'_> {
    pub(super) fn inject(&mut self, side: Side, other: Type, value: Value) -> Value {
        let node = Node::Inject { side, other, value: self.out.write(value) };
        let injected = self.name(node, Effect::None);
        self.learn(injected, Known::Inject(side, other, value))
    }

    /// Reduces a branch, or the `call` that applies it to `()`.
    pub(super) fn branch(&mut self, expr: Expr, call: Option<Expr>) -> Value {
        let terms = &self.source.program().terms;
        let (mut node, children) = (terms[expr], terms.children(expr));
        let subject = self.operand(children[0]);
        let whole = call.unwrap_or(expr);
        let ty = self.computation(whole).map_or(self.source.type_of(whole), |(_, result)| result);
        if let Node::Case { left, on_left, right, on_right, .. } = node {
            // A `case` of a known injection is one of its arms.
            if let Some(Known::Inject(side, _, value)) = self.known(subject) {
                self.define(side.pick(left, right), value);
                let result = self.applied(side.pick(on_left, on_right), call);
                return self.ascribe(result, ty);
            }
            if !self.joins.is_delicate(&self.labels.store, ty) {
                [left, right].into_iter().for_each(|binder| self.note_if_unit(binder));
            }
        } else if let Node::Match { arms, .. } = node {
            if let Some(body) = self.known_arm(subject, self.source.type_of(children[0]), arms) {
                let result = self.applied(body, call);
                return self.ascribe(result, ty);
            }
        } else if let Node::If { form, .. } = &mut node {
            *form = IfForm::If;
        }

        let mut arms: Vec<Block> = children[1..].iter().map(|&arm| self.block(arm, call)).collect();
        // In FG, a branch on a secret protects its result, and would not protect what is put around it.
        let is_public =
            self.labels.store.as_labeled(self.source.type_of(children[0])).is_none_or(|(l, _)| l == Label::BOT);
        let wrapper = if is_public { self.unwrap(&mut arms) } else { None };
        let is_unit = is_public && arms.iter().all(|arm| arm.result.is_unit());
        let result = self.write_branch(node, subject, arms);
        let result = if is_unit { self.as_unit(result) } else { result };
        match wrapper {
            Some(Wrapper::Lb) => self.lb(result),
            Some(Wrapper::Inject(side, other)) => self.inject(side, other, result),
            None => result,
        }
    }

    fn note_if_unit(&mut self, binder: Binder) {
        let ty = self.source.type_of_binder(binder);
        let is_monadic = self.source.program().calculus.is_monadic();
        self.out.variables[binder.index()].is_unit = match is_monadic {
            true => ty == Type::UNIT,
            false => self.labels.store.as_labeled(ty) == Some((Label::BOT, Type::UNIT)),
        };
    }

    /// Takes a constructor off the results of all the arms, if they have the same.
    fn unwrap(&mut self, arms: &mut [Block]) -> Option<Wrapper> {
        let (wrapper, results) = match arms.iter().map(|arm| self.contents(arm.result)).collect::<Option<Vec<_>>>() {
            Some(contents) => (Wrapper::Lb, contents),
            None => {
                let Known::Inject(side, other, _) = self.known_of_ours(arms.first()?.result)? else { return None };
                let injected = |arm: &Block| match self.known_of_ours(arm.result)? {
                    Known::Inject(own_side, own, value) if (own_side, own) == (side, other) => Some(value),
                    _ => None,
                };
                (Wrapper::Inject(side, other), arms.iter().map(injected).collect::<Option<_>>()?)
            }
        };
        arms.iter_mut().zip(results).for_each(|(arm, result)| arm.result = result);
        Some(wrapper)
    }

    /// What is inside a labelled value, if that takes no further `unlabel`.
    fn contents(&self, value: Value) -> Option<Value> {
        if value.labelled {
            return Some(value.bare());
        }
        self.out.opened.get(&value.variable()?).map(|&contents| value.as_variable(contents))
    }

    /// A branch whose arms force nothing is pure: `if c then ret a else ret b` is `ret (if c then a else b)`.
    fn write_branch(&mut self, node: Node, subject: Value, arms: Vec<Block>) -> Value {
        let mut steps = arms.iter().flat_map(|arm| &arm.statements).map(|statement| statement.step);
        let forced = steps.any(|step| matches!(step, Step::Bind(_) | Step::ToLabeled(_) | Step::Splice(_)));
        let effect = arms.iter().map(|arm| arm.effect).max().unwrap_or_default();
        let reads = self.labels.store.join_all(arms.iter().map(|arm| arm.level));
        let mut children = vec![self.out.write(subject)];
        children.extend(arms.into_iter().map(|arm| self.out.close(arm, forced)));
        let node = self.out.terms.with_children(node, &children);
        if !forced {
            return self.name(node, effect);
        }
        let binder = self.fresh("v");
        self.force(binder, node, effect, reads)
    }
}
