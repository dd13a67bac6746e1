//! The second pass: drops dead steps, and puts each of our own names with one use back where it is used.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::program::Program;
use flowgrain_kernel::stack::deep;
use flowgrain_kernel::store::{Label, Symbol};
use flowgrain_kernel::term::{Binder, Expr, IfForm, Node, Side, Terms};

use super::block::{Effect, Variable};
use super::reduce::Draft;
use super::shape::{Definition, has_a_body, is_branch, statement};
use super::usage::Usage;

struct Tidier<'d> {
    draft: &'d Terms,
    variables: &'d [Variable],
    calculus: Calculus,
    /// Counts only the uses in steps that are kept.
    usage: Usage,
    /// The value of each `let` that may move to its one use, until it has.
    movable: Vec<Move>,
    /// The statements with an effect that come before the place in hand, in its block.
    ordered: Vec<Binder>,
    out: Terms,
}

#[derive(Clone, Copy, PartialEq)]
enum Move {
    Stays,
    May(Expr),
    Moved,
}

pub(super) fn tidy(Draft { mut program, variables }: Draft) -> Program {
    let mut tidier = Tidier {
        draft: &program.terms,
        variables: &variables,
        calculus: program.calculus,
        usage: Usage::none(&program.terms),
        movable: vec![Move::Stays; variables.len()],
        ordered: Vec::new(),
        out: program.terms.with_lists_only(),
    };
    tidier.count(program.body, 0);
    for (index, Variable { info, .. }) in variables.iter().enumerate() {
        let is_needless = info.generated && tidier.usage.is_dead(Binder::from_index(index));
        let mut info = *info;
        info.name = if is_needless { Symbol::WILDCARD } else { info.name };
        tidier.out.add_binder(info);
    }
    program.body = tidier.block(program.body, false);
    program.inputs.iter_mut().for_each(|input| input.default = tidier.term(input.default));
    program.terms = tidier.out;
    program
}

