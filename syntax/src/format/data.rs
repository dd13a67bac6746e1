//! Data declarations, records and matches.

use super::cursor::Formatter;
use super::expressions::stance;
use super::layout::{Layout, Stance};
use super::page::Break;
use crate::print::Printed;
use crate::tree::{Phrase, Phrases, Rule};

impl Formatter<'_> {
    /// `data name = A | B;`, with a line for each variant if they do not fit on one, or `data name = { … };`.
    pub fn data(&mut self, declaration: Phrase<'_>) -> Printed {
        let mut parts = declaration.parts();
        let Some(equals) = parts.find(|part| part.rule == Rule::equals) else { return Ok(()) };
        self.grouped(|this| {
            this.words(declaration, equals.span().end())?;
            if let Some(record) = parts.eat(Rule::record_type) {
                this.say(" ");
                this.braced(record.parts())?;
            }
            this.indented(|this| {
                this.skip_first_bar(&mut parts);
                parts.only(Rule::variant).enumerate().try_for_each(|(position, variant)| {
                    this.bar(position == 0);
                    this.phrase(variant)
                })
            })?;
            this.say(";");
            Ok(())
        })
    }

    /// The layout decides whether the first arm or variant has a bar.
    pub fn skip_first_bar(&mut self, parts: &mut Phrases<'_>) {
        if parts.eat(Rule::bar).is_some() {
            self.skip_byte();
        }
    }

    /// `{ a = 1, b = 2 }` or `{ e with a = 1 }`, and its type if that follows.
    pub fn record(&mut self, record: Phrase<'_>) -> Printed {
        self.braced(record.parts())?;
        record.parts().only(Rule::ty).try_for_each(|ty| {
            self.say("<");
            self.phrase(ty).map(|()| self.say(">"))
        })
    }

    /// The fields of a record or of its type: on one line, or on a line each.
    fn braced(&mut self, mut parts: Phrases<'_>) -> Printed {
        self.grouped(|this| {
            this.say("{");
            this.indented(|this| {
                if let Some(original) = parts.eat(Rule::expr) {
                    this.say(" ");
                    this.expr(original)?;
                    this.say(" with");
                }
                let fields = parts.filter(|part| matches!(part.rule, Rule::field | Rule::field_type));
                fields.enumerate().try_for_each(|(position, field)| {
                    this.say(if position > 0 { "," } else { "" });
                    this.next_part(Break::Space);
                    this.field(field)
                })
            })?;
            this.line(Break::Space);
            this.say("}");
            Ok(())
        })
    }

    fn field(&mut self, field: Phrase<'_>) -> Printed {
        if field.parts().any(|part| part.rule == Rule::expr) {
            self.grouped(|this| this.equation(field).map(drop))
        } else {
            self.phrase(field)
        }
    }

    /// `match … with … end` or `try … with … end`.
    pub fn clauses(&mut self, whole: Phrase<'_>) -> Printed {
        let mut parts = whole.parts();
        self.heading([whole.keyword(), "with"], |this| parts.next().map_or(Ok(()), |subject| this.expr(subject)))?;
        parts.eat(Rule::with);
        self.skip_first_bar(&mut parts);
        for (position, clause) in parts.clone().only(Rule::clause).enumerate() {
            let Some(body) = clause.parts().last() else { break };
            let head = |this: &mut Self| {
                clause.parts().only(Rule::pattern).try_for_each(|pattern| this.phrase(pattern))?;
                clause.parts().only(Rule::guard).flat_map(Phrase::parts).try_for_each(|test| {
                    this.continued(|this| {
                        this.say("if ");
                        this.expr(test)
                    })
                })
            };
            self.arm(position == 0, head, stance(body.parts(), true), |this| this.expr(body))?;
        }
        parts.only(Rule::trailing).try_for_each(|semicolon| self.phrase(semicolon))?;
        self.close(Stance::Loose, "end");
        Ok(())
    }

    /// The `.name` and `.(index)` that follow `atom` at the front of `run`.
    pub fn accesses(&mut self, atom: Phrase<'_>, run: &mut Phrases<'_>) -> Printed {
        // Without the space, `Dot .x` would be the `x` of a module.
        if atom.rule == Rule::constructor && run.peek().is_some_and(|next| is_access(&next)) {
            self.say(" ");
        }
        while let Some(access) = run.peek().filter(is_access) {
            run.next();
            match access.parts().only(Rule::expr).next() {
                Some(index) => self.bracketed([".(", ")"], |this| this.expr(index))?,
                None => self.phrase(access)?,
            }
        }
        Ok(())
    }
}

pub(super) fn is_access(phrase: &Phrase<'_>) -> bool {
    matches!(phrase.rule, Rule::access | Rule::index)
}
