//! Declarations, and the forms that bind names or branch.

use flowgrain_kernel::Calculus;
use flowgrain_kernel::lattice::Lattice;
use flowgrain_kernel::store::{Label, Type};
use flowgrain_kernel::term::{Binder, Expr, Node};

use super::layout::{Layout, Stance};
use super::page::Break;
use super::terms::Printer;
use super::{Printed, TooLarge};
use crate::Level;

impl Printer<'_> {
    pub fn program(&mut self) -> Printed {
        let program = self.program;
        let lattice = Some(program.store.lattice().to_string()).filter(|text| *text != Lattice::default().to_string());
        if let Some(lattice) = &lattice {
            self.say("lattice ");
            for part in lattice.split_inclusive([',', ';']) {
                if part.starts_with(' ') {
                    self.wrap(Break::Fill)?;
                }
                self.say(part.trim_start());
            }
            self.end_declaration();
        }
        self.in_literal = true;
        for input in &program.inputs {
            ["input ", self.names.of(input.binder)].into_iter().for_each(|word| self.say(word));
            self.annotation(" : ", |types| types.ty(input.ty), " =")?;
            self.grouped(|this| this.placed_expr(input.default, Level::Body))?;
            self.end_declaration();
        }
        self.in_literal = false;
        if let Some(output) = program.output {
            self.annotation("output : ", |types| types.ty(output.ty), "")?;
            self.end_declaration();
        }
        if lattice.is_some() || !program.inputs.is_empty() || program.output.is_some() {
            self.line(Break::Always);
        }
        self.steps(program.body, Break::Always)
    }

    fn end_declaration(&mut self) {
        self.say(";");
        self.line(Break::Always);
    }

    /// A chain of `let`, `bind` and `;`.
    pub fn steps(&mut self, first: Expr, between: Break) -> Printed {
        let (links, last) = self.spine(first, |expr| match self.node(expr) {
            Node::Let { body, .. } | Node::LetRec { body, .. } | Node::Bind { body, .. } => Some(body),
            _ => None,
        });
        for &link in &links {
            self.mark_start(link);
            self.step(self.node(link))?;
            self.line(between);
        }
        self.expr_or_gap(last, Level::Body)?;
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    fn step(&mut self, node: Node) -> Printed {
        match node {
            Node::Let { binder, value, .. } | Node::Bind { binder, value, .. }
                if self.names.of(binder) == "_" && matches!(node, Node::Bind { .. }) == self.is_monadic() =>
            {
                self.expr(value, Level::Statement).map(|()| self.say(";"))
            }
            Node::Let { binder, value, .. } => match self.node(value) {
                Node::Ascribe(inner, ty) if ty != Type::HOLE => {
                    self.definition("let ", binder, ty, inner)?;
                    if let Some(&mark) = self.marks.get(inner.index()) {
                        self.marks[value.index()] = mark;
                    }
                    Ok(())
                }
                _ => self.definition("let ", binder, Type::HOLE, value),
            },
            Node::LetRec { group, .. } => {
                // TODO(11): groups
                let one = self.program.terms.group(group)[0];
                self.definition("let rec ", one.binder, one.ty, one.value)
            }
            Node::Bind { binder, value, .. } => self.definition("bind ", binder, Type::HOLE, value),
            _ => Ok(()),
        }
    }

    fn is_monadic(&self) -> bool {
        self.program.calculus.is_monadic()
    }

    fn definition(&mut self, keyword: &str, binder: Binder, ty: Type, value: Expr) -> Printed {
        let head = |this: &mut Self| {
            [keyword, this.names.of(binder)].into_iter().for_each(|word| this.say(word));
            if ty == Type::HOLE { Ok(()) } else { this.annotation(" : ", |types| types.ty(ty), "") }
        };
        let stance = self.stance(value, Level::Body).after_type(ty != Type::HOLE);
        self.binding(head, stance, |this| this.expr(value, Level::Body))
    }

    /// The latent pc and body of a function. The monadic calculi have `⊤` for the first.
    fn abstraction(&self, expr: Expr) -> Option<(Label, Expr)> {
        match self.node(expr) {
            Node::Lam { latent, body, .. }
            | Node::LabelLam { latent, body, .. }
            | Node::ConstraintLam { latent, body, .. } => {
                Some((if self.is_monadic() { Label::TOP } else { latent }, body))
            }
            _ => None,
        }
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
        self.grouped(|this| {
            this.say("fun");
            for &link in &links {
                if link == first {
                    this.say(" ");
                } else {
                    this.continued()?;
                    this.mark_start(link);
                }
                this.parameter(this.node(link))?;
            }
            match latent.filter(|&latent| latent != Label::HOLE && !this.is_monadic()) {
                Some(latent) => this.annotation(" -[", |types| types.label(latent), "]->")?,
                None => this.say(" ->"),
            }
            this.below(Break::Space, |this| this.expr_or_gap(body, Level::Body))
        })?;
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    fn parameter(&mut self, function: Node) -> Printed {
        let store = &self.program.store;
        match function {
            Node::Lam { param, ty: Type::HOLE, .. } => self.say(self.names.of(param)),
            Node::Lam { param, ty, latent, .. } => {
                let is_unit = match self.program.calculus {
                    Calculus::Cg | Calculus::Slio => ty == Type::UNIT,
                    Calculus::FgMinus if latent == Label::HOLE => {
                        store.as_labeled(ty) == Some((Label::HOLE, Type::UNIT))
                    }
                    _ => store.as_labeled(ty) == Some((Label::BOT, Type::UNIT)),
                };
                if is_unit && self.names.of(param) == "_" {
                    self.say("()");
                } else {
                    ["(", self.names.of(param)].into_iter().for_each(|word| self.say(word));
                    self.annotation(" : ", |types| types.ty(ty), ")")?;
                }
            }
            Node::LabelLam { variable, .. } => ["'", store.text(variable)].into_iter().for_each(|word| self.say(word)),
            Node::ConstraintLam { constraints, .. } => {
                self.annotation("", |types| types.constraints(constraints), "")?
            }
            _ => {}
        }
        Ok(())
    }

    /// An `if`, with the `else if`s that follow it.
    pub fn conditional(&mut self, first: Expr) -> Printed {
        let (links, last) = self.spine(first, |expr| match self.node(expr) {
            Node::If { otherwise, .. } if self.level(expr) == Level::Statement => Some(otherwise),
            _ => None,
        });
        let implied = last.filter(|&last| match self.node(last) {
            Node::Ret(value) => self.is_monadic() && self.node(value) == Node::Unit,
            node => !self.is_monadic() && node == Node::Unit,
        });
        for (position, &link) in links.iter().enumerate() {
            let Node::If { condition, then, .. } = self.node(link) else { break };
            self.mark_start(link);
            self.heading(["if", "then"], |this| this.expr(condition, Level::Statement))?;
            // An `if` here gets parentheses, or it could take the next `else`.
            let place = if matches!(self.node(then), Node::If { .. }) { Level::Or } else { Level::Statement };
            let stance = self.branch(then, place)?;
            let more = position + 1 < links.len();
            match implied {
                Some(implied) if !more => self.mark_hidden(implied, link),
                _ => self.close(stance, if more { "else " } else { "else" }),
            }
        }
        match last {
            Some(last) if implied.is_none() => _ = self.branch(last, Level::Statement)?,
            Some(_) => {}
            None => self.placed(Stance::Loose, |this| this.expr_or_gap(None, Level::Statement))?,
        }
        links.iter().for_each(|&link| self.mark_end(link));
        Ok(())
    }

    fn branch(&mut self, branch: Expr, place: Level) -> Result<Stance, TooLarge> {
        let stance = if self.is_step(branch) { Stance::Block } else { Stance::Loose };
        self.placed(stance, |this| this.expr(branch, place)).map(|()| stance)
    }

    pub fn case(&mut self, case: Expr) -> Printed {
        let name = |binder| self.names.of(binder);
        let (subject, arms) = match self.node(case) {
            Node::Case { subject, left, on_left, right, on_right } => {
                (subject, [(["inl ", name(left), ""], on_left), (["inr ", name(right), ""], on_right)])
            }
            Node::ListCase { subject, on_nil, head, tail, on_cons } => {
                (subject, [(["nil", "", ""], on_nil), ([name(head), " :: ", name(tail)], on_cons)])
            }
            _ => return Ok(()),
        };
        self.grouped(|this| {
            this.heading(["case", "of"], |this| this.expr(subject, Level::Statement))?;
            for (position, (pattern, body)) in arms.into_iter().enumerate() {
                let pattern = |this: &mut Self| {
                    pattern.into_iter().for_each(|word| this.say(word));
                    Ok(())
                };
                this.arm(position == 0, pattern, this.stance(body, Level::Body), |this| this.expr(body, Level::Body))?;
            }
            this.close(Stance::Loose, "end");
            Ok(())
        })
    }
}
