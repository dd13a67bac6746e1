//! Declarations, labels, parameters and patterns: runs of words whose spacing follows from their rules.

use flowgrain_kernel::stack::deep;

use super::cursor::Formatter;
use super::layout::{Layout, separator};
use super::page::Break;
use super::types::{is_long, starts_with_long_label};
use crate::print::Printed;
use crate::tree::{Phrase, Phrases, Rule};

impl Formatter<'_> {
    pub fn program(&mut self, mut pieces: Phrases<'_>) -> Printed {
        let is_declaration = |rule| matches!(rule, Rule::lattice | Rule::alias | Rule::input | Rule::output);
        while let Some(declaration) = pieces.peek().filter(|piece| is_declaration(piece.rule)) {
            pieces.next();
            self.phrase(declaration)?;
            self.next_part(Break::Always);
        }
        self.steps(&mut pieces, Break::Always)
    }

    pub fn phrase(&mut self, phrase: Phrase<'_>) -> Printed {
        self.page().check()?;
        match phrase.rule {
            Rule::order => self.declared(phrase.parts(), Rule::semicolon),
            Rule::ty => deep(|| self.ty(phrase, false)),
            Rule::type_group => deep(|| self.type_group(phrase)),
            Rule::powerset => {
                self.say("powerset ");
                phrase.parts().try_for_each(|set| self.declared(set.parts(), Rule::comma))
            }
            _ => deep(|| self.words(phrase, phrase.span().end())),
        }
    }

    /// A phrase up to the part that starts at `end`.
    pub fn words(&mut self, phrase: Phrase<'_>, end: u32) -> Printed {
        let mut previous = None;
        for part in phrase.parts().take_while(|part| part.span().start() < end) {
            match previous {
                None => self.opening(phrase, part),
                Some(_) if part.rule == Rule::literal => {
                    self.grouped(|this| this.placed_statement(&mut part.parts()))?;
                    continue;
                }
                Some(previous) if is_tight(phrase.rule, previous, part.rule) => {}
                Some(before) if may_wrap(phrase, before, part) => {
                    self.continued(|this| this.phrase(part))?;
                    previous = Some(part.rule);
                    continue;
                }
                Some(_) => self.say(" "),
            }
            self.phrase(part)?;
            previous = Some(part.rule);
        }
        if previous.is_none() {
            // The rule for a bare `inl`, `new` or `ref` takes in the space after it.
            let is_keyword = matches!(phrase.rule, Rule::head | Rule::ref_to);
            self.copy_to(if is_keyword { phrase.span().start() + phrase.keyword().len() as u32 } else { end });
        }
        Ok(())
    }

    /// The keyword or bracket before a phrase's first part.
    fn opening(&mut self, phrase: Phrase<'_>, first: Phrase<'_>) {
        use Rule::*;
        match phrase.rule {
            let_tuple => self.say("let ("),
            lattice | alias | input | output | let_in | bind_in | at_label | sum_pattern | ref_to | labeled | monad
            | forall | function => {
                self.copy_to(first.span().start());
                self.say(" ");
            }
            _ => self.copy_to(first.span().start()),
        }
    }

    /// `{ L < M; M < H }` or `{ Ann, Ben }`.
    fn declared(&mut self, parts: Phrases<'_>, between: Rule) -> Printed {
        let kind = separator(parts.clone().only(between).count());
        self.grouped(|this| {
            this.say("{");
            this.indented(|this| {
                for (position, part) in parts.filter(|part| part.rule != Rule::close_brace).enumerate() {
                    if part.rule != between {
                        this.line(if position == 0 { Break::Space } else { kind });
                    }
                    this.phrase(part)?;
                }
                Ok(())
            })?;
            this.line(Break::Space);
            this.say("}");
            Ok(())
        })
    }
}

/// Whether two neighbours in a phrase have no space between them.
pub(super) fn is_tight(phrase: Rule, previous: Rule, next: Rule) -> bool {
    use Rule::*;
    matches!(next, comma | semicolon | dot | caret | close_paren | close_bracket | close_brace | close_angle)
        || previous == caret
        || matches!(phrase, arrow | fat_arrow)
}

/// Whether a line that is too long may break between two neighbours.
fn may_wrap(phrase: Phrase<'_>, previous: Rule, next: Phrase<'_>) -> bool {
    use Rule::*;
    let is_parameter = matches!(next.rule, binder | label_variable | typed_parameter | constraints);
    match phrase.rule {
        _ if next.rule == ty => starts_with_long_label(next),
        function | let_in => previous != recursive && is_parameter,
        chain => next.rule == below,
        constraints | let_tuple => previous == comma,
        set | label_group => previous == comma && is_long(phrase),
        label => matches!(next.rule, join | meet) && is_long(phrase),
        bounds => next.rule == flows && is_long(phrase),
        forall | monad => next.rule != latent && is_long(phrase),
        _ => false,
    }
}
