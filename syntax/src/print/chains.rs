//! Runs of operators, arguments and items. Each is printed by a loop, however long it is.

use flowgrain_kernel::term::{Expr, Node};
use smallvec::SmallVec;

use super::Printed;
use super::binders::rest_after;
use super::terms::{GAP, Printer};
use crate::Level;
use crate::tree::Rule;

/// Terms along a chain.
type Spine = SmallVec<[Expr; 8]>;

impl Printer<'_> {
    /// The links of a chain from `first` on, and the term after the last, unless an excerpt has no room for that.
    pub fn spine(&self, first: Expr, next: impl Fn(Expr) -> Option<Expr>) -> (Spine, Option<Expr>) {
        let most =
            if rest_after(self.node(first)).is_some() { self.depth_left } else { self.depth_left.saturating_add(3) };
        let (mut links, mut current) = (Spine::new(), first);
        while let Some(following) = next(current) {
            if links.len() > most {
                return (links, None);
            }
            links.push(std::mem::replace(&mut current, following));
        }
        (links, Some(current))
    }

    pub fn expr_or_gap(&mut self, expr: Option<Expr>, wanted: Level) -> Printed {
        if expr.is_none() {
            self.say(GAP);
        }
        expr.map_or(Ok(()), |expr| self.expr(expr, wanted))
    }

    /// A run of operators of one level.
    pub fn operators(&mut self, whole: Expr) -> Printed {
        let level = self.level(whole);
        let (leftward, tighter) = (level.groups_left(), level.tighter());
        let (mut links, last) = self.spine(whole, |expr| {
            let (own, left, _, right) = self.infix(expr)?;
            (expr == whole || own == level && level != Level::Comparison).then_some(if leftward { left } else { right })
        });
        if leftward {
            links.reverse();
            links.iter().for_each(|&link| self.mark_start(link));
            self.expr_or_gap(last, tighter)?;
        }
        for &link in &links {
            let Some((_, left, symbol, right)) = self.infix(link) else { break };
            if leftward {
                self.spaced(Rule::operator, symbol);
                self.expr(right, tighter)?;
                self.mark_end(link);
                if let Node::If { then, otherwise, .. } = self.node(link) {
                    self.mark_hidden(if right == then { otherwise } else { then }, link);
                }
            } else {
                self.mark_start(link);
                self.expr(left, tighter)?;
                self.spaced(Rule::operator, symbol);
            }
        }
        if !leftward {
            self.expr_or_gap(last, tighter)?;
            links.iter().for_each(|&link| self.mark_end(link));
        }
        Ok(())
    }

    pub fn application(&mut self, whole: Expr) -> Printed {
        let (links, function) = self.spine(whole, |expr| {
            let (Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function)) =
                self.node(expr)
            else {
                return None;
            };
            Some(function)
        });
        links.iter().for_each(|&link| self.mark_start(link));
        self.expr_or_gap(function, Level::Simple)?;
        for &link in links.iter().rev() {
            self.say(" ");
            if let Node::App(_, argument) = self.node(link) {
                self.expr(argument, Level::Simple)?;
            } else if let Node::LabelApp(_, label) = self.node(link) {
                self.phrase(Rule::instance, |this| {
                    this.say("@");
                    this.label_atom(label)
                })?;
            } else {
                self.token(Rule::discharge, "@*");
            }
            self.mark_end(link);
        }
        Ok(())
    }

    pub fn tuple(&mut self, whole: Expr) -> Printed {
        let (links, last) =
            self.spine(whole, |expr| if let Node::Pair(_, rest) = self.node(expr) { Some(rest) } else { None });
        self.parenthesised(Rule::group, |this| {
            for &link in &links {
                let Node::Pair(first, _) = this.node(link) else { break };
                if link != whole {
                    this.mark_start(link);
                }
                this.inner(first, Level::Statement)?;
                this.comma();
            }
            this.phrase(Rule::expr, |this| this.expr_or_gap(last, Level::Statement))?;
            links.iter().for_each(|&link| this.mark_end(link));
            Ok(())
        })
    }

    pub fn list(&mut self, items: &[Expr]) -> Printed {
        self.phrase(Rule::list, |this| {
            this.say("[");
            this.separated(items, Self::comma, |this, &item| this.inner(item, Level::Statement))?;
            this.token(Rule::close_bracket, "]");
            Ok(())
        })
    }
}
