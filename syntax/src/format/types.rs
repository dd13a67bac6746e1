//! Types. One that is too long for its line breaks after its arrows, then before `+`, then before `*`, and last inside
//! its parentheses.

use flowgrain_kernel::stack::deep;
use smallvec::SmallVec;

use super::cursor::Formatter;
use super::layout::{Layout, Stance, separator};
use super::page::Break;
use super::phrases::is_tight;
use crate::print::Printed;
use crate::tree::{Phrase, Rule};

/// A label of up to this many characters, spaces apart, is never broken: it fits at the deepest indentation.
const LONGEST_WHOLE_LABEL: usize = 44;
/// Nor is a type of up to this many, but after an arrow.
const LONGEST_WHOLE_TYPE: usize = 32;

/// Loosest first.
const OPERATORS: &[Rule] = &[Rule::plus, Rule::times];

type Parts<'t> = SmallVec<[Phrase<'t>; 8]>;

fn has_more_than(most: usize, parts: &[Phrase<'_>]) -> bool {
    parts.iter().flat_map(|part| part.text().chars()).filter(|character| !character.is_whitespace()).nth(most).is_some()
}

/// Whether a label, or a phrase of labels, may be broken.
pub(super) fn is_long(phrase: Phrase<'_>) -> bool {
    has_more_than(LONGEST_WHOLE_LABEL, &[phrase])
}

/// Whether a type should move to a new line as a whole, rather than have its first label broken.
pub(super) fn starts_with_long_label(ty: Phrase<'_>) -> bool {
    let mut first = ty.parts().take_while(|part| !is_infix(part) && !ends_stretch(part) && !holds_types(part));
    first.any(is_long)
}

fn holds_types(part: &Phrase<'_>) -> bool {
    matches!(part.rule, Rule::type_group | Rule::type_arguments)
}

fn is_infix(part: &Phrase<'_>) -> bool {
    matches!(part.rule, Rule::plus | Rule::times)
}

/// Whether this part ends a *stretch* of a type, after which the line may break.
fn ends_stretch(part: &Phrase<'_>) -> bool {
    matches!(part.rule, Rule::arrow | Rule::given | Rule::forall)
}

/// If a stretch is only a long function type in parentheses: the parts of that, and the label after it.
fn long_function<'s, 't>(stretch: &'s [Phrase<'t>]) -> Option<(Parts<'t>, &'s [Phrase<'t>])> {
    let (&group, label) = stretch.split_first().filter(|(first, _)| first.rule == Rule::type_group)?;
    let inside: Parts<'t> = group.parts().next()?.parts().collect();
    let is_alone = !label.iter().any(|part| is_infix(part) || ends_stretch(part));
    (is_alone && inside.iter().any(ends_stretch) && has_more_than(LONGEST_WHOLE_TYPE, &[group]))
        .then_some((inside, label))
}

impl Formatter<'_> {
    /// Inside parentheses of its own, the lines of a type are `aligned`. Otherwise the later ones go further in.
    pub fn ty(&mut self, ty: Phrase<'_>, aligned: bool) -> Printed {
        let parts: Parts<'_> = ty.parts().collect();
        let first = parts.split_inclusive(ends_stretch).next().unwrap_or_default();
        self.infixes(first, OPERATORS, aligned)?;
        let rest = |this: &mut Self| this.later_stretches(&parts[first.len()..]);
        if aligned { rest(self) } else { self.indented(|this| this.indented(rest)) }
    }

    /// What follows the first arrow of a type. A function type that is the result of another goes on at the same
    /// indentation, though it has parentheses and a label, as in `a -> (b -> (c -> d)^H)^H`.
    fn later_stretches(&mut self, parts: &[Phrase<'_>]) -> Printed {
        for stretch in parts.split_inclusive(ends_stretch) {
            let Some((inside, label)) = long_function(stretch) else {
                self.kept_whole(|this| this.infixes(stretch, OPERATORS, true))?;
                continue;
            };
            let first = inside.split_inclusive(ends_stretch).next().unwrap_or_default();
            self.kept_whole(|this| {
                this.say("(");
                this.infixes(first, OPERATORS, false)
            })?;
            deep(|| self.later_stretches(&inside[first.len()..]))?;
            self.grouped(|this| {
                this.line(Break::Nothing);
                this.say(")");
                this.type_words(label, false)
            })?;
        }
        Ok(())
    }

    /// Operands between `operators`, which are listed loosest first.
    fn infixes(&mut self, parts: &[Phrase<'_>], operators: &[Rule], aligned: bool) -> Printed {
        let may_break = has_more_than(LONGEST_WHOLE_TYPE, parts);
        let Some((&loosest, tighter)) = operators.split_first().filter(|_| may_break) else {
            return self.type_words(parts, may_break);
        };
        let signs = parts.iter().filter(|part| part.rule == loosest);
        let count = signs.clone().count();
        if count == 0 {
            return self.infixes(parts, tighter, aligned);
        }
        let write = |this: &mut Self| {
            let mut operands = parts.split(|part| part.rule == loosest);
            this.infixes(operands.next().unwrap_or_default(), tighter, false)?;
            signs.zip(operands).try_for_each(|(&sign, operand)| {
                let signed = |this: &mut Self| {
                    this.phrase(sign)?;
                    this.say(" ");
                    this.infixes(operand, tighter, false)
                };
                if separator(count) == Break::Fill {
                    return this.kept_whole(signed);
                }
                this.line(Break::Space);
                signed(this)
            })
        };
        self.grouped(|this| if aligned { write(this) } else { this.indented(write) })
    }

    /// Parts of a type, with the spaces between them.
    fn type_words(&mut self, parts: &[Phrase<'_>], may_break: bool) -> Printed {
        let mut previous = None;
        for &part in parts {
            match previous.replace(part.rule) {
                Some(previous) if is_tight(Rule::ty, previous, part.rule) => {}
                Some(_) if may_break && !ends_stretch(&part) && is_long(part) && !holds_types(&part) => {
                    self.continued(|this| this.phrase(part))?;
                    continue;
                }
                Some(_) => self.say(" "),
                None => {}
            }
            self.phrase(part)?;
        }
        Ok(())
    }

    /// `{ name : type | predicate }`, with the predicate on a line of its own if the whole does not fit on one.
    pub fn refinement(&mut self, refinement: Phrase<'_>) -> Printed {
        self.grouped(|this| {
            this.say("{");
            for part in refinement.parts().take_while(|part| part.rule != Rule::bar) {
                this.say(" ");
                this.phrase(part)?;
            }
            this.below(Break::Space, |this| {
                this.say("| ");
                refinement.parts().only(Rule::expr).try_for_each(|predicate| this.indented(|this| this.expr(predicate)))
            })?;
            this.say(" }");
            Ok(())
        })
    }

    /// A type in parentheses.
    pub fn type_group(&mut self, group: Phrase<'_>) -> Printed {
        let Some(inside) = group.parts().next().filter(|_| has_more_than(LONGEST_WHOLE_TYPE, &[group])) else {
            return self.words(group, group.span().end());
        };
        // `(Labeled H (…))` needs no lines of its own for the outer parentheses, but a third pair would crowd the line.
        let is_hugged = wrapped(inside).is_some_and(|inner| inner.parts().next().and_then(wrapped).is_none());
        self.parenthesised(if is_hugged { Stance::Bracketed } else { Stance::Loose }, |this| this.ty(inside, true))
    }
}

/// The long type in parentheses that `ty` applies a short constructor to, if it does nothing else.
fn wrapped(ty: Phrase<'_>) -> Option<Phrase<'_>> {
    let parts: SmallVec<[Phrase<'_>; 4]> = ty.parts().take(3).collect();
    let [constructor, group] = parts[..] else { return None };
    let is_short = |part| !has_more_than(LONGEST_WHOLE_TYPE, &[part]);
    (group.rule == Rule::type_group && !ends_stretch(&constructor) && is_short(constructor) && !is_short(group))
        .then_some(group)
}
