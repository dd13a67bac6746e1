//! Advice for a slip in an output, a release or an exception.

use super::unexpected::Stop;
use super::{EXCEPTION, TRY, for_release};
use crate::matching::Rule;

impl Stop<'_> {
    pub fn in_effect(&self) -> Option<&'static str> {
        let is_release = |word| matches!(word, "declassify" | "endorse");
        let ahead = self.text[self.offset + self.found.len()..].trim_start();
        Some(match (self.head(), self.found) {
            (_, "export")
                if ["declassify", "endorse", "output", "input"].iter().any(|word| ahead.starts_with(word)) =>
            {
                "inputs, outputs and releases belong to the file that is checked, and are never exported"
            }
            _ if self.previous == "let" || self.previous == "def" => return None,
            (_, word)
                if is_release(word)
                    && (self.expects_term() || self.expects(Rule::operator))
                    && !self.is_inside("try") =>
            {
                for_release(self.calculus)
            }
            (word, _) if is_release(word) && !self.expects(Rule::plus) && !self.expects(Rule::ty) => {
                for_release(self.calculus)
            }
            ("output", _) if self.expects(Rule::colon) => {
                "`output screen : t;` declares a function that sends a `t`, and `output : t;` types the result"
            }
            ("exception", "of" | ":") => "an exception's fields follow it directly, as in `exception Overdrawn int;`",
            ("exception", "*" | "+" | "->" | "list" | "ref") => {
                "a field whose type has several words needs parentheses, as in `exception Missing (list int)`"
            }
            ("exception", "|") => "each exception has a declaration of its own",
            ("exception", _) if self.expects(Rule::semicolon) || self.expects(Rule::variant) => EXCEPTION,
            _ if self.is_inside("try") && self.expects(Rule::with) && !self.expects(Rule::close_brace) => TRY,
            _ if self.previous == "try" && self.found == ":" => TRY,
            _ => return None,
        })
    }

    /// The first word of the declaration or release whose head holds the stop, if there is one.
    fn head(&self) -> &str {
        let recent = self.around.recent.iter().rev().map(|token| token.text(self.text));
        let is_first = |word: &&str| matches!(*word, "declassify" | "endorse" | "output" | "exception" | "def");
        recent.take_while(|&word| !matches!(word, "=" | ";")).find(is_first).unwrap_or_default()
    }
}
