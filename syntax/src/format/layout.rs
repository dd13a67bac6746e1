//! The house style: where each form may break, and what it indents.

use super::page::{Break, Page};
use crate::print::Printed;

/// A run of more operands than this fills its lines, rather than taking a line for each.
const MOST_STACKED: usize = 12;

/// How a term sits after `=`, `->`, `then` and the like.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stance {
    /// It starts on the same line and ends in a bracket, inside which it can break.
    Bracketed,
    /// It is a branch of several steps in parentheses, which break when the `if` does.
    Block,
    /// It is a function: its head stays on the same line.
    Function,
    /// It moves to the next line as a whole.
    Loose,
}

impl Stance {
    /// A definition's type leaves no room on its line for a function's head.
    pub fn after_type(self, has_type: bool) -> Self {
        if has_type && self == Self::Function { Self::Loose } else { self }
    }
}

/// The separator for a run of `count` things.
pub(super) fn separator(count: usize) -> Break {
    if count > MOST_STACKED { Break::Fill } else { Break::Space }
}

pub(super) trait Layout: Sized {
    fn page(&mut self) -> &mut Page;

    /// Writes tokens and the spaces between them.
    fn say(&mut self, words: &str);

    fn line(&mut self, kind: Break) {
        self.page().line(kind);
    }

    /// The break between two steps or arms.
    fn next_part(&mut self, least: Break) {
        self.line(least);
    }

    fn grouped(&mut self, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.page().start_group();
        inside(self)?;
        self.page().end_group();
        Ok(())
    }

    fn indented(&mut self, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.page().start_indent();
        inside(self)?;
        self.page().end_indent();
        Ok(())
    }

    /// `inside` after a break, one level in.
    fn below(&mut self, kind: Break, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.indented(|this| {
            this.line(kind);
            inside(this)
        })
    }

    /// A break that continues a line one level in, without indenting what follows.
    fn wrap(&mut self, kind: Break) -> Printed {
        self.below(kind, |_| Ok(()))
    }

    /// A space and `inside`, or a new line if only that keeps `inside` whole.
    fn kept_whole(&mut self, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.grouped(|this| {
            this.line(Break::Space);
            this.grouped(inside)
        })
    }

    /// The next part of a parameter list or a type. On a new line, it goes further in than a body would.
    fn continued(&mut self, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.indented(|this| this.indented(|this| this.kept_whole(inside)))
    }

    fn bracketed(&mut self, [open, close]: [&str; 2], inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.grouped(|this| {
            this.say(open);
            this.below(Break::Nothing, inside)?;
            this.line(Break::Nothing);
            this.say(close);
            Ok(())
        })
    }

    /// Parentheses. Around a term that can break inside itself, they stay on its first and last lines.
    fn parenthesised(&mut self, stance: Stance, inside: impl FnOnce(&mut Self) -> Printed) -> Printed {
        if stance == Stance::Loose {
            return self.bracketed(["(", ")"], inside);
        }
        self.say("(");
        inside(self)?;
        self.say(")");
        Ok(())
    }

    /// What follows `=`, `:=`, `->`, `then` or `else`.
    fn placed(&mut self, stance: Stance, value: impl FnOnce(&mut Self) -> Printed) -> Printed {
        if stance == Stance::Loose {
            return self.below(Break::Space, value);
        }
        self.say(" ");
        if stance != Stance::Bracketed {
            self.page().share_group();
        }
        value(self)
    }

    /// The keyword after a placed term.
    fn close(&mut self, stance: Stance, keyword: &str) {
        if matches!(stance, Stance::Bracketed | Stance::Block) {
            self.say(" ")
        } else {
            self.line(Break::Space)
        }
        self.say(keyword);
    }

    /// `if condition then`, `case condition of` or `while condition do`.
    fn heading(&mut self, [start, end]: [&str; 2], condition: impl FnOnce(&mut Self) -> Printed) -> Printed {
        self.grouped(|this| {
            this.say(start);
            this.below(Break::Space, condition)?;
            this.line(Break::Space);
            this.say(end);
            Ok(())
        })
    }

    /// What comes before an arm or a variant.
    fn bar(&mut self, first: bool) {
        self.next_part(Break::Space);
        if first { self.page().first_bar() } else { self.say("| ") }
    }

    /// `| pattern -> body`.
    fn arm(
        &mut self,
        first: bool,
        pattern: impl FnOnce(&mut Self) -> Printed,
        stance: Stance,
        body: impl FnOnce(&mut Self) -> Printed,
    ) -> Printed {
        self.bar(first);
        self.grouped(|this| {
            pattern(this)?;
            this.say(" ->");
            this.indented(|this| this.placed(stance, body))
        })
    }

    /// An argument. If only the last can break inside, they fill the line; otherwise each may get its own.
    fn argument(&mut self, fill: bool, argument: impl FnOnce(&mut Self) -> Printed) -> Printed {
        if fill { self.wrap(Break::Fill).and_then(|()| argument(self)) } else { self.below(Break::Space, argument) }
    }
}
