//! The forms that bind names or branch.

use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node, Recursive};
use flowgrain_kernel::{Calculus, Span};

use super::Printed;
use super::terms::Printer;
use crate::Level;
use crate::tree::Rule;

/// What follows the `in` of a `let`, `let rec` or `bind`.
pub(super) fn rest_after(node: Node) -> Option<Expr> {
    let (Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. }) = node else { return None };
    Some(body)
}

/// What an arm of a `case` matches.
#[derive(Clone, Copy)]
pub(super) enum CasePattern {
    Inject(&'static str, Binder),
    Nil,
    Cons(Binder, Binder),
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
            return self.binding(Rule::let_in, "let ", |this| this.recursive(this.program.terms.group(group)));
        }
        let (Node::Let { binder, value, .. } | Node::Bind { binder, value, .. }) = node else { return Ok(()) };
        let is_bind = matches!(node, Node::Bind { .. });
        if let release @ Node::Release { .. } = self.node(value) {
            self.binding(Rule::let_in, "", |this| this.release(this.names.of(binder), release))
        } else if self.names.of(binder) == "_" && is_bind == self.is_monadic() {
            self.expr(value, Level::Statement).map(|()| self.token(Rule::operator, ";"))
        } else if is_bind {
            self.binding(Rule::bind_in, "bind ", |this| this.equation(binder, Type::HOLE, value))
        } else if let Node::Ascribe(inner, ty) = self.node(value)
            && ty != Type::HOLE
        {
            self.binding(Rule::let_in, "let ", |this| {
                this.equation(binder, ty, inner).map(|()| this.marks.share(value, inner, &this.out))
            })
        } else {
            self.binding(Rule::let_in, "let ", |this| this.equation(binder, Type::HOLE, value))
        }
    }

    fn is_monadic(&self) -> bool {
        self.program.calculus.is_monadic()
    }

    /// `keyword … in`.
    fn binding(&mut self, rule: Rule, keyword: &str, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.phrase(rule, |this| {
            this.say(keyword);
            inside(this).map(|()| this.then(Rule::in_, "in"))
        })
    }

    /// `rec f = … and g = …`.
    fn recursive(&mut self, group: &[Recursive]) -> Printed {
        let [first, others @ ..] = group else { return Ok(()) };
        self.token(Rule::recursive, "rec");
        self.say(" ");
        self.equation(first.binder, first.ty, first.value)?;
        others.iter().try_for_each(|function| {
            self.say(" ");
            self.phrase(Rule::also, |this| {
                this.say("and ");
                this.equation(function.binder, function.ty, function.value)
            })
        })
    }

    fn equation(&mut self, binder: Binder, ty: Type, value: Expr) -> Printed {
        self.variable(binder, ty)?;
        self.spaced(Rule::equals, "=");
        self.inner(value, Level::Body)
    }

    /// `x : t`, or `x` if it has no type.
    pub fn variable(&mut self, binder: Binder, ty: Type) -> Printed {
        self.token(Rule::binder, self.names.of(binder));
        if ty == Type::HOLE { Ok(()) } else { self.annotation(ty, self.program.terms.binder(binder).span) }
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
        self.phrase(Rule::function, |this| {
            this.say("fun");
            for &link in &links {
                this.say(" ");
                if link != first {
                    this.mark_start(link);
                }
                this.parameter(this.node(link))?;
            }
            this.say(" ");
            this.arrow(latent.filter(|&latent| latent != Label::HOLE && !this.is_monadic()))
        })?;
        self.say(" ");
        self.expr_or_gap(body, Level::Body)?;
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    /// `->` or `-[latent]->`.
    fn arrow(&mut self, latent: Option<Label>) -> Printed {
        let Some(latent) = latent else {
            self.token(Rule::arrow, "->");
            return Ok(());
        };
        self.phrase(Rule::arrow, |this| {
            this.say("-");
            this.phrase(Rule::latent, |this| {
                this.say("[");
                this.label(latent).map(|()| this.token(Rule::close_bracket, "]"))
            })?;
            this.token(Rule::arrow_head, "->");
            Ok(())
        })
    }

    fn parameter(&mut self, function: Node) -> Printed {
        if let Node::Lam { param, ty, latent, .. } = function {
            if ty == Type::HOLE {
                return self.variable(param, ty);
            }
            let is_unit = self.names.of(param) == "_" && self.is_type_of_unit_parameter(ty, latent);
            self.parenthesised(Rule::typed_parameter, |this| if is_unit { Ok(()) } else { this.variable(param, ty) })
        } else if let Node::LabelLam { variable, .. } = function {
            self.phrase(Rule::label_variable, |this| {
                this.say_all(["'", this.program.store.text(variable)]);
                Ok(())
            })
        } else if let Node::ConstraintLam { constraints, .. } = function {
            self.fragment(Rule::whole_bounds, |this| this.types(Span::default()).constraints(constraints))
        } else {
            Ok(())
        }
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
            self.phrase(Rule::if_then, |this| {
                this.say("if ");
                this.inner(condition, Level::Statement).map(|()| this.then(Rule::then, "then"))
            })?;
            self.say(" ");
            // An `if` here gets parentheses, or it could take the next `else`.
            self.expr(then, if matches!(self.node(then), Node::If { .. }) { Level::Or } else { Level::Statement })?;
            match implied.filter(|_| position + 1 == links.len()) {
                Some(implied) => self.mark_hidden(implied, link),
                None => self.spaced(Rule::operator, "else"),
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

    pub fn case(&mut self, subject: Expr, [first, second]: [(CasePattern, Expr); 2]) -> Printed {
        self.phrase(Rule::case, |this| {
            this.say("case ");
            this.inner(subject, Level::Statement)?;
            this.spaced(Rule::of, "of");
            this.case_arm(first)?;
            this.bar();
            this.case_arm(second).map(|()| this.then(Rule::end, "end"))
        })
    }

    fn case_arm(&mut self, (pattern, body): (CasePattern, Expr)) -> Printed {
        match pattern {
            CasePattern::Inject(keyword, binder) => self.phrase(Rule::sum_pattern, |this| {
                this.say(keyword);
                this.variable(binder, Type::HOLE)
            })?,
            CasePattern::Nil => self.token(Rule::nil_pattern, "nil"),
            CasePattern::Cons(head, tail) => self.phrase(Rule::cons_pattern, |this| {
                this.variable(head, Type::HOLE)?;
                this.spaced(Rule::cons, "::");
                this.variable(tail, Type::HOLE)
            })?,
        }
        self.spaced(Rule::arrow_head, "->");
        self.inner(body, Level::Body)
    }
}
