//! When each form of term is quiet, and its value tame.

use flowgrain_kernel::contracts::CheckKind;
use flowgrain_kernel::store::Symbol;
use flowgrain_kernel::term::{Binder, Expr, Group, Node, Primitive};

use super::{Known, Pruner, When};

impl Pruner<'_> {
    pub(super) fn rule(&mut self, expr: Expr, arguments: &mut Vec<Expr>) -> Known {
        match self.terms[expr] {
            Node::Var(binder) => {
                self.recursion.call(&self.terms, binder, arguments);
                Known { tame: self.tame.get(&binder).copied().unwrap_or(When::Never), ..Known::ALL }
            }
            Node::Lam { param, body, .. } => {
                self.depth += 1;
                self.tame.insert(param, When::Given(self.depth));
                let tame = self.visit(body).both().granting(self.depth);
                self.depth -= 1;
                Known { tame, ..Known::ALL }
            }
            Node::LabelLam { body, .. } | Node::ConstraintLam { body, .. } => {
                Known { tame: self.visit(body).both(), ..Known::ALL }
            }
            Node::App(function, argument) => {
                let given = self.visit(argument);
                arguments.push(argument);
                let both = self.visit_applied(function, arguments).and(given).both();
                Known { quiet: both, tame: both }
            }
            Node::LabelApp(function, _) | Node::ConstraintApp(function) => {
                let both = self.visit_applied(function, arguments).both();
                Known { quiet: both, tame: both }
            }
            Node::Ascribe(inner, _) => self.visit_applied(inner, arguments),
            Node::Let { binder, value, body } => {
                let quiet = self.bind(binder, value);
                self.visit(body).and(Known { quiet, ..Known::ALL })
            }
            Node::LetRec { group, body } => {
                self.functions(group);
                self.visit(body)
            }

            Node::Case { subject, left, on_left, right, on_right } => {
                self.branch(subject, &[left, right], &[on_left, on_right])
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                self.branch(subject, &[head, tail], &[on_nil, on_cons])
            }
            Node::Match { subject, arms } => {
                let arms = self.terms.arms(arms);
                let parts: Vec<Binder> = arms.iter().flat_map(|arm| self.terms.binders(arm.fields)).copied().collect();
                self.branch(subject, &parts, &Vec::from_iter(arms.iter().map(|arm| arm.body)))
            }
            Node::Field { record, .. } => self.part_of(record),
            Node::Deref(_) => Known { tame: When::Never, ..self.children(expr) },
            Node::Primitive { op, .. } => self.primitive(expr, op),

            Node::Unit | Node::Int(_) | Node::Bool(_) | Node::Str(_) | Node::Nil(_) => Known::ALL,
            Node::Pair(..)
            | Node::Project(..)
            | Node::Inject { .. }
            | Node::List(_)
            | Node::Cons(..)
            | Node::If { .. }
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Construct { .. }
            | Node::Lb(..) => self.children(expr),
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
            | Node::Error => self.children(expr).and(Known::NOTHING),
        }
    }

    fn children(&mut self, expr: Expr) -> Known {
        self.terms.children(expr).into_iter().fold(Known::ALL, |known, child| known.and(self.visit(child)))
    }

    /// Visits `let binder = value`, and gives when the value is quiet. One that is there only for proved checks, such as a
    /// walk over a list, goes as a whole.
    fn bind(&mut self, binder: Binder, value: Expr) -> When {
        let (earlier, known) = (self.proved.len(), self.visit(value));
        self.tame.insert(binder, known.tame);
        self.recursion.bind(&self.terms, binder, value, false);
        let is_unused = self.terms.binder(binder).name == Symbol::WILDCARD;
        if is_unused && known.quiet == When::Always && self.proved.len() > earlier {
            self.terms.set(value, Node::Unit);
            self.proved[earlier..].iter_mut().for_each(|(_, is_left_out)| *is_left_out = true);
        }
        known.quiet
    }

    fn functions(&mut self, group: Group) {
        let (binders, values): (Vec<Binder>, Vec<Expr>) =
            self.terms.group(group).iter().map(|function| (function.binder, function.value)).unzip();
        self.depth += 1;
        self.tame.extend(binders.iter().map(|&binder| (binder, When::Given(self.depth))));
        self.recursion.open_group(&binders);
        let mut tame = When::Always;
        for value in values {
            self.recursion.enter(&self.terms, value);
            tame = tame.min(self.visit(value).both());
        }
        let tame = if self.recursion.close_group(&binders) { tame.granting(self.depth) } else { When::Never };
        self.tame.extend(binders.iter().map(|&binder| (binder, tame)));
        self.depth -= 1;
    }

    /// What is known of a term that takes a part of `whole`.
    fn part_of(&mut self, whole: Expr) -> Known {
        let known = self.visit(whole);
        if self.may_hide_functions(self.derivation.type_of(whole)) {
            Known { tame: When::Never, ..known }
        } else {
            known
        }
    }

    fn branch(&mut self, subject: Expr, parts: &[Binder], arms: &[Expr]) -> Known {
        let Known { quiet, tame } = self.part_of(subject);
        for &part in parts {
            self.tame.insert(part, tame);
            self.recursion.bind(&self.terms, part, subject, true);
        }
        arms.iter().fold(Known { quiet, ..Known::ALL }, |known, &arm| known.and(self.visit(arm)))
    }

    fn primitive(&mut self, expr: Expr, op: Primitive) -> Known {
        let (span, operands) = (self.terms.span(expr), Known { tame: When::Never, ..self.children(expr) });
        match op {
            Primitive::Assert if self.proofs.has(span) => {
                self.proved.push((span, operands.quiet == When::Always));
                if operands.quiet == When::Always {
                    let truth = self.terms.add(Node::Bool(true), span);
                    let assertion = self.terms.with_children(self.terms[expr], &[truth]);
                    self.terms.set(expr, assertion);
                }
                // The check of an event also counts it, for the message of a later stop.
                let check = self.derivation.program().effects.contracts.check(span);
                let counts = check.is_some_and(|check| matches!(check.kind, CheckKind::Event { .. }));
                if counts { Known::NOTHING } else { operands }
            }
            Primitive::ArrayGet if self.proofs.has(span) => operands,
            _ if op.is_effect() => Known::NOTHING,
            _ => operands,
        }
    }
}
