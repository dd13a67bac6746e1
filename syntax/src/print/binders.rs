//! The forms that bind names or branch.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::Printed;
use super::terms::Printer;
use crate::Level;

/// What follows the `in` of a `let`, `let rec` or `bind`.
pub(super) fn rest_after(node: Node) -> Option<Expr> {
    let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = node else { return None };
    Some(body)
}

impl Printer<'_> {
    /// A chain of `let`, `bind` and `;`.
    pub fn steps(&mut self, first: Expr, between: &str) -> Printed {
        let (links, last) = self.spine(first, |expr| rest_after(self.node(expr)));
        for &link in &links {
            self.mark_start(link);
            self.step(self.node(link))?;
            self.say(between);
        }
        self.expr_or_gap(last, Level::Body)?;
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    pub fn step(&mut self, node: Node) -> Printed {
        if let Node::LetRec { group, .. } = node {
            for (position, function) in self.program.terms.group(group).iter().enumerate() {
                let keyword = if position == 0 { "let rec " } else { " and " };
                self.definition(keyword, function.binder, function.ty, function.value)?;
            }
            self.say(" in");
            return Ok(());
        }
        let (Node::Let { binder, value, .. } | Node::Bind { binder, value, .. }) = node else { return Ok(()) };
        let is_bind = matches!(node, Node::Bind { .. });
        if let release @ Node::Release { .. } = self.node(value) {
            self.release(self.names.of(binder), release)?;
        } else if self.names.of(binder) == "_" && is_bind == self.is_monadic() {
            return self.expr(value, Level::Statement).map(|()| self.say(";"));
        } else if let Node::Ascribe(inner, ty) = self.node(value)
            && ty != Type::HOLE
            && !is_bind
        {
            self.definition("let ", binder, ty, inner)?;
            self.marks.share(value, inner, &self.out);
        } else {
            self.definition(if is_bind { "bind " } else { "let " }, binder, Type::HOLE, value)?;
        }
        self.say(" in");
        Ok(())
    }

    fn is_monadic(&self) -> bool {
        self.program.calculus.is_monadic()
    }

    fn definition(&mut self, keyword: &str, binder: Binder, ty: Type, value: Expr) -> Printed {
        self.say(keyword);
        self.variable(binder, ty)?;
        self.say(" = ");
        self.expr(value, Level::Body)
    }

    /// `x : t`, or `x` if it has no type.
    pub fn variable(&mut self, binder: Binder, ty: Type) -> Printed {
        self.say(self.names.of(binder));
        if ty == Type::HOLE {
            return Ok(());
        }
        self.say(" : ");
        self.types(self.program.terms.binder(binder).span).ty(ty)
    }

    /// The latent pc and body of a function. The monadic calculi have `⊤` for the first.
    fn abstraction(&self, expr: Expr) -> Option<(Label, Expr)> {
        let (Node::Lam { latent, body, .. }
        | Node::LabelLam { latent, body, .. }
        | Node::ConstraintLam { latent, body, .. }) = self.node(expr)
        else {
            return None;
        };
        Some((if self.is_monadic() { Label::TOP } else { latent }, body))
    }

    /// One `fun` takes as many parameters as its arrow can speak for: `->` infers every latent pc, and `-[l]->` gives
    /// all but the last `⊤`.
    pub fn function(&mut self, first: Expr) -> Printed {
        let (mut links, last) = self.spine(first, |expr| {
            let (latent, body) = self.abstraction(expr)?;
            let inferred = self.abstraction(body)?.0 == Label::HOLE;
            (latent == if inferred { Label::HOLE } else { Label::TOP }).then_some(body)
        });
        links.extend(last);
        let (latent, body) = last.and_then(|last| self.abstraction(last)).unzip();
        self.say("fun");
        for &link in &links {
            self.say(" ");
            if link != first {
                self.mark_start(link);
            }
            self.parameter(self.node(link))?;
        }
        match latent.filter(|&latent| latent != Label::HOLE && !self.is_monadic()) {
            Some(latent) => self.annotation(" -[", |types| types.label(latent), "]-> ")?,
            None => self.say(" -> "),
        }
        self.expr_or_gap(body, Level::Body)?;
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    fn parameter(&mut self, function: Node) -> Printed {
        if let Node::Lam { param, ty, latent, .. } = function {
            if ty == Type::HOLE {
                return self.variable(param, ty);
            }
            self.say("(");
            if !(self.names.of(param) == "_" && self.is_type_of_unit_parameter(ty, latent)) {
                self.variable(param, ty)?;
            }
            self.say(")");
        } else if let Node::LabelLam { variable, .. } = function {
            self.say_all(["'", self.program.store.text(variable)]);
        } else if let Node::ConstraintLam { constraints, .. } = function {
            self.annotation("", |types| types.constraints(constraints), "")?;
        }
        Ok(())
    }

    /// Whether the parser gives this type to the parameter `()`.
    fn is_type_of_unit_parameter(&self, ty: Type, latent: Label) -> bool {
        let is_inferred = self.program.calculus == Calculus::FgMinus && latent == Label::HOLE;
        let label = if is_inferred { Label::HOLE } else { Label::BOT };
        if self.is_monadic() {
            ty == Type::UNIT
        } else {
            self.program.store.as_labeled(ty) == Some((label, Type::UNIT))
        }
    }

    /// An `if`, with the `else if`s that follow it.
    pub fn conditional(&mut self, first: Expr) -> Printed {
        let (links, last) = self.spine(first, |expr| {
            let Node::If { otherwise, .. } = self.node(expr) else { return None };
            (self.level(expr) == Level::Statement).then_some(otherwise)
        });
        let implied = last.filter(|&last| self.is_missing_else(last));
        for (position, &link) in links.iter().enumerate() {
            let Node::If { condition, then, .. } = self.node(link) else { break };
            self.mark_start(link);
            self.say("if ");
            self.expr(condition, Level::Statement)?;
            self.say(" then ");
            // An `if` here gets parentheses, or it could take the next `else`.
            self.expr(then, if matches!(self.node(then), Node::If { .. }) { Level::Or } else { Level::Statement })?;
            match implied.filter(|_| position + 1 == links.len()) {
                Some(implied) => self.mark_hidden(implied, link),
                None => self.say(" else "),
            }
        }
        if implied.is_none() {
            self.expr_or_gap(last, Level::Statement)?;
        }
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    /// Whether this is what the parser puts for a missing `else`.
    fn is_missing_else(&self, branch: Expr) -> bool {
        if self.is_monadic() {
            matches!(self.node(branch), Node::Ret(value) if self.node(value) == Node::Unit)
        } else {
            self.node(branch) == Node::Unit
        }
    }

    /// Each arm is the words of its pattern, and its body.
    pub fn case(&mut self, subject: Expr, arms: &[([&str; 3], Expr)]) -> Printed {
        self.say("case ");
        self.expr(subject, Level::Statement)?;
        for (position, &(pattern, body)) in arms.iter().enumerate() {
            self.say(if position == 0 { " of " } else { " | " });
            self.say_all(pattern);
            self.say(" -> ");
            self.expr(body, Level::Body)?;
        }
        self.say(" end");
        Ok(())
    }
}
