//! Runs of operators, arguments and items. Each is printed by a loop, however long it is.

use flowgrain_kernel::term::{Expr, Node};
use smallvec::SmallVec;

use super::Printed;
use super::layout::{Layout, separator};
use super::terms::{GAP, Printer};
use crate::Level;

/// Terms along a chain.
type Spine = SmallVec<[Expr; 8]>;

impl Printer<'_> {
    /// The links of a chain from `first` on, and the term after the last, unless an excerpt has no room for that.
    pub fn spine(&self, first: Expr, next: impl Fn(Expr) -> Option<Expr>) -> (Spine, Option<Expr>) {
        let most = if self.is_step(first) { self.depth_left } else { self.depth_left.saturating_add(3) };
        let (mut links, mut current) = (Spine::new(), first);
        while let Some(following) = next(current) {
            if links.len() > most {
                return (links, None);
            }
            links.push(std::mem::replace(&mut current, following));
        }
        (links, Some(current))
    }

    pub fn expr_or_gap(&mut self, expr: Option<Expr>, place: Level) -> Printed {
        if expr.is_none() {
            self.say(GAP);
        }
        expr.map_or(Ok(()), |expr| self.expr(expr, place))
    }

    /// A run of operators of one level.
    pub fn operators(&mut self, whole: Expr) -> Printed {
        let level = self.level(whole);
        let (leftward, tighter) = (level.groups_left(), level.tighter());
        let (mut links, last) = self.spine(whole, |expr| {
            let (own, left, _, right) = self.infix(expr)?;
            (expr == whole || own == level && level != Level::Comparison).then_some(if leftward { left } else { right })
        });
        let kind = separator(links.len());
        let operator = |this: &mut Self, symbol: &str| {
            this.wrap(kind)?;
            [symbol, " "].into_iter().for_each(|word| this.say(word));
            Ok(())
        };
        if leftward {
            links.reverse();
            links.iter().for_each(|&link| self.mark_start(link));
            self.expr_or_gap(last, tighter)?;
        }
        for &link in &links {
            let Some((_, left, symbol, right)) = self.infix(link) else { break };
            if leftward {
                operator(self, symbol)?;
                self.indented(|this| this.expr(right, tighter))?;
                self.mark_end(link);
                if let Node::If { then, otherwise, .. } = self.node(link) {
                    self.mark_hidden(if right == then { otherwise } else { then }, link);
                }
            } else {
                self.mark_start(link);
                self.expr(left, tighter)?;
                operator(self, symbol)?;
            }
        }
        if !leftward {
            self.indented(|this| this.expr_or_gap(last, tighter))?;
            links.iter().for_each(|&link| self.mark_end(link));
        }
        Ok(())
    }

    pub fn application(&mut self, whole: Expr) -> Printed {
        let (links, function) = self.spine(whole, |expr| match self.node(expr) {
            Node::App(function, _) | Node::LabelApp(function, _) | Node::ConstraintApp(function) => Some(function),
            _ => None,
        });
        let can_break =
            |link: &Expr| matches!(self.node(*link), Node::App(_, a) if self.is_bracketed(a, Level::Simple));
        let fill = !links[1..].iter().any(can_break);
        links.iter().for_each(|&link| self.mark_start(link));
        self.grouped(|this| {
            this.expr_or_gap(function, Level::Simple)?;
            for &link in links.iter().rev() {
                match this.node(link) {
                    Node::App(_, argument) => this.argument(fill, |this| this.expr(argument, Level::Simple))?,
                    Node::LabelApp(_, label) => {
                        this.argument(true, |this| this.annotation("@", |types| types.label_atom(label), ""))?;
                    }
                    _ => this.say(" @*"),
                }
                this.mark_end(link);
            }
            Ok(())
        })
    }

    pub fn tuple(&mut self, whole: Expr) -> Printed {
        let (links, last) =
            self.spine(whole, |expr| if let Node::Pair(_, rest) = self.node(expr) { Some(rest) } else { None });
        self.bracketed(["(", ")"], |this| {
            for &link in &links {
                let Node::Pair(first, _) = this.node(link) else { break };
                if link != whole {
                    this.mark_start(link);
                }
                this.expr(first, Level::Statement)?;
                this.say(",");
                this.line(separator(links.len()));
            }
            this.expr_or_gap(last, Level::Statement)?;
            links.iter().for_each(|&link| this.mark_end(link));
            Ok(())
        })
    }

    pub fn list(&mut self, items: &[Expr]) -> Printed {
        for (position, &item) in items.iter().enumerate() {
            if position > 0 {
                self.say(",");
                self.line(separator(items.len()));
            }
            if position > self.depth_left {
                return self.expr_or_gap(None, Level::Statement);
            }
            self.expr(item, Level::Statement)?;
        }
        Ok(())
    }
}
