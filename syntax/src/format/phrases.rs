//! Declarations, labels, parameters and patterns: runs of words whose spacing follows from their rules.

use flowgrain_kernel::stack::deep;

use super::cursor::Formatter;
use super::layout::{Layout, separator};
use super::page::Break;
use super::types::{is_long, starts_with_long_label};
use crate::print::Printed;
use crate::tree::{Phrase, Phrases, Rule};

impl Formatter<'_> {
    pub fn phrase(&mut self, phrase: Phrase<'_>) -> Printed {
        self.page().check()?;
        match phrase.rule {
            Rule::order => self.declared(phrase.parts(), Rule::semicolon),
            Rule::ty | Rule::type_atom => deep(|| self.ty(phrase, false)),
            Rule::type_group => deep(|| self.type_group(phrase)),
            Rule::refinement => deep(|| self.refinement(phrase)),
            Rule::powerset => {
                self.say("powerset ");
                phrase.parts().try_for_each(|set| self.declared(set.parts(), Rule::comma))
            }
            _ if phrase.parts().next().is_none() => self.words(phrase, phrase.span().end()),
            _ => deep(|| self.words(phrase, phrase.span().end())),
        }
    }

    /// A phrase up to the part that starts at `end`.
    pub fn words(&mut self, phrase: Phrase<'_>, end: u32) -> Printed {
        let mut previous = None;
        for part in phrase.parts().take_while(|part| part.span().start() < end) {
            match previous {
                None => self.opening(phrase, part),
                Some(Rule::exported) => {
                    self.say(" ");
                    self.keyword_before(part);
                }
                Some(_) if part.rule == Rule::literal => {
                    self.grouped(|this| this.placed_statement(&mut part.parts()))?;
                    continue;
                }
                Some(previous) if is_tight(phrase.rule, previous, part.rule) => self.copy_to(part.span().start()),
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
            // The rule for a bare `inl`, `new`, `ref` or `array` takes in the space after it.
            let is_keyword = matches!(phrase.rule, Rule::head | Rule::ref_to | Rule::array_of);
            self.copy_to(if is_keyword { phrase.span().start() + phrase.keyword().len() as u32 } else { end });
        }
        Ok(())
    }

    /// The keyword or bracket before a phrase's first part.
    fn opening(&mut self, phrase: Phrase<'_>, first: Phrase<'_>) {
        use Rule::*;
        match phrase.rule {
            _ if first.rule == exported => {}
            let_tuple => self.say("let ("),
            lattice | import | alias | data | exception | input | output | trace | definition | release => {
                self.keyword_before(first)
            }
            let_in | let_pattern | also | bind_in | at_label | function => self.keyword_before(first),
            ref_to | array_of | labeled | monad | forall | sum_pattern | record_pattern => self.keyword_before(first),
            _ => self.copy_to(first.span().start()),
        }
    }

    fn keyword_before(&mut self, part: Phrase<'_>) {
        self.copy_to(part.span().start());
        self.say(" ");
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
    matches!(next, comma | semicolon | dot | caret | close_paren | close_bracket | close_angle | repetition)
        || next == close_brace && phrase != record_pattern
        || previous == caret
        || matches!(phrase, arrow | fat_arrow | path | constructor | type_path | access | negative | repetition)
}

/// Whether a line that is too long may break between two neighbours.
fn may_wrap(phrase: Phrase<'_>, previous: Rule, next: Phrase<'_>) -> bool {
    use Rule::*;
    let is_parameter = previous != recursive && !matches!(next.rule, colon | equals | left_arrow | arrow);
    match phrase.rule {
        _ if next.rule == ty => starts_with_long_label(next),
        function | let_in | also | definition | release => is_parameter,
        variant | applied_pattern => true,
        events => previous != bar,
        pattern => matches!(next.rule, bar | cons),
        group_pattern | list_pattern | record_pattern => previous == comma,
        // Parentheses can break inside.
        type_arguments => is_long(phrase) && next.parts().next().is_none_or(|first| first.rule != type_group),
        chain => next.rule == below,
        constraints | let_tuple => previous == comma,
        set | label_group => previous == comma && is_long(phrase),
        label => matches!(next.rule, join | meet) && is_long(phrase),
        bounds => next.rule == flows && is_long(phrase),
        forall | monad => next.rule != latent && is_long(phrase),
        _ => false,
    }
}