impl Tidier<'_> {
    /// Counts from the end backwards, so that a step used only by dead ones is dead.
    fn count(&mut self, expr: Expr, depth: u32) {
        let node = self.draft[expr];
        let depth = self.usage.visit(self.draft, node, depth);
        deep(|| match statement(self.draft, node) {
            Some((definitions, body)) => {
                self.count(body, depth);
                // The first function of a group stands for the whole statement.
                let Definition { binder, value, .. } = definitions[0];
                if definitions.iter().all(|definition| self.is_dropped(definition.binder)) {
                    self.movable[binder.index()] = Move::Moved;
                    return;
                }
                definitions.iter().for_each(|definition| self.count(definition.value, depth));
                let is_ours = self.variables[binder.index()].info.generated;
                if is_ours && self.usage.is_linear(binder) && matches!(node, Node::Let { .. }) {
                    self.movable[binder.index()] = Move::May(value);
                }
            }
            None => {
                for (position, child) in self.draft.children(expr).into_iter().enumerate() {
                    // In FG⁻ a term that moved into an arm would be protected at the arm's pc.
                    let is_apart = self.calculus == Calculus::FgMinus && is_branch(node) && position > 0;
                    self.count(child, depth + u32::from(is_apart));
                }
            }
        });
    }

    fn effect(&self, binder: Binder) -> Effect {
        self.variables[binder.index()].effect
    }

    fn is_dropped(&self, binder: Binder) -> bool {
        self.usage.is_dead(binder) && self.effect(binder) != Effect::Any && !self.variables[binder.index()].is_exported
    }

    /// Writes a block from its end backwards, so that each step is met after its use. `lb` labels what it returns.
    fn block(&mut self, mut expr: Expr, mut lb: bool) -> Expr {
        let mut statements = Vec::new();
        while let Some((definitions, body)) = statement(self.draft, self.draft[expr]) {
            let Definition { binder, value, .. } = definitions[0];
            statements.extend((self.movable[binder.index()] != Move::Moved).then_some((expr, binder, value)));
            expr = body;
        }
        if let Some(&(last, binder, value)) = statements.last()
            && let Some(labelled) = self.only_returns(expr, last, binder)
            && (!(lb || labelled) || (lb != labelled && self.can_label_arms(binder, value)))
        {
            statements.pop();
            (expr, lb) = (value, lb || labelled);
        }
        let ordered = statements.iter().map(|&(_, binder, _)| binder).filter(|&b| self.effect(b) != Effect::None);
        let ordered = ordered.collect();
        let outer = std::mem::replace(&mut self.ordered, ordered);
        let mut body = self.tail(expr, lb);
        for (expr, binder, _) in statements.into_iter().rev() {
            if self.movable[binder.index()] != Move::Moved {
                self.ordered.pop_if(|last| *last == binder);
                let mut children = self.draft.children(expr);
                children.pop();
                children.iter_mut().for_each(|value| *value = self.term(*value));
                children.push(body);
                let node = self.out.with_children(self.draft[expr], &children);
                body = self.out.add(node, self.draft.span(expr));
            }
        }
        self.ordered = outer;
        body
    }

    /// Right identity: if `tail` only returns what the statement `last` bound, whether it puts an `Lb` around it.
    fn only_returns(&self, tail: Expr, last: Expr, binder: Binder) -> Option<bool> {
        let (result, labelled) = if let (Node::Bind { .. }, Node::Ret(result)) = (self.draft[last], self.draft[tail]) {
            if let Node::Lb(_, inner) = self.draft[result] { (inner, true) } else { (result, false) }
        } else {
            matches!((self.draft[last], self.draft[tail]), (Node::Let { .. }, Node::Unit)).then_some((tail, false))?
        };
        self.is_value_of(self.draft[result], binder).then_some(labelled)
    }

    /// `bind x = (if c then m else n) in ret (Lb x)` reads better with an `Lb` in each arm, unless `x` is `()`.
    fn can_label_arms(&self, binder: Binder, value: Expr) -> bool {
        is_branch(self.draft[value]) && !self.variables[binder.index()].is_unit
    }

    fn is_value_of(&self, node: Node, binder: Binder) -> bool {
        node == Node::Var(binder) || (node == Node::Unit && self.variables[binder.index()].is_unit)
    }

    fn term(&mut self, expr: Expr) -> Expr {
        self.tail(expr, false)
    }

    /// Writes a term. With `lb` it is a `ret`, or a branch whose arms end in one, and what it returns gets an `Lb`.
    fn tail(&mut self, expr: Expr, lb: bool) -> Expr {
        let node = self.draft[expr];
        if let Node::Var(binder) = node
            && let Move::May(value) = self.movable[binder.index()]
            // Operands are written from right to left, so an effect may move here if it is the last before this place.
            && (self.effect(binder) == Effect::None || self.ordered.pop_if(|last| *last == binder).is_some())
        {
            self.movable[binder.index()] = Move::Moved;
            return deep(|| self.term(value));
        }
        let mut children = self.draft.children(expr);
        for (position, child) in children.iter_mut().enumerate().rev() {
            let is_block = has_a_body(node) || (is_branch(node) && position > 0);
            let is_block = is_block || matches!(node, Node::ToLabeled(_) | Node::At(..));
            *child = deep(|| if is_block { self.block(*child, lb) } else { self.term(*child) });
        }
        let mut node = self.out.with_children(node, &children);
        // Right identity, as a translation into FG spells it.
        if let Node::Case { subject, left, on_left, right, on_right } = node
            && self.variables[right.index()].is_unit
            && self.injects(on_left, Side::Left, left)
            && self.injects(on_right, Side::Right, right)
        {
            return subject;
        }
        if let (Node::Ret(result), true) = (&mut node, lb) {
            *result = self.out.add(Node::Lb(Label::BOT, *result), self.draft.span(expr));
        }
        if let Node::If { form, then, otherwise, .. } = &mut node {
            *form = match (self.out[*then] == Node::Bool(true), self.out[*otherwise] == Node::Bool(false)) {
                (false, true) => IfForm::And,
                (true, false) => IfForm::Or,
                _ => IfForm::If,
            };
        }
        self.out.add(node, self.draft.span(expr))
    }

    fn injects(&self, arm: Expr, side: Side, binder: Binder) -> bool {
        matches!(self.out[arm], Node::Inject { side: own, value, .. } if own == side && self.is_value_of(self.out[value], binder))
    }
}
