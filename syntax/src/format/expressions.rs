//! Expressions. Each method takes what it lays out from the front of a flat run, as lowering groups it.

use flowgrain_kernel::stack::deep;

use super::cursor::Formatter;
use super::data::is_access;
use super::layout::{Layout, Stance, separator};
use super::page::Break;
use crate::Level;
use crate::lower::Operator;
use crate::print::Printed;
use crate::tree::{Phrase, Phrases, Rule};

/// A run of more `fun`s than this fills its lines, rather than each going further in.
const MOST_STEPPED: usize = 4;

fn is_binding(phrase: &Phrase<'_>) -> bool {
    matches!(phrase.rule, Rule::let_in | Rule::let_tuple | Rule::let_pattern | Rule::bind_in)
}

/// Whether a phrase opens a body or a branch, which reaches across every binary operator.
fn opens_statement(phrase: &Phrase<'_>) -> bool {
    is_binding(phrase) || matches!(phrase.rule, Rule::function | Rule::if_then | Rule::at_label)
}

fn is_bracketed(phrase: &Phrase<'_>) -> bool {
    matches!(phrase.rule, Rule::group | Rule::list | Rule::record) && phrase.parts().nth(1).is_some()
}

fn operator(phrase: Option<Phrase<'_>>) -> Option<Operator> {
    phrase.filter(|phrase| phrase.rule == Rule::operator).map(Operator::of)
}

/// How the statement at the front of `run` sits, or the whole run if `whole`.
pub(super) fn stance(mut run: Phrases<'_>, whole: bool) -> Stance {
    if run.eat(Rule::function).is_some() {
        return Stance::Function;
    }
    let wraps = |first: Phrase<'_>| matches!(first.keyword(), "at" | "toLabeled" | "ret" | "Lb");
    if run.peek().is_some_and(|first| first.rule != Rule::name && wraps(first)) {
        run.next();
    }
    let bracketed = run.next().is_some_and(|first| is_bracketed(&first));
    let ends =
        run.peek().is_none() || !whole && matches!(operator(run.peek()), Some(Operator::Sequence | Operator::Else));
    if bracketed && ends { Stance::Bracketed } else { Stance::Loose }
}

fn branch_stance(run: &Phrases<'_>) -> Stance {
    let group = run.peek().filter(|first| first.rule == Rule::group && stance(run.clone(), false) == Stance::Bracketed);
    let inside = group.and_then(|group| group.parts().next()).map(Phrase::parts);
    let is_chain = |mut run: Phrases<'_>| {
        run.eat(Rule::function).is_none()
            && run.any(|part| is_binding(&part) || operator(Some(part)) == Some(Operator::Sequence))
    };
    if inside.is_some_and(is_chain) { Stance::Block } else { Stance::Loose }
}

