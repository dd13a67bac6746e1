//! A whole file, and what defines a name: `def`, `let` and `bind`.

use super::cursor::Formatter;
use super::expressions::stance;
use super::layout::{Layout, Stance};
use super::page::Break;
use crate::print::{Printed, TooLarge};
use crate::tree::{Phrase, Phrases, Rule};

impl Formatter<'_> {
    pub fn program(&mut self, mut pieces: Phrases<'_>) -> Printed {
        while let Some(piece) = pieces.peek() {
            match piece.rule {
                Rule::lattice | Rule::import | Rule::alias | Rule::exception | Rule::input | Rule::output => {
                    self.phrase(piece)?
                }
                Rule::trace => self.phrase(piece)?,
                Rule::data => self.data(piece)?,
                Rule::definition | Rule::release => self.grouped(|this| {
                    this.equation(piece)?;
                    piece.parts().only(Rule::trailing).try_for_each(|semicolon| this.phrase(semicolon))
                })?,
                _ => break,
            }
            pieces.next();
            self.next_part(Break::Always);
        }
        self.steps(&mut pieces, Break::Always)
    }

    /// `let … in` or `bind … in`. Each `and` of a `let rec` starts a line.
    pub fn binding(&mut self, binding: Phrase<'_>) -> Printed {
        let mut last = binding;
        for next in binding.parts().only(Rule::also) {
            self.grouped(|this| this.equation(last).map(drop))?;
            self.next_part(Break::Always);
            last = next;
        }
        self.grouped(|this| this.equation(last).map(|stance| this.close(stance, "in")))
    }

    /// `head = value` or `head <- value`, in the group that is open. Returns how the value sits.
    pub fn equation(&mut self, whole: Phrase<'_>) -> Result<Stance, TooLarge> {
        let mut parts = whole.parts();
        let sign = parts.find(|part| matches!(part.rule, Rule::equals | Rule::left_arrow));
        let (Some(sign), Some(value)) = (sign, parts.next()) else { return Ok(Stance::Loose) };
        let stance = stance(value.parts(), true).after_type(whole.parts().any(|part| part.rule == Rule::ty));
        let mut conditions = whole.parts().filter(|part| matches!(part.rule, Rule::precondition | Rule::postcondition));
        if let Some(first) = conditions.clone().next() {
            self.grouped(|this| this.words(whole, first.span().start()))?;
            conditions.try_for_each(|condition| self.below(Break::Always, |this| this.condition(condition)))?;
            self.line(Break::Always);
            return self
                .grouped(|this| {
                    this.phrase(sign)?;
                    this.placed(stance, |this| this.expr(value))
                })
                .map(|()| stance);
        }
        self.words(whole, sign.span().end())?;
        self.placed(stance, |this| this.expr(value)).map(|()| stance)
    }

    /// `requires …` or `ensures …`.
    fn condition(&mut self, condition: Phrase<'_>) -> Printed {
        self.grouped(|this| {
            this.say(condition.keyword());
            condition.parts().try_for_each(|predicate| this.placed(Stance::Loose, |this| this.expr(predicate)))
        })
    }
}
