//! The contracts of a library's exports, kept as text. No later pass has a refinement to print.

use flowgrain_kernel::Span;

use crate::lower::{Lowered, Lowering};
use crate::tokens::{TokenClass, tokens};
use crate::tree::{Phrase, Rule};

impl<'l> Lowering<'l> {
    /// Keeps the head of the export that has just been lowered, if it has a contract.
    pub fn keep_head(&mut self, definition: Phrase<'l>) -> Lowered<()> {
        let name = definition.parts().seek(Rule::binder)?;
        let Some(equals) = definition.parts().only(Rule::equals).next() else { return Ok(()) };
        let head = Span::new(name.span().start(), equals.span().start());
        let mut own = self
            .contracts
            .written
            .iter()
            .rev()
            .take_while(|(_, span)| definition.span().to(*span) == definition.span());
        let is_refined = own.any(|&(_, span)| head.to(span) == head);
        if is_refined || definition.parts().any(|part| matches!(part.rule, Rule::precondition | Rule::postcondition)) {
            let text = &name.source()[name.span_in_source().start() as usize..equals.span_in_source().start() as usize];
            let name = self.name(name);
            self.effects.contracts.heads.insert(name, on_one_line(text));
        }
        Ok(())
    }
}

/// `text` with one space for each stretch of blanks and comments.
fn on_one_line(text: &str) -> String {
    let (mut line, mut end) = (String::new(), 0);
    for token in tokens(text).filter(|token| token.class != TokenClass::Comment) {
        line.extend((token.span.start() > end).then_some(' '));
        line.push_str(token.text(text));
        end = token.span.end();
    }
    line
}