impl Formatter<'_> {
    pub fn expr(&mut self, expr: Phrase<'_>) -> Printed {
        deep(|| self.body(&mut expr.parts()))
    }

    fn body(&mut self, run: &mut Phrases<'_>) -> Printed {
        // A function's own group must be the next, since it may have to break with the definition around it.
        if run.peek().is_some_and(|first| first.rule == Rule::function) {
            return self.statement(run);
        }
        self.grouped(|this| this.steps(run, Break::Space))
    }

    /// A chain of `let`, `bind` and `;`.
    pub fn steps(&mut self, run: &mut Phrases<'_>, between: Break) -> Printed {
        loop {
            if let Some(binding) = run.peek().filter(is_binding) {
                run.next();
                self.binding(binding)?;
            } else {
                self.statement(run)?;
                if !self.eat(run, Operator::Sequence, ";") {
                    return Ok(());
                }
            }
            self.next_part(between);
        }
    }

    fn eat(&mut self, run: &mut Phrases<'_>, wanted: Operator, words: &str) -> bool {
        let found = operator(run.peek()) == Some(wanted);
        if found {
            run.next();
            self.say(words);
        }
        found
    }

    pub fn placed_statement(&mut self, run: &mut Phrases<'_>) -> Printed {
        self.placed(stance(run.clone(), false), |this| this.statement(run))
    }

    fn statement(&mut self, run: &mut Phrases<'_>) -> Printed {
        self.page().check()?;
        let Some(first) = run.peek() else { return Ok(()) };
        deep(|| match first.rule {
            _ if is_binding(&first) => self.body(run),
            Rule::if_then => self.grouped(|this| this.conditional(run)),
            Rule::function => self.grouped(|this| {
                run.next();
                this.phrase(first)?;
                if run.clone().take_while(|part| part.rule == Rule::function).nth(MOST_STEPPED - 1).is_some() {
                    while let Some(next) = run.eat(Rule::function) {
                        this.continued(|this| this.phrase(next))?;
                    }
                }
                this.below(Break::Space, |this| this.body(run))
            }),
            Rule::at_label => {
                run.next();
                self.phrase(first)?;
                self.say(" ");
                self.statement(run)
            }
            _ => {
                self.operators(run, Level::Or)?;
                if self.eat(run, Operator::Assign, " :=") {
                    self.grouped(|this| this.placed_statement(run))
                } else {
                    Ok(())
                }
            }
        })
    }

    /// An `if`, with the `else if`s that follow it.
    fn conditional(&mut self, run: &mut Phrases<'_>) -> Printed {
        while let Some(heading) = run.eat(Rule::if_then) {
            self.heading(["if", "then"], |this| heading.parts().only(Rule::expr).try_for_each(|test| this.expr(test)))?;
            let then = branch_stance(run);
            self.placed(then, |this| this.statement(run))?;
            if operator(run.peek()) != Some(Operator::Else) {
                return Ok(());
            }
            run.next();
            self.close(then, if run.peek().is_some_and(|next| next.rule == Rule::if_then) { "else " } else { "else" });
        }
        self.placed(branch_stance(run), |this| this.statement(run))
    }

    /// Operands joined by operators that bind at least as tightly as `floor`.
    fn operators(&mut self, run: &mut Phrases<'_>, floor: Level) -> Printed {
        let ahead = run.clone().take_while(|part| !opens_statement(part)).filter_map(|part| operator(Some(part)));
        let levels = ahead.map(Operator::level).take_while(|&level| level >= floor);
        let Some(loosest) = levels.clone().min() else { return self.operand(run) };
        let count = levels.filter(|&level| level == loosest).count();
        self.grouped(|this| {
            this.operators(run, loosest.tighter())?;
            for _ in 0..count {
                this.wrap(separator(count))?;
                run.next().into_iter().for_each(|operator| this.copy_to(operator.span().end()));
                this.say(" ");
                this.indented(|this| this.operators(run, loosest.tighter()))?;
            }
            Ok(())
        })
    }

    fn operand(&mut self, run: &mut Phrases<'_>) -> Printed {
        while run.eat(Rule::negate).is_some() {
            self.say("-");
        }
        if run.peek().is_some_and(|first| opens_statement(&first)) {
            return self.statement(run);
        }
        if run.clone().nth(1).is_none_or(|second| second.rule == Rule::operator) {
            return self.simple(run);
        }
        self.grouped(|this| {
            if let Some(head) = run.eat(Rule::head) {
                this.phrase(head)?;
                this.say(" ");
            }
            this.simple(run)?;
            let arguments = run.clone().take_while(|part| part.rule != Rule::operator).filter(|part| !is_access(part));
            let fill = arguments.skip_while(|argument| !is_bracketed(argument)).nth(1).is_none();
            while let Some(next) = run.peek().filter(|part| part.rule != Rule::operator) {
                if next.rule == Rule::discharge {
                    this.say(" ");
                    this.simple(run)?;
                } else {
                    this.argument(fill || next.rule == Rule::instance, |this| this.simple(run))?;
                }
            }
            Ok(())
        })
    }

    fn simple(&mut self, run: &mut Phrases<'_>) -> Printed {
        while run.eat(Rule::dereference).is_some() {
            self.say("!");
        }
        let Some(atom) = run.next() else { return Ok(()) };
        match atom.rule {
            Rule::group if is_bracketed(&atom) => {
                let only = atom.parts().next().filter(|_| atom.parts().nth(2).is_none());
                let stance = only.map_or(Stance::Loose, |expr| stance(expr.parts(), true));
                self.parenthesised(stance, |this| this.items(atom.parts()))
            }
            Rule::list if is_bracketed(&atom) => self.bracketed(["[", "]"], |this| this.items(atom.parts())),
            Rule::case => self.grouped(|this| this.case(atom.parts())),
            Rule::while_do => self.grouped(|this| this.while_do(atom.parts())),
            Rule::match_with | Rule::try_with => self.grouped(|this| this.clauses(atom)),
            Rule::record => self.record(atom),
            _ => self.phrase(atom),
        }?;
        self.accesses(atom, run)
    }

    /// What is inside brackets, or between `do` and `done`.
    fn items(&mut self, parts: Phrases<'_>) -> Printed {
        let kind = separator(parts.clone().only(Rule::expr).count());
        for part in parts {
            match part.rule {
                Rule::expr => self.expr(part)?,
                Rule::ty | Rule::trailing => self.phrase(part)?,
                Rule::comma => {
                    self.say(",");
                    self.line(kind);
                }
                Rule::colon => {
                    self.line(Break::Space);
                    self.say(": ");
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn while_do(&mut self, mut parts: Phrases<'_>) -> Printed {
        self.heading(["while", "do"], |this| parts.next().map_or(Ok(()), |test| this.expr(test)))?;
        self.below(Break::Space, |this| this.items(parts))?;
        self.close(Stance::Loose, "done");
        Ok(())
    }

    fn case(&mut self, mut parts: Phrases<'_>) -> Printed {
        self.heading(["case", "of"], |this| parts.next().map_or(Ok(()), |subject| this.expr(subject)))?;
        parts.eat(Rule::of);
        self.skip_first_bar(&mut parts);
        for first in [true, false] {
            parts.eat(Rule::bar);
            let (Some(pattern), Some(body)) = (parts.next(), parts.nth(1)) else { break };
            self.arm(first, |this| this.phrase(pattern), stance(body.parts(), true), |this| this.expr(body))?;
        }
        self.items(parts)?;
        self.close(Stance::Loose, "end");
        Ok(())
    }
}
